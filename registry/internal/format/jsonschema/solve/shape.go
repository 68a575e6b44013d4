package solve

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

// shape is what one branch of a search knows of a value of one type.
// Branches share its lists, so they are only ever extended through plus.
type shape struct {
	kind plan.Types
	// met and failed hold the goals taken in so far.
	met, failed []goal
	pending     []choice
	// candidates is set once the value is known to be one of a few.
	candidates *plan.ValueSet
	excluded   []*plan.ValueSet
	// count bounds a string's length, or the items or members.
	count plan.Range

	bounds       []plan.Bound
	nonMultiples []*plan.Number
	// unmatched and unformatted hold nodes whose pattern or format the value fails.
	unmatched, unformatted []*plan.Node

	// slots are members or items that are there; wanted are some that must be, at any name or index.
	slots  []slot
	wanted []want
	absent []string
	// everyItem applies to all items, and repeats is set if two must be equal.
	everyItem []goal
	repeats   bool
}

// slot is a member or an item, with goals beyond those that the met schemas set.
type slot struct {
	name  string
	index int
	goals []goal
}

// want is a member or an item whose place is free.
type want struct {
	name, value []goal
	// from is the first index allowed, and copies how many such items there are.
	from, copies int
	// unevaluatedBy, if set, is a schema that must leave it unevaluated.
	unevaluatedBy *plan.Node
}

// option is one way to go on: more goals, and perhaps a constraint.
type option struct {
	goals  []goal
	narrow func(*shape)
	// choices are further ones that it brings.
	choices []choice
	// If reader is set, the option needs the object to have the member called uses, which that node of
	// the reader mentions.
	uses   string
	reader *plan.Node
}

// choice is options, of which one must hold. If it comes from a schema that must fail, that is its cause.
type choice struct {
	cause   *goal
	options []option
}

func plus[T any](list []T, more ...T) []T {
	if len(more) == 0 {
		return slices.Clip(list)
	}
	return slices.Concat(list, more)
}

func (sh *shape) limit(r plan.Range) {
	sh.count = plan.Range{Min: max(sh.count.Min, r.Min), Max: min(sh.count.Max, r.Max)}
}

func countOf(n *plan.Node, kind plan.Types) plan.Range {
	switch kind {
	case plan.String:
		return n.Length
	case plan.Array:
		return n.ItemCount
	case plan.Object:
		return n.PropertyCount
	}
	return plan.Open
}

func (s *solver) among(goals []goal, n *plan.Node) bool {
	class := s.classes.of(n)
	s.budget -= int64(3 * len(goals))
	return slices.ContainsFunc(goals, func(g goal) bool { return s.classes.of(g.node) == class })
}

type typedNode struct {
	node *plan.Node
	kind plan.Types
}

// acceptsAll reports whether a schema plainly says nothing of a type, as one
// made of many conditions on members says nothing of strings.
func (s *solver) acceptsAll(n *plan.Node, kind plan.Types) bool {
	if n == nil {
		return true
	}
	all, known := s.idle[typedNode{n, kind}]
	if !known {
		s.idle[typedNode{n, kind}] = false
		accepts := func(part *plan.Node) bool { return s.acceptsAll(part, kind) }
		all = n.Types&kind != 0 && n.Enum == nil && n.Const == nil && !n.Constrains(kind) && n.Not == nil && n.OneOf == nil &&
			(kind != plan.Object || (n.Dependents == nil && n.UnevaluatedProperties == nil)) && (kind != plan.Array || n.UnevaluatedItems == nil) &&
			(n.AnyOf == nil || slices.ContainsFunc(n.AnyOf, accepts)) && accepts(n.Then) && accepts(n.Else) &&
			!slices.ContainsFunc(conjuncts(n, kind), func(part *plan.Node) bool { return !accepts(part) })
		s.idle[typedNode{n, kind}] = all
	}
	return all
}

// take returns the shape after an option, or nil if that is plainly impossible.
func (s *solver) take(sh shape, o option) *shape {
	s.budget -= branchCost
	sh.pending = plus(sh.pending, o.choices...)
	if o.narrow != nil {
		o.narrow(&sh)
	}
	for queue := slices.Clip(o.goals); len(queue) > 0 && s.budget >= 0; queue = queue[1:] {
		g := queue[0]
		g.node = g.node.Referent()
		same := &sh.met
		opposite := sh.failed
		if g.fail {
			same = &sh.failed
			opposite = sh.met
		}
		fits := g.node.Types&sh.kind != 0
		idle := s.acceptsAll(g.node, sh.kind)
		if idle && !g.fail && sh.kind != plan.Object && sh.kind != plan.Array {
			continue
		}
		if (!fits && !g.fail) || (idle && g.fail) || s.among(opposite, g.node) {
			return nil
		}
		if s.among(*same, g.node) {
			continue
		}
		*same = plus(*same, g)
		switch {
		case idle:
		case !g.fail:
			queue = append(queue, sh.meet(g)...)
		case fits:
			sh.pending = plus(sh.pending, choice{cause: &g})
		}
	}
	if sh.count.Min > sh.count.Max {
		return nil
	}
	return &sh
}

// meet takes in a schema that the value meets, and returns the goals that follow.
func (sh *shape) meet(g goal) []goal {
	n := g.node
	sh.limit(countOf(n, sh.kind))
	for _, set := range []*plan.ValueSet{n.Enum, n.Const} {
		if set != nil && (sh.candidates == nil || len(set.Values) < len(sh.candidates.Values)) {
			sh.candidates = set
		}
	}
	if sh.kind == plan.Array && n.Contains != nil {
		sh.contain(meeting(n.Contains, g.role.conditional()), n.ContainsCount)
	}
	parts := inPlace(g, sh.kind)
	sh.pending = plus(sh.pending, parts.choices...)
	return parts.goals
}

func (sh *shape) contain(item goal, count plan.Range) {
	if count.Min > 0 {
		sh.wanted = plus(sh.wanted, want{value: []goal{item}, copies: count.Min})
		sh.limit(plan.Range{Min: count.Min, Max: plan.Unlimited})
	}
	item.fail = true
	if count.Max == 0 {
		sh.everyItem = plus(sh.everyItem, item)
	}
}
