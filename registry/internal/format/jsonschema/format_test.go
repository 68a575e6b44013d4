package jsonschema_test

import (
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

var (
	language jsonschema.Format
	limits   = format.Limits{Depth: 512, Errors: 100, Steps: 1 << 30}
)

func validate(schema format.Schema, fragment string, document format.Document) (format.Result, error) {
	validator, err := schema.Select(fragment)
	if err != nil {
		return format.Result{}, err
	}
	return validator.Validate(document, limits)
}

func TestScan(t *testing.T) {
	sibling := []format.Reference{{Text: "a.json", Name: "a.json"}}
	for _, test := range []struct {
		name, content, draft string
		notSchema            bool
		references           []format.Reference
	}{
		{name: "$ref as a name and as data", content: `{"properties":{"$ref":{"$ref":"a.json#/x"}},"enum":[{"$ref":"b.json"}]}`, draft: "draft/2020-12", references: sibling},
		{name: "a list of items is older", content: `{"type":"array","items":[{"$ref":"#/x"}],"x":{"$ref":"a.json"}}`, draft: "draft/2019-09", references: sibling},
		{
			name: "a reference to its own $id", content: `{"$id":"http://h/a","$defs":{"b":{"$ref":"a"},"c":{"$ref":"c"}}}`,
			draft: "draft/2020-12", references: []format.Reference{{Text: "c", Name: "http://h/c"}},
		},
		{name: "a boolean bound is draft-04", content: `{"properties":{"a":{"minimum":1,"exclusiveMinimum":true}}}`, draft: "draft-04"},
		{name: "GeoJSON", content: `{"type":"Feature","properties":{"name":"x"}}`, draft: "draft/2020-12", notSchema: true},
		{name: "a schema cut short", content: `{"$schema":"http://json-schema.org/draft-07/schema#",`, draft: "draft-07"},
	} {
		t.Run(test.name, func(t *testing.T) {
			facts := language.Scan(format.File{Path: "a.json", Content: []byte(test.content)})
			if (facts.NotSchema != "") != test.notSchema || facts.Format != "JsonSchema/"+test.draft || !slices.Equal(facts.References, test.references) {
				t.Errorf("got %+v", facts)
			}
		})
	}
}

func TestFlaws(t *testing.T) {
	for _, flaw := range []ft.Flaw{
		{Name: "a misspelt type", Content: "title: a\ntype: strng", Rule: rules.InvalidSchema, Line: 2, Column: 7, Says: `did you mean "string"?`},
		{Name: "a key twice", Content: "a: 1\na: 2", Rule: rules.Syntax, Line: 2, Column: 1},
		{Name: "a file that is not there", Content: "$ref: file:///nowhere.json", Rule: rules.UnresolvedReference, Line: 1, Column: 7},
		{Name: "an unclosed group", Content: "pattern: (", Rule: rules.InvalidPattern, Line: 1, Column: 10},
		{Name: "a cycle", Content: "allOf:\n- $ref: '#'", Rule: rules.ReferenceCycle, Line: 2, Column: 9},
		{Name: "a huge number", Content: "minimum: 1e9999999", Rule: rules.InvalidSchema, Line: 1, Column: 10},
	} {
		t.Run(flaw.Name, func(t *testing.T) {
			schema, findings := ft.NewRoot(language, ft.Files{"a.yaml": flaw.Content}).Compile("a.yaml", format.Settings{})
			flaw.Check(t, schema, findings)
			if findings[0].Fix == "" {
				t.Error("the finding does not say what to do")
			}
		})
	}
}

func TestSelectAcrossFilesThatShareAnID(t *testing.T) {
	schema, findings := ft.NewRoot(language, ft.Files{
		"a.json":   `{"$id":"http://h/x","regexProperties":1,"components":{"schemas":{"o":{"properties":{"n":{"$ref":"file://b%20c.json#/"}}}}}}`,
		"b c.json": `{"$id":"http://h/x","$ref":"#/$defs/n","$defs":{"n":{"type":"integer","maxLength":1e30}}}`,
		"x.json":   `false`,
	}).Compile("a.json", format.Settings{})
	if schema == nil {
		t.Fatal(findings)
	}
	result, err := validate(schema, "/components/schemas/o", format.Document{Content: []byte("a: 1\nn: no"), MediaType: "application/yaml"})
	if err != nil || len(result.Faults) != 1 || result.Faults[0].Line != 2 {
		t.Errorf("got %v, %v; want one fault on line 2", result, err)
	}
	if result, err := validate(schema, "", format.Document{Content: []byte("{,")}); err != nil || !result.Malformed {
		t.Errorf("got %v, %v; want a malformed document", result, err)
	}
	if _, err := schema.Select("/components/schemas/o/properties"); err == nil {
		t.Error("a properties map was taken for a schema")
	}
}
