package jsonschema_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// unmarked takes the ^ out of a one-line text, and returns the column that it stood before.
func unmarked(marked string) (content string, column int) {
	return strings.Replace(marked, "^", "", 1), strings.Index(marked, "^") + 1
}

func TestAChangeIsPlacedAndWorded(t *testing.T) {
	const (
		closed  = `"additionalProperties":false`
		twoDefs = `"$defs":{"n":{"type":"null"},"s":{"type":"string"}}`
	)
	for _, test := range []struct {
		name string
		// new has a ^ before the place of the change.
		old, new       string
		forward        bool
		rule, location string
		says, example  string
	}{
		{
			name: "a limit", old: `{"items":{"type":"integer","maximum":5}}`, new: `{"items":{"type":"integer","maximum":^4}}`,
			rule: "limit-tightened", location: "/items/maximum", says: "/0 now must be at most 4, got 5", example: "[5]",
		},
		{
			name: "a limit, going forward", old: `{"type":"integer","minimum":5}`, new: `{"type":"integer", "minimum":^4}`, forward: true,
			rule: "limit-loosened", location: "/minimum", says: "in the old version, the document must be at least 5, got 4", example: "4",
		},
		{
			name: "a required name", old: `{"required":["a"]}`, new: `{"required":["a",^"b"]}`,
			rule: "required-added", location: "/required", says: "b is now required",
		},
		{
			name: "one no longer required, inside", old: `{"items":{"required":["a","b"]}}`, new: `{"items":{"required":^["a"]}}`, forward: true,
			rule: "required-removed", location: "/items/required", says: "b is no longer required in /0",
		},
		{
			name: "one value", old: `{"enum":[1,2]}`, new: `{"enum":^[1]}`,
			rule: "enum-value-removed", location: "/enum", says: "the document now must be 1, got 2", example: "2",
		},
		{
			name: "several values", old: `{"enum":[1,2,3]}`, new: `{"enum":^[1]}`,
			rule: "enum-value-removed", location: "/enum", says: "the document now must be 1, got 2; nor may it be 3",
		},
		{name: "a new enum", old: `{"type":"boolean"}`, new: `{"enum":^[true]}`, rule: "constraint-added", location: "/enum", example: "false"},
		{name: "a constant gives way to an enum", old: `{"const":1}`, new: `{"enum":^[2]}`, rule: "enum-value-removed", location: "/enum"},
		{
			name: "the first property", old: `{"properties":{"a":{},"b":{},"c":{}},` + closed + `}`,
			new:  `{"properties":{^"b":{},"c":{}},` + closed + `}`,
			rule: "property-removed", location: "/additionalProperties", says: "/a is no longer allowed",
		},
		{
			name: "the last property", old: `{"properties":{"a":{},"b":{},"c":{}},` + closed + `}`,
			new:  `{"properties":{"a":{},^"b":{}},` + closed + `}`,
			rule: "property-removed", location: "/additionalProperties", says: "/c is no longer allowed",
		},
		{
			name: "an added property", old: `{"properties":{"a":{}},` + closed + `}`, new: `{"properties":{"a":{},^"b":{}},` + closed + `}`,
			forward: true,
			rule:    "property-added", location: "/additionalProperties", says: "/b is allowed now, but not in the old version",
		},
		{
			name: "a pattern of names", old: `{"patternProperties":{"a":{}},` + closed + `}`, new: `{"patternProperties":^{},` + closed + `}`,
			rule: "property-removed", location: "/additionalProperties",
		},
		{
			name: "a property falls to the others", old: `{"properties":{"a":{"const":1}},"additionalProperties":{"const":2}}`,
			new:  `{"additionalProperties":^{"const":2}}`,
			rule: "property-removed", location: "/additionalProperties/const", says: `"a" is no longer declared: /a now must be 2, got 1`,
		},
		{
			name: "a forbidden property", old: `{"properties":{"a":{"const":1}}}`, new: `{"properties":{"a":^false}}`,
			rule: "constraint-added", location: "/properties/a", says: "/a is no longer allowed", example: `{"a":1}`,
		},
		{
			name: "a dependency", old: `{"type":"object"}`, new: `{"dependentRequired":{"a":^["b"]}}`,
			rule: "dependency-added", location: "/dependentRequired/a", says: `now, in the document, "b" is required when "a" is present`,
		},
		{
			name: "a dependent schema", old: `{"dependentSchemas":{"a":{"maxProperties":2}}}`, new: `{"dependentSchemas":{"a":{"maxProperties":^1}}}`,
			rule: "limit-tightened", location: "/dependentSchemas/a/maxProperties",
		},
		{
			name: "a reference", old: `{"items":{"$ref":"#/$defs/n"},` + twoDefs + `}`, new: `{"items":{"$ref":^"#/$defs/s"},` + twoDefs + `}`,
			rule: "reference-changed", location: "/items/$ref/type",
			says: `the reference was to "#/$defs/n", and is now to "#/$defs/s": /0 now must be of type string, got null`,
		},
		{
			name: "a new reference", old: `{"items":{"type":"null"},` + twoDefs + `}`, new: `{"items":{"$ref":^"#/$defs/s"},` + twoDefs + `}`,
			rule: "type-narrowed", location: "/items/$ref/type",
		},
		{
			name: "a new definition", old: `{"items":{"type":"null"}}`, new: `{"items":{"$ref":"#/$defs/s"},"$defs":{"s":{"type":^"string"}}}`,
			rule: "type-narrowed", location: "/items/$ref/type",
		},
		{
			name: "a condition", old: `{"type":"integer","if":{"minimum":5},"then":{"const":9}}`, new: `{"if":^{"minimum":4},"then":{"const":9}}`,
			rule: "condition-changed", location: "/then/const", says: "the condition has changed: the document now must be 9, got 4",
		},
		{
			name: "a condition for else, going forward", old: `{"if":{"minimum":5},"else":{"const":0}}`, forward: true,
			new: `{"type":"integer","if":^{"minimum":4},"else":{"const":0}}`, rule: "condition-changed", location: "/else/const", example: "4",
		},
		{
			name: "a removed alternative", old: `{"anyOf":[{"type":"string"},{"type":"null"}]}`, new: `{"anyOf":^[{"type":"string"}]}`,
			rule: "alternative-removed", location: "/anyOf", says: "alternative 1 (null) is gone, which allowed the document to be null",
		},
		{
			name: "the first alternative", old: `{"oneOf":[{"const":1},{"type":"null"}]}`, new: `{"oneOf":^[{"type":"null"}]}`,
			rule: "alternative-removed", location: "/oneOf", says: "alternative 0 is gone, which allowed the document to be 1",
		},
		{
			name: "an added one, going forward", old: `{"anyOf":[{"$ref":"#/$defs/s"}],` + twoDefs + `}`, forward: true,
			new:  `{"anyOf":[{"$ref":"#/$defs/s"},^{"$ref":"#/$defs/n"}],` + twoDefs + `}`,
			rule: "alternative-added", location: "/anyOf", says: "the alternative #/$defs/n is new, and allows the document to be null",
		},
		{
			name: "an alternative in an item", old: `{"prefixItems":[true],"items":{"anyOf":[{"type":"null"},{"const":1}]}}`,
			new: `{"prefixItems":[true],"items":{"anyOf":^[{"type":"null"}]}}`, rule: "alternative-removed", location: "/items/anyOf",
		},
		{
			name: "an alternative in a prefix", old: `{"prefixItems":[{"anyOf":[{"type":"null"},{"const":1}]}]}`,
			new: `{"prefixItems":[{"anyOf":^[{"type":"null"}]}]}`, rule: "alternative-removed", location: "/prefixItems/0/anyOf",
		},
		{
			name: "an alternative in other members", old: `{"additionalProperties":{"anyOf":[{"type":"null"},{"const":1}]}}`,
			new: `{"additionalProperties":{"anyOf":^[{"type":"null"}]}}`, rule: "alternative-removed", location: "/additionalProperties/anyOf",
		},
		{
			name: "an alternative in unevaluated items", old: `{"unevaluatedItems":{"anyOf":[{"type":"null"},{"const":1}]}}`,
			new: `{"unevaluatedItems":{"anyOf":^[{"type":"null"}]}}`, rule: "alternative-removed", location: "/unevaluatedItems/anyOf",
		},
		{
			name: "an alternative among names", old: `{"propertyNames":{"anyOf":[{"maxLength":0},{"const":"k"}]}}`,
			new: `{"propertyNames":{"anyOf":^[{"maxLength":0}]}}`, rule: "alternative-removed", location: "/propertyNames/anyOf",
		},
		{
			name: "three demands", old: `{"type":"null"}`, new: `{"anyOf":^[{"const":1},{"const":2},{"const":3}]}`, rule: "constraint-added",
			location: "/anyOf",
			says:     "now, the document must meet one of these demands: must be 1, got null; or must be 2, got null; or must be 3, got null",
		},
		{
			name: "four", old: `{"type":"null"}`, new: `{"anyOf":^[{"const":1},{"const":2},{"const":3},false]}`, rule: "constraint-added",
			location: "/anyOf",
			says:     "now, the document must meet one of these demands: must be 1, got null; or must be 2, got null; or must be 3, got null; or those of 1 more",
		},
		{
			name: "a schema becomes an alternative", old: `{"type":"integer","maximum":5}`,
			new:  `{"anyOf":[{"type":"null"},{"type":"integer","maximum":^4}]}`,
			rule: "limit-tightened", location: "/anyOf/1/maximum",
		},
		{
			name: "an alternative is known by its pattern", old: `{"type":"string","anyOf":[{"const":""},{"pattern":"a","maxLength":2}]}`,
			new: `{"anyOf":[{"pattern":"a","maxLength":^1},{"const":""}]}`, rule: "limit-tightened", location: "/anyOf/0/maxLength",
		},
		{
			name: "an alternative is known by its tag",
			old:  `{"anyOf":[{"properties":{"k":{"const":1}},"required":["k"]},{"properties":{"k":{"const":2}},"required":["k"]}]}`,
			new:  `{"anyOf":[{"properties":{"k":{"const":2}},"required":["k",^"x"]},{"properties":{"k":{"const":1}},"required":["k"]}]}`,
			rule: "required-added", location: "/anyOf/0/required", example: `{"k":2}`,
		},
		{
			name: "an alternative is known by its definition",
			old:  `{"anyOf":[{"$ref":"#/$defs/a"},{"$ref":"#/$defs/b"}],"$defs":{"a":{"const":1},"b":{"type":"null"}}}`,
			new:  `{"anyOf":[{"$ref":"#/$defs/b"},{"$ref":"#/$defs/a"}],"$defs":{"a":{"const":1},"b":{"type":^"string"}}}`,
			rule: "type-narrowed", location: "/anyOf/0/$ref/type",
		},
		{
			name: "an intruder comes first", old: `{"oneOf":[{"type":"null"}]}`, new: `{"oneOf":[^{"enum":[null]},{"type":"null"}]}`,
			rule: "alternatives-overlap", location: "/oneOf",
			says: "now, the document matches both alternative 1 (null) and alternative 0, and oneOf allows only one",
		},
		{
			name: "a definition widens into another", old: `{"oneOf":[{"$ref":"#/$defs/n"},{"$ref":"#/$defs/s"}],` + twoDefs + `}`,
			new:  `{"oneOf":[{"$ref":"#/$defs/n"},{"$ref":"#/$defs/s"}],"$defs":{"n":{"type":"null"},"s":^{"type":["string","null"]}}}`,
			rule: "alternatives-overlap", location: "/oneOf", example: "null",
		},
		{
			name: "a file of definitions", old: `{"$defs":{"a":{"items":{"$ref":"#/$defs/b"}},"b":{"enum":[1,2]}}}`,
			new:  `{"$defs":{"a":{"items":{"$ref":"#/$defs/b"}},"b":{"enum":^[1]}}}`,
			rule: "definition-changed", location: "/$defs/b/enum", says: "for those who validate against #/$defs/b: the document now must be 1, got 2",
		},
		{
			name: "an assumption", old: `{"items":{"properties":{"a":{"const":1}}}}`,
			new:  `{"items":{"properties":{"a":{"const":1},"b":^{"const":1}}}}`,
			rule: "name-assumed-unused", location: "/items/properties/b",
			says: `"b" is new in an open object; old documents are assumed not to use that name`,
		},
		{
			name: "a doubt", old: `{"items":{"type":"string","pattern":"(?=a)a"}}`, new: `{"items":^{"pattern":"(?!b)a"}}`,
			rule: "undecided", location: "/items",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			content, column := unmarked(test.new)
			writer, reader := format.OldAndNew(test.forward, ft.Compile(t, language, test.old), ft.Compile(t, language, content))
			changes := gittest.Must(reader.(format.Comparable).Compare(format.Comparison{Writer: writer, Forward: test.forward, Limits: ft.Limits}))(t)
			if len(changes) != 1 {
				t.Fatalf("got %+v", changes)
			}
			got := changes[0]
			if got.Rule.ID != test.rule || got.Location != test.location || got.Line != 1 || got.Column != column {
				t.Errorf("got %s of %s at %d:%d; want column %d", got.Rule.ID, got.Location, got.Line, got.Column, column)
			}
			if (test.says != "" && got.Message != test.says) || (test.example != "" && string(got.Example) != test.example) {
				t.Errorf("got %q, with %s", got.Message, got.Example)
			}
		})
	}
}

