package confluent

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

func (m *importer) conflict(what string, args ...any) {
	m.Conflicts = append(m.Conflicts, fmt.Sprintf(what, args...))
}

// planRecord finds what the source has and the records do not.
func (m *importer) planRecord(ctx context.Context) error {
	m.IDs = len(m.schemas)
	m.Subjects = len(m.subjects)
	for _, id := range slices.Sorted(maps.Keys(m.schemas)) {
		if err := m.planSchema(m.schemas[id]); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.subjects)) {
		m.Versions += len(m.subjects[name].versions)
		m.planVersions(name)
	}
	m.startConfig()
	return m.refresh(ctx)
}

func (m *importer) planSchema(schema subjects.RecordedSchema) error {
	recorded, guids, known := m.before.Recorded(schema.ID)
	holder := m.before.ByID(schema.ID)
	switch {
	case known && !recorded.Equal(schema.Schema) && likeness(m.before, schema.Schema, holder) == format.Unlike:
		return fmt.Errorf("the id %d was imported before with another schema, so this is not the same registry; import it into a repository of its own", schema.ID)
	case known && slices.Contains(guids, schema.GUID):
	case known:
		recorded.GUID = schema.GUID
		m.record.Schemas = append(m.record.Schemas, recorded)
	case holder != nil && holder.Schema != nil && holder.GUID != schema.GUID:
		m.refused[schema.ID] = true
		m.conflict("the id %d is already that of %s@%s", schema.ID, holder.Schema.ID, holder.Version().ID)
	default:
		m.record.Schemas = append(m.record.Schemas, schema)
	}
	return nil
}

// likeness grades a schema in the API's form against an entry, which may be nil.
func likeness(d *subjects.Directory, schema subjects.Schema, entry *subjects.Entry) format.Likeness {
	sent, err := d.Receive(schema)
	if err != nil || entry == nil {
		return format.Unlike
	}
	grade, _ := sent.LikenessTo(entry)
	return grade
}

// planVersions records a subject's new versions, and drops from the survey those that cannot be.
func (m *importer) planVersions(name string) {
	recorded, _ := m.before.RecordedSubject(name)
	own, wentOn := m.firstCommittedAfterImport(name)
	subject := m.subjects[name]
	subject.versions = slices.DeleteFunc(subject.versions, func(version subjects.RecordedVersion) bool {
		i := slices.IndexFunc(recorded, func(r subjects.RecordedVersion) bool { return r.Version == version.Version })
		switch {
		case m.refused[version.ID]:
			return true
		case i >= 0 && recorded[i].ID != version.ID:
			m.conflict("version %d of %s has the id %d, and was imported with %d; both ids work", version.Version, name, version.ID, recorded[i].ID)
			return true
		case i < 0 && wentOn:
			m.conflict("version %d of %s is new at the source, but the subject has gone on here since version %d; its id, %d, works",
				version.Version, name, own, version.ID)
			return true
		case i < 0:
			m.NewVersions++
		case recorded[i] == version:
			return false
		}
		m.record.Versions = append(m.record.Versions, version)
		subject.changed = true
		return false
	})
}

// firstCommittedAfterImport returns the first number that an imported subject has got from a commit.
func (m *importer) firstCommittedAfterImport(name string) (number int, found bool) {
	recorded, _ := m.before.RecordedSubject(name)
	if len(recorded) == 0 {
		return 0, false
	}
	subject, _ := m.before.Subject(name) // An imported subject always has a version.
	if since := subject.Versions[len(recorded):]; len(since) > 0 && !since[0].Own.Origin.Commit.IsZero() {
		return since[0].Number, true
	}
	return 0, false
}

// encodeRecord puts the record among the files. A large one is split, to keep each file far below the limit for a schema.
func (m *importer) encodeRecord() {
	for _, name := range m.records {
		delete(m.files, name)
	}
	m.records = nil
	number := 0
	for _, part := range splitRecord(m.record) {
		name := ""
		for name == "" || m.before.Catalog().HasFile(name) {
			number++
			name = fmt.Sprintf("%s/%06d.json", catalog.ImportsDir, number)
		}
		part.Format = subjects.RecordFormat
		part.Source = m.source.base
		m.files[name] = part.Encode()
		m.records = append(m.records, name)
	}
}

func splitRecord(whole subjects.Record) (parts []subjects.Record) {
	const largest, perItem = 4 << 20, 200
	size := largest
	// withRoomFor returns the last part, or a new one if that is full.
	withRoomFor := func(text string) *subjects.Record {
		size += len(text) + perItem
		if size > largest {
			parts = append(parts, subjects.Record{})
			size = len(text) + perItem
		}
		return &parts[len(parts)-1]
	}
	for _, schema := range whole.Schemas {
		part := withRoomFor(schema.Text)
		part.Schemas = append(part.Schemas, schema)
	}
	for _, version := range whole.Versions {
		part := withRoomFor(version.Subject)
		part.Versions = append(part.Versions, version)
	}
	for _, file := range whole.Files {
		part := withRoomFor(file.Subject)
		part.Files = append(part.Files, file)
	}
	return parts
}
