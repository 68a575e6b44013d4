package avro

import (
	"cmp"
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
	// defaultUnusable is set if readers of the schema's release cannot use Default.
	defaultUnusable bool
}

func (t *Type) shortName() string { return t.Name[strings.LastIndexByte(t.Name, '.')+1:] }

// tag names a type as a branch of a union.
func (t *Type) tag() string { return cmp.Or(t.Name, string(t.Kind)) }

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

func namespaceOf(fullName string) string {
	return fullName[:max(strings.LastIndexByte(fullName, '.'), 0)]
}

func (t *Type) field(name string) int {
	return slices.IndexFunc(t.Fields, func(f *Field) bool { return f.Name == name })
}
