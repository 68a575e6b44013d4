package catalog

import (
	"context"
	"slices"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// drafting turns work-tree content into versions.
type drafting struct {
	id           string
	keepLastGood bool
	// previous is the state last served, or nil.
	previous *state
	// rejected holds the drafts that gave way to the last good state.
	rejected []Problem
}

func (d *drafting) wasServed(path string) bool {
	return d != nil && d.keepLastGood && d.previous != nil && d.previous.schemaAt(path) != nil
}

// admit returns the version to serve for an edited file, or nil to keep serving the committed one.
func (d *drafting) admit(schema *Schema, next *Version, policy config.Policy, edition format.Edition) *Version {
	origin := Origin{Position: next.Origin.Position}
	for _, m := range next.members {
		origin.Time = later(origin.Time, m.file.modTime())
	}
	if origin.Time.IsZero() {
		origin.Time = next.Origin.Time
	}
	next.ID = d.id
	next.Origin = &origin
	next.Unproven = "it is not committed yet"

	earlier := d.earlierDraft(schema)
	if next.sameAs(earlier) && earlier.Origin.Time.Equal(origin.Time) && earlier.aboutEpoch == next.aboutEpoch && earlier.Compiles() {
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
	d.rejected = append(d.rejected, Problem{Schema: schema.ID.String(), Findings: next.Findings(), Source: next.Source})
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

// readWorkTree lists the edits. It reads only the files that can matter, and
// returns the paths that it left unread.
func (b *Builder) readWorkTree(committed listing) (status gitstore.Status, unread []string, err error) {
	status, err = b.options.WorkTree.Edits(committed.files, func(path string) bool {
		if b.matters(path) {
			return true
		}
		unread = append(unread, path)
		return false
	}, b.options.MaxFileSize)
	if err != nil {
		return status, nil, err
	}
	b.directories = status.Dirs
	status.Edits = withOverlay(slices.DeleteFunc(status.Edits, committed.isLinkAsFile), b.overlay)
	return status, unread, nil
}

func (b *Builder) matters(path string) bool {
	return b.roles.of(path).indexed || path == config.FileName || b.referenced[path] || isExample(path) || isImportRecord(path)
}

// noteReferenced reports whether any unread file turned out to be referenced.
func (b *Builder) noteReferenced(unread []string, s *state) bool {
	found := false
	for _, path := range unread {
		if s.everAsked[lookup{byPath, path}] != nil {
			b.referenced[path] = true
			found = true
		}
	}
	return found
}

// draft applies the edits on top of the committed state.
func (b *Builder) draft(ctx context.Context, committed *state, edits []gitstore.Edit, configuration *config.Config, tipTime time.Time) (*state, []Problem, error) {
	if len(edits) == 0 && configuration == committed.config {
		return committed, nil, nil
	}
	origin := &Origin{Position: committed.position + 1}
	files := make([]*file, len(edits))
	for i := range edits {
		edit := &edits[i]
		files[i] = &file{path: edit.Path, blob: edit.Blob, link: edit.Link, role: b.roles.of(edit.Path), edit: edit}
		if files[i].role.indexed || edit.Path == config.FileName {
			origin.Time = later(origin.Time, files[i].modTime())
		}
	}
	if origin.Time.IsZero() {
		origin.Time = tipTime
	}
	b.store.ageEditScans()
	if err := b.store.scanAll(ctx, files); err != nil {
		return nil, nil, err
	}
	drafts := &drafting{id: DraftID, keepLastGood: b.options.KeepLastGood}
	if b.options.Repository == nil {
		drafts.id = "1"
	}
	if b.last != nil {
		drafts.previous = b.last.state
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
