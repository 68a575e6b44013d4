package subjects

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// archive is what all the import records say together.
type archive struct {
	inOrder  []*importedSchema
	byID     map[int32]*importedSchema
	subjects map[string]*importedSubject
	// idByDigest gives the id that each file which an import wrote has the meaning of, and continuedIn holds their schemas.
	idByDigest  map[string]int32
	continuedIn map[string]bool
	// absent holds the records whose content this clone cannot get at.
	absent   []catalog.ImportRecord
	findings []format.Finding
}

type importedSchema struct {
	RecordedSchema
	guids []uuid.UUID
	// path and added are those of its first record.
	path    string
	added   *catalog.Origin
	compose func() *catalog.Version
	// subjects lists those that have it as a version.
	subjects []string
}

type importedSubject struct {
	// versions are in order of number.
	versions []RecordedVersion
	// file is zero if every version was deleted. position is that of the last record with a new version or a file.
	file     RecordedFile
	position int
}

func (s *importedSubject) find(number int) (index int, found bool) {
	if s == nil {
		return 0, false
	}
	return slices.BinarySearchFunc(s.versions, number, func(v RecordedVersion, number int) int { return cmp.Compare(v.Version, number) })
}

func recordFinding(path, message string, args ...any) format.Finding {
	return format.Finding{
		Rule: rules.ImportRecord, File: path, Line: 1, Message: fmt.Sprintf(message, args...),
		Fix: "Restore the file as `schemahub import --confluent` wrote it.",
	}
}

func (d *Directory) readArchive() *archive {
	a := &archive{byID: map[int32]*importedSchema{}, subjects: map[string]*importedSubject{}, idByDigest: map[string]int32{}, continuedIn: map[string]bool{}}
	for _, file := range d.catalog.ImportRecords() {
		content, err := d.catalog.ReadImportRecord(file)
		var record Record
		if err == nil {
			record, err = decodeRecord(content)
		} else {
			a.absent = append(a.absent, file)
		}
		if err != nil {
			a.addUnread(file, err)
			continue
		}
		for _, schema := range record.Schemas {
			d.addSchema(a, file, schema)
		}
		for _, version := range record.Versions {
			a.addVersion(file, version)
		}
		for _, working := range record.Files {
			a.addFile(file, working)
		}
	}
	return a
}

func (a *archive) addUnread(file catalog.ImportRecord, cause error) {
	finding := recordFinding(file.Path, "the ids in this record are not served: %v", cause)
	if placed, ok := errors.AsType[*text.Error](cause); ok {
		finding = recordFinding(file.Path, "the ids in this record are not served: %s", placed.Message)
		finding.Line = placed.Line
		finding.Column = placed.Column
	}
	a.findings = append(a.findings, finding)
}

func (d *Directory) addSchema(a *archive, file catalog.ImportRecord, schema RecordedSchema) {
	switch earlier := a.byID[schema.ID]; {
	case d.Language(schema.Type) == nil || schema.ID < 1:
		a.findings = append(a.findings, recordFinding(file.Path, "there can be no schema of type %q with the id %d", schema.Type, schema.ID))
	case earlier == nil:
		imported := &importedSchema{RecordedSchema: schema, guids: []uuid.UUID{schema.GUID}, path: file.Path, added: file.Added}
		imported.compose = sync.OnceValue(func() *catalog.Version { return d.composeImported(imported, map[int32]*catalog.Version{}) })
		a.byID[schema.ID] = imported
		a.inOrder = append(a.inOrder, imported)
	case !earlier.Equal(schema.Schema):
		a.findings = append(a.findings, recordFinding(file.Path, "%s has the id %d for another schema, and that one is served", earlier.path, schema.ID))
	default:
		earlier.guids = append(earlier.guids, schema.GUID)
	}
}

func (a *archive) addVersion(file catalog.ImportRecord, version RecordedVersion) {
	subject := cmp.Or(a.subjects[version.Subject], &importedSubject{})
	switch i, known := subject.find(version.Version); {
	case a.byID[version.ID] == nil:
		a.findings = append(a.findings, recordFinding(file.Path, "version %d of %s has the id %d, which no record has", version.Version, version.Subject, version.ID))
	case !known:
		subject.versions = slices.Insert(subject.versions, i, version)
		subject.position = file.Added.Position
		a.subjects[version.Subject] = subject
		a.byID[version.ID].subjects = append(a.byID[version.ID].subjects, version.Subject)
	case subject.versions[i].ID != version.ID:
		a.findings = append(a.findings, recordFinding(file.Path, "version %d of %s already has the id %d, and keeps it", version.Version, version.Subject, subject.versions[i].ID))
	default:
		subject.versions[i] = version
	}
}

