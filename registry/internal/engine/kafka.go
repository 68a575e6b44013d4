package engine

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

// Entry returns what has the version's Confluent id, or nil.
func (v *Version) Entry() *subjects.Entry {
	if v.schema.detached != nil {
		return v.schema.detached
	}
	return v.schema.snapshot.directory.EntryOf(v.record, "")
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
		return Target{Version: s.byID[schema.ID].Show(same), Fragment: entry.Part}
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
		writer := Target{Version: target.Version, Fragment: part}.Bind()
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
		return Target{Version: s.targetOf(entry).Version, Fragment: part}.Bind()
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
	return reader.Bind()
}

// bindTopic binds the latest version of a topic's subject, or returns nil if there is no such subject.
func (s *Snapshot) bindTopic(topic string) *validation.Binding {
	subject, err := s.directory.Subject(topic + "-value")
	if err != nil {
		return nil
	}
	latest := s.directory.Latest(subject)
	if latest.Own == nil {
		return s.bind(fmt.Sprintf("%s%d#%s", idPrefix, latest.ID, subject.Part))
	}
	return s.bind(subject.Schema.ID.String() + "#" + subject.Part)
}
