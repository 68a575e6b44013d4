package plan_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
)

const (
	draft4    = `"$schema":"http://json-schema.org/draft-04/schema#",`
	draft7    = `"$schema":"http://json-schema.org/draft-07/schema#",`
	draft2019 = `"$schema":"https://json-schema.org/draft/2019-09/schema",`
)

// validatorOf compiles a schema that is given without its braces.
func validatorOf(t *testing.T, keywords string) format.Validator {
	t.Helper()
	return gittest.Must(ft.Compile(t, jsonschema.Format{}, "{"+keywords+"}").Select(""))(t)
}

func faultsIn(t *testing.T, validator format.Validator, document string) []format.Fault {
	t.Helper()
	return gittest.Must(validator.Validate(format.Document{Content: []byte(document)}, ft.Limits))(t).Faults
}

// numbered joins a template's results for the numbers from 0.
func numbered(count int, template string) string {
	parts := make([]string, count)
	for i := range parts {
		parts[i] = fmt.Sprintf(template, i)
	}
	return strings.Join(parts, ",")
}

func TestEachKeywordFromBothSides(t *testing.T) {
	const list = `"$defs":{"list":{"$id":"list","items":{"$dynamicRef":"#item"},"$defs":{"any":{"$dynamicAnchor":"item"}}},`
	for _, test := range []struct {
		name, keywords string
		// These are documents, separated by spaces. Each invalid one has one fault, at the keyword.
		valid, invalid, keyword string
		// says is the whole message about the first invalid one.
		says string
	}{
		{
			name: "minimum", keywords: `"minimum":-1`, valid: `-1 -0.5 -1.0 1e30 "a"`, invalid: "-2 -1.5 -1e30", keyword: "/minimum",
			says: "must be at least -1, got -2",
		},
		{
			name: "a fraction as maximum", keywords: `"maximum":1.5`, valid: "1 1.5 15e-1", invalid: "2 1.51", keyword: "/maximum",
			says: "must be at most 1.5, got 2",
		},
		{name: "exclusiveMinimum", keywords: `"exclusiveMinimum":1`, valid: "1.1 2", invalid: "1 1.0 0.9", keyword: "/exclusiveMinimum"},
		{
			name: "exclusiveMaximum", keywords: `"exclusiveMaximum":1`, valid: "0.9 0", invalid: "1 1.1", keyword: "/exclusiveMaximum",
			says: "must be less than 1, got 1",
		},
		{
			name: "an exclusive bound of draft 4", keywords: draft4 + `"maximum":1,"exclusiveMaximum":true`, valid: "0", invalid: "1",
			keyword: "/maximum",
		},
		{name: "multipleOf", keywords: `"multipleOf":0.1`, valid: "0 0.3 -7", invalid: "0.35", keyword: "/multipleOf"},
		{
			name: "minLength", keywords: `"minLength":1`, valid: `"a" 1`, invalid: `""`, keyword: "/minLength",
			says: "must have at least 1 character, got 0",
		},
		{
			name: "maxLength of none", keywords: `"maxLength":0`, valid: `""`, invalid: `"a"`, keyword: "/maxLength",
			says: "must have at most 0 characters, got 1",
		},
		{name: "a count at both bounds", keywords: `"minItems":2,"maxItems":2`, valid: "[1,2]", invalid: "[1]", keyword: "/minItems"},
		{name: "a count at the most, and too few", keywords: `"minItems":2,"maxItems":1`, valid: "{}", invalid: "[1]", keyword: "/minItems"},
		{name: "maxProperties", keywords: `"maxProperties":1`, valid: `{} {"a":1}`, invalid: `{"a":1,"b":1}`, keyword: "/maxProperties"},
		{name: "a format", keywords: draft7 + `"format":"ipv4"`, valid: `"1.2.3.4" 1`, invalid: `"1.2.3"`, keyword: "/format"},
		{
			name: "a constant", keywords: `"const":{"a":[1]}`, valid: `{"a":[1.0]}`, invalid: `{} "a" 1`, keyword: "/const",
			says: `must be {"a":[1]}, got {}`,
		},
		{name: "an enum beside a length", keywords: `"enum":["a","bc"],"maxLength":1`, valid: `"a"`, invalid: `"bc"`, keyword: "/maxLength"},
		{
			name: "an empty enum", keywords: `"properties":{"a":{"enum":[]}}`, valid: "{}", invalid: `{"a":1}`, keyword: "/properties/a/enum",
			says: "no value is allowed here",
		},
		{
			name: "ten values are shown", keywords: `"enum":[` + numbered(10, "%d") + `]`, valid: "0 9", invalid: "10", keyword: "/enum",
			says: "must be one of 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, got 10",
		},
		{
			name: "eleven are not", keywords: `"enum":[` + numbered(11, "%d") + `]`, valid: "10", invalid: "11", keyword: "/enum",
			says: "must be one of 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, or 1 more, got 11",
		},
		{
			name: "types", keywords: `"type":["null","integer"]`, valid: "null 1", invalid: "1.5", keyword: "/type",
			says: "must be of type integer or null, got 1.5",
		},
		{name: "the last of a prefix", keywords: `"prefixItems":[true,false]`, valid: "[1]", invalid: "[1,2] [1,2,3]", keyword: "/prefixItems/1"},
		{
			name: "the first after it", keywords: draft7 + `"items":[true],"additionalItems":false`, valid: "[1]", invalid: "[1,2]",
			keyword: "/additionalItems",
		},
		{
			name: "items of an old draft", keywords: draft7 + `"items":{"const":1},"additionalItems":false`, valid: "[1,1]", invalid: "[2]",
			keyword: "/items/const",
		},
		{name: "contains", keywords: `"contains":{"const":1}`, valid: "[2,1]", invalid: "[] [2]", keyword: "/contains"},
		{name: "minContains", keywords: `"contains":{"const":1},"minContains":2`, valid: "[1,2,1]", invalid: "[1,2] []", keyword: "/minContains"},
		{
			name: "maxContains", keywords: draft2019 + `"contains":{"const":1},"minContains":0,"maxContains":1`, valid: "[] [1,2]",
			invalid: "[1,1]", keyword: "/maxContains",
		},
		{
			name: "the first repeat", keywords: `"uniqueItems":true`, valid: "[] [1] [1,2]", invalid: "[1,2,3,4,4,3,2,1,4] [1,1]",
			keyword: "/uniqueItems",
			says:    "items must be unique, but items 3 and 4 are equal",
		},
		{name: "an escaped name", keywords: `"properties":{"a/~":false}`, valid: `{"a":1}`, invalid: `{"a/~":1}`, keyword: "/properties/a~1~0"},
		{
			name: "a pattern's members", keywords: `"patternProperties":{"^a":{"const":1}}`, valid: `{"ab":1,"b":2}`, invalid: `{"ab":2}`,
			keyword: "/patternProperties/^a/const",
		},
		{
			name: "members that no pattern takes", keywords: `"patternProperties":{"^a":true},"additionalProperties":{"type":"null"}`,
			valid: `{"ab":1,"b":null}`, invalid: `{"b":2}`, keyword: "/additionalProperties/type",
		},
		{
			name: "other members", keywords: `"required":["a"],"additionalProperties":{"type":"string"}`,
			valid: `{"a":"x"}`, invalid: `{"a":1} {"a":null} {"a":"x","b":[]}`, keyword: "/additionalProperties/type",
		},
		{
			name: "names", keywords: `"propertyNames":{"maxLength":1}`, valid: `{"a":1}`, invalid: `{"a":1,"bc":1}`,
			keyword: "/propertyNames/maxLength",
			says:    "the name must have at most 1 character, got 2",
		},
		{
			name: "dependentRequired", keywords: `"dependentRequired":{"a":["b"]}`, valid: `{"b":1} {"a":1,"b":1} []`, invalid: `{"a":1}`,
			keyword: "/dependentRequired/a",
		},
		{name: "dependentSchemas", keywords: `"dependentSchemas":{"a":false}`, valid: `{"b":1}`, invalid: `{"a":1}`, keyword: "/dependentSchemas/a"},
		{
			name: "a schema in dependencies", keywords: draft7 + `"dependencies":{"a":{"required":["b"]}}`, valid: `{}`, invalid: `{"a":1}`,
			keyword: "/dependencies/a/required",
		},
		{name: "allOf", keywords: `"allOf":[true,{"minimum":1}]`, valid: "1", invalid: "0", keyword: "/allOf/1/minimum"},
		{name: "allOf beside anyOf", keywords: `"allOf":[{"minimum":1}],"anyOf":[true]`, valid: "1", invalid: "0", keyword: "/allOf/0/minimum"},
		{name: "anyOf beside oneOf", keywords: `"anyOf":[true],"oneOf":[{"minimum":1}]`, valid: "1", invalid: "0", keyword: "/oneOf/0/minimum"},
		{name: "not", keywords: `"not":{"const":1}`, valid: "2", invalid: "1", keyword: "/not"},
		{name: "then", keywords: `"if":{"minimum":1},"then":false`, valid: "0", invalid: "1", keyword: "/then"},
		{name: "else", keywords: `"if":{"minimum":1},"else":false`, valid: "1", invalid: "0", keyword: "/else"},
		{
			name: "two of oneOf", keywords: `"oneOf":[{"minimum":1},false,{"maximum":1}]`, valid: "0 2", invalid: "1", keyword: "/oneOf",
			says: "must match exactly one alternative, but matches 0 and 2",
		},
		{
			name: "no alternative has the type", keywords: `"anyOf":[{"type":"null"},{"$ref":"#/$defs/s"}],"$defs":{"s":{"type":"string"}}`,
			valid: `null ""`, invalid: "1", keyword: "/anyOf", says: "must be of type string or null, got 1",
		},
		{
			name: "one has it", keywords: `"anyOf":[{"type":"null"},{"type":"number","minimum":1}]`, valid: "1", invalid: "0",
			keyword: "/anyOf/1/minimum",
		},
		{
			name: "one has it, with a wrong tag", keywords: `"anyOf":[{"type":"null"},{"properties":{"k":{"const":1}}}]`,
			valid: `{"k":1}`, invalid: `{"k":2}`, keyword: "/anyOf/1/properties/k/const",
		},
		{
			name: "no tag fits", keywords: `"anyOf":[{"properties":{"k":{"enum":[1]}}},{"properties":{"k":{"const":2}}}]`,
			valid: `{"k":1} {"k":2}`, invalid: `{"k":3}`, keyword: "/anyOf", says: `must match one of 2 alternatives, got {"k":3}`,
		},
		{
			name:     "the one that knows more names",
			keywords: `"anyOf":[{"required":["x"],"properties":{"b":{}}},{"required":["y"],"properties":{"a":{},"b":{}}}]`,
			valid:    `{"x":1}`, invalid: `{"a":1,"b":1}`, keyword: "/anyOf/1/required",
		},
		{
			name: "the one that goes deeper", keywords: `"anyOf":[{"required":["x"]},{"additionalProperties":false}]`,
			valid: `{}`, invalid: `{"a":1}`, keyword: "/anyOf/1/additionalProperties",
		},
		{
			name: "a chain of references", keywords: `"$ref":"#/$defs/a","$defs":{"a":{"$ref":"#/$defs/b"},"b":{"minimum":1}}`,
			valid: "1", invalid: "0", keyword: "/$ref/$ref/minimum",
		},
		{
			name: "a reference beside a type", keywords: `"$ref":"#/$defs/a","type":"null","$defs":{"a":{}}`, valid: "null", invalid: "0",
			keyword: "/type",
		},
		{
			name: "a reference beside alternatives", keywords: `"$ref":"#/$defs/a","allOf":[{"minimum":1}],"anyOf":[true],"$defs":{"a":{}}`,
			valid: "1", invalid: "0", keyword: "/allOf/0/minimum",
		},
		{
			name: "a reference beside oneOf", keywords: `"$ref":"#/$defs/a","oneOf":[{"minimum":1}],"$defs":{"a":{}}`,
			valid: "1", invalid: "0", keyword: "/oneOf/0/minimum",
		},
		{
			name: "unevaluated items", keywords: `"allOf":[{"prefixItems":[true]}],"contains":{"const":1},"unevaluatedItems":false`,
			valid: "[1] [2,1]", invalid: "[1,2] [1,1,2]", keyword: "/unevaluatedItems",
		},
		{
			name: "contains evaluates nothing in 2019", keywords: draft2019 + `"items":[true],"contains":{"const":1},"unevaluatedItems":false`,
			valid: "[1]", invalid: "[2,1]", keyword: "/unevaluatedItems",
		},
		{
			name: "every passing branch evaluates", keywords: `"anyOf":[{"properties":{"a":{}}},{"properties":{"b":{}}}],"unevaluatedProperties":false`,
			valid: `{"a":1,"b":1}`, invalid: `{"a":1,"c":1,"b":1}`, keyword: "/unevaluatedProperties",
		},
		{
			name: "an inner unevaluated keyword evaluates", keywords: `"allOf":[{"unevaluatedProperties":{"const":1}}],"unevaluatedProperties":false`,
			valid: `{"a":1,"b":1}`, invalid: `{"a":1,"b":2}`, keyword: "/allOf/0/unevaluatedProperties/const",
		},
		{
			name: "the outermost dynamic anchor", keywords: `"$id":"http://h/s","$ref":"list",` + list + `"own":{"$dynamicAnchor":"item","const":1}}`,
			valid: "[1]", invalid: "[2]", keyword: "/$ref/items/$dynamicRef/const",
		},
		{
			name: "a dynamic anchor that depends on the path",
			keywords: `"$id":"http://h/s","prefixItems":[{"$ref":"ones"},{"$ref":"list"}],` + list +
				`"ones":{"$id":"ones","$ref":"list","$defs":{"one":{"$dynamicAnchor":"item","const":1}}}}`,
			valid: "[[1],[2]]", invalid: "[[2]]", keyword: "/prefixItems/0/$ref/$ref/items/$dynamicRef/const",
		},
		{
			name: "a recursive anchor",
			keywords: draft2019 + `"$id":"http://h/s","$recursiveAnchor":true,"maxItems":1,"$ref":"tree",` +
				`"$defs":{"tree":{"$id":"tree","$recursiveAnchor":true,"items":{"$recursiveRef":"#"}}}`,
			valid: "[[1]]", invalid: "[[1,2]]", keyword: "/$ref/items/$recursiveRef/maxItems",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			validator := validatorOf(t, test.keywords)
			passes := func(document string) bool {
				return validator.(format.QuickValidator).Passes([]byte(document), ft.Limits.Depth, ft.Limits.Steps)
			}
			for document := range strings.FieldsSeq(test.valid) {
				if faults := faultsIn(t, validator, document); len(faults) > 0 || !passes(document) {
					t.Errorf("%s is refused: %+v", document, faults)
				}
			}
			for i, document := range strings.Fields(test.invalid) {
				faults := faultsIn(t, validator, document)
				if len(faults) != 1 || faults[0].KeywordLocation != test.keyword || passes(document) {
					t.Errorf("%s: got %#v; want one fault, of %s", document, faults, test.keyword)
				} else if i == 0 && test.says != "" && faults[0].Message != test.says {
					t.Errorf("%s: the message is %q", document, faults[0].Message)
				}
			}
		})
	}
}

