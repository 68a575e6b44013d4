package particle_test

import (
	"encoding/xml"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format/xsd/particle"
)

func newTerms(steps int64) *particle.Terms { return particle.NewTerms(&steps) }

func spelt(children []particle.Child) (word string) {
	for _, child := range children {
		word += child.Name.Local
	}
	return word
}

func TestShortestAndThrough(t *testing.T) {
	terms := newTerms(1_000_000)
	a, wanted := terms.Leaf([]xml.Name{{Local: "a"}})
	b := leaf(terms, "b")
	c := leaf(terms, "c")
	for _, test := range []struct {
		name string
		term *particle.Term
		// through is the shortest sequence that takes a twice, as far as it may. It is empty if none has an a.
		shortest, through string
	}{
		{name: "a sequence", term: terms.Sequence(b, terms.Repeat(a, 0, 1), c), shortest: "bc", through: "bac"},
		{name: "the shorter choice is last", term: terms.Choice(terms.Sequence(a, b), terms.Repeat(c, 1, 2)), shortest: "c", through: "ab"},
		{name: "the shorter choice is first", term: terms.Choice(c, terms.Sequence(a, b)), shortest: "c", through: "ab"},
		{name: "a repetition", term: terms.Repeat(a, 0, 9), through: "aa"},
		{name: "one that needs more", term: terms.Repeat(a, 3, 9), shortest: "aaa", through: "aaa"},
		{name: "any order", term: terms.All(b, terms.Repeat(a, 0, 1)), shortest: "b", through: "ba"},
		{name: "a part that cannot occur", term: terms.Sequence(b, terms.Repeat(a, 0, 0)), shortest: "b"},
	} {
		t.Run(test.name, func(t *testing.T) {
			shortest, _ := test.term.Shortest()
			through, possible := terms.Through(test.term, wanted, 2).Shortest()
			if spelt(shortest) != test.shortest || spelt(through) != test.through {
				t.Errorf("the shortest is %q, and through a %q", spelt(shortest), spelt(through))
			}
			if has := test.through != ""; possible != has || test.term.Has(wanted) != has {
				t.Errorf("possible = %t, Has = %t", possible, test.term.Has(wanted))
			}
		})
	}
}

func TestAnExampleIsOnlySoLong(t *testing.T) {
	const longest = 200_000
	terms := newTerms(1_000_000)
	for count, want := range map[int]bool{longest: true, longest + 1: false} {
		if _, ok := terms.Repeat(leaf(terms, "a"), count, count).Shortest(); ok != want {
			t.Errorf("with %d children, ok = %t", count, ok)
		}
	}
}

func TestRivals(t *testing.T) {
	terms := newTerms(1_000_000)
	a, element := terms.Leaf([]xml.Name{{Local: "a"}})
	wild, wildcard := terms.Leaf([]xml.Name{{Local: "a"}, {Local: "z"}})
	b := leaf(terms, "b")
	optional := func(term *particle.Term) *particle.Term { return terms.Repeat(term, 0, 1) }
	for _, test := range []struct {
		name    string
		term    *particle.Term
		compete bool
	}{
		{name: "one after the other", term: terms.Sequence(a, wild)},
		{name: "after an optional one", term: terms.Sequence(optional(a), wild), compete: true},
		{name: "a choice, further on", term: terms.Sequence(b, terms.Choice(a, wild)), compete: true},
		{name: "no name in common", term: terms.Choice(b, wild)},
		{name: "an end that is not repeated", term: optional(terms.Sequence(a, optional(wild)))},
		{name: "an end that meets the next start", term: terms.Repeat(terms.Sequence(a, optional(wild)), 0, 2), compete: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			var want []*particle.Leaf
			if test.compete {
				want = append(want, element)
			}
			if rivals := terms.Rivals(test.term); !slices.Equal(rivals[wildcard], want) || rivals[element] != nil {
				t.Errorf("got %v", rivals)
			}
		})
	}
}

// The budget is far too small to walk the counters, so only the shapes can give these proofs.
func TestShapesProveLargeBounds(t *testing.T) {
	const many = 100_000
	terms := newTerms(20_000)
	a := leaf(terms, "a")
	b := leaf(terms, "b")
	either := terms.Choice(a, b)
	manyA := terms.Repeat(a, many, many)
	for _, test := range []struct {
		name           string
		writer, reader *particle.Term
	}{
		{name: "counts add up", writer: terms.Sequence(manyA, b), reader: terms.Repeat(either, many+1, many+1)},
		{name: "counts multiply", writer: terms.Repeat(terms.Sequence(a, b), many, many), reader: terms.Repeat(either, 2*many, 2*many)},
		{
			name: "a choice spans its counts", writer: terms.Repeat(terms.Choice(a, terms.Sequence(b, b)), many, many),
			reader: terms.Repeat(either, many, 2*many),
		},
		{name: "repetitions with no gap merge", writer: terms.Repeat(a, 2, 3*many), reader: terms.Repeat(terms.Repeat(a, 2, 3), 1, many)},
		{name: "an optional start", writer: manyA, reader: terms.Sequence(terms.Repeat(b, 0, 1), manyA)},
		{name: "any order", writer: terms.Repeat(terms.Sequence(a, b), 1, many), reader: terms.Repeat(terms.All(b, a), 1, many)},
	} {
		t.Run(test.name, func(t *testing.T) {
			if outcome := terms.Include(test.writer, test.reader); !outcome.Proved {
				t.Errorf("no proof; refuted = %t", outcome.Refuted)
			}
		})
	}
}

func TestAnyOrder(t *testing.T) {
	terms := newTerms(1_000_000)
	a := leaf(terms, "a")
	b := leaf(terms, "b")
	c := leaf(terms, "c")
	for _, test := range []struct {
		name           string
		writer, reader *particle.Term
		// refutation is empty for a proof.
		refutation string
	}{
		{name: "an optional part is added", writer: terms.All(a, b), reader: terms.All(b, terms.Repeat(c, 0, 1), a)},
		{name: "both orders are spelt out", writer: terms.All(a, b), reader: terms.Choice(terms.Sequence(a, b), terms.Sequence(b, a))},
		{name: "one order is left", writer: terms.All(a, b), reader: terms.Sequence(a, b), refutation: "ba"},
		{name: "a part serves once", writer: terms.Sequence(a, a), reader: terms.All(a, terms.Repeat(b, 0, 1)), refutation: "aa"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if outcome := terms.Include(test.writer, test.reader); outcome.Proved != (test.refutation == "") || spelt(outcome.Children) != test.refutation {
				t.Errorf("got %+v", outcome)
			}
		})
	}
}

func TestAProofNeedsEveryStepThatItTakes(t *testing.T) {
	include := func(steps int64) (outcome particle.Outcome, left int64) {
		terms := particle.NewTerms(&steps)
		a := leaf(terms, "a")
		b := leaf(terms, "b")
		outcome = terms.Include(terms.All(a, b), terms.Choice(terms.Sequence(a, b), terms.Sequence(b, a)))
		return outcome, steps
	}
	const plenty = 1_000_000
	_, left := include(plenty)
	needed := plenty - left
	for steps, want := range map[int64]bool{needed: true, needed - 1: false} {
		if outcome, _ := include(steps); outcome.Proved != want || outcome.Refuted {
			t.Errorf("with %d of %d steps: %+v", steps, needed, outcome)
		}
	}
}
