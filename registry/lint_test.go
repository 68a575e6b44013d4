package registry_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func TestTaxonomyRules(t *testing.T) {
	const (
		text   = `{"type": "string", "description": "d"}`
		object = `"type": "object", "additionalProperties": false, "properties": {"a": ` + text + `}`
	)
	for _, test := range []struct{ rule, passing, failing string }{
		{"error:taxonomy-keyword", `"type": "string", "enum": ["a"]`, `"type": "string", "const": "a"`},
		{"error:taxonomy-type", `"type": "boolean"`, `"type": ["string", "null"]`},
		{"error:taxonomy-type", `"definitions": {"a": ` + text + `}`, `"definitions": {"a": {"description": "d"}}`},
		{"error:taxonomy-items", `"type": "array", "items": ` + text, `"type": "array"`},
		{"error:taxonomy-items", `"type": "array", "items": {"$ref": "#"}`, `"type": "array", "items": [` + text + `]`},
		{"error:taxonomy-exclusive", `"type": "object", "additionalProperties": ` + text, `"type": "object", "properties": {}, "additionalProperties": ` + text},
		{"error:taxonomy-junctor-field", object + `, "anyOf": [{"properties": {"a": {"minLength": 1}}}]`, object + `, "anyOf": [{"properties": {"b": {"minLength": 1}}}]`},
		{"error:taxonomy-junctor-keyword", object + `, "not": {"required": ["a"]}`, object + `, "not": {"properties": {"a": {"type": "string"}}}`},
		{"error:taxonomy-required", object + `, "required": ["a"]`, object + `, "oneOf": [{"required": ["b"]}]`},
		{"error:taxonomy-default", `"type": "number", "default": 1`, `"type": "integer", "default": 1.5`},
		{"error:taxonomy-multiple-of", `"type": "number", "multipleOf": 2`, `"type": "number", "multipleOf": 0.5`},
		{"error:taxonomy-reference", `"$ref": "other.json#/definitions/a"`, `"$ref": "../t/other.json#/definitions/a"`},
		{"warning:taxonomy-exclusive-bound", `"type": "number", "minimum": 1`, `"type": "number", "minimum": 1, "exclusiveMinimum": true`},
		{"warning:taxonomy-additional-properties", object, `"type": "object"`},
		{"warning:taxonomy-description", object, `"type": "array", "items": {"type": "string"}`},
	} {
		for members, want := range map[string]string{test.passing: "", test.failing: test.rule + ":2"} {
			s := plainSnapshot(t, "t/other.json", `{"definitions": {"a": `+text+`}}`,
				"t/s.json", "\n"+`{"$schema": "http://json-schema.org/draft-04/schema#", "description": "d", `+members+"}")
			findings := gittest.Must(s.Lint(registry.LintOptions{Files: []string{"t/s.json"}, Profile: "taxonomy"}))(t)
			if rulesOf(findings) != want || (want != "" && findings[0].Fix == "") {
				t.Errorf("%s: got %v, want %q", members, findings, want)
			}
		}
	}
}

func TestTaxonomyProfileInTheConfiguration(t *testing.T) {
	s := plainSnapshot(t, "schemahub.yaml", "groups: {t: {profile: taxonomy}}",
		"t/n.schema.json", `{"type": "integer", "format": "int32", "description": "d"}`, "t/z.schema.json", draft7(`"type": "string", "format": "byte", "description": "d"`))
	if got := rulesOf(gittest.Must(s.Lint(registry.LintOptions{}))(t)); got != "warning:taxonomy-draft:1 error:taxonomy-draft:1" || resolve(t, s, "t/n").Format() != "JsonSchema/draft-04" {
		t.Error(got)
	}
	wantValid(t, s, "t/n", "2147483647", true)
	wantValid(t, s, "t/n", "2147483648", false)
	wantValid(t, s, "t/z", `"YQ=="`, true)
	wantValid(t, s, "t/z", `"YQ"`, false)
}

func TestAttrschemaProfile(t *testing.T) {
	s := plainSnapshot(t, "e/a.json", draft7(`"properties": {`+strings.Join([]string{
		`"a": {"type": "string", "cetype": "uri", "format": "uri"}`, `"b": {"cetype": "int"}`, `"c": {"cetype": "timestamp", "format": "date"}`, `"d": {"type": "integer"}`,
	}, ",\n")+"}"))
	if got := rulesOf(gittest.Must(s.Lint(registry.LintOptions{Profile: "attrschema"}))(t)); got != "error:attrschema-cetype:2 error:attrschema-format:3 warning:attrschema-type:4" {
		t.Error(got)
	}
}

func TestLintRunsExamples(t *testing.T) {
	s := snapshotWith(t, "a/n.json", draft7(`"type": "integer"`), "a/p.proto", `syntax = "proto3"; message A {} message B { int32 n = 1; }`,
		"examples/a/n/invalid/a.json", `"x"`, "examples/a/n/invalid/b.yaml", "1", "examples/a/n/invalid/c.json", "{,", "examples/a/n/valid/d.jsonl", "1\n1.5\n",
		"examples/a/p/invalid/B/e.json", `{"n": "x"}`, "examples/a/p/valid/f.json", "{}", "examples/z/gone/valid/g.json", "1",
		"schemahub.yaml", "events: [{type: t, schema: a/nope}]")
	const want = "error:example-accepted:1 error:example-malformed:1 error:example-rejected:2 error:example-unchecked:1 warning:example-unused:1 error:event-rule:1"
	if got := rulesOf(gittest.Must(s.Lint(registry.LintOptions{}))(t)); got != want {
		t.Errorf("got %s", got)
	}
}
