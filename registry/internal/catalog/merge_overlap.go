package catalog

import (
	"context"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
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
		original := m.start.at(change.Path)
		if original != m.base.at(change.Path) && (matters(change) || m.wasSchema(change.Path)) {
			m.Overlap = append(m.Overlap, change.Path)
			reverts = append(reverts, original)
		}
	}
	if len(reverts) == 0 {
		return nil
	}
	h := m.history.followedBy(gitstore.Commit{Time: m.history.tipTime(), Changes: reverts})
	before, err := m.serve(ctx, m.Base.state, h, m.baseExternal)
	if err != nil {
		return err
	}
	for _, schema := range before.Schemas {
		if schema.Live() {
			m.rewind(before.state, schema)
		}
	}
	m.Before = m.server.publish(before.state, before.Config, h, nil)
	return nil
}

// wasSchema reports whether a path has ever been a schema's in the base.
func (m *Merge) wasSchema(path string) bool { return m.Base.state.onceSchemas[path] }

// rewind drops from a schema's history the versions that the base made of the overlapping files.
func (m *Merge) rewind(s *state, schema *Schema) {
	reverted := schema.Latest
	if reverted.Origin.Position <= len(m.history.commits) {
		return
	}
	kept := reverted.Previous
	for kept != nil && slices.ContainsFunc(kept.members, m.isBasesOwn) {
		kept = kept.Previous
	}
	rewound := *schema
	s.schemas[schema.ID.Folded()] = &rewound
	if reverted.sameAs(kept) {
		rewound.Latest = kept
		return
	}
	// The version was made a moment ago, so nothing else holds it.
	reverted.ID = mergeBaseID
	reverted.Withheld = nil
	reverted.Previous = kept
	reverted.Number = 1
	if kept != nil {
		reverted.Number = kept.Number + 1
	}
}

// isBasesOwn reports whether a file overlaps, and is not as the merge base has it.
func (m *Merge) isBasesOwn(part member) bool {
	return slices.Contains(m.Overlap, part.file.path) && part.file.blob != m.start.files[part.file.path]
}

// Overlaps reports whether a schema depends on a file in Overlap. What After withholds of it then means nothing.
func (m *Merge) Overlaps(schema *Schema) bool {
	return slices.ContainsFunc(m.Overlap, func(path string) bool {
		return path == config.FileName || slices.Contains(schema.Latest.Paths(), path)
	})
}
