package gitstore_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// checkoutOf runs Git commands, which are separated by semicolons, and returns the directory x if they make one.
func checkoutOf(t *testing.T, commands string) (repo *gittest.Repo, dir string) {
	repo = twoCommits(t)
	repo.Write(".git/info/exclude", "/x\n/y")
	for command := range strings.SplitSeq(commands, ";") {
		repo.Git(strings.Fields(strings.Replace(command, "URL", "file://"+repo.Dir, 1))...)
	}
	if _, err := os.Stat(filepath.Join(repo.Dir, "x")); err == nil {
		return repo, filepath.Join(repo.Dir, "x")
	}
	return repo, repo.Dir
}

const partialClone = "config uploadpack.allowFilter true;clone --filter=blob:none URL x"

func TestCommitsInAnyCheckout(t *testing.T) {
	for _, commands := range []string{
		"gc", "worktree add x", "clone --shared . x", "clone --depth 1 URL x", partialClone, "checkout --detach", "submodule add --force ./ y;commit -m y",
		"sparse-checkout set other", "sparse-checkout set --sparse-index other", "update-index --index-version 4",
		"config core.repositoryformatversion 1;config extensions.preciousObjects true", "update-index --split-index;update-index --no-split-index",
	} {
		t.Run(commands, func(t *testing.T) {
			repo, dir := checkoutOf(t, commands)
			committer := gittest.Must(gitstore.NewCommitter(dir))(t)
			for _, content := range []string{"1", "2"} {
				repo.Write(filepath.Join(strings.TrimPrefix(dir, repo.Dir), "new/file"), content)
				if err := committer.Commit([]string{"new/file"}, "Add", "Test Author", time.Now()); err != nil {
					t.Fatal(err)
				}
			}
			if got := repo.Git("-C", dir, "diff", "--name-only", "HEAD~2", "HEAD") + repo.Git("-C", dir, "status", "--short"); got != "new/file" {
				t.Errorf("Git sees %q", got)
			}
			repo.Git("-C", dir, "fsck")
		})
	}
}

func TestNoCommitSweepsUpWhatIsStaged(t *testing.T) {
	for commands, want := range map[string]string{
		"rm --cached d/a": "d/a is staged", "update-index --chmod=+x d/a": "d/a is staged", "mv d.x a": "d.x is staged",
		"update-index --split-index": "--no-split-index", "clone --bare . x": "bare",
	} {
		_, dir := checkoutOf(t, commands)
		if _, err := gitstore.NewCommitter(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", commands, err)
		}
	}
}

func TestAPackMayHaveAnyName(t *testing.T) {
	for _, name := range []string{"pack-" + strings.Repeat("ab", 20), "backup"} {
		repo, _ := checkoutOf(t, "gc --prune=now")
		for _, file := range gittest.Must(filepath.Glob(repo.Dir + "/.git/objects/pack/*"))(t) {
			if err := os.Rename(file, filepath.Join(filepath.Dir(file), name+filepath.Ext(file))); err != nil {
				t.Fatal(err)
			}
		}
		if got := story(t, open(t, repo.Dir)); got != "d.x=x d/a=1|d/a=2" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestAFileURLReadsWhatAPathDoes(t *testing.T) {
	for commands, refusal := range map[string]string{
		"worktree add --detach x HEAD~": "", "clone --shared . y;clone --shared y x": "", "maintenance run --task=loose-objects;prune-packed": "",
		"clone --depth 1 URL x": "shallow", partialClone: "partial", "init --object-format=sha256 x": "SHA-256",
	} {
		_, dir := checkoutOf(t, commands)
		mirror := gittest.Must(gitstore.OpenMirror(t.TempDir(), gitstore.Remote{URL: "file://" + dir}))(t)
		switch err := mirror.Fetch(t.Context(), false); {
		case refusal != "" && (err == nil || !strings.Contains(err.Error(), refusal)), refusal == "" && err != nil:
			t.Errorf("%s: got %v", commands, err)
		case refusal == "" && story(t, open(t, mirror.Dir())) != story(t, open(t, dir)):
			t.Errorf("%s: the mirror differs", commands)
		}
	}
}

func TestABranchWinsOverATag(t *testing.T) {
	repo, _ := checkoutOf(t, "tag main HEAD~;update-ref refs/main HEAD~;update-ref refs/remotes/origin/main HEAD;tag origin/main HEAD~")
	repository := open(t, repo.Dir)
	for ref, same := range map[string]string{"main": "HEAD", "origin/main": "HEAD", "tags/main": "HEAD~"} {
		mirror := gittest.Must(gitstore.OpenMirror(t.TempDir(), gitstore.Remote{URL: "file://" + repo.Dir, Ref: ref}))(t)
		err := mirror.Fetch(t.Context(), false)
		if want := resolve(t, repository, same); err != nil || resolve(t, repository, ref) != want || resolve(t, open(t, mirror.Dir()), "HEAD") != want {
			t.Errorf("%s is not %s: %v", ref, same, err)
		}
	}
}
