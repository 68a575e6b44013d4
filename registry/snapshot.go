package registry

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/advice"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Snapshot is the registry at one moment. It never changes, and is safe for
// concurrent use. Slices that its methods return are the caller's own.
type Snapshot struct {
	catalog *catalog.Catalog
	limits  Limits
	ref     string
	notices []string
	// stalled says why the last reload was not applied.
	stalled []Finding

	groups  []*Group
	schemas []*Schema
	byID    map[config.ID]*Schema
	// superseded is closed when a reload replaces the Snapshot.
	superseded chan struct{}
	resolver   validation.Resolver
	directory  *subjects.Directory
	// These are computed on first use.
	examples       func() map[config.ID][]string
	byCommit       func() map[string][]*Version
	fingerprint    func() string
	byDeclaredName func() map[string]*Schema
	definers       func() map[catalog.TypeName][]*catalog.Version
	releases       func() map[*Schema]Release
	problems       func() []Finding
	messages       func() []Message
}

func newSnapshot(built *catalog.Catalog, limits Limits, ref string, notices []string) *Snapshot {
	s := &Snapshot{catalog: built, limits: limits, ref: ref, notices: notices, byID: make(map[config.ID]*Schema, len(built.Schemas))}
	schemas := make([]Schema, len(built.Schemas))
	for i, record := range built.Schemas {
		schema := &schemas[i]
		schema.snapshot = s
		schema.record = record
		s.schemas = append(s.schemas, schema)
		s.byID[record.ID] = schema
		if !record.Listed() {
			continue
		}
		if len(s.groups) == 0 || s.groups[len(s.groups)-1].id != record.ID.Group {
			s.groups = append(s.groups, &Group{snapshot: s, id: record.ID.Group})
		}
		group := s.groups[len(s.groups)-1]
		group.schemas = append(group.schemas, schema)
	}
	s.byDeclaredName = sync.OnceValue(s.indexDeclaredNames)
	s.definers = sync.OnceValue(built.Definers)
	s.releases = sync.OnceValue(s.indexReleases)
	s.problems = sync.OnceValue(s.findProblems)
	s.messages = sync.OnceValue(s.listMessages)
	s.examples = sync.OnceValue(built.Examples)
	s.byCommit = sync.OnceValue(s.indexCommits)
	s.fingerprint = sync.OnceValue(s.computeFingerprint)
	s.directory = subjects.New(built, formats.All)
	s.resolver.Bind = s.bind
	s.resolver.BindTopic = s.bindTopic
	s.resolver.BindFrame = s.bindFrame
	s.resolver.Rules = built.Config.Events
	s.superseded = make(chan struct{})
	return s
}

// ID returns the registryid.
func (s *Snapshot) ID() string { return cmp.Or(s.catalog.Config.ID, "schemahub") }

// Metadata describes the registry itself.
func (s *Snapshot) Metadata() Metadata {
	return exportMetadata(s.catalog.Stamp, s.catalog.Config.About)
}

// Commit returns the id of the tip, or "" if there is no commit.
func (s *Snapshot) Commit() string {
	if s.catalog.Tip.IsZero() {
		return ""
	}
	return s.catalog.Tip.String()
}

// Ref returns the ref that was asked for, or else the branch that is checked
// out, or "HEAD". It is empty for a plain directory.
func (s *Snapshot) Ref() string { return s.ref }

// Published reports whether only commits count, so that a version's document never changes.
func (s *Snapshot) Published() bool { return !s.catalog.Local }

// IsCommitted reports whether the Snapshot is that of its Commit, with no edit in a work tree that matters.
func (s *Snapshot) IsCommitted() bool { return s.Commit() != "" && !s.catalog.Edited }

// Superseded returns a channel that is closed once a reload has replaced the Snapshot.
func (s *Snapshot) Superseded() <-chan struct{} { return s.superseded }

// Fingerprint is the same for Snapshots that serve the same, in any process.
func (s *Snapshot) Fingerprint() string { return s.fingerprint() }

