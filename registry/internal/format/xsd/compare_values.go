package xsd

import (
	"cmp"
	"encoding/xml"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// valueSets is the texts that each side allows in an element or an attribute.
type valueSets struct {
	writer, reader *simpleType
	// These are nil where no value is fixed.
	writerFixed, readerFixed *string
	// isElement is set for an element's text, whose fixed value libxml2 compares as it is written.
	isElement bool
	set       func(value string) variation
}

func optional(value string, present bool) *string {
	if !present {
		return nil
	}
	return &value
}

// fixedTo returns the type restricted to one value, or as it is for nil.
func (t *simpleType) fixedTo(value *string) *simpleType {
	if value == nil {
		return t
	}
	return t.with("enumeration", *value)
}

var (
	noText         = builtinType("string").with("length", "0")
	onlyWhiteSpace = builtinType("string").with("pattern", `\s*`)
)

// textType is the text that an element can hold if it has no children.
func (c content) textType() *simpleType {
	switch {
	case c.text != nil:
		return c.text
	case c.mixed:
		return builtinType("string")
	case len(c.particles) > 0:
		return onlyWhiteSpace
	}
	return noText
}

func (x *comparison) text(at site, writer, reader content) {
	values := valueSets{writer: writer.textType(), reader: reader.textType(), isElement: true, set: withText}
	values.writerFixed = optional(at.writer.lookup("fixed"))
	values.readerFixed = optional(at.reader.lookup("fixed"))
	_, writerPreset := preset(at.writer)
	readerValue, readerPreset := preset(at.reader)
	x.defaultIdentity(at, at.name, optional(preset(at.writer)), optional(preset(at.reader)))
	if values.writer == noText && readerPreset {
		return
	}
	if !x.values(x.edited(at, valuesAspect), at.name, values) {
		return
	}
	var allowsEmpty bool
	switch {
	case !readerPreset:
		allowsEmpty = !writerPreset || noText.within(values.reader, &x.budget)
	case at.reader.declared != nil:
		// Under xsi:type, the default must suit the named type too.
		allowsEmpty = x.samePreset(at) || values.reader.accepts(readerValue, &x.budget)
	default:
		allowsEmpty = true
	}
	if !allowsEmpty {
		x.report(at, rules.DefaultRemoved, at.path+" may be left empty, but not for the reader", withText(""))
	}
}

func (x *comparison) samePreset(at site) bool {
	was, wasSet := preset(at.writer)
	now, nowSet := preset(at.reader)
	return wasSet && nowSet && was == now
}

// allowsAll reports whether the reader provably allows every value.
func (x *comparison) allowsAll(v valueSets) bool {
	writer := v.writer.fixedTo(v.writerFixed)
	if v.readerFixed == nil {
		return writer.within(v.reader, &x.budget)
	}
	writtenAlike := v.writerFixed != nil && *v.writerFixed == *v.readerFixed
	if v.isElement && !writtenAlike && (!v.reader.isText() || v.writer.whiteSpace() != preserve) {
		return false
	}
	return writer.within(v.reader.fixedTo(v.readerFixed), &x.budget)
}

// values reports a value that the reader may not allow, and returns whether there is provably none.
func (x *comparison) values(at site, name xml.Name, v valueSets) bool {
	if x.allowsAll(v) {
		x.valueIdentity(at, name, v)
		return true
	}
	writer := v.writer.fixedTo(v.writerFixed)
	reader := v.reader.fixedTo(v.readerFixed)
	var variations []variation
	for _, text := range writer.candidates(reader, &x.budget) {
		variations = append(variations, v.set(text))
	}
	rule := x.Rule(rules.Facet)
	message := at.path + x.Worded(" allows fewer values now", " allows more values now")
	if v.writer.name() != v.reader.name() {
		rule = rules.TypeChanged
		message = at.path + " is written as " + v.writer.name() + ", and read as " + v.reader.name()
	} else if slices.ContainsFunc(cmp.Or(v.reader.item, v.reader).facets, func(f facet) bool { return f.name == "enumeration" }) {
		rule = x.Rule(rules.EnumValue)
	}
	x.report(at, rule, message, variations...)
	return false
}
