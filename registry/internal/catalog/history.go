package catalog

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
)

// history is the first-parent chain up to one tip.
type history struct {
	tip     gitstore.Hash
	commits []gitstore.Commit
	// tracked is the tip's files. It is kept only for a work tree.
	tracked listing
	// uncommitted holds, by blob, the content that a made-up commit takes from the work tree.
	uncommitted map[gitstore.Hash]*gitstore.Edit
	// configs lists each state of the configuration file; a zero hash is its absence.
	configs []gitstore.Hash
	// extends is set when the earlier history is a prefix of this one.
	extends bool
	// partial is set if the clone may lack objects. When they arrive, the same commits can give other
	// versions.
	partial bool
}

// readHistory extends earlier to the ref's tip, or starts again if it cannot.
func (b *Builder) readHistory(ctx context.Context, earlier history) (history, error) {
	repository := b.options.Repository
	if repository == nil {
		return history{extends: true}, nil
	}
	ref := b.options.Ref
	if ref == "" {
		ref = "HEAD"
	}
	tip, err := repository.Resolve(ref)
	if errors.Is(err, gitstore.ErrNoCommits) {
		return history{extends: earlier.tip.IsZero()}, nil
	}
	if err != nil {
		return history{}, err
	}
	partial := repository.Shallow() || repository.Partial()
	if partial != earlier.partial {
		earlier = history{}
	}
	if tip == earlier.tip {
		earlier.extends = true
		return earlier, nil
	}
	added, extends, err := repository.History(ctx, tip, earlier.tip)
	if err != nil {
		return history{}, err
	}
	if !extends {
		earlier = history{}
	}
	h := earlier.followedBy(added...)
	h.tip = tip
	h.extends = extends
	h.partial = partial
	if b.options.WorkTree != nil {
		h.tracked = earlier.tracked.after(added...)
	}
	return h, nil
}

// followedBy returns the history with more commits. Its tip and tracked files are the caller's to update.
func (h history) followedBy(commits ...gitstore.Commit) history {
	h.commits = slices.Concat(h.commits, commits)
	h.configs = slices.Clip(h.configs)
	for _, commit := range commits {
		if blob, changed := configChange(commit); changed {
			h.configs = append(h.configs, blob)
		}
	}
	return h
}

func configChange(commit gitstore.Commit) (blob gitstore.Hash, changed bool) {
	i, found := slices.BinarySearchFunc(commit.Changes, config.FileName, func(c gitstore.Change, path string) int { return strings.Compare(c.Path, path) })
	if !found {
		return gitstore.Hash{}, false
	}
	return commit.Changes[i].Blob, true
}

func (h history) has(commit gitstore.Hash) bool {
	return slices.ContainsFunc(h.commits, func(c gitstore.Commit) bool { return c.Hash == commit })
}

func (h history) tipTime() time.Time {
	if len(h.commits) == 0 {
		return time.Unix(0, 0).UTC()
	}
	return h.commits[len(h.commits)-1].Time
}

// replay returns the state after the last commit, going on from earlier where it can.
func (b *Builder) replay(ctx context.Context, earlier *state, h history, external *config.Config) (*state, error) {
	var s *state
	switch {
	case earlier == nil || !earlier.layout.Equal(b.roles.layout):
		s = newState(b.store, b.roles.layout)
	case earlier.position == len(h.commits):
		return earlier, nil
	default:
		s = earlier.clone()
	}
	commits := h.commits[s.position:]
	var files []*file
	for _, commit := range commits {
		for _, change := range commit.Changes {
			files = append(files, &file{path: change.Path, blob: change.Blob, link: change.Link, role: b.roles.of(change.Path), edit: h.uncommitted[change.Blob]})
		}
	}
	if err := b.store.scanAll(ctx, files); err != nil {
		return nil, err
	}
	for _, commit := range commits {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		configuration := s.config
		if external != nil {
			configuration = external
		} else if blob, changed := configChange(commit); changed {
			parsed, err := b.committedConfig(h, blob)
			if err != nil {
				return nil, err
			}
			if parsed.config != nil {
				configuration = parsed.config
			}
			s.unseen.config = s.unseen.config || parsed.absent
		}
		s.unseen.start = s.unseen.start || commit.Cut
		origin := &Origin{Commit: commit.Hash, Author: commit.Author, Subject: commit.Subject, Time: commit.Time, Position: s.position + 1}
		if err := s.apply(origin, files[:len(commit.Changes)], configuration, nil); err != nil {
			return nil, err
		}
		files = files[len(commit.Changes):]
	}
	return s, nil
}
