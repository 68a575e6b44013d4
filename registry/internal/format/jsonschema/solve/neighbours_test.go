package solve_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
)

// withFormats compiles a schema in full, with its patterns and with its formats asserted.
func withFormats(t *testing.T, content string) format.Schema {
	t.Helper()
	schema, findings := ft.NewRoot(jsonschema.Format{}, ft.Files{"s.json": content}).Compile("s.json", format.Settings{AssertFormats: format.On})
	if schema == nil {
		t.Fatalf("%s: %+v", content, findings)
	}
	return schema
}

// Each pair of a family must get a counterexample, or a proof that none of the documents refutes.
func TestNeighbouringSchemasAreToldApart(t *testing.T) {
	for _, family := range []struct {
		name, common string
		keywords     []string
		// documents lie on both sides of every bound, and are separated by spaces.
		documents string
	}{
		{
			name: "integers", common: `"type":"integer"`, documents: "-12 -6 -4 -3 -2 -1 0 1 2 3 4 6 12",
			keywords: []string{
				`"minimum":2`, `"exclusiveMinimum":2`, `"minimum":1.5`, `"maximum":-2`, `"exclusiveMaximum":-2`, `"exclusiveMaximum":-1.5`, `"maximum":2`,
				`"minimum":0,"maximum":0`, `"minimum":-1,"maximum":0`, `"minimum":2,"maximum":3`, `"enum":[2,3]`, `"const":0`, `"multipleOf":2`,
				`"multipleOf":1.5`, `"allOf":[{"multipleOf":2},{"multipleOf":3}]`, `"multipleOf":6`, `"multipleOf":4`,
			},
		},
		{
			name: "numbers", common: `"type":"number"`, documents: "-1 -0.5 0 0.1 0.1005 0.101 0.25 0.5 1 1.5",
			keywords: []string{
				`"minimum":0.5`, `"exclusiveMinimum":0.5`, `"maximum":0.5`, `"exclusiveMaximum":0.5`, `"minimum":0.5,"maximum":0.5`, `"const":0.5`,
				`"exclusiveMinimum":0.1,"exclusiveMaximum":0.101`, `"enum":[0.1,0.101]`, `"multipleOf":0.5`, `"multipleOf":0.25`, `"multipleOf":1`,
			},
		},
		{
			name: "strings", common: `"type":"string"`, documents: `"" "a" "b" "aa" "ab" "aaa" "aaaa" "2026-01-01"`,
			keywords: []string{
				`"maxLength":0`, `"minLength":1`, `"minLength":2`, `"maxLength":2`, `"minLength":3,"maxLength":3`, `"pattern":"^a{2,3}$"`,
				`"enum":["aa","aaa"]`, `"enum":["aa"]`, `"pattern":"^a"`, `"not":{"const":"a"}`, `"format":"uuid"`, `"minLength":36,"maxLength":36`,
			},
		},
		{
			name: "array lengths", common: `"type":"array"`, documents: `[] [1] [2] [1,1] [1,2] [2,1] [2,2] [1,1,1] [1,2,3] [1,2,2]`,
			keywords: []string{
				`"maxItems":0`, `"minItems":1`, `"maxItems":1`, `"minItems":2`, `"maxItems":2`, `"minItems":3,"maxItems":3`, `"uniqueItems":true`,
				`"prefixItems":[true,false]`, `"prefixItems":[true],"items":false`, `"prefixItems":[true,true],"unevaluatedItems":false`,
				`"allOf":[{"prefixItems":[true]}],"unevaluatedItems":false`,
			},
		},
		{
			name: "items", common: `"type":"array"`, documents: `[] [1] [2] [1,1] [1,2] [2,1] [2,2] [1,1,1] [1,2,3] [1,2,2]`,
			keywords: []string{
				`"items":{"const":1}`, `"prefixItems":[{"const":1}]`, `"prefixItems":[true,{"const":1}]`, `"prefixItems":[true],"items":{"const":1}`,
				`"prefixItems":[true],"unevaluatedItems":{"const":1}`, `"allOf":[{"items":true}],"unevaluatedItems":false`, `"contains":{"const":1}`,
				`"contains":{"const":1},"minContains":0,"maxContains":0`, `"maxItems":1`, `"minItems":2,"items":{"const":1}`,
			},
		},
		{
			name: "members", common: `"type":"object"`, documents: `{} {"a":1} {"a":2} {"b":1} {"ab":2} {"a":1,"b":1} {"a":1,"b":2,"c":3}`,
			keywords: []string{
				`"maxProperties":0`, `"minProperties":1`, `"maxProperties":1`, `"minProperties":2`, `"required":["a"]`, `"required":["a","b"]`,
				`"properties":{"a":{"const":1}}`, `"properties":{"a":{}},"additionalProperties":false`, `"patternProperties":{"^a":{"const":1}}`,
				`"allOf":[{"properties":{"a":{}}}],"unevaluatedProperties":false`, `"additionalProperties":{"const":1}`, `"propertyNames":{"maxLength":1}`,
				`"dependentRequired":{"a":["b"]}`, `"dependentSchemas":{"a":{"required":["b"]}}`,
				`"allOf":[{"unevaluatedProperties":true}],"unevaluatedProperties":false`,
			},
		},
		{
			name: "logic", common: `"type":["integer","boolean","null"]`, documents: "null true false 0 1 2 3",
			keywords: []string{
				`"anyOf":[{"minimum":1},{"maximum":1}]`, `"oneOf":[{"minimum":1},{"maximum":1}]`, `"oneOf":[{"minimum":2},{"const":0},{"const":2}]`,
				`"not":{"const":1}`, `"if":{"minimum":1},"then":{"minimum":2}`, `"if":{"minimum":1},"else":false`, `"enum":[true,null]`, `"const":false`,
			},
		},
	} {
		t.Run(family.name, func(t *testing.T) {
			schemas := map[string]format.Schema{}
			for _, keywords := range family.keywords {
				schemas[keywords] = withFormats(t, "{"+family.common+","+keywords+"}")
			}
			passes := func(keywords, document string) bool {
				validator := gittest.Must(schemas[keywords].Select(""))(t)
				return validator.(format.QuickValidator).Passes([]byte(document), ft.Limits.Depth, plenty)
			}
			for _, writer := range family.keywords {
				for _, reader := range family.keywords {
					separates := func(document string) bool { return passes(writer, document) && !passes(reader, document) }
					comparison := format.Comparison{Writer: schemas[writer], Strict: true, Limits: ft.Limits}
					changes := gittest.Must(schemas[reader].(format.Comparable).Compare(comparison))(t)
					switch {
					case len(changes) > 0 && !separates(string(changes[0].Example)):
						t.Errorf("%s to %s has no counterexample: %s", writer, reader, changes[0].Message)
					case len(changes) == 0 && slices.ContainsFunc(strings.Fields(family.documents), separates):
						t.Errorf("%s to %s is wrongly called compatible", writer, reader)
					}
				}
			}
		})
	}
}

