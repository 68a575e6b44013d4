package gitstore_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestAMirrorFollowsAForcedPush(t *testing.T) {
	t.Parallel()
	overFile := func(_ *testing.T, repo *gittest.Repo) string { return "file://" + filepath.ToSlash(repo.Dir) }
	overHTTP := func(t *testing.T, repo *gittest.Repo) string { return hostURL(t, gitBackend(t, repo).ServeHTTP) }
	for _, c := range []struct {
		name   string
		urlOf  func(*testing.T, *gittest.Repo) string
		pruned bool
	}{
		{name: "a file URL that keeps the old commit", urlOf: overFile},
		{name: "a file URL that has lost it", urlOf: overFile, pruned: true},
		{name: "a host that keeps the old commit", urlOf: overHTTP},
		{name: "a host that has lost it", urlOf: overHTTP, pruned: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			repo := gittest.With(t, "a", "1")
			old := repo.CommitFiles("a", "2")
			mirror := mirrorOf(t, gitstore.Remote{URL: c.urlOf(t, repo)})
			wantFetched(t, mirror, old)

			repo.Git("reset", "--quiet", "--hard", "HEAD~")
			forced := repo.CommitFiles("a", "3")
			if c.pruned {
				repo.Git("reflog", "expire", "--expire=now", "--all")
				repo.Git("gc", "--quiet", "--prune=now")
			}
			wantFetched(t, mirror, forced)

			// The registry goes on serving the old commit while it refuses the new one.
			wantWhole(t, mirror, old, old)
		})
	}
}

// packRequest is what a request for a pack asks.
type packRequest struct{ multiACK, incremental bool }

func TestAMirrorFindsARequestThatTheHostTakes(t *testing.T) {
	t.Parallel()
	plain := packRequest{}
	plainUpdate := packRequest{incremental: true}
	multi := packRequest{multiACK: true}
	multiUpdate := packRequest{multiACK: true, incremental: true}
	for _, c := range []struct {
		name          string
		takes         []packRequest
		clone, update []packRequest
	}{
		{name: "an ordinary host", takes: []packRequest{plain, plainUpdate}, clone: []packRequest{plain}, update: []packRequest{plainUpdate}},
		{
			name: "only multi_ack", takes: []packRequest{multi, multiUpdate}, clone: []packRequest{plain, multi},
			update: []packRequest{multiUpdate},
		},
		{name: "only whole packs", takes: []packRequest{multi}, clone: []packRequest{plain, multi}, update: []packRequest{multiUpdate, multi}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			repo := gittest.New(t)
			backend := gitBackend(t, repo)
			var mutex sync.Mutex
			var asked []packRequest
			mirror := mirrorOf(t, gitstore.Remote{URL: hostURL(t, func(w http.ResponseWriter, r *http.Request) {
				if r.Method != http.MethodPost {
					backend.ServeHTTP(w, r)
					return
				}
				body, _ := io.ReadAll(r.Body) // Git refuses a body that is cut.
				request := packRequest{multiACK: bytes.Contains(body, []byte("multi_ack")), incremental: bytes.Contains(body, []byte("have "))}
				mutex.Lock()
				asked = append(asked, request)
				mutex.Unlock()
				if !slices.Contains(c.takes, request) {
					w.WriteHeader(http.StatusBadRequest)
					return
				}
				r.Body = io.NopCloser(bytes.NewReader(body))
				backend.ServeHTTP(w, r)
			})})
			wantRequests := func(commit string, want []packRequest) {
				t.Helper()
				wantFetched(t, mirror, commit)
				mutex.Lock()
				defer mutex.Unlock()
				if !slices.Equal(asked, want) {
					t.Errorf("it asked %+v, want %+v", asked, want)
				}
				asked = nil
			}
			wantRequests(repo.CommitFiles("a", "1"), c.clone)
			second := repo.CommitFiles("b", "2")
			wantRequests(second, c.update)
			wantRequests(second, nil)
		})
	}
}

