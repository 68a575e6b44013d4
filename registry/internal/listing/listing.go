// Package listing holds the paths of one commit, with their blobs.
package listing

import (
	"maps"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
)

// Listing is the regular files and the symbolic links of one commit, by path.
type Listing struct {
	Files, links map[string]gitstore.Hash
}

// After returns the listing once some commits have followed.
func (l Listing) After(commits ...gitstore.Commit) Listing {
	next := Listing{Files: map[string]gitstore.Hash{}, links: map[string]gitstore.Hash{}}
	maps.Copy(next.Files, l.Files)
	maps.Copy(next.links, l.links)
	for _, commit := range commits {
		for _, change := range commit.Changes {
			next.Set(change)
		}
	}
	return next
}

// Set applies one change.
func (l Listing) Set(change gitstore.Change) {
	delete(l.Files, change.Path)
	delete(l.links, change.Path)
	switch {
	case change.Blob.IsZero():
	case change.Link:
		l.links[change.Path] = change.Blob
	default:
		l.Files[change.Path] = change.Blob
	}
}

// At returns the change that would give a path its state in the listing.
func (l Listing) At(path string) gitstore.Change {
	if blob, isLink := l.links[path]; isLink {
		return gitstore.Change{Path: path, Blob: blob, Link: true}
	}
	return gitstore.Change{Path: path, Blob: l.Files[path]}
}

// ChangesTo lists what differs in another listing, in order of path.
func (l Listing) ChangesTo(other Listing) (changes []gitstore.Change) {
	var paths []string
	for _, some := range []map[string]gitstore.Hash{l.Files, l.links, other.Files, other.links} {
		for path := range some {
			if l.At(path) != other.At(path) {
				paths = append(paths, path)
			}
		}
	}
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		changes = append(changes, other.At(path))
	}
	return changes
}

// IsLinkAsFile reports whether an edit is only a symbolic link that was checked out
// as a file holding its target, as Git does where core.symlinks is off.
func (l Listing) IsLinkAsFile(edit gitstore.Edit) bool {
	target, isLink := l.links[edit.Path]
	wasRead := edit.Content != nil || edit.Err != nil
	return isLink && !edit.Link && (edit.Blob == target || !wasRead)
}
