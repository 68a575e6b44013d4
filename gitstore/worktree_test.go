package gitstore_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// seen is what matters of an Edit.
type seen struct {
	path, content  string
	link, tooLarge bool
}

const largestFile = 4

func wantSeen(t *testing.T, tree *gitstore.WorkTree, want ...seen) {
	t.Helper()
	var got []seen
	for _, e := range gittest.Must(tree.Edits(nil, func(string) bool { return true }, largestFile))(t).Edits {
		got = append(got, seen{path: e.Path, content: string(e.Content), link: e.Link, tooLarge: errors.Is(e.Err, gitstore.ErrTooLarge)})
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestAWorkTreeIsReadUpToALimitAndNeverThroughALink(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "root/fits", "1234", "root/over", "12345", "outside/kept", "1")
	root := filepath.Join(repo.Dir, "root")
	for name, target := range map[string]string{"door": "../outside", "peek": "../outside/kept"} {
		if err := os.Symlink(target, filepath.Join(root, name)); err != nil {
			t.Fatal(err)
		}
	}
	fits := seen{path: "fits", content: "1234"}
	peek := seen{path: "peek", link: true}
	tree := gitstore.NewWorkTree(root, nil)
	wantSeen(t, tree, seen{path: "door", link: true}, fits, seen{path: "over", tooLarge: true}, peek)
	tree.Restrict([]string{"peek", "fits", "fits", "absent"})
	wantSeen(t, tree, fits, peek)
}

func TestWhenAFileIsReadAgain(t *testing.T) {
	t.Parallel()
	old := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	// A time that is still to come counts as recent however slow the test is.
	recent := time.Now().Add(24 * time.Hour)
	for _, c := range []struct {
		name, content, want string
		before, after       time.Time
		replaced            bool
	}{
		{name: "not if nothing shows a change", before: old, after: old, content: "b", want: "a"},
		{name: "a new time", before: old, after: old.Add(time.Second), content: "b", want: "b"},
		{name: "a new size", before: old, after: old, content: "bb", want: "bb"},
		{name: "another file in its place", before: old, after: old, replaced: true, content: "b", want: "b"},
		{name: "a time too recent to go by", before: recent, after: recent, content: "b", want: "b"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			file := filepath.Join(dir, "file")
			save := func(content string, when time.Time) {
				if err := errors.Join(os.WriteFile(file, []byte(content), 0o644), os.Chtimes(file, when, when)); err != nil {
					t.Fatal(err)
				}
			}
			tree := gitstore.NewWorkTree(dir, nil)
			save("a", c.before)
			wantSeen(t, tree, seen{path: "file", content: "a"})
			if c.replaced {
				if err := os.Rename(file, filepath.Join(t.TempDir(), "moved")); err != nil {
					t.Fatal(err)
				}
			}
			save(c.content, c.after)
			wantSeen(t, tree, seen{path: "file", content: c.want})
		})
	}
}

func TestADirectoryIsIgnoredOnlyIfNothingInItIsTracked(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "tracked/a", "", "plain/a", "")
	repo.CommitFiles(".gitignore", "build/\ntracked/\n", "build/a", "")
	for dir, want := range map[string]bool{".": false, "plain": false, "tracked": false, "build": true} {
		full := filepath.Join(repo.Dir, dir)
		repository := gittest.Must(gitstore.Open(full))(t)
		defer repository.Close()
		if got := gitstore.NewWorkTree(full, repository).Ignored(); got != want {
			t.Errorf("%s is ignored: %t", dir, got)
		}
	}
}
