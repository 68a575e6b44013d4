package xsd

import (
	"cmp"
	"encoding/xml"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// contents compares what two types allow in an element.
func (x *comparison) contents(at site) {
	was := x.writer.typeOf(at.writer, "type")
	now := x.reader.typeOf(at.reader, "type")
	writer := x.writer.contentOf(was, 0)
	reader := x.reader.contentOf(now, 0)
	switch {
	case was.abstract():
		// No document has this type itself.
	case x.budget < 0 || now.abstract() || writer.unread != nil || reader.unread != nil || (writer.anything && !reader.anything):
		x.reportUnread(at)
	case !reader.anything:
		x.attributes(at, writer, reader)
		x.text(at, writer, reader)
		x.children(at, writer, reader)
	}
}

func preset(declaration *node) string { return declaration.get("default") + declaration.get("fixed") }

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
	if x.values(x.edited(at, valuesAspect), typeOf(writer), typeOf(reader), at.writer.get("fixed"), at.reader.get("fixed"), setText) && preset(at.writer) != "" && preset(at.reader) == "" &&
		!none.within(typeOf(reader), &x.budget) {
		x.report(at, rules.DefaultRemoved, at.path+" may be left empty for its default, but not for the reader", setText(""))
	}
}

// values reports whether the reader provably allows every value.
func (x *comparison) values(at site, writer, reader *simpleType, writerFixed, readerFixed string, set func(string) func(*instance)) bool {
	sameUnread := writer.unread != nil && reader.unread != nil && x.writer.fingerprint(writer.unread) == x.reader.fingerprint(reader.unread)
	if sameUnread {
		writer = &simpleType{builtin: "list", facets: writer.facets}
		reader = &simpleType{builtin: "list", facets: reader.facets}
	}
	if writer.within(reader, &x.budget) && (readerFixed == "" || readerFixed == writerFixed) {
		return true
	}
	var edits []func(*instance)
	for _, text := range append([]string{x.sampler.value(writer, writerFixed)}, writer.candidates(reader, &x.budget)...) {
		edits = append(edits, set(text))
	}
	rule := x.Rule(rules.Facet)
	message := at.path + x.Worded(" allows fewer values now", " allows more values now")
	if writer.builtin != reader.builtin {
		rule = rules.TypeChanged
		message = at.path + " is written as " + cmp.Or(writer.builtin, "a list or union") + ", and read as " + cmp.Or(reader.builtin, "a list or union")
	} else if slices.ContainsFunc(reader.facets, func(f facet) bool { return f.name == "enumeration" }) {
		rule = x.Rule(rules.EnumValue)
	}
	x.report(at, rule, message, edits...)
	return false
}

func (x *comparison) attributes(at site, writer, reader content) {
	find := func(c content, name xml.Name) (attributeUse, bool) {
		if i := slices.IndexFunc(c.attributes, func(a attributeUse) bool { return a.name == name }); i >= 0 {
			return c.attributes[i], true
		}
		return attributeUse{}, false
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
		own.edit = x.attributeEdit(at, was, now)
		switch {
		case now.required() && (!declared || !was.required()):
			x.report(own, x.Rule(rules.Required), own.path+x.Worded(" is now required", " is no longer required"), func(*instance) {})
		case !declared && writer.wildcard != nil:
			x.values(own, &simpleType{builtin: "string"}, x.reader.attributeType(now), "", now.fixed(), setter(now.name))
		}
		if declared {
			own.edit = cmp.Or(x.edited(site{writer: was.use, reader: now.use}, valuesAspect).edit, own.edit)
			x.values(own, x.writer.attributeType(was), x.reader.attributeType(now), was.fixed(), now.fixed(), setter(now.name))
		}
	}
	for _, was := range writer.attributes {
		if _, declared := find(reader, was.name); !declared {
			own.path = at.path + "/@" + was.name.Local
			own.edit = x.attributeEdit(at, was, attributeUse{})
			x.report(own, x.Rule(rules.Attribute), own.path+x.Worded(" is no longer declared", " is not declared in the old version"),
				setter(was.name)(x.sampler.value(x.writer.attributeType(was), was.fixed())))
		}
	}
	if writer.wildcard != nil && (reader.wildcard == nil || x.writer.fingerprint(writer.wildcard) != x.reader.fingerprint(reader.wildcard)) {
		x.report(at, rules.WildcardChanged, at.path+" differs in which other attributes it allows", setter(xml.Name{Space: "urn:example:other", Local: "other"})("a"))
	}
}

// attributeEdit is at the attribute's use in the new version, or else at the type that lacks it. One side's use may be empty.
func (x *comparison) attributeEdit(at site, writer, reader attributeUse) edit {
	holder := x.newOf(x.writer.typeOf(at.writer, "type").definition, x.reader.typeOf(at.reader, "type").definition)
	return edit{tag: cmp.Or(x.newOf(writer.use, reader.use), holder), name: "@" + cmp.Or(writer.name.Local, reader.name.Local)}
}

func (x *comparison) children(at site, writer, reader content) {
	bothAll := x.writer.isAll(writer) && x.reader.isAll(reader)
	was := x.writer.modelOf(writer, x.sampler.letters, bothAll)
	now := x.reader.modelOf(reader, x.sampler.letters, bothAll)
	with := func(sequence []rune) func(*instance) {
		return func(e *instance) { e.children = x.sampler.sequence(was, sequence, 1) }
	}
	letters := slices.Sorted(maps.Keys(was.children))
	excused := ""
	for _, letter := range letters {
		sequence, possible, never := was.shortest(string(letter), nil, &x.budget)
		child := site{writer: was.children[letter], reader: now.children[letter], path: at.path + "/" + cmp.Or(was.children[letter].get("name"), "*")}
		child.enclose = func(e *instance) *instance {
			parent := x.sampler.element(at.writer, 0)
			with(sequence)(parent)
			if possible {
				parent.children[slices.Index(sequence, letter)] = e
			}
			return at.enclose(parent)
		}
		switch {
		case never:
		case child.reader == nil:
			child.reader = at.reader
			excused += string(letter)
			child.edit = edit{tag: x.edited(at, childrenAspect).edit.tag, name: "element " + child.writer.get("name")}
			if x.Forward {
				child.edit.tag = nil
			}
			x.report(child, x.Rule(rules.Element), child.path+x.Worded(" is no longer allowed", " is not allowed in the old version"), func(*instance) {})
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
		x.report(x.edited(at, childrenAspect), rules.ContentChanged, at.path+x.Worded(" no longer allows", " did not allow")+" the children ("+strings.Join(names, ", ")+")", with(sequence))
	}
}
