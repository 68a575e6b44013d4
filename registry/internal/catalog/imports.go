package catalog

import (
	"cmp"
	"maps"
	"path"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
)

// ImportsDir holds the records of what has been imported from a Confluent registry.
const ImportsDir = ".schemahub/confluent"

func isImportRecord(file string) bool {
	return path.Dir(file) == ImportsDir && path.Ext(file) == ".json"
}

// noteImportRecord remembers the commit that adds a record. after is nil for a removal.
func (t *step) noteImportRecord(path string, after *file) {
	if !isImportRecord(path) {
		return
	}
	t.messages = t.messages.touched(t.origin)
	switch {
	case after == nil || after.link:
		delete(t.importRecords, path)
	case t.importRecords[path] == nil:
		t.importRecords[path] = t.origin
	}
}

// ImportRecord is one file in ImportsDir.
type ImportRecord struct {
	Path string
	Blob gitstore.Hash
	// Added is the commit that added it.
	Added *Origin
}

// ImportRecords lists them, oldest first.
func (c *Catalog) ImportRecords() (records []ImportRecord) {
	for path, added := range c.state.importRecords {
		records = append(records, ImportRecord{Path: path, Blob: c.state.files[path].blob, Added: added})
	}
	slices.SortFunc(records, func(a, b ImportRecord) int {
		return cmp.Or(cmp.Compare(a.Added.Position, b.Added.Position), cmp.Compare(a.Path, b.Path))
	})
	return records
}

// ReadImportRecord returns the content of one of ImportRecords, as plain UTF-8.
func (c *Catalog) ReadImportRecord(record ImportRecord) ([]byte, error) {
	return c.state.store.read(c.state.files[record.Path])
}

// Continues reports whether a Catalog only adds commits to an earlier one, with the same import records.
func (c *Catalog) Continues(earlier *Catalog) bool {
	return c.state.lineage == earlier.state.lineage && slices.Equal(c.ImportRecords(), earlier.ImportRecords())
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

// Overlay makes the next Build see some files in place of the work tree's. Nil content is a removal.
func (b *Builder) Overlay(files map[string][]byte) { b.overlay = files }
