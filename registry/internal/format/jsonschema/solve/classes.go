package solve

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

// Classes numbers subschemas so that those which say the same share a number,
// whatever their order, annotations and references. Such a pair needs no
// reasoning, whatever keywords it uses.
type Classes struct {
	numbers map[*plan.Node]int
	count   int
	// pathDependent is a node whose meaning depends on how it is reached, if there is one.
	pathDependent *plan.Node
}

// graph lists the nodes that some roots reach, less those that are only a reference.
type graph struct {
	nodes []*plan.Node
	links [][]link
	// places gives the index of each node, or of the one that it refers to.
	places map[*plan.Node]int
}

type link struct {
	label label
	// labelNumber is the same for equal labels of one graph.
	labelNumber uint64
	target      int
}

// label is the same for edges that mean the same.
type label struct{ keyword, key string }

func graphOf(roots ...*plan.Node) *graph {
	g := &graph{places: map[*plan.Node]int{}}
	for _, root := range roots {
		g.place(root)
	}
	var edges []plan.Edge
	labelNumbers := map[label]uint64{}
	for i := 0; i < len(g.nodes); i++ {
		edges = appendEdges(edges[:0], g.nodes[i])
		own := make([]link, len(edges))
		for j, edge := range edges {
			l := labelOf(g.nodes[i], edge)
			number, known := labelNumbers[l]
			if !known {
				number = uint64(len(labelNumbers))
				labelNumbers[l] = number
			}
			own[j] = link{l, number, g.place(edge.Node)}
		}
		g.links = append(g.links, own)
	}
	return g
}

func (g *graph) place(n *plan.Node) int {
	at, known := g.places[n]
	if known {
		return at
	}
	referent := n.Referent()
	at, known = g.places[referent]
	if !known {
		at = len(g.nodes)
		g.places[referent] = at
		g.nodes = append(g.nodes, referent)
	}
	g.places[n] = at
	return at
}

// mostWork bounds Classify, since a long chain would need a round for each link. Past it, every node stands alone.
const mostWork = 20_000_000

// Classify groups nodes by their own keywords. It then splits each group whose nodes have
// subschemas in different groups, and repeats until no group splits.
func Classify(roots ...*plan.Node) *Classes {
	g := graphOf(roots...)
	c := &Classes{numbers: g.places, count: len(g.nodes)}
	for _, n := range g.nodes {
		if n.Dynamic != nil && n.Dynamic.Static == nil {
			c.pathDependent = n
		}
	}
	if numbers, ok := g.refine(mostWork); ok {
		for n, i := range c.numbers {
			c.numbers[n] = numbers[i]
		}
	}
	return c
}

// appendEdges adds the anchors in scope, which decide what dynamic references mean.
func appendEdges(edges []plan.Edge, n *plan.Node) []plan.Edge {
	edges = n.AppendEdges(edges)
	if n.Anchors() == nil {
		return edges
	}
	for _, name := range slices.Sorted(maps.Keys(n.Anchors())) {
		if target := n.Anchors()[name]; target != nil {
			edges = append(edges, plan.Edge{Keyword: "anchor", Key: name, Node: target})
		}
	}
	return edges
}

func labelOf(n *plan.Node, edge plan.Edge) label {
	switch _, rest := n.ItemKeywords(); {
	case edge.Keyword == "$ref", edge.Keyword == "allOf":
		return label{keyword: "allOf"}
	case edge.Keyword == "anyOf", edge.Keyword == "oneOf":
		return label{keyword: edge.Keyword}
	case edge.Keyword == rest && !edge.Keyed:
		return label{keyword: "rest"}
	case edge.Keyword == "items":
		return label{"prefixItems", edge.Key}
	}
	return label{edge.Keyword, edge.Key}
}

// numbering gives each key the next number, when it first comes.
type numbering map[string]int

func (table numbering) of(key []byte) int {
	number, known := table[string(key)]
	if !known {
		number = len(table)
		table[string(key)] = number
	}
	return number
}

// refine returns each node's class, unless that takes too much work.
func (g *graph) refine(allowedWork int) (numbers []int, ok bool) {
	numbers = make([]int, len(g.nodes))
	table := numbering{}
	values := valueNumbers{byHash: map[uint64][]uint64{}}
	var key []byte
	for i, n := range g.nodes {
		key = appendSignature(key[:0], n, values.of)
		numbers[i] = table.of(key)
	}
	next := make([]int, len(g.nodes))
	var codes []uint64
	const workPerNode = 4
	work := 0
	for count := 0; len(table) != count; {
		count = len(table)
		clear(table)
		for i, links := range g.links {
			codes = codes[:0]
			for _, l := range links {
				// One word holds the link's label and its target's class, so that the pairs sort quickly.
				codes = append(codes, l.labelNumber<<32|uint64(numbers[l.target]))
			}
			slices.Sort(codes)
			key = binary.AppendUvarint(key[:0], uint64(numbers[i]))
			for _, code := range codes {
				key = binary.LittleEndian.AppendUint64(key, code)
			}
			next[i] = table.of(key)
			work += workPerNode + len(codes)
		}
		numbers, next = next, numbers
		if work > allowedWork {
			return nil, false
		}
	}
	return numbers, true
}

// of returns a node's class. A node that the solver made itself gets a new class.
func (c *Classes) of(n *plan.Node) int {
	number, known := c.numbers[n]
	if !known {
		number = c.count
		c.numbers[n] = c.count
		c.count++
	}
	return number
}

// Same reports whether two nodes say the same.
func (c *Classes) Same(a, b *plan.Node) bool { return c.of(a) == c.of(b) }
