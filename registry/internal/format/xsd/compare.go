package xsd

import (
	"cmp"
	"encoding/xml"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// comparison proves what it can from the model. For each difference that is
// left it makes up documents, and libxml2 says whether one shows a break.
type comparison struct {
	format.Comparison
	writer, reader *Schema
	sampler        sampler
	budget         int64
	seen           map[[2]*node]bool
	changes        []format.Change
}

// site is an element's two declarations, with the way to a whole document around it.
type site struct {
	writer, reader *node
	path           string
	enclose        func(*instance) *instance
}

// Compare implements format.Comparable.
func (s *Schema) Compare(c format.Comparison) ([]format.Change, error) {
	x := &comparison{Comparison: c, writer: c.Writer.(*Schema), reader: s, budget: c.Limits.Steps, seen: map[[2]*node]bool{}}
	x.sampler = sampler{x.writer, alphabet{}, &x.budget}
	roots := x.writer.elements()
	writer, writerErr := x.writer.Select(c.WriterFragment)
	reader, readerErr := s.Select(c.ReaderFragment)
	if uncheckable, ok := errors.AsType[*format.UncheckableError](cmp.Or(writerErr, readerErr)); ok {
		return []format.Change{{Weight: format.Unknown, Rule: "undecided", Message: uncheckable.Reason}}, nil
	} else if err := cmp.Or(writerErr, readerErr); err != nil {
		return nil, err
	}
	if only := writer.(*Validator).root; only.Local != "" {
		roots = []xml.Name{only}
	}
	for _, name := range roots {
		at := site{x.writer.globals[global{"element", name}], s.globals[global{"element", name}], "/" + name.Local, func(e *instance) *instance { return e }}
		if only := reader.(*Validator).root; at.reader == nil || only.Local != "" && only != name {
			at.reader = s.files[0].root
			x.report(at, x.Worded("element-removed", "element-added"), "the reader has no global element "+expanded(name), func(*instance) {})
		} else {
			x.elements(at)
		}
	}
	x.beyondTheModel()
	return x.changes, nil
}

// beyondTheModel covers what acts at a distance, where an unchanged declaration can still mean something else.
func (x *comparison) beyondTheModel() {
	outlying := func(s *Schema) (prints []string) {
		for _, f := range s.files {
			for _, n := range f.root.children {
				if n.is("redefine") || n.get("substitutionGroup") != "" {
					prints = append(prints, s.fingerprint(n))
				}
			}
			if blocked := f.root.get("blockDefault"); blocked != "" {
				prints = append(prints, blocked)
			}
		}
		slices.Sort(prints)
		return prints
	}
	if !slices.Equal(outlying(x.writer), outlying(x.reader)) {
		x.changes = append(x.changes, format.Change{Weight: format.Unknown, Rule: "undecided", Message: "changes to substitution groups, redefine and blockDefault cannot be compared"})
	}
}

// report adds a break if one of the edits to a sample gives a counterexample, and else an unknown.
func (x *comparison) report(at site, rule, message string, edits ...func(*instance)) {
	inNew := at.reader
	if x.Forward {
		inNew = at.writer
	}
	change := format.Change{Weight: format.Unknown, Rule: "undecided", Location: at.path, Message: message + "; this could be neither proved safe nor shown to break",
		Place: format.Place{File: inNew.file.path, Line: inNew.line, Column: inNew.column}}
	for _, edit := range edits {
		if x.budget < 0 {
			change.Message = message + "; the comparison takes too many steps; raise --max-steps"
			break
		}
		var document strings.Builder
		made := x.sampler.element(at.writer, 0)
		edit(made)
		at.enclose(made).write(&document, "")
		if x.faults(x.writer, x.WriterFragment, document.String()) == 0 && x.faults(x.reader, x.ReaderFragment, document.String()) > 0 {
			change.Weight, change.Rule, change.Message, change.Example = format.Breaking, rule, message, tape.AppendString(nil, document.String())
			break
		}
	}
	x.changes = append(x.changes, change)
}

// faults is -1 if there is no verdict.
func (x *comparison) faults(s *Schema, fragment, document string) int {
	x.budget -= int64(1000 + len(document))
	validator, _ := s.Select(fragment) // Compare has selected it before.
	result, err := validator.Validate(format.Document{Content: []byte(document)}, x.Limits)
	if err != nil {
		return -1
	}
	return len(result.Faults)
}

func (x *comparison) elements(at site) {
	if x.seen[[2]*node{at.writer, at.reader}] {
		return
	}
	x.seen[[2]*node{at.writer, at.reader}] = true
	was, now := x.writer.fingerprint(at.writer), x.reader.fingerprint(at.reader)
	if x.budget -= int64(len(was) + len(now)); was == now {
		return
	}
	writer, reader := x.writer.contentOf(x.writer.typeOf(at.writer, "type"), 0), x.reader.contentOf(x.reader.typeOf(at.reader, "type"), 0)
	if isOn(at.writer, "nillable") && !isOn(at.reader, "nillable") {
		x.report(at, "nillable-changed", at.path+" may be nil, but not for the reader", func(e *instance) {
			e.text, e.children = "", nil
			e.attributes = append(e.attributes, xml.Attr{Name: xml.Name{Space: "http://www.w3.org/2001/XMLSchema-instance", Local: "nil"}, Value: "true"})
		})
	}
	if x.budget < 0 || writer.unread != nil || reader.unread != nil || writer.anything && !reader.anything || at.reader.child("key", "keyref", "unique") != nil ||
		isOn(at.reader, "abstract") || at.reader.get("block") != at.writer.get("block") || at.writer.get("substitutionGroup") != "" {
		x.report(at, "type-changed", "the type of "+at.path+" has changed, in or around constructs that are not compared", func(*instance) {}, setText("a"))
		return
	}
	if reader.anything {
		return
	}
	x.attributes(at, writer, reader)
	x.text(at, writer, reader)
	x.children(at, writer, reader)
}

func setText(text string) func(*instance) { return func(e *instance) { e.text = text } }

func (x *comparison) text(at site, writer, reader content) {
	none := &simpleType{builtin: "string", facets: []facet{{name: "length", values: []string{"0"}}}}
	typeOf := func(c content) *simpleType {
		if c.mixed && c.text == nil {
			return &simpleType{builtin: "string"}
		}
		return cmp.Or(c.text, none)
	}
	if writer.text == nil && reader.text == nil && (reader.mixed || !writer.mixed) && (len(reader.particles) > 0 || len(writer.particles) == 0 || reader.mixed) {
		return
	}
	preset := func(n *node) string { return n.get("default") + n.get("fixed") }
	if x.values(at, typeOf(writer), typeOf(reader), at.writer.get("fixed"), at.reader.get("fixed"), setText) && preset(at.writer) != "" && preset(at.reader) == "" &&
		!none.within(typeOf(reader), &x.budget) {
		x.report(at, "default-removed", at.path+" may be left empty for its default, but not for the reader", setText(""))
	}
}

// values reports whether the reader provably allows every value.
func (x *comparison) values(at site, writer, reader *simpleType, writerFixed, readerFixed string, set func(string) func(*instance)) bool {
	sameUnread := writer.unread != nil && reader.unread != nil && x.writer.fingerprint(writer.unread) == x.reader.fingerprint(reader.unread)
	if sameUnread {
		writer, reader = &simpleType{builtin: "list", facets: writer.facets}, &simpleType{builtin: "list", facets: reader.facets}
	}
	if writer.within(reader, &x.budget) && (readerFixed == "" || readerFixed == writerFixed) {
		return true
	}
	var edits []func(*instance)
	for _, text := range append([]string{x.sampler.value(writer, writerFixed)}, writer.candidates(reader, &x.budget)...) {
		edits = append(edits, set(text))
	}
	rule, message := x.Worded("facet-tightened", "facet-loosened"), at.path+x.Worded(" allows fewer values now", " allows more values now")
	if writer.builtin != reader.builtin {
		rule, message = "type-changed", at.path+" is written as "+cmp.Or(writer.builtin, "a list or union")+", and read as "+cmp.Or(reader.builtin, "a list or union")
	} else if slices.ContainsFunc(reader.facets, func(f facet) bool { return f.name == "enumeration" }) {
		rule = x.Worded("enum-value-removed", "enum-value-added")
	}
	x.report(at, rule, message, edits...)
	return false
}

func (x *comparison) attributes(at site, writer, reader content) {
	find := func(c content, name xml.Name) (attributeUse, bool) {
		i := slices.IndexFunc(c.attributes, func(a attributeUse) bool { return a.name == name })
		return append([]attributeUse{{}}, c.attributes...)[i+1], i >= 0
	}
	setter := func(name xml.Name) func(string) func(*instance) {
		return func(value string) func(*instance) {
			return func(e *instance) {
				e.attributes = append(slices.DeleteFunc(e.attributes, func(a xml.Attr) bool { return a.Name == name }), xml.Attr{Name: name, Value: value})
			}
		}
	}
	own := at
	for _, now := range reader.attributes {
		own.path = at.path + "/@" + now.name.Local
		was, declared := find(writer, now.name)
		switch {
		case now.required() && (!declared || !was.required()):
			x.report(own, x.Worded("required-added", "required-removed"), own.path+x.Worded(" is now required", " is no longer required"), func(*instance) {})
		case !declared && writer.wildcard != nil:
			x.values(own, &simpleType{builtin: "string"}, x.reader.attributeType(now), "", now.fixed(), setter(now.name))
		}
		if declared {
			x.values(own, x.writer.attributeType(was), x.reader.attributeType(now), was.fixed(), now.fixed(), setter(now.name))
		}
	}
	for _, was := range writer.attributes {
		if _, declared := find(reader, was.name); !declared {
			own.path = at.path + "/@" + was.name.Local
			x.report(own, x.Worded("attribute-removed", "attribute-added"), own.path+x.Worded(" is no longer declared", " is not declared in the old version"),
				setter(was.name)(x.sampler.value(x.writer.attributeType(was), was.fixed())))
		}
	}
	if writer.wildcard != nil && (reader.wildcard == nil || x.writer.fingerprint(writer.wildcard) != x.reader.fingerprint(reader.wildcard)) {
		x.report(at, "wildcard-changed", at.path+" differs in which other attributes it allows", setter(xml.Name{Space: "urn:example:other", Local: "other"})("a"))
	}
}

func (x *comparison) children(at site, writer, reader content) {
	bothAll := x.writer.isAll(writer) && x.reader.isAll(reader)
	was, now := x.writer.modelOf(writer, x.sampler.letters, bothAll), x.reader.modelOf(reader, x.sampler.letters, bothAll)
	with := func(sequence []rune) func(*instance) {
		return func(e *instance) { e.children = x.sampler.sequence(was, sequence, 1) }
	}
	letters, excused := slices.Sorted(maps.Keys(was.children)), ""
	for _, letter := range letters {
		sequence, possible, never := was.shortest(string(letter), nil, &x.budget)
		child := site{writer: was.children[letter], reader: now.children[letter], path: at.path + "/" + cmp.Or(was.children[letter].get("name"), "*")}
		child.enclose = func(e *instance) *instance {
			parent := x.sampler.element(at.writer, 0)
			if with(sequence)(parent); possible {
				parent.children[slices.Index(sequence, letter)] = e
			}
			return at.enclose(parent)
		}
		switch {
		case never:
		case child.reader == nil:
			child.reader, excused = at.reader, excused+string(letter)
			x.report(child, x.Worded("element-removed", "element-added"), child.path+x.Worded(" is no longer allowed", " is not allowed in the old version"), func(*instance) {})
		case child.writer.is("element"):
			x.elements(child)
		}
	}
	sequence, _, empty := was.shortest("^[^"+excused+"]*$", now.automaton, &x.budget)
	if !empty || now.automaton == nil {
		var names []string
		for _, letter := range sequence[:min(len(sequence), 20)] {
			names = append(names, cmp.Or(was.children[letter].get("name"), "*"))
		}
		x.report(at, "content-changed", at.path+x.Worded(" no longer allows", " did not allow")+" the children ("+strings.Join(names, ", ")+")", with(sequence))
	}
}
