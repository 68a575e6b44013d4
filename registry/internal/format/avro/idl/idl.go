// Package idl turns Avro IDL, in the protocol syntax or the schema syntax, into Avro's JSON.
// It knows only syntax: names are resolved, and types checked, as for any other Avro schema.
package idl

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// These are fixed, since version numbers depend on what can be read.
const (
	deepest = 100
	// mostVariables bounds the fields of one declaration, each of which gets a copy of its type.
	mostVariables = 100
)

// File is a parsed file.
type File struct {
	// JSON is an object with "types", a list of the named ones. It may also have "namespace", "doc", and the main "schema".
	JSON     []byte
	Imports  []Import
	Messages []Message

	marks []mark
}

// Import names another file, of IDL or of JSON.
type Import struct {
	Path   string
	Offset int
}

// Message is an operation of a protocol.
type Message struct {
	Name string
	// Signature is its tokens, without comments and layout.
	Signature string
	Offset    int
}

// Parse reads a file in UTF-8. An error is a *text.Error.
func Parse(source []byte) (*File, error) {
	if err := text.CheckUTF8(source); err != nil {
		return nil, err
	}
	p := &parser{scanner: scanner{source: source}, file: &File{}, top: &value{}, types: listAt(0)}
	p.take()
	p.parseFile()
	if p.err != nil {
		return nil, p.err
	}
	p.top.set("types", p.types)
	p.file.write(p.top)
	return p.file, nil
}

type parser struct {
	scanner
	next token
	// taken holds the tokens of the current declaration.
	taken      []string
	depth      int
	file       *File
	top, types *value
}

func (t token) is(keyword string) bool {
	return t.text == keyword && (t.kind == word || t.kind == punctuation)
}

func (p *parser) take() token {
	t := p.next
	p.taken = append(p.taken, t.text)
	p.next = p.scan()
	if p.err != nil {
		return token{}
	}
	return t
}

func (p *parser) accept(keyword string) bool {
	if !p.next.is(keyword) {
		return false
	}
	p.take()
	return true
}

func (p *parser) unexpected(t token, wanted string) {
	p.fail(t.offset, "", fmt.Sprintf("expected %s, but found %s", wanted, t))
}

func (p *parser) expect(keyword string) {
	if !p.accept(keyword) {
		p.unexpected(p.next, fmt.Sprintf("%q", keyword))
	}
}

func (p *parser) expectKind(kind tokenKind, wanted string) token {
	if p.next.kind != kind {
		p.unexpected(p.next, wanted)
	}
	return p.take()
}

func (p *parser) name() token {
	if p.next.kind == quotedWord {
		return p.take()
	}
	return p.expectKind(word, "a name")
}

// separated reads items with commas between them, and then what closes the list.
func (p *parser) separated(closing string, item func()) {
	for more := !p.next.is(closing); more && p.err == nil; more = p.accept(",") {
		item()
	}
	p.expect(closing)
}

// untilBrace reads items up to a closing brace.
func (p *parser) untilBrace(item func()) {
	for p.err == nil && !p.next.is("}") && p.next.kind != endOfFile {
		item()
	}
	p.expect("}")
}

// descend counts a level of nesting, until the function that it returns is called.
func (p *parser) descend() (ascend func()) {
	p.depth++
	if p.depth > deepest {
		p.fail(p.next.offset, "", fmt.Sprintf("the file nests more than %d deep", deepest))
	}
	return func() { p.depth-- }
}

// prelude is what may stand before a declaration.
type prelude struct {
	doc         string
	annotations []member
}

func (p *parser) prelude() prelude {
	before := prelude{doc: p.next.doc}
	for p.accept("@") {
		name := p.name()
		p.expect("(")
		before.annotations = append(before.annotations, member{name: name.text, value: p.json()})
		p.expect(")")
	}
	return before
}

// annotate gives an object its documentation and annotations, which may not replace what the syntax says.
func (p *parser) annotate(object *value, before prelude) {
	object.setText("doc", before.doc)
	for _, annotation := range before.annotations {
		isStructural := strings.Contains(" type name fields symbols items values size default ", " "+annotation.name+" ")
		if isStructural && object.has(annotation.name) {
			p.fail(annotation.value.offset, "Remove the annotation.", fmt.Sprintf("@%s is reserved", annotation.name))
		}
		object.set(annotation.name, annotation.value)
	}
}

func (p *parser) parseFile() {
	before := p.prelude()
	if p.accept("protocol") {
		p.parseProtocol(before)
	} else {
		p.parseSchemaSyntax(before)
	}
	p.expectKind(endOfFile, "the end of the file")
}

