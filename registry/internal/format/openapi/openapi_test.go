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

const (
	v2  = "swagger: 2.0\ninfo: {}\n"
	v30 = "openapi: 3.0.3\ninfo: {}\n"
	v31 = "openapi: 3.1.0\ninfo: {}\n"
	a2  = "asyncapi: 2.6.0\ninfo: {}\n"
	a3  = "asyncapi: 3.0.0\ninfo: {}\n"

	named      = "components:\n  schemas:\n    A: %s\n"
	inRequest  = "paths:\n  /a/{id}:\n    post: {requestBody: {content: {application/json: {schema: %s}}}}\n"
	inResponse = "paths:\n  /a:\n    get: {responses: {200: {content: {application/json: {schema: %s}}}}}\n"
	avroFormat = `"application/vnd.apache.avro;version=1.9.0"`
)

func rootOf(content string) *ft.Root {
	language := openapi.OpenAPI
	if strings.HasPrefix(content, "asyncapi") {
		language = openapi.AsyncAPI
	}
	return ft.NewRoot(language, ft.Files{"api.yaml": content, "parts/size.yaml": "Size: {maximum: 5}", "notes.txt": "a: [b"})
}

func compile(t *testing.T, content string) format.Schema {
	t.Helper()
	return rootOf(content).MustCompile(t, "api.yaml")
}

func TestRecognizes(t *testing.T) {
	for content, want := range map[string]bool{
		v2: true, v30: true, "# A comment: here\n\"openapi\": '3.1.0'\r\ninfo:\r\n  title: a": true, "  openapi: 3.0.0\n  info: {}": true,
		"{\n\"openapi\": \"3.0.0\",\n\"info\": {}}": true, v30 + "paths: [cut": true,
		"openapi: 3.0.0\rinfo: {}\r": true, `{"openapi": "3.0.0", "info": {},}`: true,
		"openapi: 3.0.0\noutput: here": false, "tool:\n  openapi: 3.0.0\ninfo: {}": false, `{"a": {"openapi": "3.0.0", "info": {}}}`: false, a3: false,
	} {
		if got := openapi.OpenAPI.Recognizes(format.File{Path: "a.yaml", Content: []byte(content)}); got != want {
			t.Errorf("%q is recognized: %t", content, got)
		}
	}
}

func TestEachDialectIsRespected(t *testing.T) {
	const oneWay = `{required: [id, secret], properties: {id: {type: integer, readOnly: true}, secret: {writeOnly: true}}}`
	const body = "/paths/~1a~1{id}/post/requestBody/content/application~1json/schema"
	whole := ft.Locations{""}
	for _, c := range []struct {
		description string
		ft.Document
	}{
		{v30 + fmt.Sprintf(named, `{type: string, nullable: true}`), ft.Document{Name: "nullable in 3.0", Content: "null"}},
		{v31 + fmt.Sprintf(named, `{type: string, nullable: true}`), ft.Document{Name: "nullable in 3.1", Content: "null", Faults: whole}},
		{v2 + "definitions: {A: {type: string, x-nullable: true}}", ft.Document{Name: "x-nullable", Content: "null"}},
		{v30 + fmt.Sprintf(named, `{minimum: 1, exclusiveMinimum: true}`), ft.Document{Name: "an exclusive flag", Content: "1", Faults: whole}},
		{v30 + fmt.Sprintf(named, `{maximum: 1, exclusiveMaximum: false}`), ft.Document{Name: "a flag that is off", Content: "1"}},
		{v31 + fmt.Sprintf(named, `{exclusiveMinimum: 1}`), ft.Document{Name: "an exclusive number", Content: "1", Faults: whole}},
		{v30 + fmt.Sprintf(named, `{format: int32}`), ft.Document{Name: "int32", Content: "2147483648", Faults: whole}},
		{v30 + fmt.Sprintf(named, `{$ref: "parts/size.yaml#/Size", minimum: 3}`), ft.Document{Name: "beside $ref in 3.0", Content: "1"}},
		{v31 + fmt.Sprintf(named, `{$ref: "parts/size.yaml#/Size", minimum: 3}`), ft.Document{Name: "beside $ref in 3.1", Content: "1", Faults: whole}},
		{v30 + fmt.Sprintf(named, `{$ref: "parts/size.yaml#/Size"}`), ft.Document{Name: "another file", Content: "6", Faults: whole}},
		{v30 + fmt.Sprintf(named, `{example: {$ref: notes.txt}}`), ft.Document{Name: "a file that no schema is read from", Content: "6"}},
		{v30 + fmt.Sprintf(named, oneWay), ft.Document{Name: "a named schema may go either way", Content: "{}"}},
		{v30 + fmt.Sprintf(inRequest, oneWay), ft.Document{Name: "a request", Fragment: body, Content: "{}", Faults: whole, Says: "secret"}},
		{v30 + fmt.Sprintf(inRequest, `{allOf: [{properties: {id: {readOnly: true}}}, {required: [id]}]}`), ft.Document{Name: "across allOf", Fragment: body, Content: "{}"}},
		{v30 + fmt.Sprintf(named, oneWay), ft.Document{Name: "inside a part", Fragment: "/components/schemas/A/properties/id", Content: `"a"`, Faults: whole}},
		{a2 + `components: {messages: {A: {schemaFormat: ` + avroFormat + `, payload: {$ref: "#/components/schemas/B"}}}, schemas: {B: {type: enum, name: B, symbols: [X]}}}`,
			ft.Document{Name: "Avro in version 2", Content: `"Y"`, Faults: whole}},
		{a3 + fmt.Sprintf(named, `{schemaFormat: `+avroFormat+`, schema: [int, "null"]}`), ft.Document{Name: "Avro in version 3", Content: `{"int": 1}`}},
	} {
		if c.Fragment == "" {
			c.Fragment = "A"
		}
		ft.RunDocuments(t, compile(t, c.description), []ft.Document{c.Document})
	}
}

