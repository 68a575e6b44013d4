package registry

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
)

// defining finds the schema that defines a message or a record, for an address that is its full name.
// The schema is nil if none does. The error is for a name that several define.
func (s *Snapshot) defining(written string) (*Schema, address, error) {
	name, version, _ := strings.Cut(written, "@")
	if strings.ContainsAny(name, "/#: ") {
		return nil, address{}, nil
	}
	definers := s.definersOf(name)
	switch len(definers) {
	case 0:
		return nil, address{}, nil
	case 1:
		return definers[0], address{version: version, fragment: name}, nil
	}
	addresses := make([]string, len(definers))
	for i, schema := range definers {
		addresses[i] = schema.Address()
	}
	reason := fmt.Sprintf("several schemas define this name (%s); write one, as in %s#%s", format.Listing(addresses), addresses[0], name)
	return nil, address{}, &NotFoundError{Address: written, Reason: reason}
}

// definersOf prefers those that have the name at their top level, then those that have a type around it, then an inline copy.
func (s *Snapshot) definersOf(name string) (schemas []*Schema) {
	for outer := name; ; {
		for _, language := range formats.All {
			for _, version := range s.definers()[catalog.TypeName{Family: language.Description().Family, Name: outer}] {
				if schema := s.SchemaAt(version.Path()); schema != nil {
					schemas = append(schemas, schema)
				}
			}
		}
		dot := strings.LastIndexByte(outer, '.')
		if len(schemas) > 0 {
			return schemas
		} else if dot < 0 {
			break
		}
		outer = outer[:dot]
	}
	for _, schema := range s.Schemas() {
		if _, defines := schema.Default().record.Facts().Definition(name); defines {
			schemas = append(schemas, schema)
		}
	}
	return schemas
}
