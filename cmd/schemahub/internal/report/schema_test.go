package report

import (
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

const orderFile = "shop/order.schema.json"

// listed is what ls and show say of a version as JSON.
type listed struct {
	Address, XID, VersionID, GitPath, GitCommit, GitAuthor, GitMessage, Series, Release, ContentType string

	IsDefault, Withheld        bool
	VersionsCount, ConfluentID int
	GitTags                    []string
	Schema                     json.RawMessage
}

func kafkaID(v *registry.Version) string {
	id, _ := v.ConfluentID()
	return strconv.Itoa(id.ID)
}

func TestAListOfSchemas(t *testing.T) {
	repo := gittest.With(t, orderFile, `{"type": "object"}`, "shop/note.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema"/>`)
	repo.CommitFiles(orderFile, `{"title": "Order"}`, "schemahub.yaml", `schemas: {shop/order: {defaultversion: "1"}}`)
	schemas := snapshotOf(t, repo).Schemas()
	note := schemas[0].Default()
	order := schemas[1].Default()
	wantEqual(t, "the table", rowsOf(written(t, func(w io.Writer) error { return Schemas(w, schemas, false) })), [][]string{
		{"SCHEMA", "VERSION", "FORMAT", "FILE", "KAFKA ID"},
		{"shop/note", "1", note.Format(), "shop/note.xsd", "-"},
		{"shop/order", "1 (pinned of 2)", order.Format(), orderFile, kafkaID(order)},
	})
	id, _ := order.ConfluentID()
	wantEqual(t, "the JSON", decoded[[]listed](t, written(t, func(w io.Writer) error { return Schemas(w, schemas, true) }))[1], listed{
		Address: "shop/order", XID: "/schemagroups/shop/schemas/order", VersionID: "1", IsDefault: true, VersionsCount: 2, ConfluentID: id.ID,
		GitPath: orderFile, GitCommit: order.Commit().ID, GitAuthor: "Test Author", GitMessage: order.Commit().Subject,
	})
}

func TestAnImportedIDComesFirst(t *testing.T) {
	repo := gittest.With(t, "shop/name.avsc", `"string"`)
	digest := snapshotOf(t, repo).Schema("shop", "name").Default().Digest()
	repo.CommitFiles(".schemahub/confluent/000001.json", `{
		"format": 1,
		"schemas": [{"id": 7, "schemaType": "AVRO", "schema": "\"string\""}],
		"versions": [{"subject": "name", "version": 1, "id": 7}],
		"files": [{"subject": "name", "schema": "shop/name", "id": 7, "digest": "`+digest+`"}]}`)
	version := snapshotOf(t, repo).Schema("shop", "name").Default()
	wantEqual(t, "the ids", confluentID(version), "7, "+kafkaID(version))
}

func TestASeriesIsListedInOrderOfRelease(t *testing.T) {
	const schema = `{"type": "object", "properties": {}}`
	repo := gittest.With(t, "schemahub.yaml", `series: [{path: "order/{version}.schema.json"}]`, orderFile, schema,
		"order/1.9.0.schema.json", schema, "order/1.10.0.schema.json", schema, "order/2.0.0.schema.json", schema)
	schemas := snapshotOf(t, repo).Schemas()
	var got [][]string
	for _, row := range rowsOf(written(t, func(w io.Writer) error { return Schemas(w, schemas, false) })) {
		got = append(got, append([]string{row[0]}, row[5:]...))
	}
	wantEqual(t, "the releases", got, [][]string{
		{"SCHEMA", "RELEASE"}, {"order/1.9.0", "1.9.0"}, {"order/1.10.0", "1.10.0 (follows 1.9.0)"},
		{"order/2.0.0", "2.0.0 (may break 1.10.0)"}, {"shop/order"},
	})
	inJSON := decoded[[]listed](t, written(t, func(w io.Writer) error { return Schemas(w, schemas, true) }))
	wantEqual(t, "a release in JSON", inJSON[0].Release, "1.10.0")
}

func TestAHistoryOfVersions(t *testing.T) {
	repo := gittest.With(t, "schemahub.yaml", "defaults: {validation: true}")
	repo.Write(orderFile, `{"type": "object"}`)
	first := repo.Commit(strings.Repeat("m", 101))
	repo.Write(orderFile, `{"type": 5}`)
	second := repo.Commit("Clear \x1b[2J")
	repo.Write(orderFile, `{"type": "array"}`)
	schema := snapshotOf(t, repo).Schema("shop", "order")
	history := func(tags map[string][]string, asJSON bool) string {
		return written(t, func(w io.Writer) error { return History(w, schema, tags, asJSON) })
	}

	plain := rowsOf(history(nil, false))
	dateOfTheDraft := plain[1][2]
	wantEqual(t, "the table", plain, [][]string{
		{"VERSION", "COMMIT", "DATE", "AUTHOR", "KAFKA ID", "MESSAGE"},
		{"draft (default)", "-", dateOfTheDraft, "-", kafkaID(schema.Default()), "not committed"},
		{"2 (withheld)", second[:12], "2026-01-01", "Test Author", "-", `Clear \u001b[2J`},
		{"1", first[:12], "2026-01-01", "Test Author", kafkaID(schema.Versions()[0]), strings.Repeat("m", 99) + "…"},
	})

	tags := map[string][]string{"1": numbered("v", 3), "2": numbered("w", 4)}
	var column []string
	for _, row := range rowsOf(history(tags, false)) {
		column = append(column, row[6:]...)
	}
	wantEqual(t, "the tags", column, []string{"TAGS", "-", "w1, … w4 (4)", "v1, v2, v3"})
	wantEqual(t, "a version in JSON", decoded[[]listed](t, history(tags, true))[1], listed{
		Address: "shop/order@2", XID: "/schemagroups/shop/schemas/order/versions/2", VersionID: "2", Withheld: true,
		GitPath: orderFile, GitCommit: second, GitAuthor: "Test Author", GitMessage: "Clear \x1b[2J", GitTags: tags["2"],
	})
}

func TestSkippedFiles(t *testing.T) {
	skipped := []registry.Skipped{{File: "a", Reason: "It is data"}, {File: "b", Reason: "It is large", Fix: "Raise the limit."}}
	wantEqual(t, "the table", rowsOf(written(t, func(w io.Writer) error { return Skipped(w, skipped, false) })),
		[][]string{{"FILE", "REASON"}, {"a", "It is data"}, {"b", "It is large. Raise the limit."}})
	wantEqual(t, "the JSON", decoded[[]registry.Skipped](t, written(t, func(w io.Writer) error { return Skipped(w, skipped, true) })), skipped)
	wantEqual(t, "none as JSON", written(t, func(w io.Writer) error { return Skipped(w, nil, true) }), lines("[]"))
}

func TestWhereASchemaWasDeleted(t *testing.T) {
	wantEqual(t, "not committed", Deletion(registry.Commit{}), "is deleted in the work tree")
	wantEqual(t, "committed", Deletion(registry.Commit{ID: "0123456789abcdef", Subject: "Tidy"}), "was deleted in commit 0123456789ab (Tidy)")
}

func TestDocuments(t *testing.T) {
	const order = "{\"$ref\": \"money.schema.json\"}\r\n"
	const proto = "syntax = \"proto3\"; // \x1b[2J\nmessage M {}"
	const broken = `{"type":`
	repo := gittest.With(t, orderFile, order, "shop/money.schema.json", `{"minimum": 0}`, "shop/m.proto", proto, "shop/cut.schema.json", "{}")
	repo.CommitFiles("shop/cut.schema.json", broken)
	snapshot := snapshotOf(t, repo)
	document := func(id string, bundle, asJSON bool) string {
		return written(t, func(w io.Writer) error { return Document(w, snapshot.Schema("shop", id).Latest(), bundle, asJSON) })
	}
	wantEqual(t, "JSON, byte for byte", document("order", false, false), order)
	wantEqual(t, "controls, byte for byte", document("m", false, false), proto)
	wantPart(t, document("order", true, false), "minimum")

	inJSON := func(id string) string { return string(decoded[listed](t, document(id, false, true)).Schema) }
	wantEqual(t, "JSON within JSON", decoded[map[string]string](t, inJSON("order")), map[string]string{"$ref": "money.schema.json"})
	wantEqual(t, "text within JSON", decoded[string](t, inJSON("m")), proto)
	wantEqual(t, "broken JSON within JSON", decoded[string](t, inJSON("cut")), broken)

	if Document(io.Discard, snapshot.Schema("shop", "cut").Latest(), true, false) == nil {
		t.Error("a broken schema was bundled")
	}
}

func TestComparisons(t *testing.T) {
	repo := gittest.With(t, orderFile, `{"type": "object"}`, "shop/cart.schema.json", `{"type": "object"}`)
	repo.CommitFiles(orderFile, `{"type": "object", "required": ["id"]}`)
	snapshot := snapshotOf(t, repo)
	updated := gittest.Must(snapshot.Resolve("shop/order@2"))(t)
	for _, c := range []struct {
		name, old string
		hasFix    bool
	}{
		{name: "two versions of a schema", old: "shop/order@1", hasFix: true},
		{name: "two schemas", old: "shop/cart@1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			old := gittest.Must(snapshot.Resolve(c.old))(t)
			comparison := gittest.Must(registry.Compare(old, updated, registry.CompareOptions{Mode: "backward"}))(t)
			write := func(asJSON bool) string {
				return written(t, func(w io.Writer) error { return Comparison(w, comparison, old.Version, updated.Version, asJSON) })
			}
			got := write(false)
			wantPart(t, got, "against "+c.old+")")
			wantEqual(t, "it has a fix", strings.Contains(got, "Publish"), c.hasFix)
			wantEqual(t, "the verdict", lastLine(got), "breaking: "+c.old+" to shop/order@2, backward")
			wantEqual(t, "the verdict in JSON", decoded[struct{ Verdict string }](t, write(true)).Verdict, "breaking")

			comparison.Assumptions = make([]registry.Change, 1)
			wantPart(t, write(false), "backward, on 1 assumption that --strict drops\n")
		})
	}
}
