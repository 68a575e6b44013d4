// Package gittest builds real Git repositories for tests, with the git
// executable. Authors and times are fixed, so commit ids are reproducible.
package gittest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Repo is a repository with a work tree, removed when the test ends.
type Repo struct {
	// Dir is the top of the work tree.
	Dir string
	// Clock dates the next commit. Commit moves it on by an hour.
	Clock time.Time

	t testing.TB
}

// New makes a repository with no commits, on the branch main.
func New(t testing.TB) *Repo {
	t.Helper()
	r := &Repo{Dir: t.TempDir(), Clock: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), t: t}
	r.Git("init", "--quiet", "--initial-branch=main")
	return r
}

// Git runs git in the work tree and returns its trimmed output. A failure ends the test.
func (r *Repo) Git(args ...string) string {
	r.t.Helper()
	settings := []string{"-c", "protocol.file.allow=always", "-c", "gc.auto=0", "-c", "maintenance.auto=false"}
	command := exec.Command("git", append(settings, args...)...)
	command.Dir = r.Dir
	date := r.Clock.Format(time.RFC3339)
	command.Env = append(os.Environ(),
		"GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1",
		"GIT_AUTHOR_NAME=Test Author", "GIT_AUTHOR_EMAIL=author@example.com", "GIT_AUTHOR_DATE="+date,
		"GIT_COMMITTER_NAME=Test Author", "GIT_COMMITTER_EMAIL=author@example.com", "GIT_COMMITTER_DATE="+date)
	output, err := command.CombinedOutput()
	if err != nil {
		r.t.Fatalf("git %s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return strings.TrimSpace(string(output))
}

// Write saves a file, making its directories. The path has forward slashes.
func (r *Repo) Write(path, content string) {
	r.t.Helper()
	full := filepath.Join(r.Dir, filepath.FromSlash(path))
	if err := os.MkdirAll(filepath.Dir(full), 0o755); err != nil {
		r.t.Fatal(err)
	}
	if err := os.WriteFile(full, []byte(content), 0o644); err != nil {
		r.t.Fatal(err)
	}
}

// Remove deletes a file or a directory from the work tree.
func (r *Repo) Remove(path string) {
	r.t.Helper()
	if err := os.RemoveAll(filepath.Join(r.Dir, filepath.FromSlash(path))); err != nil {
		r.t.Fatal(err)
	}
}

// Commit commits the whole work tree and returns the commit's id.
func (r *Repo) Commit(message string) string {
	r.t.Helper()
	r.Git("add", "--all")
	r.Git("commit", "--quiet", "--allow-empty", "--message", message)
	r.Clock = r.Clock.Add(time.Hour)
	return r.Git("rev-parse", "HEAD")
}

// With makes a repository whose first commit holds files, given as path and content in turn.
func With(t testing.TB, files ...string) *Repo {
	t.Helper()
	r := New(t)
	r.CommitFiles(files...)
	return r
}

// CommitFiles writes files, given as path and content in turn, and commits the work tree.
func (r *Repo) CommitFiles(files ...string) string {
	r.t.Helper()
	for i := 0; i < len(files); i += 2 {
		r.Write(files[i], files[i+1])
	}
	return r.Commit("Edit " + files[0])
}
