package solve

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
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

type link struct {
	label  string
	target int
}

// Classify groups nodes by their own keywords. It then splits each group whose nodes have
// subschemas in different groups, and repeats until no group splits.
func Classify(roots ...*plan.Node) *Classes {
	c := &Classes{numbers: map[*plan.Node]int{}}
	var nodes []*plan.Node
	places := map[*plan.Node]int{}
	place := func(n *plan.Node) int {
		if _, known := places[n]; !known {
			referent := n.Referent()
			if _, known := places[referent]; !known {
				places[referent] = len(nodes)
				nodes = append(nodes, referent)
			}
			places[n] = places[referent]
		}
		return places[n]
	}
	for _, root := range roots {
		place(root)
	}
	var links [][]link
	for i := 0; i < len(nodes); i++ {
		if d := nodes[i].Dynamic; d != nil && d.Static == nil {
			c.pathDependent = nodes[i]
		}
		var own []link
		for _, edge := range edgesOf(nodes[i]) {
			own = append(own, link{labelOf(nodes[i], edge), place(edge.Node)})
		}
		links = append(links, own)
	}
	numbers := refine(nodes, links)
	for n, i := range places {
		c.numbers[n] = numbers[i]
	}
	c.count = len(nodes)
	return c
}

// edgesOf adds the anchors in scope, which decide what dynamic references mean.
func edgesOf(n *plan.Node) []plan.Edge {
	edges := n.Edges()
	for _, name := range slices.Sorted(maps.Keys(n.Anchors())) {
		if target := n.Anchors()[name]; target != nil {
			edges = append(edges, plan.Edge{Keyword: "anchor", Key: name, Node: target})
		}
	}
	return edges
}

func labelOf(n *plan.Node, edge plan.Edge) string {
	switch _, rest := n.ItemKeywords(); {
	case edge.Keyword == "$ref", edge.Keyword == "allOf":
		return "allOf"
	case edge.Keyword == "anyOf", edge.Keyword == "oneOf":
		return edge.Keyword
	case edge.Keyword == rest && !edge.Keyed:
		return "rest"
	case edge.Keyword == "items":
		return "prefixItems " + edge.Key
	}
	return edge.Keyword + " " + edge.Key
}

func refine(nodes []*plan.Node, links [][]link) []int {
	numbers := make([]int, len(nodes))
	labels := map[string]int{}
	number := func(table map[string]int, key string) int {
		if _, known := table[key]; !known {
			table[key] = len(table)
		}
		return table[key]
	}
	table := map[string]int{}
	values := valueNumbers{}
	labelled := make([][]int, len(nodes))
	for i, n := range nodes {
		numbers[i] = number(table, signature(n, &values))
		for _, l := range links[i] {
			labelled[i] = append(labelled[i], number(labels, l.label))
		}
	}
	// A long chain would need a round for each link, so past a bound every node stands alone.
	const mostWork = 20_000_000
	const workPerNode = 4
	var codes []uint64
	count := 0
	work := 0
	for len(table) != count {
		count = len(table)
		table = map[string]int{}
		next := make([]int, len(nodes))
		for i := range nodes {
			codes = codes[:0]
			for j, l := range links[i] {
				// One word holds the link's label and its target's class, so that the pairs sort quickly.
				codes = append(codes, uint64(labelled[i][j])<<32|uint64(numbers[l.target]))
			}
			slices.Sort(codes)
			key := binary.AppendUvarint(nil, uint64(numbers[i]))
			for _, code := range codes {
				key = binary.AppendUvarint(key, code)
			}
			next[i] = number(table, string(key))
			work += workPerNode + len(codes)
		}
		numbers = next
		if work > mostWork {
			for i := range numbers {
				numbers[i] = i
			}
			break
		}
	}
	return numbers
}

// valueNumbers gives equal JSON values one number.
type valueNumbers struct {
	values []tape.Value
	byHash map[uint64][]int
}

func (v *valueNumbers) of(set *plan.ValueSet) (numbers []int) {
	if set == nil {
		return []int{-1}
	}
	if v.byHash == nil {
		v.byHash = map[uint64][]int{}
	}
	for _, value := range set.Values {
		hash := tape.Hash(value)
		at := slices.IndexFunc(v.byHash[hash], func(i int) bool { return tape.Equal(v.values[i], value) })
		if at < 0 {
			at = len(v.byHash[hash])
			v.byHash[hash] = append(v.byHash[hash], len(v.values))
			v.values = append(v.values, value)
		}
		numbers = append(numbers, v.byHash[hash][at])
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

func signature(n *plan.Node, values *valueNumbers) string {
	own := fmt.Append(nil, uint8(n.Types), values.of(n.Enum), values.of(n.Const), n.Length, n.ItemCount, n.PropertyCount, n.Unique)
	for _, b := range n.Bounds {
		own = fmt.Append(own, " bound", b.Limit.Text, b.Upper, b.Exclusive)
	}
	if n.MultipleOf != nil {
		own = fmt.Append(own, " multiple", n.MultipleOf.Text)
	}
	if n.Pattern != nil {
		own = fmt.Appendf(own, " pattern%q", n.Pattern.Source)
	}
	if n.Format != nil {
		own = fmt.Appendf(own, " format%q", n.Format.Name)
	}
	if n.Contains != nil {
		own = fmt.Append(own, " contains", n.ContainsCount, n.ContainsEvaluates)
	}
	if n.Dynamic != nil {
		own = fmt.Appendf(own, " dynamic%q", n.Dynamic.Anchor)
	}
	for _, p := range n.Properties {
		if p.Required {
			own = fmt.Appendf(own, " required%q", p.Name)
		}
	}
	for _, d := range n.Dependents {
		own = fmt.Appendf(own, " dependent%q%q", d.Name, slices.Sorted(slices.Values(d.Required)))
	}
	return string(own)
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
