package xsd

import (
	"encoding/xml"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// element compares two declarations, and leaves those of their children for later.
func (x *comparison) element(at site) {
	switch {
	case at.reader == skippedElement():
		return
	case at.writer.isStandIn() && at.writer != at.reader:
		x.newlyChecked(at)
		return
	}
	_, writerFixed := at.writer.lookup("fixed")
	_, readerFixed := at.reader.lookup("fixed")
	if isOn(at.writer, "nillable") && (!isOn(at.reader, "nillable") || (readerFixed && !writerFixed)) {
		x.report(at, rules.NillableChanged, at.path+" may be nil, but not for the reader", asNil, asNotNil)
	}
	x.constraints(at)
	if !x.writer.typeOf(at.writer, "type").abstract() {
		x.contents(at)
	}
	if !at.writer.isStandIn() {
		x.instanceTypes(at)
	}
}

// contents compares what two types allow in an element.
func (x *comparison) contents(at site) {
	was := x.writer.typeOf(at.writer, "type")
	now := x.reader.typeOf(at.reader, "type")
	if now.abstract() {
		x.report(at, rules.TypeChanged, "the reader's type for "+at.path+" is abstract", unchanged)
		return
	}
	writer := x.writer.contentOf(was, 0)
	reader := x.reader.contentOf(now, 0)
	// The text also depends on the declaration, by its default and its fixed value.
	x.text(at, writer, reader)
	if key := [2]typeRef{was, now}; !x.seenTypes[key] {
		x.seenTypes[key] = true
		x.attributes(at, writer, reader)
		x.children(at, writer, reader)
	}
}

// instanceTypes compares an element under each type that a document may name for it.
func (x *comparison) instanceTypes(at site) {
	written := x.writer.instanceTypes(at.writer)
	if len(written) == 0 {
		return
	}
	allowed := x.reader.instanceTypes(at.reader)
	x.budget -= int64(len(written) * len(allowed))
	for _, name := range written {
		typed := at
		typed.writer = at.writer.typed(name)
		typed.reader = at.reader.typed(name)
		typed.path = at.path + "[" + name.Local + "]"
		now := x.reader.namedType(name)
		switch {
		case now.definition != nil && (slices.Contains(allowed, name) || at.reader.isStandIn() || now == x.reader.typeOf(at.reader, "type")):
			x.contents(typed)
		case now.definition != nil && slices.Contains(x.reader.hierarchy().derived[x.reader.typeOf(at.reader, "type")], name):
			x.report(typed, rules.TypeChanged, "for the reader, the type "+name.Local+" is abstract, or "+at.path+" blocks it", unchanged)
		default:
			x.report(typed, x.Rule(rules.DerivedType), at.path+x.Worded(" can no longer", " could not")+" have the type "+name.Local, unchanged)
		}
	}
}

// newlyChecked is for an element that the writer's wildcard lets through, and that the reader looks into.
func (x *comparison) newlyChecked(at site) {
	_, isFixed := at.reader.lookup("fixed")
	allowsAnything := x.reader.typeOf(at.reader, "type") == anyType && isOn(at.reader, "nillable") && !isFixed && len(constraintsOf(at.reader)) == 0
	if at.writer == laxElement() && allowsAnything {
		return
	}
	if at.writer == laxElement() && x.assume(at, "element", at.name) {
		return
	}
	unknownChild := func(e *instance) { e.children = []*instance{{name: xml.Name{Space: foreignNamespace, Local: "other"}}} }
	wrongType := func(e *instance) { e.named = xml.Name{Space: schemaNamespace, Local: "int"} }
	message := at.path + x.Worded(" was not checked, and now is", " is no longer checked, and old readers check it")
	x.report(at, rules.WildcardChanged, message, withText("x"), unchanged, unknownChild, asNil, wrongType)
}

// assume passes a global declaration that only the reader has, where a lax wildcard would apply it. It reports whether it did.
func (x *comparison) assume(at site, kind string, name xml.Name) bool {
	key := global{kind, name}
	declared := x.reader.globals[key]
	if x.Strict || declared == nil || x.writer.globals[key] != nil {
		return false
	}
	if x.Earlier != nil {
		for earlier := range x.Earlier {
			if earlier.(*Schema).globals[key] != nil {
				return false
			}
		}
	}
	at.edit = edit{tag: x.newOf(nil, declared), name: "assumed " + expanded(name)}
	change := x.changeAt(at)
	change.Weight = format.Assumed
	change.Rule = rules.NameAssumedUnused
	change.Property = name.Local
	change.Message = fmt.Sprintf(x.Worded(
		"the global %s %s is new, and a lax wildcard would apply it; old documents are assumed not to use that name",
		"the global %s %s is gone, and a lax wildcard applied it; new documents are assumed not to use that name"), kind, expanded(name))
	x.changes = append(x.changes, change)
	return true
}
