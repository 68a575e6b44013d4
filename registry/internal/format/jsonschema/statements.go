package jsonschema

import (
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Statements implements format.Stating, with each const and one-value enum. Its key is the member that holds it.
func (Format) Statements(file format.File) ([]byte, []format.Statement) {
	f, err := Parse(file)
	if err != nil {
		return file.Content, nil
	}
	var statements []format.Statement
	var visit func(value tape.Value, key string)
	visit = func(value tape.Value, key string) {
		for _, item := range itemsOf(value) {
			visit(item, key)
		}
		for _, m := range membersOf(value) {
			if only, ok := onlyValue(m); ok {
				statements = append(statements, format.Statement{Key: key, Text: string(only.Raw()), Offset: only.Offset()})
			} else {
				visit(m.value, m.name)
			}
		}
	}
	visit(f.Root, "")
	return f.JSON, statements
}

// onlyValue returns the one string or number that a keyword allows.
func onlyValue(keyword member) (value tape.Value, ok bool) {
	value = keyword.value
	if keyword.name == "enum" && value.Kind() == tape.Array && value.Len() == 1 {
		value = value.First()
	} else if keyword.name != "const" {
		return value, false
	}
	return value, value.Kind() == tape.String || value.Kind() == tape.Number
}