func TestARemovedDefinitionMattersOnlyGoingBackward(t *testing.T) {
	ft.RunEdits(t, language, `{"$defs":{"a":{}%s}}`, []ft.Edit{
		{Name: "removed", Old: `,"b":{}`, Warnings: ft.Rules{"definition-changed"}},
		{Name: "added, going forward", New: `,"b":{}`, Forward: true},
	})
}

func TestARenameIsPointedOut(t *testing.T) {
	for _, test := range []struct {
		name, dropped string
		renamed       bool
	}{
		{name: "spelt alike", dropped: `"color":{"const":2}`, renamed: true},
		{name: "defined alike", dropped: `"hue":{"const":1}`, renamed: true},
		{name: "neither", dropped: `"hue":{"const":2}`},
	} {
		t.Run(test.name, func(t *testing.T) {
			old := ft.Compile(t, language, `{"properties":{`+test.dropped+`}}`)
			updated := ft.Compile(t, language, `{"properties":{"colour":{"const":1}}}`)
			for _, change := range (ft.Edit{Assumptions: ft.Rules{"name-assumed-unused"}}).Check(t, old, updated) {
				if change.Property != "colour" || strings.Contains(change.Message, `was renamed to "colour"`) != test.renamed {
					t.Errorf("got %+v", change)
				}
			}
		})
	}
}

