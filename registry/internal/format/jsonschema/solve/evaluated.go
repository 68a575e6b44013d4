package solve

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

// certainty is how sure it must be that a conditional schema applies to a value.
type certainty uint8

const (
	// certainly needs the search to have settled that it applies.
	certainly certainty = iota
	// possibly only needs the search not to have ruled it out.
	possibly
)

// turnsOut reports whether a condition comes out one way, given the goals that a shape has settled that way and the other.
func (s *solver) turnsOut(condition *plan.Node, thatWay, otherWay []goal, sure certainty) bool {
	if sure == certainly {
		return s.among(thatWay, condition)
	}
	return !s.among(otherWay, condition)
}

// hasMember reports whether a value of the shape is an object with a name.
func (sh *shape) hasMember(name string, sure certainty) bool {
	if sh.kind != plan.Object {
		return false
	}
	if sure == possibly && !slices.Contains(sh.absent, name) {
		return true
	}
	return slices.ContainsFunc(sh.slots, func(member slot) bool { return member.name == name })
}

// evaluators lists the schemas whose members and items count as evaluated for n's unevaluated keyword.
func (s *solver) evaluators(sh *shape, n *plan.Node, sure certainty) []*plan.Node {
	nodes := []*plan.Node{n}
	add := func(parts ...*plan.Node) {
		for _, part := range parts {
			if part != nil && !slices.Contains(nodes, part) {
				nodes = append(nodes, part)
			}
		}
	}
	for i := 0; i < len(nodes); i++ {
		at := nodes[i]
		add(conjuncts(at, sh.kind)...)
		for _, branch := range slices.Concat(at.AnyOf, at.OneOf) {
			if s.turnsOut(branch, sh.met, sh.failed, sure) {
				add(branch)
			}
		}
		if at.If != nil && s.turnsOut(at.If, sh.met, sh.failed, sure) {
			add(at.If, at.Then)
		}
		if at.If != nil && s.turnsOut(at.If, sh.failed, sh.met, sure) {
			add(at.Else)
		}
		for _, d := range at.Dependents {
			if sh.hasMember(d.Name, sure) {
				add(d.Schema)
			}
		}
	}
	return nodes
}
