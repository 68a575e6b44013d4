package avro

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Statements implements format.Stating, with each namespace, and the symbol of each enum that has only one.
func (Format) Statements(file format.File) ([]byte, []format.Statement) {
	var statements []format.Statement
	state := func(key, text string) {
		statement := format.Statement{Key: key, Text: text, Offset: format.Everywhere}
		if text != "" && !slices.Contains(statements, statement) {
			statements = append(statements, statement)
		}
	}
	p := parseAny(file)
	for _, name := range p.declared {
		state("namespace", namespaceOf(name))
		if t := p.named[name]; len(t.Symbols) == 1 {
			state("enum "+t.shortName(), t.Symbols[0])
		}
	}
	return file.Content, statements
}
