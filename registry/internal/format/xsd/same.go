package xsd

import (
	"maps"
	"slices"
)

// saysTheSame reports whether two schemas are equal, tag for tag, apart from annotations, comments and layout.
func saysTheSame(a, b *Schema) bool {
	return slices.EqualFunc(a.files, b.files, func(x, y *file) bool {
		return x.namespace == y.namespace && maps.Equal(x.links, y.links) && sameTree(x.root, y.root)
	})
}

func sameTree(a, b *node) bool {
	// The attributes include those that declare prefixes.
	return a.name == b.name && slices.Equal(a.attributes, b.attributes) && slices.EqualFunc(withoutAnnotations(a.children), withoutAnnotations(b.children), sameTree)
}

func withoutAnnotations(tags []*node) []*node {
	isAnnotation := func(n *node) bool { return n.is("annotation") }
	if !slices.ContainsFunc(tags, isAnnotation) {
		return tags
	}
	return slices.DeleteFunc(slices.Clone(tags), isAnnotation)
}
