package gitstore

import (
	"errors"
	"fmt"
	"path"
	"time"

	"github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Committer makes commits of files below one directory of a work tree.
type Committer struct {
	tree   *git.Worktree
	prefix string
}

// NewCommitter makes dir a repository if it is in none. It refuses one with
// staged changes, which a commit would sweep up.
func NewCommitter(dir string) (*Committer, error) {
	var repository *git.Repository
	c := &Committer{}
	found, err := locate(dir)
	if errors.Is(err, ErrNotRepository) {
		repository, err = git.PlainInitWithOptions(dir, &git.PlainInitOptions{InitOptions: git.InitOptions{DefaultBranch: plumbing.Main}})
	} else if err == nil {
		c.prefix = found.prefix
		repository, err = git.PlainOpenWithOptions(found.top, &git.PlainOpenOptions{EnableDotGitCommonDir: true})
	}
	if err == nil {
		c.tree, err = repository.Worktree()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot commit in %s: %w", dir, err)
	}
	status, err := c.tree.Status()
	for file, state := range status {
		if state.Staging != git.Unmodified && state.Staging != git.Untracked {
			return nil, fmt.Errorf("%s is staged; commit or unstage it first", file)
		}
	}
	return c, err
}

// Commit commits files as they are on the disk.
func (c *Committer) Commit(files []string, message, author string, when time.Time) error {
	for _, file := range files {
		if err := c.tree.AddWithOptions(&git.AddOptions{Path: path.Join(c.prefix, file), SkipStatus: true}); err != nil {
			return err
		}
	}
	_, err := c.tree.Commit(message, &git.CommitOptions{Author: &object.Signature{Name: author, When: when}, AllowEmptyCommits: true})
	return err
}