func (s *Snapshot) computeFingerprint() string {
	hash := sha256.New()
	fmt.Fprintln(hash, s.Commit(), s.Published(), s.catalog.Stamp.Epoch, s.catalog.Stamp.Modified.Unix(), string(s.catalog.Config.Content))
	for _, schema := range s.catalog.Schemas {
		latest := schema.Latest
		fmt.Fprintln(hash, schema.ID, schema.Listed(), schema.Stamp.Epoch, schema.Stamp.Modified.Unix(), latest.ID, latest.Digest, latest.Origin.Time.Unix())
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// ConfigFile returns the name that findings give the configuration, which need not exist.
func (s *Snapshot) ConfigFile() string { return s.catalog.Config.File }

// Limits returns the limits in force, with defaults filled in.
func (s *Snapshot) Limits() Limits { return s.limits }

// Notices returns warnings about the root as a whole, such as a shallow clone.
func (s *Snapshot) Notices() []string { return slices.Clone(s.notices) }

// Groups returns the groups that have a listed schema, in order of id.
func (s *Snapshot) Groups() []*Group { return slices.Clone(s.groups) }

// Group returns one of Groups, or nil. Case matters.
func (s *Snapshot) Group(id string) *Group {
	i, found := slices.BinarySearchFunc(s.groups, id, func(g *Group, id string) int { return strings.Compare(g.id, id) })
	if !found {
		return nil
	}
	return s.groups[i]
}

// Schemas returns the listed schemas, in order of group and id.
func (s *Snapshot) Schemas() []*Schema {
	return slices.DeleteFunc(s.AllSchemas(), func(schema *Schema) bool { return !schema.Listed() })
}

// AllSchemas is like Schemas, but includes those that are deleted or wholly withheld.
func (s *Snapshot) AllSchemas() []*Schema { return slices.Clone(s.schemas) }

// Schema returns one of AllSchemas, or nil. Case matters.
func (s *Snapshot) Schema(group, id string) *Schema {
	return s.byID[config.ID{Group: group, Schema: id}]
}

// SchemaAt returns the schema whose file is now at a path from the root, or nil.
func (s *Snapshot) SchemaAt(path string) *Schema {
	if id, ok := s.catalog.SchemaAt(path); ok {
		return s.byID[id]
	}
	return nil
}

// Skipped is a file that might have been a schema, and is not.
type Skipped struct {
	File   string `json:"file"`
	Reason string `json:"reason"`
	// Fix says how to make it a schema, if it looks like one.
	Fix string `json:"fix,omitempty"`
}

// Skipped returns the candidates left out, and other files that look like schemas, in path order.
func (s *Snapshot) Skipped() []Skipped {
	var skipped []Skipped
	for _, file := range s.catalog.Skipped() {
		skipped = append(skipped, Skipped(file))
	}
	return skipped
}

// SuggestedConfig returns, as YAML, the files, exclude and series keys that the root seems to
// need. It is empty if there are none, and is meant for a root that has no configuration yet.
func (s *Snapshot) SuggestedConfig() string { return advice.For(s.catalog) }

// Group is a schema group.
type Group struct {
	snapshot *Snapshot
	id       string
	schemas  []*Schema
}

// ID returns the schemagroupid.
func (g *Group) ID() string { return g.id }

// XID returns the group's path from the registry's root.
func (g *Group) XID() string { return "/schemagroups/" + g.id }

// Metadata describes the group.
func (g *Group) Metadata() Metadata {
	entry := g.snapshot.catalog.Config.Groups[g.id]
	metadata := exportMetadata(g.snapshot.catalog.GroupStamp(g.id), entry.About)
	metadata.Deprecated = exportDeprecation(entry.Deprecated)
	return metadata
}

// Schemas returns the group's listed schemas, in order of id.
func (g *Group) Schemas() []*Schema { return slices.Clone(g.schemas) }
