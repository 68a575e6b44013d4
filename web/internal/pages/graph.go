package pages

import "fmt"

// graph is a picture of what uses a schema, above it, and what it uses, below.
// It runs downwards, so that it fits a side column and a phone.
type graph struct {
	Height int
	Nodes  []graphNode
	// Edges are SVG path data.
	Edges []string
}

type graphNode struct {
	Label, Shown, URL string
	X, Y, Width       int
	Self              bool
}

func layOut(users []graphNode, self string, uses []graphNode) (g graph) {
	const width, indent, pitch, middle, mostShown, longestLabel = 300, 26, 36, 14, 12, 32
	place := func(node graphNode, x int) int {
		node.X = x
		node.Y = g.Height + 1
		node.Width = width - 2*indent
		node.Shown = node.Label
		if runes := []rune(node.Label); len(runes) > longestLabel {
			node.Shown = "…" + string(runes[len(runes)-longestLabel+1:])
		}
		g.Nodes = append(g.Nodes, node)
		g.Height += pitch
		return node.Y + middle
	}
	few := func(nodes []graphNode) []graphNode {
		if len(nodes) > mostShown {
			return append(nodes[:mostShown-1], graphNode{Label: fmt.Sprintf("and %d more", len(nodes)-mostShown+1)})
		}
		return nodes
	}
	if len(users)+len(uses) == 0 {
		return g
	}
	users = few(users)
	uses = few(uses)
	centre := len(users)*pitch + 1 + middle
	for _, node := range users {
		g.Edges = append(g.Edges, fmt.Sprintf("M%d %d H8 V%d H%d", 2*indent-2, place(node, 2*indent-2), centre, indent-2))
	}
	place(graphNode{Label: self, Self: true}, indent)
	for _, node := range uses {
		g.Edges = append(g.Edges, fmt.Sprintf("M%d %d V%d H%d", indent+8, centre+middle, place(node, 2*indent-2), 2*indent-4))
	}
	return g
}
