package audit_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
	"github.com/schemahub/schemahub/registry/xreg"
)

func committed(t *testing.T, dir string) *registry.Snapshot {
	t.Helper()
	opened := gittest.Must(registry.Open(t.Context(), dir, registry.Options{Ref: "HEAD", NoCache: true}))(t)
	t.Cleanup(func() { _ = opened.Close() })
	return opened.Snapshot()
}

func exportOf(t *testing.T, snapshot *registry.Snapshot, specVersion string) *xreg.Document {
	t.Helper()
	var exported bytes.Buffer
	if err := xreg.Export(&exported, snapshot, specVersion); err != nil {
		t.Fatal(err)
	}
	return gittest.Must(xreg.ReadDocument(exported.Bytes()))(t)
}

func rulesOf(report audit.HistoryReport) (rules []string) {
	for _, f := range report.Findings {
		rules = append(rules, f.Rule)
	}
	return rules
}

func TestEveryVersionIsCountedOnce(t *testing.T) {
	repo := gittest.With(t, "a/s.schema.json", `{"type": "strng"}`)
	for _, content := range []string{`{"enum": [1]}`, `{"enum": [1, 2]}`, `{"enum": [2]}`} {
		repo.CommitFiles("a/s.schema.json", content)
	}
	repo.CommitFiles("a/s.schema.json", `{"enum": [3]}`, "a/t.schema.json", "{}", "schemahub.yaml", "defaults: {compatibility: none}")
	report := gittest.Must(audit.History(t.Context(), committed(t, repo.Dir), audit.HistoryOptions{}))(t)
	for name, count := range map[string]int{
		"broken": report.Broken, "uncompared": report.Uncompared, "compatible": report.Compatible, "breaking": report.Breaking, "exempt": report.Exempt, "new": report.New,
	} {
		if count != 1 {
			t.Errorf("%d versions are %s", count, name)
		}
	}
	if want := []string{"invalid-schema", "uncompared", "enum-value-removed"}; report.Versions != 6 || report.Incomplete || !slices.Equal(rulesOf(report), want) {
		t.Errorf("got %+v", report)
	}
}

func TestAnOlderVersionNeverStandsInForAnAbsentOne(t *testing.T) {
	origin := gittest.With(t, "a/s.schema.json", `{"enum": [1]}`, "schemahub.yaml", "defaults: {validation: true}")
	origin.CommitFiles("a/s.schema.json", `{"enum": [1, 2]}`)
	origin.Git("branch", "absent")
	origin.CommitFiles("a/s.schema.json", `{"enum": [1]}`)
	origin.Git("config", "uploadpack.allowFilter", "true")
	clone := filepath.Join(t.TempDir(), "clone")
	origin.Git("clone", "--quiet", "--filter=blob:none", "file://"+origin.Dir, clone)

	earlier := exportOf(t, committed(t, origin.Dir), xreg.RC4)
	report := gittest.Must(audit.History(t.Context(), committed(t, clone), audit.HistoryOptions{Against: earlier}))(t)
	if report.OK || !report.Incomplete || report.Uncompared != 2 || report.Compatible != 0 || !slices.Equal(slices.Compact(rulesOf(report)), []string{"out-of-reach"}) {
		t.Errorf("got %+v", report)
	}

	opened := gittest.Must(registry.Open(t.Context(), clone, registry.Options{Ref: "origin/absent", NoCache: true}))(t)
	defer opened.Close()
	if _, err := opened.Snapshot().Resolve("a/s"); err == nil || !strings.Contains(err.Error(), "git fetch --refetch") {
		t.Errorf("the default version is an older one: %v", err)
	}
}

func TestAnUntouchedRepositoryMatchesItsExport(t *testing.T) {
	contents := []string{
		`{"a": 1, "a": 2}`, `{"a": {"b": [1], "b": {}}, "a": null}`, `"{}"`, `"1"`, `"\"x\""`, `"text"`, `""`, "null", "true", "1e999", "-0.0", "[]", "", " ", "\n",
		`{"a": "\ud800"}`, `{"a": "\u0000<>&\u2028"}`, "{\"a\": \"\u2028\x7f\"}", "\u00a0{}\u00a0", "\v{}\f", "\ufeff{}", "{\r\n}\r\n", "{} {}", "{", "// note\n{}",
		"\xff\xfe{\x00}\x00", "{\"a\": \"caf\xe9\"}", "a: 1\na: 2", "a: &x [1]\nb: *x", "- .inf", "\x00\x01", "<a>\r\n\t</a>",
		strings.Repeat("[", 600) + strings.Repeat("]", 600), strings.Repeat("[", 3000) + strings.Repeat("]", 3000),
	}
	repo := gittest.With(t, "schemahub.yaml", "files: [{path: '*/*.thrift', format: Thrift/1}]")
	for i, content := range contents {
		for _, extension := range []string{"schema.json", "schema.yaml", "avsc", "proto", "xsd", "thrift"} {
			repo.Write(fmt.Sprintf("%s/s%d.%s", strings.ReplaceAll(extension, ".", "-"), i, extension), content)
		}
	}
	repo.Commit("Everything")
	snapshot := committed(t, repo.Dir)
	for _, specVersion := range []string{xreg.RC4, xreg.RC2} {
		report := gittest.Must(audit.History(t.Context(), snapshot, audit.HistoryOptions{Against: exportOf(t, snapshot, specVersion)}))(t)
		for _, f := range report.Findings {
			if strings.HasPrefix(f.Rule, "version-") {
				t.Errorf("%s: %s", specVersion, f.Finding)
			}
		}
		if report.Verified != 6*len(contents) {
			t.Errorf("%s: %d versions are verified", specVersion, report.Verified)
		}
	}
}

func TestAnEditedExportIsCaught(t *testing.T) {
	snapshot := committed(t, gittest.With(t, "a/s.schema.json", `{"a": 1, "a": 2, "title": "Kept"}`).Dir)
	var exported bytes.Buffer
	if err := xreg.Export(&exported, snapshot, xreg.RC4); err != nil {
		t.Fatal(err)
	}
	edited := gittest.Must(xreg.ReadDocument(bytes.ReplaceAll(exported.Bytes(), []byte(`"a": 2`), []byte(`"a": 3`))))(t)
	report := gittest.Must(audit.History(t.Context(), snapshot, audit.HistoryOptions{Against: edited}))(t)
	if report.OK || !slices.Contains(rulesOf(report), "version-changed") {
		t.Errorf("got %+v", report)
	}
}

func TestEveryReleaseOfASeriesIsCountedOnce(t *testing.T) {
	repo := gittest.With(t, "schemahub.yaml", `series: [{path: "o/{version}.schema.json"}]`,
		"o/1.0.schema.json", `{"enum": [1]}`, "o/1.1.schema.json", `{"enum": [1, 2]}`, "o/1.2.schema.json", `{"enum": [2]}`,
		"o/2.0.schema.json", `{"enum": [3]}`, "o/2.1.schema.json", `{"type": "strng"}`)
	report := gittest.Must(audit.History(t.Context(), committed(t, repo.Dir), audit.HistoryOptions{}))(t)
	want := audit.SeriesCounts{Series: 1, Releases: 5, Compatible: 1, Breaking: 1, Uncompared: 1, Unbound: 2}
	if *report.Series != want || !slices.Equal(rulesOf(report), []string{"invalid-schema", "enum-value-removed"}) {
		t.Errorf("counts = %+v, with the findings %q", *report.Series, rulesOf(report))
	}
}
