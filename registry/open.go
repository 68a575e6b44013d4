// Package registry turns a Git repository of schema files into a versioned,
// read-only schema registry.
//
// [Open] reads a repository. Its [Snapshot] is an immutable view in which to
// look schemas up and validate documents. [Registry.Reload] and
// [Registry.Watch] follow changes by swapping in a new Snapshot.
package registry

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
)

// Options say what to open. The zero value shows the work tree.
type Options struct {
	// Ref is a branch, tag or commit. With one, only commits count.
	Ref string
	// ConfigFile replaces the root's schemahub.yaml, for all history.
	ConfigFile string
	// CacheDir holds the disposable cache. The default is SCHEMAHUB_CACHE_DIR,
	// or else "schemahub" in the user's cache directory.
	CacheDir string
	// NoCache turns that cache off.
	NoCache bool
	// AllowRewrite lets a reload of a Ref change versions already served.
	AllowRewrite bool
	// KeepLastGood is for servers. An uncommitted edit that does not compile
	// is reported in Snapshot.Problems while the last good state stays in its
	// place, and a Ref whose schemahub.yaml is broken opens with the last
	// good one. What a Ref has served is remembered in the cache, for the next start.
	KeepLastGood bool
	// Guard may be nil.
	Guard  Guard
	Limits Limits
	Remote RemoteOptions
}

func (o Options) core() engine.Options {
	return engine.Options{
		Ref: o.Ref, ConfigFile: o.ConfigFile, CacheDir: o.CacheDir, Subdir: o.Remote.Subdir,
		NoCache: o.NoCache, KeepLastGood: o.KeepLastGood, Limits: engine.Limits(o.Limits),
	}
}

// Limits bound the work that input can cause. A zero field takes its value
// from [DefaultLimits].
type Limits struct {
	// DocumentSize is the bytes in one document or request body.
	DocumentSize int64
	// SchemaSize is the bytes in one schema file.
	SchemaSize int64
	// Depth is how deeply a document may nest.
	Depth int
	// Batch is the events in one batch.
	Batch int
	// Errors is the errors reported for one document.
	Errors int
	// Steps is the work budget of one validation.
	Steps int64
}

// DefaultLimits returns the limits that apply unless others are given.
func DefaultLimits() Limits { return Limits(engine.DefaultLimits) }

// Registry is an open root. It is safe for concurrent use.
type Registry struct {
	// name is what Root returns.
	name    string
	options Options
	// follower is nil unless the root is a URL.
	follower *follower
	snapshot atomic.Pointer[engine.Snapshot]

	// reloading guards the fields below.
	reloading sync.Mutex
	root      *engine.Root
	served    catalog.Served
	// marks are what was served before the start.
	marks []catalog.Mark
}

// Open reads root: a work tree, a subdirectory of one, a bare repository, a
// plain directory, or a URL, which is mirrored in the cache. It writes nothing there.
func Open(ctx context.Context, root string, options Options) (*Registry, error) {
	if gitstore.IsURL(root) {
		return openRemote(ctx, root, options)
	}
	located, err := engine.Locate(root, options.core())
	if err != nil {
		return nil, err
	}
	return load(ctx, located, options)
}

// OpenFiles is Open for a caller that needs only some files, given by their paths from the root. In a
// plain directory without a configuration, it reads just those and what they refer to, provided
// that each reference is a relative path. The Snapshot then has no other schema.
func OpenFiles(ctx context.Context, root string, files []string, options Options) (*Registry, error) {
	located, err := engine.Locate(root, options.core())
	if err != nil {
		return nil, err
	}
	located.Restrict(files)
	return load(ctx, located, options)
}

// load reads a root for the first time. It closes it if that fails.
func load(ctx context.Context, root *engine.Root, options Options) (*Registry, error) {
	r := &Registry{name: root.Dir, options: options, root: root, served: catalog.Served{}}
	r.resumeServing(ctx)
	if current, err := r.Reload(ctx); current == nil || (err != nil && ctx.Err() != nil) {
		return nil, errors.Join(err, r.Close())
	}
	root.Builder.Store().Save()
	return r, nil
}

// Root returns the absolute path of the root, or its URL without credentials.
func (r *Registry) Root() string { return r.name }

// Snapshot returns the current view. Keep it for as long as answers must agree.
func (r *Registry) Snapshot() *Snapshot { return (*Snapshot)(r.snapshot.Load()) }

// Close releases the repository. Snapshots must not be used afterwards.
func (r *Registry) Close() (err error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	if r.root != nil {
		err = r.root.Close()
	}
	if r.follower != nil && r.follower.temporary {
		err = errors.Join(err, os.RemoveAll(r.follower.mirror.Dir()))
	}
	return err
}
