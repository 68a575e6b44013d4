package merge

import (
	"context"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// mergeBaseID names a version that was never served: the merge base's copy of
// a file that both sides changed, among the base's other files.
const mergeBaseID = "merge-base"

// buildBefore takes back what the base did to the files that the change edits too.
// The change's copies lack those edits, and would otherwise seem to undo them.
func (m *Merge) buildBefore(ctx context.Context) error {
	m.Before = m.Base
	matters := m.madeOf()
	var reverts []gitstore.Change
	for _, change := range m.change {
		original := m.start.At(change.Path)
		if original != m.base.At(change.Path) && (matters(change) || m.Base.WasSchema(change.Path)) {
			m.Overlap = append(m.Overlap, change.Path)
			reverts = append(reverts, original)
		}
	}
	if len(reverts) == 0 {
		return nil
	}
	before, err := m.replayer.Replay(ctx, catalog.Course{History: m.history.Then(reverts), From: m.Base, External: m.baseExternal})
	if err != nil {
		return err
	}
	var rewound []*catalog.Schema
	for _, schema := range before.Schemas {
		if schema.Live() && m.isMadeUp(schema.Latest) {
			own := *schema
			own.Latest = m.rewind(schema.Latest)
			rewound = append(rewound, &own)
		}
	}
	m.Before = before.With(rewound)
	return nil
}

// isMadeUp reports whether a version is of a commit that the base does not have.
func (m *Merge) isMadeUp(v *catalog.Version) bool { return v.Origin.Position > len(m.history.Commits) }

// rewind drops from a schema's history the versions that the base made of the overlapping files.
func (m *Merge) rewind(reverted *catalog.Version) *catalog.Version {
	kept := reverted.Previous
	for kept != nil && slices.ContainsFunc(kept.Members, m.isBasesOwn) {
		kept = kept.Previous
	}
	if reverted.SameAs(kept) {
		return kept
	}
	// The version was made a moment ago, so nothing else holds it.
	reverted.ID = mergeBaseID
	reverted.Withheld = nil
	reverted.Previous = kept
	reverted.Number = 1
	if kept != nil {
		reverted.Number = kept.Number + 1
	}
	return reverted
}

// isBasesOwn reports whether a file overlaps, and is not as the merge base has it.
func (m *Merge) isBasesOwn(part unit.Member) bool {
	return slices.Contains(m.Overlap, part.File.Path) && part.File.Blob != m.start.Files[part.File.Path]
}

// Overlaps reports whether a schema depends on a file in Overlap. What After withholds of it then means nothing.
func (m *Merge) Overlaps(schema *catalog.Schema) bool {
	return slices.ContainsFunc(m.Overlap, func(path string) bool {
		return path == config.FileName || slices.Contains(schema.Latest.Paths(), path)
	})
}
