package openapi_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/openapi"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestReferencesAreFollowedOnlySoFar(t *testing.T) {
	chain := func(length int) string {
		description := v30 + `paths: {/a: {$ref: "#/x-1"}}`
		for i := 1; i < length; i++ {
			description += fmt.Sprintf("\nx-%d: {$ref: '#/x-%d'}", i, i+1)
		}
		return description + fmt.Sprintf("\nx-%d: {}", length)
	}
	nested := func(depth int) string {
		value := strings.Repeat("[", depth-1) + "1" + strings.Repeat("]", depth-1)
		return a3 + fmt.Sprintf(named, `{schemaFormat: `+avroFormat+`, schema: {type: int, note: `+value+`}}`)
	}
	for _, c := range []struct {
		name        string
		description func(int) string
		most        int
		rule        *rules.Rule
	}{
		{name: "a chain", description: chain, most: 99, rule: rules.ReferenceCycle},
		{name: "Avro that is copied out", description: nested, most: 200, rule: rules.SchemaTooLarge},
	} {
		t.Run(c.name, func(t *testing.T) {
			compile(t, c.description(c.most))
			schema, findings := rootOf(c.description(c.most+1)).Compile("api.yaml", format.Settings{})
			ft.Flaw{Rule: c.rule}.Check(t, schema, findings)
		})
	}
}

func TestReferencesThatCannotBeUsed(t *testing.T) {
	const inAvro = "\nx-avro: {schemaFormat: " + avroFormat + ", schema: int}"
	for _, flaw := range []ft.Flaw{
		{
			Name: "to Avro", Content: a3 + fmt.Sprintf(named, `{items: {$ref: "#/x-avro"}}`) + inAvro,
			Rule: rules.InvalidSchema, Says: "another language",
		},
		{Name: "to a file that cannot be parsed", Content: v30 + fmt.Sprintf(named, `{$ref: notes.txt}`), Rule: rules.Syntax},
		{Name: "to an unknown anchor", Content: v31 + fmt.Sprintf(named, `{$ref: "#absent"}`), Rule: rules.UnresolvedReference},
		{Name: "a dynamic one", Content: v31 + fmt.Sprintf(named, `{$dynamicRef: "#a"}`), Rule: rules.InvalidSchema, Says: "$dynamicRef"},
	} {
		t.Run(flaw.Name, func(t *testing.T) {
			schema, findings := rootOf(flaw.Content).Compile("api.yaml", format.Settings{})
			flaw.Check(t, schema, findings)
		})
	}
}

func TestTheLanguageOfAPayload(t *testing.T) {
	const message = `components: {messages: {M: {traits: [{schemaFormat: %q}], payload: {type: string, nullable: true}}}}`
	for _, c := range []struct {
		name, schemaFormat string
		checked, takesNull bool
	}{
		{name: "AsyncAPI's own", schemaFormat: "application/vnd.aai.asyncapi+yaml;version=2.6.0", checked: true},
		{name: "JSON Schema of no draft", schemaFormat: "Application/Schema+JSON", checked: true},
		{name: "draft-07", schemaFormat: "application/schema+json;version=draft-07", checked: true},
		{name: "another draft", schemaFormat: "application/schema+json;version=draft-04"},
		{name: "OpenAPI's subset", schemaFormat: "application/vnd.oai.openapi;version=3.0.0", checked: true, takesNull: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			compiled := compile(t, a2+fmt.Sprintf(message, c.schemaFormat))
			if _, err := compiled.Select("M"); (err == nil) != c.checked {
				t.Fatalf("the error is %v", err)
			}
			null := ft.Document{Name: "null", Fragment: "M", Content: "null"}
			if !c.takesNull {
				null.Faults = ft.Locations{""}
			}
			if c.checked {
				ft.RunDocuments(t, compiled, []ft.Document{null})
			}
		})
	}
}

func TestAnEditBehindAReferenceInAnUnknownLanguageIsSeen(t *testing.T) {
	const payload = `components: {messages: {M: {schemaFormat: application/raml, payload: {$ref: %q}}}}`
	for _, c := range []struct{ name, reference string }{
		{name: "another file", reference: "other.raml"},
		{name: "the same file", reference: "#/x-other"},
	} {
		t.Run(c.name, func(t *testing.T) {
			with := func(content string) format.Schema {
				files := ft.Files{"api.yaml": a2 + fmt.Sprintf(payload, c.reference) + "\nx-other: " + content, "other.raml": content}
				return ft.NewRoot(openapi.AsyncAPI, files).MustCompile(t, "api.yaml")
			}
			ft.Edit{}.Check(t, with("a"), with("a"))
			ft.Edit{Unknowns: ft.Rules{"undecided"}}.Check(t, with("a"), with("b"))
		})
	}
}

func TestFieldsPointIntoTheDescription(t *testing.T) {
	const user = `{properties: {size: {$ref: "parts/size.yaml#/Size"}, own: {$ref: "#own"}}}`
	description := v31 + fmt.Sprintf(named, user) + "    B: {$anchor: own}\n" + fmt.Sprintf(inResponse, "{}")
	fields := compile(t, description).(format.Described).Describe()
	const bodyName = "response 200 of GET /a as application/json"
	if len(fields) != 3 || fields[0].Name != "A" || fields[0].Fragment != "/components/schemas/A" || fields[2].Name != bodyName {
		t.Fatalf("fields = %+v", fields)
	}
	for i, want := range []format.Field{
		{RefFile: "parts/size.yaml", RefFragment: "/Size"},
		{RefFile: "api.yaml", RefFragment: "/components/schemas/B"},
	} {
		if got := fields[0].Fields[i]; got.RefFile != want.RefFile || got.RefFragment != want.RefFragment {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestWhoeverNamesABodyChoosesTheDirection(t *testing.T) {
	const body = "/paths/~1a/get/responses/200/content/application~1json/schema"
	old := compile(t, v30+fmt.Sprintf(inResponse, "{enum: [1, 2]}"))
	updated := compile(t, v30+fmt.Sprintf(inResponse, "{enum: [1]}")).(format.Comparable)
	changes, err := updated.Compare(format.Comparison{Writer: old, WriterFragment: body, ReaderFragment: body, Limits: ft.Limits})
	if err != nil || len(changes) != 1 || changes[0].Rule.ID != "enum-value-removed" || changes[0].Opposite {
		t.Errorf("got %+v, %v", changes, err)
	}
	for _, lopsided := range []format.Comparison{{Writer: old, WriterFragment: body}, {Writer: old, ReaderFragment: body}} {
		if _, err := updated.Compare(lopsided); err == nil {
			t.Errorf("%q is compared with %q", lopsided.WriterFragment, lopsided.ReaderFragment)
		}
	}
}

func TestAFragmentMustEndAtASchema(t *testing.T) {
	const keywords = `{not: {}, $defs: {a: {}}, definitions: {a: {}}, patternProperties: {a: {}}, properties: {properties: {}}}`
	schema := compile(t, v31+fmt.Sprintf(named, keywords))
	for pointer, isSchema := range map[string]bool{
		"not": true, "$defs/a": true, "properties/properties": true,
		"$defs": false, "definitions": false, "patternProperties": false,
	} {
		if _, err := schema.Select("/components/schemas/A/" + pointer); (err == nil) != isSchema {
			t.Errorf("%s: the error is %v", pointer, err)
		}
	}
}
