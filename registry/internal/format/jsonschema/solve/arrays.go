package solve

import (
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

const (
	largestValue = 4 << 20
	// mostDistinct bounds the members or unique items that are made up to reach a count.
	mostDistinct = 300
)

var tooLarge = doubt("a counterexample would be too large to show")

// eachAlone is the fallback when placing the wants one after another has failed. That failure is
// no proof, since two wants might be met by one member or item. It is a proof only if some want is
// impossible on its own.
func (s *solver) eachAlone(sh *shape, found answer) answer {
	if !found.empty() || len(sh.wanted) < 2 {
		return found
	}
	for _, w := range sh.wanted {
		alone := *sh
		alone.wanted = []want{w}
		if s.build(&alone).empty() {
			return answer{}
		}
	}
	return doubt("several conditions on unnamed members or items apply at once")
}

// assemble joins the first value of each part, and then varies one part at a time.
// Each join is charged for, also one that there is no room to keep, since steps decide what is withheld.
func (s *solver) assemble(parts []answer, joinCost int64, join func(values []string) string) (whole answer) {
	firsts := make([]string, len(parts))
	size := 0
	for i, part := range parts {
		whole.merge(answer{doubt: part.doubt})
		if len(part.values) == 0 {
			return answer{doubt: part.doubt}
		}
		firsts[i] = part.values[0]
		size += len(part.values[0])
	}
	if size > largestValue {
		return tooLarge
	}
	s.budget -= joinCost
	whole.values = []string{join(firsts)}
	for i, part := range parts {
		for _, other := range part.values[1:] {
			firsts[i] = other
			if len(whole.values)*size >= largestValue {
				continue
			}
			s.budget -= joinCost
			if len(whole.values) < mostValues {
				whole.merge(answer{values: []string{join(firsts)}})
			}
		}
		firsts[i] = part.values[0]
	}
	return whole
}

// evaluatedItems returns how many items, from the first, count as evaluated for n.
func (s *solver) evaluatedItems(sh *shape, n *plan.Node, sure certainty) (count int) {
	for _, part := range s.evaluators(sh, n, sure) {
		coversTheRest := part.Items != nil || (part != n && part.UnevaluatedItems != nil)
		mayContainAny := sure == possibly && part.Contains != nil && part.ContainsEvaluates
		if coversTheRest || mayContainAny {
			return plan.Unlimited
		}
		count = max(count, len(part.Prefix))
	}
	return count
}

func (s *solver) itemGoals(sh *shape, index int) []goal {
	goals := slices.Clone(sh.everyItem)
	for _, g := range sh.met {
		switch n := g.node; {
		case index < len(n.Prefix):
			goals = append(goals, g.at(n.Prefix[index]))
		case n.Items != nil:
			goals = append(goals, g.at(n.Items))
		case n.UnevaluatedItems != nil && index >= s.evaluatedItems(sh, n, possibly):
			goals = append(goals, g.at(n.UnevaluatedItems))
		}
	}
	for _, x := range sh.slots {
		if x.index == index {
			goals = append(goals, x.goals...)
		}
	}
	return goals
}

// uniformFrom returns the index from which all items have the same goals.
func (s *solver) uniformFrom(sh *shape) (index int) {
	for _, g := range sh.met {
		index = max(index, len(g.node.Prefix))
		if g.node.UnevaluatedItems != nil && s.evaluatedItems(sh, g.node, possibly) != plan.Unlimited {
			index = max(index, s.evaluatedItems(sh, g.node, possibly))
		}
	}
	for _, x := range sh.slots {
		index = max(index, x.index+1)
	}
	return index
}

func (s *solver) placeItems(sh shape) (found answer) {
	if len(sh.wanted) == 0 {
		return s.fillArray(&sh)
	}
	w := sh.wanted[0]
	sh.wanted = sh.wanted[1:]
	if w.unevaluatedBy != nil {
		w.from = s.evaluatedItems(&sh, w.unevaluatedBy, certainly)
	}
	uniform := s.uniformFrom(&sh)
	for index := w.from; index <= max(uniform, w.from) && index < sh.count.Max && len(found.values) == 0 && s.budget >= 0; index++ {
		placed := sh
		placed.slots = plus(sh.slots, slot{index: index, goals: w.value})
		one := s.placeItems(placed)
		// A proof that no array exists may count on only one such item. The further copies are tried only
		// to find an example.
		if w.copies > 1 && w.copies <= mostDistinct && len(one.values) > 0 {
			for extra := 1; extra < w.copies; extra++ {
				placed.slots = plus(placed.slots, slot{index: index + extra, goals: w.value})
			}
			one.values = append(s.placeItems(placed).values, one.values...)
		}
		found.merge(one)
	}
	return found
}

func (s *solver) fillArray(sh *shape) answer {
	unique := slices.ContainsFunc(sh.met, func(g goal) bool { return g.node.Unique })
	length := sh.count.Min
	uniform := s.uniformFrom(sh)
	for _, x := range sh.slots {
		length = max(length, x.index+1)
	}
	switch {
	case length > sh.count.Max, unique && sh.repeats:
		return answer{}
	case sh.repeats:
		return s.withRepeat(*sh, uniform)
	}
	parts := make([]answer, min(length, uniform+1))
	for i := range parts {
		parts[i] = s.solve(s.itemGoals(sh, i))
		if parts[i].empty() {
			return answer{}
		}
	}
	if unique && length > 1 {
		return s.distinctItems(sh, length, uniform == 0)
	}
	if tail := length - len(parts); tail > 0 && len(parts[uniform].values) > 0 && tail > largestValue/(1+len(parts[uniform].values[0])) {
		return tooLarge
	}
	return s.assemble(parts, 0, func(items []string) string {
		if len(items) == 0 {
			return "[]"
		}
		return "[" + strings.Join(items, ",") + strings.Repeat(","+parts[len(parts)-1].values[0], length-len(items)) + "]"
	})
}

func joinItems(items []string) string { return "[" + strings.Join(items, ",") + "]" }

// distinctItems builds an array of different items. Running out of values proves that there is
// none only if alike says that all items have the same goals.
func (s *solver) distinctItems(sh *shape, length int, alike bool) answer {
	var parts []answer
	var earlier []string
	for i := range min(length, mostDistinct) {
		part := s.solve(append(s.itemGoals(sh, i), s.noneOf(earlier)))
		if part.empty() && !alike {
			return doubt("no distinct items were found")
		} else if len(part.values) == 0 {
			return part
		}
		parts = append(parts, part)
		earlier = append(earlier, part.values[0])
	}
	if length > mostDistinct {
		return tooLarge
	}
	return s.assemble(parts, 0, joinItems)
}

func (s *solver) withRepeat(sh shape, uniform int) (found answer) {
	sh.repeats = false
	for second := 1; second <= uniform+1 && second < sh.count.Max; second++ {
		for first := 0; first < second && len(found.values) == 0 && s.budget >= 0; first++ {
			both := slices.Concat(s.itemGoals(&sh, first), s.itemGoals(&sh, second))
			equal := sh
			equal.slots = plus(sh.slots, slot{index: first, goals: both}, slot{index: second, goals: both})
			found.merge(s.fillArray(&equal))
		}
	}
	return found
}
