package catalog

import (
	"maps"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
)

// listing is the regular files and the symbolic links of one commit, by path.
type listing struct {
	files, links map[string]gitstore.Hash
}

// after returns the listing once some commits have followed.
func (l listing) after(commits ...gitstore.Commit) listing {
	next := listing{files: map[string]gitstore.Hash{}, links: map[string]gitstore.Hash{}}
	maps.Copy(next.files, l.files)
	maps.Copy(next.links, l.links)
	for _, commit := range commits {
		for _, change := range commit.Changes {
			next.set(change)
		}
	}
	return next
}

func (l listing) set(change gitstore.Change) {
	delete(l.files, change.Path)
	delete(l.links, change.Path)
	switch {
	case change.Blob.IsZero():
	case change.Link:
		l.links[change.Path] = change.Blob
	default:
		l.files[change.Path] = change.Blob
	}
}

// at returns the change that would give a path its state in the listing.
func (l listing) at(path string) gitstore.Change {
	if blob, isLink := l.links[path]; isLink {
		return gitstore.Change{Path: path, Blob: blob, Link: true}
	}
	return gitstore.Change{Path: path, Blob: l.files[path]}
}

// changesTo lists what differs in another listing, in order of path.
func (l listing) changesTo(other listing) (changes []gitstore.Change) {
	var paths []string
	for _, some := range []map[string]gitstore.Hash{l.files, l.links, other.files, other.links} {
		for path := range some {
			if l.at(path) != other.at(path) {
				paths = append(paths, path)
			}
		}
	}
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		changes = append(changes, other.at(path))
	}
	return changes
}

// isLinkAsFile reports whether an edit is only a symbolic link that was checked out
// as a file holding its target, as Git does where core.symlinks is off.
func (l listing) isLinkAsFile(edit gitstore.Edit) bool {
	target, isLink := l.links[edit.Path]
	wasRead := edit.Content != nil || edit.Err != nil
	return isLink && !edit.Link && (edit.Blob == target || !wasRead)
}
