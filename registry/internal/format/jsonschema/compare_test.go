package jsonschema_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
)

const soundnessRounds = 1500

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
		if heaviest = min(heaviest, change.Weight); change.Weight == format.Breaking && (!accepts(t, writer, change.Example) || accepts(t, reader, change.Example)) {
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
		{`{"enum":["a","b","c"]}`, `{"enum":["a"]}`, "breaking enum-value-removed enum-value-removed"},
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
		{`{"oneOf":[{"type":"integer"}]}`, `{"oneOf":[{"type":"integer"},{"type":"number"}]}`, "breaking alternatives-changed"},
		{`{"dependentRequired":{"a":["b","c"]}}`, `{"$schema":"http://json-schema.org/draft-04/schema#","dependencies":{"a":["b"]}}`, "compatible"},
		{fmt.Sprintf(tree, "integer"), fmt.Sprintf(tree, "number"), "compatible"},
		{fmt.Sprintf(tree, "number"), fmt.Sprintf(tree, "integer"), "breaking type-narrowed"},
		{`{"properties":{` + odd + `},"required":["y"]}`, `{"properties":{"x":{"$ref":"#/$defs/x"}},"$defs":{` + odd + `}}`, "compatible"},
		{`{"type":"string","pattern":"^(?=a)a$"}`, `{"pattern":"^(?!b)a$"}`, "unknown undecided"},
	} {
		got, changes := decide(t, compiled(test[0]), compiled(test[1]), false)
		for _, change := range changes {
			got += " " + change.Rule
		}
		if got != test[2] {
			t.Errorf("%s to %s: got %q, want %q; %+v", test[0], test[1], got, test[2], changes)
		}
	}
}

// generator makes schemas and documents over so few names and values that they often meet.
type generator struct{ *rand.Rand }

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) document(depth int) string {
	var parts []string
	switch g.IntN(2 + 2*min(depth, 1)) {
	case 2:
		for range g.IntN(4) {
			parts = append(parts, g.document(depth-1))
		}
		return "[" + strings.Join(parts, ",") + "]"
	case 3:
		for _, name := range []string{"a", "b", "c"} {
			if g.IntN(2) == 0 {
				parts = append(parts, `"`+name+`":`+g.document(depth-1))
			}
		}
		return "{" + strings.Join(parts, ",") + "}"
	}
	return g.pick("null", "true", "0", "1", "2", "3", "-1", "1.5", `""`, `"a"`, `"b"`, `"ab"`, `"bab"`)
}

// keyword returns a name and a value. Only a child's schema may refer to the root.
func (g generator) keyword(depth int) (string, string) {
	sub := func() string { return encodeSchema(g.schema(depth - 1)) }
	child := func() string { return g.pick(sub(), sub(), sub(), sub(), "false", `{"$ref":"#"}`) }
	switch g.IntN(7 + 9*min(depth, 1)) {
	case 0, 1:
		return "type", g.pick(`"string"`, `"integer"`, `"number"`, `"object"`, `"object"`, `"array"`, `["null","string"]`)
	case 2:
		return g.pick("minimum", "maximum", "exclusiveMinimum", "multipleOf"), g.pick("1", "2", "1.5")
	case 3:
		return g.pick("minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties", "minContains", "maxContains"), g.pick("0", "1", "2")
	case 4:
		return "enum", "[" + g.document(1) + "," + g.document(0) + "]"
	case 5:
		return "required", g.pick(`["a"]`, `["b"]`, `["a","c"]`)
	case 6:
		name := g.pick("pattern", "uniqueItems", "dependentRequired", "propertyNames")
		return name, map[string]string{"pattern": g.pick(`"^a"`, `"b$"`, `"^(?!a)"`), "uniqueItems": "true", "dependentRequired": `{"a":["b"]}`, "propertyNames": `{"enum":["a","b"]}`}[name]
	case 7, 8, 9:
		return "properties", `{"` + g.pick("a", "b") + `":` + child() + g.pick("", `,"c":`+child()) + "}"
	case 10, 11:
		return g.pick("items", "contains", "additionalProperties", "unevaluatedProperties", "unevaluatedItems"), child()
	case 12:
		return g.pick("patternProperties", "dependentSchemas"), `{"` + g.pick("a", "b") + `":` + sub() + "}"
	case 13, 14:
		return g.pick("allOf", "anyOf", "oneOf", "prefixItems"), "[" + sub() + "," + sub() + "]"
	}
	return g.pick("not", "if", "if", "then", "else"), sub()
}

