package catalog

import (
	"iter"
	"sync/atomic"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Version is a Unit at its place in a schema's history. Catalogs share Versions, and with them the work of compiling.
type Version struct {
	*unit.Unit
	ID string
	// Number is the place in the schema's history, from 1; a draft has one too.
	Number   int
	Previous *Version
	Origin   *Origin
	// DeletedBefore is set if the schema was deleted after the version before this one.
	DeletedBefore *Origin
	// Withheld is why policy keeps the version from being served, or nil.
	Withheld *format.Finding
	// Unproven is why compatibility was not proved, or empty if it was.
	Unproven string
	// Waived is set if a waiver approved the step to this version when it was made, and Policy is what was in force.
	Waived bool
	Policy config.Policy

	ancestry   *ancestry
	aboutEpoch uint64
	// These remember chainKey and servedSum.
	chain, served atomic.Pointer[unit.Key]
}

// Detached makes a Version that is in no schema's history: a file that is only referenced, or that came from outside the repository.
func Detached(content *unit.Unit, origin *Origin) *Version {
	return &Version{Unit: content, ID: "1", Number: 1, Origin: origin}
}

// SameAs reports whether two versions are made of the same files, read the same way. other may be nil.
func (v *Version) SameAs(other *Version) bool { return other != nil && v.Equal(other.Unit) }

// LastServed returns the newest version, from v back, that is not withheld. v may be nil.
func (v *Version) LastServed() *Version {
	for v != nil && v.Withheld != nil {
		v = v.Previous
	}
	return v
}

// BaselineUnder returns the newest served version, from v back, that an edition counts as valid; or nil.
func (v *Version) BaselineUnder(edition rules.Edition) *Version {
	for v = v.LastServed(); v != nil; v = v.Previous.LastServed() {
		// One that cannot be judged may be the baseline, so it is not passed over.
		if sound, err := v.SoundUnder(edition); sound || err != nil {
			break
		}
	}
	return v
}

// Served yields every served version of every schema, deleted ones too.
func (c *Catalog) Served() iter.Seq2[*Schema, *Version] {
	return func(yield func(*Schema, *Version) bool) {
		for _, schema := range c.Schemas {
			for v := schema.Latest.LastServed(); v != nil; v = v.Previous.LastServed() {
				if !yield(schema, v) {
					return
				}
			}
		}
	}
}

// AlwaysServed returns a quick test for the files that are sure to have the digest of a served version, under some settings.
func (c *Catalog) AlwaysServed() func(*unit.File, format.Settings) bool {
	type reading struct {
		file     *unit.File
		settings format.Settings
	}
	served := map[reading]bool{}
	for _, schema := range c.Schemas {
		for v := schema.Latest; v != nil; v = v.Previous {
			key := reading{v.Members[0].File, v.Settings}
			soFar, seen := served[key]
			served[key] = v.Withheld == nil && (soFar || !seen)
		}
	}
	return func(file *unit.File, settings format.Settings) bool { return served[reading{file, settings}] }
}

// TypeName is the full name of a type, in one family of formats.
type TypeName struct{ Family, Name string }

// Definers maps each name that some schemas define at their top level to their newest served versions.
func (c *Catalog) Definers() map[TypeName][]*Version {
	definers := map[TypeName][]*Version{}
	for _, schema := range c.Schemas {
		served := schema.Latest.LastServed()
		if !schema.Live() || served == nil {
			continue
		}
		for _, definition := range served.Facts().Definitions {
			if definition.TopLevel {
				name := TypeName{Family: served.Reader().Description().Family, Name: definition.Name}
				definers[name] = append(definers[name], served)
			}
		}
	}
	return definers
}
