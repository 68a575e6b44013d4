package merge

import (
	"context"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
)

// Rewrite is a schema of which the change would alter or withdraw a version that has been served.
type Rewrite struct {
	// Served is the schema as it was served.
	Served *catalog.Schema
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
		served, err := m.replayer.Replay(ctx, catalog.Course{History: m.history, From: m.Base, External: m.baseExternal, Layout: &m.Before.Config.Layout})
		if err != nil {
			return nil, err
		}
		for _, was := range served.Schemas {
			now := m.After.Schema(was.ID)
			if now == nil && was.Live() {
				continue
			}
			if lost := catalog.LostVersions(was.Latest, now); len(lost) > 0 {
				rewrites = append(rewrites, Rewrite{Served: was, Version: lost[len(lost)-1].ID})
			}
		}
	}
	for _, was := range m.Before.Schemas {
		now := m.After.Displacer(was)
		if now == nil || m.LayoutChanged() {
			continue
		}
		if lost := catalog.LostVersions(was.Latest, now); len(lost) > 0 {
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
	eras, err := m.replayer.Eras(m.history)
	if err != nil {
		return nil, err
	}
	for _, era := range slices.Backward(eras) {
		if !m.anyClaims(era, added) {
			continue
		}
		served, err := m.replayer.Replay(ctx, era)
		if err != nil {
			return nil, err
		}
		for _, was := range served.Schemas {
			if !added[was.ID] {
				continue
			}
			if lost := catalog.LostVersions(was.Latest, m.After.Schema(was.ID)); len(lost) > 0 {
				rewrites = append(rewrites, Rewrite{Served: was, Version: lost[len(lost)-1].ID, Former: true})
				delete(added, was.ID)
			}
		}
	}
	return rewrites, nil
}

// anyClaims reports whether some file of an era could have one of the ids.
func (m *Merge) anyClaims(era catalog.Course, ids map[config.ID]bool) bool {
	roles := catalog.NewRoles(*era.Layout, m.Base.Store().Formats)
	return slices.ContainsFunc(era.History.Commits, func(commit gitstore.Commit) bool {
		return slices.ContainsFunc(commit.Changes, func(change gitstore.Change) bool {
			role := roles.Of(change.Path)
			return role.Indexed && role.Barred == "" && ids[role.ID]
		})
	})
}
