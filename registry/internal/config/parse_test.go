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
	got := c.PolicyFor(id)
	want := (Policy{Validation: format.Off, Compatibility: "full"})
	if got != want {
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
		"schemas:\n  *.v1*: {compatibility: none}":         `2: YAML reads a key that starts with * as an alias Put the pattern in quotes: "*.v1*".`,
		"schemas: {'a/*': {name: A}}":                      "a pattern can set only policy",
		"groups: {'a/*': {strict: true}}":                  "can match no id",
		"id: a\nid: b":                                     "2: ",
		"id: a\nname: caf\xe9":                             "2: byte 0xE9",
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

func TestPolicyPatterns(t *testing.T) {
	c, findings := Parse(FileName, []byte(`
defaults: {compatibility: backward, validation: true}
groups:
  "team.*": {compatibility: full}
  team.core: {compatibility: full_transitive}
schemas:
  "*.v1alpha*": {compatibility: none}
  "*/draft*": {compatibility: forward, validation: false}
  team.core/kept.v1alpha1: {compatibility: backward_transitive}
`), testFormats)
	if c == nil {
		t.Fatal(findings)
	}
	for _, test := range []struct {
		name string
		id   ID
		want Policy
		line int
	}{
		{name: "no pattern", id: ID{"shop", "order"}, want: Policy{Compatibility: "backward", Validation: format.On}, line: 2},
		{name: "a group's pattern", id: ID{"team.web", "page"}, want: Policy{Compatibility: "full", Validation: format.On}, line: 4},
		{name: "an exact group wins", id: ID{"team.core", "user"}, want: Policy{Compatibility: "full_transitive", Validation: format.On}, line: 5},
		{name: "a schema's pattern overrides its group", id: ID{"team.core", "user.v1alpha2"}, want: Policy{Compatibility: "none", Validation: format.On}, line: 7},
		{name: "a star crosses the slash", id: ID{"api.v1alpha", "user"}, want: Policy{Compatibility: "none", Validation: format.On}, line: 7},
		{name: "the first pattern wins, key by key", id: ID{"shop", "draft.v1alpha"}, want: Policy{Compatibility: "none", Validation: format.Off}, line: 7},
		{name: "an exact schema wins", id: ID{"team.core", "kept.v1alpha1"}, want: Policy{Compatibility: "backward_transitive", Validation: format.On}, line: 9},
	} {
		if got := c.PolicyFor(test.id); got != test.want {
			t.Errorf("%s: the policy is %+v", test.name, got)
		}
		if got := c.LineOf(test.id, KeyCompatibility); got != test.line {
			t.Errorf("%s: the line is %d", test.name, got)
		}
	}
}
