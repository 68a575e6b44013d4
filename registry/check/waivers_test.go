package check_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/check"
)

var writtenWaiver = regexp.MustCompile(`\{schema: g/a, from: "sha256:\w+", to: "sha256:\w+", reason: "Nobody sends 2"\}`)

// narrowed is a pull request that needs one waiver.
func narrowed(t *testing.T, configured string) *gittest.Repo {
	t.Helper()
	return pullRequest{base: history{{settings: configured, "g/a.schema.json": enum("1, 2, 3")}}, uncommitted: files{"g/a.schema.json": enum("1, 3")}}.build(t)
}

// waive returns the configuration afterwards, with W for each waiver that was written.
func waive(t *testing.T, repo *gittest.Repo) string {
	t.Helper()
	report := run(t, repo.Dir, check.Options{Base: "main", Waive: "Nobody sends 2"})
	if !report.OK || report.Written != 1 || outcomesOf(report)["g/a"] != check.Waived {
		t.Errorf("got %+v", report)
	}
	return writtenWaiver.ReplaceAllString(string(gittest.Must(os.ReadFile(filepath.Join(repo.Dir, settings)))(t)), "W")
}

func TestWaiveKeepsTheConfigurationAsItIs(t *testing.T) {
	earlier := `{schema: g/a, from: "sha256:` + strings.Repeat("0", 64) + `", reason: Old}`
	folded := "waivers:\n- schema: g/a\n  from: sha256:" + strings.Repeat("0", 64) + "\n  reason: >\n    See\n    #12\n"
	for name, c := range map[string]struct{ before, after string }{
		"no file":                 {after: "waivers:\n  - W\n"},
		"no final newline":        {before: "id: shop # Ours", after: "id: shop # Ours\nwaivers:\n  - W\n"},
		"a mark, and CRLF":        {before: "\uFEFFid: shop\r\n", after: "\uFEFFid: shop\r\nwaivers:\r\n  - W\r\n"},
		"an empty key":            {before: "waivers:\n\n# Ours\nid: shop\n", after: "waivers:\n  - W\n\n# Ours\nid: shop\n"},
		"a list that is not last": {before: "waivers:\n- " + earlier + "\n# Ours\nid: shop\n", after: "waivers:\n- " + earlier + "\n- W\n# Ours\nid: shop\n"},
		"empty brackets":          {before: "waivers: [] # None\nid: shop\n", after: "waivers: # None\n  - W\nid: shop\n"},
		"the end of a document":   {before: "id: shop\n...\n", after: "id: shop\nwaivers:\n  - W\n...\n"},
		"a folded reason":         {before: folded, after: folded + "- W\n"},
		"brackets":                {before: "waivers: [" + earlier + "]\n", after: "waivers: [W, " + earlier + "]\n"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := waive(t, narrowed(t, c.before)); got != c.after {
				t.Errorf("got  %q\nwant %q", got, c.after)
			}
		})
	}
}

func TestAStaleWaiverIsNamedAndReplaced(t *testing.T) {
	repo := narrowed(t, "id: shop\n")
	first := waive(t, repo)
	repo.Write("g/a.schema.json", enum("1"))

	report := run(t, repo.Dir, check.Options{Base: "main"})
	wantReport(t, report, outcomes{"g/a": check.Breaking}, finding{severity: failure, rule: "enum-value-removed", says: "schemahub.yaml:3 is stale"})
	if second := waive(t, repo); second != first {
		t.Errorf("got %q, want one waiver in the place of the other", second)
	}
}

func TestThePlaceholderIsNoReason(t *testing.T) {
	repo := narrowed(t, "id: shop\n")
	printed := run(t, repo.Dir, check.Options{Base: "main"}).Findings[0].Waiver
	repo.Write(settings, "waivers:\n  "+printed)
	if report := run(t, repo.Dir, check.Options{Base: "main"}); report.OK || !hasRule(report, "waiver-unexplained") {
		t.Errorf("got %v", report.Findings)
	}
	if _, err := check.Run(t.Context(), repo.Dir, check.Options{Base: "main", Waive: "why it is safe"}); err == nil {
		t.Error("--waive takes the placeholder")
	}
}

func TestAWaiverForOneNameApprovesNoOther(t *testing.T) {
	routes := func(first, second string) string {
		return `events: [{type: one, schema: "g/a#/$defs/` + first + `"}, {type: two, schema: "g/a#/$defs/` + second + `"}]` + "\n"
	}
	repo := pullRequest{
		base:        history{{settings: routes("a", "a"), "g/a.schema.json": `{"$defs": {"a": {"const": 1}, "b": {"const": 2}}}`}},
		uncommitted: files{settings: routes("b", "a")},
	}.build(t)
	waive(t, repo)
	written := string(gittest.Must(os.ReadFile(filepath.Join(repo.Dir, settings)))(t))
	repo.Write(settings, strings.Replace(written, routes("b", "a"), routes("b", "b"), 1))
	if report := run(t, repo.Dir, check.Options{Base: "main"}); report.OK {
		t.Errorf("got %v", report.Findings)
	}
}

func TestWaiveRefusesLoneCarriageReturns(t *testing.T) {
	_, err := check.Run(t.Context(), narrowed(t, "id: shop\rname: Shop\r").Dir, check.Options{Base: "main", Waive: "Nobody sends 2"})
	if err == nil || !strings.Contains(err.Error(), "carriage return") {
		t.Errorf("got %v", err)
	}
}
