package solve

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// assumesAbsent returns the writer's object, if its documents may be taken not to use the name that an option needs.
func (r *search) assumesAbsent(sh *shape, o option) (writer *plan.Node) {
	if o.reader == nil || r.MayAssume == nil {
		return nil
	}
	for _, g := range slices.Concat(sh.met, sh.failed) {
		if g.role != plainWriter && g.role != writerCondition {
			continue
		}
		n := g.node
		limitsOthers := demands(n.Additional) || demands(n.UnevaluatedProperties)
		if r.mentions(n, o.uses) || (!g.fail && limitsOthers) {
			return nil
		}
		if writer == nil && g.role == plainWriter && slices.ContainsFunc(n.Properties, func(p plan.Property) bool { return p.Schema != nil }) {
			writer = n
		}
	}
	if writer == nil || r.pendingMentions(sh.pending, o.uses) || !r.MayAssume(o.reader, o.uses) {
		return nil
	}
	return writer
}

func (s *solver) mentions(n *plan.Node, name string) bool {
	return n.Property(name) != nil || (s.HeedsListedNames && listsName(n.Names, name)) ||
		slices.ContainsFunc(n.PatternProperties, func(p plan.PatternProperty) bool { return p.Pattern.Match([]byte(name), &s.budget) }) ||
		slices.ContainsFunc(n.Dependents, func(d plan.Dependent) bool { return d.Name == name || slices.Contains(d.Required, name) })
}

// listsName reports whether a propertyNames schema, which may be nil, has a name in an enum or a const.
func listsName(names *plan.Node, name string) bool {
	if names == nil {
		return false
	}
	isName := func(value tape.Value) bool { return value.Kind() == tape.String && value.Text() == name }
	parts := format.Reachable(names, func(n *plan.Node) []*plan.Node {
		return slices.Concat(n.AllOf, n.AnyOf, n.OneOf, []*plan.Node{n.Ref, n.Then, n.Else})
	})
	lists := func(set *plan.ValueSet) bool { return set != nil && slices.ContainsFunc(set.Values, isName) }
	return slices.ContainsFunc(parts, func(n *plan.Node) bool { return lists(n.Enum) || lists(n.Const) })
}

// pendingMentions looks into the writer's alternatives that are still open.
func (s *solver) pendingMentions(pending []choice, name string) bool {
	var nodes []*plan.Node
	for _, c := range pending {
		if c.cause != nil && c.cause.role == writerCondition {
			nodes = append(nodes, c.cause.node)
		}
		for _, o := range c.options {
			for _, g := range o.goals {
				if g.role == plainWriter || g.role == writerCondition {
					nodes = append(nodes, g.node)
				}
			}
		}
	}
	return slices.ContainsFunc(nodes, func(n *plan.Node) bool {
		return slices.ContainsFunc(s.evaluators(&shape{kind: plan.Object}, n, possibly), func(part *plan.Node) bool { return s.mentions(part, name) })
	})
}

// assume records the assumption, if the outcome rests on it.
func (r *search) assume(sh shape, o option, writer *plan.Node) {
	assumption := Assumption{Name: o.uses, Writer: writer, Reader: o.reader}
	if slices.Contains(r.assumptions, assumption) {
		return
	}
	trial := search{solver: r.solver, goals: r.goals}
	trial.descend(r.take(sh, o))
	if !trial.found.empty() && !slices.Contains(r.assumptions, assumption) {
		r.assumptions = append(r.assumptions, assumption)
	}
}
