package avro

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Describe implements format.Described.
func (s *Schema) Describe() []format.Field {
	var fields []format.Field
	if !s.lacksRoot {
		fields = append(fields, describeType(s.root))
	}
	for _, t := range slices.SortedFunc(maps.Values(s.named), func(a, b *Type) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) }) {
		if t != s.root && t.File == s.path {
			field := describeType(t)
			field.Fragment = t.Name
			fields = append(fields, field)
		}
	}
	return fields
}

func describeType(t *Type) format.Field {
	field := format.Field{Name: t.Name, Type: string(t.Kind), Description: t.Doc}
	switch t.Kind {
	case Enum:
		field.Constraints = []string{"one of " + format.Listing(t.Symbols)}
	case Fixed:
		field.Constraints = []string{strconv.Itoa(t.Size) + " bytes"}
	case Record:
	default:
		field.Type = t.String()
	}
	for _, f := range t.Fields {
		child := format.Field{Name: f.Name, Type: f.Type.String(), Description: f.Doc, Required: f.Default == nil}
		if f.Default != nil {
			child.Constraints = []string{"default " + string(f.Default)}
		}
		if named := firstNamed(f.Type); named != nil {
			child.RefFile = named.File
			child.RefFragment = named.Name
		}
		field.Fields = append(field.Fields, child)
	}
	return field
}

func firstNamed(t *Type) *Type {
	if t == nil || t.Name != "" {
		return t
	}
	for _, inner := range t.parts() {
		if named := firstNamed(inner); named != nil {
			return named
		}
	}
	return nil
}
