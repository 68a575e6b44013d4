package engine

import (
	"slices"
	"strconv"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// Schema is one schema with its history, as of one Snapshot.
type Schema struct {
	snapshot *Snapshot
	record   *catalog.Schema
	// detached is set for the stand-in that holds an id which is no version of any schema. Its address is id:N.
	detached *subjects.Entry

	listing  sync.Once
	versions []*Version
	fallback *Version
}

// Snapshot returns the view that the schema belongs to.
func (s *Schema) Snapshot() *Snapshot { return s.snapshot }

// Record returns what the catalogue has of the schema.
func (s *Schema) Record() *catalog.Schema { return s.record }

// Address returns GROUP/SCHEMA.
func (s *Schema) Address() string {
	if s.detached != nil {
		return s.record.ID.Schema
	}
	return s.record.ID.String()
}

// XID returns the schema's path from the registry's root.
func (s *Schema) XID() string {
	if s.detached != nil {
		return s.record.ID.Schema
	}
	return s.record.ID.XID()
}

// Live reports whether the schema has a file. s may be nil.
func (s *Schema) Live() bool { return s != nil && s.record.Live() }

// Listed reports whether it also has a version that is served. s may be nil.
func (s *Schema) Listed() bool { return s != nil && s.record.Listed() }

// Entry returns the schema's own settings.
func (s *Schema) Entry() config.Entry { return s.snapshot.catalog.Config.Schemas[s.record.ID] }

// Path returns where the schema's file is, or last was.
func (s *Schema) Path() string { return s.record.Latest.Path() }

// Latest returns the last version in History, which may be withheld or a draft.
func (s *Schema) Latest() *Version {
	history := s.History()
	return history[len(history)-1]
}

// Default returns the pinned version, or else the newest served one. It is
// nil only when every version is withheld.
func (s *Schema) Default() *Version {
	s.History()
	return s.fallback
}

// Sticky reports whether the configuration pins the default version.
func (s *Schema) Sticky() bool {
	version := s.Default()
	return version != nil && version.ID() == s.Entry().DefaultVersion
}

// Version returns the served version with an id such as "2" or "draft", or
// the oldest with a digest such as "sha256:…". The error is a *NotFoundError.
func (s *Schema) Version(id string) (*Version, error) {
	version := s.find(id)
	switch {
	case version == nil:
		return nil, &NotFoundError{Address: s.Address() + "@" + id,
			Reason: "there is no such version; the newest is " + s.record.Latest.ID}
	case version.Withheld():
		return nil, &NotFoundError{Address: version.Address(), Reason: "this version is withheld: " + version.record.Withheld.Message}
	}
	return version, nil
}

func (s *Schema) find(id string) *Version {
	history := s.History()
	if n, err := strconv.Atoi(id); err == nil && n >= 1 && n <= len(history) && history[n-1].ID() == id {
		return history[n-1]
	}
	var withheld *Version
	for _, version := range history {
		if version.ID() == id || version.Digest() == id {
			if !version.Withheld() {
				return version
			}
			withheld = version
		}
	}
	return withheld
}

// LastServed returns nil if every version is withheld.
func (s *Schema) LastServed() *Version { return s.Show(s.record.Latest.LastServed()) }

// Show returns the one of History that has a record, or nil for nil.
func (s *Schema) Show(record *catalog.Version) *Version {
	if record == nil {
		return nil
	}
	return s.History()[record.Number-1]
}

// Served returns the versions that are not withheld, oldest first.
func (s *Schema) Served() []*Version {
	return slices.DeleteFunc(slices.Clone(s.History()), (*Version).Withheld)
}

// History returns every version, oldest first.
func (s *Schema) History() []*Version {
	s.listing.Do(func() {
		pinned := s.Entry().DefaultVersion
		for record := s.record.Latest; record != nil; record = record.Previous {
			version := &Version{schema: s, record: record, xid: s.XID() + "/versions/" + record.ID}
			if s.detached != nil {
				version.xid = s.XID()
			}
			s.versions = append(s.versions, version)
			if record.Withheld == nil && (s.fallback == nil || record.ID == pinned) {
				s.fallback = version
			}
		}
		slices.Reverse(s.versions)
	})
	return s.versions
}

// Version is one version of a schema. Its content is read and compiled on first use.
type Version struct {
	schema *Schema
	record *catalog.Version
	xid    string
}

// Schema returns the schema that the version belongs to.
func (v *Version) Schema() *Schema { return v.schema }

// Record returns what the catalogue has of the version.
func (v *Version) Record() *catalog.Version { return v.record }

// ID returns the versionid: a number, or draft.
func (v *Version) ID() string { return v.record.ID }

// Address returns GROUP/SCHEMA@VERSION, or id:N for an imported schema that no file has.
func (v *Version) Address() string {
	if v.schema.detached != nil {
		return v.schema.Address()
	}
	return v.schema.Address() + "@" + v.ID()
}

// XID returns the version's path from the registry's root.
func (v *Version) XID() string { return v.xid }

// Path returns the version's file, relative to the root.
func (v *Version) Path() string { return v.record.Path() }

// Digest returns "sha256:" and a hash of all that decides the version's verdicts.
func (v *Version) Digest() string { return v.record.Digest }

// Format returns the xRegistry format name, like "JsonSchema/draft-07".
func (v *Version) Format() string { return v.record.FormatName() }

// Withheld reports whether policy keeps the version from being served. Findings says why.
func (v *Version) Withheld() bool { return v.record.Withheld != nil }

// Previous returns the version before this one in History, or nil.
func (v *Version) Previous() *Version { return v.schema.Show(v.record.Previous) }

// Baseline returns what the next version would be compared with. It may be nil, and so may v.
func (v *Version) Baseline() *Version {
	if v == nil {
		return nil
	}
	return v.schema.Show(v.record.BaselineUnder(rules.Today))
}

// Waived reports whether a waiver approved the step to this version, then or since.
func (v *Version) Waived() bool {
	baseline := v.Previous().Baseline()
	return v.record.Waived || (baseline != nil && v.schema.snapshot.Config().Waives(v.schema.record.ID, baseline.Digest(), v.Digest()))
}

// Findings returns what is wrong with the version, warnings included.
func (v *Version) Findings() []format.Finding {
	findings := v.record.Findings()
	if v.Withheld() {
		findings = append(slices.Clip(findings), *v.record.Withheld)
	}
	return v.Quoted(findings)
}

// Err returns a *BrokenError if the version does not compile.
func (v *Version) Err() error {
	if v.record.Compiles() {
		return nil
	}
	return &BrokenError{Subject: v.Address(), Findings: v.Findings()}
}

// Quoted gives findings about the version their source lines, and the best remedy for a reference that means no file.
func (v *Version) Quoted(findings []format.Finding) []format.Finding {
	quoted := format.Quoted(v.schema.Address(), findings, v.record.Source)
	for i, f := range quoted {
		if f.Wanted != "" {
			quoted[i].Fix = v.schema.snapshot.catalog.Remedy(f.Wanted, f.Fix)
		}
	}
	return quoted
}
