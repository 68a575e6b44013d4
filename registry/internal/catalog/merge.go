package catalog

import (
	"context"
	"errors"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Proposal names the commits of a pull request. A zero commit has no files.
type Proposal struct {
	// Base is the tip of the branch to be merged into.
	Base gitstore.Hash
	// MergeBase is where the change starts. It ends at Head, or in the Builder's work tree.
	MergeBase, Head gitstore.Hash
	// BaseConfig is the base's own copy of Options.ConfigFile, if the change edits that file.
	BaseConfig []byte
}

// Merge is what a server of the base would serve once a change is merged.
type Merge struct {
	// Base is what it serves today. After is the base's history with the whole change as one more commit.
	Base, After *Catalog
	// Before is what After is compared with. It is Base, with the files in
	// Overlap put back as they were at the merge base.
	Before *Catalog
	// Changed holds the path of each file that the change edits, adds or removes.
	Changed map[string]bool
	// Overlap lists those that matter here, and that the base has changed in another way since.
	Overlap []string

	// server builds from commits alone, as `serve --ref` does.
	server   *Builder
	proposal Proposal
	history  history
	// external and baseExternal stand in for the root's configuration, if set.
	external, baseExternal *config.Config
	// start, base and end are the files at the merge base, at the base's tip and after the change.
	start, base, end listing
	// change is what the merge would do to the base.
	change []gitstore.Change
	// smudged holds the work-tree content of the files that Git keeps as LFS pointers.
	smudged map[string]*gitstore.Edit
}

// Merge builds a Proposal's Catalogs. The error is a *Gap if the clone lacks the configuration.
func (b *Builder) Merge(ctx context.Context, proposal Proposal) (*Merge, error) {
	server := *b
	server.options.WorkTree = nil
	server.options.KeepLastGood = true
	server.options.Ref = proposal.Base.String()
	server.store.ageEditScans()
	m := &Merge{server: &server, proposal: proposal}
	if err := m.readBase(ctx); err != nil {
		return nil, err
	}
	if err := m.buildAfter(ctx, b); err != nil {
		return nil, err
	}
	return m, m.buildBefore(ctx)
}

func (m *Merge) readBase(ctx context.Context) (err error) {
	if file := m.server.options.ConfigFile; file != "" {
		if m.external, err = m.server.externalConfig(); err != nil {
			return err
		}
		m.baseExternal = m.external
		if m.proposal.BaseConfig != nil {
			// If the base's copy is broken, the change is what mends it.
			if parsed := m.server.parseConfig(file, text.Plain(m.proposal.BaseConfig)); parsed.config != nil {
				m.baseExternal = parsed.config
			}
		}
	}
	if !m.proposal.Base.IsZero() {
		if m.history, err = m.server.readHistory(ctx, history{}); err != nil {
			return err
		}
	}
	m.history.extends = true
	m.base = listing{}.after(m.history.commits...)
	if m.start, err = m.listingAt(m.proposal.MergeBase); err != nil {
		return err
	}
	m.Base, err = m.serve(ctx, nil, m.history, m.baseExternal)
	return err
}

func (m *Merge) listingAt(commit gitstore.Hash) (listing, error) {
	changes, err := m.server.options.Repository.Diff(m.proposal.Base, commit)
	return m.base.after(gitstore.Commit{Changes: changes}), err
}

// buildAfter goes round, as Builder.complete does, until no work-tree file that matters is left unread.
func (m *Merge) buildAfter(ctx context.Context, local *Builder) error {
	head, err := m.listingAt(m.proposal.Head)
	if err != nil {
		return err
	}
	for {
		var status gitstore.Status
		var unread []string
		if local.options.WorkTree != nil {
			local.roles = m.server.roles
			if status, unread, err = local.readWorkTree(head); err != nil {
				return err
			}
		}
		m.takeChange(head, status.Edits)
		if m.After, err = m.extended(ctx, m.change); err != nil {
			return err
		}
		local.roles = m.server.roles
		local.noteReferenced(unread, m.After.state)
		if !slices.ContainsFunc(unread, local.matters) {
			return nil
		}
	}
}

// takeChange works out the change from the files of the branch's tip and the edits on top of them.
func (m *Merge) takeChange(head listing, edits []gitstore.Edit) {
	m.end = head.after()
	m.history.uncommitted = map[gitstore.Hash]*gitstore.Edit{}
	m.smudged = map[string]*gitstore.Edit{}
	for i := range edits {
		edit := &edits[i]
		switch committed := head.at(edit.Path); {
		case edit.Link && committed.Link:
			// Links are never followed, so their targets do not count.
		case !isExample(edit.Path) && m.server.store.pointsTo(committed.Blob, edit.Content):
			// The server will see the pointer, not what the checkout put in its place.
			m.smudged[edit.Path] = edit
		default:
			m.end.set(edit.Change)
			m.history.uncommitted[edit.Blob] = edit
		}
	}
	m.change = slices.DeleteFunc(m.start.changesTo(m.end), func(c gitstore.Change) bool { return c == m.base.at(c.Path) })
	m.Changed = map[string]bool{}
	for _, change := range m.change {
		m.Changed[change.Path] = true
	}
}

// extended builds the base with some more commits, each given by its changes.
func (m *Merge) extended(ctx context.Context, commits ...[]gitstore.Change) (*Catalog, error) {
	h := m.history
	for _, changes := range commits {
		h = h.followedBy(gitstore.Commit{Time: m.history.tipTime(), Changes: changes})
	}
	from := m.Base.state
	if m.external != m.baseExternal {
		from = nil
	}
	return m.serve(ctx, from, h, m.external)
}

// serve replays a history with the server's own code, going on from an earlier state where it can.
func (m *Merge) serve(ctx context.Context, from *state, h history, external *config.Config) (*Catalog, error) {
	configuration, problems, err := m.configOf(h, external)
	if err != nil {
		return nil, err
	}
	m.server.useLayout(configuration.Layout)
	replayed, err := m.server.replay(ctx, from, h, external)
	if err != nil {
		return nil, err
	}
	return m.server.publish(replayed, configuration, h, problems), nil
}

// configOf returns the configuration in force at the end of a history. A broken one is a problem, not an error.
func (m *Merge) configOf(h history, external *config.Config) (*config.Config, []Problem, error) {
	if external != nil {
		return external, nil, nil
	}
	for _, blob := range slices.Backward(h.configs) {
		parsed, err := m.server.committedConfig(h, blob)
		if err != nil {
			return nil, nil, err
		}
		if parsed.absent {
			return nil, nil, m.server.store.gap(config.FileName, lackAbsent)
		}
		if parsed.config != nil {
			break
		}
	}
	configuration, problems, err := m.server.tipConfig(h, nil)
	if broken, neverGood := errors.AsType[*ConfigError](err); neverGood {
		return config.Empty(), []Problem{broken.Problem}, nil
	}
	return configuration, problems, err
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

// madeOf returns a test for the files that the registry is made of, on either side.
func (m *Merge) madeOf() func(gitstore.Change) bool {
	paths := map[string]bool{config.FileName: m.external == nil}
	for _, c := range []*Catalog{m.Base, m.After} {
		for _, schema := range c.Schemas {
			if schema.Live() {
				for _, path := range schema.Latest.Paths() {
					paths[path] = true
				}
			}
		}
		for path := range c.state.waiting {
			paths[path] = true
		}
	}
	return func(c gitstore.Change) bool { return paths[c.Path] || isExample(c.Path) || isImportRecord(c.Path) }
}

// Differs reports whether the change makes any difference to what a schema is made of, or to whether it is served.
func (m *Merge) Differs(id config.ID) bool {
	was := m.Before.Schema(id)
	now := m.After.Schema(id)
	if !was.Live() || !now.Live() {
		return was.Live() != now.Live()
	}
	return !was.Latest.sameAs(now.Latest) || (was.Latest.Withheld == nil) != (now.Latest.Withheld == nil)
}
