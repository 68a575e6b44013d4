package check_test

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

// cloneOf returns a clone with the branch "change" checked out.
func cloneOf(t *testing.T, origin *gittest.Repo, options ...string) *gittest.Repo {
	t.Helper()
	clone := gittest.New(t)
	clone.Git(slices.Concat([]string{"clone", "--quiet", "--branch", "change", "--no-single-branch"}, options, []string{"file://" + origin.Dir, "clone"})...)
	clone.Dir = filepath.Join(clone.Dir, "clone")
	return clone
}

var (
	shallow  = []string{"--depth", "2"}
	blobless = []string{"--filter=blob:none"}
	command  = regexp.MustCompile("`git (fetch [^`]+)`")
)

func TestClonesThatLackSomething(t *testing.T) {
	withProperty := func(members string) string { return `{"properties": {"id": {}` + members + `}}` }
	padding := history{{"README.md": "a"}, {"README.md": "b"}}
	for _, c := range []struct {
		name  string
		clone []string
		pullRequest
		// whole is the outcome of a/s in a full clone. lacks is empty if this clone has all that it takes.
		whole check.Outcome
		lacks string
	}{
		{
			name: "an edit needs only the base", clone: shallow, whole: check.Compatible,
			pullRequest: pullRequest{base: append(history{{own: enum("1")}}, padding...), branch: history{{own: enum("1, 2")}}},
		},
		{
			name: "a transitive mode", clone: shallow, whole: check.Breaking, lacks: "transitive",
			pullRequest: pullRequest{
				base:   append(history{{own: enum("1, 9")}, {own: enum("1"), settings: "defaults: {compatibility: backward_transitive}"}}, padding...),
				branch: history{{own: enum("1, 2")}},
			},
		},
		{
			name: "a name that was once declared otherwise", clone: shallow, whole: check.Breaking, lacks: `declared "n" differently`,
			pullRequest: pullRequest{
				base:   append(history{{own: withProperty(`, "n": {"type": "string"}`)}, {own: withProperty("")}}, padding...),
				branch: history{{own: withProperty(`, "n": {"type": "null"}`)}},
			},
		},
		{
			name: "an id that was used before", clone: shallow, whole: check.Breaking, lacks: "used before",
			pullRequest: pullRequest{base: append(history{{own: enum("1")}, {own: ""}}, padding...), branch: history{{own: enum("2")}}},
		},
		{
			name: "a base that is withheld", clone: shallow, whole: check.Breaking, lacks: "withholding",
			pullRequest: pullRequest{base: append(history{{own: enum("1, 9"), settings: enforced}, {own: enum("1")}}, padding...), branch: history{{own: enum("1, 2")}}},
		},
		{
			name: "a schema only by its past", clone: shallow, whole: check.Breaking, lacks: "earlier commits",
			pullRequest: pullRequest{base: append(history{{"a/s.json": withProperty("")}, {"a/s.json": enum("1")}}, padding...), branch: history{{"a/s.json": enum("2")}}},
		},
		{
			name: "a new schema beside an absent past", clone: blobless, whole: check.New,
			pullRequest: pullRequest{base: history{{shared: enum("1")}, {shared: enum("2")}}, branch: history{{own: "{}"}}},
		},
		{
			name: "a deleted file that is a schema by its content", clone: blobless, whole: check.Deleted, lacks: "a/s.json",
			pullRequest: pullRequest{base: history{{"a/s.json": withProperty(""), shared: "{}"}}, branch: history{{"a/s.json": ""}}},
		},
		{
			name: "a user outside the cone", clone: append([]string{"--sparse"}, blobless...), whole: check.Uncompared, lacks: own,
			pullRequest: pullRequest{base: history{{own: `{"$ref": "../b.schema.json"}`}}, branch: history{{"b.schema.json": "{}"}}},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			clone := cloneOf(t, c.build(t), c.clone...)
			report := run(t, clone.Dir, check.Options{Base: "main"})
			if c.lacks != "" {
				lack := report.Findings[0]
				if !report.Incomplete || report.OK || outcomesOf(report)["a/s"] != check.Uncompared || !strings.Contains(lack.Message, c.lacks) {
					t.Fatalf("want %q out of reach, got %+v", c.lacks, report)
				}
				clone.Git(strings.Fields(strings.ReplaceAll(command.FindStringSubmatch(lack.Fix)[1], "'", ""))...)
				report = run(t, clone.Dir, check.Options{Base: "main"})
			}
			if got := outcomesOf(report)["a/s"]; got != c.whole || report.Incomplete {
				t.Errorf("the outcome is %s, want %s: %+v", got, c.whole, report)
			}
		})
	}
}

