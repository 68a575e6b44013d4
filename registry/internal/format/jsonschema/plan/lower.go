package plan

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"regexp"
	"slices"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/pattern"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Source answers what v5's exported fields do not.
type Source struct {
	// Pattern returns the expression that a placeholder stands for.
	Pattern func(placeholder *regexp.Regexp) *pattern.Pattern
	// Format returns nil if the schema asserts none.
	Format   func(*v5.Schema) *Format
	Resource func(*v5.Schema) *Resource
	// DynamicName returns the anchor that a $dynamicRef looks for, or "" if it acts as a $ref.
	DynamicName func(*v5.Schema) string
}

// Resource is the anchors of a schema resource that dynamic references can reach.
type Resource struct {
	DynamicAnchors  map[string]*v5.Schema
	RecursiveAnchor *v5.Schema
}

type lowerer struct {
	Source
	nodes map[*v5.Schema]*Node
	// pending keeps a long chain of references off the stack.
	pending []*v5.Schema
	scopes  map[*Resource]*scope
	dynamic bool
}

// Lower turns a compiled schema into a plan.
func Lower(root *v5.Schema, source Source) *Node {
	l := &lowerer{Source: source, nodes: map[*v5.Schema]*Node{}, scopes: map[*Resource]*scope{}}
	top := l.node(root)
	var filled, scoped int
	for filled < len(l.pending) || (l.dynamic && scoped < filled) {
		if filled < len(l.pending) {
			l.fill(l.pending[filled])
			filled++
		} else {
			l.nodes[l.pending[scoped]].scope = l.scope(l.Resource(l.pending[scoped]))
			scoped++
		}
	}
	for _, n := range l.nodes {
		if n.Dynamic != nil {
			n.Dynamic.Static = l.onlyTarget(n.Dynamic, top)
		}
	}
	for _, n := range l.nodes {
		shorten(n)
	}
	return top
}

// shorten lets evaluation skip references, which most real schemas are full of.
func shorten(n *Node) {
	const longestChain = 16
	target := n
	hops := 0
	for ; hops < longestChain && target.scope == nil && target.Ref != nil && target.Referent() != target; hops++ {
		target = target.Ref
	}
	if hops > 0 {
		n.shortcut = target
		n.hops = hops
		n.passes = target.passes
	}
}

func (l *lowerer) onlyTarget(reference *DynamicRef, top *Node) *Node {
	if top.scope != nil && top.scope.anchors[reference.Anchor] != nil {
		return top.scope.anchors[reference.Anchor]
	}
	for _, s := range l.scopes {
		if other := s.anchors[reference.Anchor]; other != nil && other != reference.Fallback {
			return nil
		}
	}
	return reference.Fallback
}

func (l *lowerer) node(s *v5.Schema) *Node {
	if s != nil && l.nodes[s] == nil {
		l.pending = append(l.pending, s)
		l.nodes[s] = New()
	}
	return l.nodes[s]
}

func (l *lowerer) list(schemas []*v5.Schema) (nodes []*Node) {
	for _, s := range schemas {
		nodes = append(nodes, l.node(s))
	}
	return nodes
}

// either reads the fields in which v5 keeps a schema or a boolean.
func (l *lowerer) either(field any) *Node {
	if allowed, isBoolean := field.(bool); isBoolean {
		n := New()
		if !allowed {
			n.Types = 0
		}
		return n.Seal()
	}
	s, _ := field.(*v5.Schema)
	return l.node(s)
}

func (l *lowerer) scope(r *Resource) *scope {
	if r != nil && l.scopes[r] == nil && (len(r.DynamicAnchors) > 0 || r.RecursiveAnchor != nil) {
		l.scopes[r] = &scope{anchors: map[string]*Node{"": l.node(r.RecursiveAnchor)}}
		for name, s := range r.DynamicAnchors {
			l.scopes[r].anchors[name] = l.node(s)
		}
	}
	return l.scopes[r]
}

var typesByName = map[string]Types{"null": Null, "boolean": Boolean, "integer": Integer, "number": Numbers, "string": String, "array": Array, "object": Object}

func (l *lowerer) fill(s *v5.Schema) {
	n := l.nodes[s]
	defer n.Seal()
	n.Location = s.Location
	if s.Always != nil {
		if !*s.Always {
			n.Types = 0
		}
		return
	}
	if len(s.Types) > 0 {
		n.Types = 0
	}
	for _, name := range s.Types {
		n.Types |= typesByName[name]
	}
	n.Enum = valueSet(s.Enum)
	n.Const = valueSet(s.Constant)
	l.fillScalars(n, s)
	l.fillArray(n, s)
	l.fillObject(n, s)
	n.Ref = l.node(s.Ref)
	n.Not = l.node(s.Not)
	n.If = l.node(s.If)
	n.Then = l.node(s.Then)
	n.Else = l.node(s.Else)
	n.AllOf = l.list(s.AllOf)
	n.AnyOf = l.list(s.AnyOf)
	n.OneOf = l.list(s.OneOf)

	target := cmp.Or(s.DynamicRef, s.RecursiveRef)
	switch anchor := l.DynamicName(s); {
	case anchor != "":
		n.Dynamic = &DynamicRef{Keyword: "$dynamicRef", Anchor: anchor, Fallback: l.node(target)}
		l.dynamic = true
	case s.RecursiveRef != nil && s.RecursiveRef.RecursiveAnchor:
		n.Dynamic = &DynamicRef{Keyword: "$recursiveRef", Fallback: l.node(target)}
		l.dynamic = true
	case target != nil && n.Ref == nil:
		n.Ref = l.node(target)
	case target != nil:
		n.AllOf = append(n.AllOf, l.node(target))
	}
}

