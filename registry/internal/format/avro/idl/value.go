package idl

import (
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// value is JSON that knows where in the IDL it comes from.
type value struct {
	offset int
	// scalar is JSON text. If it is empty, the value is a list or an object.
	scalar  string
	isList  bool
	items   []*value
	members []member
}

type member struct {
	name  string
	value *value
}

func stringAt(offset int, content string) *value {
	return &value{offset: offset, scalar: string(tape.AppendString(nil, content))}
}

func listAt(offset int, items ...*value) *value {
	return &value{offset: offset, isList: true, items: items}
}

// set adds a member to an object, or replaces it.
func (v *value) set(name string, content *value) {
	if i := slices.IndexFunc(v.members, func(m member) bool { return m.name == name }); i >= 0 {
		v.members[i].value = content
	} else {
		v.members = append(v.members, member{name: name, value: content})
	}
}

// setText does nothing for an empty text.
func (v *value) setText(name, content string) {
	if content != "" {
		v.set(name, stringAt(v.offset, content))
	}
}

func (v *value) has(name string) bool {
	return slices.ContainsFunc(v.members, func(m member) bool { return m.name == name })
}

// mark ties an offset of the JSON to one of the IDL.
type mark struct{ json, idl int }

func (f *File) write(v *value) {
	f.marks = append(f.marks, mark{json: len(f.JSON), idl: v.offset})
	if v.scalar != "" {
		f.JSON = append(f.JSON, v.scalar...)
		return
	}
	brackets := "{}"
	if v.isList {
		brackets = "[]"
	}
	f.JSON = append(f.JSON, brackets[0])
	for i := range len(v.items) + len(v.members) {
		if i > 0 {
			f.JSON = append(f.JSON, ',')
		}
		if v.isList {
			f.write(v.items[i])
		} else {
			f.JSON = append(tape.AppendString(f.JSON, v.members[i].name), ':')
			f.write(v.members[i].value)
		}
	}
	f.JSON = append(f.JSON, brackets[1])
}

// SourceOffset returns where in the IDL the value at an offset of JSON comes from.
func (f *File) SourceOffset(jsonOffset int) int {
	after := sort.Search(len(f.marks), func(i int) bool { return f.marks[i].json > jsonOffset })
	return f.marks[max(after-1, 0)].idl
}

// json reads a default, or an annotation's value.
func (p *parser) json() *value {
	defer p.descend()()
	t := p.take()
	switch {
	case t.kind == stringLiteral:
		return stringAt(t.offset, t.text)
	case t.kind == number, t.is("NaN"), t.is("Infinity"):
		return p.number(t)
	case t.is("true"), t.is("false"), t.is("null"):
		return &value{offset: t.offset, scalar: t.text}
	case t.is("["):
		list := listAt(t.offset)
		p.separated("]", func() { list.items = append(list.items, p.json()) })
		return list
	case t.is("{"):
		object := &value{offset: t.offset}
		p.separated("}", func() {
			name := p.expectKind(stringLiteral, "a name in quotes")
			p.expect(":")
			object.set(name.text, p.json())
		})
		return object
	}
	p.unexpected(t, "a JSON value")
	return &value{}
}

// number reads a literal of Java. JSON has no number that is not finite, so Avro writes those as strings.
func (p *parser) number(t token) *value {
	if whole, err := strconv.ParseInt(strings.TrimRight(t.text, "lL"), 0, 64); err == nil {
		return &value{offset: t.offset, scalar: strconv.FormatInt(whole, 10)}
	}
	if unsigned := strings.TrimLeft(t.text, "+-"); unsigned == "NaN" {
		return stringAt(t.offset, unsigned)
	} else if unsigned == "Infinity" {
		return stringAt(t.offset, strings.TrimPrefix(t.text, "+"))
	}
	fraction, err := strconv.ParseFloat(strings.TrimRight(t.text, "fFdD"), 64)
	if err != nil || math.IsInf(fraction, 0) || !strings.ContainsAny(t.text, ".eEfFdD") {
		p.fail(t.offset, "Write one that fits a long or a double.", t.text+" is not a number that Avro can hold")
	}
	written := strconv.FormatFloat(fraction, 'g', -1, 64)
	if !strings.ContainsAny(written, ".e") {
		written += ".0"
	}
	return &value{offset: t.offset, scalar: written}
}
