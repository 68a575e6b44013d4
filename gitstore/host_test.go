package gitstore_test

import (
	"context"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"os"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// gitBackend serves a repository at /.git, as a Git host does.
func gitBackend(t *testing.T, repo *gittest.Repo) http.Handler {
	t.Helper()
	return &cgi.Handler{
		Path: gittest.Tool(t, "git"), Args: []string{"http-backend"},
		Env: []string{"GIT_PROJECT_ROOT=" + repo.Dir, "GIT_HTTP_EXPORT_ALL=1", "GIT_CONFIG_NOSYSTEM=1", "GIT_CONFIG_GLOBAL=" + os.DevNull},
	}
}

// hostURL starts a server on loopback, and returns the URL of its repository.
func hostURL(t *testing.T, handler http.HandlerFunc) string {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL + "/.git"
}

func mirrorOf(t *testing.T, remote gitstore.Remote) *gitstore.Mirror {
	t.Helper()
	return gittest.Must(gitstore.OpenMirror(t.TempDir(), remote))(t)
}

func fetchInto(t *testing.T, mirror *gitstore.Mirror) error {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	return mirror.Fetch(ctx, false)
}

func wantFetched(t *testing.T, mirror *gitstore.Mirror, commit string) {
	t.Helper()
	if err := fetchInto(t, mirror); err != nil {
		t.Fatal(err)
	}
	wantWhole(t, mirror, gitstore.FetchedRef, commit)
}

// wantWhole reads every file of the commit that a revision must name.
func wantWhole(t *testing.T, mirror *gitstore.Mirror, revision, commit string) {
	t.Helper()
	repository := gittest.Must(gitstore.Open(mirror.Dir()))(t)
	defer repository.Close()
	tip := gittest.Must(repository.Resolve(revision))(t)
	if tip.String() != commit {
		t.Fatalf("%s is %s, want %s", revision, tip, commit)
	}
	for _, entry := range gittest.Must(repository.Diff(gitstore.Hash{}, tip))(t) {
		gittest.Must(repository.ReadBlob(entry.Blob, 1<<20))(t)
	}
}
