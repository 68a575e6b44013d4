package engine

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Snapshot is the registry at one moment. It never changes, and is safe for
// concurrent use. Slices that its methods return must not be modified.
type Snapshot struct {
	catalog *catalog.Catalog
	limits  Limits
	ref     string
	notices []string
	// stalled says why the last reload was not applied.
	stalled []format.Finding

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
	problems       func() []format.Finding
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

func (s *Snapshot) computeFingerprint() string {
	hash := sha256.New()
	fmt.Fprintln(hash, s.Commit(), !s.catalog.Local, s.catalog.Stamp.Epoch, s.catalog.Stamp.Modified.Unix(), string(s.catalog.Config.Content))
	for _, schema := range s.catalog.Schemas {
		latest := schema.Latest
		fmt.Fprintln(hash, schema.ID, schema.Listed(), schema.Stamp.Epoch, schema.Stamp.Modified.Unix(), latest.ID, latest.Digest, latest.Origin.Time.Unix())
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// Commit returns the id of the tip, or "" if there is no commit.
func (s *Snapshot) Commit() string {
	if s.catalog.Tip.IsZero() {
		return ""
	}
	return s.catalog.Tip.String()
}

// Stalled returns the Snapshot with a reason why the last reload was not applied. With the same reason, it is the same one.
func (s *Snapshot) Stalled(why []format.Finding) *Snapshot {
	if slices.Equal(why, s.stalled) {
		return s
	}
	stalled := newSnapshot(s.catalog, s.limits, s.ref, s.notices)
	stalled.stalled = why
	return stalled
}

// Shows reports whether the Snapshot is just that of a Catalog and a ref.
func (s *Snapshot) Shows(built *catalog.Catalog, ref string) bool {
	return s.catalog == built && s.ref == ref && s.stalled == nil
}

// Superseded is for a reload to close, when it replaces the Snapshot.
func (s *Snapshot) Superseded() chan struct{} { return s.superseded }

// Catalog returns what the Snapshot shows.
func (s *Snapshot) Catalog() *catalog.Catalog { return s.catalog }

// Config returns the configuration in force.
func (s *Snapshot) Config() *config.Config { return s.catalog.Config }

// Directory returns the Catalog as Kafka's clients see it.
func (s *Snapshot) Directory() *subjects.Directory { return s.directory }

// Resolver returns what binds addresses, frames and topics for validation.
func (s *Snapshot) Resolver() *validation.Resolver { return &s.resolver }

// Limits has the defaults filled in.
func (s *Snapshot) Limits() Limits { return s.limits }

// Ref is as for a Root.
func (s *Snapshot) Ref() string { return s.ref }

// Notices returns warnings about the root as a whole.
func (s *Snapshot) Notices() []string { return s.notices }

// Fingerprint is the same for Snapshots that serve the same, in any process.
func (s *Snapshot) Fingerprint() string { return s.fingerprint() }

// Groups returns those that have a listed schema, in order of id.
func (s *Snapshot) Groups() []*Group { return s.groups }

// Schemas returns them all, deleted and withheld ones too, in order of group and id.
func (s *Snapshot) Schemas() []*Schema { return s.schemas }

// Schema returns one of Schemas, or nil. Case matters.
func (s *Snapshot) Schema(id config.ID) *Schema { return s.byID[id] }

// SchemaAt returns the schema whose file is now at a path, or nil.
func (s *Snapshot) SchemaAt(path string) *Schema {
	if id, ok := s.catalog.SchemaAt(path); ok {
		return s.byID[id]
	}
	return nil
}

// File returns a file that a served version of a commit is made of.
func (s *Snapshot) File(commit, path string) (content []byte, mediaType string, err error) {
	for _, version := range s.byCommit()[commit] {
		if slices.Contains(version.record.Paths(), path) {
			return version.record.File(path)
		}
	}
	return nil, "", &NotFoundError{Address: commit + "/" + path, Reason: "no served version has this file at this commit; a document's Link header gives its address"}
}

func (s *Snapshot) indexCommits() map[string][]*Version {
	index := map[string][]*Version{}
	for _, schema := range s.schemas {
		var newest *Version
		for _, version := range schema.History() {
			commit := catalog.DraftID
			if origin := version.record.Origin; !origin.Commit.IsZero() {
				commit = origin.Commit.String()
				newest = version
			}
			if !version.Withheld() {
				index[commit] = append(index[commit], version)
			}
		}
		if newest != nil && !newest.Withheld() && schema.record.Deleted == nil {
			index[s.Commit()] = append(index[s.Commit()], newest)
		}
	}
	return index
}

// Group is a schema group.
type Group struct {
	snapshot *Snapshot
	id       string
	schemas  []*Schema
}

// ID returns the schemagroupid.
func (g *Group) ID() string { return g.id }

// Catalog returns the one that the group is of.
func (g *Group) Catalog() *catalog.Catalog { return g.snapshot.catalog }

// Schemas returns the listed ones, in order of id.
func (g *Group) Schemas() []*Schema { return g.schemas }
