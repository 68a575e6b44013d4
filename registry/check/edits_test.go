package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/check"
)

// TestOneEditIsOneFinding makes one edit, on the line that says EDIT, to a file that two schemas use.
func TestOneEditIsOneFinding(t *testing.T) {
	users := map[string]func(name string) string{
		".schema.json": func(name string) string {
			return `{"properties": {"` + name + `": {"anyOf": [{"type": "null"}, {"$ref": "../lib/shared.schema.json"}]}}}`
		},
		".avsc": func(name string) string {
			return `{"type": "record", "name": "` + name + `", "fields": [{"name": "a", "type": "Shared"}, {"name": "b", "type": ["null", "Shared"]}]}`
		},
		".proto": func(name string) string {
			return `syntax = "proto3"; import "lib/shared.proto"; message ` + name + ` { Shared a = 1; repeated Shared b = 2; }`
		},
		".xsd": func(name string) string {
			return xsd(`<xs:include schemaLocation="../lib/shared.xsd"/><xs:element name="` + name + `" type="Shared"/>`)
		},
	}
	const (
		cat = `{"type": "object", "required": ["cat"], "properties": {"cat": {"type": "string"}}}`
		dog = `{"type": "object", "required": ["dog"], "properties": {"dog": {"type": "string"}}}`
	)
	sharedType := func(content string) string {
		return xsd("<xs:element name='own' type='Shared'/>\n<xs:complexType name='Shared'>\n" + content + "\n</xs:complexType>\n" +
			"<xs:simpleType name='Code'>\n<xs:restriction base='xs:string'>\nFACET\n</xs:restriction></xs:simpleType>")
	}
	withoutFacet := strings.NewReplacer("FACET", "")
	for _, c := range []struct {
		name, extension, template, was, now, mode, rule string
		// below is how far under the edit the finding is, where the edit leaves nothing to point at.
		below int
	}{
		{
			name: "inside a branch that the evaluator would not guess", extension: ".schema.json", rule: "limit-tightened", was: "9", now: "3",
			template: "{\"anyOf\": [" + cat + ",\n" + `{"type": "object", "required": ["dog"], "properties": {"dog": {"type": "string",` + "\n\"maxLength\": EDIT}}}]}",
		},
		{
			name: "a branch goes", extension: ".schema.json", rule: "alternative-removed", was: dog + ",", now: "",
			template: "{\"title\": \"Pet\",\n\"anyOf\": [EDIT " + cat + "]}",
		},
		{
			name: "a branch comes, going forward", extension: ".schema.json", rule: "alternative-added", mode: "forward", was: "", now: ", " + dog,
			template: "{\"anyOf\": [" + cat + "\nEDIT]}",
		},
		{
			name: "a branch overlaps another", extension: ".schema.json", rule: "alternatives-overlap", was: "", now: `, {"type": "number"}`,
			template: "{\"oneOf\": [{\"type\": \"integer\"}\nEDIT]}",
		},
		{
			name: "alternatives are demanded", extension: ".schema.json", rule: "constraint-added", was: "", now: `, "anyOf": [{"required": ["a"]}, {"required": ["b"]}]`,
			template: "{\"type\": \"object\"\nEDIT}",
		},
		{
			name: "many values go", extension: ".schema.json", rule: "enum-value-removed", was: "1, 2, 3, 4", now: "1",
			template: "{\n\"enum\": [EDIT]}",
		},
		{
			name: "a type changes both ways", extension: ".schema.json", rule: "type-narrowed", mode: "full", was: "string", now: "integer",
			template: "{\n\"type\": \"EDIT\"}",
		},
		{
			name: "a reference gets another target", extension: ".schema.json", rule: "reference-changed", was: "cat", now: "dog",
			template: "{\"$defs\": {\"cat\": " + cat + ",\n\"dog\": " + dog + "},\n\"items\": {\"$ref\": \"#/$defs/EDIT\"}}",
		},
		{
			name: "a condition changes", extension: ".schema.json", rule: "condition-changed", was: `["a", "b"]`, now: `["a"]`,
			template: "{\"then\": {\"required\": [\"x\", \"y\"]},\n\"if\": {\"required\": EDIT}}",
		},
		{
			name: "a property goes from a closed object", extension: ".schema.json", rule: "property-removed", was: `"b": {},`, now: "", below: 1,
			template: "{\"additionalProperties\": false, \"properties\": {\n\"a\": {},\nEDIT\n\"c\": {}}}",
		},
		{
			name: "a property is left to additionalProperties", extension: ".schema.json", rule: "property-removed", was: `"b": {},`, now: "", below: 1,
			template: "{\"additionalProperties\": {\"type\": \"string\", \"minLength\": 1}, \"properties\": {\nEDIT\n\"c\": {}}}",
		},
		{
			name: "Avro symbols go", extension: ".avsc", rule: "enum-symbol-missing", was: `, "B", "C"`, now: "",
			template: `{"type": "enum", "name": "Shared", "symbols": ["A"EDIT]}`,
		},
		{
			name: "an Avro size changes both ways", extension: ".avsc", rule: "fixed-size-changed", mode: "full", was: "4", now: "8",
			template: `{"type": "fixed", "name": "Shared", "size": EDIT}`,
		},
		{
			name: "a Protobuf field gets another message", extension: ".proto", rule: "type-changed", was: "A", now: "B",
			template: "syntax = \"proto3\";\nmessage A { int32 x = 1; int32 y = 2; }\nmessage B { string x = 1; string y = 2; }\nmessage Shared {\nEDIT a = 1; }",
		},
		{
			name: "a Protobuf map's values change both ways", extension: ".proto", rule: "type-changed", mode: "full", was: "int32", now: "string",
			template: "syntax = \"proto3\";\nmessage Shared {\nmap<string, EDIT> a = 1; }",
		},
		{
			name: "an XSD facet that two elements share", extension: ".xsd", rule: "facet-tightened", was: "9", now: "3",
			template: strings.Replace(sharedType("<xs:sequence><xs:element name='a' type='Code'/><xs:element name='b' type='Code'/></xs:sequence>"), "FACET", "<xs:maxLength value='EDIT'/>", 1),
		},
		{
			name: "an XSD element becomes required", extension: ".xsd", rule: "content-changed", was: "0", now: "1",
			template: withoutFacet.Replace(sharedType("<xs:sequence>\n<xs:element name='a' type='Code'/>\n<xs:element name='b' type='Code' minOccurs='EDIT'/></xs:sequence>")),
		},
		{
			name: "an XSD attribute becomes required", extension: ".xsd", rule: "required-added", was: "optional", now: "required",
			template: withoutFacet.Replace(sharedType("<xs:attribute name='a' use='EDIT'/>")),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			file := "lib/shared" + c.extension
			base := files{file: strings.Replace(c.template, "EDIT", c.was, 1), "a/One" + c.extension: users[c.extension]("One"), "b/Two" + c.extension: users[c.extension]("Two")}
			if c.mode != "" {
				base[settings] = fmt.Sprintf("defaults: {compatibility: %s}", c.mode)
			}
			repo := pullRequest{base: history{base}, uncommitted: files{file: strings.Replace(c.template, "EDIT", c.now, 1)}}.build(t)
			above, _, _ := strings.Cut(c.template, "EDIT")
			wantReport(t, run(t, repo.Dir, check.Options{}), outcomes{"a/One": check.Breaking, "b/Two": check.Breaking, "lib/shared": check.Breaking},
				finding{severity: failure, rule: c.rule, file: file, line: strings.Count(above, "\n") + 1 + c.below, affects: "a/One b/Two", says: "lib/shared.v2"})
		})
	}
}

func xsd(content string) string {
	return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">` + content + `</xs:schema>`
}

func TestNobodyIsToldToRenameAFileThatTheyDidNotEdit(t *testing.T) {
	definitions := func(values string) string { return `{"$defs": {"v": ` + enum(values) + `}}` }
	repo := pullRequest{
		base:   history{{own: `{"$ref": "../common/c.schema.json#/$defs/v"}`, shared: definitions("1, 2")}},
		branch: history{{shared: definitions("1")}},
	}.build(t)
	report := run(t, repo.Dir, check.Options{})
	wantReport(t, report, outcomes{"a/s": check.Breaking, "common/c": check.Compatible}, finding{severity: failure, rule: "enum-value-removed", file: shared, says: "under a new name"})
	if fix := report.Findings[0].Fix; strings.Contains(fix, "a/s") {
		t.Errorf("the fix is: %s", fix)
	}
}
