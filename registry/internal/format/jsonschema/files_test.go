package jsonschema_test

import (
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestScanTellsASchemaFromData(t *testing.T) {
	for _, test := range []struct {
		name, content       string
		isSchema, resembles bool
	}{
		{name: "an empty property", content: `{"properties":{"a":{},"b":true}}`, isSchema: true, resembles: true},
		{name: "a keyword in a definition", content: `{"definitions":{"a":{"minimum":1}}}`, isSchema: true},
		{name: "only an id in one", content: `{"definitions":{"a":{"id":1}}}`},
		{name: "a text among them", content: `{"definitions":{"a":{},"b":""}}`},
		{name: "an array's items", content: `{"type":"array","items":1}`, isSchema: true, resembles: true},
		{name: "a list of types", content: `{"type":["array"],"items":{}}`, isSchema: true, resembles: true},
		{name: "items of data", content: `{"type":"object","items":[1]}`, resembles: true},
		{name: "no types", content: `{"type":[],"items":{}}`},
		{name: "an instance of a schema", content: `{"$schema":"https://example.com/s.json"}`},
		{name: "YAML", content: "$defs: {a: {}}", isSchema: true},
		{name: "an array", content: "[{}]"},
		{name: "nothing"},
	} {
		t.Run(test.name, func(t *testing.T) {
			facts := language.Scan(format.File{Path: "s", Content: []byte(test.content)})
			if (facts.NotSchema == "") != test.isSchema || facts.Resembles != test.resembles {
				t.Errorf("got %+v", facts)
			}
		})
	}
}

func TestScanFindsNames(t *testing.T) {
	for _, test := range []struct {
		name, members string
		declares      []string
	}{
		{name: "ids inside one another", members: inDraft7 + `"$id":"http://h/a","not":{"$id":"b"}`, declares: []string{"http://h/a", "http://h/b"}},
		{name: "an id of draft 4, inside", members: inDraft4 + `"not":{"id":"urn:b"}`, declares: []string{"urn:b"}},
		{name: "an escaped keyword", members: inDraft7 + `"not":{"\u0024id":"urn:b"}`, declares: []string{"urn:b"}},
		{
			name: "another draft's spelling, at the top", members: inDraft7 + `"id":"urn:a","not":{"id":"urn:b","$comment":""}`,
			declares: []string{"urn:a"},
		},
		{name: "beside a reference in 2019", members: inDraft2019 + `"items":{"$id":"urn:b","$ref":"#"}`, declares: []string{"urn:b"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			if facts := language.Scan(format.File{Path: "s.json", Content: []byte("{" + test.members + "}")}); !slices.Equal(facts.Declares, test.declares) {
				t.Errorf("got %q", facts.Declares)
			}
		})
	}
}

func TestTheNewestDraftWithTheFewestFaultsIsGuessed(t *testing.T) {
	for content, want := range map[string]string{
		`{"type":1}`:              "draft/2020-12",
		`{"type":1,"items":[{}]}`: "draft/2019-09",
		`{"$id":"#a"}`:            "draft-07",
		`{`:                       "draft/2020-12",
	} {
		if facts := language.Scan(format.File{Path: "s.json", Content: []byte(content)}); facts.Format != "JsonSchema/"+want || !facts.Guessed {
			t.Errorf("%s: %+v", content, facts)
		}
	}
}

func TestAMetaschemaChoosesTheVocabularies(t *testing.T) {
	const own = `{"$schema":"http://h/meta","maxLength":1,"format":"ipv4","unevaluatedItems":false}`
	vocabularies := func(draft, listed string) string {
		return `{` + draft + `"$id":"http://h/meta","$vocabulary":{` + listed + `}}`
	}
	of := func(name string) string { return `"https://json-schema.org/draft/` + name + `":true` }
	for _, test := range []struct {
		name, meta string
		// refused lists which of the documents "ab", "a" and [1] are invalid.
		refused []string
	}{
		{name: "only validation", meta: vocabularies(inDraft2020, of("2020-12/vocab/validation")+`,"urn:v":false`), refused: []string{`"ab"`}},
		{name: "only formats", meta: vocabularies(inDraft2020, of("2020-12/vocab/format-assertion")), refused: []string{`"ab"`, `"a"`}},
		{name: "the applicators of 2020", meta: vocabularies(inDraft2020, of("2020-12/vocab/applicator"))},
		{name: "those of 2019 hold unevaluatedItems", meta: vocabularies(inDraft2019, of("2019-09/vocab/applicator")), refused: []string{"[1]"}},
		{name: "draft 7 has none", meta: vocabularies(inDraft7, `"urn:v":true`), refused: []string{`"ab"`, `"a"`}},
	} {
		t.Run(test.name, func(t *testing.T) {
			schema, findings := ft.NewRoot(language, ft.Files{"s.json": own, "meta.json": test.meta}).Compile("s.json", format.Settings{})
			ft.Flaw{Rule: rules.CustomMetaschema, Usable: true}.Check(t, schema, findings)
			refused := slices.DeleteFunc([]string{`"ab"`, `"a"`, "[1]"}, func(document string) bool { return accepts(t, schema, []byte(document)) })
			if !slices.Equal(refused, test.refused) {
				t.Errorf("refused %q", refused)
			}
		})
	}
}

func TestAStandardMetaschemaValidatesSchemas(t *testing.T) {
	schema := ft.Compile(t, language, `{"$defs":{"7":{"$ref":"http://json-schema.org/draft-07/schema"},
		"2019":{"$ref":"https://json-schema.org/draft/2019-09/schema"},"2020":{"$ref":"https://json-schema.org/draft/2020-12/schema"}}}`)
	const nested = `{"not":{"minLength":-1}}`
	ft.RunDocuments(t, schema, []ft.Document{
		{Name: "draft 7 asserts formats", Fragment: "/$defs/7", Content: `{"pattern":"("}`, Faults: ft.Locations{"/pattern"}},
		{Name: "2019 does not", Fragment: "/$defs/2019", Content: `{"pattern":"("}`},
		{Name: "nor does 2020", Fragment: "/$defs/2020", Content: `{"pattern":"("}`},
		{Name: "2019 recurses into every vocabulary", Fragment: "/$defs/2019", Content: nested, Faults: ft.Locations{"/not/minLength"}},
		{Name: "so does 2020", Fragment: "/$defs/2020", Content: nested, Faults: ft.Locations{"/not/minLength"}},
	})
}

func TestDraft7IgnoresWhatIsBesideAReference(t *testing.T) {
	for draft, valid := range map[string]bool{inDraft7: true, inDraft2019: false} {
		schema := ft.Compile(t, language, "{"+draft+`"$ref":"#/definitions/a","minimum":1,"definitions":{"a":{}}}`)
		if accepts(t, schema, []byte("0")) != valid {
			t.Errorf("under %s want valid = %t", draft, valid)
		}
	}
}

func TestTheFormatsOfATaxonomy(t *testing.T) {
	const content = `{"properties":{"i":{"format":"int32"},"f":{"format":"float"},"b":{"format":"byte"}}}`
	schema, _ := ft.NewRoot(language, ft.Files{"s.json": content}).Compile("s.json", format.Settings{Profile: format.ProfileTaxonomy})
	ft.RunDocuments(t, schema, []ft.Document{
		{Name: "the least", Content: `{"i":-2147483648,"f":-3.4028235e38,"b":"YQ=="}`},
		{Name: "the most", Content: `{"i":2147483647,"f":3.4028235e38}`},
		{Name: "past the least", Content: `{"i":-2147483649,"f":-3.4028236e38,"b":"Y"}`, Faults: ft.Locations{"/i", "/f", "/b"}},
		{Name: "past the most", Content: `{"i":2147483648,"f":3.4028236e38}`, Faults: ft.Locations{"/i", "/f"}},
		{Name: "fractions", Content: `{"i":0.5,"f":0.5}`, Faults: ft.Locations{"/i"}},
	})
}
