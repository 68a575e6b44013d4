package config

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// longestScalar is xRegistry's limit on an attribute's value.
const longestScalar = 4096

// reader walks YAML nodes, and collects every fault instead of stopping at the first.
type reader struct {
	// tooNew is set if the configuration is of an edition that this program does not know.
	tooNew   *format.Finding
	file     string
	formats  format.Set
	findings []format.Finding
}

// fields maps each key that a mapping may have to what reads its value.
type fields map[string]func(value *yaml.Node)

func (r *reader) fail(node *yaml.Node, message, fix string) {
	r.findings = append(r.findings, format.Finding{
		Rule: rules.Config, File: r.file, Line: node.Line, Column: node.Column, Message: message, Fix: fix,
	})
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.ShortTag() == "!!null" }

// pairs visits a mapping. Merged keys come first, so that the mapping's own win.
func (r *reader) pairs(node *yaml.Node, visit func(key, value *yaml.Node)) {
	if isNull(node) {
		return
	}
	if node.Kind != yaml.MappingNode {
		r.fail(node, "expected keys and values here", "Write them as `key: value`, indented under their parent.")
		return
	}
	for pair := range slices.Chunk(node.Content, 2) {
		if pair[0].ShortTag() != "!!merge" {
			continue
		}
		if merged := resolved(pair[1]); merged.Kind == yaml.SequenceNode {
			for _, item := range slices.Backward(merged.Content) {
				r.pairs(resolved(item), visit)
			}
		} else {
			r.pairs(merged, visit)
		}
	}
	for pair := range slices.Chunk(node.Content, 2) {
		if pair[0].ShortTag() != "!!merge" {
			visit(pair[0], resolved(pair[1]))
		}
	}
}

// merged joins sets of fields. Of two with one key, the later counts.
func merged(sets ...fields) fields {
	all := fields{}
	for _, some := range sets {
		maps.Copy(all, some)
	}
	return all
}

// object reads a mapping, and returns the line of each key.
func (r *reader) object(node *yaml.Node, known ...fields) map[string]int {
	all := merged(known...)
	lines := map[string]int{}
	r.pairs(node, func(key, value *yaml.Node) {
		read := all[key.Value]
		if read == nil {
			r.fail(key, fmt.Sprintf("unknown key %q", key.Value), suggestion(key.Value, slices.Sorted(maps.Keys(all))))
			return
		}
		lines[key.Value] = key.Line
		read(value)
	})
	return lines
}

func suggestion(word string, valid []string) string {
	closest, likely := text.Closest(word, valid)
	if likely {
		return fmt.Sprintf("Did you mean %q?", closest)
	}
	return fmt.Sprintf("The nearest is %q; the choices here are %s.", closest, strings.Join(valid, ", "))
}

func listOf[T any](r *reader, into *[]T, read func(item *yaml.Node) T) func(*yaml.Node) {
	return func(node *yaml.Node) {
		if node.Kind != yaml.SequenceNode && !isNull(node) {
			r.fail(node, "expected a list here", "Start each item with `- `, or put the items in [brackets].")
			return
		}
		for _, item := range node.Content {
			*into = append(*into, read(resolved(item)))
		}
	}
}

func (r *reader) scalar(node *yaml.Node) string {
	switch {
	case node.Kind != yaml.ScalarNode:
		r.fail(node, "expected a single value here", "Put it in quotes if it starts with { or [.")
	case len(node.Value) > longestScalar:
		r.fail(node, fmt.Sprintf("the value is longer than xRegistry's %d bytes", longestScalar), "Shorten it.")
	case !isNull(node):
		return node.Value
	}
	return ""
}

func (r *reader) text(into *string) func(*yaml.Node) {
	return func(node *yaml.Node) { *into = r.scalar(node) }
}

func (r *reader) choice(into *string, valid ...string) func(*yaml.Node) {
	return func(node *yaml.Node) {
		*into = r.scalar(node)
		if node.Kind == yaml.ScalarNode && !slices.Contains(valid, *into) {
			r.fail(node, fmt.Sprintf("unknown value %q", *into), suggestion(*into, valid))
		}
	}
}

func (r *reader) toggle(into *format.Switch) func(*yaml.Node) {
	return func(node *yaml.Node) {
		switch strings.ToLower(r.scalar(node)) {
		case "true":
			*into = format.On
		case "false":
			*into = format.Off
		default:
			r.fail(node, fmt.Sprintf("unknown value %q", node.Value), "Write true or false.")
		}
	}
}

func (r *reader) url(into *string) func(*yaml.Node) {
	return func(node *yaml.Node) {
		*into = r.scalar(node)
		if parsed, err := url.Parse(*into); err != nil || !parsed.IsAbs() || strings.ContainsAny(*into, " \n") {
			r.fail(node, fmt.Sprintf("%q is not a URL", *into), "Write it in full, as in https://example.com/docs.")
		}
	}
}

func (r *reader) time(into *time.Time) func(*yaml.Node) {
	return func(node *yaml.Node) {
		written := r.scalar(node)
		for _, layout := range []string{time.RFC3339, time.DateOnly} {
			if parsed, err := time.Parse(layout, written); err == nil {
				*into = parsed.UTC()
				return
			}
		}
		r.fail(node, fmt.Sprintf("%q is not a time", written), "Write it as 2027-06-01 or 2027-06-01T00:00:00Z.")
	}
}

func (r *reader) require(node *yaml.Node, key, value string) {
	if value == "" && node.Kind == yaml.MappingNode {
		r.fail(node, fmt.Sprintf("%q is missing", key), fmt.Sprintf("Add `%s:` to this item.", key))
	}
}
