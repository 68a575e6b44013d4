package catalog

import (
	"cmp"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Some kinds of file are newer than edition 1, whose ids, numbers and digests they may not change. That gives two cases:
//
//   - A newcomer is a file that edition 1 did not count as a schema. It has an id only while no older kind wants it.
//   - A file that edition 1 did count, in the wrong language, keeps that former language for all that is stored.

// standing says whether a file is a schema, and to which editions.
type standing int

const (
	noSchema standing = iota
	olderKind
	newcomer
)

// kind is what a file turned out to be.
type kind struct {
	standing standing
	// newer is the language of a schema that is not in its role's.
	newer format.Format
}

// classify decides what a changed file is, given what it was. An existing schema of an older kind always stays
// one, and so does a file restored at a former schema's path, even if it cannot be parsed.
func (t *step) classify(was kind, f *file) kind {
	if f == nil || f.Scan == nil || f.Role.Barred != "" {
		return kind{}
	}
	facts := &f.Scan.Facts
	isPlain := f.Role.Certain || (facts.NotSchema == "" && f.Scan.Unreadable == "")
	isRestored := facts.Malformed && (t.onceSchemas[f.Path] || (was.standing != newcomer && t.drafting.wasServed(f.Path)))
	isOlder := !f.Role.ByNewerName && (was.standing == olderKind || isPlain || isRestored)

	newer := t.store.Formats.Family(f.Scan.NewerKind)
	if saysNothing := facts.Malformed || f.Scan.Unreadable != ""; newer == nil && (!isOlder || saysNothing) {
		newer = was.newer
	}
	switch {
	case isOlder:
		t.onceSchemas[f.Path] = true
		return kind{standing: olderKind, newer: newer}
	case f.Role.ByNewerName || newer != nil:
		return kind{standing: newcomer, newer: newer}
	}
	return kind{}
}

// outranks reports whether the edition in force gives the one standing all that the other wants.
func (s *state) outranks(one, other standing) bool {
	return s.edition == rules.Edition1 && one == olderKind && other == newcomer
}

// displaces reports whether a file takes an id from a schema, whose versions are then forgotten. holder may be nil.
func (s *state) displaces(f *file, holder *Schema) bool {
	return holder != nil && s.outranks(f.standing, holder.standing)
}

// Displacer returns the schema of an older kind that has the id which a newcomer had in an earlier Catalog, or nil.
func (c *Catalog) Displacer(was *Schema) *Schema {
	if now := c.state.schemas[was.ID.Folded()]; now != nil && was.standing == newcomer && now.standing == olderKind {
		return now
	}
	return nil
}

// unitOf gathers a schema's file, in the language that it turned out to have, with all that it references.
func (s *state) unitOf(f *file, settings format.Settings) (*unit.Unit, []lookup, error) {
	if f.newer == nil || f.standing == newcomer || s.edition != rules.Edition1 {
		return s.closure(f, cmp.Or(f.newer, f.Role.Language), settings)
	}
	former, lookups, err := s.closure(f, f.Role.Language, settings)
	if err != nil {
		return nil, nil, err
	}
	scanned, err := s.scanAs(&f.File, f.newer)
	if err != nil {
		return nil, nil, err
	}
	return former.ReadAs(f.newer, scanned.Facts), lookups, nil
}

// passesID reports whether a deleted schema's id goes to a file by itself. Under edition 1 it never does.
func (s *state) passesID(deleted *Schema, f *file) bool {
	return s.edition != rules.Edition1 && differInExtension(deleted.path, f.Path)
}

// heirUnderNewerEdition warns of a waiting file that would continue a deleted schema under the newest edition.
func (s *state) heirUnderNewerEdition(f *file) []format.Finding {
	holder := s.schemas[f.Role.ID.Folded()]
	if s.edition != rules.Edition1 || holder == nil || holder.Deleted == nil || !differInExtension(holder.path, f.Path) {
		return nil
	}
	return []format.Finding{{
		Rule: rules.EditionDiffers, File: f.Path,
		Message: fmt.Sprintf("under edition %d, %s would take the id %s from the deleted %s", rules.Newest, f.Path, holder.ID, holder.path),
		Fix:     unit.MoveEdition,
	}}
}

// yieldedID words the clash of a newcomer with an older kind. It is only a warning, since upgrading alone brings it about.
func yieldedID(f *file, holder *Schema) *format.Finding {
	return &format.Finding{
		Rule: rules.IDClash, Exception: rules.Warning, File: f.Path,
		Message: fmt.Sprintf("this file is not served or gated: under edition 1 the id %s is kept for %s", holder.ID, holder.path),
		Fix:     fmt.Sprintf("That does no harm if the one is generated from the other. If not, rename this file, or set edition: %d in %s and give it an id.", rules.Newest, config.FileName),
	}
}
