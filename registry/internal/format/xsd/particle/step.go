package particle

import (
	"encoding/xml"
	"slices"
)

// Child is one child in a sequence, with the leaf that matches it.
type Child struct {
	Name xml.Name
	Leaf *Leaf
}

type move struct {
	from *Term
	name xml.Name
}

// step is what a term allows after one more child. XSD requires that only one leaf can match it.
type step struct {
	next *Term
	leaf *Leaf
}

func (ts *Terms) after(t *Term, name xml.Name) step {
	switch {
	case t.kind == leaf && t.leaf.Matches(name):
		return step{next: ts.empty, leaf: t.leaf}
	case len(t.parts) == 0:
		return step{next: ts.never}
	}
	known, ok := ts.steps[move{t, name}]
	if !ok {
		*ts.budget -= stepCost + int64(len(t.parts))
		known = ts.workOutStep(t, name)
		ts.steps[move{t, name}] = known
	}
	return known
}

func (ts *Terms) workOutStep(t *Term, name xml.Name) (result step) {
	var ways []*Term
	// enter adds the way on in which a part matches the child. rest is asked for only if it does.
	enter := func(part *Term, rest func() *Term) {
		if inner := ts.after(part, name); inner.next != ts.never {
			result.leaf = inner.leaf
			ways = append(ways, ts.Sequence(inner.next, rest()))
		}
	}
	nothing := func() *Term { return ts.empty }
	switch t.kind {
	case sequence:
		enter(t.parts[0], func() *Term { return t.parts[1] })
		if t.parts[0].allowsEmpty() {
			enter(t.parts[1], nothing)
		}
	case repetition:
		enter(t.parts[0], func() *Term { return ts.oneFewer(t) })
	case interleaving:
		for i, part := range t.parts {
			enter(part, func() *Term { return ts.All(slices.Concat(t.parts[:i], t.parts[i+1:])...) })
		}
	default:
		for _, part := range t.parts {
			enter(part, nothing)
		}
	}
	result.next = ts.Choice(ways...)
	return result
}

func (ts *Terms) oneFewer(t *Term) *Term {
	most := t.most
	if most != Unbounded {
		most--
	}
	return ts.Repeat(t.parts[0], max(t.least-1, 0), most)
}

// eachFirst visits the leaves that can match a term's first child.
func (t *Term) eachFirst(visit func(*Leaf)) {
	if t.kind == leaf {
		visit(t.leaf)
	}
	for _, part := range t.parts {
		part.eachFirst(visit)
		if t.kind == sequence && !part.allowsEmpty() {
			break
		}
	}
}

// longestExample bounds the children of a sequence that is made up.
const longestExample = 200_000

// Shortest returns the fewest children that a term allows. ok is false if it allows none, or only very many.
func (t *Term) Shortest() (children []Child, ok bool) {
	if t.shortest > longestExample {
		return nil, false
	}
	return t.appendShortest(nil), true
}

func (t *Term) appendShortest(children []Child) []Child {
	switch {
	case t.allowsEmpty():
	case t.kind == leaf:
		children = append(children, Child{Name: t.leaf.Names[0], Leaf: t.leaf})
	case t.kind == choice:
		children = slices.MinFunc(t.parts, func(a, b *Term) int { return a.shortest - b.shortest }).appendShortest(children)
	case t.kind == repetition:
		for range t.least {
			children = t.parts[0].appendShortest(children)
		}
	default:
		for _, part := range t.parts {
			children = part.appendShortest(children)
		}
	}
	return children
}

// Through returns a term for a few of the sequences in which a leaf matches a child. It allows none if there is none.
// Each repetition around the leaf takes it some number of times, as far as its bound allows.
func (ts *Terms) Through(t *Term, wanted *Leaf, times int) *Term {
	if t.leaf == wanted {
		return t
	}
	for i, part := range t.parts {
		inner := ts.Through(part, wanted, times)
		switch {
		case inner == ts.never:
			continue
		case t.kind == choice:
			return inner
		case t.kind == repetition:
			forced := min(times, t.most)
			others := max(t.least-forced, 0)
			return ts.Sequence(ts.Repeat(inner, forced, forced), ts.Repeat(part, others, others))
		}
		return ts.Sequence(slices.Concat(t.parts[:i], []*Term{inner}, t.parts[i+1:])...)
	}
	return ts.never
}

// Has reports whether a leaf matches a child in some sequence that a term allows.
func (t *Term) Has(wanted *Leaf) bool {
	return t.leaf == wanted || slices.ContainsFunc(t.parts, func(part *Term) bool { return part.Has(wanted) })
}