func TestAnExampleIsTheSmallest(t *testing.T) {
	for _, test := range []struct {
		name, schema string
		// want is empty if there is none.
		want string
	}{
		{name: "zero between the bounds", schema: `{"type":"integer","minimum":-5,"maximum":5}`, want: "0"},
		{name: "the tighter lower bound", schema: `{"type":"integer","minimum":2,"exclusiveMinimum":2.5}`, want: "3"},
		{name: "the tighter upper bound", schema: `{"type":"integer","maximum":-2,"exclusiveMaximum":-3}`, want: "-4"},
		{name: "below a lower bound of zero", schema: `{"type":"integer","minimum":0,"maximum":-1}`},
		{name: "up before down", schema: `{"type":"integer","not":{"const":0}}`, want: "1"},
		{name: "down if need be", schema: `{"type":"integer","maximum":0,"not":{"const":0}}`, want: "-1"},
		{name: "a half", schema: `{"type":"number","exclusiveMinimum":0,"exclusiveMaximum":1}`, want: "0.5"},
		{name: "a tenth", schema: `{"type":"number","exclusiveMinimum":0,"exclusiveMaximum":0.5}`, want: "0.1"},
		{name: "a common multiple", schema: `{"type":"integer","minimum":1,"allOf":[{"multipleOf":4},{"multipleOf":0.6}]}`, want: "12"},
		{name: "the shorter list of values", schema: `{"enum":[1,2,3],"allOf":[{"enum":[3,2]}]}`, want: "3"},
		{name: "filled to its length", schema: `{"type":"array","minItems":4,"prefixItems":[{"const":1}],"items":{"const":2}}`, want: "[1,2,2,2]"},
		{name: "copies of a match", schema: `{"type":"array","contains":{"const":1},"minContains":3}`, want: "[1,1,1]"},
		{name: "a match past the prefix", schema: `{"type":"array","prefixItems":[{"const":2}],"contains":{"const":1}}`, want: "[2,1]"},
		{name: "no room for it", schema: `{"type":"array","prefixItems":[{"const":2}],"contains":{"const":1},"maxItems":1}`},
		{name: "two matches", schema: `{"type":"array","allOf":[{"contains":{"const":1}},{"contains":{"const":2}}]}`, want: "[1,2]"},
		{name: "distinct items", schema: `{"type":"array","minItems":3,"uniqueItems":true,"items":{"type":"integer"}}`, want: "[0,1,-1]"},
		{
			name:   "a repeat past the prefix",
			schema: `{"type":"array","prefixItems":[{"const":1}],"items":{"const":2},"not":{"uniqueItems":true}}`, want: "[1,2,2]",
		},
		{name: "members in order of name", schema: `{"type":"object","required":["b","a"],"additionalProperties":{"const":1}}`, want: `{"a":1,"b":1}`},
		{name: "declared names fill it", schema: `{"type":"object","minProperties":1,"properties":{"a":false,"z":{"const":1}}}`, want: `{"z":1}`},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got, ok := solve.Example(lowered(t, test.schema), plenty); got != test.want || ok != (test.want != "") {
				t.Errorf("got %s, %t", got, ok)
			}
		})
	}
}

