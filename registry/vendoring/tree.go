package vendoring

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// tree is the only part of the package that touches the root's files.
type tree struct{ root string }

func (t tree) full(name string) string { return filepath.Join(t.root, filepath.FromSlash(name)) }

// check says why a path may not be written, if it may not.
func (t tree) check(name string) error {
	segments := strings.Split(name, "/")
	if !fs.ValidPath(name) || segments[0] != format.VendorDir || len(segments) < 2 {
		return fmt.Errorf("%q is not inside %s/", name, format.VendorDir)
	}
	for i, segment := range segments {
		// Some file systems drop a final dot or space, and know .git as git~1.
		isAlias := strings.TrimRight(segment, ". ") != segment || strings.HasPrefix(strings.ToLower(segment), "git~")
		isHidden := segment[0] == '.' && segment != ".well-known"
		isUnportable := strings.ContainsAny(segment, `\:*?"<>|`) || strings.ContainsFunc(segment, unicode.IsControl)
		if isAlias || isHidden || isUnportable {
			return fmt.Errorf("%q is not a safe name for a file", segment)
		}
		above := path.Join(segments[:i+1]...)
		if info, err := os.Lstat(t.full(above)); err == nil && info.Mode()&fs.ModeSymlink != 0 {
			return fmt.Errorf("%s is a symbolic link, which is never followed", above)
		}
	}
	return nil
}

func (t tree) read(name string) ([]byte, error) {
	if err := t.check(name); err != nil {
		return nil, err
	}
	return os.ReadFile(t.full(name))
}

func (t tree) has(name string) bool {
	info, err := os.Lstat(t.full(name))
	return err == nil && info.Mode().IsRegular()
}

func (t tree) statusOf(file File) Status {
	switch present, err := t.read(file.Path); {
	case err != nil:
		return Added
	case bytes.Equal(present, file.content):
		return Unchanged
	}
	return Changed
}

// filesUnder lists the regular files in a directory, at any depth.
func (t tree) filesUnder(dir string) (names []string) {
	_ = fs.WalkDir(os.DirFS(t.root), dir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			names = append(names, name)
		}
		return nil // What cannot be listed is left alone.
	})
	return names
}

// transaction is changes to a tree that can be taken back.
type transaction struct {
	tree
	// staging holds new content until it is moved into place, and old content until all is done.
	staging string
	undo    []func() error
}

// apply makes all of the changes, or none.
func (t tree) apply(changes []File) (err error) {
	for _, file := range changes {
		if err := t.check(file.Path); err != nil {
			return err
		}
	}
	x := &transaction{tree: t}
	defer func() {
		if err != nil {
			err = errors.Join(err, x.rollBack())
		}
	}()
	if err := x.makeDirs(format.VendorDir); err != nil {
		return err
	}
	if x.staging, err = os.MkdirTemp(t.full(format.VendorDir), ".staging-"); err != nil {
		return err
	}
	x.undo = append(x.undo, func() error { return os.RemoveAll(x.staging) })
	for i, file := range changes {
		if err := x.put(file, filepath.Join(x.staging, strconv.Itoa(i))); err != nil {
			return err
		}
	}
	_ = os.RemoveAll(x.staging) // The changes are made, and only old content is left in it.
	return nil
}

func (x *transaction) put(file File, staged string) error {
	target := x.full(file.Path)
	if x.has(file.Path) {
		if err := x.move(target, staged+".old"); err != nil {
			return err
		}
	}
	if file.Status == Removed {
		return nil
	}
	if err := x.makeDirs(path.Dir(file.Path)); err != nil {
		return err
	}
	if err := os.WriteFile(staged, file.content, 0o644); err != nil {
		return err
	}
	return x.move(staged, target)
}

func (x *transaction) move(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	x.undo = append(x.undo, func() error { return os.Rename(to, from) })
	return nil
}

func (x *transaction) makeDirs(dir string) error {
	if info, err := os.Lstat(x.full(dir)); err == nil && !info.IsDir() {
		return fmt.Errorf("%s would have to be both a file and a directory", dir)
	} else if err == nil {
		return nil
	}
	if err := x.makeDirs(path.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(x.full(dir), 0o755); err != nil {
		return err
	}
	x.undo = append(x.undo, func() error { return os.Remove(x.full(dir)) })
	return nil
}

func (x *transaction) rollBack() error {
	for _, step := range slices.Backward(x.undo) {
		// Going on would remove the staged copy of what could not be put back.
		if err := step(); err != nil {
			return fmt.Errorf("the old files could not all be put back from %s: %w", x.staging, err)
		}
	}
	return nil
}
