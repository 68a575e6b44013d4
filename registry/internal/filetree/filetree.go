// Package filetree changes several files under a root, all or none.
package filetree

import (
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
)

// Tree is a root directory. Names in it have forward slashes.
type Tree struct{ Root string }

// Full returns a name as the operating system wants it.
func (t Tree) Full(name string) string { return filepath.Join(t.Root, filepath.FromSlash(name)) }

// IsPortable reports whether every file system takes a name as it is, for a file or a directory.
func IsPortable(segment string) bool {
	// Some file systems drop a final dot or space, and know .git as git~1.
	isAlias := strings.TrimRight(segment, ". ") != segment || strings.HasPrefix(strings.ToLower(segment), "git~")
	return segment != "" && !isAlias && !strings.ContainsAny(segment, `\:*?"<>|`) && !strings.ContainsFunc(segment, unicode.IsControl)
}

// CheckLinks fails if a name, or a directory above it, is a symbolic link.
func (t Tree) CheckLinks(name string) error {
	for ; name != "."; name = path.Dir(name) {
		if info, err := os.Lstat(t.Full(name)); err == nil && info.Mode()&fs.ModeSymlink != 0 {
			return fmt.Errorf("%s is a symbolic link, which is never followed", name)
		}
	}
	return nil
}

// Has reports whether a name is a regular file.
func (t Tree) Has(name string) bool {
	info, err := os.Lstat(t.Full(name))
	return err == nil && info.Mode().IsRegular()
}

// FilesUnder lists the regular files in a directory, at any depth.
func (t Tree) FilesUnder(dir string) (names []string) {
	_ = fs.WalkDir(os.DirFS(t.Root), dir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			names = append(names, name)
		}
		return nil // What cannot be listed is left alone.
	})
	return names
}

// Change writes one file, or removes it.
type Change struct {
	Name    string
	Content []byte
	Remove  bool
}

// transaction is changes to a tree that can be taken back.
type transaction struct {
	Tree
	// staging holds new content until it is moved into place, and old content until all is done.
	staging string
	undo    []func() error
}

// Apply makes the changes in order, and then asks accept, which may be nil. After any error it takes them all back.
// It works in a temporary directory under scratch. Each file is whole at every moment, even if the process is killed.
func (t Tree) Apply(changes []Change, scratch string, accept func() error) (err error) {
	for _, change := range changes {
		if !filepath.IsLocal(change.Name) {
			return fmt.Errorf("%q is not inside the root", change.Name)
		}
		if err := t.CheckLinks(change.Name); err != nil {
			return err
		}
	}
	x := &transaction{Tree: t}
	defer func() {
		if err != nil {
			err = errors.Join(err, x.rollBack())
		}
	}()
	if err := x.makeDirs(scratch); err != nil {
		return err
	}
	if x.staging, err = os.MkdirTemp(t.Full(scratch), ".staging-"); err != nil {
		return err
	}
	x.undo = append(x.undo, func() error { return os.RemoveAll(x.staging) })
	for i, change := range changes {
		if err := x.put(change, filepath.Join(x.staging, strconv.Itoa(i))); err != nil {
			return err
		}
	}
	if accept != nil {
		if err := accept(); err != nil {
			return err
		}
	}
	_ = os.RemoveAll(x.staging) // The changes are made, and only old content is left in it.
	return nil
}

func (x *transaction) put(change Change, staged string) error {
	target := x.Full(change.Name)
	undo := func() error { return os.Remove(target) }
	if x.Has(change.Name) {
		if err := copyFile(target, staged+".old"); err != nil {
			return err
		}
		undo = func() error { return os.Rename(staged+".old", target) }
	} else if change.Remove {
		return nil
	}
	err := x.replace(change, staged)
	if err == nil {
		x.undo = append(x.undo, undo)
	}
	return err
}

func (x *transaction) replace(change Change, staged string) error {
	if change.Remove {
		return os.Remove(x.Full(change.Name))
	}
	if err := x.makeDirs(path.Dir(change.Name)); err != nil {
		return err
	}
	if err := os.WriteFile(staged, change.Content, 0o644); err != nil {
		return err
	}
	return os.Rename(staged, x.Full(change.Name))
}

func copyFile(from, to string) error {
	content, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, content, 0o644)
}

func (x *transaction) makeDirs(dir string) error {
	if info, err := os.Lstat(x.Full(dir)); err == nil && !info.IsDir() {
		return fmt.Errorf("%s would have to be both a file and a directory", dir)
	} else if err == nil {
		return nil
	}
	if err := x.makeDirs(path.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(x.Full(dir), 0o755); err != nil {
		return err
	}
	x.undo = append(x.undo, func() error { return os.Remove(x.Full(dir)) })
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
