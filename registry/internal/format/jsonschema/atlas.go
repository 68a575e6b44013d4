package jsonschema

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
)

// atlas says where each subschema of a plan is.
type atlas map[*plan.Node]*whereabouts

type whereabouts struct {
	// location is the shortest keyword location.
	location string
	// paths holds some of the places in a document that the subschema describes, with * for any item or name.
	paths []string
}

// of is empty for a node that is not in the plan, or is too deep in it.
func (a atlas) of(n *plan.Node) whereabouts {
	if found := a[n]; found != nil {
		return *found
	}
	return whereabouts{}
}

func newAtlas(root *plan.Node) atlas {
	const mostPaths, longestLocation = 8, 2048
	type visit struct {
		node *plan.Node
		path string
	}
	a := atlas{root: {paths: []string{""}}}
	var edges []plan.Edge
	for queue := []visit{{root, ""}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		location := a[from.node].location
		if len(location) > longestLocation {
			continue
		}
		edges = from.node.AppendEdges(edges[:0])
		for _, edge := range edges {
			to := a[edge.Node]
			if to == nil {
				to = &whereabouts{location: location + edge.Pointer()}
				a[edge.Node] = to
			}
			if len(to.paths) == mostPaths {
				continue
			}
			if path := from.path + stepAlong(edge); !slices.Contains(to.paths, path) {
				to.paths = append(to.paths, path)
				queue = append(queue, visit{edge.Node, path})
			}
		}
	}
	return a
}

// stepAlong returns what an edge adds to a place in a document.
func stepAlong(edge plan.Edge) string {
	switch {
	case edge.Keyword == "properties":
		return jsonpointer.Step(edge.Key)
	case edge.Keyword[0] == '$' || slices.Contains(inPlace, edge.Keyword):
		return ""
	}
	return "/*"
}