func TestAnExampleIsOnlySoLarge(t *testing.T) {
	nested := func(levels int) string {
		return strings.Repeat(`{"type":"array","minItems":1,"items":`, levels) + `{"const":1}` + strings.Repeat("}", levels)
	}
	for _, test := range []struct {
		name, schema string
		found        bool
	}{
		{name: "the most copies", schema: `{"type":"array","contains":{"const":1},"minContains":300}`, found: true},
		{name: "one copy more", schema: `{"type":"array","contains":{"const":1},"minContains":301}`},
		{name: "the most distinct items", schema: `{"type":"array","items":{"type":"integer"},"uniqueItems":true,"minItems":300}`, found: true},
		{name: "one item more", schema: `{"type":"array","items":{"type":"integer"},"uniqueItems":true,"minItems":301}`},
		{name: "the deepest", schema: nested(200), found: true},
		{name: "one level more", schema: nested(201)},
	} {
		t.Run(test.name, func(t *testing.T) {
			sampler := gittest.Must(withFormats(t, test.schema).Select(""))(t).(format.Sampler)
			if _, found := sampler.Sample(); found != test.found {
				t.Errorf("found = %t", found)
			}
		})
	}
}

func TestWhatTheWriterMentionsIsNeverAssumedUnused(t *testing.T) {
	reader := withFormats(t, `{"properties":{"b":{"type":"string"}}}`)
	for _, test := range []struct {
		name, beside string
		assumed      bool
	}{
		{name: "another name is required", beside: `"required":["c"]`, assumed: true},
		{name: "it is required", beside: `"required":["b"]`},
		{name: "another pattern", beside: `"patternProperties":{"^c":{}}`, assumed: true},
		{name: "a pattern matches it", beside: `"patternProperties":{"^b":{}}`},
		{name: "other members are free", beside: `"additionalProperties":{},"unevaluatedProperties":{}`, assumed: true},
		{name: "other members have a schema", beside: `"additionalProperties":{"type":"null"}`},
		{name: "unevaluated ones have", beside: `"unevaluatedProperties":{"type":"null"}`},
		{name: "a dependency of others", beside: `"dependentRequired":{"c":["d"]}`, assumed: true},
		{name: "it has a dependency", beside: `"dependentRequired":{"b":["c"]}`},
		{name: "it is one", beside: `"dependentRequired":{"c":["b"]}`},
		{name: "other names are listed", beside: `"propertyNames":{"anyOf":[{"enum":[1,"c"]},true]}`, assumed: true},
		{name: "it is listed", beside: `"propertyNames":{"anyOf":[{"const":"a"},{"enum":["b"]}]}`},
		{name: "alternatives of others", beside: `"anyOf":[{"required":["c"]},{"required":["d"]}]`, assumed: true},
		{name: "an alternative has it", beside: `"anyOf":[{"required":["c"]},{"required":["b"]}]`},
		{name: "a condition has it", beside: `"if":{"required":["b"]},"then":{"required":["c"]}`},
	} {
		t.Run(test.name, func(t *testing.T) {
			edit := ft.Edit{Breaks: ft.Rules{"type-narrowed"}}
			if test.assumed {
				edit = ft.Edit{Assumptions: ft.Rules{"name-assumed-unused"}}
			}
			edit.Check(t, withFormats(t, `{"properties":{"a":{}},`+test.beside+`}`), reader)
		})
	}
}

func TestTooFewStepsAreNeverAProof(t *testing.T) {
	writer := lowered(t, `{"type":"object","properties":{"a":{"type":"array","items":{"type":"integer","maximum":3}}}}`)
	reader := lowered(t, `{"properties":{"a":{"items":{"maximum":2}}}}`)
	for steps := int64(1); steps < plenty; steps += 1 + steps/8 {
		outcome := solve.Compare(writer, reader, solve.Options{Steps: steps})
		if outcome.Doubt == nil {
			if !slices.Equal(outcome.Witnesses, []string{`{"a":[3]}`}) {
				t.Errorf("with %d steps the witnesses are %q", steps, outcome.Witnesses)
			}
			return
		}
		if outcome.Doubt.Reason != solve.OutOfSteps {
			t.Errorf("with %d steps the doubt is %q", steps, outcome.Doubt.Reason)
		}
	}
	t.Error("no number of steps is enough")
}
