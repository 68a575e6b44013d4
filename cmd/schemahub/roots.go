package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
)

// roots holds the flags that say what to read, and opens each root once:
// the one given, and the directory of any schema file outside it.
type roots struct {
	cmd      *cobra.Command
	repo     string
	options  registry.Options
	opened   map[string]*registry.Registry
	onNotice func(notice string)
	// needed, if set, is the only files that the command asks for.
	needed []string
}

// addRootFlags gives a command --repo, --ref, --config and the limits.
func addRootFlags(cmd *cobra.Command) *roots {
	r := &roots{cmd: cmd, opened: map[string]*registry.Registry{}}
	r.onNotice = func(notice string) { report.Warning(cmd.ErrOrStderr(), notice) }
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&r.repo, "repo", ".", "the root: a `DIR` in a work tree, a bare repository or a plain directory")
	flags.StringVar(&r.options.Ref, "ref", "", "read only what is committed at this branch, tag or commit (`REF`), not the work tree")
	flags.StringVar(&r.options.ConfigFile, "config", "", "use this `FILE` in place of the root's schemahub.yaml")
	addLimitFlags(flags, &r.options.Limits)
	completeFlag(cmd, "repo", completeDirectories)
	completeFlag(cmd, "ref", cobra.NoFileCompletions)
	return r
}

// preferCommitted makes HEAD the default ref, wherever Git has the root.
func (r *roots) preferCommitted() {
	repository, err := gitstore.Open(realPath(r.repo))
	if err != nil || gitstore.IsURL(r.repo) {
		return
	}
	defer repository.Close()
	if r.options.Ref == "" && !gitstore.NewWorkTree(r.repo, repository).Ignored() {
		r.options.Ref = "HEAD"
	}
}

// prefixOf returns the path from a repository's top to a directory in it, or "".
func prefixOf(dir string) string {
	repository, err := gitstore.Open(realPath(dir))
	if err != nil {
		return ""
	}
	defer repository.Close()
	return repository.Prefix()
}

// main opens the root that was given.
func (r *roots) main() (*registry.Registry, error) { return r.open(r.repo, r.options) }

// snapshot returns what the main root holds.
func (r *roots) snapshot() (*registry.Snapshot, error) {
	opened, err := r.main()
	if err != nil {
		return nil, err
	}
	return opened.Snapshot(), nil
}

// beside opens a file's own directory. The ref and the configuration belong to the main root.
func (r *roots) beside(file string) (*registry.Registry, error) {
	return r.open(filepath.Dir(realPath(file)), registry.Options{Limits: r.options.Limits})
}

func (r *roots) open(dir string, options registry.Options) (*registry.Registry, error) {
	key := realPath(dir)
	if opened := r.opened[key]; opened != nil {
		return opened, nil
	}
	opened, err := r.read(dir, options)
	if err != nil {
		return nil, err
	}
	r.opened[key] = opened
	for _, notice := range opened.Snapshot().Notices() {
		r.onNotice(notice)
	}
	if remote, _ := opened.Remote(); remote.Error != "" {
		r.onNotice("using the last mirror: " + remote.Error)
	}
	return opened, nil
}

// needOnly spares a walk of each root, if all the addresses are plain files.
func (r *roots) needOnly(addresses []string) {
	for _, address := range addresses {
		name, _, _ := strings.Cut(address, "#")
		file, _ := r.findFile(name)
		if !isFile(file) {
			r.needed = nil
			return
		}
		r.needed = append(r.needed, file)
	}
}

func (r *roots) read(dir string, options registry.Options) (*registry.Registry, error) {
	var paths []string
	for _, file := range r.needed {
		if path, ok := pathFrom(dir, file); ok {
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		return registry.Open(r.cmd.Context(), dir, options)
	}
	return registry.OpenFiles(r.cmd.Context(), dir, paths, options)
}

// ownerOf returns the open root that a snapshot shows.
func (r *roots) ownerOf(snapshot *registry.Snapshot) (owner *registry.Registry) {
	for _, opened := range r.opened {
		if opened.Snapshot() == snapshot {
			owner = opened
		}
	}
	return owner
}

func (r *roots) close() {
	for _, opened := range r.opened {
		_ = opened.Close() // Nothing was written that could be lost.
	}
}

// inside returns a file's path from the main root, if it is under it.
func (r *roots) inside(file string) (path string, ok bool) { return pathFrom(r.repo, file) }

func pathFrom(dir, file string) (path string, ok bool) {
	path, err := filepath.Rel(realPath(dir), realPath(file))
	return filepath.ToSlash(path), err == nil && filepath.IsLocal(path)
}

// realPath makes a path absolute and free of links, as far as it exists.
func realPath(path string) string {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	if resolved, err := filepath.EvalSymlinks(absolute); err == nil {
		return resolved
	}
	return absolute
}
