package merge

import (
	"context"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// CommitByCommit builds what the server would serve after a rebase or a
// fast-forward, which make a version of each of the branch's commits. The
// Catalog is nil if that comes to the same as After, or cannot be told until
// the branch is updated. The error is a *unit.Gap if the clone lacks some step.
func (m *Merge) CommitByCommit(ctx context.Context, commits []gitstore.Commit) (*catalog.Catalog, error) {
	if len(m.Overlap) > 0 {
		return nil, nil
	}
	current := m.base.After()
	var steps [][]gitstore.Change
	for _, commit := range commits {
		changes := slices.DeleteFunc(slices.Clone(commit.Changes), func(c gitstore.Change) bool { return c == current.At(c.Path) })
		for _, change := range changes {
			current.Set(change)
		}
		steps = append(steps, changes)
	}
	// What is left is uncommitted, or was settled in a merge commit.
	steps = append(steps, current.ChangesTo(m.base.After(gitstore.Commit{Changes: m.change})))
	steps = slices.DeleteFunc(steps, func(changes []gitstore.Change) bool { return len(changes) == 0 })
	if len(steps) < 2 {
		return nil, nil
	}
	stepwise, err := m.extended(ctx, steps...)
	if err != nil {
		return nil, err
	}
	return stepwise, m.absentStep(stepwise, slices.Concat(steps...))
}

// absentStep returns a *unit.Gap if the clone lacks a state of a file that the server would read.
func (m *Merge) absentStep(stepwise *catalog.Catalog, changes []gitstore.Change) error {
	matters := m.madeOf()
	for _, change := range changes {
		if change.Blob.IsZero() || change.Link || catalog.IsExample(change.Path) {
			continue
		}
		if !matters(change) && !stepwise.LacksStateOf(change.Path) {
			continue
		}
		if gap := m.Base.Store().Absence(&unit.File{Path: change.Path, Blob: change.Blob, Edit: m.history.Uncommitted[change.Blob]}); gap != nil {
			return gap
		}
	}
	return nil
}

// Withheld returns the first of a schema's versions that the change makes and the server withholds, or nil.
func (m *Merge) Withheld(schema *catalog.Schema) (first *catalog.Version) {
	for v := schema.Latest; v != nil && m.isMadeUp(v); v = v.Previous {
		if v.Withheld != nil {
			first = v
		}
	}
	return first
}
