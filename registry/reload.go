package registry

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/watch"
)

// Reload reads the root again and returns the current Snapshot, which is the
// same one if nothing changed.
//
// If it fails, as with a *RewriteError or a *BrokenError for the
// configuration, the registry keeps what it served, and Snapshot.Problems
// says why until a reload succeeds.
func (r *Registry) Reload(ctx context.Context) (*Snapshot, error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	current := r.snapshot.Load()
	built, err := r.build(ctx)
	switch {
	case err != nil && (current == nil || ctx.Err() != nil):
		return current, err
	case err != nil:
		if why := stallFindings(err); !slices.Equal(why, current.stalled) {
			current = newSnapshot(current.catalog, current.limits, current.ref, current.notices)
			current.stalled = why
		}
	case current == nil || built != current.catalog || current.stalled != nil || current.ref != r.refName():
		current = newSnapshot(built, r.options.Limits, r.refName(), r.notices(built))
	}
	if earlier := r.snapshot.Swap(current); earlier != nil && earlier != current {
		close(earlier.superseded)
	}
	return current, err
}

func (r *Registry) build(ctx context.Context) (*catalog.Catalog, error) {
	if err := r.followLink(); err != nil {
		return nil, err
	}
	built, err := r.builder.Build(ctx, func(next *catalog.Catalog) error {
		if r.snapshot.Load() == nil {
			if err := r.admitFirst(next); err != nil {
				return err
			}
		}
		if next.Local || r.options.AllowRewrite {
			return nil
		}
		if rewritten := r.rewrittenBy(next); len(rewritten) > 0 {
			return &RewriteError{Commit: next.Tip.String(), Versions: rewritten}
		}
		r.ledger.Record(next)
		return nil
	})
	r.watched = r.builder.Directories()
	if current := r.snapshot.Load(); err == nil && (current == nil || current.catalog != built) {
		r.recordServed(built)
	}
	if broken, ok := errors.AsType[*catalog.ConfigError](err); ok {
		return nil, &BrokenError{Subject: broken.Findings[0].File, Findings: exportFindings("", broken.Findings, broken.Source)}
	}
	return built, err
}

// rewrittenBy lists the served versions that a Catalog would not keep, or if there are none, the Confluent ids and imported subjects.
func (r *Registry) rewrittenBy(next *catalog.Catalog) []string {
	rewritten := r.ledger.Rewritten(next)
	current := r.snapshot.Load()
	if len(rewritten) > 0 || current == nil {
		return rewritten
	}
	for _, rewrite := range current.directory.RewrittenBy(subjects.New(next, formats.All)) {
		rewritten = append(rewritten, rewrite.What)
	}
	return rewritten
}

func stallFindings(err error) []Finding {
	if broken, ok := errors.AsType[*BrokenError](err); ok {
		return broken.Findings
	}
	rule := rules.ReloadFailed
	if _, ok := errors.AsType[*RewriteError](err); ok {
		rule = rules.HistoryRewritten
	}
	return []Finding{{Severity: Severity(rule.Severity), Rule: rule.ID, Message: err.Error()}}
}

func (r *Registry) refName() string {
	if r.repository == nil {
		return ""
	}
	return cmp.Or(r.options.Ref, r.repository.Branch(), "HEAD")
}

func (r *Registry) notices(built *catalog.Catalog) []string {
	if r.repository == nil {
		return []string{r.root + " is not in a Git repository, so every schema has the one version 1; commit the files to keep their history"}
	}
	var notices []string
	if r.follower != nil {
		notices = slices.Clone(r.follower.notices)
	}
	if r.repository.Shallow() {
		notices = append(notices, "this is a shallow clone, so version numbers may differ from other clones'; run `git fetch --unshallow`")
	}
	if r.repository.Partial() {
		notices = append(notices, "this is a partial clone, so version numbers may differ from other clones'; run `"+r.repository.RefetchCommand()+"`")
	}
	if built.Tip.IsZero() {
		notices = append(notices, "the repository has no commits yet, so no schema has a numbered version")
	}
	return notices
}

// RewrittenBy lists the addresses of the served versions that would change
// under another Snapshot's files and exclude rules.
func (r *Registry) RewrittenBy(ctx context.Context, other *Snapshot) ([]string, error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	return r.builder.RewrittenBy(ctx, other.catalog.Config.Layout)
}

// WatchOptions tune Watch. The zero value uses file notifications.
type WatchOptions struct {
	// Poll, if positive, polls at this interval and uses no notifications. A
	// remote is always polled, by default every 30 seconds.
	Poll time.Duration
	// OnReload is called after each reload that changed the Snapshot. err is
	// Reload's.
	OnReload func(current *Snapshot, err error)
	// OnFallback is called when notifications fail and polling takes over.
	OnFallback func(err error)
	// OnFetch is called when fetches from a remote start to fail, fail otherwise, or recover.
	OnFetch func(RemoteStatus)
}

// Watch reloads whenever files, commits or refs change, until ctx ends.
func (r *Registry) Watch(ctx context.Context, options WatchOptions) error {
	const retryDelay = time.Second
	if r.follower != nil {
		r.poll(ctx, options)
		return nil
	}
	watcher := watch.New(watch.Options{Poll: options.Poll, OnFallback: options.OnFallback})
	var retry <-chan time.Time
	for {
		watcher.Set(r.watchedDirectories())
		select {
		case <-ctx.Done():
			return watcher.Close()
		case <-watcher.Changes():
		case <-retry:
		}
		before := r.Snapshot()
		current, err := r.Reload(ctx)
		retry = nil
		// Git may have been moving objects, and no watched directory will show when it is done. So a
		// failed reload is tried again.
		if err != nil && stallFindings(err)[0].Rule == rules.ReloadFailed.ID {
			retry = time.After(retryDelay)
		}
		if current != before && options.OnReload != nil {
			options.OnReload(current, err)
		}
	}
}

func (r *Registry) watchedDirectories() []string {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	directories := append(linkHolders(r.given), r.watched...)
	if r.repository != nil {
		directories = append(directories, r.repository.RefDirs()...)
	}
	if r.options.ConfigFile != "" {
		directories = append(directories, filepath.Dir(r.options.ConfigFile))
	}
	return directories
}
