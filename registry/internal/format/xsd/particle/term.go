// Package particle decides whether one content model allows every sequence of
// children that another does.
//
// A model is a regular expression with counters. Counters are never unrolled,
// so maxOccurs="9999" costs no more than maxOccurs="2" unless it is what changed.
package particle

import (
	"encoding/binary"
	"encoding/xml"
	"math"
	"slices"
)

// Unbounded is the upper bound of a repetition that has none.
const Unbounded = math.MaxInt32

// Leaf is an element or a wildcard in a model.
type Leaf struct {
	// Names lists those that it matches, the likeliest to make a good example first.
	Names   []xml.Name
	matches map[xml.Name]bool
}

// Matches reports whether a name is one of Names.
func (l *Leaf) Matches(name xml.Name) bool { return l.matches[name] }

type kind byte

const (
	// never allows no sequence, and empty only the one with no children.
	never kind = iota
	empty
	leaf
	// sequence has two parts: the first, and the rest.
	sequence
	choice
	// interleaving has its parts in any order.
	interleaving
	repetition
)

// Term is a model, or a part of one. Equal Terms of one Terms are the same pointer.
type Term struct {
	id          int
	kind        kind
	parts       []*Term
	leaf        *Leaf
	least, most int
	// shortest is the fewest children that it allows.
	shortest int
}

func (t *Term) allowsEmpty() bool { return t.shortest == 0 }

// Terms makes terms, and remembers what it has worked out about them.
type Terms struct {
	never, empty *Term
	// budget is charged with the work.
	budget *int64
	count  int
	known  map[string]*Term
	steps  map[move]step
	proofs map[[2]*Term]*proof
}

// NewTerms returns a Terms whose answers are undecided once the budget is below zero.
func NewTerms(budget *int64) *Terms {
	return &Terms{
		never: &Term{id: 0, kind: never, shortest: Unbounded}, empty: &Term{id: 1, kind: empty}, count: 2,
		budget: budget, known: map[string]*Term{}, steps: map[move]step{}, proofs: map[[2]*Term]*proof{},
	}
}

// stepCost is one small piece of work here, in the steps of a validation.
const stepCost = 20

func (ts *Terms) intern(t Term) *Term {
	*ts.budget -= stepCost + int64(len(t.parts))
	key := []byte{byte(t.kind)}
	key = binary.AppendUvarint(key, uint64(t.least))
	key = binary.AppendUvarint(key, uint64(t.most))
	for _, part := range t.parts {
		key = binary.AppendUvarint(key, uint64(part.id))
	}
	if ts.known[string(key)] == nil {
		t.id = ts.count
		ts.count++
		ts.known[string(key)] = &t
	}
	return ts.known[string(key)]
}

// Leaf returns the term of one child with any of some names.
func (ts *Terms) Leaf(names []xml.Name) (*Term, *Leaf) {
	l := &Leaf{Names: names, matches: make(map[xml.Name]bool, len(names))}
	for _, name := range names {
		l.matches[name] = true
	}
	if len(names) == 0 {
		return ts.never, l
	}
	ts.count++
	return &Term{id: ts.count - 1, kind: leaf, leaf: l, shortest: 1}, l
}

// Sequence returns the term of some parts in order.
func (ts *Terms) Sequence(parts ...*Term) *Term {
	rest := ts.empty
	for _, part := range slices.Backward(parts) {
		switch {
		case part == ts.never || rest == ts.never:
			rest = ts.never
		case rest == ts.empty:
			rest = part
		case part.kind == sequence:
			rest = ts.Sequence(part.parts[0], part.parts[1], rest)
		case part != ts.empty:
			rest = ts.intern(Term{kind: sequence, parts: []*Term{part, rest}, shortest: add(part.shortest, rest.shortest)})
		}
	}
	return rest
}

// Choice returns the term of any one of some parts.
func (ts *Terms) Choice(parts ...*Term) *Term {
	var options []*Term
	shortest := Unbounded
	for _, part := range parts {
		shortest = min(shortest, part.shortest)
		if part.kind == choice {
			options = append(options, part.parts...)
		} else if part != ts.never {
			options = append(options, part)
		}
	}
	slices.SortFunc(options, func(a, b *Term) int { return a.id - b.id })
	options = slices.Compact(options)
	switch len(options) {
	case 0:
		return ts.never
	case 1:
		return options[0]
	}
	return ts.intern(Term{kind: choice, parts: options, shortest: shortest})
}

// All returns the term of some parts in any order. Each is one child at most.
func (ts *Terms) All(parts ...*Term) *Term {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part *Term) bool { return part == ts.empty })
	if len(parts) < 2 || slices.Contains(parts, ts.never) {
		return ts.Sequence(parts...)
	}
	shortest := 0
	for _, part := range parts {
		shortest = add(shortest, part.shortest)
	}
	return ts.intern(Term{kind: interleaving, parts: parts, shortest: shortest})
}

// Repeat returns the term of a part that occurs some number of times.
func (ts *Terms) Repeat(body *Term, least, most int) *Term {
	if body.allowsEmpty() {
		least = 0
	}
	switch {
	case most == 0 || body == ts.empty || (body == ts.never && least == 0):
		return ts.empty
	case body == ts.never || (most == 1 && (least == 1 || body.allowsEmpty())):
		return body
	case body.kind == repetition && leavesNoGaps(body, least, most):
		return ts.Repeat(body.parts[0], multiply(least, body.least), multiply(most, body.most))
	}
	return ts.intern(Term{kind: repetition, parts: []*Term{body}, least: least, most: most, shortest: multiply(least, body.shortest)})
}

// leavesNoGaps reports whether repeating a repetition allows every count from its least to its most.
// The first gap would be the widest.
func leavesNoGaps(inner *Term, least, most int) bool {
	return least == most || multiply(least+1, inner.least) <= add(multiply(least, inner.most), 1)
}

// add and multiply stop at Unbounded.
func add(a, b int) int { return int(min(int64(a)+int64(b), Unbounded)) }

func multiply(a, b int) int { return int(min(int64(a)*int64(b), Unbounded)) }