func (p *parser) parseProtocol(before prelude) {
	p.top.setText("doc", before.doc)
	for _, annotation := range before.annotations {
		if annotation.name == "namespace" {
			p.top.set("namespace", annotation.value)
		}
	}
	name := p.name().text
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		p.top.setText("namespace", name[:dot])
	}
	p.expect("{")
	p.untilBrace(func() {
		p.taken = nil
		if before := p.prelude(); !p.declaration(before) {
			p.message()
		}
	})
}

// parseSchemaSyntax is given the prelude of the first declaration.
func (p *parser) parseSchemaSyntax(before prelude) {
	if len(before.annotations) == 0 && p.accept("namespace") {
		p.top.setText("namespace", p.name().text)
		p.expect(";")
		before = p.prelude()
	}
	if len(before.annotations) == 0 && p.accept("schema") {
		p.top.set("schema", p.fullType().json())
		p.expect(";")
		before = p.prelude()
	}
	for ; p.err == nil && (p.next.kind != endOfFile || len(before.annotations) > 0); before = p.prelude() {
		p.taken = nil
		if !p.declaration(before) {
			p.unexpected(p.next, "a record, an enum, a fixed type, an import or a protocol")
		}
	}
}

// declaration reads an import or a named type, if one is next.
func (p *parser) declaration(before prelude) bool {
	keyword := p.next
	var body func(object *value)
	switch {
	case len(before.annotations) == 0 && p.accept("import"):
		p.importStatement()
		return true
	case keyword.is("record"), keyword.is("error"):
		body = p.recordBody
	case keyword.is("enum"):
		body = p.enumBody
	case keyword.is("fixed"):
		body = p.fixedBody
	default:
		return false
	}
	p.take()
	object := &value{offset: keyword.offset}
	object.setText("type", keyword.text)
	object.setText("name", p.name().text)
	body(object)
	p.annotate(object, before)
	p.types.items = append(p.types.items, object)
	return true
}

func (p *parser) importStatement() {
	if !p.accept("idl") && !p.accept("schema") && !p.accept("protocol") {
		p.unexpected(p.next, "idl, schema or protocol")
	}
	location := p.expectKind(stringLiteral, "a path in quotes")
	p.expect(";")
	p.file.Imports = append(p.file.Imports, Import{Path: location.text, Offset: location.offset})
}

func (p *parser) recordBody(record *value) {
	fields := listAt(p.next.offset)
	p.expect("{")
	p.untilBrace(func() {
		doc := p.next.doc
		declared := p.fullType()
		first := p.variable(declared, doc)
		first.offset = declared.offset
		fields.items = append(fields.items, first)
		for count := 1; p.accept(","); count++ {
			if count == mostVariables {
				p.fail(p.next.offset, "Split the declaration.", fmt.Sprintf("one declaration has more than %d fields", mostVariables))
			}
			fields.items = append(fields.items, p.variable(declared, doc))
		}
		p.expect(";")
	})
	record.set("fields", fields)
}

// variable reads what follows the type of a field or a parameter.
func (p *parser) variable(declared typeUse, doc string) *value {
	before := p.prelude()
	before.doc = cmp.Or(before.doc, doc)
	name := p.name()
	field := &value{offset: name.offset}
	field.setText("name", name.text)
	field.set("type", declared.json())
	if p.accept("=") {
		fallback := p.json()
		if fallback.scalar != "null" {
			field.set("type", declared.withNullLast())
		}
		field.set("default", fallback)
	}
	p.annotate(field, before)
	return field
}

func (p *parser) enumBody(enum *value) {
	symbols := listAt(p.next.offset)
	p.expect("{")
	p.separated("}", func() {
		p.prelude()
		symbol := p.name()
		symbols.items = append(symbols.items, stringAt(symbol.offset, symbol.text))
	})
	enum.set("symbols", symbols)
	if p.accept("=") {
		enum.setText("default", p.name().text)
		p.expect(";")
	}
}

func (p *parser) fixedBody(fixed *value) {
	p.expect("(")
	fixed.set("size", p.number(p.expectKind(number, "a size")))
	p.expect(")")
	p.expect(";")
}

func (p *parser) message() {
	if !p.accept("void") {
		p.fullType()
	}
	name := p.name()
	p.expect("(")
	p.separated(")", func() { p.variable(p.fullType(), "") })
	if !p.accept("oneway") && p.accept("throws") {
		for more := true; more; more = p.accept(",") {
			p.name()
		}
	}
	p.expect(";")
	p.file.Messages = append(p.file.Messages, Message{Name: name.text, Signature: strings.Join(p.taken, " "), Offset: name.offset})
}