func TestFragmentsThatAreNoSchema(t *testing.T) {
	schema := compile(t, v30+fmt.Sprintf(named, `{properties: {a: {}}}`))
	for _, fragment := range []string{"", "B", "/info", "/components/schemas", "/components/schemas/A/properties"} {
		if _, err := schema.Select(fragment); err == nil {
			t.Errorf("#%s is accepted", fragment)
		}
	}
}

func TestEdits(t *testing.T) {
	const one, two = `{enum: [1]}`, `{enum: [1, 2]}`
	removed := ft.Rules{"enum-value-removed"}
	added := ft.Rules{"enum-value-added"}
	operation := ft.Rules{"operation-not-compared"}
	for _, c := range []struct {
		template string
		ft.Edit
	}{
		{v30 + named, ft.Edit{Name: "a named schema, by policy", Old: two, New: one, Breaks: removed}},
		{v30 + named, ft.Edit{Name: "a named schema, going forward", Old: two, New: one, Forward: true}},
		{v30 + named, ft.Edit{Name: "no longer nullable", Old: `{type: string, nullable: true}`, New: `{type: string}`, Breaks: ft.Rules{"type-narrowed"}, Example: "null"}},
		{v30 + inRequest, ft.Edit{Name: "a wider request", Old: one, New: two, Forward: true}},
		{v30 + inRequest, ft.Edit{Name: "a narrower request, whatever the policy", Old: two, New: one, Forward: true, Breaks: removed}},
		{v30 + inResponse, ft.Edit{Name: "a narrower response", Old: two, New: one}},
		{v30 + inResponse, ft.Edit{Name: "a wider response", Old: one, New: two, Breaks: added}},
		{v30 + inRequest, ft.Edit{Name: "a new readOnly property", Old: `{}`, New: `{required: [id], properties: {id: {type: string, readOnly: true}}}`}},
		{v31 + strings.Replace(inRequest, "paths", "webhooks", 1), ft.Edit{Name: "a webhook's request goes out", Old: one, New: two, Breaks: added}},
		{v2 + "paths: {/a: {parameters: [{in: body, schema: %s}], put: {}}}", ft.Edit{Name: "a body parameter", Old: two, New: one, Breaks: removed}},
		{v30 + fmt.Sprintf(inResponse, `{$ref: "#/components/schemas/A"}`) + named, ft.Edit{Name: "through a reference", Old: one, New: two, Breaks: added}},
		{v30 + fmt.Sprintf(inRequest, `{$ref: "#/components/schemas/A"}`) + named, ft.Edit{Name: "one edit is one change", Old: two, New: one, Breaks: removed}},
		{v30 + "components: {schemas: {%s: {}}}", ft.Edit{Name: "a named schema goes", Old: "A", New: "B", Breaks: ft.Rules{"definition-removed"}}},
		{v30 + "paths: {/a: {get: {%s}}}", ft.Edit{Name: "a parameter", New: "parameters: [{name: q, in: query, required: true}]", Warnings: operation}},
		{v30 + "paths: {/a: {get: {%s}}}", ft.Edit{Name: "documentation", New: "summary: Words"}},
		{"%s", ft.Edit{
			Name: "a renamed path parameter", Breaks: removed, Warnings: ft.Rules{operation[0], operation[0]},
			Old: v30 + fmt.Sprintf(inRequest, two), New: v30 + strings.Replace(fmt.Sprintf(inRequest, one), "{id}", "{key}", 1),
		}},
		{"%s", ft.Edit{Name: "3.0 to 3.1", Old: v30 + fmt.Sprintf(named, `{type: string, nullable: true}`), New: v31 + fmt.Sprintf(named, `{type: [string, "null"]}`)}},
		{a2 + "channels: {c: {publish: {message: {oneOf: [{name: m, payload: %s}]}}}}", ft.Edit{Name: "a payload of version 2", Old: two, New: one, Breaks: removed}},
		{a3 + "channels: {c: {messages: {m: {headers: %s}}}}", ft.Edit{Name: "headers of version 3", Old: two, New: one, Breaks: removed}},
		{a3 + fmt.Sprintf(named, `{schemaFormat: `+avroFormat+`, schema: %s}`), ft.Edit{Name: "Avro", Old: "long", New: "int", Breaks: ft.Rules{"type-changed"}}},
		{a3 + fmt.Sprintf(named, `{schemaFormat: application/raml+yaml, schema: %s}`), ft.Edit{Name: "an unknown format", Old: "a", New: "b", Unknowns: ft.Rules{"undecided"}}},
		{a3 + fmt.Sprintf(named, `{schemaFormat: application/raml+yaml, schema: a, title: %s}`), ft.Edit{Name: "one that stays", Old: "a", New: "b"}},
	} {
		t.Run(c.Name, func(t *testing.T) {
			c.Check(t, compile(t, fmt.Sprintf(c.template, c.Old)), compile(t, fmt.Sprintf(c.template, c.New)))
		})
	}
}

