package avro

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Kind is a type's name in the specification, or "union".
type Kind string

// The kinds.
const (
	Null    Kind = "null"
	Boolean Kind = "boolean"
	Int     Kind = "int"
	Long    Kind = "long"
	Float   Kind = "float"
	Double  Kind = "double"
	Bytes   Kind = "bytes"
	String  Kind = "string"
	Record  Kind = "record"
	Enum    Kind = "enum"
	Array   Kind = "array"
	Map     Kind = "map"
	Fixed   Kind = "fixed"
	Union   Kind = "union"
)

var primitives = []Kind{Null, Boolean, Int, Long, Float, Double, Bytes, String}

// Type is one Avro type. Named types may refer to themselves.
type Type struct {
	Kind Kind
	// Name and Aliases are full names.
	Name    string
	Aliases []string
	Doc     string
	Fields  []*Field
	Symbols []string
	// DefaultSymbol stands in for a symbol that a reader does not know.
	DefaultSymbol string
	// Items is an array's items, or a map's values.
	Items    *Type
	Branches []*Type
	Size     int
	// Logical is the logical type, with a decimal's precision and scale.
	Logical          string
	Precision, Scale int
	format.Place

	// source is the JSON that defines the type, if hasSource.
	source    tape.Value
	hasSource bool
}

// Field is a field of a record.
type Field struct {
	Name    string
	Aliases []string
	Doc     string
	Type    *Type
	// Default is JSON, or nil.
	Default []byte
	format.Place

	source tape.Value
}

func (t *Type) shortName() string { return t.Name[strings.LastIndexByte(t.Name, '.')+1:] }

// tag names a type as a branch of a union.
func (t *Type) tag() string {
	if t.Name != "" {
		return t.Name
	}
	return string(t.Kind)
}

func (t *Type) tags() []string {
	tags := make([]string, len(t.Branches))
	for i, branch := range t.Branches {
		tags[i] = branch.tag()
	}
	return tags
}

// String describes a type in a few words.
func (t *Type) String() string {
	switch {
	case t.Kind == Union:
		names := make([]string, len(t.Branches))
		for i, branch := range t.Branches {
			names[i] = branch.String()
		}
		return strings.Join(names, " | ")
	case t.Items != nil:
		return fmt.Sprintf("%s<%s>", t.Kind, t.Items)
	case t.Logical == "decimal":
		return fmt.Sprintf("%s (decimal %d,%d)", t.tag(), t.Precision, t.Scale)
	case t.Logical != "":
		return fmt.Sprintf("%s (%s)", t.tag(), t.Logical)
	}
	return t.tag()
}

// Bundle implements format.Bundler.
func (s *Schema) Bundle() ([]byte, error) {
	var indented bytes.Buffer
	err := json.Indent(&indented, append(s.inline(), '\n'), "", "  ")
	return indented.Bytes(), err
}

// inline defines each named type where it is first used.
func (s *Schema) inline() []byte {
	b := bundler{defined: map[string]bool{}}
	b.write(s.root)
	return b.out
}

type bundler struct {
	out     []byte
	defined map[string]bool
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
		if _, stated := t.source.Get("namespace"); !stated {
			b.out = fmt.Appendf(b.out, `,"namespace":%q`, namespaceOf(t.Name))
		}
	case name == "namespace" && t.Name != "":
		b.out = fmt.Appendf(b.out, "%q", namespaceOf(t.Name))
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

func namespaceOf(fullName string) string {
	return fullName[:max(strings.LastIndexByte(fullName, '.'), 0)]
}

func (t *Type) field(name string) int {
	return slices.IndexFunc(t.Fields, func(f *Field) bool { return f.Name == name })
}