func TestFaultsComeInTheOrderOfTheText(t *testing.T) {
	validator := validatorOf(t, `"required":["z"],"properties":{"a":{"const":1}},"propertyNames":{"maxLength":1}`)
	want := []format.Fault{
		{KeywordLocation: "/required", Message: `"z" is required`, Line: 1, Column: 1},
		{InstanceLocation: "/a", KeywordLocation: "/properties/a/const", Message: "must be 1, got 2", Line: 1, Column: 7},
		{InstanceLocation: "/bc", KeywordLocation: "/propertyNames/maxLength", Message: "the name must have at most 1 character, got 2", Line: 2, Column: 2},
	}
	if got := faultsIn(t, validator, "{\"a\": 2,\n \"bc\": 0}"); !slices.Equal(got, want) {
		t.Errorf("got %#v", got)
	}
}

func TestOnlyANameOfNearlyTheSameLengthIsSuggested(t *testing.T) {
	validator := validatorOf(t, `"properties":{"colour":{}},"additionalProperties":false`)
	for name, want := range map[string]bool{"colo": false, "color": true, "colours": true, "coloured": false} {
		if faults := faultsIn(t, validator, `{"`+name+`":1}`); len(faults) != 1 || strings.Contains(faults[0].Message, `did you mean "colour"`) != want {
			t.Errorf("%s: %+v", name, faults)
		}
	}
}

