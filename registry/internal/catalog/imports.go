package catalog

import (
	"cmp"
	"path"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
)

// ImportsDir holds the records of what has been imported from a Confluent registry.
const ImportsDir = ".schemahub/confluent"

// IsImportRecord reports whether a path is that of one.
func IsImportRecord(file string) bool {
	return path.Dir(file) == ImportsDir && path.Ext(file) == ".json"
}

// noteImportRecord remembers the commit that adds a record. after is nil for a removal.
func (t *step) noteImportRecord(path string, after *file) {
	if !IsImportRecord(path) {
		return
	}
	t.messages = t.messages.touched(t.origin)
	switch {
	case after == nil || after.Link:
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
		records = append(records, ImportRecord{Path: path, Blob: c.state.files[path].Blob, Added: added})
	}
	slices.SortFunc(records, func(a, b ImportRecord) int {
		return cmp.Or(cmp.Compare(a.Added.Position, b.Added.Position), cmp.Compare(a.Path, b.Path))
	})
	return records
}

// ReadImportRecord returns the content of one of ImportRecords, as plain UTF-8.
func (c *Catalog) ReadImportRecord(record ImportRecord) ([]byte, error) {
	return c.state.store.Read(c.File(record.Path))
}

// Continues reports whether a Catalog only adds commits to an earlier one, with the same import records.
func (c *Catalog) Continues(earlier *Catalog) bool {
	return c.state.lineage == earlier.state.lineage && slices.Equal(c.ImportRecords(), earlier.ImportRecords())
}
