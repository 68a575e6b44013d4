package catalog

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/listing"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Options say what a Builder reads.
type Options struct {
	Store *unit.Store
	Judge Judge
	// WorkTree is nil when only commits count.
	WorkTree *gitstore.WorkTree
	// Ref and ConfigFile may be empty.
	Ref, ConfigFile string
	KeepLastGood    bool
}

// Builder makes each Catalog from the one before. Only Replay is safe for concurrent use.
type Builder struct {
	replayer
	options Options
	roles   *Roles
	edits   editReader
	// last is the one that was accepted last.
	last attempt
	// predecessor is the tip that another Builder had reached, until this one has a Catalog.
	predecessor gitstore.Hash
}

// attempt is one build.
type attempt struct {
	history History
	// tracked is the tip's files. It is kept only for a work tree.
	tracked   listing.Listing
	external  *config.Config
	committed *state
	edits     []gitstore.Edit
	catalog   *Catalog
}

// NewBuilder returns a Builder that has read nothing.
func NewBuilder(options Options) *Builder {
	store := options.Store
	return &Builder{
		replayer: replayer{store: store, judge: options.Judge, configs: &configReader{store: store, known: map[gitstore.Hash]parsedConfig{}}},
		options:  options,
		roles:    NewRoles(config.Layout{}, store.Formats),
		edits:    editReader{workTree: options.WorkTree, maxFileSize: store.MaxFileSize, referenced: map[string]bool{}},
	}
}

// Store returns what the Builder reads through.
func (b *Builder) Store() *unit.Store { return b.store }

// After makes a new Builder the successor of one that read another directory.
func (b *Builder) After(earlier *Builder) {
	b.predecessor = cmp.Or(earlier.last.history.Tip, earlier.predecessor)
}

// Follow changes the ref that the next Build reads.
func (b *Builder) Follow(ref string) { b.options.Ref = ref }

// Overlay makes the next Build see some files in place of the work tree's. Nil content is a removal.
func (b *Builder) Overlay(files map[string][]byte) { b.edits.overlay = files }

// Directories returns the work tree's directories, as last seen.
func (b *Builder) Directories() []string { return b.edits.directories }

// Build returns the current Catalog, which is the last one if nothing changed.
// If accept refuses a new one, the next Build starts from the last again.
func (b *Builder) Build(ctx context.Context, accept func(*Catalog) error) (*Catalog, error) {
	last := &b.last
	h, err := readHistory(ctx, b.store.Repository, b.options.Ref, last.history)
	if err != nil {
		return nil, err
	}
	a := attempt{history: h, tracked: last.tracked, committed: last.committed}
	if b.options.WorkTree != nil && (h.Tip != last.history.Tip || h.partial != last.history.partial) {
		a.tracked = last.trackedAt(h)
	}
	if last.catalog == nil && !b.predecessor.IsZero() {
		a.history.extends = h.position(b.predecessor.String()) > 0
	}
	if a.external, err = b.External(nil); err != nil {
		return nil, err
	}
	if !a.history.extends || a.external != last.external {
		a.committed = nil
	}
	if err := b.complete(ctx, &a); err != nil {
		return nil, err
	}
	if a.catalog == last.catalog {
		return last.catalog, nil
	}
	if err := accept(a.catalog); err != nil {
		return nil, err
	}
	b.last = a
	return a.catalog, nil
}

// trackedAt returns the files at the tip of a later history.
func (a *attempt) trackedAt(h History) listing.Listing {
	if !h.extends || h.partial != a.history.partial {
		return listing.Listing{}.After(h.Commits...)
	}
	return a.tracked.After(h.Commits[len(a.history.Commits):]...)
}

