package gitstore_test

import (
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestTagsAndBranches(t *testing.T) {
	t.Parallel()
	repo := gittest.New(t)
	first := repo.CommitFiles("a", "1")
	repo.Git("tag", "light")
	second := repo.CommitFiles("a", "2")
	repo.Git("tag", "--annotate", "--message", "Two", "release/2")
	repo.Git("tag", "blob", "HEAD:a")
	repository := gittest.Must(gitstore.Open(repo.Dir))(t)
	defer repository.Close()

	tags := map[string]string{}
	for name, commit := range gittest.Must(repository.Tags())(t) {
		tags[name] = commit.String()
	}
	if want := map[string]string{"light": first, "release/2": second}; !maps.Equal(tags, want) {
		t.Errorf("tags = %q, want %q", tags, want)
	}
	if dirs := repository.RefDirs(); !slices.ContainsFunc(dirs, func(dir string) bool { return filepath.Base(dir) == "release" }) {
		t.Errorf("only %q would be watched", dirs)
	}
	if got := repository.Branch(); got != "main" {
		t.Errorf("the branch is %q", got)
	}
	repo.Git("checkout", "--quiet", "--detach")
	if got := repository.Branch(); got != "" {
		t.Errorf("a detached HEAD is on %q", got)
	}
}

func TestUnmergedIsWhatARebaseWouldApply(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "start", "")
	repo.Git("checkout", "--quiet", "-b", "topic")
	repo.CommitFiles("first", "")
	repo.Git("checkout", "--quiet", "main")
	repo.CommitFiles("base", "")
	repo.Git("checkout", "--quiet", "topic")
	repo.Git("merge", "--quiet", "--no-edit", "main")
	repo.CommitFiles("second", "")
	repository := gittest.Must(gitstore.Open(repo.Dir))(t)
	defer repository.Close()

	tip := gittest.Must(repository.Resolve("topic"))(t)
	base := gittest.Must(repository.Resolve("main"))(t)
	var changed []string
	for _, commit := range gittest.Must(repository.Unmerged(tip, base))(t) {
		for _, change := range commit.Changes {
			changed = append(changed, change.Path)
		}
	}
	if !slices.Equal(changed, []string{"first", "second"}) {
		t.Errorf("they change %q", changed)
	}
}
