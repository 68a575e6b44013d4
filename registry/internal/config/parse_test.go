package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
)

var testFormats = format.Set{jsonschema.Format{}}

func TestPolicyIsInherited(t *testing.T) {
	c, findings := Parse(FileName, []byte(`
defaults: &base {validation: true, compatibility: backward}
groups:
  orders: {<<: *base, compatibility: full, attributes: {retention: 30d, tiers: [1, 2]}}
schemas:
  orders/placed: {validation: false, deprecated: {removal: 2027-06-01, alternative: orders/placed.v2}}
`), testFormats)
	if c == nil {
		t.Fatal(findings)
	}
	id := ID{"orders", "placed"}
	if got, want := c.PolicyFor(id), (Policy{Validation: format.Off, Compatibility: "full"}); got != want {
		t.Errorf("policy = %+v", got)
	}
	if got := c.Schemas[id].Deprecated.Alternative; got != "/schemagroups/orders/schemas/placed.v2" {
		t.Errorf("alternative = %s", got)
	}
	if got := fmt.Sprintf("%s", c.Groups["orders"].About.Attributes); got != `map[retention:"30d" tiers:[1,2]]` {
		t.Errorf("attributes = %s", got)
	}
}

func TestAnEmptyFileIsAConfiguration(t *testing.T) {
	for _, content := range []string{"", "# Nothing yet.\n", "---\n", "schemas:\n"} {
		if c, findings := Parse(FileName, []byte(content), testFormats); c == nil {
			t.Errorf("%q: %v", content, findings)
		}
	}
}

func TestFaultsHaveAPlaceAndAFix(t *testing.T) {
	for content, want := range map[string]string{
		"id: a\ndefaults:\n  validaton: true":              `3: unknown key "validaton" Did you mean "validation"?`,
		"defaults: {compatibility: backwards}":             `Did you mean "backward"?`,
		"defaults: {strict: maybe}":                        "Write true or false",
		"files: [{path: a, format: JsonSchema/draft-07x}]": `Did you mean "JsonSchema/draft-07"?`,
		"files: [{path: '{a}', id: 'g/{b}'}]":              "does not capture {b}",
		"files: [{path: a, id: nogroup}]":                  "GROUP/SCHEMA",
		"exclude: legacy":                                  "expected a list",
		"schemas: {a/b: {attributes: {digest: x}}}":        "cannot name an extension attribute",
		"schemas: {a/b: {defaultversion: latest}}":         "not a version number",
		"waivers: [{schema: a/b, from: 'sha256:12'}]":      `"reason" is missing`,
		"id: a\nid: b":         "2: ",
		"id: a\nname: caf\xe9": "2: byte 0xE9",
	} {
		c, findings := Parse(FileName, []byte(content), testFormats)
		var got string
		for _, f := range findings {
			got += fmt.Sprintf("%d: %s %s\n", f.Line, f.Message, f.Fix)
		}
		if c != nil || !strings.Contains(got, want) {
			t.Errorf("%q gave %q, want %q", content, got, want)
		}
	}
}
