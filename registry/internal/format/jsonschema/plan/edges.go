package plan

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
)

// Edge leads to a subschema.
type Edge struct {
	Keyword string
	// Key is the name, pattern or index under the keyword, if Keyed.
	Key   string
	Keyed bool
	Node  *Node
}

// Pointer returns the edge as part of a keyword's location.
func (e Edge) Pointer() string {
	if e.Keyed {
		return "/" + e.Keyword + jsonpointer.Step(e.Key)
	}
	return "/" + e.Keyword
}

// Edges lists the node's subschemas.
func (n *Node) Edges() []Edge { return n.AppendEdges(nil) }

// AppendEdges is Edges for a walk over many nodes, which can reuse one list.
func (n *Node) AppendEdges(edges []Edge) []Edge {
	one := func(keyword string, child *Node) {
		if child != nil {
			edges = append(edges, Edge{Keyword: keyword, Node: child})
		}
	}
	keyed := func(keyword, key string, child *Node) {
		if child != nil {
			edges = append(edges, Edge{keyword, key, true, child})
		}
	}
	list := func(keyword string, children []*Node) {
		for i, child := range children {
			keyed(keyword, strconv.Itoa(i), child)
		}
	}
	one("$ref", n.Ref)
	if n.Dynamic != nil {
		one(n.Dynamic.Keyword, cmp.Or(n.Dynamic.Static, n.Dynamic.Fallback))
	}
	for _, p := range n.Properties {
		keyed("properties", p.Name, p.Schema)
	}
	for _, p := range n.PatternProperties {
		keyed("patternProperties", p.Pattern.Source, p.Schema)
	}
	for _, d := range n.Dependents {
		keyed(d.Keyword, d.Name, d.Schema)
	}
	prefix, rest := n.ItemKeywords()
	list(prefix, n.Prefix)
	one(rest, n.Items)
	list("allOf", n.AllOf)
	list("anyOf", n.AnyOf)
	list("oneOf", n.OneOf)
	one("not", n.Not)
	one("if", n.If)
	one("then", n.Then)
	one("else", n.Else)
	one("contains", n.Contains)
	one("propertyNames", n.Names)
	one("additionalProperties", n.Additional)
	one("unevaluatedProperties", n.UnevaluatedProperties)
	one("unevaluatedItems", n.UnevaluatedItems)
	return edges
}

// Follow goes along a keyword's location as far as there are subschemas that
// stand somewhere in a file, and returns what is left of it.
func (n *Node) Follow(location string) (last *Node, rest string) {
	if !strings.HasPrefix(location, "/") {
		return n, location
	}
	// An object can have thousands of properties, so they are not listed.
	if below, isProperty := strings.CutPrefix(location, "/properties/"); isProperty {
		token, _, _ := strings.Cut(below, "/")
		if p := n.Property(jsonpointer.Name(token)); p != nil && p.Schema != nil && p.Schema.Location != "" {
			return p.Schema.Follow(below[len(token):])
		}
		return n, location
	}
	for _, edge := range n.Edges() {
		if rest, ok := strings.CutPrefix(location, edge.Pointer()); ok && (rest == "" || rest[0] == '/') && edge.Node.Location != "" {
			return edge.Node.Follow(rest)
		}
	}
	return n, location
}

// Referent skips nodes that are only a reference.
func (n *Node) Referent() *Node {
	const longestChain = 1000
	for range longestChain {
		target := n.onlyReference()
		if target == nil {
			break
		}
		n = target
	}
	return n
}

// onlyReference returns nil unless the node says nothing but that one other applies.
func (n *Node) onlyReference() *Node {
	switch {
	case (n.Ref == nil) == (n.Dynamic == nil), n.Types != Any, n.asserts:
		return nil
	case len(n.Dependents)+len(n.AllOf)+len(n.AnyOf)+len(n.OneOf) > 0:
		return nil
	case cmp.Or(n.Not, n.If, n.Then, n.Else, n.UnevaluatedProperties, n.UnevaluatedItems) != nil:
		return nil
	case n.Dynamic != nil:
		return n.Dynamic.Static
	}
	return n.Ref
}

// Anchors returns the dynamic anchors that entering the node brings into scope.
func (n *Node) Anchors() map[string]*Node {
	if n.scope == nil {
		return nil
	}
	return n.scope.anchors
}
