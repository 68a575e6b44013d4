package gitstore_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func open(t *testing.T, dir string) *gitstore.Repository {
	t.Helper()
	repository, err := gitstore.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = repository.Close() })
	return repository
}

func resolve(t *testing.T, repository *gitstore.Repository, revision string) gitstore.Hash {
	t.Helper()
	id, err := repository.Resolve(revision)
	if err != nil {
		t.Fatal(err)
	}
	return id
}

// story tells a history like "a=1 b=1|a=", where a missing blob is "?".
func story(t *testing.T, repository *gitstore.Repository) string {
	t.Helper()
	commits, _, err := repository.History(t.Context(), resolve(t, repository, "HEAD"), gitstore.Hash{})
	if err != nil {
		t.Fatal(err)
	}
	var steps []string
	for _, commit := range commits {
		var changes []string
		for _, change := range commit.Changes {
			var content []byte
			if !change.Blob.IsZero() {
				if content, err = repository.ReadBlob(change.Blob, 100); errors.Is(err, gitstore.ErrMissing) {
					content = []byte("?")
				}
			}
			changes = append(changes, fmt.Sprintf("%s=%s", change.Path, content))
		}
		steps = append(steps, strings.Join(changes, " "))
	}
	return strings.Join(steps, "|")
}

func TestALongHistoryIsWholeOnAnyNumberOfCores(t *testing.T) {
	repo := gittest.New(t)
	var stream strings.Builder
	var want []string
	for i := range 800 {
		fmt.Fprintf(&stream, "commit refs/heads/main\ncommitter Test Author <author@example.com> 1 +0000\ndata 0\nM 100644 inline d%d/a\ndata 3\n%03d\n", i%7, i)
		want = append(want, fmt.Sprintf("d%d/a=%03d", i%7, i))
	}
	importer := exec.Command("git", "-C", repo.Dir, "fast-import", "--quiet")
	importer.Stdin = strings.NewReader(stream.String())
	if output, err := importer.CombinedOutput(); err != nil {
		t.Fatal(err, string(output))
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 2, 8} {
		runtime.GOMAXPROCS(cores)
		if got := story(t, open(t, repo.Dir)); got != strings.Join(want, "|") {
			t.Errorf("on %d cores: %s", cores, got)
		}
	}
}

func twoCommits(t *testing.T) *gittest.Repo {
	repo := gittest.New(t)
	repo.Write("d/a", "1")
	repo.Write("d.x", "x")
	repo.Commit("first")
	repo.Write("d/a", "2")
	repo.Commit("second")
	return repo
}

func TestOpensWhatPeopleHave(t *testing.T) {
	const whole = "d.x=x d/a=1|d/a=2"
	for name, test := range map[string]struct{ commands, dir, want string }{
		"subdirectory":      {"", "d", "a=1|a=2"},
		"bare":              {"clone --bare . x", "x", whole},
		"linked work tree":  {"worktree add x", "x", whole},
		"submodule":         {"submodule add ./ x", "x", whole},
		"detached":          {"checkout --detach HEAD~", ".", "d.x=x d/a=1"},
		"sparse":            {"sparse-checkout set other", ".", whole},
		"shallow":           {"clone --depth 1 URL x", "x", "d.x=x d/a=2"},
		"partial":           {"config uploadpack.allowFilter true;clone --filter=blob:none URL x", "x", "d.x=x d/a=?|d/a=2"},
		"chained alternate": {"clone --shared . y;clone --shared y x", "x", whole},
		"packed":            {"gc --prune=now", ".", whole},
		"loose packs":       {"maintenance run --task=loose-objects;prune-packed", ".", whole},
		"odd settings":      {"config remote.o.fetch ^refs/heads/x;config core.repositoryformatversion 1;config extensions.preciousObjects true", ".", whole},
	} {
		t.Run(name, func(t *testing.T) {
			repo := twoCommits(t)
			for command := range strings.SplitSeq(test.commands, ";") {
				if command != "" {
					repo.Git(strings.Fields(strings.Replace(command, "URL", "file://"+repo.Dir, 1))...)
				}
			}
			repository := open(t, filepath.Join(repo.Dir, test.dir))
			if got := story(t, repository); got != test.want {
				t.Errorf("got %q, want %q", got, test.want)
			}
			if repository.Shallow() != (name == "shallow") || repository.Partial() != (name == "partial") || repository.Bare() != (name == "bare") {
				t.Error("the kind of clone is misjudged")
			}
		})
	}
}

