package pages_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestHome(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t,
		"orders/placed.schema.json", `{"description": "A Basket was bought", "properties": {"first": {}, "grandTotal": {}, "last": {}}}`,
		"orders/paid.schema.json", `{"title": "Receipt", "properties": {"total": {}}}`,
		"users/joined.schema.json", "{}")
	siteOf(t, repo.Dir).wantSights(t, []sight{
		{name: "each group once", selector: ".group h2", want: []string{"orders", "users"}},
		{name: "each schema", selector: ".name", want: []string{"paid", "placed", "joined"}},
		{name: "by id", link: "?q=users/", selector: ".name", attribute: "href", want: []string{"/at/ui/schemas/users/joined"}},
		{name: "by title", link: "?q=RECEIPT", selector: ".name", want: []string{"paid"}},
		{name: "every word must match", link: "?q=basket+total", selector: ".name", want: []string{"placed"}},
		{name: "the field that matched", link: "?q=ndtot", selector: ".row div .badge", want: []string{"field grandtotal"}},
		{name: "the tenth word counts", link: "?q=" + strings.Repeat("paid+", 9) + "absent", selector: ".name"},
		{name: "the eleventh does not", link: "?q=" + strings.Repeat("paid+", 10) + "absent", selector: ".name", want: []string{"paid"}},
	})
	siteOf(t, gittest.With(t, "package.json", `{"name": "a"}`).Dir).wantSights(t, []sight{
		{name: "with no schemas, what was skipped", selector: "#results li code", want: []string{"package.json"}},
	})
}

func TestASchemasPage(t *testing.T) {
	t.Parallel()
	const money = `{"$defs": {"cents": {"minimum": 0}}}`
	repo := gittest.With(t, "schemahub.yaml", "subjects: {notes-value: g/note}",
		"g/order.schema.json", `{"properties": {"total": {"$ref": "money.schema.json#/$defs/cents"}}}`, "g/money.schema.json", money,
		"g/note.avsc", `"string"`, "g/two.avdl", "record A {} record B {}")
	repo.CommitFiles("g/money.schema.json", strings.Replace(money, "0", "1", 1), "g/note.avsc", `["null", "string"]`)
	s := siteOf(t, repo.Dir)
	const order, moneyPage = "/at/ui/schemas/g/order", "/at/ui/schemas/g/money"
	const properties = "schema.registry.url=" + baseURL + "/confluent auto.register.schemas=false "
	pinnedID := s.render(t, "schemas/g/note?version=1").texts("#kafka-id")[0]
	s.wantSights(t, []sight{
		{name: "what it uses", link: order, selector: ".graph a", attribute: "href", want: []string{"", moneyPage}},
		{name: "what uses it", link: moneyPage, selector: ".graph a", attribute: "href", want: []string{order, ""}},
		{
			name: "an old version uses an old one", link: order + "?version=1", selector: ".graph a", attribute: "href",
			want: []string{"", moneyPage + "?version=1"},
		},
		{name: "a reference's name", link: order, selector: ".fields a", want: []string{"cents"}},
		{name: "where it leads", link: order, selector: ".fields a", attribute: "href", want: []string{moneyPage + "#def---defs-cents"}},
		{name: "which is there", link: moneyPage, selector: "#def---defs-cents h2", want: []string{"cents"}},
		{
			name: "the tabs keep a pinned version", link: order + "?version=1", selector: ".tabs a", attribute: "href",
			want: []string{order + "?version=1", order + "/history", order + "/try?version=1"},
		},
		{name: "its URL", link: order, selector: "#dataschema", want: []string{baseURL + "/schemagroups/g/schemas/order/versions/2"}},
		{
			name: "a fragment where one is needed", link: "schemas/g/two", selector: "#curl",
			want: []string{"curl '" + baseURL + "/validate?schema=g/two@1%23A' -H 'Content-Type: application/json' --data-binary @document.json"},
		},
		{
			name: "the newest, for Kafka", link: "schemas/g/note", selector: "#properties",
			want: []string{properties + "use.latest.version=true"},
		},
		{
			name: "an older one", link: "schemas/g/note?version=1", selector: "#properties",
			want: []string{properties + "use.schema.id=" + pinnedID},
		},
		{name: "a schema with a topic", link: "schemas/g/note", selector: "#topic"},
		{name: "one with none", link: order, selector: "#topic", want: []string{"subjects: {TOPIC-value: g/order}"}},
	})
}

