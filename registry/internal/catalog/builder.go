package catalog

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// Options say what a Builder reads.
type Options struct {
	// Repository is nil for a plain directory.
	Repository *gitstore.Repository
	// WorkTree is nil when only commits count.
	WorkTree *gitstore.WorkTree
	// Ref, ConfigFile and CacheFile may be empty.
	Ref, ConfigFile, CacheFile string
	// Formats starts with the one assumed when a files rule names none.
	Formats      format.Set
	MaxFileSize  int64
	KeepLastGood bool
}

// Builder makes each Catalog from the one before. It is not safe for concurrent use.
type Builder struct {
	options     Options
	store       *store
	cacheWriter string
	roles       *roles
	configs     map[gitstore.Hash]parsedConfig
	directories []string
	// referenced holds the work-tree files that matter only because a schema refers to them.
	referenced map[string]bool
	overlay    map[string][]byte

	// These describe the last Catalog that was accepted.
	last      *Catalog
	history   history
	committed *state
	external  *config.Config
	edits     []gitstore.Edit
	// predecessor is the tip that another Builder had reached, until this one has a Catalog.
	predecessor gitstore.Hash
}

// NewBuilder returns a Builder that has read only the cache.
func NewBuilder(options Options) *Builder {
	b := &Builder{
		options:    options,
		store:      &store{repository: options.Repository, formats: options.Formats, maxFileSize: options.MaxFileSize, scans: map[scanKey]*scan{}, compiles: map[soundnessKey]bool{}, rulings: map[unitKey]ruling{}},
		roles:      &roles{formats: options.Formats, known: map[string]*role{}},
		configs:    map[gitstore.Hash]parsedConfig{},
		referenced: map[string]bool{},
	}
	if writer, err := b.store.cacheWriter(); err == nil && options.CacheFile != "" {
		b.cacheWriter = writer
		b.store.load(options.CacheFile, writer)
	}
	return b
}

// SaveCache keeps what has been learnt for the next start, if it can.
func (b *Builder) SaveCache() {
	if b.cacheWriter != "" {
		_ = b.store.save(b.options.CacheFile, b.cacheWriter)
	}
}

// RewrittenBy lists the served versions that other files and exclude rules would change.
func (b *Builder) RewrittenBy(ctx context.Context, layout config.Layout) ([]string, error) {
	other := *b
	if !other.useLayout(layout) {
		return nil, nil
	}
	replayed, err := other.replay(ctx, nil, b.history, b.external)
	if err != nil {
		return nil, err
	}
	ledger := Ledger{}
	ledger.Record(b.last)
	return ledger.Rewritten(&Catalog{state: replayed, extends: true}), nil
}

// After makes a new Builder the successor of one that read another directory, and returns it.
func (b *Builder) After(earlier *Builder) *Builder {
	b.predecessor = cmp.Or(earlier.history.tip, earlier.predecessor)
	return b
}

// Follow changes the ref that the next Build reads.
func (b *Builder) Follow(ref string) { b.options.Ref = ref }

// Directories returns the work tree's directories, as last seen.
func (b *Builder) Directories() []string { return b.directories }

// attempt is a build that has not been accepted yet.
type attempt struct {
	history   history
	external  *config.Config
	committed *state
	edits     []gitstore.Edit
	catalog   *Catalog
}

// Build returns the current Catalog, which is the last one if nothing changed.
// If accept refuses a new one, the next Build starts from the last again.
func (b *Builder) Build(ctx context.Context, accept func(*Catalog) error) (*Catalog, error) {
	h, err := b.readHistory(ctx, b.history)
	if err != nil {
		return nil, err
	}
	if b.last == nil && !b.predecessor.IsZero() {
		h.extends = h.has(b.predecessor)
	}
	a := &attempt{history: h, committed: b.committed}
	if b.options.ConfigFile != "" {
		if a.external, err = b.externalConfig(); err != nil {
			return nil, err
		}
	}
	if !h.extends || a.external != b.external {
		a.committed = nil
	}
	if err := b.complete(ctx, a); err != nil {
		return nil, err
	}
	if a.catalog == b.last {
		return b.last, nil
	}
	if err := accept(a.catalog); err != nil {
		return nil, err
	}
	b.last = a.catalog
	b.history = h
	b.committed = a.committed
	b.external = a.external
	b.edits = a.edits
	return b.last, nil
}

// complete builds the attempt's Catalog. It reads only the work-tree files that matter, but the
// files that it reads can refer to others, or change the configuration. So it repeats until it has
// read every file that matters.
func (b *Builder) complete(ctx context.Context, a *attempt) error {
	for {
		var status gitstore.Status
		var unread []string
		var err error
		if b.options.WorkTree != nil {
			if status, unread, err = b.readWorkTree(a.history.tracked); err != nil {
				return err
			}
		}
		if b.last != nil && a.committed == b.committed && a.history.tip == b.last.Tip && sameEdits(status.Edits, b.edits) && slices.Equal(status.Ignored, b.last.ignored) {
			a.catalog = b.last
			return nil
		}
		configuration := a.external
		problems := []Problem(nil)
		if configuration == nil {
			if configuration, problems, err = b.tipConfig(a.history, status.Edits); err != nil {
				return err
			}
		}
		if b.useLayout(configuration.Layout) && slices.ContainsFunc(unread, b.matters) {
			continue
		}
		if a.committed, err = b.replay(ctx, a.committed, a.history, a.external); err != nil {
			return err
		}
		if a.external == nil && !slices.ContainsFunc(status.Edits, func(e gitstore.Edit) bool { return e.Path == config.FileName }) {
			configuration = a.committed.config
		}
		final, rejected, err := b.draft(ctx, a.committed, status.Edits, configuration, a.history.tipTime())
		if err != nil {
			return err
		}
		if b.noteReferenced(unread, final) {
			continue
		}
		a.edits = status.Edits
		a.catalog = b.publish(final, configuration, a.history, append(problems, rejected...))
		a.catalog.ignored = status.Ignored
		a.catalog.Edited = final.stamp != a.committed.stamp || configuration != a.committed.config
		return nil
	}
}

// useLayout makes paths take their roles from a layout, and reports whether that is a change.
func (b *Builder) useLayout(layout config.Layout) bool {
	if layout.Equal(b.roles.layout) {
		return false
	}
	b.roles = &roles{layout: layout, formats: b.options.Formats, known: map[string]*role{}}
	return true
}

func (b *Builder) publish(s *state, configuration *config.Config, h history, problems []Problem) *Catalog {
	c := &Catalog{Tip: h.tip, Local: b.options.WorkTree != nil, Config: configuration, Stamp: s.stamp, state: s, extends: h.extends}
	if c.Stamp.Epoch == 0 {
		c.Stamp = Stamp{Epoch: 1, Created: h.tipTime(), Modified: h.tipTime()}
	}
	c.unreadFiles = func() []unreadFile { return nil }
	if c.Local && len(b.directories) > 0 {
		c.dir = b.directories[0]
	}
	if c.dir != "" && b.options.Repository != nil {
		c.unreadFiles = sync.OnceValue(c.findUnread)
	}
	c.Schemas = s.sortedSchemas()
	for path := range s.waiting {
		f := s.files[path]
		problems = append(problems, Problem{Findings: append(s.heirUnderNewerEdition(f), *s.obstacle(f))})
	}
	inConfig := slices.Concat(s.danglingSettings(configuration), s.loweredEdition(configuration), c.seriesFaults())
	c.Problems = append(problems, Problem{Findings: inConfig, Source: func(string) []byte { return configuration.Content }})
	return c
}
