// Package catalog replays a history of files into schemas and their versions.
//
// Ids, numbers, digests and what is withheld are a frozen format: the same
// commit must give the same ones in every clone and in every release.
package catalog

import (
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// DraftID is the id of an uncommitted version.
const DraftID = "draft"

// Catalog is the immutable outcome of a replay.
type Catalog struct {
	Tip gitstore.Hash
	// Local is set when the work tree counts.
	Local bool
	// Edited is set if the work tree has made a difference.
	Edited bool
	Config *config.Config
	Stamp  Stamp
	// Schemas is sorted by group and id, and includes deleted ones.
	Schemas []*Schema
	// Problems are the faults that belong to no version.
	Problems []format.Finding

	state *state
	// extends is set when the previous Catalog's tip is on this one's first-parent chain.
	extends bool
	ignored []string
	// dir is the work tree's, or empty.
	dir string
	// unreadFiles is computed on first use.
	unreadFiles func() []unreadFile
}

// SchemaAt returns the id held by the file at path.
func (c *Catalog) SchemaAt(path string) (config.ID, bool) {
	if schema := c.state.schemaAt(path); schema != nil {
		return schema.ID, true
	}
	return config.ID{}, false
}

// Store returns what reads the Catalog's files.
func (c *Catalog) Store() *unit.Store { return c.state.store }

// File returns the file at a path, schema or not, or nil.
func (c *Catalog) File(path string) *unit.File {
	if f := c.state.files[path]; f != nil {
		return &f.File
	}
	return nil
}

// Consulted reports whether resolving some reference has ever looked at a path.
func (c *Catalog) Consulted(path string) bool { return c.state.everAsked[lookup{byPath, path}] != nil }

// WasSchema reports whether a path has ever been that of a schema of an older kind.
func (c *Catalog) WasSchema(path string) bool { return c.state.onceSchemas[path] }

// With returns the Catalog with some of its schemas replaced.
func (c *Catalog) With(schemas []*Schema) *Catalog {
	s := c.state.clone()
	for _, schema := range schemas {
		s.schemas[schema.ID.Folded()] = schema
	}
	return s.publish(c.Config, History{Tip: c.Tip}, nil)
}

// HasFile reports whether the root has a file, schema or not.
func (c *Catalog) HasFile(path string) bool { return c.state.files[path] != nil }

// Waits reports whether a file would be a schema if its id were free.
func (c *Catalog) Waits(path string) bool { return c.state.waiting[path] != 0 }

// Schema returns one of Schemas, or nil. Case matters.
func (c *Catalog) Schema(id config.ID) *Schema {
	if schema := c.state.schemas[id.Folded()]; schema != nil && schema.ID == id {
		return schema
	}
	return nil
}

// GroupStamp returns a group's epoch and times.
func (c *Catalog) GroupStamp(id string) Stamp { return c.state.groups[id].stamp }

// MessageStamp returns the epoch and times that all message definitions share.
func (c *Catalog) MessageStamp() Stamp { return c.state.messages }

// Origin is a commit, or with a zero Commit the work tree.
type Origin struct {
	Commit          gitstore.Hash
	Author, Subject string
	Time            time.Time
	// Position is the place in the first-parent chain, from 1. Times tie and
	// run backwards, so only this orders commits.
	Position int
}

// Stamp is an entity's epoch and times.
type Stamp struct {
	Epoch             uint64
	Created, Modified time.Time
	position          int
}

// touched returns the stamp after a change. Several changes in one commit raise the epoch only
// once.
func (s Stamp) touched(origin *Origin) Stamp {
	switch {
	case s.Epoch == 0:
		s.Created = origin.Time
		s.Modified = origin.Time
	case s.position == origin.Position:
		return s
	case origin.Time.After(s.Modified):
		s.Modified = origin.Time
	}
	s.Epoch++
	s.position = origin.Position
	return s
}

// Schema is one state of one id. A change makes a new Schema.
type Schema struct {
	ID config.ID
	// Latest leads, through Previous, to every version.
	Latest  *Version
	Deleted *Origin
	// Stamp holds the epoch and times of the schema's xRegistry meta entity.
	Stamp Stamp
	// ValidatedFrom is the first version that the validation policy covers, or 0.
	ValidatedFrom int

	// path is the file that holds the id, or last held it.
	path     string
	standing standing
	// lookups lists, sorted, the paths and names that were looked up to resolve the schema's
	// references.
	lookups []lookup
	// about counts the changes to the configured names and labels.
	about Stamp
}

// Live reports whether the schema has a file. s may be nil.
func (s *Schema) Live() bool { return s != nil && s.Deleted == nil }

func (s *Schema) isEdited() bool {
	return s.Latest.Origin.Commit.IsZero() || (s.Deleted != nil && s.Deleted.Commit.IsZero())
}

// Listed reports whether the schema belongs in its group's collection.
func (s *Schema) Listed() bool {
	return s.Live() && s.Latest.LastServed() != nil
}

// VersionStamp returns a version's epoch and times. Only a change to the
// schema's configured names and labels modifies a version.
func (s *Schema) VersionStamp(v *Version) Stamp {
	stamp := Stamp{Epoch: 1, Created: v.Origin.Time, Modified: v.Origin.Time}
	if s.about.Epoch > v.aboutEpoch {
		stamp.Epoch += s.about.Epoch - v.aboutEpoch
		if s.about.Modified.After(stamp.Modified) {
			stamp.Modified = s.about.Modified
		}
	}
	return stamp
}
