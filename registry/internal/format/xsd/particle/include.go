package particle

import (
	"encoding/xml"
	"slices"
)

// Match says which leaf of each model takes a child of some name.
type Match struct {
	Name           xml.Name
	Writer, Reader *Leaf
}

// Outcome is the answer to whether a reader allows all the sequences that a writer does.
type Outcome struct {
	// Proved is set if it does. Matches then lists all that there can be.
	Proved  bool
	Matches []Match
	// Refuted is set if it does not. Children is then a sequence that only the writer allows.
	Refuted  bool
	Children []Child
}

// state is what each model allows after the same children.
type state struct {
	writer, reader *Term
	// last is the child that led here from previous, which is nil at the start.
	last     Child
	previous *state
}

type inclusion struct {
	*Terms
	outcome   Outcome
	matched   map[Match]bool
	collected map[*proof]bool
	visited   map[[2]*Term]bool
}

// Include walks both models at once, a child at a time, but not into what their shapes already settle.
func (ts *Terms) Include(writer, reader *Term) Outcome {
	// Going by breadth finds the shortest counterexample. One that lies past a large
	// bound is found sooner by depth, which follows a repetition to its end.
	const mostByBreadth = 5000
	x := &inclusion{Terms: ts, matched: map[Match]bool{}, collected: map[*proof]bool{}, visited: map[[2]*Term]bool{}}
	pending := []*state{{writer: writer, reader: reader}}
	for len(pending) > 0 && *ts.budget >= 0 {
		var current *state
		if last := len(pending) - 1; len(x.visited) < mostByBreadth {
			current = pending[0]
			pending = pending[1:]
		} else {
			current = pending[last]
			pending = pending[:last]
		}
		if found := ts.prove(current.writer, current.reader); found != nil {
			x.collect(found)
			continue
		}
		// The shortest way to end is then too short for the reader. That covers a reader that cannot go on.
		if current.writer.shortest < current.reader.shortest {
			return refutation(current)
		}
		next := x.successors(current)
		if i := slices.IndexFunc(next, func(s *state) bool { return s.reader == ts.never }); i >= 0 {
			return refutation(next[i])
		}
		pending = append(pending, next...)
	}
	x.outcome.Proved = *ts.budget >= 0
	return x.outcome
}

func (x *inclusion) successors(from *state) (states []*state) {
	from.writer.eachFirst(func(first *Leaf) {
		for _, name := range first.Names {
			*x.budget -= stepCost
			written := x.after(from.writer, name)
			read := x.after(from.reader, name)
			x.match(Match{Name: name, Writer: first, Reader: read.leaf})
			if key := [2]*Term{written.next, read.next}; !x.visited[key] {
				x.visited[key] = true
				states = append(states, &state{writer: written.next, reader: read.next, last: Child{Name: name, Leaf: first}, previous: from})
			}
		}
	})
	return states
}

func (x *inclusion) match(m Match) {
	if !x.matched[m] {
		x.matched[m] = true
		x.outcome.Matches = append(x.outcome.Matches, m)
	}
}

func (x *inclusion) collect(p *proof) {
	if x.collected[p] {
		return
	}
	x.collected[p] = true
	for _, inner := range p.from {
		x.collect(inner)
	}
	if p.writer != nil {
		for _, name := range p.writer.Names {
			x.match(Match{Name: name, Writer: p.writer, Reader: p.reader})
		}
	}
}

func refutation(at *state) Outcome {
	var children []Child
	for s := at; s.previous != nil; s = s.previous {
		children = append(children, s.last)
	}
	slices.Reverse(children)
	ending, ok := at.writer.Shortest()
	return Outcome{Refuted: ok && len(children) <= longestExample, Children: append(children, ending...)}
}