func TestAChangeIsPlacedInTheDescription(t *testing.T) {
	const template = v30 + "paths:\n  /a:\n    get:\n      responses:\n        200:\n          content:\n            a/b:\n              schema:\n                type: integer\n                maximum: %d"
	edit := ft.Edit{Breaks: ft.Rules{"limit-loosened"}}
	change := edit.Check(t, compile(t, fmt.Sprintf(template, 1)), compile(t, fmt.Sprintf(template, 2)))[0]
	if change.File != "api.yaml" || change.Line != 12 || !change.Opposite || !strings.HasPrefix(change.Message, "in the response 200 of GET /a as a/b, ") {
		t.Errorf("change = %+v", change)
	}
}

func TestAMessageNamesSchemasAsTheDescriptionDoes(t *testing.T) {
	const template = v30 + "components: {schemas: {A: {oneOf: [{type: string}%s]}, B: {type: object}}}"
	edit := ft.Edit{Breaks: ft.Rules{"alternative-removed"}}
	change := edit.Check(t, compile(t, fmt.Sprintf(template, `, {$ref: "#/components/schemas/B"}`)), compile(t, fmt.Sprintf(template, "")))[0]
	if !strings.Contains(change.Message, "the alternative B is gone") {
		t.Errorf("the message is %q", change.Message)
	}
}

func TestFlaws(t *testing.T) {
	for _, flaw := range []ft.Flaw{
		{Name: "in a schema that two views share", Content: v30 + fmt.Sprintf(named, "{type: strng}") + fmt.Sprintf(inRequest, `{$ref: "#/components/schemas/A"}`), Rule: rules.InvalidSchema, Line: 5},
		{Name: "a missing part", Content: v30 + fmt.Sprintf(named, `{$ref: "#/components/schemas/B"}`), Rule: rules.UnresolvedReference, Line: 5},
		{Name: "a missing body", Content: v30 + "paths: {/a: {put: {requestBody: {$ref: gone.yaml}}}}", Rule: rules.UnresolvedReference, Line: 3},
		{Name: "a circle", Content: v30 + `paths: {/a: {$ref: "#/paths/~1a"}}`, Rule: rules.ReferenceCycle},
		{Name: "an unknown version", Content: "openapi: 4.0.0\ninfo: {}", Rule: rules.InvalidSchema, Says: "supported"},
		{Name: "in Avro", Content: a3 + fmt.Sprintf(named, `{schemaFormat: `+avroFormat+`, schema: {type: fixed, name: F}}`), Rule: rules.InvalidSchema, Line: 5},
	} {
		t.Run(flaw.Name, func(t *testing.T) {
			schema, findings := rootOf(flaw.Content).Compile("api.yaml", format.Settings{})
			flaw.Check(t, schema, findings)
		})
	}
}
