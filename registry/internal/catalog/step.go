package catalog

import (
	"maps"
	"reflect"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// step applies one commit, or the work tree, to a state.
type step struct {
	*state
	origin *Origin
	// drafting is nil for a commit.
	drafting *drafting

	earlier *config.Config
	// stale holds the paths whose schemas may have a new version.
	stale map[string]bool
	// before holds each schema changed so far, as it was when the step began.
	before map[config.ID]*Schema
}

// apply takes in changed files, where a zero blob is a removal, and the configuration in force.
func (s *state) apply(origin *Origin, changes []*unit.File, configuration *config.Config, drafts *drafting) error {
	s.position = origin.Position
	if len(changes) == 0 && (configuration == s.config || s.stamp.Epoch == 0) {
		return nil
	}
	t := &step{state: s, origin: origin, drafting: drafts, earlier: s.config, stale: map[string]bool{}, before: map[config.ID]*Schema{}}
	s.config = configuration
	if s.stamp.Epoch == 0 {
		s.stamp = s.stamp.touched(origin)
	}
	for _, f := range changes {
		t.change(&file{File: *f})
	}
	if configuration.Edition > t.edition {
		t.raiseEdition(configuration.Edition)
	}
	t.grantIDs()
	if t.earlier != configuration {
		t.reconfigure()
	}
	for _, path := range slices.Sorted(maps.Keys(t.stale)) {
		if schema := s.schemaAt(path); schema != nil {
			if err := t.revise(schema); err != nil {
				return err
			}
		}
	}
	t.countListings()
	return nil
}

func (t *step) change(after *file) {
	path := after.Path
	after.Scan = after.Scan.Under(t.edition)
	before := t.files[path]
	held := t.schemaAt(path)
	if after.Blob.IsZero() {
		after = nil
		delete(t.files, path)
	} else {
		t.files[path] = after
		t.unseen.note(after)
	}
	t.noteImportRecord(path, after)
	for _, question := range t.reindex(path, before, after) {
		for _, dependant := range t.everAsked[question] {
			t.stale[dependant] = true
		}
	}
	var was kind
	if held != nil || t.waiting[path] != 0 {
		was = before.kind
	}
	now := t.classify(was, after)
	isSchema := now.standing != noSchema
	if isSchema {
		after.kind = now
	}
	// To edition 1, a newcomer that turns into an older kind has only now become a schema.
	startsAnew := t.outranks(now.standing, was.standing)
	switch {
	case held != nil && (!isSchema || startsAnew):
		t.edit(held).Deleted = t.origin
	case !isSchema:
		delete(t.waiting, path)
	case held != nil:
		t.stale[path] = true
	}
	if isSchema && (was.standing == noSchema || startsAnew) {
		t.waiting[path] = t.origin.Position
	}
}

// edit returns the step's own copy of a schema, to be modified.
func (t *step) edit(schema *Schema) *Schema {
	key := schema.ID.Folded()
	if _, copied := t.before[key]; !copied {
		t.before[key] = t.schemas[key]
		own := *schema
		t.schemas[key] = &own
	}
	return t.schemas[key]
}

// reconfigure raises the epochs of the entities whose attributes the new configuration changes.
func (t *step) reconfigure() {
	was := t.earlier
	now := t.config
	if was.ID != now.ID || !reflect.DeepEqual(was.About, now.About) {
		t.stamp = t.stamp.touched(t.origin)
	}
	if !was.SameMessages(now) {
		t.messages = t.messages.touched(t.origin)
	}
	for id, g := range t.groups {
		if !reflect.DeepEqual(was.Groups[id].About, now.Groups[id].About) || !reflect.DeepEqual(was.Groups[id].Deprecated, now.Groups[id].Deprecated) {
			g.stamp = g.stamp.touched(t.origin)
			t.groups[id] = g
		}
	}
	for _, schema := range t.schemas {
		old := was.Schemas[schema.ID]
		entry := now.Schemas[schema.ID]
		if !reflect.DeepEqual(old.About, entry.About) {
			schema = t.edit(schema)
			schema.about = schema.about.touched(t.origin)
		}
		oldPolicy := was.PolicyFor(schema.ID)
		policy := now.PolicyFor(schema.ID)
		if old.DefaultVersion != entry.DefaultVersion || !reflect.DeepEqual(old.Deprecated, entry.Deprecated) ||
			oldPolicy.Validation.On() != policy.Validation.On() || oldPolicy.Compatibility != policy.Compatibility || oldPolicy.Authority != policy.Authority {
			schema = t.edit(schema)
			schema.Stamp = schema.Stamp.touched(t.origin)
		}
		if oldPolicy != policy || (schema.Latest != nil && schema.Latest.Withheld != nil) {
			t.stale[schema.path] = true
		}
	}
}

// revise gives a schema its next version, if what it is made of has changed.
func (t *step) revise(schema *Schema) error {
	policy := t.config.PolicyFor(schema.ID)
	content, lookups, err := t.unitOf(t.files[schema.path], format.Settings{AssertFormats: policy.AssertFormats, Profile: policy.Profile})
	if err != nil {
		return err
	}
	schema = t.edit(schema)
	for _, question := range lookups {
		if _, known := slices.BinarySearchFunc(schema.lookups, question, compareLookups); !known {
			t.everAsked[question] = append(t.everAsked[question], schema.path)
		}
	}
	schema.lookups = lookups

	next := &Version{Unit: content, Number: 1, Previous: schema.Latest, Origin: t.origin, Policy: policy, aboutEpoch: schema.about.Epoch}
	if schema.Latest != nil {
		next.Number = schema.Latest.Number + 1
		next.ancestry = schema.Latest.ancestry
	} else {
		next.ancestry = new(ancestry)
	}
	next.ID = strconv.Itoa(next.Number)

	was := t.before[schema.ID.Folded()]
	if was != nil && schema.Latest != nil {
		next.DeletedBefore = was.Deleted
	}
	unchanged := was != nil && was.Deleted == nil && next.SameAs(schema.Latest)
	switch {
	case t.drafting != nil && unchanged:
		next = nil
	case t.drafting != nil:
		next = t.drafting.admit(schema, next, policy, t.edition)
	default:
		if next, err = t.admit(schema, next, policy, unchanged); err != nil {
			return err
		}
	}
	if next != nil {
		schema.Latest = next
		if next.Withheld == nil {
			schema.Stamp = schema.Stamp.touched(next.Origin)
		}
	}
	return t.noteValidation(schema, policy)
}

// countListings raises a parent's epoch when a direct child comes or goes.
func (t *step) countListings() {
	wasListed := map[string]bool{}
	for key, before := range t.before {
		after := t.schemas[key]
		if before.Listed() == after.Listed() {
			continue
		}
		id := after.ID.Group
		g := t.groups[id]
		if _, noted := wasListed[id]; !noted {
			wasListed[id] = g.listed > 0
		}
		if after.Listed() {
			g.listed++
		} else {
			g.listed--
		}
		g.stamp = g.stamp.touched(t.origin)
		t.groups[id] = g
	}
	for id, was := range wasListed {
		if was != (t.groups[id].listed > 0) {
			t.stamp = t.stamp.touched(t.origin)
		}
	}
}

// raiseEdition looks at every schema again. Only those that the new rules read differently get a version.
func (t *step) raiseEdition(edition rules.Edition) {
	t.edition = edition
	for _, path := range slices.Sorted(maps.Keys(t.files)) {
		if f := t.files[path]; f.Scan != nil && f.Scan.Whole != nil {
			reread := &file{File: f.File}
			reread.Scan = f.Scan.Whole
			t.change(reread)
		}
	}
	for _, schema := range t.schemas {
		t.stale[schema.path] = true
	}
}
