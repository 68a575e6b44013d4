package jsonschema_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func compiled(content string) format.Schema {
	schema, _ := ft.NewRoot(language, ft.Files{"s.json": content}).Compile("s.json", format.Settings{AssertFormats: format.On})
	return schema
}

func accepts(t testing.TB, schema format.Schema, document []byte) bool {
	t.Helper()
	result, err := validate(schema, "", format.Document{Content: document})
	if err != nil || result.Malformed {
		t.Fatalf("%.200s: %v, %v", document, result, err)
	}
	return len(result.Faults) == 0
}

func verifyCounterexamples(t testing.TB, writer, reader format.Schema, changes []format.Change) {
	t.Helper()
	for _, change := range changes {
		if change.Weight == format.Breaking && (!accepts(t, writer, change.Example) || accepts(t, reader, change.Example)) {
			t.Fatalf("%s is no counterexample", change.Example)
		}
	}
}

// decide compares two schemas, and verifies every counterexample.
func decide(t testing.TB, writer, reader format.Schema, strict bool) (verdict string, changes []format.Change) {
	t.Helper()
	changes, err := reader.(format.Comparable).Compare(format.Comparison{Writer: writer, Strict: strict, Limits: ft.Limits})
	if err != nil {
		t.Fatal(err)
	}
	heaviest := format.Warning
	for _, change := range changes {
		heaviest = min(heaviest, change.Weight)
	}
	verifyCounterexamples(t, writer, reader, changes)
	return [...]string{"breaking", "unknown", "assumed", "compatible"}[heaviest], changes
}

