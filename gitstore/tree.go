package gitstore

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// treeDiffer compares raw trees and skips equal subtrees, which is hundreds of
// times faster than go-git's DiffTree.
type treeDiffer struct {
	repository *Repository
	// latest holds each directory's last tree, which the next commit is compared with.
	latest map[string]rawTree
	found  []Change
}

func newTreeDiffer(r *Repository) *treeDiffer {
	return &treeDiffer{repository: r, latest: map[string]rawTree{}}
}

type rawTree struct {
	id      Hash
	content []byte
}

type entryKind int

const (
	regularFile entryKind = iota
	symbolicLink
	directory
	submodule
)

type treeEntry struct {
	name []byte
	id   Hash
	kind entryKind
	// size is the entry's length in the tree, and 0 past the end.
	size int
}

func firstEntry(tree []byte) (treeEntry, error) {
	if len(tree) == 0 {
		return treeEntry{}, nil
	}
	space := bytes.IndexByte(tree, ' ')
	end := bytes.IndexByte(tree, 0)
	if space < 0 || end < space || len(tree) < end+1+len(Hash{}) {
		return treeEntry{}, fmt.Errorf("a tree is damaged; run `git fsck`")
	}
	entry := treeEntry{name: tree[space+1 : end], id: Hash(tree[end+1:]), size: end + 1 + len(Hash{})}
	switch string(tree[:space]) {
	case "40000", "040000":
		entry.kind = directory
	case "120000":
		entry.kind = symbolicLink
	case "160000":
		entry.kind = submodule
	}
	return entry, nil
}

// compareEntries follows Git, which sorts a directory as if its name ended in a slash.
func compareEntries(a, b treeEntry) int {
	if a.size == 0 || b.size == 0 {
		return cmp.Compare(b.size, a.size)
	}
	shared := min(len(a.name), len(b.name))
	next := func(e treeEntry) byte {
		switch {
		case len(e.name) > shared:
			return e.name[shared]
		case e.kind == directory:
			return '/'
		}
		return 0
	}
	return cmp.Or(bytes.Compare(a.name[:shared], b.name[:shared]), cmp.Compare(next(a), next(b)))
}

func (d *treeDiffer) read(dir string, id Hash) ([]byte, error) {
	if id.IsZero() {
		return nil, nil
	}
	if known := d.latest[dir]; known.id == id {
		return known.content, nil
	}
	_, content, err := d.repository.objects.read(id, largestRecord)
	if err == nil {
		d.latest[dir] = rawTree{id, content}
	}
	return content, err
}

// root returns the tree of the directory that was opened, or zero if a commit has none.
func (d *treeDiffer) root(id Hash) (Hash, error) {
	if d.repository.prefix == "" {
		return id, nil
	}
	for name := range strings.SplitSeq(d.repository.prefix, "/") {
		tree, err := d.read("/"+name, id)
		for id = (Hash{}); err == nil && len(tree) > 0 && id.IsZero(); {
			var entry treeEntry
			if entry, err = firstEntry(tree); entry.kind == directory && string(entry.name) == name {
				id = entry.id
			}
			tree = tree[entry.size:]
		}
		if err != nil {
			return Hash{}, err
		}
	}
	return id, nil
}

func (d *treeDiffer) changes(before, after Hash) ([]Change, error) {
	d.found = nil
	err := d.compare("", before, after)
	slices.SortFunc(d.found, func(a, b Change) int { return strings.Compare(a.Path, b.Path) })
	return d.found, err
}

func (d *treeDiffer) compare(dir string, before, after Hash) error {
	if before == after {
		return nil
	}
	was, err := d.read(dir, before)
	if err != nil {
		return err
	}
	now, err := d.read(dir, after)
	for err == nil && len(was)+len(now) > 0 {
		var old, entry treeEntry
		if old, err = firstEntry(was); err != nil {
			break
		}
		if old.size > 0 && bytes.HasPrefix(now, was[:old.size]) {
			was = was[old.size:]
			now = now[old.size:]
			continue
		}
		if entry, err = firstEntry(now); err != nil {
			break
		}
		if order := compareEntries(old, entry); order < 0 {
			entry = treeEntry{name: old.name, kind: old.kind}
		} else if order > 0 {
			old = treeEntry{}
		}
		was = was[old.size:]
		now = now[entry.size:]
		err = d.note(dir+string(entry.name), old, entry)
	}
	return err
}

func (d *treeDiffer) note(path string, old, entry treeEntry) error {
	if entry.kind == directory {
		return d.compare(path+"/", old.id, entry.id)
	}
	// A submodule's commit is no file of this repository.
	if old.kind == submodule {
		old.id = Hash{}
	}
	if entry.kind == submodule {
		entry.id = Hash{}
	}
	if link := entry.kind == symbolicLink && !entry.id.IsZero(); old.id != entry.id || (!entry.id.IsZero() && link != (old.kind == symbolicLink)) {
		d.found = append(d.found, Change{Path: path, Blob: entry.id, Link: link})
	}
	return nil
}
