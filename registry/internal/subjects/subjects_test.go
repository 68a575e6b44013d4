package subjects_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

func directoryOf(t *testing.T, repo *gittest.Repo) *subjects.Directory {
	t.Helper()
	root := gittest.Must(engine.Locate(repo.Dir, engine.Options{NoCache: true}))(t)
	t.Cleanup(func() { _ = root.Close() })
	return subjects.New(gittest.Must(root.Builder.Build(t.Context(), func(*catalog.Catalog) error { return nil }))(t), formats.All)
}

func row(defaultValue int) string {
	return fmt.Sprintf(`{"type": "record", "name": "shop.Row", "fields": [{"name": "n", "type": "int", "default": %d}]}`, defaultValue)
}

func numbersOf(versions []subjects.Version) (numbers []int) {
	for _, v := range versions {
		numbers = append(numbers, v.Number)
	}
	return numbers
}

func TestWhichSchemaASubjectHas(t *testing.T) {
	d := directoryOf(t, gittest.With(t, config.FileName, "edition: 2\nsubjects: {rows-value: g/row, inner-value: 'g/outer#Outer.Inner', Picked: v1/twin}",
		"g/row.avsc", row(1), "g/doc.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema"/>`,
		"g/outer.proto", `syntax = "proto3"; package p; import "g/leaf.proto"; message Outer { message Inner {} }`, "g/leaf.proto", "",
		"v1/twin.proto", "message Twin {} message Picked {}", "v2/twin.proto", "message Twin {} message Picked {}"))
	for _, c := range []struct{ subject, schema, part, whyNot string }{
		{subject: "rows-value", schema: "g/row"},
		{subject: "g/row", schema: "g/row"},
		{subject: "shop.Row", schema: "g/row", part: "shop.Row"},
		{subject: "any-topic-shop.Row", schema: "g/row", part: "shop.Row"},
		{subject: "inner-value", schema: "g/outer", part: "Outer.Inner"},
		{subject: "p.Outer.Inner", schema: "g/outer", part: "p.Outer.Inner"},
		{subject: "g/leaf.proto", schema: "g/leaf"},
		{subject: "Picked", schema: "v1/twin"},
		{subject: "Twin", whyNot: "v1/twin"},
		{subject: "p.Outer.Absent", whyNot: "open a pull request"},
		{subject: "g/doc", whyNot: "XSD"},
	} {
		t.Run(c.subject, func(t *testing.T) {
			subject, err := d.Subject(c.subject)
			if unknown, ok := errors.AsType[*subjects.UnknownError](err); ok {
				if c.whyNot == "" || !strings.Contains(unknown.Reason, c.whyNot) {
					t.Errorf("it is unknown: %s", unknown.Reason)
				}
			} else if subject.Schema.ID.String() != c.schema || subject.Part != c.part {
				t.Errorf("it has %s#%s", subject.Schema.ID, subject.Part)
			}
		})
	}
	if got, want := d.Of(config.ID{Group: "g", Schema: "row"}), []string{"rows-value", "g/row", "shop.Row"}; !slices.Equal(got, want) {
		t.Errorf("g/row has the subjects %v, want %v", got, want)
	}
	if warnings := d.Warnings(); len(warnings) != 1 || strings.Contains(warnings[0].Message, "Picked") {
		t.Errorf("only Twin is contested, and the warnings are %v", warnings)
	}
}

func TestLatestFollowsThePinAndSkipsWhatIsWithheld(t *testing.T) {
	const validated = "defaults: {validation: true}\n"
	repo := gittest.With(t, config.FileName, validated, "g/row.avsc", row(1))
	repo.CommitFiles("g/row.avsc", row(2))
	repo.CommitFiles("g/row.avsc", "broken")
	for settings, want := range map[string]int{validated: 2, validated + "schemas: {g/row: {defaultversion: '1'}}": 1} {
		repo.Write(config.FileName, settings)
		d := directoryOf(t, repo)
		subject := gittest.Must(d.Subject("g/row"))(t)
		if got := d.Latest(subject).Number; got != want || !slices.Equal(numbersOf(subject.Versions), []int{1, 2}) {
			t.Errorf("under %q the latest of %v is %d", settings, numbersOf(subject.Versions), got)
		}
	}
}

func TestAConfiguredSubjectThatCannotBeServed(t *testing.T) {
	files := []string{"g/row.avsc", row(1), "g/two.proto", "message A {} message B {}", "g/doc.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema"/>`, "g/j.schema.json", "{}"}
	repo := gittest.With(t, files...)
	for entry, says := range map[string]string{
		"s: g/row":       "",
		"s: 'g/row#Row'": "",
		"s: 'g/two#B'":   "",
		"g/row: g/row":   "",
		"s: g/rov":       `did you mean "g/row"`,
		"g/two: g/row":   "another schema's id",
		"s: g/doc":       "XSD",
		"s: 'g/two#C'":   "C",
		"s: 'g/j#/a'":    "is neither",
	} {
		repo.Write(config.FileName, "subjects: {"+entry+"}")
		faults := directoryOf(t, repo).Errors()
		if len(faults) != min(len(says), 1) || (says != "" && !strings.Contains(faults[0].Message, says)) {
			t.Errorf("%s: got %v, want %q", entry, faults, says)
		}
	}
}

const recordFile = catalog.ImportsDir + "/000001.json"

// imported has versions 3 and 7 of rows-value, of which the last goes on in g/row.
func imported(t *testing.T) (*gittest.Repo, subjects.Record) {
	repo := gittest.With(t, "g/row.avsc", row(2))
	digest := directoryOf(t, repo).Catalog().Schemas[0].Latest.Digest
	record := subjects.Record{
		Format: subjects.RecordFormat,
		Schemas: []subjects.RecordedSchema{
			{ID: 1, GUID: uuid.UUID{1}, Schema: subjects.Schema{Type: "AVRO", Text: row(1)}},
			{ID: 2, GUID: uuid.UUID{2}, Schema: subjects.Schema{Type: "AVRO", Text: row(2)}},
		},
		Versions: []subjects.RecordedVersion{{Subject: "rows-value", Version: 7, ID: 2}, {Subject: "rows-value", Version: 3, ID: 1, Deleted: true}},
		Files:    []subjects.RecordedFile{{Subject: "rows-value", Schema: "g/row", Digest: digest, ID: 2}},
	}
	repo.CommitFiles(recordFile, string(record.Encode()))
	return repo, record
}

func TestAnImportedSubjectGoesOnAndGoesWithItsSchema(t *testing.T) {
	repo, _ := imported(t)
	repo.CommitFiles("g/row.avsc", row(3))
	repo.CommitFiles("g/row.avsc", row(4))
	d := directoryOf(t, repo)
	subject := gittest.Must(d.Subject("rows-value"))(t)
	if all, live := numbersOf(subject.Versions), numbersOf(subject.Live()); !slices.Equal(all, []int{3, 7, 8, 9}) || !slices.Equal(live, []int{7, 8, 9}) {
		t.Errorf("it has the versions %v, of which %v are live", all, live)
	}
	if schema, same := d.Successor(d.ByID(2)); same == nil || same.Number != 1 || d.ImportedID(same) != 2 || schema.ID.Schema != "row" {
		t.Errorf("the id 2 goes on as %+v", same)
	}
	if schema, same := d.Successor(d.ByGUID(uuid.UUID{1})); schema == nil || same != nil {
		t.Errorf("the id 1 is no version of g/row, but is %+v", same)
	}

	repo.Remove("g")
	repo.Commit("Delete it")
	d = directoryOf(t, repo)
	subject = gittest.Must(d.Subject("rows-value"))(t)
	if len(subject.Live()) > 0 || len(subject.Versions) != 4 || d.ByID(2) == nil {
		t.Errorf("after the deletion it has %v, of which %v are live", numbersOf(subject.Versions), numbersOf(subject.Live()))
	}
}

func TestALaterRecordMayOnlyAdd(t *testing.T) {
	repo, first := imported(t)
	other := subjects.RecordedSchema{ID: 1, Schema: subjects.Schema{Type: "AVRO", Text: row(9)}}
	for name, c := range map[string]struct {
		record subjects.Record
		says   string
	}{
		"the same again":       {record: first},
		"an id's other schema": {record: subjects.Record{Format: 1, Schemas: []subjects.RecordedSchema{other}}, says: "for another schema"},
		"the id 0":             {record: subjects.Record{Format: 1, Schemas: []subjects.RecordedSchema{{Schema: other.Schema}}}, says: "with the id 0"},
		"a number's other id":  {record: subjects.Record{Format: 1, Versions: []subjects.RecordedVersion{{Subject: "rows-value", Version: 7, ID: 1}}}, says: "keeps it"},
		"an unknown id":        {record: subjects.Record{Format: 1, Versions: []subjects.RecordedVersion{{Subject: "s", Version: 1, ID: 5}}}, says: "no record has"},
		"an unknown subject":   {record: subjects.Record{Format: 1, Files: []subjects.RecordedFile{{Subject: "s", Schema: "g/row"}}}, says: "cannot go on"},
		"a newer format":       {record: subjects.Record{Format: subjects.RecordFormat + 1}, says: "newer schemahub"},
		"no format":            {says: `no "format"`},
	} {
		repo.Write(catalog.ImportsDir+"/000002.json", string(c.record.Encode()))
		faults := directoryOf(t, repo).RecordErrors()
		if len(faults) != min(len(c.says), 1) || (c.says != "" && !strings.Contains(faults[0].Message, c.says)) {
			t.Errorf("%s: got %v, want %q", name, faults, c.says)
		}
	}
}

func TestWhatALaterDirectoryWouldRewrite(t *testing.T) {
	repo, record := imported(t)
	before := directoryOf(t, repo)
	repo.CommitFiles("g/row.avsc", row(3))
	if rewrites := before.RewrittenBy(directoryOf(t, repo)); rewrites != nil {
		t.Errorf("a new version rewrites %v", rewrites)
	}
	record.Schemas[0].Text = row(9)
	record.Versions[1].Version = 4
	repo.CommitFiles(recordFile, string(record.Encode()))
	want := []subjects.Rewrite{{What: "id:1", Record: recordFile}, {What: "version 3 of rows-value", Record: recordFile}}
	if rewrites := before.RewrittenBy(directoryOf(t, repo)); !slices.Equal(rewrites, want) {
		t.Errorf("got %v, want %v", rewrites, want)
	}
}

func TestOfSeveralVersionsTheMostAlikeAndThenTheNewestIsFound(t *testing.T) {
	documented := func(doc string) string { return strings.Replace(row(1), "{", `{"doc": "`+doc+`", `, 1) }
	repo := gittest.With(t, "g/row.avsc", documented("first"))
	repo.CommitFiles("g/row.avsc", documented("second"))
	repo.CommitFiles("g/row.avsc", row(2))
	d := directoryOf(t, repo)
	subject := gittest.Must(d.Subject("g/row"))(t)
	for text, want := range map[string]int{documented("first") + " ": 1, documented("third"): 2, row(2) + " ": 3, row(3): 0} {
		found, _, err := gittest.Must(d.Receive(subjects.Schema{Text: text}))(t).Find(subject)
		if found.Number != want || err != nil {
			t.Errorf("%s is version %d, not %d: %v", text, found.Number, want, err)
		}
	}
}

func TestAFileThatIsOnlyReferencedHasAnIDOfItsOwn(t *testing.T) {
	d := directoryOf(t, gittest.With(t, config.FileName, "edition: 2",
		"g/a.proto", `import "x/b.proto"; import "google/type/date.proto";`, "vendor/x/b.proto", `import "g/c.proto";`, "g/c.proto", "message C {}"))
	references := d.References(d.Latest(gittest.Must(d.Subject("g/a"))(t)).Entry)
	if len(references) != 2 || references[0] != (subjects.Reference{Name: "g/c.proto", Subject: "g/c", Version: 1}) {
		t.Fatalf("the references are %v", references)
	}
	vendored := d.ByID(int32(references[1].Version))
	served := gittest.Must(d.Served(vendored, subjects.AsText))(t)
	if references[1].Subject != "x/b.proto" || served.Text != `import "g/c.proto";` || d.ByGUID(vendored.GUID) != vendored {
		t.Errorf("%v gives %v", references[1], served)
	}
	sent := gittest.Must(d.Receive(subjects.Schema{Type: "PROTOBUF", Text: ` import "g/c.proto";`}))(t)
	if grade, err := sent.LikenessTo(vendored); grade != format.AlikeInDetail {
		t.Errorf("its own text has the grade %d: %v", grade, err)
	}
}
