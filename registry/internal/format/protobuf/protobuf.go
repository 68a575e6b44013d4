// Package protobuf is the Protocol Buffers format: syntax 2 and 3, and edition 2023.
package protobuf

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/ast"
	"github.com/bufbuild/protocompile/parser"
	"github.com/bufbuild/protocompile/reporter"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// These are fixed, since version numbers depend on what can be read.
const (
	deepestSchema = 512
	mostFindings  = 100
)

// Format implements format.Format.
type Format struct{}

var description = format.Description{
	Family:        "Protobuf",
	Names:         []string{"Protobuf/2", "Protobuf/3", "Protobuf/2023"},
	Extensions:    []string{".proto"},
	Syntax:        "protobuf",
	DocumentTypes: []string{"application/json"},
	ConfluentType: "PROTOBUF",
	RecordType:    "application/protobuf",
}

// Description implements format.Format.
func (Format) Description() format.Description { return description }

var looseName = regexp.MustCompile(`(?i)^proto(?:buf)?/(?:proto|edition[-/ ]?)?(2|3|202\d)(?:\.0)?$`)

// Canonical implements format.Format.
func (Format) Canonical(name string) (string, bool) { return description.Canonical(looseName, name) }

// findings gathers what the compiler reports, and lets it go on.
type findings struct {
	rule *rules.Rule
	all  []format.Finding
}

func (f *findings) add(position ast.SourcePos, rule *rules.Rule, message, fix string) {
	if len(f.all) < mostFindings {
		f.all = append(f.all, format.Finding{Rule: rule, File: position.Filename, Line: position.Line, Column: position.Col, Message: message, Fix: fix})
	}
}

func (f *findings) reporter() reporter.Reporter {
	return reporter.NewReporter(func(err reporter.ErrorWithPos) error {
		f.add(err.GetPosition(), f.rule, err.Unwrap().Error(), "")
		if len(f.all) == mostFindings {
			return reporter.ErrInvalidSource
		}
		return nil
	}, nil)
}

// parse returns as much of a file as can be read, or nil.
func parse(file format.File, found *findings) (parsed *ast.FileNode) {
	defer func() {
		if cause := recover(); cause != nil {
			found.add(ast.SourcePos{Filename: file.Path}, rules.Syntax, fmt.Sprintf("the parser failed: %v", cause), "")
			parsed = nil
		}
	}()
	if nesting(file.Content) > deepestSchema {
		found.all = append(found.all, format.SyntaxFinding(file.Path, &exceeded.Error{Value: deepestSchema, What: "the file nests too deeply"}))
		return nil
	}
	found.rule = rules.Syntax
	parsed, _ = parser.Parse(file.Path, bytes.NewReader(file.Content), reporter.NewHandler(found.reporter())) // found has the errors.
	return parsed
}

var commentOrString = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`)

// nesting bounds the depth of brackets, which the compiler follows by recursion.
func nesting(content []byte) (deepest int) {
	if opened := bytes.Count(content, []byte("{")) + bytes.Count(content, []byte("[")) + bytes.Count(content, []byte("<")); opened <= deepestSchema {
		return opened
	}
	depth := 0
	for _, c := range commentOrString.ReplaceAll(content, nil) {
		switch c {
		case '{', '[', '<':
			depth++
			deepest = max(deepest, depth)
		case '}', ']', '>':
			depth = max(depth-1, 0)
		}
	}
	return deepest
}

// nodesOf picks the declarations of one kind.
func nodesOf[Kind, Declaration ast.Node](declarations []Declaration) (nodes []Kind) {
	for _, declaration := range declarations {
		if node, ok := ast.Node(declaration).(Kind); ok {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func imports(file *ast.FileNode) []*ast.ImportNode {
	return slices.DeleteFunc(nodesOf[*ast.ImportNode](file.Decls), func(node *ast.ImportNode) bool { return isStandard(node.Name.AsString()) })
}

var standardImports = protocompile.WithStandardImports(protocompile.ResolverFunc(func(string) (protocompile.SearchResult, error) {
	return protocompile.SearchResult{}, os.ErrNotExist
}))

func isStandard(name string) bool {
	_, err := standardImports.FindFileByPath(name)
	return err == nil
}

// Scan implements format.Format.
func (Format) Scan(file format.File) format.Facts {
	var found findings
	parsed := parse(file, &found)
	facts := format.Facts{Malformed: len(found.all) > 0, Format: cmp.Or(file.Declared, "Protobuf/2")}
	if path.Ext(file.Path) == path.Ext(bufFile) {
		facts.Roots = bufModules(file.Content)
	}
	if parsed == nil {
		return facts
	}
	switch {
	case file.Declared != "":
	case parsed.Edition != nil:
		facts.Format = "Protobuf/" + parsed.Edition.Edition.AsString()
	case parsed.Syntax != nil && parsed.Syntax.Syntax.AsString() == "proto3":
		facts.Format = "Protobuf/3"
	}
	for _, node := range imports(parsed) {
		if reference := (format.Reference{Text: node.Name.AsString()}); !slices.Contains(facts.References, reference) {
			facts.References = append(facts.References, reference)
		}
	}
	facts.Definitions, facts.Description = topLevelMessages(parsed)
	return facts
}

// topLevelMessages lists a file's messages, and returns the comment on the first.
func topLevelMessages(file *ast.FileNode) (messages []format.Definition, comment string) {
	prefix := ""
	if name := packageOf(file); name != "" {
		prefix = name + "."
	}
	for _, node := range nodesOf[*ast.MessageNode](file.Decls) {
		if len(messages) == 0 {
			comment = leadingComment(file.NodeInfo(node).LeadingComments())
		}
		messages = append(messages, format.Definition{Name: prefix + node.Name.Val, TopLevel: true})
	}
	return messages, comment
}

// leadingComment returns the block of comments just above a declaration.
func leadingComment(comments ast.Comments) string {
	var words []string
	for i := range comments.Len() {
		comment := comments.Index(i)
		if strings.Count(comment.LeadingWhitespace(), "\n") > 1 {
			words = nil
		}
		for line := range strings.Lines(comment.RawText()) {
			words = append(words, strings.Fields(strings.Trim(line, "/* \t\r\n"))...)
		}
	}
	return strings.Join(words, " ")
}

// Document implements format.Format.
func (Format) Document(file format.File) ([]byte, string) { return file.Content, "text/x-protobuf" }

var stringOrTab = regexp.MustCompile(commentOrString.String() + `|\t+`)

// withoutTabs puts a space for each tab that is not in a string, and so changes no meaning.
func withoutTabs(content []byte) []byte {
	if bytes.IndexByte(content, '\t') < 0 {
		return content
	}
	return stringOrTab.ReplaceAllFunc(content, func(part []byte) []byte {
		if part[0] == '"' || part[0] == '\'' {
			return part
		}
		return bytes.ReplaceAll(part, []byte("\t"), []byte(" "))
	})
}

// Statements implements format.Stating, with the file's package.
func (Format) Statements(file format.File) ([]byte, []format.Statement) {
	parsed := parse(file, new(findings))
	if parsed == nil || packageOf(parsed) == "" {
		return file.Content, nil
	}
	return file.Content, []format.Statement{{Key: "package", Text: packageOf(parsed), Offset: format.Everywhere}}
}

func packageOf(file *ast.FileNode) (name string) {
	for _, node := range nodesOf[*ast.PackageNode](file.Decls) {
		name = string(node.Name.AsIdentifier())
	}
	return name
}
