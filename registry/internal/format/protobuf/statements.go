package protobuf

import (
	"github.com/bufbuild/protocompile/ast"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Statements implements format.Stating, with the file's package.
func (Format) Statements(file format.File) ([]byte, []format.Statement) {
	parsed := parse(file, new(findings))
	if parsed == nil || packageOf(parsed) == "" {
		return file.Content, nil
	}
	return file.Content, []format.Statement{{Key: "package", Text: packageOf(parsed), Offset: format.Everywhere}}
}

func packageOf(file *ast.FileNode) (name string) {
	for _, declaration := range file.Decls {
		if node, ok := declaration.(*ast.PackageNode); ok {
			name = string(node.Name.AsIdentifier())
		}
	}
	return name
}
