package check_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

func withoutCache(options check.Options) check.Options {
	options.Registry.NoCache = true
	return options
}

func run(t *testing.T, dir string, options check.Options) check.Report {
	t.Helper()
	return gittest.Must(check.Run(t.Context(), dir, withoutCache(options)))(t)
}

func open(t *testing.T, dir string, options registry.Options) *registry.Registry {
	t.Helper()
	options.NoCache = true
	opened := gittest.Must(registry.Open(t.Context(), dir, options))(t)
	t.Cleanup(func() { _ = opened.Close() })
	return opened
}

// tryGit runs a command that may meet a conflict, and reports whether it succeeded.
func tryGit(repo *gittest.Repo, args ...string) bool {
	command := exec.Command("git", append([]string{"-c", "user.name=Test Author", "-c", "user.email=author@example.com", "-c", "gc.auto=0"}, args...)...)
	command.Dir = repo.Dir
	command.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	return command.Run() == nil
}

// outcomes gives each schema's outcome by its address.
type outcomes = map[string]check.Outcome

func outcomesOf(report check.Report) outcomes {
	all := outcomes{}
	for _, s := range report.Schemas {
		all[s.Schema] = s.Outcome
	}
	return all
}

func hasRule(report check.Report, rule string) bool {
	return slices.ContainsFunc(report.Findings, func(f registry.Finding) bool { return f.Rule == rule })
}

// files gives content by path. Empty content removes the file.
type files map[string]string

func (f files) write(repo *gittest.Repo) {
	for path, content := range f {
		if content == "" {
			repo.Remove(path)
		} else {
			repo.Write(path, content)
		}
	}
}

// history is the files that each commit changes.
type history []files

func (h history) commit(repo *gittest.Repo) {
	for _, changes := range h {
		changes.write(repo)
		repo.Commit("Edit")
	}
}

// pullRequest is a base, a branch of it, and what the base has done since.
type pullRequest struct {
	base, branch, later history
	uncommitted         files
}

// build leaves the branch "change" checked out.
func (p pullRequest) build(t *testing.T) *gittest.Repo {
	t.Helper()
	repo := gittest.New(t)
	repo.Git("config", "uploadpack.allowFilter", "true")
	p.base.commit(repo)
	repo.Git("branch", "change")
	p.later.commit(repo)
	repo.Git("switch", "--quiet", "change")
	p.branch.commit(repo)
	p.uncommitted.write(repo)
	return repo
}

// finding is the fields that a test expects. File, line, affects and says are compared only if they are set.
type finding struct {
	severity      registry.Severity
	rule, file    string
	line          int
	affects, says string
}

const (
	failure = registry.SeverityError
	warning = registry.SeverityWarning
)

func (want finding) matches(got registry.Finding) bool {
	return got.Severity == want.severity && got.Rule == want.rule &&
		(want.file == "" || got.File == want.file) &&
		(want.line == 0 || got.Line == want.line) &&
		(want.affects == "" || string(got.Affects) == want.affects) &&
		strings.Contains(got.Message+" "+got.Fix, want.says)
}

// wantReport wants exactly these outcomes, and exactly these findings in this order.
func wantReport(t *testing.T, report check.Report, want outcomes, findings ...finding) {
	t.Helper()
	got := outcomesOf(report)
	if len(report.Schemas) != len(want) || slices.ContainsFunc(report.Schemas, func(s check.SchemaOutcome) bool { return want[s.Schema] != s.Outcome || s.Reason == "" }) {
		t.Errorf("outcomes = %v, want %v", got, want)
	}
	if !slices.EqualFunc(findings, report.Findings, finding.matches) {
		t.Errorf("want the findings %+v, got:", findings)
		for _, f := range report.Findings {
			t.Errorf("  %s: %s; affects %q", f.Severity, f, f.Affects)
		}
	}
	if fails := slices.ContainsFunc(findings, func(f finding) bool { return f.severity == failure }); report.OK == fails {
		t.Errorf("OK = %t", report.OK)
	}
	if lacks := slices.ContainsFunc(findings, func(f finding) bool { return f.rule == "out-of-reach" }); report.Incomplete != lacks {
		t.Errorf("Incomplete = %t", report.Incomplete)
	}
}

// enum returns a schema that allows the values.
func enum(values string) string { return `{"enum": [` + values + `]}` }

// explained gives printed waivers a reason.
func explained(waivers string) string { return strings.ReplaceAll(waivers, "WHY IT IS SAFE", "Agreed") }
