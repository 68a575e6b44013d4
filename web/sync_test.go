package web_test

import (
	"encoding/json"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

// syncUntilDone asks again if the machine is so busy that the server answers before the fetch has ended.
func syncUntilDone(t *testing.T, handler http.Handler) (answer *httptest.ResponseRecorder) {
	t.Helper()
	gittest.Eventually(t, "the fetch", func() bool {
		answer = call{method: http.MethodPost, target: "/sync", header: map[string]string{"X-Gitlab-Token": "hook"}}.to(handler)
		return answer.Code != http.StatusAccepted
	})
	return answer
}

func TestAForcedPushMayNotChangeWhatWasServed(t *testing.T) {
	t.Parallel()
	const served = `{"title": "served"}`
	for _, c := range []struct {
		name, pushed string
		allowRewrite bool
		status       int
	}{
		{name: "other commits, with the same versions", pushed: served, status: http.StatusOK},
		{name: "another version", pushed: `{"title": "other"}`, status: http.StatusConflict},
		{name: "another version, where that is allowed", pushed: `{"title": "other"}`, allowRewrite: true, status: http.StatusOK},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			repo := gittest.With(t, "g/any.schema.json", "{}")
			repo.CommitFiles("g/any.schema.json", served)
			reg := openUnwatched(t, "file://"+filepath.ToSlash(repo.Dir), registry.Options{AllowRewrite: c.allowRewrite})
			handler := gittest.Must(web.New(reg, web.Options{WebhookSecret: "hook"}))(t)

			repo.Git("reset", "--quiet", "--hard", "HEAD~")
			forced := repo.CommitFiles("g/any.schema.json", c.pushed)
			repo.Git("reflog", "expire", "--expire=now", "--all")
			repo.Git("gc", "--quiet", "--prune=now")
			if got := syncUntilDone(t, handler); got.Code != c.status {
				t.Errorf("status %d, want %d: %s", got.Code, c.status, got.Body)
			}
			taken := reg.Snapshot().Commit() == forced
			want := served
			if taken {
				want = c.pushed
			}
			if got := (call{target: anySchema + "/versions/2"}).to(handler).Body.String(); taken != (c.status == http.StatusOK) || got != want {
				t.Errorf("the new tip is taken: %t; version 2 is %s", taken, got)
			}
		})
	}
}

func TestAFailedFetchIsReportedWithoutCredentials(t *testing.T) {
	t.Parallel()
	const secret = "s3cr3t"
	repo := gittest.With(t, "g/any.schema.json", "{}")
	backend := &cgi.Handler{
		Path: gittest.Tool(t, "git"), Args: []string{"http-backend"}, Env: []string{"GIT_PROJECT_ROOT=" + repo.Dir, "GIT_HTTP_EXPORT_ALL=1"},
	}
	var down atomic.Bool
	host := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); down.Load() || password != secret {
			http.Error(w, "who is "+password+"?", http.StatusUnauthorized)
			return
		}
		backend.ServeHTTP(w, r)
	}))
	defer host.Close()
	reg := openUnwatched(t, strings.Replace(host.URL, "//", "//me:"+secret+"@", 1)+"/.git", registry.Options{})
	handler := gittest.Must(web.New(reg, web.Options{WebhookSecret: "hook"}))(t)

	for _, step := range []struct {
		name   string
		down   bool
		status int
	}{
		{name: "down", down: true, status: http.StatusBadGateway},
		{name: "up again", status: http.StatusOK},
	} {
		down.Store(step.down)
		if got := syncUntilDone(t, handler); got.Code != step.status || strings.Contains(got.Body.String(), secret) {
			t.Errorf("%s: /sync gives %d: %s", step.name, got.Code, got.Body)
		}
		var status struct {
			Schemas, Versions int
			Remote            struct {
				URL, Error string
				Stale      bool
			}
		}
		if err := json.Unmarshal(call{target: "/status"}.to(handler).Body.Bytes(), &status); err != nil {
			t.Fatal(err)
		}
		explained := strings.Contains(status.Remote.Error, "who is ***?")
		if status.Remote.URL != host.URL+"/.git" || status.Remote.Stale != step.down || explained != step.down {
			t.Errorf("%s: the remote is %+v", step.name, status.Remote)
		}
		if status.Schemas != 1 || status.Versions != 1 {
			t.Errorf("%s: the status is %+v", step.name, status)
		}
	}
}
