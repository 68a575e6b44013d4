//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

const archiveURL = "https://example.com/schemahub.tar.gz"

// withJob returns a repository in which init has written a job, and that job's text.
func withJob(t *testing.T, system string) (*gittest.Repo, []byte) {
	t.Helper()
	repo := gittest.New(t)
	repo.Write("hub/g/s.schema.json", `{"enum": [1]}`)
	runIn(t, repo.Dir, "schemahub", "init", "--repo", "hub", "--ci", system, "--archive", archiveURL)
	repo.Commit("Start")
	return repo, gittest.Must(os.ReadFile(filepath.Join(repo.Dir, jobFiles[system])))(t)
}

// runScript runs a job's commands as its runner would, and returns their output and exit status.
func runScript(t *testing.T, dir, script string, environment ...string) (output string, status int) {
	t.Helper()
	command := boundedShell(t, "bash", "set -e; "+script)
	command.Dir = dir
	command.Env = append(append(os.Environ(), isolated(t.TempDir())...), environment...)
	printed, err := command.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return string(printed), command.ProcessState.ExitCode()
}

func TestTheGitHubJob(t *testing.T) {
	t.Parallel()
	repo, text := withJob(t, "github")
	var workflow struct {
		Jobs struct {
			Check struct {
				Steps []struct {
					Run string
					Env map[string]string
				}
			}
		}
	}
	if err := yaml.Unmarshal(text, &workflow); err != nil {
		t.Fatal(err)
	}
	steps := workflow.Jobs.Check.Steps
	wantPart(t, steps[1].Env["ARCHIVE"], "|| '"+archiveURL+"'")

	// Two entries are queued. The second takes back what the first adds, which main has never had.
	repo.Git("update-ref", "refs/remotes/origin/main", "HEAD")
	repo.Git("switch", "--quiet", "--detach")
	ahead := repo.CommitFiles("hub/g/s.schema.json", `{"enum": [1, 2]}`)
	repo.CommitFiles("hub/g/s.schema.json", `{"enum": [1, 3]}`)
	installed := filepath.Dir(gittest.Must(exec.LookPath("schemahub"))(t))
	for _, event := range []struct {
		name, baseRef, queueBase string
		status                   int
		log, summary             string
	}{
		{name: "pull_request", baseRef: "main", status: 0, log: "1 compatible", summary: "## schemahub check passed"},
		{name: "merge_group", queueBase: ahead, status: 1, log: "::error file=hub/g/s.schema.json", summary: "## schemahub check failed"},
	} {
		summary := filepath.Join(t.TempDir(), "summary")
		log, status := runScript(t, repo.Dir, steps[2].Run, "RUNNER_TEMP="+installed, "GITHUB_STEP_SUMMARY="+summary, "GITHUB_BASE_REF="+event.baseRef, "QUEUE_BASE="+event.queueBase)
		if status != event.status {
			t.Errorf("on %s the job exits with %d:\n%s", event.name, status, log)
		}
		wantPart(t, log, event.log)
		wantPart(t, string(gittest.Must(os.ReadFile(summary))(t)), event.summary)
	}
}

func TestTheGitLabJobInAFork(t *testing.T) {
	t.Parallel()
	upstream, text := withJob(t, "gitlab")
	var pipeline struct {
		Schemahub struct {
			Variables map[string]string
			Script    []string
		}
	}
	if err := yaml.Unmarshal(text, &pipeline); err != nil {
		t.Fatal(err)
	}
	wantPart(t, pipeline.Schemahub.Variables["SCHEMAHUB_ARCHIVE"], archiveURL)
	afterInstalling := strings.Join(pipeline.Schemahub.Script[1:], "\n")

	// The change is on the fork's own main, and the project has since tightened its policy.
	fork := gittest.New(t)
	fork.Git("pull", "--quiet", upstream.Dir, "main")
	fork.CommitFiles("hub/g/s.schema.json", `{"enum": [1, 2]}`)
	fork.Git("remote", "add", "--fetch", "origin", fork.Dir)
	loose := upstream.Git("rev-parse", "HEAD")
	upstream.CommitFiles("hub/schemahub.yaml", "defaults: {compatibility: full}")
	project := filepath.Join(t.TempDir(), "project")
	upstream.Git("clone", "--quiet", "--bare", ".", project+".git")
	request := []string{"CI_MERGE_REQUEST_PROJECT_URL=" + project, "CI_MERGE_REQUEST_TARGET_BRANCH_NAME=main"}

	log, status := runScript(t, fork.Dir, afterInstalling, request...)
	wantPart(t, log, "enum-value-added", "since target/main")
	wantPart(t, string(gittest.Must(os.ReadFile(filepath.Join(fork.Dir, "schemahub.xml")))(t)), `failures="1"`)
	if status != 1 {
		t.Errorf("the job exits with %d", status)
	}
	if log, status := runScript(t, fork.Dir, afterInstalling, append(request, "CI_MERGE_REQUEST_TARGET_BRANCH_SHA="+loose)...); status != 0 {
		t.Errorf("a merge train's base is not used:\n%s", log)
	}
}
