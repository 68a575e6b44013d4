package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/check"
)

const seriesRule = `series: [{path: "{name}/{version}.*"}]` + "\n"

// release is a schema that states its own version.
func release(version, values string) string {
	return fmt.Sprintf(`{"$id": "urn:o:%s", "properties": {"v": {"const": "%[1]s"}, "n": {"enum": [%s]}}}`, version, values)
}

func TestSeries(t *testing.T) {
	const first, second, third = "o/1.9.json", "o/1.10.json", "o/1.11.json"
	gated := files{settings: seriesRule, first: release("1.9", "1, 2")}
	removed := finding{severity: failure, rule: "enum-value-removed", file: second, says: "against o/1.9@1"}
	runCases(t, []gateCase{
		{
			name:        "a release that only states its version",
			pullRequest: pullRequest{base: history{gated}, uncommitted: files{second: release("1.10", "1, 2")}},
			outcomes:    outcomes{"o/1.10": check.Compatible},
		},
		{
			name:        "a break in a minor release",
			pullRequest: pullRequest{base: history{gated}, branch: history{{second: release("1.10", "1")}}},
			outcomes:    outcomes{"o/1.10": check.Breaking},
			findings:    []finding{removed},
		},
		{
			name:        "a break in a major release",
			pullRequest: pullRequest{base: history{gated}, branch: history{{"o/2.0.json": release("2.0", "1")}}},
			outcomes:    outcomes{"o/2.0": check.New},
		},
		{
			name:        "a stated version that is not the member's own",
			pullRequest: pullRequest{base: history{gated}, branch: history{{second: release("1.11", "1, 2")}}},
			outcomes:    outcomes{"o/1.10": check.Breaking},
			findings:    []finding{{severity: failure, rule: "const-changed"}},
		},
		{
			name:        "dropping the rule does not excuse the change",
			pullRequest: pullRequest{base: history{gated}, branch: history{{settings: "id: a", second: release("1.10", "1")}}},
			outcomes:    outcomes{"o/1.10": check.Breaking},
			findings:    []finding{removed},
		},
		{
			name:        "without a rule it is a warning",
			pullRequest: pullRequest{base: history{{first: release("1.9", "1, 2")}}, branch: history{{second: release("1.10", "1")}}},
			outcomes:    outcomes{"o/1.10": check.New},
			findings:    []finding{{severity: warning, rule: "enum-value-removed", says: `series: [{path: "o/{version}.json"}]`}},
		},
		{
			name:        "widening an older release breaks the next",
			pullRequest: pullRequest{base: history{gated, {second: release("1.10", "1, 2")}}, branch: history{{first: release("1.9", "1, 2, 3")}}},
			outcomes:    outcomes{"o/1.9": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed", says: "The edit to o/1.9.json"}},
		},
		{
			name:        "a break that the base already has",
			pullRequest: pullRequest{base: history{gated, {second: release("1.10", "1")}}, branch: history{{second: release("1.10", "1, 7")}}},
			outcomes:    outcomes{"o/1.10": check.Compatible},
		},
		{
			name: "a transitive mode covers the major release",
			pullRequest: pullRequest{
				base:   history{gated, {second: release("1.10", "1"), settings: seriesRule + "defaults: {compatibility: backward_transitive}"}},
				branch: history{{third: release("1.11", "1")}},
			},
			outcomes: outcomes{"o/1.11": check.Breaking},
			findings: []finding{{severity: failure, rule: "enum-value-removed", says: "against o/1.9@1"}},
		},
		{
			name:        "a broken neighbour is passed over, and named",
			pullRequest: pullRequest{base: history{gated, {second: `{"properties": {"a": {}}, "type": "strng"}`}}, branch: history{{third: release("1.11", "1")}}},
			outcomes:    outcomes{"o/1.11": check.Breaking},
			findings:    []finding{{severity: failure, rule: "enum-value-removed"}, {severity: warning, rule: "uncompared", says: "o/1.10"}},
		},
		{
			name:        "two files of one release",
			pullRequest: pullRequest{base: history{{"1.0/a.schema.json": "{}", "1.0/b.schema.json": "{}"}}, branch: history{{settings: `series: [{path: "{version}/*"}]`}}},
			findings:    []finding{{severity: failure, rule: "series-clash"}},
		},
	})
}

func TestEachFormatMayStateItsRelease(t *testing.T) {
	// RELEASE is written with dots, and NAME with an underscore. TYPE is what the break changes.
	for _, c := range []struct{ extension, template, before, after string }{
		{extension: "yaml", template: "properties:\n  v: {enum: [RELEASE]}\n  a: {type: TYPE}", before: "string", after: "integer"},
		{
			extension: "avsc", before: "long", after: "int",
			template: `{"type": "record", "name": "O", "namespace": "s.vNAME", "fields": [{"name": "a", "type": "TYPE"}, {"name": "b", "type": ["null", "s.vNAME.O"]}]}`,
		},
		{extension: "proto", template: `syntax = "proto3"; package s.vNAME; message O { TYPE a = 1; s.vNAME.O b = 2; }`, before: "string", after: "int32"},
		{
			extension: "xsd", before: "long", after: "byte",
			template: `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:o:RELEASE"><element name="o"><complexType>
				<attribute name="v" fixed="RELEASE"/><attribute name="a" type="TYPE"/></complexType></element></schema>`,
		},
	} {
		t.Run(c.extension, func(t *testing.T) {
			t.Parallel()
			member := func(version, kind string) files {
				blanks := strings.NewReplacer("RELEASE", version, "NAME", strings.ReplaceAll(version, ".", "_"), "TYPE", kind)
				return files{"o/" + version + "." + c.extension: blanks.Replace(c.template)}
			}
			repo := pullRequest{base: history{{settings: seriesRule}, member("1.1", c.before)}, uncommitted: member("1.2", c.before)}.build(t)
			wantReport(t, run(t, repo.Dir, check.Options{Base: "main"}), outcomes{"o/1.2": check.Compatible})
			member("1.2", c.after).write(repo)
			if report := run(t, repo.Dir, check.Options{Base: "main"}); outcomesOf(report)["o/1.2"] != check.Breaking || len(report.Findings) != 1 {
				t.Errorf("a real break gives %+v", report)
			}
		})
	}
}

func TestABreakInASeriesCanBeWaived(t *testing.T) {
	repo := pullRequest{base: history{{settings: seriesRule, "o/1.1.json": release("1.1", "1, 2")}}, branch: history{{"o/1.2.json": release("1.2", "1")}}}.build(t)
	waiver := run(t, repo.Dir, check.Options{Base: "main"}).Findings[0].Waiver
	repo.Write(settings, seriesRule+"waivers:\n"+explained(waiver))
	wantReport(t, run(t, repo.Dir, check.Options{Base: "main"}), outcomes{"o/1.2": check.Waived}, finding{severity: warning, rule: "enum-value-removed"})
}

func TestASeriesIsNotJudgedWithoutItsNeighbour(t *testing.T) {
	origin := pullRequest{
		base:   history{{settings: `series: [{path: "{version}/o.json"}]`, "1.1/o.json": release("1.1", "1, 2")}},
		branch: history{{"1.2/o.json": release("1.2", "1")}},
	}.build(t)
	clone := cloneOf(t, origin, "--filter=blob:none", "--sparse")
	clone.Git("sparse-checkout", "set", "1.2")
	if report := run(t, clone.Dir, check.Options{Base: "origin/main"}); !report.Incomplete || outcomesOf(report)["1.2/o"] != check.Uncompared {
		t.Errorf("report = %+v", report)
	}
}
