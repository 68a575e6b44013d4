package registry

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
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

// GroupID returns the id of the schema's group.
func (s *Schema) GroupID() string { return s.record.ID.Group }

// ID returns the schemaid.
func (s *Schema) ID() string { return s.record.ID.Schema }

// Address returns GROUP/SCHEMA.
func (s *Schema) Address() string {
	if s.detached != nil {
		return s.ID()
	}
	return s.record.ID.String()
}

// XID returns the schema's path from the registry's root.
func (s *Schema) XID() string {
	if s.detached != nil {
		return s.ID()
	}
	return s.record.ID.XID()
}

// Path returns where the schema's file is, or last was.
func (s *Schema) Path() string { return s.record.Latest.Path() }

// Listed reports whether the schema is in its group's collection: it is not
// deleted, and has a version that is not withheld.
func (s *Schema) Listed() bool { return s.record.Listed() }

// Deleted returns the commit that deleted the schema, if it is deleted. The
// ID is empty for a deletion that is not committed.
func (s *Schema) Deleted() (commit Commit, deleted bool) {
	if s.record.Deleted == nil {
		return Commit{}, false
	}
	return exportCommit(s.record.Deleted), true
}

// Metadata describes the schema's meta entity: its epoch, times and
// deprecation. Names and labels belong to versions.
func (s *Schema) Metadata() Metadata {
	metadata := exportMetadata(s.record.Stamp, config.About{})
	metadata.Deprecated = exportDeprecation(s.entry().Deprecated)
	return metadata
}

// Policy returns the rules in force.
func (s *Schema) Policy() Policy {
	return exportPolicy(s.snapshot.catalog.Config.PolicyFor(s.record.ID))
}

// Waived reports whether the configuration approves the schema's going from
// one digest to another. to is empty for a deletion.
func (s *Snapshot) Waived(address, from, to string) bool {
	group, id, _ := strings.Cut(address, "/")
	return catalog.Waives(s.catalog.Config.WaiversFor(config.ID{Group: group, Schema: id}), from, to)
}

// Versions returns the served versions, oldest first.
func (s *Schema) Versions() []*Version {
	return slices.DeleteFunc(s.History(), (*Version).Withheld)
}

// History is like Versions, but includes those that are withheld.
func (s *Schema) History() []*Version { return slices.Clone(s.history()) }

// Latest returns the last version in History, which may be withheld or a draft.
func (s *Schema) Latest() *Version {
	history := s.history()
	return history[len(history)-1]
}

// Default returns the pinned version, or else the newest served one. It is
// nil only when every version is withheld.
func (s *Schema) Default() *Version {
	s.history()
	return s.fallback
}

// Sticky reports whether the configuration pins the default version.
func (s *Schema) Sticky() bool {
	version := s.Default()
	return version != nil && version.ID() == s.entry().DefaultVersion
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
	history := s.history()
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

func (s *Schema) entry() config.Entry { return s.snapshot.catalog.Config.Schemas[s.record.ID] }

func (s *Schema) history() []*Version {
	s.listing.Do(func() {
		pinned := s.entry().DefaultVersion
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
