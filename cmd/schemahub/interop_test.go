//go:build unix && interop

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestInteropActionlintAcceptsTheGitHubJob(t *testing.T) {
	t.Parallel()
	actionlint := gittest.Tool(t, "actionlint")
	// With shellcheck, actionlint reads the scripts too.
	gittest.Tool(t, "shellcheck")
	repo, _ := withJob(t, "github")
	runIn(t, repo.Dir, actionlint)
	repo.Remove(jobFiles["github"])
	runIn(t, repo.Dir, "schemahub", "init", "--ci", "github")
	runIn(t, repo.Dir, actionlint)
}

func TestInteropPreCommitRunsTheHook(t *testing.T) {
	t.Parallel()
	preCommit := gittest.Tool(t, "pre-commit")
	project := copyOfTheProject(t)
	repo := gittest.New(t)
	repo.Write(".pre-commit-config.yaml", fmt.Sprintf("repos:\n- repo: %s\n  rev: %s\n  hooks: [{id: schemahub-check}]\n", project.Dir, project.Git("rev-parse", "HEAD")))
	// The hook's own build is used, not the test's, and it finds the modules that are already here.
	environment := []string{"PRE_COMMIT_HOME=" + t.TempDir(), "GOMODCACHE=" + strings.TrimSpace(runIn(t, ".", "go", "env", "GOMODCACHE")), "PATH=" + pathWithoutSchemahub()}
	for _, step := range []struct {
		name, script string
		status       int
		says         string
	}{
		{name: "installing", script: preCommit + " install", says: "pre-commit installed"},
		{name: "the first commit", script: `echo '{"enum": [1]}' > s.schema.json && git add . && git commit -m One`, says: "Passed"},
		{name: "a compatible edit", script: `echo '{"enum": [1, 2]}' > s.schema.json && git commit -am Two`, says: "Passed"},
		{name: "a break", script: `echo '{"enum": [2]}' > s.schema.json && git commit -am Three`, status: 1, says: "enum-value-removed"},
		{name: "a deletion", script: `git rm -f s.schema.json && git commit -m Four`, status: 1, says: "schema-deleted"},
	} {
		output, status := runScript(t, repo.Dir, step.script, environment...)
		if status != step.status {
			t.Fatalf("%s exits with %d:\n%s", step.name, status, output)
		}
		wantPart(t, output, step.says)
	}
}

func TestInteropGitLFS(t *testing.T) {
	t.Parallel()
	gittest.Tool(t, "git-lfs")
	repo := gittest.New(t)
	for _, step := range []struct {
		name, script string
		status       int
		says         string
	}{
		{
			name: "an edit to a schema in LFS",
			script: `git lfs install --local && git lfs track '*.json' && echo '{"enum": [1]}' > s.schema.json && git add . && git commit -qm One &&
				git switch -qc edit && echo '{"enum": [2]}' > s.schema.json && git commit -qam Two && schemahub check`,
			status: 2, says: "git lfs untrack PATTERN && git add --renormalize .",
		},
		{
			name:   "the command that it names",
			script: `git switch -qc mend main && git lfs untrack '*.json' && git add --renormalize . && git commit -qm Three && schemahub check`,
			says:   "1 compatible",
		},
	} {
		output, status := runScript(t, repo.Dir, step.script)
		if status != step.status {
			t.Fatalf("%s exits with %d:\n%s", step.name, status, output)
		}
		wantPart(t, output, step.says)
	}
}

// pathWithoutSchemahub drops the directory that testscript puts first.
func pathWithoutSchemahub() string {
	return strings.Join(filepath.SplitList(os.Getenv("PATH"))[1:], string(filepath.ListSeparator))
}
