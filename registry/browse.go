package registry

import (
	"cmp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
)

// Snapshot is the registry at one moment. It never changes, and is safe for
// concurrent use. Slices that its methods return are the caller's own.
type Snapshot engine.Snapshot

func (s *Snapshot) core() *engine.Snapshot { return (*engine.Snapshot)(s) }

// each returns what a function makes of each item, or nil if there are none.
func each[From, To any](items []From, convert func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// ID returns the registryid.
func (s *Snapshot) ID() string { return cmp.Or(s.core().Config().ID, "schemahub") }

// Metadata describes the registry itself.
func (s *Snapshot) Metadata() Metadata {
	return exportMetadata(s.core().Catalog().Stamp, s.core().Config().About)
}

// Commit returns the id of the tip, or "" if there is no commit.
func (s *Snapshot) Commit() string { return s.core().Commit() }

// Ref returns the ref that was asked for, or else the branch that is checked
// out, or "HEAD". It is empty for a plain directory.
func (s *Snapshot) Ref() string { return s.core().Ref() }

// Published reports whether only commits count, so that a version's document never changes.
func (s *Snapshot) Published() bool { return !s.core().Catalog().Local }

// IsCommitted reports whether the Snapshot is that of its Commit, with no edit in a work tree that matters.
func (s *Snapshot) IsCommitted() bool { return s.Commit() != "" && !s.core().Catalog().Edited }

// Superseded returns a channel that is closed once a reload has replaced the Snapshot.
func (s *Snapshot) Superseded() <-chan struct{} { return s.core().Superseded() }

// Fingerprint is the same for Snapshots that serve the same, in any process.
func (s *Snapshot) Fingerprint() string { return s.core().Fingerprint() }

// ConfigFile returns the name that findings give the configuration, which need not exist.
func (s *Snapshot) ConfigFile() string { return s.core().Config().File }

// Limits returns the limits in force, with defaults filled in.
func (s *Snapshot) Limits() Limits { return Limits(s.core().Limits()) }

// Notices returns warnings about the root as a whole, such as a shallow clone.
func (s *Snapshot) Notices() []string { return slices.Clone(s.core().Notices()) }

// Groups returns the groups that have a listed schema, in order of id.
func (s *Snapshot) Groups() []*Group {
	return each(s.core().Groups(), func(g *engine.Group) *Group { return (*Group)(g) })
}

// Group returns one of Groups, or nil. Case matters.
func (s *Snapshot) Group(id string) *Group {
	groups := s.core().Groups()
	i, found := slices.BinarySearchFunc(groups, id, func(g *engine.Group, id string) int { return strings.Compare(g.ID(), id) })
	if !found {
		return nil
	}
	return (*Group)(groups[i])
}

// Schemas returns the listed schemas, in order of group and id.
func (s *Snapshot) Schemas() []*Schema {
	return slices.DeleteFunc(s.AllSchemas(), func(schema *Schema) bool { return !schema.Listed() })
}

// AllSchemas is like Schemas, but includes those that are deleted or wholly withheld.
func (s *Snapshot) AllSchemas() []*Schema { return each(s.core().Schemas(), exportSchema) }

// Schema returns one of AllSchemas, or nil. Case matters.
func (s *Snapshot) Schema(group, id string) *Schema {
	return (*Schema)(s.core().Schema(config.ID{Group: group, Schema: id}))
}

// SchemaAt returns the schema whose file is now at a path from the root, or nil.
func (s *Snapshot) SchemaAt(path string) *Schema { return (*Schema)(s.core().SchemaAt(path)) }

// Group is a schema group.
type Group engine.Group

func (g *Group) core() *engine.Group { return (*engine.Group)(g) }

// ID returns the schemagroupid.
func (g *Group) ID() string { return g.core().ID() }

// XID returns the group's path from the registry's root.
func (g *Group) XID() string { return "/schemagroups/" + g.ID() }

// Metadata describes the group.
func (g *Group) Metadata() Metadata {
	entry := g.core().Catalog().Config.Groups[g.ID()]
	metadata := exportMetadata(g.core().Catalog().GroupStamp(g.ID()), entry.About)
	metadata.Deprecated = exportDeprecation(entry.Deprecated)
	return metadata
}

// Schemas returns the group's listed schemas, in order of id.
func (g *Group) Schemas() []*Schema { return each(g.core().Schemas(), exportSchema) }

// Schema is one schema with its history, as of one Snapshot.
type Schema engine.Schema

func exportSchema(s *engine.Schema) *Schema { return (*Schema)(s) }
func (s *Schema) core() *engine.Schema      { return (*engine.Schema)(s) }
func (s *Schema) record() *catalog.Schema   { return s.core().Record() }

// Snapshot returns the view that the schema belongs to.
func (s *Schema) Snapshot() *Snapshot { return (*Snapshot)(s.core().Snapshot()) }

// GroupID returns the id of the schema's group.
func (s *Schema) GroupID() string { return s.record().ID.Group }

// ID returns the schemaid.
func (s *Schema) ID() string { return s.record().ID.Schema }

// Address returns GROUP/SCHEMA.
func (s *Schema) Address() string { return s.core().Address() }

// XID returns the schema's path from the registry's root.
func (s *Schema) XID() string { return s.core().XID() }

// Path returns where the schema's file is, or last was.
func (s *Schema) Path() string { return s.core().Path() }

// Listed reports whether the schema is in its group's collection: it is not
// deleted, and has a version that is not withheld.
func (s *Schema) Listed() bool { return s.record().Listed() }

// Deleted returns the commit that deleted the schema, if it is deleted. The
// ID is empty for a deletion that is not committed.
func (s *Schema) Deleted() (commit Commit, deleted bool) {
	if s.record().Deleted == nil {
		return Commit{}, false
	}
	return exportCommit(s.record().Deleted), true
}

// Versions returns the served versions, oldest first.
func (s *Schema) Versions() []*Version { return slices.DeleteFunc(s.History(), (*Version).Withheld) }

// History is like Versions, but includes those that are withheld.
func (s *Schema) History() []*Version { return each(s.core().History(), exportVersion) }

// Latest returns the last version in History, which may be withheld or a draft.
func (s *Schema) Latest() *Version { return (*Version)(s.core().Latest()) }

// Default returns the pinned version, or else the newest served one. It is
// nil only when every version is withheld.
func (s *Schema) Default() *Version { return (*Version)(s.core().Default()) }

// Sticky reports whether the configuration pins the default version.
func (s *Schema) Sticky() bool { return s.core().Sticky() }

// Version returns the served version with an id such as "2" or "draft", or
// the oldest with a digest such as "sha256:…". The error is a *NotFoundError.
func (s *Schema) Version(id string) (*Version, error) {
	version, err := s.core().Version(id)
	return (*Version)(version), exportError(err)
}
