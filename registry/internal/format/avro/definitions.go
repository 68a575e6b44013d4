package avro

import (
	"fmt"
	"hash/fnv"
	"io"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// definitions lists the file's named types. It leaves the file unfit for linking.
func (p *parser) definitions() (all []format.Definition) {
	for _, u := range p.uses {
		*u.slot = &Type{Name: u.Name}
	}
	for _, name := range p.declared {
		t := p.named[name]
		all = append(all, format.Definition{
			Name: name, Sum: t.sum(), Line: t.Line, Column: t.Column,
			// A file that is a list of types has each at its top.
			TopLevel: t == p.root || slices.Contains(p.root.Branches, t) || slices.Contains(p.collected, t),
		})
	}
	return all
}

// sum hashes what a named type means. Documentation is left out, and other named types count by their names.
func (t *Type) sum() uint64 {
	hash := fnv.New64a()
	fmt.Fprintln(hash, t.Kind, t.Symbols, t.DefaultSymbol, t.Size, t.statedLogical())
	for _, f := range t.Fields {
		fmt.Fprintln(hash, f.Name)
		f.Type.writeOutline(hash)
		if value, ok := f.source.Get("default"); ok {
			fmt.Fprintln(hash, "default", canonical(value))
		}
	}
	return hash.Sum64()
}

func (t *Type) writeOutline(w io.Writer) {
	if t.Name != "" {
		fmt.Fprintln(w, t.Name)
		return
	}
	fmt.Fprintln(w, t.Kind, t.statedLogical(), len(t.Branches))
	if t.Items != nil {
		t.Items.writeOutline(w)
	}
	for _, branch := range t.Branches {
		branch.writeOutline(w)
	}
}

// canonical spells a JSON value without its layout, and with members in order of name.
func canonical(value tape.Value) string {
	var parts []string
	switch value.Kind() {
	case tape.Array:
		for _, item := range value.Items() {
			parts = append(parts, canonical(item))
		}
	case tape.Object:
		for key, member := range value.Members() {
			parts = append(parts, key.Text()+":"+canonical(member))
		}
		slices.Sort(parts)
	default:
		return string(value.Raw())
	}
	return fmt.Sprintf("%q", parts)
}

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
