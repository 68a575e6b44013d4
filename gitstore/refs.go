package gitstore

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"
)

// ErrUnknownRef is wrapped by the error for a name that is no branch, tag or commit.
var ErrUnknownRef = errors.New("there is no branch, tag or commit")

func (r *Repository) refs() *dotgit.DotGit {
	return dotgit.New(r.files())
}

// follow returns the ref that a name ends up at, and its object, which is zero if it has none.
func (r *Repository) follow(name string) (string, Hash) {
	const longestChain = 5
	for range longestChain {
		ref, err := r.refs().Ref(plumbing.ReferenceName(name))
		if err != nil {
			break
		}
		if ref.Type() == plumbing.HashReference {
			return name, Hash(ref.Hash())
		}
		name = ref.Target().String()
	}
	return name, Hash{}
}

// Branch returns the branch that is checked out, or "" if HEAD is detached.
func (r *Repository) Branch() string {
	name, _ := r.follow("HEAD")
	if branch, ok := strings.CutPrefix(name, "refs/heads/"); ok {
		return branch
	}
	return ""
}

var ancestorStep = regexp.MustCompile(`([~^])(\d*)$`)

// Resolve returns the commit that a branch, tag or abbreviated id names. It
// may end in ~N or ^N. A branch wins over a tag of the same name.
func (r *Repository) Resolve(revision string) (Hash, error) {
	step := ancestorStep.FindStringSubmatch(revision)
	if step == nil {
		id, err := r.lookUp(revision)
		if err != nil {
			return Hash{}, err
		}
		return r.peel(id)
	}
	id, err := r.Resolve(strings.TrimSuffix(revision, step[0]))
	count := 1
	parent := 1
	if n, numberErr := strconv.Atoi(step[2]); numberErr == nil && (step[1] == "~" || n == 0) {
		count = n
	} else if numberErr == nil {
		parent = n
	}
	for ; count > 0 && err == nil; count-- {
		var header commitHeader
		if header, err = r.readCommit(id); err == nil && (len(header.parents) < parent || r.shallowCommits()[id]) {
			err = fmt.Errorf("%w %q: the history does not go back that far", ErrUnknownRef, revision)
		} else if err == nil {
			id = header.parents[parent-1]
		}
	}
	return id, err
}

// refRules differ from Git's in that a branch wins over a tag of the same name. Branch protection does not cover tags, so anyone who can push may make one.
var refRules = []string{"%s", "refs/heads/%s", "refs/remotes/%s", "refs/%s", "refs/tags/%s", "refs/remotes/%s/HEAD"}

func (r *Repository) lookUp(name string) (Hash, error) {
	if plumbing.IsHash(name) {
		return Hash(plumbing.NewHash(name)), nil
	}
	for _, rule := range refRules {
		if _, id := r.follow(fmt.Sprintf(rule, name)); !id.IsZero() {
			return id, nil
		}
	}
	if name == "HEAD" {
		return Hash{}, ErrNoCommits
	}
	if prefix, err := hex.DecodeString(name[:len(name)&^1]); err == nil && len(prefix) >= 2 {
		ids, err := r.objects.withPrefix(prefix)
		if err != nil {
			return Hash{}, err
		}
		ids = slices.DeleteFunc(ids, func(id plumbing.Hash) bool {
			_, err := r.peel(Hash(id))
			return err != nil || !strings.HasPrefix(id.String(), strings.ToLower(name))
		})
		plumbing.HashesSort(ids)
		if len(slices.Compact(ids)) == 1 {
			return Hash(ids[0]), nil
		}
	}
	return Hash{}, fmt.Errorf("%w %q; `git branch --all` and `git tag` list them", ErrUnknownRef, name)
}

// peel follows annotated tags to their commit.
func (r *Repository) peel(id Hash) (Hash, error) {
	for {
		kind, content, err := r.objects.read(id, largestRecord)
		switch {
		case err != nil || kind == plumbing.CommitObject:
			return id, err
		case kind != plumbing.TagObject:
			return Hash{}, fmt.Errorf("%s is a %s, not a commit", id, kind)
		}
		line, _, _ := strings.Cut(string(content), "\n")
		id = Hash(plumbing.NewHash(strings.TrimPrefix(line, "object ")))
	}
}

// RefDirs lists the directories in which a moving ref shows as a change.
func (r *Repository) RefDirs() []string {
	dirs := []string{r.gitDir, r.commonDir}
	_ = filepath.WalkDir(filepath.Join(r.commonDir, "refs"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			dirs = append(dirs, path)
		}
		return nil // A directory that Git has just pruned needs no watching.
	})
	return dirs
}

// Tags returns the commit of each tag, by name. A tag of anything else, or of a commit that the clone lacks, is left out.
func (r *Repository) Tags() (map[string]Hash, error) {
	refs, err := r.refs().Refs()
	if err != nil {
		return nil, fmt.Errorf("list the tags: %w", err)
	}
	tags := map[string]Hash{}
	for _, ref := range refs {
		if !ref.Name().IsTag() {
			continue
		}
		if commit, err := r.peel(Hash(ref.Hash())); err == nil {
			tags[ref.Name().Short()] = commit
		}
	}
	return tags, nil
}