func valueSet(decoded []any) *ValueSet {
	if decoded == nil {
		return nil
	}
	// The values came from JSON, so neither step can fail.
	encoded, _ := json.Marshal(decoded)
	t := new(tape.Tape)
	_ = t.Parse(encoded, math.MaxInt)
	return NewValueSet(t.Root())
}

// rangeOf reads v5's counts, which are -1 when absent.
func rangeOf(least, most int) Range {
	if most < 0 {
		most = Unlimited
	}
	return Range{max(least, 0), most}
}

func (l *lowerer) fillScalars(n *Node, s *v5.Schema) {
	add := func(limit *big.Rat, bound Bound) {
		if limit != nil {
			bound.Limit = NewNumber(limit)
			n.Bounds = append(n.Bounds, bound)
		}
	}
	above := Bound{Keyword: "exclusiveMinimum", Exclusive: true}
	below := Bound{Keyword: "exclusiveMaximum", Exclusive: true, Upper: true}
	if s.Draft == v5.Draft4 {
		// There the exclusive keywords are booleans, and these hold the numbers.
		above.Keyword = "minimum"
		below.Keyword = "maximum"
	}
	add(s.Minimum, Bound{Keyword: "minimum"})
	add(s.ExclusiveMinimum, above)
	add(s.Maximum, Bound{Keyword: "maximum", Upper: true})
	add(s.ExclusiveMaximum, below)
	if s.MultipleOf != nil {
		n.MultipleOf = NewNumber(s.MultipleOf)
	}
	n.Length = rangeOf(s.MinLength, s.MaxLength)
	n.Format = l.Format(s)
	if s.Pattern != nil {
		n.Pattern = l.Pattern(s.Pattern)
	}
}

func (l *lowerer) fillArray(n *Node, s *v5.Schema) {
	n.ItemCount = rangeOf(s.MinItems, s.MaxItems)
	n.Unique = s.UniqueItems
	if tuple, ok := s.Items.([]*v5.Schema); ok {
		n.Tuple = true
		n.Prefix = l.list(tuple)
		n.Items = l.either(s.AdditionalItems)
	} else {
		n.Prefix = l.list(s.PrefixItems)
		n.Items = cmp.Or(l.node(s.Items2020), l.either(s.Items))
	}
	n.Contains = l.node(s.Contains)
	n.UnevaluatedItems = l.node(s.UnevaluatedItems)
	n.ContainsEvaluates = s.Draft == v5.Draft2020
	if n.Contains != nil && (s.Draft == v5.Draft2019 || s.Draft == v5.Draft2020) {
		n.ContainsCount = rangeOf(s.MinContains, s.MaxContains)
	}
}

func (l *lowerer) fillObject(n *Node, s *v5.Schema) {
	n.PropertyCount = rangeOf(s.MinProperties, s.MaxProperties)
	required := map[string]bool{}
	for name := range s.Properties {
		required[name] = false
	}
	for _, name := range s.Required {
		required[name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(required)) {
		n.Properties = append(n.Properties, Property{name, l.node(s.Properties[name]), required[name]})
	}
	for placeholder, schema := range s.PatternProperties {
		n.PatternProperties = append(n.PatternProperties, PatternProperty{l.Pattern(placeholder), l.node(schema)})
	}
	slices.SortFunc(n.PatternProperties, func(a, b PatternProperty) int { return cmp.Compare(a.Pattern.Source, b.Pattern.Source) })
	n.Additional = l.either(s.AdditionalProperties)
	n.Names = l.node(s.PropertyNames)
	n.UnevaluatedProperties = l.node(s.UnevaluatedProperties)
	for name, dependency := range s.Dependencies {
		names, _ := dependency.([]string)
		n.Dependents = append(n.Dependents, Dependent{"dependencies", name, names, l.either(dependency)})
	}
	for name, names := range s.DependentRequired {
		n.Dependents = append(n.Dependents, Dependent{"dependentRequired", name, names, nil})
	}
	for name, schema := range s.DependentSchemas {
		n.Dependents = append(n.Dependents, Dependent{"dependentSchemas", name, nil, l.node(schema)})
	}
	slices.SortFunc(n.Dependents, func(a, b Dependent) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Keyword, b.Keyword))
	})
}
