package jsonschema

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// atlas says where each subschema of a plan is.
type atlas struct {
	// locations holds the shortest keyword location of each.
	locations map[*plan.Node]string
	// paths holds some of the places in a document that each describes, with * for any item or name.
	paths map[*plan.Node][]string
	nodes []*plan.Node
}

func newAtlas(root *plan.Node) *atlas {
	const mostPaths, longestPath = 8, 2048
	type visit struct {
		node *plan.Node
		path string
	}
	a := &atlas{map[*plan.Node]string{root: ""}, map[*plan.Node][]string{root: {""}}, []*plan.Node{root}}
	for queue := []visit{{root, ""}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for _, edge := range from.node.Edges() {
			path := from.path
			if edge.Keyword == "properties" {
				path += jsonpointer.Step(edge.Key)
			} else if !slices.Contains(inPlace, edge.Keyword) && edge.Keyword[0] != '$' {
				path += "/*"
			}
			if len(a.locations[from.node]) > longestPath {
				continue
			}
			if _, known := a.locations[edge.Node]; !known {
				a.nodes = append(a.nodes, edge.Node)
				a.locations[edge.Node] = a.locations[from.node] + edge.Pointer()
			}
			if known := a.paths[edge.Node]; len(known) < mostPaths && !slices.Contains(known, path) {
				a.paths[edge.Node] = append(known, path)
				queue = append(queue, visit{edge.Node, path})
			}
		}
	}
	return a
}

// mayAssume reports whether documents may be assumed not to use a name. They may not if an earlier
// version declared it differently, since stored documents may then hold it.
func (x *comparison) mayAssume(reader *plan.Node, name string) bool {
	if x.Past != nil {
		x.ledger = x.Past(x.oldFragment(), x.declarations)
		x.Past = nil
	}
	if x.ledger == nil || x.readerMeanings() == nil {
		return x.mayAssumeByReading(reader, name)
	}
	var meaning uint64
	if now := reader.Property(name); now != nil {
		meaning = x.readerMeanings()[now.Schema]
	}
	return !slices.ContainsFunc(x.atlas().paths[reader], func(path string) bool {
		return x.ledger(format.Declaration{Name: declaredName(path, name), Meaning: meaning})
	})
}

func (x *comparison) oldFragment() string { return x.Worded(x.WriterFragment, x.ReaderFragment) }

var seed = maphash.MakeSeed()

func declaredName(path, name string) uint64 { return maphash.Comparable(seed, [2]string{path, name}) }

// declarations is a format.Lister of the properties at each place in a document.
func (x *comparison) declarations(schema format.Schema) (all []format.Declaration, ok bool) {
	selected, err := schema.Select(x.oldFragment())
	if err != nil {
		return nil, true
	}
	validator := selected.(*Validator)
	meanings := validator.meanings()
	for n, paths := range validator.atlas().paths {
		for _, p := range n.Properties {
			for i := 0; p.Schema != nil && i < len(paths); i++ {
				all = append(all, format.Declaration{Name: declaredName(paths[i], p.Name), Meaning: meanings[p.Schema]})
			}
		}
	}
	return all, meanings != nil
}

// mayAssumeByReading gives the same answer with no ledger, by looking through every earlier version.
func (x *comparison) mayAssumeByReading(reader *plan.Node, name string) bool {
	if x.Earlier != nil {
		for schema := range x.Earlier {
			if validator, err := schema.Select(x.oldFragment()); err == nil {
				x.earlier = append(x.earlier, validator.(*Validator).atlas())
			}
		}
		x.Earlier = nil
	}
	now := reader.Property(name)
	for _, earlier := range x.earlier {
		for _, n := range earlier.nodes {
			was := n.Property(name)
			if was == nil || was.Schema == nil || !slices.ContainsFunc(earlier.paths[n], func(path string) bool { return slices.Contains(x.atlas().paths[reader], path) }) {
				continue
			}
			if now == nil || now.Schema == nil || !solve.Classify(was.Schema, now.Schema).Same(was.Schema, now.Schema) {
				return false
			}
		}
	}
	return true
}

func (x *comparison) assumed(a solve.Assumption) format.Change {
	location := x.atlas().locations[a.Reader] + "/properties" + jsonpointer.Step(a.Name)
	message := fmt.Sprintf(x.Worded(
		"%q is new in an open object; old documents are assumed not to use that name",
		"%q is gone from an open object; new documents are assumed not to use that name"), a.Name)
	if other := renamed(a); other != "" {
		from := x.Worded(other, a.Name)
		to := x.Worded(a.Name, other)
		message += fmt.Sprintf("; it looks as if %q was renamed to %q, and readers will not find it under the other name", from, to)
	}
	return format.Change{Weight: format.Assumed, Rule: rules.NameAssumedUnused, Location: location, Property: a.Name, Message: message, Place: x.newer().placeAlong(location)}
}

// renamed returns a name that only the writer has, and that is spelt or defined like the assumed one.
func renamed(a solve.Assumption) string {
	var dropped []string
	for _, p := range a.Writer.Properties {
		if p.Schema != nil && a.Reader.Property(p.Name) == nil {
			dropped = append(dropped, p.Name)
		}
	}
	if closest, likely := text.Closest(a.Name, dropped); likely {
		return closest
	}
	added := a.Reader.Property(a.Name)
	for _, name := range dropped[:min(len(dropped), 20)] {
		if was := a.Writer.Property(name).Schema; added != nil && added.Schema != nil && solve.Classify(was, added.Schema).Same(was, added.Schema) {
			return name
		}
	}
	return ""
}
