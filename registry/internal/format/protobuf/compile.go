package protobuf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/ast"
	"github.com/bufbuild/protocompile/reporter"
	"google.golang.org/protobuf/reflect/protodesc"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf/builtin"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Compile implements format.Format.
func (Format) Compile(unit format.Unit) (format.Schema, []format.Finding) {
	// The compiler counts a tab as up to eight columns, and everything else here as one.
	source := unit.Files[0].Content
	unit.Files = slices.Clone(unit.Files)
	for i := range unit.Files {
		unit.Files[i].Content = withoutTabs(unit.Files[i].Content)
	}
	schema, found := compile(unit)
	if schema != nil {
		schema.source = source
		return schema, found
	}
	onlyLacksImports := len(found) > 0 && !slices.ContainsFunc(found, func(f format.Finding) bool { return f.Rule != rules.UnresolvedReference })
	if !onlyLacksImports {
		return nil, found
	}
	unit, erased := withoutMissingImports(unit)
	schema, _ = compile(unit)
	if schema == nil {
		return nil, found
	}
	schema.erasedOptions = erased
	for i := range found {
		found[i].Rule = rules.ImportMissing
		found[i].Message = fmt.Sprintf("cannot import %q; no type of it is used, so only custom options go unchecked", found[i].Wanted)
	}
	return schema, found
}

// compilation is the parsed files of a unit.
type compilation struct {
	unit    format.Unit
	sources map[string]*ast.FileNode
	// copies gives the path of the root's own copy of a built-in file.
	copies map[string]string
	found  findings
	// builtIn names the imports that mean no file.
	builtIn []format.Finding
}

func compile(unit format.Unit) (*Schema, []format.Finding) {
	c := &compilation{unit: unit, sources: map[string]*ast.FileNode{}, copies: map[string]string{}}
	found := &c.found
	var writtenImports []string
	for i, linked := range unit.Files {
		before := len(found.all)
		parsed := parse(linked.File, found)
		if err := text.CheckUTF8(linked.Content); err != nil && len(found.all) > before {
			found.all = append(found.all[:before], format.SyntaxFinding(linked.Path, err))
		}
		if parsed != nil && i == 0 {
			for _, node := range nodesOf[*ast.ImportNode](parsed.Decls) {
				writtenImports = append(writtenImports, node.Name.AsString())
			}
		}
		if parsed != nil {
			c.sources[linked.Path] = parsed
			c.renameImports(parsed, linked)
		}
	}
	if len(found.all) > 0 {
		return nil, found.all
	}
	found.rule = rules.InvalidSchema
	compiler := protocompile.Compiler{
		Resolver:       protocompile.WithStandardImports(protocompile.ResolverFunc(c.find)),
		MaxParallelism: 1, Reporter: found.reporter(), SourceInfoMode: protocompile.SourceInfoStandard,
	}
	files, err := compiler.Compile(context.Background(), unit.Files[0].Path)
	if err == nil {
		return &Schema{file: files[0], types: newTypes(files[0]), source: unit.Files[0].Content, writtenImports: writtenImports}, c.builtIn
	}
	if !errors.Is(err, reporter.ErrInvalidSource) || len(found.all) == 0 {
		found.add(ast.SourcePos{Filename: unit.Files[0].Path}, found.rule, err.Error(), "")
	}
	slices.SortStableFunc(found.all, func(a, b format.Finding) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) })
	return nil, found.all
}

func (c *compilation) find(name string) (protocompile.SearchResult, error) {
	if source := c.sources[name]; source != nil {
		return protocompile.SearchResult{AST: source}, nil
	}
	if !builtin.Has(name) {
		return protocompile.SearchResult{}, os.ErrNotExist
	}
	source, descriptor, err := builtin.Find(name)
	if descriptor == nil {
		return protocompile.SearchResult{Source: strings.NewReader(source)}, err
	}
	// It is linked anew, so that it uses the same copy of each import as the unit's files do.
	file := protodesc.ToFileDescriptorProto(descriptor)
	for i, imported := range file.Dependency {
		file.Dependency[i] = cmp.Or(c.copies[imported], imported)
	}
	return protocompile.SearchResult{Proto: file}, nil
}

// isMissing reports whether an import is neither in the root nor built in.
func isMissing(node *ast.ImportNode, linked format.Linked) bool {
	name := node.Name.AsString()
	_, isLinked := linked.Links[format.Reference{Text: name}]
	return !isLinked && !builtin.Has(name)
}

// renameImports makes each import the path that the catalogue chose, so that
// one file is one import however it is spelt.
func (c *compilation) renameImports(parsed *ast.FileNode, linked format.Linked) {
	for _, node := range imports(parsed) {
		written := node.Name.AsString()
		if isMissing(node, linked) && len(c.found.all) < mostFindings {
			at := parsed.NodeInfo(node.Name).Start()
			c.found.all = append(c.found.all, format.Finding{
				Rule: rules.UnresolvedReference, File: at.Filename, Line: at.Line, Column: at.Col, Wanted: written,
				Message: fmt.Sprintf("cannot import %q: no file that is read has a path that ends in it", written),
				Fix:     "Correct the path, or copy the file from its repository with `schemahub vendor GIT_URL --path DIR`.",
			})
		}
		target, isLinked := linked.Links[format.Reference{Text: written}]
		if !isLinked {
			c.noteLeftOut(parsed, node)
			c.builtIn = append(c.builtIn, format.Finding{Rule: rules.BuiltInImport, File: linked.Path, Message: fmt.Sprintf("cannot import %q", written)})
			continue
		}
		path := c.unit.Files[target].Path
		c.copies[written] = path
		switch name := node.Name.(type) {
		case *ast.StringLiteralNode:
			name.Val = path
		case *ast.CompoundStringLiteralNode:
			name.Val = path
		}
	}
}
