package solve

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

// search answers one question for one type.
type search struct {
	*solver
	goals []goal
	// listAll keeps looking after the first value, for other ways to fail the reader.
	listAll bool
	found   answer
	// successes counts the branches that gave a value.
	successes int
}

func (r *search) start(kind plan.Types) {
	switch kind {
	case plan.Null:
		r.try("null")
	case plan.Boolean:
		r.try("false")
		r.try("true")
	default:
		r.descend(r.take(shape{kind: kind, count: plan.Open}, option{goals: r.goals}))
	}
}

func (r *search) try(value string) bool {
	met := r.meets(value, r.goals...)
	if met {
		r.successes++
		r.found.merge(answer{values: []string{value}})
	}
	return met
}

func (r *search) descend(sh *shape) {
	switch {
	case r.budget < 0:
		r.found.merge(doubt(OutOfSteps))
	case sh == nil:
	case sh.candidates != nil:
		for _, value := range sh.candidates.Values {
			if plan.TypeOf(value) == sh.kind && r.try(string(value.Raw())) && !r.listAll {
				break
			}
		}
	case len(sh.pending) == 0:
		r.conclude(r.build(sh))
	default:
		r.branch(*sh)
	}
}

func (r *search) conclude(built answer) {
	met := false
	for _, value := range built.values {
		met = r.try(value) || met
	}
	if built.doubt == nil && len(built.values) > 0 && !met {
		built = doubt("the schemas combine keywords in a way for which neither a proof nor a counterexample was found")
	}
	r.found.merge(answer{doubt: built.doubt})
}

// build returns values that have a shape, leaving aside its pending choices.
func (s *solver) build(sh *shape) answer {
	switch sh.kind {
	case plan.String:
		return s.buildString(sh)
	case plan.Array:
		return s.eachAlone(sh, s.placeItems(*sh))
	case plan.Object:
		return s.eachAlone(sh, s.placeMembers(*sh))
	}
	return s.buildNumber(sh)
}

func (s *solver) possible(sh *shape) bool {
	return sh != nil && (sh.candidates != nil || !s.build(sh).empty())
}

func isReaders(c choice) bool { return c.cause != nil && c.cause.role == plainReader }

func (r *search) branch(sh shape) {
	r.dropSettled(&sh)
	chosen, ok := r.choose(&sh)
	if !ok {
		r.descend(&sh)
		return
	}
	// To report every change, the search tries each way of failing the reader, and each of the
	// writer's alternatives that comes before one. Any other choice stops at its first value.
	exhaustive := r.listAll && isReaders(chosen) != slices.ContainsFunc(sh.pending, isReaders)
	before := r.successes
	for _, o := range chosen.options {
		if r.successes > before && (!exhaustive || r.successes > 2*mostValues) {
			break
		}
		if writer := r.assumesAbsent(&sh, o); writer != nil {
			r.assume(sh, o, writer)
		} else {
			r.descend(r.take(sh, o))
		}
	}
}

// dropSettled removes the pending choices of how to fail a schema that the object cannot meet
// anyway, such as another branch of a union.
func (r *search) dropSettled(sh *shape) {
	if sh.kind != plan.Object || len(sh.pending) < 2 {
		return
	}
	known := *sh
	known.failed = nil
	known.pending = nil
	known.wanted = nil
	sh.pending = slices.DeleteFunc(slices.Clone(sh.pending), func(c choice) bool {
		return c.cause != nil && !r.possible(r.take(known, option{goals: []goal{meeting(c.cause.node, otherCondition)}}))
	})
}

// mostFailuresTried bounds the schemas whose ways of failing choose works out, which is costly.
const mostFailuresTried = 3

// A choice's rank says how soon to branch on it; the lowest goes first.
const (
	// rankPerOption makes a choice with fewer options come before one with more.
	rankPerOption = 2
	// forcedRank is that of a choice with one option, which no other can beat.
	forcedRank = rankPerOption
	// loneFailureRank puts the only schema that must fail after forced choices, and before all others.
	loneFailureRank = forcedRank + 1
)

// choose removes from the shape the choice to branch on, and returns it with
// only the options that are still possible.
func (r *search) choose(sh *shape) (best choice, ok bool) {
	sh.pending = slices.Clone(sh.pending)
	failures := 0
	for _, c := range sh.pending {
		if c.cause != nil {
			failures++
		}
	}
	// With many schemas to fail, the other choices go first: they often settle most of those.
	putOffFailures := failures > mostFailuresTried && failures < len(sh.pending)
	bestAt := -1
	bestRank := 0
	failuresSeen := 0
	for i := range sh.pending {
		c := &sh.pending[i]
		if c.cause != nil {
			failuresSeen++
			if putOffFailures || failuresSeen > mostFailuresTried {
				continue
			}
			if c.options == nil {
				c.options = r.failures(*c.cause, sh.kind)
			}
		}
		impossible := func(o option) bool { return !r.possible(r.take(*sh, o)) }
		c.options = slices.DeleteFunc(slices.Clone(c.options), impossible)
		rank := rankPerOption * len(c.options)
		if c.cause != nil && failures == 1 {
			rank = min(rank, loneFailureRank)
		}
		if bestAt < 0 || rank < bestRank {
			bestAt = i
			bestRank = rank
		}
		if rank <= forcedRank {
			break
		}
	}
	if bestAt < 0 {
		return choice{}, false
	}
	best = sh.pending[bestAt]
	sh.pending = slices.Delete(sh.pending, bestAt, bestAt+1)
	return best, true
}