func TestReadsALargePackedBlob(t *testing.T) {
	repo := gittest.New(t)
	content := strings.Repeat("0123456789", 10_000)
	repo.Write("a", content)
	repo.Commit("first")
	repo.Git("gc", "--prune=now")
	repository := open(t, repo.Dir)
	id := gitstore.HashBlob([]byte(content))
	if got, err := repository.ReadBlob(id, 1<<20); string(got) != content {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
	if _, err := repository.ReadBlob(id, 10); !errors.Is(err, gitstore.ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
}

func TestRefusals(t *testing.T) {
	if _, err := gitstore.Open(t.TempDir()); !errors.Is(err, gitstore.ErrNotRepository) {
		t.Errorf("a plain directory: %v", err)
	}
	if _, err := open(t, gittest.New(t).Dir).Resolve("HEAD"); !errors.Is(err, gitstore.ErrNoCommits) {
		t.Errorf("no commits: %v", err)
	}
	for setting, want := range map[string]string{"objectformat sha256": "SHA-256", "refstorage reftable": "git refs migrate"} {
		repo := gittest.New(t)
		repo.Git(strings.Fields("config extensions." + setting)...)
		if _, err := gitstore.Open(repo.Dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", setting, err)
		}
	}
}

func TestResolveAgreesWithGit(t *testing.T) {
	repo := twoCommits(t)
	repo.Git("tag", "-am", "tag", "v1", "HEAD~")
	repo.Git("checkout", "-b", "topic/x", "HEAD~")
	repo.Write("e", "e")
	short := repo.Commit("topic")[:7]
	repo.Git("merge", "main")
	repo.Git("checkout", "main")
	repo.Commit("later")
	repository := open(t, repo.Dir)
	for _, revision := range []string{"HEAD", "v1", "topic/x^2", "main~2", "refs/heads/main", short} {
		got := resolve(t, repository, revision).String()
		want := repo.Git("rev-parse", revision+"^{commit}")
		if got != want {
			t.Errorf("%s: got %s, want %s", revision, got, want)
		}
	}
	for _, revision := range []string{"nope", "main~9", "../../x", "config"} {
		if _, err := repository.Resolve(revision); !errors.Is(err, gitstore.ErrUnknownRef) {
			t.Errorf("%s: %v", revision, err)
		}
	}
	base, err := repository.MergeBase(resolve(t, repository, "topic/x"), resolve(t, repository, "main"))
	if err != nil || base.String() != repo.Git("merge-base", "topic/x", "main") {
		t.Errorf("merge base: %s, %v", base, err)
	}
	if _, extends, _ := repository.History(t.Context(), resolve(t, repository, "topic/x"), base); extends {
		t.Error("a second parent was taken to be on the first-parent chain")
	}
}

func TestHistorySurvivesGCAndChangesOfKind(t *testing.T) {
	repo := twoCommits(t)
	repository := open(t, repo.Dir)
	story(t, repository)
	if err := os.Chmod(filepath.Join(repo.Dir, "d.x"), 0o755); err != nil {
		t.Fatal(err)
	}
	repo.Remove("d")
	repo.Write("d", "file")
	repo.Commit("a directory becomes a file")
	repo.Git("gc", "--prune=now")
	got := story(t, repository)
	want := "d.x=x d/a=1|d/a=2|d=file d/a="
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEdits(t *testing.T) {
	repo := gittest.New(t)
	committed := map[string]gitstore.Hash{}
	for _, name := range []string{"same", "crlf", "edited", "removed", "sparse/a"} {
		repo.Write(name, "a\n")
		committed[name] = gitstore.HashBlob([]byte("a\n"))
	}
	repo.Commit("first")
	repo.Git("sparse-checkout", "set", "other")
	repo.Remove("removed")
	for name, content := range map[string]string{"crlf": "a\r\n", "edited": "b\n", "new": "", "x.tmp": "", "forced.tmp": "", ".git/info/exclude": "*.tmp\n"} {
		repo.Write(name, content)
	}
	repo.Git("add", "--force", "forced.tmp")
	status, err := gitstore.NewWorkTree(repo.Dir, open(t, repo.Dir)).Edits(committed, func(string) bool { return true }, 100)
	var got []string
	for _, edit := range status.Edits {
		got = append(got, edit.Path)
	}
	if want := "[edited forced.tmp new removed] [x.tmp]"; err != nil || fmt.Sprint(got, status.Ignored) != want {
		t.Errorf("got %v %v, %v; want %s", got, status.Ignored, err, want)
	}
}
