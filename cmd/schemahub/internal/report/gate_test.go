package report

import (
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

func TestLint(t *testing.T) {
	type outcome struct {
		OK       bool
		Checked  int
		Findings []struct{ Rule string }
	}
	for _, c := range []struct {
		name    string
		lint    Lint
		ok      bool
		summary string
	}{
		{name: "nothing found", lint: Lint{Checked: 1}, ok: true, summary: "1 file checked: 0 errors, 0 warnings"},
		{name: "a warning", lint: Lint{Findings: []registry.Finding{aWarning}}, ok: true, summary: "0 files checked: 0 errors, 1 warning"},
		{
			name: "an error", lint: Lint{Findings: []registry.Finding{aBreak, aWarning, aWarning}},
			summary: "0 files checked: 1 error, 2 warnings",
		},
		{name: "a file not checked", lint: Lint{Checked: 2, Unchecked: 1}, summary: "2 files checked: 0 errors, 0 warnings; 1 not checked"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := decoded[outcome](t, written(t, func(w io.Writer) error { return c.lint.Write(w, "json", "") }))
			wantEqual(t, "ok", got.OK, c.ok)
			wantEqual(t, "the files", got.Checked, c.lint.Checked)
			wantEqual(t, "the findings", len(got.Findings), len(c.lint.Findings))
			wantEqual(t, "the findings are null", got.Findings == nil, false)
			wantEqual(t, "the summary", lastLine(written(t, func(w io.Writer) error { return c.lint.Write(w, "text", "") })), c.summary)
		})
	}
}

func lastLine(text string) string {
	text = strings.TrimSuffix(text, "\n")
	return text[strings.LastIndex(text, "\n")+1:]
}

func checked(t *testing.T, format string, r check.Report) string {
	t.Helper()
	return written(t, func(w io.Writer) error { return Check(w, r, format) })
}

func TestTheSummaryOfACheck(t *testing.T) {
	outcomes := []check.SchemaOutcome{{Outcome: check.Breaking}, {Outcome: check.Compatible}, {Outcome: check.Breaking}}
	for _, c := range []struct {
		name   string
		report check.Report
		want   string
	}{
		{name: "no change", report: check.Report{Base: "main"}, want: "0 schemas changed since main: 0 errors, 0 warnings"},
		{
			name: "changes", report: check.Report{Base: "main", BaseCommit: "0123456789abcdef", Changed: []string{"a"}, Schemas: outcomes[:1]},
			want: "1 schema changed since main (0123456789ab): 0 errors, 0 warnings; 1 breaking",
		},
		{
			name: "more concerned", report: check.Report{Base: "main", Changed: []string{"a", "b"}, Schemas: outcomes},
			want: "2 schemas changed since main, and 1 more concerned: 0 errors, 0 warnings; 1 compatible, 2 breaking",
		},
		{
			name:   "a replay",
			report: check.Report{Base: "main", Replay: &check.Replay{Total: 9, Passing: 8, Unchecked: 3, Failing: 2, Tombstones: 1}},
			want: "0 schemas changed since main: 0 errors, 0 warnings; " +
				"of 9 events replayed, 8 pass today (3 with no schema for their data), and 2 of those would fail; and 1 tombstone",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			written := slices.Collect(strings.Lines(checked(t, "text", c.report)))
			wantEqual(t, "the last line", written[len(written)-1], lines(c.want))
			wantEqual(t, "the JSON", decoded[check.Report](t, checked(t, "json", c.report)), c.report)
		})
	}
}

func TestEachWaiverIsOfferedOnce(t *testing.T) {
	got := checked(t, "text", check.Report{Findings: []registry.Finding{{Waiver: "- a\n- b"}, {}, {Waiver: "- b"}}})
	wantPart(t, got, lines("", gate{}.waiverAdvice(), "", "waivers:", "  - a", "  - b", ""))
}

func TestOnlyCIPlacesFilesFromTheRepositorysTop(t *testing.T) {
	outside := filepath.Join(t.TempDir(), "schemahub.yaml")
	findings := []registry.Finding{{File: "order.json"}, {File: outside}, {}}
	r := check.Report{Prefix: "schemas", Findings: findings}
	var files []string
	for _, c := range suiteIn(t, checked(t, "junit", r)).Cases {
		files = append(files, c.File)
	}
	wantEqual(t, "the files", files, []string{"schemas/order.json", outside, ""})
	wantEqual(t, "the caller's finding", findings[0].File, "order.json")
	wantEqual(t, "text has the prefix", strings.Contains(checked(t, "text", r), "schemas/"), false)
}

// inFiles repeats a finding in the files f1, f2 and so on.
func inFiles(finding registry.Finding, count int) (findings []registry.Finding) {
	for _, file := range numbered("f", count) {
		finding.File = file
		findings = append(findings, finding)
	}
	return findings
}

func TestRepeatsAreFolded(t *testing.T) {
	const rest = "; --format json lists every place."
	same := registry.Finding{Rule: "r", Message: "m"}
	// each gives four findings that name their own file.
	each := func(rule string, column int) []registry.Finding {
		findings := inFiles(registry.Finding{Rule: rule, Column: column, Fix: "Mend."}, 4)
		for i := range findings {
			findings[i].Message = findings[i].File
		}
		return findings
	}
	const folded = "Mend. The same is true of 3 more files (f2, f3, f4)" + rest
	for _, c := range []struct {
		name     string
		findings []registry.Finding
		kept     int
		fix      string
	}{
		{name: "three files", findings: inFiles(same, 3), kept: 3},
		{name: "three files, twice in each", findings: append(inFiles(same, 3), inFiles(same, 3)...), kept: 6},
		{name: "four files", findings: inFiles(same, 4), kept: 1, fix: "The same is true of 3 more files (f2, f3, f4)" + rest},
		{name: "six files", findings: inFiles(same, 6), kept: 1, fix: "The same is true of 5 more files (f2, f3, f4, f5, f6)" + rest},
		{name: "seven files", findings: inFiles(same, 7), kept: 1, fix: "The same is true of 6 more files (f2, f3, f4, f5, f6, …)" + rest},
		{name: "another severity", findings: append(inFiles(same, 3), registry.Finding{Rule: "r", Message: "m", Severity: "error"}), kept: 4},
		{name: "clashes of ids", findings: each("id-clash", 0), kept: 1, fix: folded},
		{name: "other editions", findings: each("edition-differs", 0), kept: 1, fix: folded},
		{name: "clashes at a place", findings: each("id-clash", 1), kept: 4, fix: "Mend."},
		{name: "another rule with one fix", findings: each("r", 0), kept: 4, fix: "Mend."},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := withoutRepeats(c.findings)
			wantEqual(t, "the findings", len(got), c.kept)
			wantEqual(t, "the first one's fix", got[0].Fix, c.fix)
		})
	}
}

func TestOnlyLintsTextFoldsRepeats(t *testing.T) {
	findings := inFiles(aWarning, 4)
	wantEqual(t, "in lint", strings.Count(linted(t, "text", findings...), "look"), 1)
	wantEqual(t, "in lint, for CI", strings.Count(linted(t, "github", findings...), "look"), 4)
	wantEqual(t, "in check", strings.Count(checked(t, "text", check.Report{Findings: findings}), "look"), 4)
}
