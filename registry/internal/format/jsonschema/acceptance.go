package jsonschema

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// acceptance is how the writer accepts one value of a counterexample.
type acceptance struct {
	// nodes are all the subschemas that apply to the value, outermost first.
	nodes []*plan.Node
	// chosen are the branches of anyOf and oneOf that accept it, and rivals those that do not.
	chosen []branch
	rivals []*plan.Node
}

// branch is one of a subschema's alternatives.
type branch struct {
	parent, node *plan.Node
	index        int
}

// accept follows subschemas through all that they apply to the same value.
func accept(value tape.Value, budget *int64, starts ...*plan.Node) *acceptance {
	a := &acceptance{}
	for _, start := range starts {
		a.add(start, value, budget)
	}
	return a
}

func (a *acceptance) add(n *plan.Node, value tape.Value, budget *int64) {
	*budget -= int64(len(a.nodes))
	if n == nil || *budget < 0 || slices.Contains(a.nodes, n) {
		return
	}
	a.nodes = append(a.nodes, n)
	for _, part := range conjuncts(n) {
		a.add(part, value, budget)
	}
	for _, list := range [][]*plan.Node{n.AnyOf, n.OneOf} {
		for i, alternative := range list {
			if !alternative.Accepts(value, budget) {
				a.rivals = append(a.rivals, alternative)
				continue
			}
			a.chosen = append(a.chosen, branch{parent: n, node: alternative, index: i})
			a.add(alternative, value, budget)
		}
	}
	switch {
	case n.If == nil:
	case n.If.Accepts(value, budget):
		a.add(n.Then, value, budget)
	default:
		a.add(n.Else, value, budget)
	}
	for _, dependent := range n.Dependents {
		if value.Has(dependent.Name) {
			a.add(dependent.Schema, value, budget)
		}
	}
}

// conjuncts lists the subschemas that always apply to the same value as n.
func conjuncts(n *plan.Node) []*plan.Node {
	parts := slices.Clone(n.AllOf)
	if n.Ref != nil {
		parts = append(parts, n.Ref)
	}
	if n.Dynamic != nil && n.Dynamic.Static != nil {
		parts = append(parts, n.Dynamic.Static)
	}
	return parts
}

// forMember lists the subschemas that apply to one of the value's members.
func (a *acceptance) forMember(name string, budget *int64) (schemas []*plan.Node) {
	var unevaluated []*plan.Node
	for _, n := range a.nodes {
		before := len(schemas)
		if declares(n, name) {
			schemas = append(schemas, n.Property(name).Schema)
		}
		for _, p := range n.PatternProperties {
			if p.Pattern.Match([]byte(name), budget) {
				schemas = append(schemas, p.Schema)
			}
		}
		if len(schemas) == before && n.Additional != nil {
			schemas = append(schemas, n.Additional)
		}
		unevaluated = append(unevaluated, n.UnevaluatedProperties)
	}
	if len(schemas) == 0 {
		return unevaluated
	}
	return schemas
}

// forItem lists the subschemas that apply to one of the value's items.
func (a *acceptance) forItem(index int) (schemas []*plan.Node) {
	var unevaluated []*plan.Node
	for _, n := range a.nodes {
		if index < len(n.Prefix) {
			schemas = append(schemas, n.Prefix[index])
		} else if n.Items != nil {
			schemas = append(schemas, n.Items)
		}
		unevaluated = append(unevaluated, n.UnevaluatedItems)
	}
	if len(schemas) == 0 {
		return unevaluated
	}
	return schemas
}

// forNames lists the subschemas that apply to the names of the value's members.
func (a *acceptance) forNames() (schemas []*plan.Node) {
	for _, n := range a.nodes {
		schemas = append(schemas, n.Names)
	}
	return schemas
}

// find returns the first of the nodes that passes a test, or nil.
func (a *acceptance) find(test func(*plan.Node) bool) *plan.Node {
	if i := slices.IndexFunc(a.nodes, test); i >= 0 {
		return a.nodes[i]
	}
	return nil
}

func declares(n *plan.Node, name string) bool {
	property := n.Property(name)
	return property != nil && property.Schema != nil
}
