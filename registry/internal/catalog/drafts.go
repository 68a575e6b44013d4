package catalog

import (
	"context"
	"slices"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// drafting turns work-tree content into versions.
type drafting struct {
	id           string
	keepLastGood bool
	// previous is the state last served, or nil.
	previous *state
	// rejected holds the drafts that gave way to the last good state.
	rejected []format.Finding
}

func (d *drafting) wasServed(path string) bool {
	return d != nil && d.keepLastGood && d.previous != nil && d.previous.schemaAt(path) != nil
}

// admit returns the version to serve for an edited file, or nil to keep serving the committed one.
func (d *drafting) admit(schema *Schema, next *Version, policy config.Policy, edition rules.Edition) *Version {
	origin := Origin{Position: next.Origin.Position}
	for _, m := range next.Members {
		origin.Time = later(origin.Time, m.File.ModTime())
	}
	if origin.Time.IsZero() {
		origin.Time = next.Origin.Time
	}
	next.ID = d.id
	next.Origin = &origin
	next.Unproven = "it is not committed yet"

	earlier := d.earlierDraft(schema)
	if next.SameAs(earlier) && earlier.Origin.Time.Equal(origin.Time) && earlier.aboutEpoch == next.aboutEpoch && earlier.Compiles() {
		return earlier
	}
	if !d.keepLastGood || next.Compiles() {
		return next
	}
	good := earlier != nil && earlier.Compiles()
	if !good && schema.Latest.LastServed() == nil {
		// There is no good state to keep. Serving the broken draft shows its error, which helps more than
		// a 404.
		_ = withholdInvalid(schema.ID, next, policy, edition) // Compiles has just read all that this reads.
		return next
	}
	d.rejected = append(d.rejected, format.Quoted(schema.ID.String(), next.Findings(), next.Source)...)
	if good {
		return earlier
	}
	return nil
}

// earlierDraft returns the draft last served on top of the same committed version.
func (d *drafting) earlierDraft(schema *Schema) *Version {
	if d.previous == nil {
		return nil
	}
	was := d.previous.schemas[schema.ID.Folded()]
	if was == nil || !was.Latest.Origin.Commit.IsZero() || was.Latest.Previous != schema.Latest {
		return nil
	}
	return was.Latest
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// draft applies the edits on top of the committed state.
func (b *Builder) draft(ctx context.Context, committed *state, edits []gitstore.Edit, configuration *config.Config, tipTime time.Time) (*state, []format.Finding, error) {
	if len(edits) == 0 && configuration == committed.config {
		return committed, nil, nil
	}
	origin := &Origin{Position: committed.position + 1}
	files := make([]*unit.File, len(edits))
	for i := range edits {
		edit := &edits[i]
		files[i] = b.roles.fileOf(edit.Change, edit)
		if files[i].Role.Indexed || edit.Path == config.FileName {
			origin.Time = later(origin.Time, files[i].ModTime())
		}
	}
	if origin.Time.IsZero() {
		origin.Time = tipTime
	}
	b.store.AgeEditScans()
	if err := b.store.ScanAll(ctx, files); err != nil {
		return nil, nil, err
	}
	drafts := &drafting{id: DraftID, keepLastGood: b.options.KeepLastGood}
	if b.store.Repository == nil {
		drafts.id = "1"
	}
	if b.last.catalog != nil {
		drafts.previous = b.last.catalog.state
	}
	drafted := committed.clone()
	err := drafted.apply(origin, files, configuration, drafts)
	return drafted, drafts.rejected, err
}

func sameEdits(a, b []gitstore.Edit) bool {
	return slices.EqualFunc(a, b, func(a, b gitstore.Edit) bool {
		return a.Change == b.Change && (a.Content == nil || a.ModTime.Equal(b.ModTime))
	})
}
