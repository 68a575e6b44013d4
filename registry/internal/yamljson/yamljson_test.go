package yamljson_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

var limits = yamljson.Limits{Size: 1 << 16, Depth: 64}

func TestConvert(t *testing.T) {
	for source, want := range map[string]string{
		"z: 1\na: 2": `{"z":1,"a":2}`,
		"[no, on, 2024-01-02, 1_000, 12:30, '1', ~, True]":             `["no","on","2024-01-02","1_000","12:30","1",null,true]`,
		"[123456789012345678901234567890, 1e999, 010, 0x1F, 0o17]":     `[123456789012345678901234567890,1e999,10,31,15]`,
		"[+1, .5, -1., !!str 1, !!float 1, !!int '7', {}, []]":         `[1,0.5,-1.0,"1",1,7,{},[]]`,
		"200: ok\ntext: |\n  a<b\n  \"é\"\n":                           `{"200":"ok","text":"a<b\n\"é\"\n"}`,
		"a: &a {x: 1, y: 1}\nb: {<<: [*a, {x: 3, z: 3}], y: 2}\nc: *a": `{"a":{"x":1,"y":1},"b":{"x":1,"z":3,"y":2},"c":{"x":1,"y":1}}`,
		"'<<': 1":                          `{"<<":1}`,
		"%YAML 1.2\n---\n1\n---\n2\n---\n": `12`,
		"# nothing":                        ``,
	} {
		documents, err := yamljson.Convert([]byte(source), limits)
		var got bytes.Buffer
		for _, document := range documents {
			err = errors.Join(err, json.Compact(&got, document.JSON))
		}
		if err != nil || got.String() != want {
			t.Errorf("%q: got %s, %v; want %s", source, &got, err, want)
		}
	}
}

func TestFaultsHavePlaces(t *testing.T) {
	for source, want := range map[string]string{
		"a: 1\nb: 2\na: 3":       `line 3, column 1: the key "a" is already on line 1`,
		"```yaml\na: 1\n```":     "line 1, column 1: this is a Markdown code fence",
		"a: 1\nb:\u00A0c\nd: 1":  "line 2, column 3: YAML does not take a no-break space",
		"a: .inf":                "line 1, column 4: JSON has no number",
		"a:\n\tb: 1":             "line 2, column 1: YAML cannot be indented with tabs",
		"a:\n  b: 1\n\tc: 1":     "line 3, column 1: YAML cannot be indented with tabs",
		"a: 1\nb: *c":            "line 2, column 4: unknown anchor",
		"a: &a [*a]":             "line 1, column 8: the alias *a contains itself",
		"a: &a {<<: *a}":         "line 1, column 12: the alias *a contains itself",
		"a: !Ref b":              "line 1, column 4: the tag !Ref",
		"a: !!int x":             `line 1, column 4: "x" is not a !!int`,
		"[a]: 1":                 "line 1, column 1: a JSON key must be text",
		"<<: 1":                  "line 1, column 5: << can only merge",
		"a: 1\nb: c: d":          "line 2, column 1: mapping values",
		"a: 1\nb: [1, 2\nc: 1\n": "line 2, column 1: did not find",
		"a: 1\nb: \x01":          "line 2, column 4: control characters",
		"a: caf\xe9":             "line 1, column 7: byte 0xE9",
	} {
		_, err := yamljson.Convert([]byte(source), limits)
		if fault, ok := errors.AsType[*text.Error](err); !ok || !strings.HasPrefix(err.Error(), want) || fault.Fix == "" {
			t.Errorf("%q: got %v; want %s", source, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	aliases := "a0: &a0 []\n"
	merges := "a0: &a0 {}\n"
	for i := range 25 {
		three := fmt.Sprintf("[*a%d, *a%[1]d, *a%[1]d]", i)
		aliases += fmt.Sprintf("a%d: &a%[1]d %s\n", i+1, three)
		merges += fmt.Sprintf("a%d: &a%[1]d {<<: %s}\n", i+1, three)
	}
	for source, want := range map[string]string{
		aliases: exceeded.MaxDocumentSize,
		merges:  exceeded.MaxDocumentSize,
		strings.Repeat("[", 65) + strings.Repeat("]", 65): exceeded.MaxDepth,
		strings.Repeat("[", 20000):                        exceeded.MaxDepth,
	} {
		_, err := yamljson.Convert([]byte(source), limits)
		if limit, ok := errors.AsType[*exceeded.Error](err); !ok || limit.Limit != want {
			t.Errorf("%.40q: got %v; want %s", source, err, want)
		}
	}
}

func TestPosition(t *testing.T) {
	documents, err := yamljson.Convert([]byte("1\n---\n# note\na:\n  - x\n  - b: found\n"), limits)
	if err != nil {
		t.Fatal(err)
	}
	second := documents[1]
	line, column := second.Position(bytes.Index(second.JSON, []byte(`"found"`)))
	if second.Line != 4 || line != 6 || column != 8 {
		t.Errorf("document at %d, value at %d:%d; want 4 and 6:8", second.Line, line, column)
	}
}
