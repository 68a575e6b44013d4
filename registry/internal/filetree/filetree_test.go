package filetree_test

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/schemahub/schemahub/registry/internal/filetree"
)

// listing maps each path under a directory to its content, or to its kind.
type listing map[string]string

const directory, link = "a directory", "a link"

// newTree makes a root with a directory beside it. The listing is of both.
func newTree(t *testing.T) (tree filetree.Tree, list func() listing) {
	t.Helper()
	parent := t.TempDir()
	err := os.CopyFS(parent, fstest.MapFS{
		"outside/kept":  {Data: []byte("outside")},
		"root/top":      {Data: []byte("top")},
		"root/dir/old":  {Data: []byte("old")},
		"root/dir/a/b":  {Data: []byte("deep")},
		"root/dir/door": {Data: []byte("../../outside"), Mode: fs.ModeSymlink},
		"root/dir/peek": {Data: []byte("../../outside/kept"), Mode: fs.ModeSymlink},
	})
	if err != nil {
		t.Fatal(err)
	}
	return filetree.Tree{Root: filepath.Join(parent, "root")}, func() listing { return listingOf(t, os.DirFS(parent)) }
}

func listingOf(t *testing.T, files fs.FS) listing {
	t.Helper()
	all := listing{}
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir():
			all[name] = directory
		case entry.Type() == fs.ModeSymlink:
			all[name] = link
		default:
			content, err := fs.ReadFile(files, name)
			all[name] = string(content)
			return err
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// everyKind has a change of each kind, and two of one file.
var everyKind = []filetree.Change{
	{Name: "top", Content: []byte("first")},
	{Name: "top", Content: []byte("second")},
	{Name: "new/deep/file", Content: []byte("new")},
	{Name: "dir/old", Remove: true},
	{Name: "absent/file", Remove: true},
}

func TestChangesAreMadeInOrder(t *testing.T) {
	tree, list := newTree(t)
	want := list()
	maps.Copy(want, listing{"root/top": "second", "root/new": directory, "root/new/deep": directory, "root/new/deep/file": "new"})
	delete(want, "root/dir/old")
	if err := tree.Apply(everyKind, "dir", nil); err != nil {
		t.Fatal(err)
	}
	if got := list(); !maps.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestTheCallerSeesTheChangesAndDecides(t *testing.T) {
	for _, c := range []struct {
		name   string
		answer error
	}{
		{name: "accepted"},
		{name: "refused", answer: errors.New("refused")},
	} {
		t.Run(c.name, func(t *testing.T) {
			tree, list := newTree(t)
			before := list()
			var seen string
			err := tree.Apply(everyKind, "made/scratch", func() error {
				seen = list()["root/top"]
				return c.answer
			})
			if !errors.Is(err, c.answer) || seen != "second" {
				t.Errorf("the caller saw %q; the error is %v", seen, err)
			}
			if after := list(); maps.Equal(after, before) != (c.answer != nil) {
				t.Errorf("before %q\nafter  %q", before, after)
			}
		})
	}
}

func TestOneBadChangeUndoesAll(t *testing.T) {
	for _, c := range []struct {
		name, says string
		bad        filetree.Change
	}{
		{name: "a file where a directory must be", bad: filetree.Change{Name: "top/under/file"}, says: "top would have to be both"},
		{name: "a directory where a file must be", bad: filetree.Change{Name: "dir/a"}, says: "rename"},
		{name: "writing to a link", bad: filetree.Change{Name: "dir/peek"}, says: "dir/peek is a symbolic link"},
		{name: "writing below a link", bad: filetree.Change{Name: "dir/door/new/file"}, says: "dir/door is a symbolic link"},
		{name: "removing below a link", bad: filetree.Change{Name: "dir/door/kept", Remove: true}, says: "dir/door is a symbolic link"},
		{name: "writing above the root", bad: filetree.Change{Name: "../outside/new"}, says: "not inside the root"},
		{name: "removing above the root", bad: filetree.Change{Name: "dir/../../outside/kept", Remove: true}, says: "not inside the root"},
		{name: "a name that starts with a slash", bad: filetree.Change{Name: "/top"}, says: "not inside the root"},
	} {
		t.Run(c.name, func(t *testing.T) {
			tree, list := newTree(t)
			before := list()
			done := make(chan error, 1)
			go func() { done <- tree.Apply(append(slices.Clone(everyKind), c.bad), "scratch", nil) }()
			select {
			case err := <-done:
				if err == nil || !strings.Contains(err.Error(), c.says) {
					t.Errorf("the error is %v", err)
				}
			case <-time.After(20 * time.Second):
				t.Fatal("it does not end")
			}
			if after := list(); !maps.Equal(after, before) {
				t.Errorf("before %q\nafter  %q", before, after)
			}
		})
	}
}

func TestWhatCannotBePutBackIsKept(t *testing.T) {
	tree, list := newTree(t)
	err := tree.Apply([]filetree.Change{{Name: "dir/a/b", Content: []byte("new")}}, "scratch", func() error {
		return errors.Join(errors.New("refused"), os.RemoveAll(tree.Full("dir/a")))
	})
	if err == nil || !strings.Contains(err.Error(), "could not all be put back from "+tree.Full("scratch")) {
		t.Errorf("the error is %v", err)
	}
	if after := list(); !slices.Contains(slices.Collect(maps.Values(after)), "deep") {
		t.Errorf("the old content is lost: %q", after)
	}
}

func TestOnlyRegularFilesAreSeen(t *testing.T) {
	tree, _ := newTree(t)
	want := []string{"dir/a/b", "dir/old"}
	if got := tree.FilesUnder("dir"); !slices.Equal(got, want) {
		t.Errorf("dir has %q", got)
	}
	if got := tree.FilesUnder("absent"); got != nil {
		t.Errorf("a missing directory has %q", got)
	}
	for _, name := range []string{"dir/old", "dir/a", "dir/peek", "dir/absent"} {
		if got := tree.Has(name); got != slices.Contains(want, name) {
			t.Errorf("Has(%q) = %t", name, got)
		}
	}
}

func TestPortableNames(t *testing.T) {
	for _, segment := range []string{"a.json", ".hidden", "a b", " a", "é", "a~1", "legit~1", "git"} {
		if !filetree.IsPortable(segment) {
			t.Errorf("%q is refused", segment)
		}
	}
	aliases := []string{"", ".", "..", "a.", "a ", "git~1", "GIT~2"}
	for _, segment := range append(aliases, `a\b`, "a:", "a*", "a?", `a"`, "a<", "a>", "a|", "a\n", "a\x7f") {
		if filetree.IsPortable(segment) {
			t.Errorf("%q is taken", segment)
		}
	}
}