func TestAFailedFetchLeavesTheMirrorAsItWas(t *testing.T) {
	t.Parallel()
	repo := gittest.New(t)
	backend := gitBackend(t, repo)
	var cutsPacks atomic.Bool
	mirror := mirrorOf(t, gitstore.Remote{URL: hostURL(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost || !cutsPacks.Load() {
			backend.ServeHTTP(w, r)
			return
		}
		whole := httptest.NewRecorder()
		backend.ServeHTTP(whole, r)
		_, _ = w.Write(whole.Body.Bytes()[:whole.Body.Len()/2])
	})})
	if fetched := mirror.LastFetch(); !fetched.IsZero() {
		t.Errorf("a new mirror was fetched at %s", fetched)
	}
	first := repo.CommitFiles("a", "1")
	wantFetched(t, mirror, first)
	fetched := mirror.LastFetch()

	second := repo.CommitFiles("a", "2")
	cutsPacks.Store(true)
	for _, afresh := range []bool{false, true} {
		if err := mirror.Fetch(t.Context(), afresh); err == nil {
			t.Errorf("afresh %t: half a pack is taken", afresh)
		}
		wantWhole(t, mirror, gitstore.FetchedRef, first)
	}
	if now := mirror.LastFetch(); fetched.IsZero() || !now.Equal(fetched) {
		t.Errorf("the last fetch was at %s, and is now at %s", fetched, now)
	}
	cutsPacks.Store(false)
	wantFetched(t, mirror, second)
}

func TestAFetchEndsWithItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancelCause(t.Context())
	mirror := mirrorOf(t, gitstore.Remote{URL: hostURL(t, func(_ http.ResponseWriter, r *http.Request) {
		cancel(errors.New("the caller has gone"))
		select {
		case <-r.Context().Done():
		case <-time.After(time.Minute):
			t.Error("the request outlives its context")
		}
	})})
	if err := mirror.Fetch(ctx, false); err == nil || !strings.Contains(err.Error(), "the caller has gone") {
		t.Errorf("the error is %v", err)
	}
}

func TestWhichRefIsMirrored(t *testing.T) {
	t.Parallel()
	repo := gittest.New(t)
	tagged := repo.CommitFiles("a", "1")
	repo.Git("tag", "--annotate", "--message", "One", "v1")
	branched := repo.CommitFiles("a", "2")
	repo.Git("branch", "side")
	head := repo.CommitFiles("a", "3")
	url := "file://" + filepath.ToSlash(repo.Dir)
	for _, c := range []struct{ name, ref, want string }{
		{name: "the remote's HEAD", want: head},
		{name: "a branch", ref: "side", want: branched},
		{name: "a full name", ref: "refs/heads/side", want: branched},
		{name: "an annotated tag", ref: "v1", want: tagged},
	} {
		t.Run(c.name, func(t *testing.T) { wantFetched(t, mirrorOf(t, gitstore.Remote{URL: url, Ref: c.ref}), c.want) })
	}
}

func TestRemotesThatCannotBeMirrored(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "dir/a", "1")
	repo.CommitFiles("dir/a", "2")
	url := "file://" + filepath.ToSlash(repo.Dir)
	shallow := gittest.New(t)
	shallow.Git("pull", "--quiet", "--depth=1", url)
	for _, c := range []struct {
		name, says string
		remote     gitstore.Remote
	}{
		{name: "an unknown ref", remote: gitstore.Remote{URL: url, Ref: "absent"}, says: `no branch or tag "absent"`},
		{name: "a directory in a repository", remote: gitstore.Remote{URL: url + "/dir"}, says: "--subdir"},
		{name: "a plain directory", remote: gitstore.Remote{URL: "file://" + filepath.ToSlash(t.TempDir())}, says: "no repository"},
		{name: "a shallow clone", remote: gitstore.Remote{URL: "file://" + filepath.ToSlash(shallow.Dir)}, says: "--unshallow"},
		{name: "a shallow host", remote: gitstore.Remote{URL: hostURL(t, gitBackend(t, shallow).ServeHTTP)}, says: "--unshallow"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if err := fetchInto(t, mirrorOf(t, c.remote)); err == nil || !strings.Contains(err.Error(), c.says) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}

// Another process may share the mirror, and still be writing a recent one.
func TestOnlyOldLeftoversAreSweptUp(t *testing.T) {
	t.Parallel()
	dir := mirrorOf(t, gitstore.Remote{}).Dir()
	files := []struct {
		name  string
		age   time.Duration
		swept bool
	}{
		{name: "tmp_old", age: 90 * time.Minute, swept: true},
		{name: "tmp_recent", age: 30 * time.Minute},
		{name: "pack-old.pack", age: 90 * time.Minute},
	}
	for _, file := range files {
		path := filepath.Join(dir, "objects", "pack", file.name)
		if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Chtimes(path, time.Time{}, time.Now().Add(-file.age))); err != nil {
			t.Fatal(err)
		}
	}
	gittest.Must(gitstore.OpenMirror(dir, gitstore.Remote{}))(t)
	for _, file := range files {
		_, err := os.Stat(filepath.Join(dir, "objects", "pack", file.name))
		if swept := errors.Is(err, fs.ErrNotExist); swept != file.swept {
			t.Errorf("%s is swept up: %t", file.name, swept)
		}
	}
}
