package jsonschema_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
)

const alternatives = `{"$defs": {
	"link": {"type": "object", "required": ["$ref"], "properties": {"$ref": {"type": "string"}}},
	"thing": {"type": "object", "additionalProperties": false, "properties": {"size": {"type": "integer"}, "inner": {"$ref": "#/$defs/either"}}},
	"either": {"oneOf": [{"$ref": "#/$defs/link"}, {"$ref": "#/$defs/thing"}]},
	"pet": {"anyOf": [
		{"allOf": [{"properties": {"kind": {"enum": ["cat", "lion"]}}}], "properties": {"toy": {"properties": {"a": false}}}},
		{"allOf": [{"properties": {"kind": {"enum": ["dog", "wolf"]}}}], "required": ["bark"]}]},
	"tie": {"anyOf": [{"required": ["a"]}, {"required": ["b"]}]}
}}`

func TestFaultsAreOfTheAlternativeThatWasMeant(t *testing.T) {
	formattest.RunDocuments(t, formattest.Compile(t, jsonschema.Format{}, alternatives), []formattest.Document{
		{Name: "by depth", Fragment: "/$defs/either", Content: `{"inner": {"inner": {"size": "big"}}}`, Faults: formattest.Locations{"/inner/inner/size"}},
		{Name: "a misspelt name", Fragment: "/$defs/either", Content: `{"sise": 1}`, Faults: formattest.Locations{"/sise"}, Says: "not allowed"},
		{Name: "a wrong value outweighs an unknown name", Fragment: "/$defs/either", Content: `{"$ref": 1}`, Faults: formattest.Locations{"/$ref"}, Says: "string"},
		{Name: "a discriminator outweighs depth", Fragment: "/$defs/pet", Content: `{"kind": "dog", "toy": {"a": 1}}`, Faults: formattest.Locations{""}, Says: `"bark" is required`},
		{Name: "no guess among equals", Fragment: "/$defs/tie", Content: `{}`, Faults: formattest.Locations{"", ""}, Says: "2 alternatives"},
	})
}

func TestGuessingNeverCostsTheVerdict(t *testing.T) {
	// Both alternatives go all the way down, so trying both at each level would never end.
	schema := formattest.Compile(t, jsonschema.Format{}, `{"anyOf": [
		{"allOf": [{"required": ["x"]}, {"properties": {"a": {"$ref": "#"}}}]},
		{"allOf": [{"required": ["y"]}, {"properties": {"a": {"$ref": "#"}}}]}]}`)
	validator, _ := schema.Select("")
	const depth = 40
	limits := formattest.Limits
	limits.Steps = 20_000
	result, err := validator.Validate(format.Document{Content: []byte(strings.Repeat(`{"a": `, depth) + "{}" + strings.Repeat("}", depth))}, limits)
	if err != nil || len(result.Faults) == 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}
