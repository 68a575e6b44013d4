package yamljson

import (
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
)

// indentationAllowance is how many times Limits.Size the indentation may take.
const indentationAllowance = 4

// writer turns nodes into JSON.
type writer struct {
	limits Limits
	out    []byte
	marks  []mark
	// spent counts bytes written, and also keys merged, which may write none.
	spent       int64
	indentation int64
	// open holds the anchored nodes being expanded, to catch one that contains itself.
	open map[*yaml.Node]bool
}

type member struct {
	key, value *yaml.Node
	name       string
	merged     bool
}

func tooDeep(limits Limits) error {
	return &exceeded.Error{Limit: exceeded.MaxDepth, Value: int64(limits.Depth), What: "the YAML nests too deeply"}
}

func (w *writer) spend(bytes int) error {
	w.spent += int64(bytes)
	if w.spent > w.limits.Size || w.indentation/indentationAllowance > w.limits.Size {
		return &exceeded.Error{Limit: exceeded.MaxDocumentSize, Value: w.limits.Size, What: "the YAML expands to too many bytes"}
	}
	return nil
}

func (w *writer) mark(node *yaml.Node, wanted bool) {
	if wanted {
		w.marks = append(w.marks, mark{len(w.out), int32(node.Line), int32(node.Column)}) //nolint:gosec // Far below 2^31.
	}
}

func (w *writer) newline(depth int) {
	w.out = append(w.out, '\n')
	for range depth {
		w.out = append(w.out, ' ', ' ')
	}
	w.indentation += int64(2 * depth)
}

// expand calls visit with what an alias stands for.
func (w *writer) expand(alias *yaml.Node, visit func(*yaml.Node) error) error {
	if w.open[alias.Alias] {
		return errorAt(alias, fmt.Sprintf("the alias *%s contains itself", alias.Value), "JSON cannot hold a loop; in a schema, use $ref.")
	}
	w.open[alias.Alias] = true
	defer delete(w.open, alias.Alias)
	return visit(alias.Alias)
}

// value writes a node. Copies are not marked, so an alias bomb costs no marks.
func (w *writer) value(node *yaml.Node, depth int, marked bool) (err error) {
	w.mark(node, marked)
	switch {
	case node.Kind == yaml.AliasNode:
		return w.expand(node, func(target *yaml.Node) error { return w.value(target, depth, false) })
	case node.Kind == yaml.ScalarNode:
		before := len(w.out)
		if w.out, err = appendScalar(w.out, node); err != nil {
			return err
		}
		return w.spend(max(len(w.out)-before, len(node.Value)))
	case depth >= w.limits.Depth:
		return tooDeep(w.limits)
	case node.Tag != "!!map" && node.Tag != "!!seq":
		return unknownTag(node)
	case node.Kind == yaml.SequenceNode:
		return w.container('[', ']', len(node.Content), depth, func(i int) error { return w.value(node.Content[i], depth+1, marked) })
	}
	members, err := w.members(node, depth)
	if err != nil {
		return err
	}
	return w.container('{', '}', len(members), depth, func(i int) error {
		m := members[i]
		w.mark(m.key, marked)
		w.out = append(appendString(w.out, m.name), ':', ' ')
		return w.value(m.value, depth+1, marked && !m.merged)
	})
}

func (w *writer) container(opening, closing byte, length, depth int, write func(int) error) error {
	w.out = append(w.out, opening)
	for i := range length {
		if i > 0 {
			w.out = append(w.out, ',')
		}
		w.newline(depth + 1)
		if err := write(i); err != nil {
			return err
		}
	}
	if length > 0 {
		w.newline(depth)
	}
	w.out = append(w.out, closing)
	return w.spend(max(2, length+1))
}

func isMergeKey(key *yaml.Node) bool { return key.Kind == yaml.ScalarNode && key.Tag == "!!merge" }

// members lists a mapping's entries, with merged ones where the merge key stands.
func (w *writer) members(mapping *yaml.Node, depth int) ([]member, error) {
	own := make([]member, 0, len(mapping.Content)/2)
	lines := make(map[string]int, len(mapping.Content)/2)
	for i := 0; i+1 < len(mapping.Content); i += 2 {
		key := mapping.Content[i]
		name := mapping.Content[i]
		if name.Kind == yaml.AliasNode {
			name = name.Alias
		}
		if name.Kind != yaml.ScalarNode {
			return nil, errorAt(key, "a JSON key must be text, not a list or a mapping", "Quote the key.")
		}
		if line, taken := lines[name.Value]; taken {
			return nil, errorAt(key, fmt.Sprintf("the key %.60q is already on line %d", name.Value, line), "Remove or rename one of them.")
		}
		if err := w.spend(len(name.Value) + len(`"":`)); err != nil {
			return nil, err
		}
		lines[name.Value] = key.Line
		own = append(own, member{key: key, value: mapping.Content[i+1], name: name.Value})
	}
	if _, merges := lines["<<"]; !merges {
		return own, nil
	}
	var all []member
	for _, m := range own {
		if !isMergeKey(m.key) {
			all = append(all, m)
			continue
		}
		err := w.merge(m.value, depth+1, func(from member) {
			if _, taken := lines[from.name]; !taken {
				lines[from.name] = m.key.Line
				all = append(all, member{key: m.key, value: from.value, name: from.name, merged: true})
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (w *writer) merge(source *yaml.Node, depth int, add func(member)) error {
	if depth > w.limits.Depth {
		return tooDeep(w.limits)
	}
	if err := w.spend(1); err != nil {
		return err
	}
	switch source.Kind {
	case yaml.AliasNode:
		return w.expand(source, func(target *yaml.Node) error { return w.merge(target, depth, add) })
	case yaml.SequenceNode:
		for _, item := range source.Content {
			if err := w.merge(item, depth+1, add); err != nil {
				return err
			}
		}
		return nil
	case yaml.MappingNode:
		members, err := w.members(source, depth)
		if err != nil {
			return err
		}
		for _, m := range members {
			add(m)
		}
		return w.spend(len(members))
	default:
		return errorAt(source, "<< can only merge a mapping, or a list of mappings", `Merge a mapping, or write "<<" in quotes for a key of that name.`)
	}
}
