package registry

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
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
		return (*Snapshot)(current), exportError(err)
	case err != nil:
		current = current.Stalled(stallFindings(err))
	case current == nil || !current.Shows(built, r.root.Ref()):
		current = r.root.Snapshot(built, r.root.Ref())
	}
	if earlier := r.snapshot.Swap(current); earlier != nil && earlier != current {
		close(earlier.Superseded())
	}
	return (*Snapshot)(current), exportError(err)
}

func (r *Registry) build(ctx context.Context) (*catalog.Catalog, error) {
	if err := r.followLink(); err != nil {
		return nil, err
	}
	built, err := r.root.Builder.Build(ctx, r.admit)
	if current := r.snapshot.Load(); err == nil && (current == nil || current.Catalog() != built) {
		r.recordServed(built)
	}
	if broken, ok := errors.AsType[*catalog.ConfigError](err); ok {
		return nil, &engine.BrokenError{Subject: broken.Findings[0].File, Findings: broken.Findings}
	}
	return built, err
}

func stallFindings(err error) []format.Finding {
	if broken, ok := errors.AsType[*engine.BrokenError](err); ok {
		return broken.Findings
	}
	if _, ok := errors.AsType[*RewriteError](err); ok {
		return []format.Finding{{Rule: rules.HistoryRewritten, Message: err.Error()}}
	}
	return []format.Finding{{Rule: rules.ReloadFailed, Message: err.Error()}}
}

// followLink moves to the directory that the root's path leads to now. git-sync and release
// scripts publish by pointing a symbolic link elsewhere.
func (r *Registry) followLink() error {
	if r.follower != nil || r.snapshot.Load() == nil {
		return nil
	}
	if now, err := engine.Directory(r.root.Given); err != nil || now == r.root.Dir {
		return err
	}
	moved, err := engine.Locate(r.root.Given, r.options.core())
	if err != nil {
		return err
	}
	_ = r.root.Close() // Earlier Snapshots open its files again if they need them.
	moved.Builder.After(r.root.Builder)
	r.root = moved
	return nil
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
		if _, isBroken := errors.AsType[*BrokenError](err); err != nil && !isBroken && stallFindings(err)[0].Rule == rules.ReloadFailed {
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
	directories := append(linkHolders(r.root.Given), r.root.Builder.Directories()...)
	if r.root.Repository != nil {
		directories = append(directories, r.root.Repository.RefDirs()...)
	}
	if r.options.ConfigFile != "" {
		directories = append(directories, filepath.Dir(r.options.ConfigFile))
	}
	return directories
}

// linkHolders lists the directories in which a symbolic link on the way to a path can be swapped.
func linkHolders(path string) (directories []string) {
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, err := os.Lstat(path); err == nil && info.Mode()&os.ModeSymlink != 0 {
			directories = append(directories, filepath.Dir(path))
		}
	}
	return directories
}
