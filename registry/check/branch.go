package check

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/merge"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// branch is the pull request's place in the repository.
type branch struct {
	merge.Proposal
	baseName string
	// ownUpstream is set if the default base is only this branch, as it was last pushed.
	ownUpstream bool
	// commits are those that a rebase would apply.
	commits []gitstore.Commit
}

var defaultBases = []string{"origin/HEAD", "main", "master", "origin/main", "origin/master"}

var errShallowMergeBase = fmt.Errorf("the merge base was not found, because this is a shallow clone. %s", unit.ShallowFix)

func findBranch(root *engine.Root, options Options) (b branch, err error) {
	repository := root.Repository
	b.Head, err = repository.Resolve(cmp.Or(options.Registry.Ref, "HEAD"))
	unborn := errors.Is(err, gitstore.ErrNoCommits)
	if err != nil && !unborn {
		return b, fmt.Errorf("there is no change to check: %w", err)
	}
	b.baseName, b.Base, err = findBase(repository, options.Base)
	switch {
	case err != nil && unborn && options.Base == "":
		// This is the first commit, as a pre-commit hook sees it.
		return branch{baseName: cmp.Or(repository.Branch(), "HEAD")}, nil
	case err != nil:
		return b, err
	case unborn:
		return b, fmt.Errorf("this branch has no commits, so it shares no history with %s; start it from there", b.baseName)
	}
	b.ownUpstream = options.Base == "" && isOwnUpstream(repository, b.baseName, b.Base)
	b.MergeBase, err = repository.MergeBase(b.Head, b.Base)
	switch {
	case err != nil && repository.Shallow():
		return b, errShallowMergeBase
	case err != nil:
		return b, fmt.Errorf("the change cannot be merged into %s: %w; name the right branch with --base", b.baseName, err)
	case options.Registry.Ref == "":
		b.countMergeInProgress(repository)
	}
	if b.commits, err = repository.Unmerged(b.Head, b.Base); err != nil {
		return b, err
	}
	for _, commit := range b.commits {
		if commit.Cut {
			// A nearer merge base may lie beyond it.
			return b, errShallowMergeBase
		}
	}
	b.BaseConfig, err = baseCopyOfConfig(root, b.Base, options)
	return b, err
}

func findBase(repository *gitstore.Repository, given string) (name string, tip gitstore.Hash, err error) {
	names := defaultBases
	if given != "" {
		names = []string{given, "origin/" + given}
	}
	for _, name := range names {
		tip, err := repository.Resolve(name)
		if !errors.Is(err, gitstore.ErrUnknownRef) && !errors.Is(err, gitstore.ErrMissing) {
			return name, tip, err
		}
	}
	if repository.Shallow() {
		return "", tip, errShallowMergeBase
	}
	if given == "" {
		return "", tip, errors.New("the base branch (the remote's default, main or master) is not in this clone; fetch it, or name another with --base")
	}
	branchName := strings.TrimPrefix(given, "origin/")
	return "", tip, fmt.Errorf("the base %s is not in this clone; run `git fetch origin %s:refs/remotes/origin/%[2]s`, or name another with --base", given, branchName)
}

// isOwnUpstream recognises the origin/HEAD of a clone that was made from a checkout of this branch.
func isOwnUpstream(repository *gitstore.Repository, baseName string, base gitstore.Hash) bool {
	pushed, err := repository.Resolve("origin/" + repository.Branch())
	if err != nil || baseName != "origin/HEAD" || pushed != base {
		return false
	}
	for _, name := range []string{"origin/main", "origin/master"} {
		if trunk, err := repository.Resolve(name); err == nil {
			return trunk != base
		}
	}
	return false
}

// countMergeInProgress moves the merge base on if the work tree holds a merge of
// the base that is not committed yet, as it does when a hook runs after a conflict.
func (b *branch) countMergeInProgress(repository *gitstore.Repository) {
	incoming, err := repository.Resolve("MERGE_HEAD")
	if err != nil {
		return
	}
	later, err := repository.MergeBase(incoming, b.Base)
	if err != nil {
		return
	}
	if shared, err := repository.MergeBase(later, b.MergeBase); err == nil && shared == b.MergeBase {
		b.MergeBase = later
	}
}

// toTop returns the relative path from the root to the repository's top.
func toTop(repository *gitstore.Repository) string {
	if repository.Prefix() == "" {
		return "."
	}
	return strings.Repeat("../", strings.Count(repository.Prefix(), "/")+1)
}

// baseCopyOfConfig returns the base's copy of a configuration that is given as a
// file, if it is in the repository and differs there. Without that, a change
// could excuse itself by editing the file.
func baseCopyOfConfig(root *engine.Root, base gitstore.Hash, options Options) ([]byte, error) {
	if options.Registry.ConfigFile == "" || root.Repository.Bare() {
		return nil, nil
	}
	file, err := filepath.EvalSymlinks(options.Registry.ConfigFile)
	if err == nil {
		file, err = filepath.Abs(file)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	top := toTop(root.Repository)
	fromTop, err := filepath.Rel(filepath.Join(root.Dir, top), file)
	if err != nil || !filepath.IsLocal(fromTop) {
		return nil, nil
	}
	neighbours, err := root.Repository.Within(filepath.Join(top, filepath.Dir(fromTop))).Diff(gitstore.Hash{}, base)
	if err != nil {
		return nil, err
	}
	for _, neighbour := range neighbours {
		if neighbour.Path != filepath.Base(file) || neighbour.Link {
			continue
		}
		const largest = 16 << 20
		committed, err := root.Repository.ReadBlob(neighbour.Blob, largest)
		if err != nil {
			return nil, fmt.Errorf("cannot read the base's copy of %s (%w); in a partial clone, run `%s`", fromTop, err, root.Repository.RefetchCommand())
		}
		if current, err := os.ReadFile(file); err == nil && bytes.Equal(current, committed) {
			return nil, nil
		}
		return committed, nil
	}
	return nil, nil
}
