// Package gitstore reads refs, first-parent history, blobs and work trees of
// Git repositories, and mirrors remote ones. It knows nothing of schemas, and
// needs no git executable.
package gitstore

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/config"
)

// The conditions that callers tell apart.
var (
	ErrNotRepository = errors.New("not in a Git repository")
	ErrNoCommits     = errors.New("the repository has no commits yet")
	ErrMissing       = errors.New("Git does not have the object") //nolint:staticcheck // Git is a name.
	ErrTooLarge      = errors.New("the file is too large")
)

// Hash is the id of a Git object.
type Hash [20]byte

// IsZero reports whether h names no object.
func (h Hash) IsZero() bool { return h == Hash{} }

func (h Hash) String() string { return plumbing.Hash(h).String() }

// HashBlob returns the id that Git gives content.
func HashBlob(content []byte) Hash { return hashOf(plumbing.BlobObject, content) }

// Repository is a repository seen from one of its directories: paths are
// relative to that directory. It is safe for concurrent use.
type Repository struct {
	// gitDir holds HEAD and the index; commonDir differs in a linked work tree.
	gitDir, commonDir string
	// top is empty for a bare repository.
	top string
	// prefix is the directory's path from the top, or empty.
	prefix  string
	objects *objectPool
}

// Open finds the repository that holds dir. It does not use go-git's own Open,
// which refuses settings that ordinary repositories have.
func Open(dir string) (*Repository, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	r, err := locate(dir)
	if err != nil {
		return nil, err
	}
	r.commonDir = r.gitDir
	if common, err := os.ReadFile(filepath.Join(r.gitDir, "commondir")); err == nil {
		r.commonDir = from(r.gitDir, string(common))
	}
	extensions := r.config().Section("extensions")
	if strings.EqualFold(extensions.Option("objectformat"), "sha256") {
		return nil, fmt.Errorf("%s uses SHA-256 object ids, which are not supported; use a SHA-1 repository", r.commonDir)
	}
	if strings.EqualFold(extensions.Option("refstorage"), "reftable") {
		return nil, fmt.Errorf("%s keeps its refs in a reftable, which is not supported; run `git refs migrate --ref-format=files`", r.commonDir)
	}
	r.objects = newObjectPool(filepath.Join(r.commonDir, "objects"))
	return r, nil
}

func locate(dir string) (*Repository, error) {
	for top := dir; ; top = filepath.Dir(top) {
		gitDir := filepath.Join(top, ".git")
		if pointer, err := os.ReadFile(gitDir); err == nil {
			target, ok := strings.CutPrefix(string(pointer), "gitdir:")
			target = from(top, target)
			if !ok || !exists(filepath.Join(target, "HEAD")) {
				return nil, fmt.Errorf("%s points to no repository; run `git worktree repair` or `git submodule update`", gitDir)
			}
			gitDir = target
		}
		if exists(filepath.Join(gitDir, "HEAD")) {
			prefix, err := filepath.Rel(top, dir)
			if prefix == "." {
				prefix = ""
			}
			return &Repository{gitDir: gitDir, top: top, prefix: filepath.ToSlash(prefix)}, err
		}
		if top == dir && exists(filepath.Join(dir, "HEAD")) && exists(filepath.Join(dir, "objects")) {
			return &Repository{gitDir: dir}, nil
		}
		if top == filepath.Dir(top) {
			return nil, ErrNotRepository
		}
	}
}

// from resolves a path that a Git file holds.
func from(dir, written string) string {
	written = filepath.FromSlash(strings.TrimSpace(written))
	if filepath.IsAbs(written) {
		return written
	}
	return filepath.Join(dir, written)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (r *Repository) config() *config.Config { return readConfig(filepath.Join(r.commonDir, "config")) }

// readConfig returns as much of a configuration as can be read; none of it is required.
func readConfig(path string) *config.Config {
	settings := config.New()
	if file, err := os.Open(path); err == nil {
		defer file.Close()
		_ = config.NewDecoder(file).Decode(settings)
	}
	return settings
}

// Within returns the same repository seen from a directory of its trees.
func (r *Repository) Within(dir string) *Repository {
	inner := *r
	inner.prefix = strings.Trim(filepath.ToSlash(filepath.Join("/", r.prefix, dir)), "/")
	return &inner
}

// Prefix returns the path from the repository's top to the directory that was opened, or "".
func (r *Repository) Prefix() string { return r.prefix }

// Bare reports whether there is no work tree.
func (r *Repository) Bare() bool { return r.top == "" }

// Shallow reports whether older commits were left out of the clone.
func (r *Repository) Shallow() bool { return len(r.shallowCommits()) > 0 }

func (r *Repository) shallowCommits() map[Hash]bool {
	content, _ := os.ReadFile(filepath.Join(r.commonDir, "shallow")) // A full clone has no such file.
	commits := map[Hash]bool{}
	for id := range strings.FieldsSeq(string(content)) {
		commits[Hash(plumbing.NewHash(id))] = true
	}
	return commits
}

// Partial reports whether the clone may lack objects that its remote promises.
func (r *Repository) Partial() bool { return r.promisor() != "" }

// promisor returns the remote that has what a partial clone left out, or "".
func (r *Repository) promisor() string {
	settings := r.config()
	for _, remote := range settings.Section("remote").Subsections {
		if remote.Option("promisor") == "true" {
			return remote.Name
		}
	}
	return settings.Section("extensions").Option("partialclone")
}

// RefetchCommand returns the shell command that gives a partial clone every object.
func (r *Repository) RefetchCommand() string {
	return "git fetch --refetch --no-filter " + cmp.Or(r.promisor(), "origin")
}

// ReadBlob returns a blob's content, or ErrTooLarge or ErrMissing.
func (r *Repository) ReadBlob(id Hash, maxSize int64) ([]byte, error) {
	_, content, err := r.objects.read(id, maxSize)
	return content, err
}

// Damaged reports whether a missing or corrupt object has been met since Mended was last called.
func (r *Repository) Damaged() bool { return r.objects.damaged.Load() }

// Mended says that the objects have been replaced.
func (r *Repository) Mended() { r.objects.damaged.Store(false) }

// Close releases open files.
func (r *Repository) Close() error { return r.objects.close() }
