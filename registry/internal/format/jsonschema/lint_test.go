package jsonschema_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestLint(t *testing.T) {
	const draft7 = `"$schema": "http://json-schema.org/draft-07/schema#", "definitions": {"text": {"type": "string"}}, `
	for _, test := range []struct {
		name, members string
		// rule is nil if there must be no warning.
		rule *rules.Rule
		says string
	}{
		{name: "nullable", members: `"type": "string", "nullable": true`, rule: rules.KeywordIgnored, says: "OpenAPI"},
		{name: "nullable beside null", members: `"type": ["string", "null"], "nullable": true`},
		{name: "nullable in OpenAPI", members: `"openapi": "3.0.3", "nullable": true`},
		{name: "swapped letters", members: `"reqiured": ["a"]`, rule: rules.KeywordIgnored, says: `"required"`},
		{name: "another case", members: `"max_length": 3`, rule: rules.KeywordIgnored, says: `"maxLength"`},
		{name: "a singular", members: `"additionalProperty": false`, rule: rules.KeywordIgnored, says: `"additionalProperties"`},
		{name: "ref without its $", members: `"ref": "#"`, rule: rules.KeywordIgnored, says: `"$ref"`},
		{name: "other people's keywords", members: `"x-required": true, "note": "", "name": "", "enumNames": [], "cetype": "string"`},
		{name: "a property of that name", members: `"properties": {"reqiured": {}, "nullable": true}`},
		{name: "another draft's keyword", members: draft7 + `"prefixItems": [{}]`, rule: rules.KeywordIgnored, says: "draft-07"},
		{name: "a constraint beside $ref", members: draft7 + `"not": {"$ref": "#/definitions/text", "maxLength": 3}`, rule: rules.KeywordIgnored, says: "maxLength"},
		{name: "one that the target has too", members: draft7 + `"not": {"$ref": "#/definitions/text", "type": "string", "title": "A"}`},
		{name: "beside $ref in a new draft", members: `"$defs": {"a": {}}, "$ref": "#/$defs/a", "maxLength": 3`},
		{name: "a subschema's example", members: `"items": {"maximum": 3, "examples": [1, 4]}`, rule: rules.OwnExampleRejected, says: "at most 3"},
		{name: "a link to an example", members: `"type": "object", "examples": ["https://example.com/a.json"]`},
	} {
		t.Run(test.name, func(t *testing.T) {
			findings := ft.Compile(t, language, "{"+test.members+"}").(format.Linter).Lint()
			if test.rule == nil && len(findings) > 0 {
				t.Errorf("got %+v", findings)
			}
			if test.rule != nil && (len(findings) != 1 || findings[0].Rule != test.rule || !strings.Contains(findings[0].Message, test.says)) {
				t.Errorf("got %+v; want one %s, saying %q", findings, test.rule.ID, test.says)
			}
		})
	}
}

func TestAFaultyAnnotationLeavesTheRestInForce(t *testing.T) {
	schema, findings := ft.NewRoot(language, ft.Files{"s.json": `{"type": "integer", "description": null}`}).Compile("s.json", format.Settings{})
	ft.Flaw{Rule: rules.AnnotationIgnored, Usable: true}.Check(t, schema, findings)
	ft.RunDocuments(t, schema, []ft.Document{{Name: "another type", Content: `"a"`, Faults: ft.Locations{""}}})
}

func TestARepeatedMemberCountsOnce(t *testing.T) {
	ft.RunDocuments(t, ft.Compile(t, language, `{"$defs": {"most": {"maxProperties": 1}, "least": {"minProperties": 2}}}`), []ft.Document{
		{Name: "for the most", Fragment: "/$defs/most", Content: `{"a": 1, "\u0061": 2}`, Warnings: ft.Locations{"/a"}},
		{Name: "for the least", Fragment: "/$defs/least", Content: `{"a": 1, "a": 2}`, Faults: ft.Locations{""}, Warnings: ft.Locations{"/a"}},
	})
}

func TestUnicodePropertiesThatGoLacks(t *testing.T) {
	ft.RunDocuments(t, ft.Compile(t, language, `{"pattern": "^\\p{sc=Grek}\\P{Emoji}[\\p{IDS}]$"}`), []ft.Document{
		{Name: "each matches", Content: `"α-é"`},
		{Name: "an emoji", Content: `"α☕é"`, Faults: ft.Locations{""}},
	})
}

func TestAnEscapedSlashInYAML(t *testing.T) {
	schema := ft.Compile(t, language, `{"const": ["a/b", "a\\/b", "a\\/b", "\\/"]}`)
	ft.RunDocuments(t, schema, []ft.Document{
		{Name: "is an escape only in double quotes", MediaType: "application/yaml", Content: `["a\/b", 'a\/b', a\/b, "\\/"]`},
	})
}

func TestTwoReferencesInOneSchemaBothApply(t *testing.T) {
	schema := ft.Compile(t, language, `{"$ref": "#/$defs/low", "$dynamicRef": "#/$defs/high", "$defs": {"low": {"minimum": 1}, "high": {"maximum": 3}}}`)
	ft.RunDocuments(t, schema, []ft.Document{
		{Name: "too low", Content: "0", Faults: ft.Locations{""}},
		{Name: "too high", Content: "4", Faults: ft.Locations{""}},
	})
}
