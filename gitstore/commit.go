package gitstore

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/format/index"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Committer makes commits of files below one directory of a work tree.
type Committer struct {
	tree    *git.Worktree
	storage *stagingStorage
	prefix  string
}

// stagingStorage holds the index in the one form that go-git can write: with an entry for every file.
type stagingStorage struct {
	*storage
	index *index.Index
}

func (s *stagingStorage) Index() (*index.Index, error) { return s.index, nil }

// NewCommitter makes dir a repository if it is in none. It refuses one with
// staged changes, which a commit would sweep up.
func NewCommitter(dir string) (*Committer, error) {
	r, err := Open(dir)
	if errors.Is(err, ErrNotRepository) {
		if _, err = git.PlainInitWithOptions(dir, &git.PlainInitOptions{InitOptions: git.InitOptions{DefaultBranch: plumbing.Main}}); err == nil {
			r, err = Open(dir)
		}
	}
	if err == nil && r.Bare() {
		err = errors.New("the repository is bare; use a clone of it")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot commit in %s: %w", dir, err)
	}
	defer r.Close()
	c := &Committer{storage: &stagingStorage{storage: r.storage()}, prefix: r.prefix}
	defer c.storage.Close()
	if c.storage.index, err = r.indexOfHead(c.storage.storage); err != nil {
		return nil, err
	}
	repository, err := git.Open(c.storage, osfs.New(r.top))
	if err == nil {
		c.tree, err = repository.Worktree()
	}
	return c, err
}

// indexOfHead returns an index with every file of HEAD, and with what the real one knows of each. It fails if the two differ.
func (r *Repository) indexOfHead(s *storage) (*index.Index, error) {
	// After any other fault, what it lacks shows as a staged change.
	real, err := r.decodeIndex()
	if err != nil && r.hasSharedIndex() {
		return nil, errors.New("the index is split, which is not supported for commits; run `git update-index --no-split-index`")
	}
	unmatched := map[string]*index.Entry{}
	for _, entry := range real.Entries {
		unmatched[strings.TrimSuffix(entry.Name, "/")] = entry
	}
	committed, err := r.headEntries(s)
	if err != nil {
		return nil, err
	}
	// Version 3 is the first that can mark a file as left out of a sparse checkout.
	whole := &index.Index{Version: 3}
	// leftOut is the directory that one entry of a sparse index stands for.
	leftOut := ""
	for _, wanted := range committed {
		staged := unmatched[wanted.Name]
		delete(unmatched, wanted.Name)
		isSame := staged != nil && staged.Hash == wanted.Hash && staged.Mode == wanted.Mode && staged.Stage == 0 && !staged.IntentToAdd
		switch {
		case wanted.Mode == filemode.Dir && isSame:
			leftOut = wanted.Name + "/"
		case wanted.Mode == filemode.Dir && staged == nil:
		case isSame:
			whole.Entries = append(whole.Entries, staged)
		case leftOut != "" && strings.HasPrefix(wanted.Name, leftOut):
			wanted.SkipWorktree = true
			whole.Entries = append(whole.Entries, wanted)
		default:
			return nil, errStaged(wanted.Name)
		}
	}
	if len(unmatched) > 0 {
		return nil, errStaged(slices.Min(slices.Collect(maps.Keys(unmatched))))
	}
	return whole, nil
}

func errStaged(file string) error {
	return fmt.Errorf("%s is staged; commit or unstage it first", file)
}

// headEntries lists the files and directories of HEAD, each directory before what it holds.
func (r *Repository) headEntries(s *storage) (entries []*index.Entry, err error) {
	head, err := r.Resolve("HEAD")
	if errors.Is(err, ErrNoCommits) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	header, err := r.readCommit(head)
	if err != nil {
		return nil, err
	}
	root, err := object.GetTree(s, plumbing.Hash(header.tree))
	if err != nil {
		return nil, err
	}
	walker := object.NewTreeWalker(root, true, nil)
	defer walker.Close()
	for {
		name, entry, err := walker.Next()
		if errors.Is(err, io.EOF) {
			return entries, nil
		} else if err != nil {
			return nil, err
		}
		entries = append(entries, &index.Entry{Name: name, Hash: entry.Hash, Mode: entry.Mode})
	}
}

// Commit commits files as they are on the disk.
func (c *Committer) Commit(files []string, message, author string, when time.Time) error {
	// Closing only releases files, which are opened again as they are needed.
	defer c.storage.Close()
	for _, file := range files {
		if err := c.tree.AddWithOptions(&git.AddOptions{Path: path.Join(c.prefix, file), SkipStatus: true}); err != nil {
			return err
		}
	}
	_, err := c.tree.Commit(message, &git.CommitOptions{Author: &object.Signature{Name: author, When: when}, AllowEmptyCommits: true})
	return err
}
