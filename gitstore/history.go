package gitstore

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
	"golang.org/x/sync/errgroup"
)

// largestRecord bounds a commit, tag or tree.
const largestRecord = 256 << 20

// Commit is one step of a first-parent history.
type Commit struct {
	Hash Hash
	// Author is a name, without an address.
	Author, Subject string
	// Time is when it was committed, in UTC.
	Time time.Time
	// Changes are against the first parent, in order of path.
	Changes []Change
	// Cut is set if a shallow clone lacks the commit's parents. Changes then lists every file.
	Cut bool
}

// Change is a file's new content. A change of mode alone is none.
type Change struct {
	Path string
	// Blob is zero for a removal.
	Blob Hash
	// Link is set for a symbolic link.
	Link bool
}

type commitHeader struct {
	Commit
	tree    Hash
	parents []Hash
}

// firstParent is zero at the start of the history that the clone has.
func (h commitHeader) firstParent() Hash {
	if h.Cut || len(h.parents) == 0 {
		return Hash{}
	}
	return h.parents[0]
}

func (r *Repository) readCommit(id Hash) (commitHeader, error) {
	_, content, err := r.objects.read(id, largestRecord)
	if err != nil {
		return commitHeader{}, err
	}
	header := commitHeader{Commit: Commit{Hash: id}}
	fields, message, _ := bytes.Cut(content, []byte("\n\n"))
	for line := range bytes.SplitSeq(fields, []byte("\n")) {
		var signature object.Signature
		switch name, value, _ := bytes.Cut(line, []byte(" ")); string(name) {
		case "tree":
			header.tree = Hash(plumbing.NewHash(string(value)))
		case "parent":
			header.parents = append(header.parents, Hash(plumbing.NewHash(string(value))))
		case "author":
			signature.Decode(value)
			header.Author = strings.ToValidUTF8(signature.Name, "\uFFFD")
		case "committer":
			signature.Decode(value)
			header.Time = signature.When.UTC()
		}
	}
	subject, _, _ := bytes.Cut(bytes.TrimSpace(message), []byte("\n"))
	header.Subject = strings.ToValidUTF8(string(bytes.TrimSpace(subject)), "\uFFFD")
	return header, nil
}

// History returns the first-parent commits after since and up to tip, oldest
// first. If since is not on that chain, it returns the whole chain, and extends
// is false. A zero since is on every chain.
func (r *Repository) History(ctx context.Context, tip, since Hash) (commits []Commit, extends bool, err error) {
	var chain []commitHeader
	shallow := r.shallowCommits()
	id := tip
	for !id.IsZero() && id != since {
		header, err := r.readCommit(id)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, false, err
		}
		header.Cut = shallow[id] && len(header.parents) > 0
		chain = append(chain, header)
		id = header.firstParent()
	}
	// The base's tree is zero where the chain has none.
	var base commitHeader
	if !id.IsZero() {
		if base, err = r.readCommit(id); err != nil {
			return nil, false, err
		}
	}
	chain = append(chain, base)
	slices.Reverse(chain)
	const shortestStretch = 256
	stretch := max(shortestStretch, len(chain)/runtime.GOMAXPROCS(0)+1)
	var differs errgroup.Group
	for first := 1; first < len(chain); first += stretch {
		differs.Go(func() error {
			return r.findChanges(ctx, chain[first-1].tree, chain[first:min(first+stretch, len(chain))])
		})
	}
	if err := differs.Wait(); err != nil {
		return nil, false, r.explainMissingTree(err)
	}
	for _, header := range chain[1:] {
		commits = append(commits, header.Commit)
	}
	return commits, id == since, nil
}

// findChanges fills in the Changes of consecutive commits, given the tree of the one before them.
func (r *Repository) findChanges(ctx context.Context, base Hash, stretch []commitHeader) error {
	differ := newTreeDiffer(r)
	before, err := differ.root(base)
	for i := 0; i < len(stretch) && err == nil; i++ {
		var after Hash
		if after, err = differ.root(stretch[i].tree); err == nil {
			stretch[i].Changes, err = differ.changes(before, after)
		}
		before = after
		err = errors.Join(err, ctx.Err())
	}
	return err
}

func (r *Repository) explainMissingTree(err error) error {
	if errors.Is(err, ErrMissing) && r.Partial() {
		return fmt.Errorf("this partial clone lacks the trees of older commits; run `%s`: %w", r.RefetchCommand(), err)
	}
	return err
}

// Diff lists the files that differ between two commits, in order of path. A zero commit has no files.
func (r *Repository) Diff(from, to Hash) ([]Change, error) {
	differ := newTreeDiffer(r)
	var roots [2]Hash
	for i, commit := range []Hash{from, to} {
		if commit.IsZero() {
			continue
		}
		header, err := r.readCommit(commit)
		if err != nil {
			return nil, err
		}
		if roots[i], err = differ.root(header.tree); err != nil {
			return nil, r.explainMissingTree(err)
		}
	}
	changes, err := differ.changes(roots[0], roots[1])
	return changes, r.explainMissingTree(err)
}
