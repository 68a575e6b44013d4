package main

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"schemahub": main})
}

// isolated keeps git and schemahub away from the user's own settings and cache.
func isolated(dir string) []string {
	return []string{
		"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_AUTHOR_NAME=Test Author", "GIT_AUTHOR_EMAIL=author@example.com",
		"GIT_COMMITTER_NAME=Test Author", "GIT_COMMITTER_EMAIL=author@example.com", "SCHEMAHUB_CACHE_DIR=" + filepath.Join(dir, ".cache"),
		// The race detector otherwise waits a second at each exit.
		"GORACE=atexit_sleep_ms=0",
	}
}

// withoutNetwork fails the test if a command asks for any host but loopback, as it might for a URL in an example.
func withoutNetwork(t *testing.T) []string {
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("a command asked for %s", r.Host)
		w.WriteHeader(http.StatusBadGateway)
	}))
	t.Cleanup(proxy.Close)
	return []string{"HTTP_PROXY=" + proxy.URL, "HTTPS_PROXY=" + proxy.URL, "NO_PROXY=127.0.0.1,localhost"}
}

// longestRun is the deadline of a command, server or request. The full run has the race detector, and commands that build programs.
func longestRun() time.Duration {
	if testing.Short() {
		return 2 * time.Minute
	}
	return 10 * time.Minute
}

func TestScripts(t *testing.T) {
	offline := withoutNetwork(t)
	testscript.Run(t, testscript.Params{
		Dir:      "testdata",
		Deadline: time.Now().Add(longestRun()),
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, isolated(t.TempDir())...)
			env.Vars = append(env.Vars, offline...)
			return os.CopyFS(filepath.Join(env.WorkDir, ".sample"), os.DirFS("../../sample-repo"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// "status N ARG..." runs schemahub, and wants that exit status.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got := 0
				if exit, ok := errors.AsType[*exec.ExitError](ts.Exec("schemahub", args[1:]...)); ok {
					got = exit.ExitCode()
				}
				if strconv.Itoa(got) != args[0] {
					ts.Fatalf("the exit status is %d", got)
				}
			},
			// "commit [DATE]" commits everything.
			"commit": func(ts *testscript.TestScript, _ bool, args []string) {
				date := append(args, "2026-01-01")[0] + "T00:00:00Z"
				ts.Setenv("GIT_COMMITTER_DATE", date)
				ts.Check(ts.Exec("git", "add", "--all"))
				ts.Check(ts.Exec("git", "commit", "--quiet", "--message", "Edit"))
			},
		},
	})
}
