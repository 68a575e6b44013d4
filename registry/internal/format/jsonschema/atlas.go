package jsonschema

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
)

// atlas says where each subschema of a plan is. It lacks those that are too deep.
type atlas map[*plan.Node]whereabouts

type whereabouts struct {
	// location is the shortest keyword location.
	location string
	// paths holds some of the places in a document that the subschema describes, with * for any item or name.
	paths []string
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
			to, known := a[edge.Node]
			if !known {
				to.location = location + edge.Pointer()
			}
			if len(to.paths) == mostPaths {
				continue
			}
			if path := from.path + stepAlong(edge); !slices.Contains(to.paths, path) {
				to.paths = append(to.paths, path)
				a[edge.Node] = to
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
	case appliesInPlace(edge):
		return ""
	}
	return "/*"
}
