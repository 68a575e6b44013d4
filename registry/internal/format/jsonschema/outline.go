package jsonschema

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Outline implements format.Outlining. It also suits an API description, whose other members it takes for unknown keywords.
func (Format) Outline(file format.File) (format.Item, bool) {
	f, err := Parse(file)
	if err != nil {
		return format.Item{}, false
	}
	return spot{file: f, value: f.Root, label: "the schema"}.item(""), true
}

// spot is a value of a file, with the words for it.
type spot struct {
	file           *File
	value          tape.Value
	pointer, label string
	// property is the dotted path of the nearest property or definition around the value.
	property string
	// holdsNames is set for an object whose members are not keywords.
	holdsNames bool
}

var (
	docKeywords     = strings.Fields("title description $comment examples example summary externalDocs")
	literalKeywords = strings.Fields("const default type")
	tupleKeywords   = strings.Fields("prefixItems items")
	// mapKeywords includes those of API descriptions.
	mapKeywords = strings.Fields(`patternProperties dependencies dependentSchemas dependentRequired
		schemas responses parameters headers requestBodies channels messages operations mapping`)
)

func (s spot) at(name string, value tape.Value, label string) spot {
	return spot{file: s.file, value: value, pointer: s.pointer + jsonpointer.Step(name), label: label, property: s.property}
}

// leaf is the value as a whole.
func (s spot) leaf(key string) format.Item {
	var compact bytes.Buffer
	_ = json.Compact(&compact, s.value.Raw()) // It has been parsed.
	it := s.bare(key)
	it.Value = compact.String()
	if s.value.Kind() == tape.String {
		it.Value = strconv.Quote(s.value.Text())
	}
	return it
}

func (s spot) bare(key string) format.Item {
	return format.Item{Key: key, Location: s.pointer, Label: s.label, Sum: tape.Hash(s.value), Line: func() int {
		line, _ := s.file.Position(s.value.Offset())
		return line
	}}
}

func (s spot) item(key string) format.Item {
	if s.value.Kind() != tape.Object && s.value.Kind() != tape.Array {
		return s.leaf(key)
	}
	it := s.bare(key)
	it.Items = s.members
	if s.value.Kind() == tape.Array {
		it.Items = s.listed
	}
	return it
}

func (s spot) listed() (items []format.Item) {
	isTuple := slices.Contains(tupleKeywords, path.Base(s.pointer))
	for i, value := range s.value.Items() {
		inner := s.at(strconv.Itoa(i), value, fmt.Sprintf("entry %d of %s", i+1, s.label))
		switch name := value.GetText("name"); {
		case path.Base(s.pointer) == "enum" || (!isTuple && value.Kind() != tape.Object):
			it := inner.leaf(strconv.FormatUint(tape.Hash(value), 16))
			it.Location = s.pointer
			it.Label = fmt.Sprintf("the value %.100s in %s", it.Value, s.label)
			it.Value = ""
			items = append(items, it)
		case isTuple:
			items = append(items, inner.item(strconv.Itoa(i)))
		case name != "":
			inner.label = fmt.Sprintf("%q in %s", name, s.label)
			items = append(items, inner.item(name+" "+value.GetText("in")))
		default:
			items = append(items, inner.item(""))
		}
	}
	return items
}

func (s spot) members() (items []format.Item) {
	// A label that only names keywords would grow with each of them.
	owner := s.label
	if s.pointer != "" && !strings.HasPrefix(owner, "the ") {
		owner = s.pointer
	}
	for _, m := range membersOf(s.value) {
		inner := s.at(m.name, m.value, fmt.Sprintf("%q of %s", m.name, owner))
		isObject := m.value.Kind() == tape.Object
		switch {
		case s.holdsNames:
			items = append(items, inner.item(m.name))
		case isObject && (m.name == "properties" || m.name == "$defs" || m.name == "definitions"):
			items = append(items, inner.named(m.name)...)
		case m.name == "required" && m.value.Kind() == tape.Array:
			items = append(items, inner.required()...)
		case isBoolean(m.value) && m.name == "deprecated":
			if isTrue(m.value) {
				it := inner.bare(m.name)
				it.Label = s.label
				it.State = format.IsDeprecated
				items = append(items, it)
			}
		case slices.Contains(docKeywords, m.name) || slices.Contains(literalKeywords, m.name):
			it := inner.leaf(m.name)
			it.Sum = hashOf(m)
			it.IsDoc = slices.Contains(docKeywords, m.name)
			items = append(items, it)
		default:
			inner.holdsNames = slices.Contains(mapKeywords, m.name)
			items = append(items, inner.item(m.name))
		}
	}
	return items
}

func (s spot) propertyNamed(name string) string { return strings.TrimPrefix(s.property+"."+name, ".") }

// named lists properties or definitions as items of the schema itself, so that the first and the last read like any other.
func (s spot) named(keyword string) (items []format.Item) {
	noun := "definition"
	if keyword == "properties" {
		noun = "property"
	}
	for _, m := range membersOf(s.value) {
		inner := s.at(m.name, m.value, fmt.Sprintf("the %s %q", noun, s.propertyNamed(m.name)))
		inner.property = s.propertyNamed(m.name)
		it := inner.item(keyword + "/" + m.name)
		it.IsField = keyword == "properties"
		items = append(items, it)
	}
	return items
}

func (s spot) required() (items []format.Item) {
	for _, name := range s.value.Items() {
		if name.Kind() != tape.String {
			continue
		}
		it := s.at("", name, fmt.Sprintf("the property %q", s.propertyNamed(name.Text()))).bare("required/" + name.Text())
		it.Location = s.pointer
		it.State = format.IsRequired
		items = append(items, it)
	}
	return items
}