func TestAnAbsentConfigurationIsAnError(t *testing.T) {
	origin := pullRequest{base: history{{own: "{}", settings: "defaults: {compatibility: full}"}}, branch: history{{settings: "id: x"}}}.build(t)
	_, err := check.Run(t.Context(), cloneOf(t, origin, blobless...).Dir, withoutCache(check.Options{Base: "main"}))
	if err == nil || !strings.Contains(err.Error(), settings) || !command.MatchString(err.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestAbsentStepsAreSaidToBeUnchecked(t *testing.T) {
	origin := pullRequest{base: history{{settings: "defaults: {validation: true}"}}, branch: history{{own: broken}, {own: "{}"}}}.build(t)
	wantReport(t, run(t, cloneOf(t, origin, blobless...).Dir, check.Options{Base: "main"}), outcomes{"a/s": check.New},
		finding{severity: warning, rule: "squash-needed", says: "was not checked"})
}

func pointerTo(content string) string {
	return fmt.Sprintf("version https://git-lfs.github.com/spec/v1\noid sha256:%x\nsize %d\n", sha256.Sum256([]byte(content)), len(content))
}

func TestLFS(t *testing.T) {
	one := enum("1")
	two := enum("2")
	plainly := `{"type": "array", "items": {}}`
	lacks := []finding{{severity: failure, rule: "out-of-reach", says: "git lfs untrack"}}
	runCases(t, []gateCase{
		{
			name:        "a schema moves into LFS, and the checkout has its content",
			pullRequest: pullRequest{base: history{{own: one}}, branch: history{{own: pointerTo(one)}}, uncommitted: files{own: one}},
			outcomes:    outcomes{"a/s": check.Uncompared}, findings: lacks,
		},
		{
			name:        "an older version does not stand in for a pointer",
			pullRequest: pullRequest{base: history{{own: one}, {own: pointerTo(two)}}, branch: history{{own: one}}},
			outcomes:    outcomes{"a/s": check.Uncompared}, findings: lacks,
		},
		{
			name:        "a schema by its content",
			pullRequest: pullRequest{base: history{{shared: one}}, branch: history{{"a/s.json": pointerTo(plainly)}}, uncommitted: files{"a/s.json": plainly}},
			outcomes:    outcomes{"a/s": check.Uncompared}, findings: lacks,
		},
		{
			name:        "data that is no schema",
			pullRequest: pullRequest{base: history{{shared: one}}, branch: history{{"a/s.json": pointerTo("[1]")}}, uncommitted: files{"a/s.json": "[1]"}},
		},
		{
			name:        "taking a schema out of LFS",
			pullRequest: pullRequest{base: history{{own: pointerTo(one), shared: pointerTo(two)}}, branch: history{{own: one}}},
			outcomes:    outcomes{"a/s": check.Compatible},
		},
	})
}

func TestOriginHEADIsTheBranch(t *testing.T) {
	clone := cloneOf(t, pullRequest{base: history{{own: enum("1")}}, branch: history{{own: enum("2")}}}.build(t))
	wantReport(t, run(t, clone.Dir, check.Options{}), nil, finding{severity: warning, rule: "base-is-head", says: "origin/HEAD, is HEAD itself"})
	clone.CommitFiles(own, enum("2, 3"))
	wantReport(t, run(t, clone.Dir, check.Options{}), outcomes{"a/s": check.Compatible}, finding{severity: warning, rule: "base-is-head", says: "not been pushed"})
}

func TestARefIsCheckedInPlaceOfTheWorkTree(t *testing.T) {
	repo := pullRequest{base: history{{own: enum("1")}}, branch: history{{own: enum("2")}}, uncommitted: files{own: enum("1")}}.build(t)
	wantReport(t, run(t, repo.Dir, check.Options{Registry: registry.Options{Ref: "change"}}), outcomes{"a/s": check.Breaking}, finding{severity: failure, rule: "enum-value-removed"})
}

func TestAnUncommittedEditToAFileOfAnyName(t *testing.T) {
	repo := pullRequest{base: history{{own: `{"$ref": "values.txt"}`, "a/values.txt": enum("1")}}, uncommitted: files{"a/values.txt": enum("2")}}.build(t)
	wantReport(t, run(t, repo.Dir, check.Options{}), outcomes{"a/s": check.Breaking}, finding{severity: failure, rule: "enum-value-removed", file: "a/values.txt"})
}

func TestTheFirstCommit(t *testing.T) {
	repo := gittest.New(t)
	repo.Write(own, "{}")
	wantReport(t, run(t, repo.Dir, check.Options{}), outcomes{"a/s": check.New})
}

func TestAMergeOfTheBaseThatIsNotCommittedYet(t *testing.T) {
	repo := pullRequest{base: history{{own: enum("1")}}, later: history{{own: enum("2")}}, branch: history{{own: enum("1, 3")}}}.build(t)
	if tryGit(repo, "merge", "main") {
		t.Fatal("the merge has no conflict")
	}
	repo.Write(own, enum("2, 3"))
	report := run(t, repo.Dir, check.Options{})
	wantReport(t, report, outcomes{"a/s": check.Compatible})
}

func TestABaseThatIsNotInTheCloneIsNamed(t *testing.T) {
	repo := gittest.With(t, own, "{}")
	_, err := check.Run(t.Context(), repo.Dir, withoutCache(check.Options{Base: "release"}))
	if err == nil || !strings.Contains(err.Error(), "git fetch origin release:") {
		t.Errorf("the error is %v", err)
	}
}
