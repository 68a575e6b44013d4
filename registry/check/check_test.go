package check_test

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

const (
	settings = "schemahub.yaml"
	own      = "a/s.schema.json"
	shared   = "common/c.schema.json"
	user     = `{"properties": {"c": {"$ref": "../common/c.schema.json"}}}`
	broken   = `{"type": "strng"}`
	enforced = "defaults: {compatibility: backward, compatibilityauthority: server}\n"
)

type gateCase struct {
	name string
	pullRequest
	outcomes outcomes
	findings []finding
}

func runCases(t *testing.T, cases []gateCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			wantReport(t, run(t, c.build(t).Dir, check.Options{Base: "main"}), c.outcomes, c.findings...)
		})
	}
}

func TestOutcomes(t *testing.T) {
	runCases(t, []gateCase{
		{
			name:        "a wider enum and a new schema",
			pullRequest: pullRequest{base: history{{own: enum("1")}}, branch: history{{own: enum("1, 2")}}, uncommitted: files{"a/t.schema.json": "{}"}},
			outcomes:    outcomes{"a/s": check.Compatible, "a/t": check.New},
		},
		{
			name:        "a change that cannot be decided",
			pullRequest: pullRequest{base: history{{own: `{"type": "string", "pattern": "^(?=a)a$"}`}}, branch: history{{own: `{"pattern": "^(?!b)a$"}`}}},
			outcomes:    outcomes{"a/s": check.Unknown},
			findings:    []finding{{severity: failure, rule: "undecided"}},
		},
		{
			name: "a break outweighs what cannot be decided",
			pullRequest: pullRequest{
				base:   history{{settings: "defaults: {compatibility: full}", own: `{"type": "string", "pattern": "^(?=a)a$"}`}},
				branch: history{{own: `{"pattern": "^(?!b)a$"}`}},
			},
			outcomes: outcomes{"a/s": check.Breaking},
			findings: []finding{{severity: failure, rule: "type-widened"}, {severity: failure, rule: "undecided"}},
		},
		{
			name:        "an edition is lowered",
			pullRequest: pullRequest{base: history{{settings: "edition: 2", own: "{}"}}, branch: history{{settings: "edition: 1"}}},
			findings:    []finding{{severity: failure, rule: "edition-lowered", file: settings}},
		},
		{
			name: "a new edition binds a reference to a narrower file",
			pullRequest: pullRequest{
				base: history{{
					own: `{"$id": "https://h.example/s", "$ref": "c.schema.json"}`, "a/c.schema.json": enum("1, 2"),
					shared: `{"$id": "https://h.example/c.schema.json", "enum": [1]}`,
				}},
				branch: history{{settings: "edition: 2"}},
			},
			outcomes: outcomes{"a/s": check.Breaking},
			findings: []finding{{severity: failure, rule: "enum-value-removed", says: "a new use"}},
		},
		{
			name:        "a schema that stops compiling takes its users with it",
			pullRequest: pullRequest{base: history{{own: user, shared: "{}"}}, branch: history{{shared: broken}}},
			outcomes:    outcomes{"a/s": check.Breaking, "common/c": check.Breaking},
			findings:    []finding{{severity: failure, rule: "invalid-schema", file: shared, affects: "a/s"}},
		},
		{
			name:        "the base's version is broken",
			pullRequest: pullRequest{base: history{{own: broken}}, branch: history{{own: enum("1")}}},
			outcomes:    outcomes{"a/s": check.Uncompared},
			findings:    []finding{{severity: warning, rule: "uncompared", says: `a/s@1 is itself broken (a/s.schema.json:1: "strng"`}},
		},
		{
			name:        "the base's version is broken, and an earlier one is not",
			pullRequest: pullRequest{base: history{{own: enum("1, 2")}, {own: broken}}, branch: history{{own: enum("1")}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed", says: "a/s@1"}, {severity: warning, rule: "uncompared", says: "a/s@2 is itself broken"}},
		},
		{
			name:        "a deleted schema returns narrower",
			pullRequest: pullRequest{base: history{{own: enum("1, 2")}, {own: ""}}, branch: history{{own: enum("1")}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed"}},
		},
		{
			name:        "a deletion",
			pullRequest: pullRequest{base: history{{own: "{}"}}, branch: history{{own: "", settings: "schemas: {a/s: {deprecated: {removal: 2020-01-01}}}"}}},
			outcomes:    outcomes{"a/s": check.Deleted},
			findings:    []finding{{severity: failure, rule: "schema-deleted"}},
		},
		{
			name:        "a deletion that the base's group has announced",
			pullRequest: pullRequest{base: history{{own: "{}", settings: "groups: {a: {deprecated: {removal: 2020-01-01}}}"}}, branch: history{{own: ""}}},
			outcomes:    outcomes{"a/s": check.Deleted},
		},
		{
			name:        "a deletion before its time",
			pullRequest: pullRequest{base: history{{own: "{}", settings: "schemas: {a/s: {deprecated: {removal: 2999-01-01}}}"}}, branch: history{{own: ""}}},
			outcomes:    outcomes{"a/s": check.Deleted},
			findings:    []finding{{severity: failure, rule: "schema-deleted", says: "announced for 2999"}},
		},
		{
			name:        "an example that no longer passes",
			pullRequest: pullRequest{base: history{{own: enum("1")}}, branch: history{{"examples/a/s/valid/two.json": "2"}}},
			findings:    []finding{{severity: failure, rule: "example-rejected"}},
		},
		{
			name:        "a fault that the change only inherits",
			pullRequest: pullRequest{base: history{{own: broken}}, branch: history{{"a/t.schema.json": "{}"}}},
			outcomes:    outcomes{"a/t": check.New},
		},
	})
}

func TestPolicy(t *testing.T) {
	const alpha = "a/s.v1alpha2.schema.json"
	const exemptAlphas = "schemas:\n  \"*.v1alpha*\": {compatibility: none}\n"
	runCases(t, []gateCase{
		{
			name:        "a pattern exempts",
			pullRequest: pullRequest{base: history{{alpha: enum("1"), settings: exemptAlphas}}, branch: history{{alpha: enum("2")}}},
			outcomes:    outcomes{"a/s.v1alpha2": check.Exempt},
		},
		{
			name:        "an exact name wins over a pattern",
			pullRequest: pullRequest{base: history{{alpha: enum("1"), settings: exemptAlphas + "  a/s.v1alpha2: {compatibility: backward}"}}, branch: history{{alpha: enum("2")}}},
			outcomes:    outcomes{"a/s.v1alpha2": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed"}},
		},
		{
			name:        "a change cannot exempt its own break",
			pullRequest: pullRequest{base: history{{alpha: enum("1"), "a/t.v1alpha1.schema.json": "{}"}}, branch: history{{alpha: enum("2"), settings: exemptAlphas}}},
			outcomes:    outcomes{"a/s.v1alpha2": check.Breaking, "a/t.v1alpha1": check.Exempt},
			findings:    []finding{{severity: failure, rule: "enum-value-removed"}, {severity: warning, rule: "schema-exempted", file: settings, line: 2, affects: "a/t.v1alpha1"}},
		},
		{
			name:        "ending an exemption applies at once",
			pullRequest: pullRequest{base: history{{alpha: enum("1"), settings: exemptAlphas}}, branch: history{{alpha: enum("2"), settings: ""}}},
			outcomes:    outcomes{"a/s.v1alpha2": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed"}},
		},
		{
			name:        "the base has tightened its policy since",
			pullRequest: pullRequest{base: history{{own: enum("1")}}, later: history{{settings: "defaults: {compatibility: full}"}}, branch: history{{own: enum("1, 2")}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-added"}},
		},
		{
			name: "the base is strict",
			pullRequest: pullRequest{
				base:   history{{own: `{"properties": {"a": {}}}`, settings: "defaults: {strict: true}"}},
				branch: history{{own: `{"properties": {"a": {}, "b": {"type": "null"}}}`, settings: ""}},
			},
			outcomes: outcomes{"a/s": check.Breaking},
			findings: []finding{{severity: failure, rule: "type-narrowed"}},
		},
		{
			name:        "a mode that the last change does not meet",
			pullRequest: pullRequest{base: history{{own: enum("1"), shared: "{}"}, {own: enum("1, 2")}}, branch: history{{settings: "defaults: {compatibility: forward}"}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "policy-unmet", says: "enum-value-added"}},
		},
		{
			name: "the server would withhold a broken user of an edited file",
			pullRequest: pullRequest{
				base:   history{{own: `{"type": "strng", "items": {"$ref": "../common/c.schema.json"}}`, shared: enum("1")}, {settings: "defaults: {validation: true}"}},
				branch: history{{shared: enum("1, 2")}},
			},
			outcomes: outcomes{"a/s": check.Uncompared, "common/c": check.Compatible},
			findings: []finding{{severity: warning, rule: "uncompared"}, {severity: failure, rule: "withheld", says: "a/s@2"}},
		},
		{
			name:        "loosening the policy would release a withheld break",
			pullRequest: pullRequest{base: history{{own: enum("1, 2"), settings: enforced}, {own: enum("1")}}, branch: history{{settings: "defaults: {compatibility: backward}"}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed", says: "withholds this edit today"}},
		},
		{
			name: "asserting formats is one edit",
			pullRequest: pullRequest{
				base:   history{{own: `{"format": "date"}`, shared: `{"format": "uuid"}`}},
				branch: history{{settings: "id: x\ndefaults:\n  assertformats: true"}},
			},
			outcomes: outcomes{"a/s": check.Breaking, "common/c": check.Breaking},
			findings: []finding{{severity: failure, rule: "format-changed", file: settings, line: 3, affects: "common/c"}},
		},
		{
			name:        "a broken configuration",
			pullRequest: pullRequest{base: history{{own: enum("1")}}, branch: history{{own: enum("1, 2"), settings: "defaults: {validaton: true}"}}},
			outcomes:    outcomes{"a/s": check.Compatible},
			findings:    []finding{{severity: failure, rule: "config", says: "validation"}},
		},
		{
			name:        "mending a configuration that was never good",
			pullRequest: pullRequest{base: history{{own: enum("1"), settings: "id: [x"}}, branch: history{{settings: "id: x"}}},
		},
	})
}

func TestRoutedFragments(t *testing.T) {
	const route = `events: [{type: t, schema: "a/s#/$defs/e"}]`
	definitions := func(name, values string) string { return `{"$defs": {"` + name + `": ` + enum(values) + `}}` }
	runCases(t, []gateCase{
		{
			name:        "a definition that nothing routes to",
			pullRequest: pullRequest{base: history{{own: definitions("e", "1, 2")}}, branch: history{{own: definitions("e", "1")}}},
			outcomes:    outcomes{"a/s": check.Compatible},
			findings:    []finding{{severity: warning, rule: "definition-changed"}},
		},
		{
			name:        "the change drops the rule as it narrows the definition",
			pullRequest: pullRequest{base: history{{own: definitions("e", "1, 2"), settings: route}}, branch: history{{own: definitions("e", "1"), settings: ""}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed", says: "in #/$defs/e"}, {severity: warning, rule: "name-removed"}},
		},
		{
			name:        "the definition goes",
			pullRequest: pullRequest{base: history{{own: definitions("e", "1"), settings: route}}, branch: history{{own: definitions("f", "1"), settings: ""}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "definition-removed"}, {severity: warning, rule: "name-removed"}},
		},
		{
			name: "a rule that names a version is not touched by a new one",
			pullRequest: pullRequest{
				base:   history{{own: definitions("e", "1, 2"), settings: strings.Replace(route, "a/s", "a/s@1", 1)}},
				branch: history{{own: definitions("e", "1")}},
			},
			outcomes: outcomes{"a/s": check.Compatible},
			findings: []finding{{severity: warning, rule: "definition-changed"}},
		},
	})
}

func TestTheMerge(t *testing.T) {
	runCases(t, []gateCase{
		{
			name:        "what only the base has changed is not the branch's doing",
			pullRequest: pullRequest{base: history{{own: user, shared: enum("1")}}, later: history{{shared: enum("2")}}, branch: history{{own: user + "\n"}}},
			outcomes:    outcomes{"a/s": check.Compatible},
		},
		{
			name:        "the base has a new user of the edited file",
			pullRequest: pullRequest{base: history{{shared: enum("1, 2")}}, later: history{{own: user}}, branch: history{{shared: enum("1")}}},
			outcomes:    outcomes{"a/s": check.Breaking, "common/c": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed", file: shared, affects: "a/s"}},
		},
		{
			name: "both sides widen one file",
			pullRequest: pullRequest{
				base:   history{{own: user, shared: enum("1"), "README.md": "a", settings: strings.Replace(enforced, "backward", "backward_transitive", 1)}},
				later:  history{{shared: enum("1, 2"), "README.md": "b"}},
				branch: history{{shared: enum("1, 3"), "README.md": "c"}},
			},
			outcomes: outcomes{"a/s": check.Compatible, "common/c": check.Compatible},
			findings: []finding{{severity: warning, rule: "base-moved", file: shared}},
		},
		{
			name:        "a file that both sides edit is still compared",
			pullRequest: pullRequest{base: history{{own: enum("1, 2")}}, later: history{{own: enum("1, 2, 3")}}, branch: history{{own: enum("1")}}},
			outcomes:    outcomes{"a/s": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed", says: `a/s@1): the document now must be 1, got 2 `}, {severity: warning, rule: "base-moved"}},
		},
		{
			name: "both sides edit the configuration",
			pullRequest: pullRequest{
				base:   history{{own: enum("1"), settings: "id: x"}},
				later:  history{{"raw/t": enum("1"), settings: "files: [{path: raw/t}]\ndefaults: {compatibility: full}"}},
				branch: history{{own: enum("1, 2"), settings: "id: y"}},
			},
			outcomes: outcomes{"a/s": check.Breaking},
			findings: []finding{{severity: failure, rule: "enum-value-added"}, {severity: warning, rule: "base-moved", file: settings}},
		},
		{
			name:        "both sides make the same edit",
			pullRequest: pullRequest{base: history{{own: enum("1")}}, later: history{{own: enum("2"), shared: "{}"}}, branch: history{{own: enum("2")}}},
		},
		{
			name:        "a slip that a later commit mends",
			pullRequest: pullRequest{base: history{{own: enum("1"), settings: enforced}}, branch: history{{own: enum("1, 9")}}, uncommitted: files{own: enum("1, 2")}},
			outcomes:    outcomes{"a/s": check.Compatible},
			findings:    []finding{{severity: warning, rule: "squash-needed", says: "a/s@3 is withheld"}},
		},
		{
			name:        "the same slip where nothing is withheld",
			pullRequest: pullRequest{base: history{{own: enum("1")}}, branch: history{{own: enum("1, 9")}, {own: enum("1, 2")}}},
			outcomes:    outcomes{"a/s": check.Compatible},
		},
		{
			name: "a pin that means another version commit by commit",
			pullRequest: pullRequest{
				base:   history{{own: enum("1")}},
				branch: history{{own: enum("1, 2")}, {own: enum("1, 2, 3"), settings: `schemas: {a/s: {defaultversion: "2"}}`}},
			},
			outcomes: outcomes{"a/s": check.Compatible},
			findings: []finding{{severity: warning, rule: "squash-needed", says: "default version"}},
		},
		{
			name:        "the base is HEAD, and only other files are edited",
			pullRequest: pullRequest{base: history{{own: "{}"}}, uncommitted: files{"report.xml": "<a/>"}},
			findings:    []finding{{severity: warning, rule: "base-is-head", says: "is HEAD itself"}},
		},
		{
			name:        "the branch is merged already",
			pullRequest: pullRequest{base: history{{own: "{}"}}, later: history{{shared: "{}"}}},
			findings:    []finding{{severity: warning, rule: "base-is-head", says: "already holds HEAD"}},
		},
	})
}

func TestServedVersionsStay(t *testing.T) {
	const old = "old/s.schema.json"
	runCases(t, []gateCase{
		{
			name:        "a files rule renames deleted schemas",
			pullRequest: pullRequest{base: history{{old: "{}", "old/t.schema.json": "{}"}, {"old": ""}}, branch: history{{settings: "id: x\nfiles:\n  - {path: 'old/{n}.schema.json', id: 'new/{n}'}"}}},
			findings:    []finding{{severity: failure, rule: "history-rewritten", file: settings, line: 3, affects: "old/t", says: "old/s@1"}},
		},
		{
			name:        "excluding a schema that is past its removal",
			pullRequest: pullRequest{base: history{{old: "{}", settings: "schemas: {old/s: {deprecated: {removal: 2020-01-01}}}"}}, branch: history{{settings: "exclude: [old]"}}},
			outcomes:    outcomes{"old/s": check.Deleted},
			findings:    []finding{{severity: failure, rule: "schema-deleted", file: settings, says: "withdraws"}},
		},
		{
			name:        "an id that an earlier layout served",
			pullRequest: pullRequest{base: history{{old: enum("1")}, {settings: "exclude: [old]"}}, branch: history{{"schemas/" + old: enum("2")}}},
			outcomes:    outcomes{"old/s": check.New},
			findings:    []finding{{severity: failure, rule: "history-rewritten", file: "schemas/" + old}},
		},
		{
			name:        "ending an exclusion serves the same versions again",
			pullRequest: pullRequest{base: history{{old: enum("1")}, {settings: "exclude: [old]"}}, branch: history{{settings: ""}}},
			outcomes:    outcomes{"old/s": check.New},
		},
		{
			name:        "a move that keeps its id",
			pullRequest: pullRequest{base: history{{old: enum("1")}}, branch: history{{old: "", own: enum("1"), settings: "files: [{path: a/s.schema.json, id: old/s}]"}}},
			outcomes:    outcomes{"old/s": check.Compatible},
		},
		{
			name:        "a move that does not",
			pullRequest: pullRequest{base: history{{old: enum("1")}}, branch: history{{old: "", own: enum("1")}}},
			outcomes:    outcomes{"old/s": check.Deleted, "a/s": check.New},
			findings:    []finding{{severity: failure, rule: "id-changed", file: own}},
		},
	})
}

func TestThePrintedWaiversApproveExactlyTheBreak(t *testing.T) {
	repo := pullRequest{base: history{{own: user, shared: enum("1, 2"), "a/gone.schema.json": "{}"}}, branch: history{{shared: enum("1"), "a/gone.schema.json": ""}}}.build(t)
	failed := run(t, repo.Dir, check.Options{})
	waivers := "waivers:\n"
	for _, f := range failed.Findings {
		waivers += explained(f.Waiver) + "\n"
	}
	repo.Write(settings, waivers)
	wantReport(t, run(t, repo.Dir, check.Options{}), outcomes{"a/gone": check.Deleted, "a/s": check.Waived, "common/c": check.Waived},
		finding{severity: warning, rule: "schema-deleted", says: "waived: "}, finding{severity: warning, rule: "enum-value-removed", affects: "a/s", says: "waived: "})

	repo.Write(shared, enum("2"))
	if run(t, repo.Dir, check.Options{}).OK {
		t.Error("the waivers approve other content")
	}
	var decoded check.Report
	if err := json.Unmarshal(gittest.Must(json.Marshal(failed))(t), &decoded); err != nil || decoded.Findings[1].Affects != registry.SchemaList("a/s") {
		t.Errorf("affects does not survive JSON: %v, %+v", err, decoded.Findings)
	}
}

func TestAConfigurationFileCannotExcuseItself(t *testing.T) {
	const file = "ci/policy.yaml"
	repo := pullRequest{
		base:   history{{"hub/" + own: enum("1"), file: "defaults: {compatibility: full}"}},
		branch: history{{"hub/" + own: enum("1, 2"), file: "defaults: {compatibility: backward}"}},
	}.build(t)
	report := run(t, filepath.Join(repo.Dir, "hub"), check.Options{Registry: registry.Options{ConfigFile: filepath.Join(repo.Dir, file)}})
	wantReport(t, report, outcomes{"a/s": check.Breaking}, finding{severity: failure, rule: "enum-value-added"})
}

func TestAMovedRootIsRefused(t *testing.T) {
	for _, c := range []struct {
		name string
		pullRequest
		from string
	}{
		{name: "renamed", pullRequest: pullRequest{base: history{{"was/" + own: "{}"}}, branch: history{{"was": "", "hub/" + own: enum("1")}}}, from: "from was to hub"},
		{name: "not committed", pullRequest: pullRequest{base: history{{"was/" + own: "{}"}}, uncommitted: files{"was": "", "hub/" + own: enum("1")}}, from: "from was to hub"},
		{name: "from the top", pullRequest: pullRequest{base: history{{own: "{}"}}, branch: history{{own: "", "hub/" + own: "{}"}}}, from: "from the repository's top to hub"},
		{name: "with new names", pullRequest: pullRequest{base: history{{"was/x.avsc": `"int"`}}, branch: history{{"was": "", "hub/y.avsc": `"int"`}}}, from: "from was to hub"},
		{name: "really new", pullRequest: pullRequest{base: history{{"old.md": "a"}}, branch: history{{"old.md": "", "hub/" + own: "{}"}}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			report, err := check.Run(t.Context(), filepath.Join(c.build(t).Dir, "hub"), withoutCache(check.Options{}))
			if c.from == "" {
				wantReport(t, gittest.Must(report, err)(t), outcomes{"a/s": check.New})
			} else if err == nil || !strings.Contains(err.Error(), c.from) {
				t.Errorf("got %v, want a move %s", err, c.from)
			}
		})
	}
}

func TestTheFirstBreakIsTheReason(t *testing.T) {
	repo := pullRequest{base: history{{own: `{"type": "object"}`}}, branch: history{{own: `{"type": "object", "required": ["first", "second"]}`}}}.build(t)
	report := run(t, repo.Dir, check.Options{Base: "main"})
	if len(report.Findings) != 2 || !strings.Contains(report.Schemas[0].Reason, "first") {
		t.Errorf("got %+v", report)
	}
}

func TestNewerKindsOfFile(t *testing.T) {
	const description = "openapi: 3.1.0\ninfo: {}\npaths: {/a: {get: {responses: {200: {content: {a/b: {schema: {$ref: s.schema.json}}}}}}}}"
	runCases(t, []gateCase{
		{
			name:        "a wider schema breaks the response that uses it",
			pullRequest: pullRequest{base: history{{"a/api.yaml": description, own: enum("1")}}, branch: history{{own: enum("1, 2")}}},
			outcomes:    outcomes{"a/s": check.Compatible, "a/api": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-added", file: own, says: "(forward, against a/api@1): in the response 200 of GET /a"}},
		},
		{
			name:        "an older kind would take the id",
			pullRequest: pullRequest{base: history{{"a/e.avdl": "enum E { A }"}}, branch: history{{"a/e.avsc": `{"type": "enum", "name": "E", "symbols": ["A"]}`}}},
			outcomes:    outcomes{"a/e": check.Compatible},
			findings:    []finding{{severity: failure, rule: "history-rewritten", says: "edition: 2"}},
		},
		{
			name:        "an edit to a file that has no id is said not to be gated",
			pullRequest: pullRequest{base: history{{"a/e.avdl": "enum E { A }", "a/e.avsc": `"int"`}}, branch: history{{"a/e.avdl": "enum E { B }"}}},
			findings:    []finding{{severity: warning, rule: "id-clash", says: "not served or gated"}},
		},
	})
}
