package jsonschema_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/format"
)

const soundnessRounds = 1500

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
		keywords[name] = value
		if name == "if" {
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
	g := generator{rand.New(rand.NewPCG(5, 6))}
	counts := map[string]int{}
	for range soundnessRounds {
		keywords := g.schema(2 + g.IntN(2))
		texts := [2]string{encodeSchema(keywords), g.mutate(keywords)}
		if g.IntN(4) == 0 {
			texts = [2]string{g.inAnyDraft(keywords), g.inAnyDraft(keywords)}
		}
		g.Shuffle(2, func(i, j int) { texts[i], texts[j] = texts[j], texts[i] })
		writer := compiled(texts[0])
		reader := compiled(texts[1])
		if writer == nil || reader == nil {
			continue
		}
		verdict, changes := decide(t, writer, reader, g.IntN(2) == 0)
		counts[verdict]++
		if verdict == "breaking" || verdict == "unknown" {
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

// inAnyDraft labels a schema with one of the five drafts, and respells what that draft spells otherwise.
func (g generator) inAnyDraft(keywords map[string]string) string {
	draft := g.pick("draft-04", "draft-06", "draft-07", "draft/2019-09", "draft/2020-12")
	keywords = maps.Clone(keywords)
	keywords["$schema"] = `"http://json-schema.org/` + draft + `/schema"`
	var spellings []string
	switch draft {
	case "draft-04":
		spellings = append(spellings, ":false", `:{"not":{}}`, `"exclusiveMinimum":`, `"exclusiveMinimum":true,"minimum":`)
		fallthrough
	case "draft-06", "draft-07":
		spellings = append(spellings, "dependentRequired", "dependencies", "dependentSchemas", "dependencies")
		fallthrough
	case "draft/2019-09":
		spellings = append(spellings, `"prefixItems"`, `"items"`, `"items"`, g.pick(`"items"`, `"additionalItems"`))
	}
	return strings.NewReplacer(append(spellings, "http://json-schema.org/draft/", "https://json-schema.org/draft/")...).Replace(encodeSchema(keywords))
}

// FuzzAgreesWithV5 holds the evaluator against jsonschema v5. It leaves out what
// the specification allows and v5 refuses: lookahead, and a repeat in an enum.
func FuzzAgreesWithV5(f *testing.F) {
	for seed := range uint64(500) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		g := generator{rand.New(rand.NewPCG(seed, 1))}
		text := g.inAnyDraft(g.schema(3))
		ours := compiled(text)
		oracle, err := v5.CompileString("memory:///s.json", text)
		if ours == nil || strings.Contains(text, "(?!") || (err != nil && strings.Contains(fmt.Sprintf("%#v", err), "enum/uniqueItems")) {
			return
		} else if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		for range 50 {
			document := g.document(3)
			decoder := json.NewDecoder(strings.NewReader(document))
			decoder.UseNumber()
			var value any
			if err := decoder.Decode(&value); err != nil {
				t.Fatal(err)
			}
			if got := accepts(t, ours, []byte(document)); got != (oracle.Validate(value) == nil) {
				t.Fatalf("%s under %s: got valid = %t", document, text, got)
			}
		}
	})
}
