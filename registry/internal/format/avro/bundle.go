package avro

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Bundle implements format.Bundler.
func (s *Schema) Bundle() ([]byte, error) { return bundle(s.root).indented() }

// bundler writes a type as one document, defining each named type where it is first used.
type bundler struct {
	out     []byte
	defined map[string]bool
	// dropsIgnored writes an unknown logical type in place of an invalid one, for a parser that refuses those.
	dropsIgnored, dropped bool
}

func bundle(t *Type) *bundler {
	b := &bundler{defined: map[string]bool{}}
	b.write(t)
	return b
}

func (b *bundler) indented() ([]byte, error) {
	var indented bytes.Buffer
	err := json.Indent(&indented, append(b.out, '\n'), "", "  ")
	return indented.Bytes(), err
}

func (b *bundler) write(t *Type) {
	switch {
	case t.Kind == Union:
		writeList(b, t.Branches, b.write)
	case !t.hasSource || b.defined[t.Name]:
		quoted, _ := json.Marshal(t.tag()) // A string always marshals.
		b.out = append(b.out, quoted...)
	default:
		if t.Name != "" {
			b.defined[t.Name] = true
		}
		b.object(t.source, func(name string) bool { return b.typeMember(t, name) })
	}
}

// typeMember writes the members that do not mean the same in another file.
func (b *bundler) typeMember(t *Type, name string) bool {
	switch {
	case name == "name" && t.Name != "":
		b.out = fmt.Appendf(b.out, "%q", t.shortName())
		if !t.source.Has("namespace") {
			b.out = fmt.Appendf(b.out, `,"namespace":%q`, namespaceOf(t.Name))
		}
	case name == "namespace" && t.Name != "":
		b.out = fmt.Appendf(b.out, "%q", namespaceOf(t.Name))
	case name == "logicalType" && b.dropsIgnored && t.logicalFault() != "":
		b.out = append(b.out, `"ignored"`...)
		b.dropped = true
	case name == "items" && t.Kind == Array, name == "values" && t.Kind == Map:
		b.write(t.Items)
	case name == "fields" && t.Kind == Record:
		writeList(b, t.Fields, func(f *Field) {
			b.object(f.source, func(name string) bool {
				if name == "type" {
					b.write(f.Type)
				}
				return name == "type"
			})
		})
	default:
		return false
	}
	return true
}

// object copies an object, except for the values that replace writes.
func (b *bundler) object(source tape.Value, replace func(name string) bool) {
	separator := byte('{')
	for key, value := range source.Members() {
		b.out = append(append(append(b.out, separator), key.Raw()...), ':')
		separator = ','
		if !replace(key.Text()) {
			b.out = append(b.out, value.Raw()...)
		}
	}
	b.out = append(b.out, '}')
}

func writeList[T any](b *bundler, items []T, write func(T)) {
	b.out = append(b.out, '[')
	for i, item := range items {
		if i > 0 {
			b.out = append(b.out, ',')
		}
		write(item)
	}
	b.out = append(b.out, ']')
}
