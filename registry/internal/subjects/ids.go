package subjects

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Entry is what one id stands for.
type Entry struct {
	ID   int32
	GUID uuid.UUID
	// Type is the format's name in the Confluent API.
	Type string
	// Part names one type of an Avro file that has several. It is empty for a whole file.
	Part string
	// Schema has the oldest served version with this content. It is nil for an imported id, and for a file that is only referenced.
	Schema *catalog.Schema

	// Either version or imported is set.
	version  *catalog.Version
	imported *importedSchema
}

// Version returns the content. It is detached if Schema is nil.
func (e *Entry) Version() *catalog.Version {
	if e.imported != nil {
		return e.imported.compose()
	}
	return e.version
}

// Usable reports whether clients can be given the content.
func (e *Entry) Usable() bool { return e.imported != nil || e.version.Compiles() }

// Uncommitted reports whether no commit has the content, so that the id may never be served again.
func (e *Entry) Uncommitted() bool {
	if e.imported != nil {
		return e.imported.added.Commit.IsZero()
	}
	return e.version.Origin.Commit.IsZero()
}

// content is what has one id. A digest does not say in which language its files are read.
type content struct{ digest, confluentType, part string }

func contentOf(v *unit.Unit, part string) content {
	return content{digest: v.Digest, confluentType: typeOf(v), part: part}
}

// seed is the 32 bytes that an id and a GUID come from.
type seed [sha256.Size]byte

func (c content) seed() (s seed) {
	_, _ = hex.Decode(s[:], []byte(strings.TrimPrefix(c.digest, "sha256:"))) // A digest is always hexadecimal.
	if c.part != "" {
		return sha256.Sum256(append(s[:], "#"+c.part...))
	}
	return s
}

func (s seed) next() seed { return sha256.Sum256(s[:]) }

func (s seed) guid() uuid.UUID { return uuid.UUID(s[:len(uuid.UUID{})]) }

// id leaves the low numbers to the registries that are imported, which count from 1.
func (s seed) id() int32 {
	const lowest, end = 1 << 24, 1 << 31
	return int32(lowest + binary.BigEndian.Uint64(s[:])%(end-lowest))
}

// partsOf lists the types of a version that have ids of their own. An Avro record does not say which type it is of.
func partsOf(v *catalog.Version) (parts []string) {
	if typeOf(v.Unit) != defaultType {
		return nil
	}
	parts = topLevelNames(v)
	if len(parts) < 2 {
		return nil
	}
	return parts
}

func topLevelNames(v *catalog.Version) (names []string) {
	for _, definition := range v.Facts().Definitions {
		if definition.TopLevel {
			names = append(names, definition.Name)
		}
	}
	return names
}

type idTable struct {
	inOrder   []*Entry
	byID      map[int32]*Entry
	byGUID    map[uuid.UUID]*Entry
	byContent map[content]*Entry
	// findings names each imported id that an older version holds.
	findings []format.Finding
}

// applicant is a version, or a part of one, that is to get an id.
type applicant struct {
	content
	schema  *catalog.Schema
	version *catalog.Version
}

func compareApplicants(a, b applicant) int {
	if order := cmp.Compare(a.version.Origin.Position, b.version.Origin.Position); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.digest, b.digest), cmp.Compare(a.confluentType, b.confluentType), cmp.Compare(a.part, b.part), a.schema.ID.Compare(b.schema.ID))
}

// assignIDs goes in order of commit, so that nothing which comes later can change an id.
func (d *Directory) assignIDs() *idTable {
	var applicants []applicant
	for schema, v := range d.catalog.Served() {
		if typeOf(v.Unit) == "" {
			continue
		}
		for _, part := range append(partsOf(v), "") {
			applicants = append(applicants, applicant{contentOf(v.Unit, part), schema, v})
		}
	}
	slices.SortFunc(applicants, compareApplicants)
	size := len(applicants)
	t := &idTable{byID: make(map[int32]*Entry, size), byGUID: make(map[uuid.UUID]*Entry, size), byContent: make(map[content]*Entry, size)}
	waiting := d.archive().inOrder
	for _, a := range applicants {
		for len(waiting) > 0 && waiting[0].added.Position <= a.version.Origin.Position {
			t.admitImported(waiting[0])
			waiting = waiting[1:]
		}
		t.admit(a)
	}
	for _, imported := range waiting {
		t.admitImported(imported)
	}
	return t
}

func (t *idTable) admit(a applicant) {
	if t.byContent[a.content] != nil {
		return
	}
	first := a.seed()
	if same := t.byID[first.id()]; same != nil && same.imported != nil && same.GUID == first.guid() && same.Type == a.confluentType {
		// It was imported from a server of the same content.
		t.byContent[a.content] = same
		return
	}
	entry := &Entry{Type: a.confluentType, Part: a.part, Schema: a.schema, version: a.version}
	t.place(entry, first)
	t.byContent[a.content] = entry
}

// place gives an entry the first id, and the first GUID, that are free.
func (t *idTable) place(entry *Entry, first seed) {
	forID := first
	for t.byID[forID.id()] != nil {
		forID = forID.next()
	}
	forGUID := first
	for t.byGUID[forGUID.guid()] != nil {
		forGUID = forGUID.next()
	}
	entry.ID = forID.id()
	entry.GUID = forGUID.guid()
	t.inOrder = append(t.inOrder, entry)
	t.byID[entry.ID] = entry
	t.byGUID[entry.GUID] = entry
}

func (t *idTable) admitImported(imported *importedSchema) {
	if holder := t.byID[imported.ID]; holder != nil {
		if !slices.Contains(imported.guids, holder.GUID) {
			t.findings = append(t.findings, recordFinding(imported.path, "the id %d is recorded, but an older version of %s holds it", imported.ID, holder.Schema.ID))
		}
		return
	}
	entry := &Entry{ID: imported.ID, GUID: imported.guids[len(imported.guids)-1], Type: imported.Type, imported: imported}
	t.inOrder = append(t.inOrder, entry)
	t.byID[entry.ID] = entry
	for _, guid := range imported.guids {
		if t.byGUID[guid] == nil {
			t.byGUID[guid] = entry
		}
	}
}

// ByID returns what an id stands for, or nil.
func (d *Directory) ByID(id int32) *Entry {
	if entry := d.ids().byID[id]; entry != nil {
		return entry
	}
	return d.dependencies().byID[id]
}

// ByGUID returns what a GUID stands for, or nil.
func (d *Directory) ByGUID(guid uuid.UUID) *Entry {
	if entry := d.ids().byGUID[guid]; entry != nil {
		return entry
	}
	return d.dependencies().byGUID[guid]
}

// EntryOf returns the id of a version, or of one of its types if that has its own. It is nil if the
// version is withheld, or of a format that the Confluent API lacks.
func (d *Directory) EntryOf(v *catalog.Version, part string) *Entry {
	if v.Withheld != nil {
		return nil
	}
	if !slices.Contains(partsOf(v), part) {
		part = ""
	}
	return d.ids().byContent[contentOf(v.Unit, part)]
}