// pastOf is a format.Past of one version.
func pastOf(earlier format.Schema) format.Past {
	return func(_ string, list format.Lister) format.Ledger {
		declarations, _ := list(earlier)
		return func(asked format.Declaration) bool {
			return slices.ContainsFunc(slices.Collect(declarations), func(d format.Declaration) bool { return d.Name == asked.Name && d != asked })
		}
	}
}

func TestAnEarlierMeaningForbidsAnAssumption(t *testing.T) {
	const inside = `{"properties":{"o":{"properties":{%s}}}}`
	old := ft.Compile(t, language, fmt.Sprintf(inside, `"a":{}`))
	updated := ft.Compile(t, language, fmt.Sprintf(inside, `"a":{},"b":{"const":1}`))
	for _, test := range []struct {
		name, earlier string
		want          format.Weight
	}{
		{name: "the same meaning", earlier: fmt.Sprintf(inside, `"b":{"const":1}`), want: format.Assumed},
		{name: "another meaning", earlier: fmt.Sprintf(inside, `"b":{"const":2}`), want: format.Breaking},
		{name: "behind allOf", earlier: `{"allOf":[` + fmt.Sprintf(inside, `"b":{"const":2}`) + `]}`, want: format.Breaking},
		{
			name: "behind a reference", earlier: `{"$ref":"#/$defs/d","$defs":{"d":` + fmt.Sprintf(inside, `"b":{"const":2}`) + `}}`,
			want: format.Breaking,
		},
		{name: "in another object", earlier: `{"properties":{"p":{"properties":{"b":{"const":2}}}}}`, want: format.Assumed},
		{name: "only required", earlier: `{"properties":{"o":{"required":["b"]}}}`, want: format.Assumed},
	} {
		t.Run(test.name, func(t *testing.T) {
			earlier := ft.Compile(t, language, test.earlier)
			versions := slices.Values([]format.Schema{earlier})
			for way, comparison := range map[string]format.Comparison{
				"by reading":  {Writer: old, Limits: ft.Limits, Earlier: versions},
				"by a ledger": {Writer: old, Limits: ft.Limits, Past: pastOf(earlier)},
			} {
				if changes, err := updated.(format.Comparable).Compare(comparison); err != nil || len(changes) != 1 || changes[0].Weight != test.want {
					t.Errorf("%s: %+v, %v", way, changes, err)
				}
			}
		})
	}
}
