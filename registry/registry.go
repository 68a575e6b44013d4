// Package registry turns a Git repository of schema files into a versioned,
// read-only schema registry.
//
// [Open] reads a repository. Its [Snapshot] is an immutable view in which to
// look schemas up and validate documents. [Registry.Reload] and
// [Registry.Watch] follow changes by swapping in a new Snapshot.
package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/formats"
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

// Registry is an open root. It is safe for concurrent use.
type Registry struct {
	// given is the root's absolute path, and opened where that led at first. root is where it leads now.
	given, opened, root string
	options             Options
	// repository is nil for a plain directory.
	repository *gitstore.Repository
	// workTree is nil when only commits count.
	workTree *gitstore.WorkTree
	// follower is nil unless the root is a URL.
	follower *follower
	builder  *catalog.Builder
	snapshot atomic.Pointer[Snapshot]

	// reloading guards the builder and the fields below.
	reloading sync.Mutex
	ledger    catalog.Ledger
	watched   []string
	// marks are what was served before the start.
	marks []catalog.Mark
}

// Open reads root: a work tree, a subdirectory of one, a bare repository, a
// plain directory, or a URL, which is mirrored in the cache. It writes nothing there.
func Open(ctx context.Context, root string, options Options) (*Registry, error) {
	if gitstore.IsURL(root) {
		options.Limits = options.Limits.withDefaults()
		return openRemote(ctx, root, options)
	}
	r, err := locate(root, options)
	if err != nil {
		return nil, err
	}
	return r.load(ctx)
}

// load reads a root for the first time. It closes it if that fails.
func (r *Registry) load(ctx context.Context) (*Registry, error) {
	r.resumeServing(ctx)
	if current, err := r.Reload(ctx); current == nil || (err != nil && ctx.Err() != nil) {
		return nil, errors.Join(err, r.Close())
	}
	r.builder.SaveCache()
	return r, nil
}

// locate finds the repository and the work tree of a local root, and reads neither.
func locate(root string, options Options) (*Registry, error) {
	options.Limits = options.Limits.withDefaults()
	absolute, err := directory(root)
	if err != nil {
		return nil, err
	}
	given, _ := filepath.Abs(root) // directory has done the same.
	r := &Registry{given: given, opened: absolute, root: absolute, options: options}
	r.repository, err = gitstore.Open(absolute)
	switch {
	case errors.Is(err, gitstore.ErrNotRepository) && options.Ref != "":
		return nil, fmt.Errorf("%s is not in a Git repository, so it has no ref %q; leave the ref out to read its files", root, options.Ref)
	case errors.Is(err, gitstore.ErrNotRepository):
		r.repository = nil
	case err != nil:
		return nil, err
	case options.Ref == "" && gitstore.NewWorkTree(absolute, r.repository).Ignored():
		// Git ignores this whole directory, so it is treated as a plain one.
		r.repository = nil
	}
	if options.Ref == "" && (r.repository == nil || !r.repository.Bare()) {
		r.workTree = gitstore.NewWorkTree(absolute, r.repository)
	}
	if options.Remote.Subdir != "" {
		if r.workTree != nil {
			return nil, fmt.Errorf("--subdir is for a URL or a bare repository; give %s as the root", filepath.Join(root, options.Remote.Subdir))
		}
		r.repository = r.repository.Within(options.Remote.Subdir)
	}
	r.prepare()
	return r, nil
}

func (r *Registry) prepare() {
	options := r.options
	r.ledger = catalog.Ledger{}
	r.builder = catalog.NewBuilder(catalog.Options{
		Repository:   r.repository,
		WorkTree:     r.workTree,
		Ref:          options.Ref,
		ConfigFile:   options.ConfigFile,
		CacheFile:    r.cacheFile(),
		Formats:      formats.All,
		MaxFileSize:  options.Limits.SchemaSize,
		KeepLastGood: options.KeepLastGood,
	})
}

func directory(root string) (string, error) {
	info, err := os.Stat(root)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return "", fmt.Errorf("the directory %s does not exist; give the directory that holds your schemas", root)
	case err != nil:
		return "", err
	case !info.IsDir():
		return "", fmt.Errorf("%s is a file; give the directory that holds your schemas", root)
	}
	absolute, err := filepath.Abs(root)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(absolute)
}

func (r *Registry) cacheFile() string {
	// In a partial clone the cache could remember a blob that Git lacks, and so change an answer.
	if r.options.NoCache || r.repository == nil || r.repository.Partial() {
		return ""
	}
	dir := r.options.cacheDir()
	if dir == "" {
		return ""
	}
	return filepath.Join(dir, "facts", gitstore.HashBlob([]byte(cmp.Or(r.given, r.root))).String())
}

func (o Options) cacheDir() string {
	if o.CacheDir != "" {
		return o.CacheDir
	}
	if dir := os.Getenv("SCHEMAHUB_CACHE_DIR"); dir != "" {
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "schemahub")
}

// Root returns the absolute path of the root, or its URL without credentials.
func (r *Registry) Root() string {
	if r.follower != nil {
		return r.follower.url
	}
	return r.opened
}

// Snapshot returns the current view. Keep it for as long as answers must agree.
func (r *Registry) Snapshot() *Snapshot { return r.snapshot.Load() }

// Close releases the repository. Snapshots must not be used afterwards.
func (r *Registry) Close() error {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	var err error
	if r.repository != nil {
		r.builder.SaveCache()
		err = r.repository.Close()
	}
	if r.follower != nil && r.follower.temporary {
		err = errors.Join(err, os.RemoveAll(r.root))
	}
	return err
}
