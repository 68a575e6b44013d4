package check

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
)

// refuseMovedRoot tells a root that is new from one that has moved. History does not
// follow a move, so every schema would look new, and start again at version 1.
func (m merging) refuseMovedRoot() error {
	prefix := m.root.Repository.Prefix()
	if prefix == "" || slices.ContainsFunc(m.merge.Before.Schemas, (*catalog.Schema).Live) || len(m.after.Schemas()) == 0 {
		return nil
	}
	removed, err := m.removedOutsideRoot()
	if err != nil {
		return err
	}
	origin, moved := m.originAmong(removed)
	if !moved {
		return nil
	}
	return fmt.Errorf("the root has moved from %s to %s, so nothing was compared. History does not follow a move: every schema would start again at version 1, "+
		"and stored version numbers would mean other content. Move it back; or give --repo a directory above both, and keep the ids with files rules",
		cmp.Or(origin, "the repository's top"), prefix)
}

// removedOutsideRoot lists the files that the change removes, by their paths from the repository's top.
func (m merging) removedOutsideRoot() ([]string, error) {
	up := toTop(m.root.Repository)
	whole := m.root.Repository.Within(up)
	changes, err := whole.Diff(m.branch.MergeBase, m.branch.Head)
	if err != nil {
		return nil, err
	}
	if m.root.WorkTree != nil {
		uncommitted, err := uncommittedChanges(whole, filepath.Join(m.root.Dir, up), m.branch.Head)
		if err != nil {
			return nil, err
		}
		changes = append(changes, uncommitted...)
	}
	var removed []string
	for _, change := range changes {
		if change.Blob.IsZero() && !strings.HasPrefix(change.Path, m.root.Repository.Prefix()+"/") {
			removed = append(removed, change.Path)
		}
	}
	return removed, nil
}

// uncommittedChanges reads no file, so it finds only those that come or go.
func uncommittedChanges(whole *gitstore.Repository, top string, head gitstore.Hash) (changes []gitstore.Change, err error) {
	files, err := whole.Diff(gitstore.Hash{}, head)
	if err != nil {
		return nil, err
	}
	committed := map[string]gitstore.Hash{}
	for _, file := range files {
		committed[file.Path] = file.Blob
	}
	status, err := gitstore.NewWorkTree(top, whole).Edits(committed, func(string) bool { return false }, 0)
	for _, edit := range status.Edits {
		changes = append(changes, edit.Change)
	}
	return changes, err
}

// originAmong finds the directory that the root's schemas came from. If all were
// renamed on the way, that is wherever a file that may be a schema was removed.
func (m merging) originAmong(removed []string) (directory string, found bool) {
	for _, schema := range m.after.Schemas() {
		for _, old := range removed {
			if origin, ok := strings.CutSuffix("/"+old, "/"+schema.Path()); ok {
				return strings.TrimPrefix(origin, "/"), true
			}
		}
	}
	for _, old := range removed {
		_, claim := formats.All.ForPath(old)
		namesake := slices.ContainsFunc(m.merge.After.Schemas, func(s *catalog.Schema) bool { return path.Base(s.Latest.Path()) == path.Base(old) })
		if claim == format.ByName || namesake {
			directory, _ = path.Split(old)
			return strings.TrimSuffix(directory, "/"), true
		}
	}
	return "", false
}
