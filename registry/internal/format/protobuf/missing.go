package protobuf

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile/ast"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf/builtin"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// withoutMissingImports blanks out the imports that mean no file, and the custom options that
// they may define. Options have no bearing on data, and everything else keeps its place.
func withoutMissingImports(unit format.Unit) (rest format.Unit, erasedOptions string) {
	var erased strings.Builder
	unit.Files = slices.Clone(unit.Files)
	for i, linked := range unit.Files {
		e := eraser{file: parse(linked.File, new(findings)), content: slices.Clone(linked.Content), options: &erased}
		for _, node := range imports(e.file) {
			if isMissing(node, linked) {
				e.erase(node)
			}
		}
		visitor := &ast.SimpleVisitor{DoVisitOptionNode: e.option, DoVisitCompactOptionsNode: e.optionList}
		_ = ast.Walk(e.file, visitor, e.ancestors.AsWalkOptions()...) // Neither fails.
		unit.Files[i].Content = e.content
	}
	return unit, erased.String()
}

type eraser struct {
	file      *ast.FileNode
	content   []byte
	ancestors ast.AncestorTracker
	options   *strings.Builder
}

func (e *eraser) erase(node ast.Node) {
	info := e.file.NodeInfo(node)
	start := info.Start().Offset
	text.Blank(e.content[start : start+len(info.RawText())])
}

func isForeign(option *ast.OptionNode) bool {
	return slices.ContainsFunc(option.Name.Parts, func(part *ast.FieldReferenceNode) bool {
		return part.IsExtension() && !builtin.DefinesOption(string(part.Name.AsIdentifier()))
	})
}

func (e *eraser) option(node *ast.OptionNode) error {
	if !isForeign(node) {
		return nil
	}
	for _, around := range e.ancestors.Path() {
		if field, ok := around.(ast.FieldDeclNode); ok {
			e.options.WriteString(e.file.NodeInfo(field.FieldName()).RawText())
		}
	}
	e.options.WriteString(strings.Join(strings.Fields(e.file.NodeInfo(node).RawText()), ""))
	e.erase(node)
	return nil
}

// optionList erases the commas and brackets that the erased options leave over.
func (e *eraser) optionList(node *ast.CompactOptionsNode) error {
	keptAny := false
	for i, option := range node.Options {
		if i > 0 && (isForeign(option) || !keptAny) {
			e.erase(node.Commas[i-1])
		}
		keptAny = keptAny || !isForeign(option)
	}
	if !keptAny {
		e.erase(node)
	}
	return nil
}

// noteLeftOut reports an import that only another build has. Its rule is not that of a missing import, which may be tolerated.
func (c *compilation) noteLeftOut(file *ast.FileNode, node *ast.ImportNode) {
	name := node.Name.AsString()
	if !builtin.LeftOut(name) {
		return
	}
	at := file.NodeInfo(node.Name).Start()
	c.found.all = append(c.found.all, format.Finding{
		Rule: rules.Unreadable, LeftOut: true, File: at.Filename, Line: at.Line, Column: at.Col,
		Message: fmt.Sprintf("cannot import %q: the build tag noprotos leaves it out of this program", name),
		Fix:     "Build without the tag, or copy the file into the root with `schemahub vendor GIT_URL --path DIR`.",
	})
}
