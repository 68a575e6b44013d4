package xsd

import (
	"cmp"
	"encoding/xml"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

func (x *comparison) attributes(at site, writer, reader content) {
	var names []xml.Name
	for _, declared := range [][]attributeUse{reader.attributes, writer.attributes} {
		for _, a := range declared {
			names = append(names, a.name)
		}
	}
	if writer.wildcard != nil {
		names = append(names, x.sampler.vocabulary.attributes...)
	}
	for _, name := range appendNew(nil, names) {
		x.attribute(at, name, writer, reader)
	}
}

// useOf returns what a type holds an attribute to, which is zero if it does not allow it. declared is false for what a wildcard allows.
func (s *Schema) useOf(c content, name xml.Name) (use attributeUse, declared bool) {
	if i := slices.IndexFunc(c.attributes, func(a attributeUse) bool { return a.name == name }); i >= 0 {
		return c.attributes[i], true
	}
	if governor := s.governor(c.wildcard, name); governor != nil {
		return attributeUse{name: name, use: governor, declaration: governor}, false
	}
	return attributeUse{}, false
}

func (x *comparison) attribute(element site, name xml.Name, writer, reader content) {
	was, wasDeclared := x.writer.useOf(writer, name)
	now, nowDeclared := x.reader.useOf(reader, name)
	at := element
	at.path += "/@" + name.Local
	holder := x.newOf(x.writer.typeOf(at.writer, "type").definition, x.reader.typeOf(at.reader, "type").definition)
	at.edit = edit{tag: cmp.Or(x.newOf(was.use, now.use), holder), name: "@" + name.Local}
	if now.required() && !was.required() {
		x.report(at, x.Rule(rules.Required), at.path+x.Worded(" is now required", " is no longer required"), unchanged)
	}
	x.defaultIdentity(at, name, was.preset(), now.preset())
	set := func(value string) variation { return func(e *instance) { e.setAttribute(name, value) } }
	switch {
	case was.use == nil || now.use == uncheckedAttribute():
	case now.use == nil && wasDeclared:
		x.report(at, x.Rule(rules.Attribute), at.path+x.Worded(" is no longer declared", " is not declared in the old version"), set(x.sampler.attributeValue(was)))
	case now.use == nil:
		at.edit = edit{tag: holder, name: "wildcard"}
		if reader.wildcard != nil {
			at.edit.tag = x.newOf(writer.wildcard.tag, reader.wildcard.tag)
		}
		x.report(at, rules.WildcardChanged, element.path+" differs in which other attributes it allows", set(x.sampler.attributeValue(was)))
	default:
		values := valueSets{writer: x.writer.attributeType(was), reader: x.reader.attributeType(now), set: set}
		values.writerFixed = optional(was.fixed())
		values.readerFixed = optional(now.fixed())
		onlyByWildcard := was.use == uncheckedAttribute() && !nowDeclared
		if x.allowsAll(values) || !onlyByWildcard || !x.assume(at, "attribute", name) {
			at.edit = cmp.Or(x.edited(site{writer: was.use, reader: now.use}, valuesAspect).edit, at.edit)
			x.values(at, name, values)
		}
	}
}
