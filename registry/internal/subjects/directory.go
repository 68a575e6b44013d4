// Package subjects sees a catalogue as Kafka's serializers do: as ids, and as subjects with numbered versions.
//
// Ids, GUIDs, the import records and the numbers of imported subjects are a frozen format, which docs/versions.md defines.
package subjects

import (
	"sync"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Directory is that view of one Catalog. Each of its tables is built on first use, so that it costs nothing
// where Kafka is not used. It is safe for concurrent use.
type Directory struct {
	catalog *catalog.Catalog
	formats format.Set

	archive      func() *archive
	ids          func() *idTable
	current      func() claims
	former       func() claims
	dependencies func() *dependencyTable
	fingerprints func() map[uint64]*Entry
}

// New returns the Directory of a Catalog.
func New(c *catalog.Catalog, formats format.Set) *Directory {
	d := &Directory{catalog: c, formats: formats}
	d.archive = sync.OnceValue(d.readArchive)
	d.ids = sync.OnceValue(d.assignIDs)
	d.current = sync.OnceValue(d.currentClaims)
	d.former = sync.OnceValue(d.formerClaims)
	d.dependencies = sync.OnceValue(d.findDependencies)
	d.fingerprints = sync.OnceValue(d.indexFingerprints)
	return d
}

// Catalog returns what the Directory is a view of.
func (d *Directory) Catalog() *catalog.Catalog { return d.catalog }

// Types lists the names that the Confluent API has for formats.
func (d *Directory) Types() (types []string) {
	for _, language := range d.formats {
		if name := language.Description().ConfluentType; name != "" {
			types = append(types, name)
		}
	}
	return types
}

// Language returns the format of one of Types, or nil.
func (d *Directory) Language(confluentType string) format.Format {
	for _, language := range d.formats {
		if confluentType != "" && language.Description().ConfluentType == confluentType {
			return language
		}
	}
	return nil
}

func typeOf(v *unit.Unit) string { return v.Language().Description().ConfluentType }

// ByFingerprint finds the newest served Avro type that has a fingerprint, or nil. The first call compiles every Avro version.
func (d *Directory) ByFingerprint(fingerprint uint64) *Entry { return d.fingerprints()[fingerprint] }

func (d *Directory) indexFingerprints() map[uint64]*Entry {
	index := map[uint64]*Entry{}
	for _, entry := range d.ids().inOrder {
		if entry.Type != defaultType {
			continue
		}
		compiled := entry.Version().AsStored().Compile()
		if compiled == nil {
			continue
		}
		validator, _ := compiled.Select(entry.Part)
		if fingerprinted, ok := validator.(format.Fingerprinted); ok {
			index[fingerprinted.Fingerprint()] = entry
		}
	}
	return index
}
