package check_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/check"
)

// named returns a schema with an $id that allows the values.
func named(id, values string) string {
	return `{"$id": "https://example.com/` + id + `", "enum": [` + values + `]}`
}

func TestANameIsJudgedWhereverItLeads(t *testing.T) {
	const routed = "events: [{type: a.placed, schema: g/two}]"
	base := files{settings: routed, "g/one.schema.json": enum("1"), "g/two.schema.json": named("two", "1, 2"), "g/three.schema.json": enum("1, 2, 3")}
	for name, c := range map[string]struct {
		change   files
		outcomes outcomes
		findings []finding
		name     string
	}{
		"an event type gets a narrower schema": {
			change: files{settings: "events: [{type: a.placed, schema: g/one}]"}, name: "a.placed",
			outcomes: outcomes{"g/two": check.Breaking}, findings: []finding{{severity: failure, rule: "name-rebound", file: settings, line: 1}},
		},
		"an event type gets a wider one": {change: files{settings: "events: [{type: a.placed, schema: g/three}]"}, outcomes: outcomes{"g/two": check.Compatible}},
		"a pattern shadows the rule": {
			change: files{settings: "events:\n- {type: 'a.*', schema: g/one}\n- {type: a.placed, schema: g/two}"}, name: "a.placed",
			outcomes: outcomes{"g/two": check.Breaking}, findings: []finding{{severity: failure, rule: "name-rebound", line: 2}},
		},
		"the rule goes": {change: files{settings: "events: []"}, name: "a.placed", findings: []finding{{severity: warning, rule: "name-removed"}}},
		"an $id that is dropped still leads to its schema": {change: files{"g/two.schema.json": enum("1, 2")}, outcomes: outcomes{"g/two": check.Compatible}},
		"an $id passes to a narrower file": {
			change: files{"g/two.schema.json": enum("1, 2"), "g/one.schema.json": named("two", "1")}, name: "https://example.com/two",
			outcomes: outcomes{"g/one": check.Compatible, "g/two": check.Breaking}, findings: []finding{{severity: failure, rule: "name-rebound", file: "g/one.schema.json"}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			report := run(t, pullRequest{base: history{base}, uncommitted: c.change}.build(t).Dir, check.Options{Base: "main"})
			wantReport(t, report, c.outcomes, c.findings...)
			if len(report.Findings) > 0 && report.Findings[0].Name != c.name {
				t.Errorf("the name is %q, want %q", report.Findings[0].Name, c.name)
			}
		})
	}
}