func (a *archive) addFile(file catalog.ImportRecord, working RecordedFile) {
	subject := a.subjects[working.Subject]
	if _, isID := config.ParseID(working.Schema); subject == nil || !isID {
		a.findings = append(a.findings, recordFinding(file.Path, "the subject %s cannot go on in %q", working.Subject, working.Schema))
		return
	}
	a.continuedIn[working.Schema] = true
	a.idByDigest[working.Digest] = cmp.Or(a.idByDigest[working.Digest], working.ID)
	subject.file = working
	subject.position = file.Added.Position
}

// AssumedFormat returns the format that Confluent reads a JSON Schema with no $schema as, and "" for any other schema.
func AssumedFormat(confluentType string, content []byte) string {
	var members map[string]json.RawMessage
	if confluentType != "JSON" || json.Unmarshal(content, &members) != nil || members["$schema"] != nil {
		return ""
	}
	return "JsonSchema/draft-07"
}

// composeImported links an imported schema to the versions that it pins. begun holds those that this
// call has reached, with nil for one that is not finished, so that a cycle is left unresolved.
func (d *Directory) composeImported(imported *importedSchema, begun map[int32]*catalog.Version) *catalog.Version {
	if known, reached := begun[imported.ID]; reached {
		return known
	}
	begun[imported.ID] = nil
	a := d.archive()
	var given []unit.Link
	for _, reference := range imported.References {
		subject := a.subjects[reference.Subject]
		if i, found := subject.find(reference.Version); found {
			if target := d.composeImported(a.byID[subject.versions[i].ID], begun); target != nil {
				given = append(given, unit.Link{Reference: format.Reference{Text: reference.Name}, Target: target.Unit})
			}
		}
	}
	language := d.Language(imported.Type)
	content, err := language.(format.Registrable).Transcribe([]byte(imported.Text))
	if err != nil {
		// Compiling it then says that it is not valid.
		content = []byte(imported.Text)
	}
	composed := d.catalog.Store().Compose(unit.Loose{
		Path:    fmt.Sprintf("id-%d%s", imported.ID, language.Description().Extensions[0]),
		Content: content, Language: language, Assumed: AssumedFormat(imported.Type, content), Given: given,
	})
	begun[imported.ID] = catalog.Detached(composed, imported.added)
	return begun[imported.ID]
}

// Recorded returns what the records have for an id.
func (d *Directory) Recorded(id int32) (schema RecordedSchema, guids []uuid.UUID, ok bool) {
	if imported := d.archive().byID[id]; imported != nil {
		return imported.RecordedSchema, imported.guids, true
	}
	return RecordedSchema{}, nil, false
}

// RecordedSubject returns what the records have for a subject. Both are zero if it was not imported.
func (d *Directory) RecordedSubject(name string) ([]RecordedVersion, RecordedFile) {
	if subject := d.archive().subjects[name]; subject != nil {
		return subject.versions, subject.file
	}
	return nil, RecordedFile{}
}

// Successor returns the schema in which an entry's content is, or goes on, or nil. same is the version of it that has the entry's meaning, or nil.
func (d *Directory) Successor(e *Entry) (schema *catalog.Schema, same *catalog.Version) {
	if e.imported == nil {
		return e.Schema, e.version
	}
	for _, name := range e.imported.subjects {
		imported := d.archive().subjects[name]
		next := d.boundTo(name)
		if next == nil {
			continue
		}
		schema = cmp.Or(schema, next)
		for v := next.Latest.LastServed(); v != nil && imported.file.ID == e.ID; v = v.Previous.LastServed() {
			if v.Digest == imported.file.Digest {
				same = v
			}
		}
		if same != nil {
			return next, same
		}
	}
	return schema, nil
}

// ImportedID returns the id that a version of a schema had in the registry that it was imported from, or 0.
func (d *Directory) ImportedID(v *catalog.Version) int32 { return d.archive().idByDigest[v.Digest] }

// Continues reports whether an imported subject goes on in a schema.
func (d *Directory) Continues(id config.ID) bool { return d.archive().continuedIn[id.String()] }