func TestHistoryAndComparison(t *testing.T) {
	t.Parallel()
	const file = "g/a.schema.json"
	repo := gittest.With(t, file, `{"properties": {"n": {"type": "integer", "minimum": 0}, "old": {}}}`)
	repo.CommitFiles(file, `{"properties": {"n": {"type": "integer", "minimum": 1}, "new": {}}}`)
	repo.CommitFiles(file, `{`)
	repo.CommitFiles(file, `{"properties": {"n": {"type": "integer"}, "new": {}}}`)
	s := siteOf(t, repo.Dir)
	const a = "/at/ui/schemas/g/a"
	const narrowed, widened = a + "/compare?old=1&new=2", a + "/compare?old=2&new=4"
	s.wantSights(t, []sight{
		{
			name: "verdicts, newest first", link: a + "/history", selector: ".timeline li", attribute: "class",
			want: []string{"compatible", "broken", "breaking", "first"},
		},
		{
			name: "in another mode", link: a + "/history?mode=forward", selector: ".timeline li", attribute: "class",
			want: []string{"breaking", "broken", "compatible", "first"},
		},
		{name: "the last sound one is the default", link: a + "/compare", selector: "#verdict h2", want: []string{"Version 2 to 4"}},
		{name: "the rule", link: narrowed, selector: ".change .badge", want: []string{"limit-tightened"}},
		{name: "the file that changed", link: narrowed, selector: ".card h2 code", want: []string{file}},
		{name: "no file changes against itself", link: a + "/compare?old=1&new=1", selector: ".diff"},
		{name: "a broken version has no verdict", link: a + "/compare?old=2&new=3", selector: "#verdict"},
	})
	for _, c := range []struct{ name, link, reader string }{
		{name: "backward", link: narrowed, reader: "g/a@2"},
		{name: "forward", link: widened + "&mode=forward", reader: "g/a@2"},
	} {
		t.Run("a counterexample opens with its reader, "+c.name, func(t *testing.T) {
			comparison := s.render(t, c.link)
			try := s.render(t, comparison.attributes(".counterexample", "href")[0])
			if got := try.attributes("#try", "data-schema")[0]; got != c.reader {
				t.Errorf("it is tried against %s", got)
			}
			if got, want := strings.ReplaceAll(try.texts("#text")[0], " ", ""), comparison.texts(".change pre")[0]; got != want {
				t.Errorf("the editor has %s, want %s", got, want)
			}
		})
	}
}

func TestWhatTheEditorStartsWith(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "g/a.schema.json", `{"type": "integer", "$defs": {"part": {"const": "sample"}}}`,
		"examples/g/a/invalid/text.json", `"text"`, "examples/g/a/valid/one.json", "\uFEFF1", "examples/g/a/valid/two.json", "2",
		"examples/g/b/valid/e.xml", "<e/>",
		"g/b.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="e"><complexType/></element></schema>`)
	const try = "schemas/g/a/try"
	const event = `{ "specversion": "1.0", "id": "1", "source": "/try", "type": "com.example.tried", `
	siteOf(t, repo.Dir).wantSights(t, []sight{
		{name: "the first valid example", link: try, selector: "#text", want: []string{"1"}},
		{name: "the one that is asked for", link: try + "?example=examples/g/a/invalid/text.json", selector: "#text", want: []string{`"text"`}},
		{name: "no other file", link: try + "?example=g/b.xsd&fragment=/$defs/part", selector: "#text", want: []string{`"sample"`}},
		{name: "a sample of a fragment", link: try + "?fragment=/$defs/part", selector: "#text", want: []string{`"sample"`}},
		{
			name: "the others on offer", link: try, selector: "#try .badge",
			want: []string{"✗ text.json", "✓ one.json", "✓ two.json", "as an event"},
		},
		{name: "the fragments on offer", link: try, selector: "#fragment option", want: []string{"the whole schema", "/$defs/part"}},
		{name: "a bare event", link: "try", selector: "#text", want: []string{event + `"data": {} }`}},
		{
			name: "JSON in an event", link: try + "?as=event", selector: "#text",
			want: []string{event + `"dataschema": "` + baseURL + `/schemagroups/g/schemas/a/versions/1", ` +
				`"datacontenttype": "application/json", "data": 1 }`},
		},
		{
			name: "XML in an event", link: "schemas/g/b/try?as=event", selector: "#text",
			want: []string{event + `"dataschema": "` + baseURL + `/schemagroups/g/schemas/b/versions/1", ` +
				`"datacontenttype": "application/xml", "data": "<e/>" }`},
		},
	})
}
