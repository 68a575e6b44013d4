package catalog

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
)

// History is the first-parent chain up to one tip.
type History struct {
	Tip     gitstore.Hash
	Commits []gitstore.Commit
	// Uncommitted holds, by blob, the content that a made-up commit takes from the work tree.
	Uncommitted map[gitstore.Hash]*gitstore.Edit

	// configs lists each state of the configuration file; a zero hash is its absence.
	configs []gitstore.Hash
	// extends is set when the earlier history is a prefix of this one.
	extends bool
	// partial is set if the clone may lack objects. When they arrive, the same commits can give other versions.
	partial bool
}

// readHistory extends earlier to the ref's tip, or starts again if it cannot.
func readHistory(ctx context.Context, repository *gitstore.Repository, ref string, earlier History) (History, error) {
	if repository == nil {
		return History{extends: true}, nil
	}
	tip, err := repository.Resolve(cmp.Or(ref, "HEAD"))
	if errors.Is(err, gitstore.ErrNoCommits) {
		return History{extends: earlier.Tip.IsZero()}, nil
	}
	if err != nil {
		return History{}, err
	}
	partial := repository.Shallow() || repository.Partial()
	if partial != earlier.partial {
		earlier = History{}
	}
	if tip == earlier.Tip {
		earlier.extends = true
		return earlier, nil
	}
	added, extends, err := repository.History(ctx, tip, earlier.Tip)
	if err != nil {
		return History{}, err
	}
	if !extends {
		earlier = History{}
	}
	h := earlier.followedBy(added...)
	h.Tip = tip
	h.extends = extends
	h.partial = partial
	return h, nil
}

// followedBy returns the history with more commits. Its tip is the caller's to update.
func (h History) followedBy(commits ...gitstore.Commit) History {
	h.Commits = slices.Concat(h.Commits, commits)
	h.configs = slices.Clip(h.configs)
	for _, commit := range commits {
		if blob, changed := configChange(commit); changed {
			h.configs = append(h.configs, blob)
		}
	}
	return h
}

// Then returns the history with some made-up commits, each given by its changes.
func (h History) Then(commits ...[]gitstore.Change) History {
	for _, changes := range commits {
		h = h.followedBy(gitstore.Commit{Time: h.tipTime(), Changes: changes})
	}
	return h
}

// first returns the history of some of its commits.
func (h History) first(count int) History {
	start := History{}.followedBy(h.Commits[:count]...)
	if count > 0 {
		start.Tip = h.Commits[count-1].Hash
	}
	return start
}

func configChange(commit gitstore.Commit) (blob gitstore.Hash, changed bool) {
	i, found := slices.BinarySearchFunc(commit.Changes, config.FileName, func(c gitstore.Change, path string) int { return strings.Compare(c.Path, path) })
	if !found {
		return gitstore.Hash{}, false
	}
	return commit.Changes[i].Blob, true
}

// position returns a commit's place in the chain, from 1, or 0.
func (h History) position(commit string) int {
	return 1 + slices.IndexFunc(h.Commits, func(c gitstore.Commit) bool { return c.Hash.String() == commit })
}

func (h History) tipTime() time.Time {
	if len(h.Commits) == 0 {
		return time.Unix(0, 0).UTC()
	}
	return h.Commits[len(h.Commits)-1].Time
}
