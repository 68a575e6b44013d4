package solve

import (
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Meanings gives each subschema of a plan a hash that is not 0. Nodes of any two plans have the same hash
// exactly if Classify would find them the same. It returns nil for a plan on which Classify might give up.
//
// Nodes that say the same are merged first. What a node reaches then has one shape in every plan, and that shape is hashed.
func Meanings(root *plan.Node) map[*plan.Node]uint64 {
	g := graphOf(root)
	// Classify would be given two such plans, and so do twice the work.
	classes, ok := g.refine(mostWork / 2)
	if !ok {
		return nil
	}
	h := hasher{classes: make([]class, slices.Max(classes)+1)}
	for i, number := range classes {
		if c := &h.classes[number]; c.own == 0 {
			c.own = maphash.Bytes(seed, appendSignature(nil, g.nodes[i], valueHashes))
			for _, l := range g.links[i] {
				c.arcs = append(c.arcs, arc{label: maphash.Comparable(seed, l.label), target: &h.classes[classes[l.target]]})
			}
		}
	}
	h.visit(&h.classes[classes[0]])
	meanings := make(map[*plan.Node]uint64, len(g.places))
	for n, i := range g.places {
		meanings[n] = h.classes[classes[i]].meaning
	}
	return meanings
}

var seed = maphash.MakeSeed()

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

func valueHashes(set *plan.ValueSet) (hashes []uint64) {
	for _, value := range set.Values {
		hashes = append(hashes, tape.Hash(value))
	}
	return hashes
}

// class is the nodes that say the same.
type class struct {
	// own is the hash of its own keywords, and later of more and more of what it reaches.
	own  uint64
	arcs []arc
	// meaning is 0 until it is known.
	meaning uint64
	// order counts from 1, in the order of the visits.
	order int
}

type arc struct {
	label  uint64
	target *class
}

// hasher finds the groups of classes that all reach one another, by Tarjan's algorithm. That gives each group after all that it leads to.
type hasher struct {
	classes []class
	open    []*class
	visits  int
}

// visit returns the lowest order of an open class that c reaches.
func (h *hasher) visit(c *class) (lowest int) {
	h.visits++
	c.order = h.visits
	lowest = c.order
	start := len(h.open)
	h.open = append(h.open, c)
	for _, a := range c.arcs {
		if a.target.order == 0 {
			lowest = min(lowest, h.visit(a.target))
		} else if a.target.meaning == 0 {
			lowest = min(lowest, a.target.order)
		}
	}
	if lowest == c.order {
		hashGroup(h.open[start:])
		h.open = h.open[:start]
	}
	return lowest
}

// hashGroup spreads the hashes along the arcs until all differ. One more round then records every arc.
func hashGroup(group []*class) {
	for rounds := 0; rounds < len(group) && !allDiffer(group); rounds++ {
		spread(group)
	}
	spread(group)
	var whole uint64
	for _, c := range group {
		whole += c.own
	}
	for _, c := range group {
		c.meaning = mix(whole, c.own) | 1
	}
}

// spread mixes into each class the hashes of its targets. Those are summed, so that their order does not count.
func spread(group []*class) {
	sums := make([]uint64, len(group))
	for i, c := range group {
		for _, a := range c.arcs {
			sums[i] += mix(a.label, cmp.Or(a.target.meaning, a.target.own))
		}
	}
	for i, c := range group {
		c.own = mix(c.own, sums[i])
	}
}

func allDiffer(group []*class) bool {
	hashes := make([]uint64, len(group))
	for i, c := range group {
		hashes[i] = c.own
	}
	slices.Sort(hashes)
	return len(slices.Compact(hashes)) == len(group)
}