func TestRequiredNamesAroundTheFirst64(t *testing.T) {
	for _, count := range []int{64, 65, 66} {
		validator := validatorOf(t, `"required":[`+numbered(count, `"%02d"`)+`],"unevaluatedProperties":true`)
		whole := "{" + numbered(count, `"%02d":0`) + "}"
		lastTwice := strings.Replace(whole, `"00"`, fmt.Sprintf(`"%02d"`, count-1), 1)
		if len(faultsIn(t, validator, whole)) != 0 || len(faultsIn(t, validator, lastTwice)) != 1 {
			t.Errorf("%d names are miscounted", count)
		}
	}
}

func TestATagIsFoundThroughEightLevels(t *testing.T) {
	for levels, want := range map[int]string{8: "/anyOf/1/required", 9: "/anyOf"} {
		tagged := func(values, required string) string {
			tag := strings.Repeat(`"allOf":[{`, levels) + `"properties":{"k":{"enum":` + values + `}}` + strings.Repeat("}]", levels)
			return `{"required":["` + required + `"],` + tag + `}`
		}
		validator := validatorOf(t, `"anyOf":[{"required":["x"]},`+tagged("[1,2]", "y")+`]`)
		if faults := faultsIn(t, validator, `{"k":1}`); len(faults) == 0 || faults[0].KeywordLocation != want {
			t.Errorf("through %d levels: %#v", levels, faults)
		}
	}
}
