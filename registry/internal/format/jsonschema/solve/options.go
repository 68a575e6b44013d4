package solve

import (
	"cmp"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

// conjuncts lists the schemas that a node applies to the same value, unconditionally.
func conjuncts(n *plan.Node, kind plan.Types) []*plan.Node {
	parts := slices.Clip(n.AllOf)
	if n.Ref != nil {
		parts = append(parts, n.Ref)
	}
	if n.Dynamic != nil {
		parts = append(parts, cmp.Or(n.Dynamic.Static, n.Dynamic.Fallback))
	}
	if n.Format != nil && n.Format.Number != nil && kind&plan.Numbers != 0 {
		parts = append(parts, n.Format.Number)
	}
	return parts
}

// demands reports whether a subschema, which may be nil, says anything.
func demands(n *plan.Node) bool { return n != nil && !n.Trivial() }

func present(name string, goals ...goal) func(*shape) {
	return func(sh *shape) { sh.slots = plus(sh.slots, slot{name: name, goals: goals}) }
}

func absent(name string) func(*shape) {
	return func(sh *shape) { sh.absent = plus(sh.absent, name) }
}

func wanting(w want) func(*shape) {
	return func(sh *shape) { sh.wanted = plus(sh.wanted, w) }
}

// inPlace is what it takes to meet the schemas that a node applies to the same value.
func inPlace(g goal, kind plan.Types) (all option) {
	n := g.node
	asCondition := g.role.conditional()
	for _, part := range conjuncts(n, kind) {
		all.goals = append(all.goals, g.at(part))
	}
	if n.Not != nil {
		all.goals = append(all.goals, failing(n.Not, asCondition))
	}
	var anyOf, oneOf []option
	for _, branch := range n.AnyOf {
		anyOf = append(anyOf, option{goals: []goal{g.at(branch)}})
	}
	for i, branch := range n.OneOf {
		o := option{goals: []goal{g.at(branch)}}
		for j, rival := range n.OneOf {
			if j != i && branch.Referent().Types&rival.Referent().Types&kind != 0 {
				o.goals = append(o.goals, failing(rival, asCondition))
			}
		}
		oneOf = append(oneOf, o)
	}
	var conditional []option
	if n.If != nil {
		conditional = []option{
			g.branchOfIf(meeting(n.If, asCondition), n.Then),
			g.branchOfIf(failing(n.If, asCondition), n.Else),
		}
	}
	for _, options := range [][]option{anyOf, oneOf, conditional} {
		if options != nil {
			all.choices = append(all.choices, choice{options: options})
		}
	}
	for _, d := range n.Dependents {
		if kind != plan.Object {
			break
		}
		with := option{narrow: func(sh *shape) {
			for _, name := range plus(d.Required, d.Name) {
				present(name)(sh)
			}
		}}
		if d.Schema != nil {
			with.goals = []goal{g.at(d.Schema)}
		}
		all.choices = append(all.choices, choice{options: []option{{narrow: absent(d.Name)}, with}})
	}
	return all
}

// failures lists every way in which a value of a type that the node allows can fail it.
func (s *solver) failures(g goal, kind plan.Types) (ways []option) {
	n := g.node
	by := func(narrow func(*shape)) { ways = append(ways, option{narrow: narrow}) }
	for _, set := range []*plan.ValueSet{n.Enum, n.Const} {
		if set != nil {
			by(func(sh *shape) { sh.excluded = plus(sh.excluded, set) })
		}
	}
	for _, count := range outside(countOf(n, kind)) {
		by(func(sh *shape) { sh.limit(count) })
	}
	switch kind {
	case plan.Integer, plan.Fraction:
		for _, b := range n.Bounds {
			by(func(sh *shape) {
				sh.bounds = plus(sh.bounds, plan.Bound{Limit: b.Limit, Upper: !b.Upper, Exclusive: !b.Exclusive})
			})
		}
		if n.MultipleOf != nil {
			by(func(sh *shape) { sh.nonMultiples = plus(sh.nonMultiples, n.MultipleOf) })
		}
	case plan.String:
		if n.Pattern != nil {
			by(func(sh *shape) { sh.unmatched = plus(sh.unmatched, n) })
		}
		if n.Format != nil && n.Format.String != nil {
			by(func(sh *shape) { sh.unformatted = plus(sh.unformatted, n) })
		}
	case plan.Array:
		ways = append(ways, arrayFailures(g)...)
	case plan.Object:
		ways = append(ways, s.objectFailures(g)...)
	}
	return append(ways, inPlaceFailures(g, kind)...)
}

// outside lists the counts below a range and those above it, where there are any.
func outside(r plan.Range) (ranges []plan.Range) {
	if r.Min > 0 {
		ranges = append(ranges, plan.Range{Max: r.Min - 1})
	}
	if r.Max != plan.Unlimited {
		ranges = append(ranges, plan.Range{Min: r.Max + 1, Max: plan.Unlimited})
	}
	return ranges
}

// branchOfIf is the option in which a condition comes out one way, and the goal passes to its branch, which may be nil.
func (g goal) branchOfIf(condition goal, branch *plan.Node) option {
	if branch == nil {
		return option{goals: []goal{condition}}
	}
	return option{goals: []goal{condition, g.at(branch)}}
}

func inPlaceFailures(g goal, kind plan.Types) (ways []option) {
	n := g.node
	by := func(goals ...goal) { ways = append(ways, option{goals: goals}) }
	asCondition := g.role.conditional()
	for _, part := range conjuncts(n, kind) {
		by(g.at(part))
	}
	for _, branches := range [][]*plan.Node{n.AnyOf, n.OneOf} {
		var none []goal
		for _, branch := range branches {
			none = append(none, g.at(branch))
		}
		if none != nil {
			by(none...)
		}
	}
	for i, first := range n.OneOf {
		var seconds []option
		for _, second := range n.OneOf[i+1:] {
			seconds = append(seconds, option{goals: []goal{meeting(second, asCondition)}})
		}
		ways = append(ways, option{goals: []goal{meeting(first, asCondition)}, choices: []choice{{options: seconds}}})
	}
	if n.Not != nil {
		by(meeting(n.Not, asCondition))
	}
	if n.If != nil && n.Then != nil {
		ways = append(ways, g.branchOfIf(meeting(n.If, asCondition), n.Then))
	}
	if n.If != nil && n.Else != nil {
		ways = append(ways, g.branchOfIf(failing(n.If, asCondition), n.Else))
	}
	return ways
}

// unevaluatedFailure is the option of failing a schema by its unevaluated keyword. It assumes that
// the rest of the schema is met, since other options cover failing the rest.
func unevaluatedFailure(g goal, kind plan.Types, rest *plan.Node) option {
	way := inPlace(meeting(g.node, otherCondition), kind)
	way.narrow = wanting(want{value: []goal{g.at(rest)}, copies: 1, unevaluatedBy: g.node})
	return way
}

func arrayFailures(g goal) (ways []option) {
	n := g.node
	by := func(narrow func(*shape)) { ways = append(ways, option{narrow: narrow}) }
	for i, item := range n.Prefix {
		by(func(sh *shape) { sh.slots = plus(sh.slots, slot{index: i, goals: []goal{g.at(item)}}) })
	}
	if n.Items != nil {
		by(wanting(want{value: []goal{g.at(n.Items)}, from: len(n.Prefix), copies: 1}))
	}
	if n.Unique {
		by(func(sh *shape) { sh.repeats = true })
	}
	if n.Contains != nil {
		for _, count := range outside(n.ContainsCount) {
			by(func(sh *shape) { sh.contain(meeting(n.Contains, g.role.conditional()), count) })
		}
	}
	if n.UnevaluatedItems != nil {
		ways = append(ways, unevaluatedFailure(g, plan.Array, n.UnevaluatedItems))
	}
	return ways
}

func (s *solver) objectFailures(g goal) (ways []option) {
	n := g.node
	by := func(narrow func(*shape)) { ways = append(ways, option{narrow: narrow}) }
	using := func(name string, way option) {
		if g.role == plainReader {
			way.uses = name
			way.reader = n
		}
		ways = append(ways, way)
	}
	for _, p := range n.Properties {
		if p.Required {
			by(absent(p.Name))
		}
		if demands(p.Schema) {
			using(p.Name, option{narrow: present(p.Name, g.at(p.Schema))})
		}
	}
	for _, p := range n.PatternProperties {
		by(wanting(want{name: []goal{s.matching(p.Pattern)}, value: []goal{g.at(p.Schema)}}))
	}
	if demands(n.Additional) {
		by(wanting(want{name: s.unlisted([]*plan.Node{n}), value: []goal{g.at(n.Additional)}}))
	}
	if n.Names != nil {
		by(wanting(want{name: []goal{failing(n.Names, otherCondition)}}))
	}
	for _, d := range n.Dependents {
		for _, name := range d.Required {
			using(d.Name, option{narrow: func(sh *shape) {
				present(d.Name)(sh)
				absent(name)(sh)
			}})
		}
		if d.Schema != nil {
			using(d.Name, option{narrow: present(d.Name), goals: []goal{g.at(d.Schema)}})
		}
	}
	if n.UnevaluatedProperties != nil {
		ways = append(ways, unevaluatedFailure(g, plan.Object, n.UnevaluatedProperties))
	}
	return ways
}