func TestCompare(t *testing.T) {
	const (
		cat  = `{"type":"object","properties":{"kind":{"const":"cat"},"lives":{"type":"integer"}},"required":["kind"]}`
		dog  = `{"type":"object","properties":{"kind":{"const":"dog"}},"required":["kind"]}`
		tree = `{"type":"object","properties":{"n":{"type":"%s"},"kids":{"type":"array","items":{"$ref":"#"}}}}`
		odd  = `"x":{"pattern":"^(?!a)(.)\\1$","unevaluatedProperties":false,"contains":{},"maxContains":2}`
	)
	for _, edit := range []ft.Edit{
		{Name: "integers to numbers", Old: `{"type":"integer"}`, New: `{"type":"number"}`},
		{Name: "numbers to integers", Old: `{"type":"number"}`, New: `{"type":"integer"}`, Breaks: ft.Rules{"type-narrowed"}},
		{Name: "an exclusive bound on integers", Old: `{"type":"integer","exclusiveMinimum":0}`, New: `{"minimum":1}`},
		{Name: "a divisor of the multiple", Old: `{"multipleOf":0.3}`, New: `{"multipleOf":0.1}`},
		{Name: "a range as an enum", Old: `{"type":"integer","minimum":1,"maximum":3}`, New: `{"enum":[3,2,1.0]}`},
		{Name: "values are removed", Old: `{"enum":["a","b","c"]}`, New: `{"enum":["a"]}`, Breaks: ft.Rules{"enum-value-removed"}},
		{Name: "a wider pattern", Old: `{"type":"string","pattern":"^[a-c]{2}$"}`, New: `{"pattern":"^[a-z]+$","maxLength":2}`},
		{Name: "a length bounds a pattern", Old: `{"type":"string","pattern":"^x\\d+$"}`, New: `{"maxLength":300}`, Breaks: ft.Rules{"limit-tightened"}},
		{Name: "a format within limits", Old: `{"type":"string","format":"uuid"}`, New: `{"maxLength":36,"format":"uri-reference"}`},
		{Name: "a tuple as a list", Old: `{"prefixItems":[{"type":"string"}],"items":false}`, New: `{"items":{"type":"string"},"uniqueItems":true}`},
		{
			Name: "two limits on an array", Old: `{"type":"array","items":{"type":"string"}}`,
			New: `{"uniqueItems":true,"minItems":1}`, Breaks: ft.Rules{"limit-tightened", "constraint-added"},
		},
		{
			Name: "two names are required", Old: `{"properties":{"a":{}},"required":["a"]}`,
			New: `{"required":["a","b","c"]}`, Breaks: ft.Rules{"required-added", "required-added"},
		},
		{
			Name: "an open object gains a property", Old: `{"properties":{"a":{}}}`,
			New: `{"properties":{"a":{},"b":{"type":"string"}}}`, Assumptions: ft.Rules{"name-assumed-unused"},
		},
		{
			Name: "an object is closed", Old: `{"properties":{"a":{}}}`,
			New: `{"properties":{"a":{}},"additionalProperties":false}`, Breaks: ft.Rules{"object-closed"},
		},
		{
			Name: "a property of a bare object", Old: `{"type":"object"}`,
			New: `{"properties":{"b":{"not":{"type":"string"}}}}`, Breaks: ft.Rules{"constraint-added"},
		},
		{
			Name: "a name is forbidden", Old: `{"properties":{"a":{}}}`,
			New: `{"not":{"type":"object","required":["b"]}}`, Breaks: ft.Rules{"constraint-added"},
		},
		{
			Name: "a condition on a new name", Old: `{"properties":{"a":{}}}`,
			New: `{"if":{"properties":{"b":{"const":1}}},"else":false}`, Breaks: ft.Rules{"constraint-added"},
		},
		{
			Name: "a pattern's members as additional ones", Old: `{"patternProperties":{"^x-":{"type":"integer"}},"additionalProperties":false}`,
			New: `{"additionalProperties":{"type":"number"}}`,
		},
		{
			Name: "unevaluated as additional", Old: `{"allOf":[` + cat + `],"unevaluatedProperties":false}`,
			New: `{"properties":{"kind":{},"lives":{},"age":{}},"additionalProperties":false}`,
		},
		{Name: "an alternative is added", Old: `{"oneOf":[` + cat + `]}`, New: `{"oneOf":[` + dog + `,` + cat + `]}`},
		{
			Name: "an edit inside an alternative", Old: `{"oneOf":[` + cat + `,` + dog + `]}`,
			New: `{"oneOf":[` + dog + `,` + strings.Replace(cat, `"integer"`, `"integer","maximum":9`, 1) + `]}`, Breaks: ft.Rules{"limit-tightened"},
		},
		{
			Name: "alternatives come to overlap", Old: `{"oneOf":[{"type":"integer"}]}`,
			New: `{"oneOf":[{"type":"integer"},{"type":"number"}]}`, Breaks: ft.Rules{"alternatives-overlap"},
		},
		{
			Name: "dependencies across drafts", Old: `{"dependentRequired":{"a":["b","c"]}}`,
			New: `{"$schema":"http://json-schema.org/draft-04/schema#","dependencies":{"a":["b"]}}`,
		},
		{Name: "a recursive type is widened", Old: fmt.Sprintf(tree, "integer"), New: fmt.Sprintf(tree, "number")},
		{Name: "a recursive type is narrowed", Old: fmt.Sprintf(tree, "number"), New: fmt.Sprintf(tree, "integer"), Breaks: ft.Rules{"type-narrowed"}},
		{
			Name: "what is unchanged needs no reasoning", Old: `{"properties":{` + odd + `},"required":["y"]}`,
			New: `{"properties":{"x":{"$ref":"#/$defs/x"}},"$defs":{` + odd + `}}`,
		},
		{
			Name: "lookahead is beyond the solver", Old: `{"type":"string","pattern":"^(?=a)a$"}`,
			New: `{"pattern":"^(?!b)a$"}`, Unknowns: ft.Rules{"undecided"},
		},
	} {
		t.Run(edit.Name, func(t *testing.T) {
			old := compiled(edit.Old)
			updated := compiled(edit.New)
			verifyCounterexamples(t, old, updated, edit.Check(t, old, updated))
		})
	}
}
