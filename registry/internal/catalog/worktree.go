package catalog

import (
	"cmp"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/listing"
)

// editReader lists the edits of a work tree. It reads only the files that can matter.
type editReader struct {
	// workTree is nil when only commits count.
	workTree    *gitstore.WorkTree
	maxFileSize int64
	overlay     map[string][]byte
	// referenced holds the files that matter only because a schema refers to them.
	referenced map[string]bool

	// directories and unread are as of the last read.
	directories, unread []string
}

func (r *editReader) read(committed listing.Listing, roles *Roles) (status gitstore.Status, err error) {
	if r.workTree == nil {
		return status, nil
	}
	r.unread = nil
	status, err = r.workTree.Edits(committed.Files, func(path string) bool {
		if r.matters(path, roles) {
			return true
		}
		r.unread = append(r.unread, path)
		return false
	}, r.maxFileSize)
	if err != nil {
		return status, err
	}
	r.directories = status.Dirs
	status.Edits = withOverlay(slices.DeleteFunc(status.Edits, committed.IsLinkAsFile), r.overlay)
	return status, nil
}

func (r *editReader) matters(path string, roles *Roles) bool {
	return roles.Of(path).Indexed || path == config.FileName || r.referenced[path] || IsExample(path) || IsImportRecord(path)
}

// missed reports whether a file that was left unread matters after all: under other roles, or because a schema of a
// state refers to it. The edits must then be read again. s may be nil.
func (r *editReader) missed(roles *Roles, s *state) (found bool) {
	for _, path := range r.unread {
		if s != nil && s.everAsked[lookup{byPath, path}] != nil {
			r.referenced[path] = true
		}
		found = found || r.matters(path, roles)
	}
	return found
}

// withOverlay replaces some of the edits of the work tree.
func withOverlay(edits []gitstore.Edit, overlay map[string][]byte) []gitstore.Edit {
	if len(overlay) == 0 {
		return edits
	}
	edits = slices.DeleteFunc(edits, func(e gitstore.Edit) bool {
		_, replaced := overlay[e.Path]
		return replaced
	})
	for _, path := range slices.Sorted(maps.Keys(overlay)) {
		edit := gitstore.Edit{Change: gitstore.Change{Path: path}, Content: overlay[path]}
		if edit.Content != nil {
			edit.Blob = gitstore.HashBlob(edit.Content)
		}
		edits = append(edits, edit)
	}
	slices.SortFunc(edits, func(a, b gitstore.Edit) int { return cmp.Compare(a.Path, b.Path) })
	return edits
}
