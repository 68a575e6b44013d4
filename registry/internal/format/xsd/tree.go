package xsd

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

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
	parent     *node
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
	// links gives the place, among the schema's files, of each that this one refers to.
	links map[format.Reference]int
	// firstEntity is the offset at which an entity is first used, or 0.
	firstEntity int
	// needsEntities is false if they are only mentioned, as in a processing instruction.
	needsEntities bool
}

func (n *node) is(kinds ...string) bool {
	return n.name.Space == schemaNamespace && slices.Contains(kinds, n.name.Local)
}

func (n *node) lookup(name string) (string, bool) {
	return text.XMLAttribute(n.attributes, xml.Name{Local: name})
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

// isInside reports whether the node is another, or is below it.
func (n *node) isInside(other *node) bool {
	for n != nil && n != other {
		n = n.parent
	}
	return n != nil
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

// walk is the same over every file.
func (s *Schema) walk(visit func(*node)) {
	for _, f := range s.files {
		f.root.walk(visit)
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

func parse(source format.File) (*file, error) {
	f := &file{path: source.Path}
	content, err := text.DecodeXML(source.Content)
	if err != nil {
		return nil, err
	}
	written := content
	if content, f.firstEntity, err = expandEntities(written); err != nil {
		return nil, err
	}
	f.needsEntities = f.firstEntity > 0 && xml.Unmarshal(written, new(struct{})) != nil
	f.content = content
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
			return nil, text.MalformedXML(content, decoder, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > deepestSchema {
				return nil, &exceeded.Error{Value: deepestSchema, What: "the file nests too deeply"}
			}
			n := &node{
				name: token.Name, attributes: token.Attr, parent: parent, file: f, prefixes: scope(parent.prefixes, token.Attr),
				start: start, end: int(decoder.InputOffset()),
			}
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
			// Standards often start with a DOCTYPE that nothing uses. A use of an entity that was not expanded fails above.
			if len(top.children) > 0 || (len(f.content) > 0 && &f.content[0] != &content[0]) {
				return nil, text.ErrorAt(content, start, "malformed XML: a misplaced declaration", "Remove it.")
			}
			f.content = bytes.Clone(content)
			text.Blank(f.content[start:decoder.InputOffset()])
		}
	}
	if len(top.children) != 1 || !top.children[0].is("schema") {
		return nil, text.ErrorAt(content, 0, "the file is not one <schema> in the namespace "+schemaNamespace,
			`Start it with <xs:schema xmlns:xs="`+schemaNamespace+`">.`)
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
