package jsonschema_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
)

var comparisonLimits = format.Limits{Depth: 512, Errors: 100, Steps: 100_000_000}

func compiled(content string) format.Schema {
	schema, _ := newRoot(map[string]string{"s.json": content}).compile("s.json", format.Settings{AssertFormats: format.On})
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

// decide compares two schemas, and verifies every counterexample.
func decide(t testing.TB, writer, reader format.Schema, strict bool) (verdict string, changes []format.Change) {
	t.Helper()
	changes, err := reader.(format.Comparable).Compare(format.Comparison{Writer: writer, Strict: strict, Limits: comparisonLimits})
	if err != nil {
		t.Fatal(err)
	}
	heaviest := format.Warning
	for _, change := range changes {
		heaviest = min(heaviest, change.Weight)
		if change.Weight == format.Breaking && (!accepts(t, writer, change.Example) || accepts(t, reader, change.Example)) {
			t.Fatalf("%s is no counterexample", change.Example)
		}
	}
	return [...]string{"breaking", "unknown", "assumed", "compatible"}[heaviest], changes
}

func TestCompare(t *testing.T) {
	const (
		cat  = `{"type":"object","properties":{"kind":{"const":"cat"},"lives":{"type":"integer"}},"required":["kind"]}`
		dog  = `{"type":"object","properties":{"kind":{"const":"dog"}},"required":["kind"]}`
		tree = `{"type":"object","properties":{"n":{"type":"%s"},"kids":{"type":"array","items":{"$ref":"#"}}}}`
		odd  = `"x":{"pattern":"^(?!a)(.)\\1$","unevaluatedProperties":false,"contains":{},"maxContains":2}`
	)
	for _, test := range [][3]string{
		{`{"type":"integer"}`, `{"type":"number"}`, "compatible"},
		{`{"type":"number"}`, `{"type":"integer"}`, "breaking type-narrowed"},
		{`{"type":"integer","exclusiveMinimum":0}`, `{"minimum":1}`, "compatible"},
		{`{"multipleOf":0.3}`, `{"multipleOf":0.1}`, "compatible"},
		{`{"type":"integer","minimum":1,"maximum":3}`, `{"enum":[3,2,1.0]}`, "compatible"},
		{`{"enum":["a","b","c"]}`, `{"enum":["a"]}`, "breaking enum-value-removed"},
		{`{"type":"string","pattern":"^[a-c]{2}$"}`, `{"pattern":"^[a-z]+$","maxLength":2}`, "compatible"},
		{`{"type":"string","pattern":"^x\\d+$"}`, `{"maxLength":300}`, "breaking limit-tightened"},
		{`{"type":"string","format":"uuid"}`, `{"maxLength":36,"format":"uri-reference"}`, "compatible"},
		{`{"prefixItems":[{"type":"string"}],"items":false}`, `{"items":{"type":"string"},"uniqueItems":true}`, "compatible"},
		{`{"type":"array","items":{"type":"string"}}`, `{"uniqueItems":true,"minItems":1}`, "breaking limit-tightened constraint-added"},
		{`{"properties":{"a":{}},"required":["a"]}`, `{"required":["a","b","c"]}`, "breaking required-added required-added"},
		{`{"properties":{"a":{}}}`, `{"properties":{"a":{},"b":{"type":"string"}}}`, "assumed name-assumed-unused"},
		{`{"properties":{"a":{}}}`, `{"properties":{"a":{}},"additionalProperties":false}`, "breaking object-closed"},
		{`{"type":"object"}`, `{"properties":{"b":{"not":{"type":"string"}}}}`, "breaking constraint-added"},
		{`{"properties":{"a":{}}}`, `{"not":{"type":"object","required":["b"]}}`, "breaking constraint-added"},
		{`{"properties":{"a":{}}}`, `{"if":{"properties":{"b":{"const":1}}},"else":false}`, "breaking constraint-added"},
		{`{"patternProperties":{"^x-":{"type":"integer"}},"additionalProperties":false}`, `{"additionalProperties":{"type":"number"}}`, "compatible"},
		{`{"allOf":[` + cat + `],"unevaluatedProperties":false}`, `{"properties":{"kind":{},"lives":{},"age":{}},"additionalProperties":false}`, "compatible"},
		{`{"oneOf":[` + cat + `]}`, `{"oneOf":[` + dog + `,` + cat + `]}`, "compatible"},
		{`{"oneOf":[` + cat + `,` + dog + `]}`, `{"oneOf":[` + dog + `,` + strings.Replace(cat, `"integer"`, `"integer","maximum":9`, 1) + `]}`, "breaking limit-tightened"},
		{`{"oneOf":[{"type":"integer"}]}`, `{"oneOf":[{"type":"integer"},{"type":"number"}]}`, "breaking alternatives-overlap"},
		{`{"dependentRequired":{"a":["b","c"]}}`, `{"$schema":"http://json-schema.org/draft-04/schema#","dependencies":{"a":["b"]}}`, "compatible"},
		{fmt.Sprintf(tree, "integer"), fmt.Sprintf(tree, "number"), "compatible"},
		{fmt.Sprintf(tree, "number"), fmt.Sprintf(tree, "integer"), "breaking type-narrowed"},
		{`{"properties":{` + odd + `},"required":["y"]}`, `{"properties":{"x":{"$ref":"#/$defs/x"}},"$defs":{` + odd + `}}`, "compatible"},
		{`{"type":"string","pattern":"^(?=a)a$"}`, `{"pattern":"^(?!b)a$"}`, "unknown undecided"},
	} {
		got, changes := decide(t, compiled(test[0]), compiled(test[1]), false)
		for _, change := range changes {
			got += " " + change.Rule.ID
		}
		if got != test[2] {
			t.Errorf("%s to %s: got %q, want %q; %+v", test[0], test[1], got, test[2], changes)
		}
	}
}
