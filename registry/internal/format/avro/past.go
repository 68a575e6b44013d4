package avro

import (
	"fmt"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// fieldsIn lists the fields of a schema's records, by their record's short name and their own. A namespace may state a release.
func fieldsIn(schema format.Schema) map[string]*Field {
	fields := map[string]*Field{}
	named := schema.(*Schema).named
	for _, name := range slices.Sorted(maps.Keys(named)) {
		for _, f := range named[name].Fields {
			fields[named[name].shortName()+"/"+f.Name] = f
		}
	}
	return fields
}

// returningFields warns of each field that comes back with a type which cannot read what it once held.
func (s *Schema) returningFields(c format.Comparison) (warnings []format.Change) {
	reuses, _ := format.Reuses(c, s, fieldsIn, func(f *Field) string { return spell(f.Type, outline) })
	for _, reuse := range reuses {
		if !slices.ContainsFunc(resolve(reuse.Was.Type, reuse.Now.Type, c), func(change format.Change) bool { return change.Weight == format.Breaking }) {
			continue
		}
		warnings = append(warnings, format.Change{
			Weight: format.Warning, Rule: rules.FieldReturns, Location: "/" + reuse.Now.Name, Place: reuse.Now.Place,
			Message: fmt.Sprintf("the field %q comes back as %s, which cannot read the %s that an earlier version wrote", reuse.Now.Name, reuse.Now.Type, reuse.Was.Type),
		})
	}
	return warnings
}
