package xsd

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

const (
	schemaNamespace = "http://www.w3.org/2001/XMLSchema"
	xmlNamespace    = "http://www.w3.org/XML/1998/namespace"
	// deepestSchema is libxml2's own limit.
	deepestSchema = 256
)

// node is an element of a schema document.
type node struct {
	name       xml.Name
	attributes []xml.Attr
	children   []*node
	text       string
	file       *file
	// prefixes maps each prefix in scope to its namespace.
	prefixes map[string]string
	// start and end are the offsets of the start tag.
	start, end   int
	line, column int
	// These are set in the stand-in for an element whose type a document names.
	declared     *node
	instanceType xml.Name
}

// file is a parsed schema document.
type file struct {
	path string
	// content is UTF-8, with no DOCTYPE or declared encoding.
	content []byte
	root    *node
	// namespace is the target namespace, which an include may have lent it.
	namespace string
}

func (n *node) is(kinds ...string) bool {
	return n.name.Space == schemaNamespace && slices.Contains(kinds, n.name.Local)
}

func (n *node) lookup(name string) (string, bool) {
	for _, attribute := range n.attributes {
		if attribute.Name == (xml.Name{Local: name}) {
			return attribute.Value, true
		}
	}
	return "", false
}

func (n *node) get(name string) string {
	value, _ := n.lookup(name)
	return strings.TrimSpace(value)
}

func (n *node) child(kinds ...string) *node {
	for _, child := range n.children {
		if child.is(kinds...) {
			return child
		}
	}
	return nil
}

// walk visits a node and all below it, except annotations.
func (n *node) walk(visit func(*node)) {
	if n.is("annotation") {
		return
	}
	visit(n)
	for _, child := range n.children {
		child.walk(visit)
	}
}

// qualified resolves a name like xs:string.
func (n *node) qualified(written string) xml.Name {
	prefix, local, prefixed := strings.Cut(written, ":")
	if !prefixed {
		prefix = ""
		local = written
	}
	space := n.prefixes[prefix]
	if space == "" && !prefixed && n.file.root.get("targetNamespace") == "" {
		space = n.file.namespace
	}
	return xml.Name{Space: space, Local: local}
}

func (n *node) documentation() string {
	if annotation := n.child("annotation"); annotation != nil {
		if documentation := annotation.child("documentation"); documentation != nil {
			return strings.Join(strings.Fields(documentation.text), " ")
		}
	}
	return ""
}

func (n *node) finding(rule *rules.Rule, message, fix string) format.Finding {
	return format.Finding{Rule: rule, File: n.file.path, Line: n.line, Column: n.column, Message: message, Fix: fix}
}

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*?(\sencoding\s*=\s*["']([\w.:-]+)["'])`)

// asUTF8 decodes what the XML declaration says, and blanks that out, keeping every line in place.
func asUTF8(content []byte) ([]byte, error) {
	if span := declaredEncoding.FindSubmatchIndex(content); span != nil {
		name := string(content[span[4]:span[5]])
		content = blanked(content, span[2], span[3])
		if !strings.HasPrefix(strings.ToUpper(name), "UTF") {
			encoding, err := htmlindex.Get(name)
			if err != nil {
				return nil, text.ErrorAt(content, span[4], "the encoding "+name+" is not known", "Save the file as UTF-8.")
			}
			if content, err = encoding.NewDecoder().Bytes(content); err != nil {
				return nil, text.ErrorAt(content, span[4], "the file is not in its declared encoding, "+name, "Save the file as UTF-8.")
			}
		}
	}
	if !utf8.Valid(content) {
		return nil, text.CheckUTF8(content)
	}
	return content, nil
}

func blanked(content []byte, from, to int) []byte {
	content = bytes.Clone(content)
	for i := from; i < to; i++ {
		if content[i] != '\n' {
			content[i] = ' '
		}
	}
	return content
}

func syntaxError(content []byte, decoder *xml.Decoder, err error) *text.Error {
	message := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	return text.ErrorAt(content, int(decoder.InputOffset()), "malformed XML: "+message, "")
}

func parse(source format.File) (*file, error) {
	content, err := asUTF8(source.Content)
	if err != nil {
		return nil, err
	}
	f := &file{path: source.Path, content: content}
	decoder := xml.NewDecoder(bytes.NewReader(content))
	cursor := text.Cursor{Content: content}
	top := &node{prefixes: map[string]string{"xml": xmlNamespace}}
	open := []*node{top}
	for {
		start := int(decoder.InputOffset())
		parent := open[len(open)-1]
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(content, decoder, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > deepestSchema {
				return nil, &exceeded.Error{Value: deepestSchema, What: "the file nests too deeply"}
			}
			n := &node{name: token.Name, attributes: token.Attr, file: f, prefixes: scope(parent.prefixes, token.Attr), start: start, end: int(decoder.InputOffset())}
			n.line, n.column = cursor.Position(start)
			parent.children = append(parent.children, n)
			open = append(open, n)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if parent.is("documentation") && len(parent.text) < 1<<14 {
				parent.text += string(token)
			}
		case xml.Directive:
			// Standards often start with a DOCTYPE that nothing uses. A use of its entities fails above.
			if len(top.children) > 0 || (len(f.content) > 0 && &f.content[0] != &content[0]) {
				return nil, text.ErrorAt(content, start, "malformed XML: a misplaced declaration", "Remove it.")
			}
			f.content = blanked(content, start, int(decoder.InputOffset()))
		}
	}
	if len(top.children) != 1 || !top.children[0].is("schema") {
		return nil, text.ErrorAt(content, 0, "the file is not one <schema> in the namespace "+schemaNamespace, `Start it with <xs:schema xmlns:xs="`+schemaNamespace+`">.`)
	}
	f.root = top.children[0]
	f.namespace = f.root.get("targetNamespace")
	return f, nil
}

func scope(outer map[string]string, attributes []xml.Attr) map[string]string {
	prefixes := outer
	own := false
	for _, attribute := range attributes {
		prefix := attribute.Name.Local
		if attribute.Name == (xml.Name{Local: "xmlns"}) {
			prefix = ""
		} else if attribute.Name.Space != "xmlns" {
			continue
		}
		if !own {
			prefixes = maps.Clone(outer)
			own = true
		}
		prefixes[prefix] = attribute.Value
	}
	return prefixes
}