// complete builds the attempt's Catalog. It reads only the work-tree files that matter, but the
// files that it reads can refer to others, or change the configuration. So it repeats until it has
// read every file that matters.
func (b *Builder) complete(ctx context.Context, a *attempt) error {
	for last := &b.last; ; {
		status, err := b.edits.read(a.tracked, b.roles)
		if err != nil {
			return err
		}
		sameCommits := last.catalog != nil && a.committed == last.committed && a.history.Tip == last.catalog.Tip
		if sameCommits && sameEdits(status.Edits, last.edits) && slices.Equal(status.Ignored, last.catalog.ignored) {
			a.catalog = last.catalog
			return nil
		}

		configEdit := slices.IndexFunc(status.Edits, func(e gitstore.Edit) bool { return e.Path == config.FileName })
		configuration := a.external
		var problems []format.Finding
		if configuration == nil && configEdit >= 0 {
			configuration, err = b.editedConfig(&status.Edits[configEdit])
		} else if configuration == nil {
			configuration, problems, err = b.tipConfig(a.history)
		}
		if err != nil {
			return err
		}
		if !configuration.Layout.Equal(b.roles.layout) {
			b.roles = NewRoles(configuration.Layout, b.store.Formats)
			if b.edits.missed(b.roles, nil) {
				continue
			}
		}

		if a.committed, err = b.replay(ctx, a.committed, a.history, a.external, b.roles); err != nil {
			return err
		}
		if a.external == nil && configEdit < 0 {
			configuration = a.committed.config
		}
		final, rejected, err := b.draft(ctx, a.committed, status.Edits, configuration, a.history.tipTime())
		if err != nil {
			return err
		}
		if b.edits.missed(b.roles, final) {
			continue
		}
		a.edits = status.Edits
		a.catalog = final.publish(configuration, a.history, slices.Concat(problems, rejected))
		a.catalog.Edited = final.stamp != a.committed.stamp || configuration != a.committed.config || slices.ContainsFunc(a.catalog.Schemas, (*Schema).isEdited)
		b.noteWorkTree(a.catalog, status)
		return nil
	}
}

func (b *Builder) noteWorkTree(c *Catalog, status gitstore.Status) {
	c.Local = b.options.WorkTree != nil
	c.ignored = status.Ignored
	if len(status.Dirs) > 0 {
		c.dir = status.Dirs[0]
	}
	if c.dir != "" && b.store.Repository != nil {
		c.unreadFiles = sync.OnceValue(c.findUnread)
	}
}

func (b *Builder) editedConfig(edit *gitstore.Edit) (*config.Config, error) {
	parsed, err := b.configs.read(&unit.File{Path: config.FileName, Blob: edit.Blob, Link: edit.Link, Edit: edit})
	if parsed.broken != nil {
		return nil, parsed.broken
	}
	return parsed.config, err
}

// tipConfig returns the configuration at the tip. If that is broken, a server of commits uses the last good one.
func (b *Builder) tipConfig(h History) (*config.Config, []format.Finding, error) {
	good, since, err := b.configs.lastGood(h)
	switch {
	case len(since) == 0:
		return good, nil, err
	case good == nil || !b.options.KeepLastGood || b.options.WorkTree != nil:
		return nil, nil, since[0].broken
	}
	return good, since[0].broken.Findings, nil
}

// External reads Options.ConfigFile, or parses other content in its name. It returns the same Config while the
// file is unchanged, and nil if there is no such option.
func (b *Builder) External(raw []byte) (external *config.Config, err error) {
	if b.options.ConfigFile == "" {
		return nil, nil
	}
	if raw == nil {
		if raw, err = os.ReadFile(b.options.ConfigFile); err != nil {
			return nil, fmt.Errorf("cannot read the configuration: %w", err)
		}
	}
	content := text.Plain(raw)
	if known := b.last.external; known != nil && bytes.Equal(known.Content, content) {
		return known, nil
	}
	parsed := b.configs.parse(b.options.ConfigFile, content)
	if parsed.broken != nil {
		return nil, parsed.broken
	}
	return parsed.config, nil
}

// WithEdits has build make a Catalog of the work tree's edits to some files. Like Build, it goes round until no file
// that matters is left unread. It starts from the layout of another Catalog.
func (b *Builder) WithEdits(built *Catalog, head listing.Listing, build func([]gitstore.Edit) (*Catalog, error)) (*Catalog, error) {
	b.store.AgeEditScans()
	for roles := NewRoles(built.state.layout, b.store.Formats); ; {
		status, err := b.edits.read(head, roles)
		if err != nil {
			return nil, err
		}
		if built, err = build(status.Edits); err != nil {
			return nil, err
		}
		roles = NewRoles(built.state.layout, b.store.Formats)
		if !b.edits.missed(roles, built.state) {
			return built, nil
		}
	}
}
