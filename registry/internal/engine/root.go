// Package engine is what the public packages share: locating a root, the state of a Snapshot, resolving
// addresses, lint, and the only comparison. Package registry defines its Snapshot, Group, Schema and Version as
// the types here, so a conversion leads from the one to the other, and shows none of their methods.
package engine

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Options say what to read. The fields are those of registry.Options.
type Options struct {
	Ref, ConfigFile, CacheDir, Subdir string
	NoCache, KeepLastGood             bool
	Limits                            Limits
}

// Cache returns the directory of the cache, or "" if there is to be none.
func (o Options) Cache() string {
	if o.NoCache {
		return ""
	}
	if dir := cmp.Or(o.CacheDir, os.Getenv("SCHEMAHUB_CACHE_DIR")); dir != "" {
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "schemahub")
}

// Root is a directory that has been found, with the means to read it.
type Root struct {
	// Given is the absolute path that was asked for, and Dir where its links lead.
	Given, Dir string
	// Repository is nil for a plain directory, and WorkTree when only commits count.
	Repository *gitstore.Repository
	WorkTree   *gitstore.WorkTree
	Builder    *catalog.Builder
	// Notices are warnings that every Snapshot is to carry.
	Notices []string

	options Options
}

// Locate finds the repository and the work tree of a local root, and reads neither.
func Locate(root string, options Options) (*Root, error) {
	absolute, err := Directory(root)
	if err != nil {
		return nil, err
	}
	given, _ := filepath.Abs(root) // Directory has done the same.
	r := &Root{Given: given, Dir: absolute, options: options}
	r.options.Limits = options.Limits.withDefaults()
	r.Repository, err = gitstore.Open(absolute)
	switch {
	case errors.Is(err, gitstore.ErrNotRepository) && options.Ref != "":
		return nil, fmt.Errorf("%s is not in a Git repository, so it has no ref %q; leave the ref out to read its files", root, options.Ref)
	case errors.Is(err, gitstore.ErrNotRepository):
		r.Repository = nil
	case err != nil:
		return nil, err
	case options.Ref == "" && gitstore.NewWorkTree(absolute, r.Repository).Ignored():
		// Git ignores this whole directory, so it is treated as a plain one.
		r.Repository = nil
	}
	if options.Ref == "" && (r.Repository == nil || !r.Repository.Bare()) {
		r.WorkTree = gitstore.NewWorkTree(absolute, r.Repository)
	}
	if options.Subdir != "" {
		if r.WorkTree != nil {
			return nil, fmt.Errorf("--subdir is for a URL or a bare repository; give %s as the root", filepath.Join(root, options.Subdir))
		}
		r.Repository = r.Repository.Within(options.Subdir)
	}
	r.Builder = catalog.NewBuilder(catalog.Options{
		Store: unit.NewStore(r.Repository, formats.All, r.options.Limits.SchemaSize, r.cacheFile()), Judge: withholding,
		WorkTree: r.WorkTree, Ref: options.Ref, ConfigFile: options.ConfigFile, KeepLastGood: options.KeepLastGood,
	})
	return r, nil
}

// Directory returns where a root's path leads now.
func Directory(root string) (string, error) {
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

func (r *Root) cacheFile() string {
	// In a partial clone the cache could remember a blob that Git lacks, and so change an answer.
	if r.options.Cache() == "" || r.Repository == nil || r.Repository.Partial() {
		return ""
	}
	return filepath.Join(r.options.Cache(), "facts", gitstore.HashBlob([]byte(r.Given)).String())
}

// Close keeps what has been learnt for the next start, and releases the repository.
func (r *Root) Close() error {
	if r.Repository == nil {
		return nil
	}
	r.Builder.Store().Save()
	return r.Repository.Close()
}

// Ref returns the ref that was asked for, or else the branch that is checked out. It is empty for a plain directory.
func (r *Root) Ref() string {
	if r.Repository == nil {
		return ""
	}
	return cmp.Or(r.options.Ref, r.Repository.Branch(), "HEAD")
}

// Snapshot shows one of the Builder's Catalogs, as that of a ref.
func (r *Root) Snapshot(built *catalog.Catalog, ref string) *Snapshot {
	return newSnapshot(built, r.options.Limits, ref, r.notices(built))
}

func (r *Root) notices(built *catalog.Catalog) []string {
	if r.Repository == nil {
		return []string{r.Dir + " is not in a Git repository, so every schema has the one version 1; commit the files to keep their history"}
	}
	notices := slices.Clone(r.Notices)
	if r.Repository.Shallow() {
		notices = append(notices, "this is a shallow clone, so version numbers may differ from other clones'; run `git fetch --unshallow`")
	}
	if r.Repository.Partial() {
		notices = append(notices, "this is a partial clone, so version numbers may differ from other clones'; run `"+r.Repository.RefetchCommand()+"`")
	}
	if built.Tip.IsZero() {
		notices = append(notices, "the repository has no commits yet, so no schema has a numbered version")
	}
	return notices
}

// Restrict has only some files read, and what they refer to, if that changes no answer about them.
func (r *Root) Restrict(files []string) {
	_, configErr := os.Lstat(filepath.Join(r.Dir, config.FileName))
	if r.Repository == nil && r.options.ConfigFile == "" && configErr != nil {
		r.WorkTree.Restrict(r.withReferenced(files))
	}
}

// withReferenced returns nil if some reference needs a search.
func (r *Root) withReferenced(files []string) []string {
	files = slices.Clone(files)
	for i := 0; i < len(files); i++ {
		name := filepath.Join(r.Dir, filepath.FromSlash(files[i]))
		language, _ := formats.All.ForPath(files[i])
		info, err := os.Lstat(name)
		if err != nil || language == nil || !filepath.IsLocal(files[i]) || !info.Mode().IsRegular() || info.Size() > r.options.Limits.SchemaSize {
			return nil
		}
		content, _ := os.ReadFile(name) // Reading it again reports any failure.
		file := format.File{Path: files[i], Content: text.Plain(content)}
		if newer := formats.All.Family(formats.All.NewerKind(file, language)); newer != nil {
			language = newer
		}
		for _, reference := range language.Scan(file).References {
			if target := path.Join(path.Dir(files[i]), reference.Text); !slices.Contains(files, target) {
				files = append(files, target)
			}
		}
	}
	return files
}
