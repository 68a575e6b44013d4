package catalog

import (
	"context"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
)

// Rewrite is a schema of which the change would alter or withdraw a version that has been served.
type Rewrite struct {
	// Served is the schema as it was served.
	Served *Schema
	// Version is the id of the oldest such version.
	Version string
	// Former is set if the base has already left the schema out, and the change gives its id to other content.
	Former bool
	// Displaced is set if a file of an older kind takes the id, as edition 1 demands.
	Displaced bool
}

// LayoutChanged reports whether the change edits files or exclude.
func (m *Merge) LayoutChanged() bool { return !m.Before.Config.Layout.Equal(m.After.Config.Layout) }

// Rewrites lists them, by schema. It leaves out a schema that has a file today
// and no place in After, since that is a deletion.
func (m *Merge) Rewrites(ctx context.Context) ([]Rewrite, error) {
	var rewrites []Rewrite
	if m.LayoutChanged() {
		m.server.useLayout(m.Before.Config.Layout)
		served, err := m.server.replay(ctx, m.Base.state, m.history, m.baseExternal)
		if err != nil {
			return nil, err
		}
		for _, was := range served.sortedSchemas() {
			now := m.After.Schema(was.ID)
			if now == nil && was.Live() {
				continue
			}
			if lost := lostVersions(was.Latest, now); len(lost) > 0 {
				rewrites = append(rewrites, Rewrite{Served: was, Version: lost[len(lost)-1].ID})
			}
		}
	}
	for _, was := range m.Before.Schemas {
		now := m.After.state.schemas[was.ID.Folded()]
		if !was.newcomer || now == nil || now.newcomer || m.LayoutChanged() {
			continue
		}
		if lost := lostVersions(was.Latest, now); len(lost) > 0 {
			rewrites = append(rewrites, Rewrite{Served: was, Version: lost[len(lost)-1].ID, Displaced: true})
		}
	}
	reused, err := m.reusedIDs(ctx)
	return append(rewrites, reused...), err
}

// reusedIDs finds the new ids under which earlier files and exclude rules served something else.
func (m *Merge) reusedIDs(ctx context.Context) (rewrites []Rewrite, err error) {
	added := map[config.ID]bool{}
	for _, schema := range m.After.Schemas {
		if m.Base.Schema(schema.ID) == nil {
			added[schema.ID] = true
		}
	}
	if len(added) == 0 || m.external != nil {
		return nil, nil
	}
	eras, err := m.formerLayouts()
	if err != nil {
		return nil, err
	}
	for _, era := range slices.Backward(eras) {
		m.server.useLayout(era.layout)
		if !m.anyClaims(era.commits, added) {
			continue
		}
		served, err := m.server.replay(ctx, nil, history{commits: era.commits}, nil)
		if err != nil {
			return nil, err
		}
		for _, was := range served.sortedSchemas() {
			if !added[was.ID] {
				continue
			}
			if lost := lostVersions(was.Latest, m.After.Schema(was.ID)); len(lost) > 0 {
				rewrites = append(rewrites, Rewrite{Served: was, Version: lost[len(lost)-1].ID, Former: true})
				delete(added, was.ID)
			}
		}
	}
	return rewrites, nil
}

// era is a layout, with the history up to the last commit that had it.
type era struct {
	layout  config.Layout
	commits []gitstore.Commit
}

// formerLayouts lists those that the base had before its present one, oldest first.
func (m *Merge) formerLayouts() (eras []era, err error) {
	var layout config.Layout
	for i, commit := range m.history.commits {
		blob, changed := configChange(commit)
		if !changed {
			continue
		}
		parsed, err := m.server.committedConfig(m.history, blob)
		if err != nil {
			return nil, err
		}
		if parsed.config != nil && !parsed.config.Layout.Equal(layout) {
			eras = append(eras, era{layout: layout, commits: m.history.commits[:i]})
			layout = parsed.config.Layout
		}
	}
	return eras, nil
}

// anyClaims reports whether some file of some commits could have one of the ids, under the layout in use.
func (m *Merge) anyClaims(commits []gitstore.Commit, ids map[config.ID]bool) bool {
	return slices.ContainsFunc(commits, func(commit gitstore.Commit) bool {
		return slices.ContainsFunc(commit.Changes, func(change gitstore.Change) bool {
			role := m.server.roles.of(change.Path)
			return role.indexed && role.barred == "" && ids[role.id]
		})
	})
}