func (g generator) schema(depth int) map[string]string {
	keywords := map[string]string{}
	for range 1 + g.IntN(3) {
		name, value := g.keyword(depth)
		if keywords[name] = value; name == "if" {
			keywords[g.pick("then", "else")] = encodeSchema(g.schema(depth - 1))
		}
	}
	return keywords
}

func encodeSchema(keywords map[string]string) string {
	var members []string
	for _, name := range slices.Sorted(maps.Keys(keywords)) {
		members = append(members, `"`+name+`":`+keywords[name])
	}
	return "{" + strings.Join(members, ",") + "}"
}

// mutate replaces one small part of a schema's text, or adds a keyword.
func (g generator) mutate(keywords map[string]string) string {
	if g.IntN(2) == 0 {
		name, value := g.keyword(2)
		keywords = maps.Clone(keywords)
		keywords[name] = value
		return encodeSchema(keywords)
	}
	text := encodeSchema(keywords)
	for range 20 {
		swap := strings.Fields(g.pick(`1 2`, `2 0`, `"a" "b"`, `"b" "c"`, `integer number`, `anyOf oneOf`, `allOf anyOf`, `false {}`, `"min "max`, `required title0`, `unevaluatedP additionalP`))
		if from := g.IntN(len(text)); strings.Contains(text[from:], swap[0]) {
			return text[:from] + strings.Replace(text[from:], swap[0], swap[1], 1)
		}
	}
	return text
}

func TestNoDocumentRefutesCompatible(t *testing.T) {
	g, counts := generator{rand.New(rand.NewPCG(5, 6))}, map[string]int{}
	for range soundnessRounds {
		keywords := g.schema(2 + g.IntN(2))
		texts := [2]string{encodeSchema(keywords), g.mutate(keywords)}
		g.Shuffle(2, func(i, j int) { texts[i], texts[j] = texts[j], texts[i] })
		writer, reader := compiled(texts[0]), compiled(texts[1])
		if writer == nil || reader == nil {
			continue
		}
		verdict, changes := decide(t, writer, reader, g.IntN(2) == 0)
		if counts[verdict]++; verdict == "breaking" || verdict == "unknown" {
			continue
		}
		for range 300 {
			document := g.document(3)
			assumed := slices.ContainsFunc(changes, func(c format.Change) bool { return strings.Contains(document, `"`+c.Property+`":`) })
			if !assumed && accepts(t, writer, []byte(document)) && !accepts(t, reader, []byte(document)) {
				t.Fatalf("%s refutes %s from\n%s to\n%s", document, verdict, texts[0], texts[1])
			}
		}
	}
	t.Log(counts)
	if counts["compatible"] < soundnessRounds/5 || counts["breaking"] < soundnessRounds/10 || counts["assumed"] == 0 || counts["unknown"] > soundnessRounds/20 {
		t.Errorf("the verdicts are too one-sided to show much: %v", counts)
	}
}

func TestConformanceApicurioPairs(t *testing.T) {
	var corpusFile struct {
		Tests []struct {
			ID, Compatibility string
			Original, Updated json.RawMessage
		}
	}
	if err := json.Unmarshal([]byte(corpus(t, "compatibility")["apicurio-json-schema.json"]), &corpusFile); err != nil {
		t.Fatal(err)
	}
	decided, total := 0, 0
	for _, test := range corpusFile.Tests {
		old, updated := compiled(string(test.Original)), compiled(string(test.Updated))
		for direction, pair := range map[string][2]format.Schema{"backward": {old, updated}, "forward": {updated, old}} {
			if total++; old == nil || updated == nil {
				t.Logf("%s, %s: a schema is not valid", test.ID, direction)
				continue
			}
			verdict, changes := decide(t, pair[0], pair[1], true)
			if verdict != "unknown" {
				decided++
			}
			if labelled := test.Compatibility == "both" || test.Compatibility == direction; verdict == "unknown" || labelled != (verdict == "compatible") {
				proof := "no document meets the one and fails the other"
				if len(changes) > 0 {
					proof = changes[0].Message + " " + string(changes[0].Example)
				}
				t.Logf("%s, %s: labelled %s, found %s: %s", test.ID, direction, test.Compatibility, verdict, proof)
			}
		}
	}
	if t.Logf("decided %d of %d", decided, total); decided*100 < total*97 {
		t.Error("at least 97% must be decided")
	}
}
