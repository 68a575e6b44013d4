package vendoring

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/filetree"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// tree is the only part of the package that touches the root's files.
type tree struct{ filetree.Tree }

// check says why a path may not be written, if it may not.
func (t tree) check(name string) error {
	segments := strings.Split(name, "/")
	if !fs.ValidPath(name) || segments[0] != format.VendorDir || len(segments) < 2 {
		return fmt.Errorf("%q is not inside %s/", name, format.VendorDir)
	}
	for _, segment := range segments {
		isHidden := segment[0] == '.' && segment != ".well-known"
		if isHidden || !filetree.IsPortable(segment) {
			return fmt.Errorf("%q is not a safe name for a file", segment)
		}
	}
	return t.CheckLinks(name)
}

func (t tree) read(name string) ([]byte, error) {
	if err := t.check(name); err != nil {
		return nil, err
	}
	return os.ReadFile(t.Full(name))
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

// apply makes all of the changes, or none.
func (t tree) apply(files []File) error {
	changes := make([]filetree.Change, len(files))
	for i, file := range files {
		if err := t.check(file.Path); err != nil {
			return err
		}
		changes[i] = filetree.Change{Name: file.Path, Content: file.content, Remove: file.Status == Removed}
	}
	return t.Apply(changes, format.VendorDir, nil)
}
