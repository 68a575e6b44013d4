package openapi_test

import (
	"fmt"
	"testing"

	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// A property that goes only one way is no part of what goes the other way.
func TestOneWayProperties(t *testing.T) {
	const (
		inJSON  = "{content: {a/b: {schema: %s}}}"
		ofJSON  = "/content/a~1b/schema"
		flagged = "\nx-shared: {readOnly: {type: integer, readOnly: true}, writeOnly: {type: integer, writeOnly: true}}"
	)
	// treatment is what a place makes of a required property that has a flag.
	type treatment struct{ required, checked bool }
	kept := treatment{required: true, checked: true}
	optional := treatment{checked: true}
	dropped := treatment{}

	places := []struct {
		name, template, fragment string
		readOnly, writeOnly      treatment
	}{
		{
			name: "a request", readOnly: dropped, writeOnly: kept,
			template: v30 + "paths: {/a: {put: {requestBody: " + inJSON + "}}}", fragment: "/paths/~1a/put/requestBody" + ofJSON,
		},
		{
			name: "a response", readOnly: kept, writeOnly: dropped,
			template: v31 + "paths: {/a: {put: {responses: {200: " + inJSON + "}}}}", fragment: "/paths/~1a/put/responses/200" + ofJSON,
		},
		{
			name: "a request of version 2", readOnly: dropped, writeOnly: kept,
			template: v2 + "paths: {/a: {put: {parameters: [{in: body, schema: %s}]}}}", fragment: "/paths/~1a/put/parameters/0/schema",
		},
		{
			name: "a response of version 2", readOnly: kept, writeOnly: dropped,
			template: v2 + "responses: {R: {schema: %s}}", fragment: "/responses/R/schema",
		},
		{
			name: "a shared request", readOnly: dropped, writeOnly: kept,
			template: v30 + "components: {requestBodies: {R: " + inJSON + "}}", fragment: "/components/requestBodies/R" + ofJSON,
		},
		{
			name: "a shared response", readOnly: kept, writeOnly: dropped,
			template: v30 + "components: {responses: {R: " + inJSON + "}}", fragment: "/components/responses/R" + ofJSON,
		},
		{
			name: "a webhook's request", readOnly: optional, writeOnly: optional,
			template: v31 + "webhooks: {w: {put: {requestBody: " + inJSON + "}}}", fragment: "/webhooks/w/put/requestBody" + ofJSON,
		},
		{
			name: "a webhook's response", readOnly: optional, writeOnly: optional,
			template: v31 + "webhooks: {w: {put: {responses: {200: " + inJSON + "}}}}", fragment: "/webhooks/w/put/responses/200" + ofJSON,
		},
		{name: "a named schema", readOnly: optional, writeOnly: optional, template: v30 + named, fragment: "A"},
		{name: "AsyncAPI", readOnly: kept, writeOnly: kept, template: a3 + named, fragment: "A"},
	}
	spellings := []struct{ name, template string }{
		{name: "in place", template: `{required: [p], properties: {p: {type: integer, %s: true}}}`},
		{name: "by reference", template: `{required: [p], properties: {p: {$ref: "#/x-shared/%s"}}}`},
		{name: "across allOf", template: `{allOf: [{required: [p]}, {properties: {p: {type: integer, %s: true}}}]}`},
	}
	for _, place := range places {
		for _, spelling := range spellings {
			for flag, want := range map[string]treatment{"readOnly": place.readOnly, "writeOnly": place.writeOnly} {
				t.Run(place.name+"/"+flag+" "+spelling.name, func(t *testing.T) {
					missing := ft.Document{Name: "missing", Fragment: place.fragment, Content: `{}`}
					if want.required {
						missing.Faults = ft.Locations{""}
					}
					wrong := ft.Document{Name: "of a wrong type", Fragment: place.fragment, Content: `{"p": "text"}`}
					if want.checked {
						wrong.Faults = ft.Locations{"/p"}
					}
					description := fmt.Sprintf(place.template, fmt.Sprintf(spelling.template, flag)) + flagged
					ft.RunDocuments(t, compile(t, description), []ft.Document{missing, wrong})
				})
			}
		}
	}
}

func TestOnlyWhatABodyCarriesCanBreakIt(t *testing.T) {
	const property = `{properties: {p: {%s: true, enum: %s}}}`
	const one, two = "[1]", "[1, 2]"
	for _, c := range []struct {
		name, body, flag, old, updated string
		breaks                         ft.Rules
	}{
		{name: "readOnly in a response", body: inResponse, flag: "readOnly", old: one, updated: two, breaks: ft.Rules{"enum-value-added"}},
		{name: "writeOnly in a response", body: inResponse, flag: "writeOnly", old: one, updated: two},
		{name: "readOnly in a request", body: inRequest, flag: "readOnly", old: two, updated: one},
		{name: "writeOnly in a request", body: inRequest, flag: "writeOnly", old: two, updated: one, breaks: ft.Rules{"enum-value-removed"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			old := compile(t, v30+fmt.Sprintf(c.body, fmt.Sprintf(property, c.flag, c.old)))
			updated := compile(t, v30+fmt.Sprintf(c.body, fmt.Sprintf(property, c.flag, c.updated)))
			ft.Edit{Breaks: c.breaks}.Check(t, old, updated)
		})
	}
}
