package unit

import (
	"crypto/sha256"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// editKey is all that the edits between two files depend on.
type editKey struct {
	language     format.Format
	path         string
	old, updated [sha256.Size]byte
}

// recentEdits spares each schema that refers to an edited file from outlining it again.
var recentEdits, _ = lru.New[editKey, []format.Edit](64) // It fails only for a size of 0.

// EditsTo lists what differs between one of the unit's files and an earlier state of it. The result must not be modified.
func (u *Unit) EditsTo(updated Member, was *Unit, old Member) []format.Edit {
	if old.Scan.Sum == updated.Scan.Sum {
		return nil
	}
	key := editKey{language: u.language, path: updated.File.Path, old: old.Scan.Sum, updated: updated.Scan.Sum}
	if edits, known := recentEdits.Get(key); known {
		return edits
	}
	edits := []format.Edit{{Kind: format.Changed, Line: 1, Message: "the file changes, and cannot be read well enough to say how"}}
	before, wasRead := was.outline(old)
	after, isRead := u.outline(updated)
	if wasRead && isRead {
		edits = format.Edits(before, after)
	}
	for i := range edits {
		edits[i].File = updated.File.Path
	}
	recentEdits.Add(key, edits)
	return edits
}

func (u *Unit) outline(m Member) (whole format.Item, ok bool) {
	outlining, able := u.language.(format.Outlining)
	if file, err := u.read(m); able && err == nil {
		return outlining.Outline(file)
	}
	return format.Item{}, false
}
