package protobuf

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf/builtin"
)

// bufFile says which directories imports are relative to.
const bufFile = "buf.yaml"

// Resolve implements format.Format.
func (Format) Resolve(from string, reference format.Reference, index format.Index) format.Target {
	imported := reference.Text
	for _, root := range append(moduleRoots(from, index), ".", format.VendorDir) {
		exact := path.Join(root, imported)
		if path.Clean("/"+imported) == "/"+imported && exact != from && index.Has(exact) {
			return format.Target{Path: exact}
		}
	}
	if found, ok := format.Relative(from, imported, index); ok && found != from {
		return format.Target{Path: found}
	}
	if found, ok := format.NearestEnding(from, imported, index); ok {
		return format.Target{Path: found}
	}
	if builtin.Has(imported) {
		return format.Target{}
	}
	if guess := format.Guess(from, imported, imported, imported, index); guess.Path != from {
		return guess
	}
	return format.Target{}
}

// moduleRoots lists the directory of every buf module: the innermost that holds a file, and then the others, nearest first.
func moduleRoots(from string, index format.Index) (roots []string) {
	for _, configuration := range index.Named(bufFile) {
		for _, module := range index.FactsOf(configuration).Roots {
			if root := path.Join(path.Dir(configuration), module); root != ".." && !strings.HasPrefix(root, "../") {
				roots = append(roots, root)
			}
		}
	}
	directories := strings.Split(path.Dir(from), "/")
	// closeness is the leading directories in common, and more than any of those for a module that holds the file.
	closeness := func(root string) int {
		segments := strings.Split(root, "/")
		if root == "." {
			segments = nil
		}
		shared := format.SharedHead(segments, directories)
		if shared == len(segments) {
			return shared + len(directories) + 1
		}
		return shared
	}
	slices.SortFunc(roots, func(a, b string) int { return cmp.Or(closeness(b)-closeness(a), strings.Compare(a, b)) })
	return slices.Compact(roots)
}

// bufModules reads the modules' directories from a buf.yaml. One that names none, or cannot be read, is itself a module.
func bufModules(content []byte) []string {
	var configuration struct {
		// Modules is version 2's list, and Build.Roots that of v1beta1.
		Modules []struct{ Path string }
		Build   struct{ Roots []string }
	}
	if yaml.Unmarshal(content, &configuration) != nil {
		return []string{"."}
	}
	roots := configuration.Build.Roots
	for _, module := range configuration.Modules {
		roots = append(roots, module.Path)
	}
	if len(roots) == 0 {
		return []string{"."}
	}
	return roots
}