func TestANamesPastCounts(t *testing.T) {
	message := func(fields string) string { return `syntax = "proto3"; message A { ` + fields + ` }` }
	record := func(fields string) string { return `{"type": "record", "name": "A", "fields": [` + fields + `]}` }
	types := func(limit string) string {
		return `<schema xmlns="http://www.w3.org/2001/XMLSchema"><simpleType name="Code"><restriction base="string"><maxLength value="` +
			limit + `"/></restriction></simpleType></schema>`
	}
	holder := func(inner, fields string) string {
		return message(inner + " inner = 1; message " + inner + " { " + fields + " }")
	}
	nesting := func(name string) string {
		return record(`{"name": "a", "type": {"type": "record", "name": "` + name + `", "fields": [{"name": "x", "type": "int"}]}}`)
	}
	attributes := func(use string) string {
		return `<schema xmlns="http://www.w3.org/2001/XMLSchema"><attributeGroup name="G"><attribute name="a" use="` + use + `"/></attributeGroup></schema>`
	}
	const inSeries = `series: [{path: "{version}/a.proto"}]`
	freed := history{{"g/a.proto": message("string old = 1;")}, {"g/a.proto": message("")}}
	for name, c := range map[string]struct {
		base   history
		change files
		rule   string
		passes bool
	}{
		"a number has another meaning": {base: freed, change: files{"g/a.proto": message("int32 other = 1;")}, rule: "number-reused"},
		"a field comes back as it was": {base: freed, change: files{"g/a.proto": message("string old = 1;")}, passes: true},
		"a fresh number":               {base: freed, change: files{"g/a.proto": message("int32 other = 2;")}, passes: true},
		"a number of an earlier release": {
			base:   history{{settings: inSeries, "1.0/a.proto": message("string old = 1;"), "1.1/a.proto": message("")}},
			change: files{"1.2/a.proto": message("int32 other = 1;")}, rule: "number-reused",
		},
		"a number of a later release": {
			base:   history{{settings: inSeries, "1.0/a.proto": message(""), "1.1/a.proto": message(""), "1.2/a.proto": message("int32 other = 1;")}},
			change: files{"1.0/a.proto": message("string old = 1;")}, rule: "number-reused",
		},
		"a number of a message that was renamed": {
			base:   history{{"g/a.proto": holder("B", "string old = 1;")}, {"g/a.proto": holder("C", "")}},
			change: files{"g/a.proto": holder("C", "int32 other = 1;")}, rule: "number-reused",
		},
		"a new file takes a nested type's name": {
			base:   history{{"g/a.avsc": nesting("n.Inner")}},
			change: files{"g/b.avsc": `{"type": "record", "name": "n.Inner", "fields": [{"name": "y", "type": "int"}]}`}, rule: "name-rebound",
		},
		"a nested type's name goes": {base: history{{"g/a.avsc": nesting("n.Inner")}}, change: files{"g/a.avsc": nesting("m.Inner")}, rule: "name-removed", passes: true},
		"a new series rule does not excuse a name": {
			base:   history{{"1/a.schema.json": named("a", "1")}},
			change: files{settings: `series: [{path: "{version}/a.schema.json"}]`, "1/a.schema.json": named("old", "1"), "2/a.schema.json": named("a", "2")}, rule: "name-rebound",
		},
		"a definition beside a bare type narrows": {
			base:   history{{"g/a.schema.json": `{"type": "object", "$defs": {"a": {"maximum": 9}}}`}},
			change: files{"g/a.schema.json": `{"type": "object", "$defs": {"a": {"maximum": 5}}}`}, rule: "definition-changed", passes: true,
		},
		"a group of a library narrows": {base: history{{"g/a.xsd": attributes("optional")}}, change: files{"g/a.xsd": attributes("required")}, rule: "definition-changed", passes: true},
		"an Avro field returns": {
			base:   history{{"g/a.avsc": record(`{"name": "a", "type": "string"}`)}, {"g/a.avsc": record("")}},
			change: files{"g/a.avsc": record(`{"name": "a", "type": "int", "default": 0}`)}, rule: "field-returns", passes: true,
		},
		"a type of a library narrows": {base: history{{"g/a.xsd": types("9")}}, change: files{"g/a.xsd": types("5")}, rule: "definition-changed", passes: true},
		"a type of a library widens":  {base: history{{"g/a.xsd": types("5")}}, change: files{"g/a.xsd": types("9")}, passes: true},
		"an exempt schema is deleted": {
			base: history{{settings: "defaults: {compatibility: none}", "g/a.schema.json": "{}"}}, change: files{"g/a.schema.json": ""}, passes: true,
		},
		"it is exempted as it is deleted": {
			base: history{{"g/a.schema.json": "{}"}}, change: files{settings: "defaults: {compatibility: none}", "g/a.schema.json": ""}, rule: "schema-deleted",
		},
		"a field is dropped": {
			base: history{{"g/a.avsc": record(`{"name": "a", "type": "string"}`)}}, change: files{"g/a.avsc": record("")}, rule: "readers-first", passes: true,
		},
		"an excluded file is edited": {
			base:   history{{settings: "exclude: ['old/**']", "old/a.schema.json": enum("1, 2")}},
			change: files{"old/a.schema.json": enum("1")}, rule: "not-gated", passes: true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			report := run(t, pullRequest{base: c.base, uncommitted: c.change}.build(t).Dir, check.Options{Base: "main"})
			if report.OK != c.passes || (c.rule == "" && len(report.Findings) > 0) || (c.rule != "" && !hasRule(report, c.rule)) {
				t.Errorf("OK is %t with %v, want %t with %q", report.OK, report.Findings, c.passes, c.rule)
			}
		})
	}
}
