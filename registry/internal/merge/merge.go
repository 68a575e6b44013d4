// Package merge works out what a server would serve once a pull request is merged, with the server's own replay.
package merge

import (
	"cmp"
	"context"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/listing"
)

// Replayer is what a Merge needs of a catalog.Builder.
type Replayer interface {
	At(ctx context.Context, ref string) (catalog.Course, error)
	Eras(catalog.History) ([]catalog.Course, error)
	Replay(context.Context, catalog.Course) (*catalog.Catalog, error)
	External(content []byte) (*config.Config, error)
	WithEdits(start *catalog.Catalog, head listing.Listing, build func([]gitstore.Edit) (*catalog.Catalog, error)) (*catalog.Catalog, error)
}

// Proposal names the commits of a pull request. A zero commit has no files.
type Proposal struct {
	// Base is the tip of the branch to be merged into.
	Base gitstore.Hash
	// MergeBase is where the change starts. It ends at Head, or in the work tree.
	MergeBase, Head gitstore.Hash
	// BaseConfig is the base's own copy of a configuration that is given as a file, if the change edits that file.
	BaseConfig []byte
}

// Merge is what a server of the base would serve once a change is merged.
type Merge struct {
	// Base is what it serves today. After is the base's history with the whole change as one more commit.
	Base, After *catalog.Catalog
	// Before is what After is compared with. It is Base, with the files in
	// Overlap put back as they were at the merge base.
	Before *catalog.Catalog
	// Changed holds the path of each file that the change edits, adds or removes.
	Changed map[string]bool
	// Overlap lists those that matter here, and that the base has changed in another way since.
	Overlap []string

	replayer Replayer
	history  catalog.History
	// external and baseExternal stand in for the root's configuration, if set.
	external, baseExternal *config.Config
	// start, base and end are the files at the merge base, at the base's tip and after the change.
	start, base, end listing.Listing
	// change is what the merge would do to the base.
	change []gitstore.Change
	// smudged holds the work-tree content of the files that Git keeps as LFS pointers.
	smudged map[string]*gitstore.Edit
}

// Build makes a Proposal's Catalogs. The error is a *unit.Gap if the clone lacks the configuration.
func Build(ctx context.Context, replayer Replayer, repository *gitstore.Repository, proposal Proposal) (*Merge, error) {
	m := &Merge{replayer: replayer}
	if err := m.buildBase(ctx, proposal); err != nil {
		return nil, err
	}
	toStart, err := repository.Diff(proposal.Base, proposal.MergeBase)
	if err != nil {
		return nil, err
	}
	toHead, err := repository.Diff(proposal.Base, proposal.Head)
	if err != nil {
		return nil, err
	}
	m.start = m.base.After(gitstore.Commit{Changes: toStart})
	head := m.base.After(gitstore.Commit{Changes: toHead})
	m.After, err = replayer.WithEdits(m.Base, head, func(edits []gitstore.Edit) (*catalog.Catalog, error) {
		m.takeChange(head, edits)
		return m.extended(ctx, m.change)
	})
	if err != nil {
		return nil, err
	}
	return m, m.buildBefore(ctx)
}

func (m *Merge) buildBase(ctx context.Context, proposal Proposal) (err error) {
	if m.external, err = m.replayer.External(nil); err != nil {
		return err
	}
	m.baseExternal = m.external
	if proposal.BaseConfig != nil {
		// If the base's copy is broken, the change is what mends it.
		committed, _ := m.replayer.External(proposal.BaseConfig)
		m.baseExternal = cmp.Or(committed, m.external)
	}
	if !proposal.Base.IsZero() {
		course, err := m.replayer.At(ctx, proposal.Base.String())
		if err != nil {
			return err
		}
		m.history = course.History
	}
	m.base = listing.Listing{}.After(m.history.Commits...)
	m.Base, err = m.replayer.Replay(ctx, catalog.Course{History: m.history, External: m.baseExternal})
	return err
}

// extended builds the base with some more commits, each given by its changes.
func (m *Merge) extended(ctx context.Context, commits ...[]gitstore.Change) (*catalog.Catalog, error) {
	course := catalog.Course{History: m.history.Then(commits...), External: m.external}
	if m.external == m.baseExternal {
		course.From = m.Base
	}
	return m.replayer.Replay(ctx, course)
}

// takeChange works out the change from the files of the branch's tip and the edits on top of them.
func (m *Merge) takeChange(head listing.Listing, edits []gitstore.Edit) {
	m.end = head.After()
	m.history.Uncommitted = map[gitstore.Hash]*gitstore.Edit{}
	m.smudged = map[string]*gitstore.Edit{}
	for i := range edits {
		edit := &edits[i]
		switch committed := head.At(edit.Path); {
		case edit.Link && committed.Link:
			// Links are never followed, so their targets do not count.
		case !catalog.IsExample(edit.Path) && m.Base.Store().PointsTo(committed.Blob, edit.Content):
			// The server will see the pointer, not what the checkout put in its place.
			m.smudged[edit.Path] = edit
		default:
			m.end.Set(edit.Change)
			m.history.Uncommitted[edit.Blob] = edit
		}
	}
	m.change = slices.DeleteFunc(m.start.ChangesTo(m.end), func(c gitstore.Change) bool { return c == m.base.At(c.Path) })
	m.Changed = map[string]bool{}
	for _, change := range m.change {
		m.Changed[change.Path] = true
	}
}

// Empty reports whether the change touches nothing that the registry is made of.
func (m *Merge) Empty() bool {
	return !m.ConfigChanged() && !slices.ContainsFunc(m.change, m.madeOf())
}

// ConfigChanged reports whether the change edits the configuration.
func (m *Merge) ConfigChanged() bool {
	if m.external != nil {
		return m.external != m.baseExternal
	}
	return m.Changed[config.FileName]
}

// Unused lists, in order, the files that the change edits and that the registry is not made of.
func (m *Merge) Unused() (paths []string) {
	matters := m.madeOf()
	for _, change := range m.change {
		if !matters(change) {
			paths = append(paths, change.Path)
		}
	}
	return paths
}

// madeOf returns a test for the files that the registry is made of, on either side.
func (m *Merge) madeOf() func(gitstore.Change) bool {
	paths := map[string]bool{config.FileName: m.external == nil}
	for _, c := range []*catalog.Catalog{m.Base, m.After} {
		for _, schema := range c.Schemas {
			if schema.Live() {
				for _, path := range schema.Latest.Paths() {
					paths[path] = true
				}
			}
		}
	}
	return func(c gitstore.Change) bool {
		waits := m.Base.Waits(c.Path) || m.After.Waits(c.Path)
		return paths[c.Path] || waits || catalog.IsExample(c.Path) || catalog.IsImportRecord(c.Path)
	}
}

// Differs reports whether the change makes any difference to what a schema is made of, or to whether it is served.
func (m *Merge) Differs(id config.ID) bool {
	was := m.Before.Schema(id)
	now := m.After.Schema(id)
	if !was.Live() || !now.Live() {
		return was.Live() != now.Live()
	}
	return !was.Latest.SameAs(now.Latest) || (was.Latest.Withheld == nil) != (now.Latest.Withheld == nil)
}
