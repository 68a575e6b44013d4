package registry

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/frame"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// ConfluentID is how Kafka's serializers name a version in each record.
type ConfluentID struct {
	// ID and GUID come from the version's content.
	ID   int
	GUID string
	// Imported is the id that the same schema had in the registry that it was imported from, or 0.
	Imported int
}

// ConfluentID reports false for a version that is withheld, or of a format that the Confluent API lacks.
func (v *Version) ConfluentID() (ConfluentID, bool) {
	directory := v.schema.snapshot.directory
	entry := v.schema.detached
	if entry == nil {
		entry = directory.EntryOf(v.record, "")
	}
	if entry == nil {
		return ConfluentID{}, false
	}
	return ConfluentID{ID: int(entry.ID), GUID: entry.GUID.String(), Imported: int(directory.ImportedID(v.record))}, true
}

// Subjects lists the Kafka subjects that are the schema's: those configured or imported, its address, and then the automatic ones.
func (s *Schema) Subjects() []string {
	if !s.Listed() || s.detached != nil || s.Default().record.Language().Description().ConfluentType == "" {
		return nil
	}
	return s.snapshot.directory.Of(s.record.ID)
}

// idPrefix starts an address that is a Confluent id.
const idPrefix = "id:"

// byConfluentID resolves id:N. ok is false for any other address.
func (s *Snapshot) byConfluentID(written string) (target Target, ok bool, err error) {
	location, fragment, _ := strings.Cut(written, "#")
	digits, isID := strings.CutPrefix(location, idPrefix)
	id, parsing := strconv.ParseInt(digits, 10, 32)
	if !isID || errors.Is(parsing, strconv.ErrSyntax) {
		return Target{}, false, nil
	}
	entry := s.directory.ByID(int32(id))
	if entry == nil || parsing != nil {
		return Target{}, true, &NotFoundError{Address: location, Reason: "no served version has this Confluent id; " + whyNoID}
	}
	target = s.targetOf(entry)
	if fragment != "" {
		target.Fragment = fragment
	}
	return target, true, nil
}

const whyNoID = "it may be of a newer commit, or of a registry that has not been imported"

// targetOf gives an id that is no version of any schema a Schema of its own, which the Snapshot does not list.
func (s *Snapshot) targetOf(entry *subjects.Entry) Target {
	if schema, same := s.directory.Successor(entry); schema != nil && same != nil {
		return Target{Version: s.byID[schema.ID].history()[same.Number-1], Fragment: entry.Part}
	}
	detached := &Schema{snapshot: s, record: &catalog.Schema{Latest: entry.Version()}, detached: entry}
	detached.record.ID.Schema = idPrefix + strconv.Itoa(int(entry.ID))
	return Target{Version: detached.Latest()}
}

func (s *Snapshot) entryNamed(name frame.Name) *subjects.Entry {
	switch name.Kind {
	case frame.ByID:
		return s.directory.ByID(name.ID)
	case frame.ByGUID:
		return s.directory.ByGUID(name.GUID)
	}
	return s.directory.ByFingerprint(name.Fingerprint)
}

// bindFrame makes what a frame names ready to validate against. Snapshot.resolver remembers the answers.
func (s *Snapshot) bindFrame(name frame.Name, indexes []int) *validation.Framed {
	entry := s.entryNamed(name)
	if entry == nil {
		return &validation.Framed{Err: fmt.Errorf("no served version has %s; %s", name, whyNoID)}
	}
	target := s.targetOf(entry)
	framed := &validation.Framed{Known: true, Err: target.Version.Err(), MediaType: entry.Version().Language().Description().RecordType}
	parts := []string{target.Fragment}
	if indexed, ok := target.Version.record.Compile().(format.Indexed); ok {
		framed.NeedsIndexes = indexes == nil
		parts = indexed.PartsAt(indexes)
		if parts == nil {
			framed.Err = fmt.Errorf("%s has no message at the indexes %v", target.Version.Address(), indexes)
		}
	}
	for _, part := range parts {
		writer := Target{Version: target.Version, Fragment: part}.bind()
		framed.Writers = append(framed.Writers, writer)
		if framed.Err == nil {
			framed.Err = writer.Err
		}
	}
	framed.Default = sync.OnceValue(func() *validation.Binding { return s.bindReader(entry, parts[0], indexes) })
	return framed
}

// bindReader binds the type that a consumer of the default version would read an entry's records as.
func (s *Snapshot) bindReader(entry *subjects.Entry, part string, indexes []int) *validation.Binding {
	successor, _ := s.directory.Successor(entry)
	if successor == nil {
		return Target{Version: s.targetOf(entry).Version, Fragment: part}.bind()
	}
	schema := s.byID[successor.ID]
	if !schema.Listed() {
		return &validation.Binding{Err: &NotFoundError{Address: schema.Address(), Reason: schema.whyUnlisted()}}
	}
	reader := Target{Version: schema.Default(), Fragment: part}
	if indexed, ok := reader.Version.record.Compile().(format.Indexed); ok && reader.Err() != nil {
		// A message that has been renamed is still in its place.
		if parts := indexed.PartsAt(indexes); parts != nil {
			reader.Fragment = parts[0]
		}
	}
	return reader.bind()
}
