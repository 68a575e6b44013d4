package catalog

import (
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// state is the replay after some commit. Once a Catalog holds a state it is
// never modified: the next build works on a clone.
type state struct {
	store  *unit.Store
	judge  Judge
	layout config.Layout
	// config is the last good configuration, which gives the policy.
	config *config.Config
	// edition is the highest that any configuration so far has set.
	edition  rules.Edition
	stamp    Stamp
	position int
	// messages counts the changes to the events rules, the subjects and the import records.
	messages Stamp

	files map[string]*file
	// schemas is keyed by folded id.
	schemas map[config.ID]*Schema
	groups  map[string]group
	// spellings maps a folded group id to the spelling last listed.
	spellings map[string]string
	// onceSchemas holds the paths that have been schemas.
	onceSchemas map[string]bool
	// waiting holds the schema files whose id is taken by another, each with the position of the
	// commit at which it first wanted the id.
	waiting map[string]int

	// importRecords gives the commit that added each file of ImportsDir.
	importRecords map[string]*Origin
	// lineage is shared by a state and its clones.
	lineage *lineage

	// unseen is what the replay has passed over, because the clone lacks it.
	unseen unseen

	// These lists are only appended to, and readers skip entries that no longer apply. Clones can
	// therefore share them, provided that only one clone of a state is in use at a time.
	everAnswered map[lookup][]string
	everAsked    map[lookup][]string
}

// file is a unit.File, with what it turned out to be.
type file struct {
	unit.File
	kind
}

// lineage identifies one replay from the start. It has a size, so that each has its own address.
type lineage byte

type group struct {
	stamp  Stamp
	listed int
}

func newState(store *unit.Store, judge Judge, layout config.Layout) *state {
	return &state{
		store: store, judge: judge, layout: layout, config: config.Empty(), edition: rules.Edition1,
		files: map[string]*file{}, schemas: map[config.ID]*Schema{}, groups: map[string]group{}, spellings: map[string]string{},
		onceSchemas: map[string]bool{}, waiting: map[string]int{}, importRecords: map[string]*Origin{}, lineage: new(lineage),
		unseen:       unseen{paths: map[config.ID]string{}},
		everAnswered: map[lookup][]string{}, everAsked: map[lookup][]string{},
	}
}

func (s *state) clone() *state {
	c := *s
	c.files = maps.Clone(s.files)
	c.schemas = maps.Clone(s.schemas)
	c.groups = maps.Clone(s.groups)
	c.spellings = maps.Clone(s.spellings)
	c.onceSchemas = maps.Clone(s.onceSchemas)
	c.waiting = maps.Clone(s.waiting)
	c.importRecords = maps.Clone(s.importRecords)
	c.unseen.paths = maps.Clone(s.unseen.paths)
	c.everAnswered = maps.Clone(s.everAnswered)
	c.everAsked = maps.Clone(s.everAsked)
	return &c
}

func (s *state) sortedSchemas() []*Schema {
	return slices.SortedFunc(maps.Values(s.schemas), func(a, b *Schema) int { return a.ID.Compare(b.ID) })
}

// schemaAt returns the schema whose id the file at path holds, or nil.
func (s *state) schemaAt(path string) *Schema {
	f := s.files[path]
	if f == nil {
		return nil
	}
	if schema := s.schemas[f.Role.ID.Folded()]; schema != nil && schema.Deleted == nil && schema.path == path {
		return schema
	}
	return nil
}
