package gitstore

import (
	"errors"
	"slices"
)

// ErrNoMergeBase says that two commits share no history that this clone has.
var ErrNoMergeBase = errors.New("the commits have no common ancestor")

// ancestry walks the graph of commits, and reads each commit once.
type ancestry struct {
	repository *Repository
	shallow    map[Hash]bool
	headers    map[Hash]commitHeader
}

func (r *Repository) ancestry() *ancestry {
	return &ancestry{repository: r, shallow: r.shallowCommits(), headers: map[Hash]commitHeader{}}
}

// read returns a commit with only the parents that the clone has.
func (a *ancestry) read(id Hash) (commitHeader, error) {
	if known, ok := a.headers[id]; ok {
		return known, nil
	}
	header, err := a.repository.readCommit(id)
	if err != nil {
		return commitHeader{}, err
	}
	if a.shallow[id] && len(header.parents) > 0 {
		header.Cut = true
		header.parents = nil
	}
	a.headers[id] = header
	return header, nil
}

// reach visits commits and their ancestors, nearest first. It lists those in
// boundary that it meets, but goes no further there.
func (a *ancestry) reach(queue []Hash, boundary map[Hash]bool) (seen map[Hash]bool, met []Hash, err error) {
	seen = map[Hash]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		id := queue[0]
		if seen[id] {
			continue
		}
		seen[id] = true
		if boundary[id] {
			met = append(met, id)
			continue
		}
		header, err := a.read(id)
		if err != nil {
			return nil, nil, err
		}
		queue = append(queue, header.parents...)
	}
	return seen, met, nil
}

// MergeBase returns the best common ancestor of two commits: one that no other
// common ancestor descends from, and of several the nearest to a.
func (r *Repository) MergeBase(a, b Hash) (Hash, error) {
	graph := r.ancestry()
	underB, _, err := graph.reach([]Hash{b}, nil)
	if err != nil {
		return Hash{}, err
	}
	_, common, err := graph.reach([]Hash{a}, underB)
	if err != nil {
		return Hash{}, err
	}
	var belowCommon []Hash
	for _, id := range common {
		belowCommon = append(belowCommon, graph.headers[id].parents...)
	}
	superseded, _, err := graph.reach(belowCommon, nil)
	if err != nil {
		return Hash{}, err
	}
	best := slices.IndexFunc(common, func(id Hash) bool { return !superseded[id] })
	if best < 0 {
		return Hash{}, ErrNoMergeBase
	}
	return common[best], nil
}

// Unmerged returns the commits that a rebase of tip onto base would apply:
// those under tip and not under base, without merges, parents first.
func (r *Repository) Unmerged(tip, base Hash) ([]Commit, error) {
	graph := r.ancestry()
	done, _, err := graph.reach([]Hash{base}, nil)
	if err != nil {
		return nil, err
	}
	var commits []Commit
	for stack := []Hash{tip}; len(stack) > 0; {
		top := len(stack) - 1
		header, err := graph.read(stack[top])
		if err != nil {
			return nil, err
		}
		if done[header.Hash] {
			stack = stack[:top]
			continue
		}
		if next := slices.IndexFunc(header.parents, func(parent Hash) bool { return !done[parent] }); next >= 0 {
			stack = append(stack, header.parents[next])
			continue
		}
		done[header.Hash] = true
		if len(header.parents) > 1 {
			continue
		}
		if header.Changes, err = r.Diff(header.firstParent(), header.Hash); err != nil {
			return nil, err
		}
		commits = append(commits, header.Commit)
	}
	return commits, nil
}
