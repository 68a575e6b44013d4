package registry

import (
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Field describes a field, or a top-level definition, in words that suit every format.
type Field struct {
	// Name is in parentheses for a part that is no field, like "(each item)".
	Name, Type, Description string
	Required, Deprecated    bool
	// Constraints are short phrases, like "length ≥ 1".
	Constraints []string
	// Fragment tells a top-level definition from the others. It is empty for the schema as a whole.
	Fragment string
	// RefFile and RefFragment are the definition that the field refers to, if any.
	RefFile, RefFragment string
	Fields               []Field
}

// Fields describes what the version's own file defines. It is nil for a
// version that does not compile, or whose format is only stored.
func (v *Version) Fields() []Field {
	if described, ok := v.record.Compile().(format.Described); ok {
		return exportFields(described.Describe())
	}
	return nil
}

// FieldNames lists the names in Fields at any depth, for a search. It can be far quicker than Fields, and may repeat a name.
func (v *Version) FieldNames() []string {
	if names, ok := v.record.FieldNames(); ok {
		return names
	}
	return namesOf(v.Fields())
}

func namesOf(fields []Field) (names []string) {
	for _, field := range fields {
		if !strings.HasPrefix(field.Name, "(") {
			names = append(names, field.Name)
		}
		names = append(names, namesOf(field.Fields)...)
	}
	return names
}

func exportFields(fields []format.Field) (exported []Field) {
	for _, f := range fields {
		exported = append(exported, Field{
			Name: f.Name, Type: f.Type, Description: f.Description, Required: f.Required, Deprecated: f.Deprecated, Constraints: f.Constraints,
			Fragment: f.Fragment, RefFile: f.RefFile, RefFragment: f.RefFragment, Fields: exportFields(f.Fields),
		})
	}
	return exported
}

// Source returns one of Files as it is written, in UTF-8, or nil.
func (v *Version) Source(path string) []byte { return v.record.Source(path) }

// Sample makes up a small document that the target accepts. Only JSON Schema has one, and not always.
func (t Target) Sample() (document JSON, ok bool) {
	if sampler, able := t.bind().Validator.(format.Sampler); able {
		sample, ok := sampler.Sample()
		return JSON(sample), ok
	}
	return "", false
}
