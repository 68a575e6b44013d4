package xsd

import (
	"regexp"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
)

var fixedOrValue = regexp.MustCompile(`\s(?:fixed|value)\s*=\s*["']([^"']*)`)

// Statements implements format.Stating, with the target namespace, fixed values, and enumerations of one value.
func (Format) Statements(source format.File) ([]byte, []format.Statement) {
	f, err := parse(source)
	if err != nil {
		return source.Content, nil
	}
	var statements []format.Statement
	if f.namespace != "" {
		statements = append(statements, format.Statement{Key: "namespace", Text: f.namespace, Offset: format.Everywhere})
	}
	var visit func(n *node, key string)
	visit = func(n *node, key string) {
		if name := n.get("name") + n.get("ref"); name != "" {
			key = name
		}
		if n.is("element", "attribute") || n.isOnlyEnumeration() {
			if at := fixedOrValue.FindSubmatchIndex(f.content[n.start:n.end]); at != nil {
				start := n.start + at[2]
				statements = append(statements, format.Statement{Key: key, Text: string(f.content[start : n.start+at[3]]), Offset: start})
			}
		}
		for _, child := range n.children {
			visit(child, key)
		}
	}
	visit(f.root, "")
	return f.content, statements
}

func (n *node) isOnlyEnumeration() bool {
	return n.is("enumeration") && !slices.ContainsFunc(n.parent.children, func(other *node) bool { return other != n && other.is("enumeration") })
}
