package jsonschema

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// constraintWords says each assertion in words. %s is its value.
var constraintWords = map[string]string{
	"enum": "one of %s", "const": "exactly %s", "format": "format %s", "pattern": "pattern %s", "default": "default %s", "multipleOf": "multiple of %s",
	"minimum": "≥ %s", "maximum": "≤ %s", "exclusiveMinimum": "> %s", "exclusiveMaximum": "< %s", "minLength": "length ≥ %s", "maxLength": "length ≤ %s",
	"minItems": "items ≥ %s", "maxItems": "items ≤ %s", "minProperties": "properties ≥ %s", "maxProperties": "properties ≤ %s", "uniqueItems": "unique items: %s",
	"minContains": "matches ≥ %s", "maxContains": "matches ≤ %s", "dependentRequired": "required together: %s", "cetype": "cetype %s",
}

var edgeWords = map[string]string{
	"items": "each item", "additionalItems": "each further item", "unevaluatedItems": "each further item", "contains": "some item",
	"additionalProperties": "any other property", "unevaluatedProperties": "any other property", "propertyNames": "each name",
	"allOf": "and", "anyOf": "any of", "oneOf": "one of", "not": "not", "if": "if", "then": "then", "else": "else",
	"patternProperties": "names matching", "dependentSchemas": "with", "dependencies": "with", "prefixItems": "item",
}

// Describe implements format.Described.
func (s *Schema) Describe() (fields []format.Field) {
	f := s.compilation.files[0]
	if !s.whole().plan.Trivial() || len(f.top.resource.definitions()) == 0 {
		fields = append(fields, describe(f.top, f.Root.GetText("title")))
	}
	for _, fragment := range f.top.resource.definitions() {
		if value, _, ok := f.follow(f.top, fragment[1:]); ok && fragment[1] == '/' && f.nodes[value.Offset()] != nil {
			field := describe(f.nodes[value.Offset()], jsonpointer.Name(fragment[strings.LastIndexByte(fragment, '/')+1:]))
			field.Fragment = fragment[1:]
			fields = append(fields, field)
		}
	}
	return fields
}

func plainText(value tape.Value) string {
	if value.Kind() == tape.String {
		return value.Text()
	}
	if value.Kind() != tape.Array {
		return strings.Join(strings.Fields(string(value.Raw())), " ")
	}
	var items []string
	for _, item := range itemsOf(value) {
		items = append(items, plainText(item))
	}
	return format.Listing(items)
}

// describe shows what a reference leads to in brief, and links to the rest.
func describe(n *node, name string) format.Field {
	target := n.referent()
	field := format.Field{Name: name, Description: cmp.Or(n.value.GetText("description"), target.value.GetText("description"))}
	if target != n {
		first := n.references[0].target
		field.RefFile = first.file.Path
		field.RefFragment = first.file.Root.PointerTo(first.value)
	}
	if isBoolean(n.value) && !isTrue(n.value) {
		field.Type = "not allowed"
	}
	for _, part := range slices.Compact([]*node{target, n}) {
		for _, m := range part.members {
			switch words := constraintWords[m.name]; {
			case m.name == "type":
				field.Type = strings.ReplaceAll(plainText(m.value), ",", " or")
			case m.name == "deprecated":
				field.Deprecated = isTrue(m.value)
			case strings.HasSuffix(m.name, "Properties") && string(m.value.Raw()) == "false":
				field.Constraints = append(field.Constraints, "no other properties")
			case strings.HasPrefix(m.name, "exclusive") && isBoolean(m.value):
				field.Constraints = append(field.Constraints, m.name+" "+plainText(m.value))
			case words != "":
				field.Constraints = append(field.Constraints, fmt.Sprintf(words, plainText(m.value)))
			}
		}
	}
	field.Fields = describeChildren(n)
	return field
}

func describeChildren(n *node) (fields []format.Field) {
	required := map[string]bool{}
	positions := map[string]int{}
	if names, ok := n.value.Get("required"); ok {
		for _, name := range itemsOf(names) {
			required[plainText(name)] = true
		}
	}
	for _, e := range n.children {
		name := strings.TrimSpace(edgeWords[e.keyword] + " " + e.key.name)
		positions[e.keyword]++
		if e.listed {
			name = fmt.Sprintf("%s %d", strings.TrimPrefix(name, "each "), positions[e.keyword])
		}
		if e.keyword == "properties" {
			field := describe(e.node, e.key.name)
			field.Required = required[e.key.name]
			required[e.key.name] = false
			fields = append(fields, field)
		} else if edgeWords[e.keyword] != "" && (!isBoolean(e.node.value) || !strings.HasSuffix(e.keyword, "Properties")) {
			fields = append(fields, describe(e.node, "("+name+")"))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(required)) {
		if required[name] {
			fields = append(fields, format.Field{Name: name, Required: true})
		}
	}
	return fields
}

// FieldNames implements format.Naming.
func (Format) FieldNames(file format.File) []string {
	t := tape.Borrow()
	defer t.Release()
	f := &File{Path: file.Path}
	if f.parse(file.Content, t) != nil {
		return nil
	}
	return appendNames([]string{f.Root.GetText("title")}, f.Root)
}

func appendNames(names []string, schema tape.Value) []string {
	if schema.Kind() == tape.Array {
		for _, item := range schema.Items() {
			names = appendNames(names, item)
		}
	}
	if schema.Kind() != tape.Object {
		return names
	}
	for key, value := range schema.Members() {
		switch keyword := key.Bytes(); keywords[string(keyword)].shape {
		case aSchema, schemaList, schemaOrList:
			names = appendNames(names, value)
		case aNameList:
			for _, name := range itemsOf(value) {
				names = append(names, plainText(name))
			}
		case schemaMap, schemasOrNames:
			for _, m := range membersOf(value) {
				if string(keyword) != "patternProperties" {
					names = append(names, m.name)
				}
				names = appendNames(names, m.value)
			}
		}
	}
	return names
}
