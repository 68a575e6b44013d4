package catalog

import (
	"context"
	"errors"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
)

// CommitByCommit builds what the server would serve after a rebase or a
// fast-forward, which make a version of each of the branch's commits. The
// Catalog is nil if that comes to the same as After, or cannot be told until
// the branch is updated. The error is a *Gap if the clone lacks some step.
func (m *Merge) CommitByCommit(ctx context.Context, commits []gitstore.Commit) (*Catalog, error) {
	if len(m.Overlap) > 0 {
		return nil, nil
	}
	current := m.base.after()
	var steps [][]gitstore.Change
	for _, commit := range commits {
		changes := slices.DeleteFunc(slices.Clone(commit.Changes), func(c gitstore.Change) bool { return c == current.at(c.Path) })
		for _, change := range changes {
			current.set(change)
		}
		steps = append(steps, changes)
	}
	// What is left is uncommitted, or was settled in a merge commit.
	steps = append(steps, current.changesTo(m.base.after(gitstore.Commit{Changes: m.change})))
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

// absentStep returns a *Gap if the clone lacks a state of a file that the server would read.
func (m *Merge) absentStep(stepwise *Catalog, changes []gitstore.Change) error {
	matters := m.madeOf()
	for _, change := range changes {
		if change.Blob.IsZero() || change.Link || isExample(change.Path) {
			continue
		}
		if !matters(change) && stepwise.state.unseen.paths[m.server.roles.of(change.Path).id.Folded()] != change.Path {
			continue
		}
		_, err := m.server.store.readRaw(&file{path: change.Path, blob: change.Blob, edit: m.history.uncommitted[change.Blob]})
		if unreadable, ok := errors.AsType[*unreadableError](err); ok && unreadable.lack == lackAbsent {
			return m.server.store.gap(change.Path, lackAbsent)
		}
	}
	return nil
}

// Withheld returns the first of a schema's versions that the change makes and the server withholds, or nil.
func (m *Merge) Withheld(schema *Schema) (first *Version) {
	for v := schema.Latest; v != nil && v.Origin.Position > len(m.history.commits); v = v.Previous {
		if v.Withheld != nil {
			first = v
		}
	}
	return first
}
