//go:build unix

package main

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func wantRefusal(t *testing.T, home string, command []string, parts ...string) {
	t.Helper()
	p, stdout := launch(t, home, command...)
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "" || p.command.Wait() == nil {
		t.Fatalf("the server started: %s", p.logged())
	}
	wantPart(t, p.logged(), parts...)
}

func TestARemoteThatCannotBeFollowedSaysWhy(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1))
	repo.CommitFiles(schemaFile, numbered(2))
	repo.Git("clone", "--quiet", "--depth=1", "file://"+repo.Dir, "shallow")
	repo.Git("init", "--quiet", "--object-format=sha256", "--initial-branch=main", "SHA-256")
	repo.Git("-C", "SHA-256", "commit", "--quiet", "--allow-empty", "-m", "Start")
	for _, kind := range []string{"shallow", "SHA-256"} {
		wantRefusal(t, t.TempDir(), follow(hostOverHTTP(t, &gittest.Repo{Dir: filepath.Join(repo.Dir, kind)}).url), kind)
	}
}

// behind puts a filter in front of a host. The filter may change a request, or give a reason to refuse it.
func behind(t *testing.T, host *gitHost, filter func(r *http.Request, body []byte) string) string {
	target := gittest.Must(url.Parse(strings.TrimSuffix(host.url, "/.git")))(t)
	proxy := httputil.NewSingleHostReverseProxy(target)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // The host refuses a part.
		r.Body = io.NopCloser(bytes.NewReader(body))
		if reason := filter(r, body); reason != "" {
			http.Error(w, reason, http.StatusBadRequest)
			return
		}
		r.SetBasicAuth("reader", gitToken)
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL + "/.git"
}

func TestAHostThatDemandsMultiACK(t *testing.T) {
	t.Parallel()
	for _, takesOnlyFreshFetches := range []bool{false, true} {
		repo := gittest.With(t, schemaFile, numbered(1))
		p := start(t, t.TempDir(), follow(behind(t, hostOverHTTP(t, repo), func(r *http.Request, body []byte) string {
			isRefused := !bytes.Contains(body, []byte("multi_ack")) || (takesOnlyFreshFetches && bytes.Contains(body, []byte("have ")))
			if r.Method == http.MethodPost && isRefused {
				return "Clients must support multi-ack."
			}
			return ""
		}))...)
		for n := 2; n <= 3; n++ {
			repo.CommitFiles(schemaFile, numbered(n))
			p.await(schemaPath, numbered(n))
		}
		wantPart(t, fetch("GET", p.url+schemaPath+"/versions/1", ""), numbered(1))
	}
}

func TestATokenIsReadAgain(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1))
	secrets := gittest.With(t, "token", "first-token\n")
	var valid atomic.Value
	valid.Store("first-token")
	address := behind(t, hostOverHTTP(t, repo), func(r *http.Request, _ []byte) string {
		if _, password, _ := r.BasicAuth(); password != valid.Load() {
			return password + " has expired"
		}
		return ""
	})
	p := start(t, t.TempDir(), follow(address, "--git-token-file", filepath.Join(secrets.Dir, "token"))...)
	valid.Store("third-token")
	secrets.Write("token", "second-token")
	p.await("/status", `"stale":true`)
	secrets.Write("token", "\uFEFF# renewed\r\nthird-token\r\n")
	repo.CommitFiles(schemaFile, numbered(2))
	p.await(schemaPath, numbered(2))
	if strings.Contains(p.logged(), "d-token") {
		t.Errorf("a token shows: %s", p.logged())
	}
}

func rewrite(repo *gittest.Repo, content string) {
	repo.Write(schemaFile, content)
	repo.Git("commit", "--quiet", "--all", "--amend", "-m", "Amended")
}

func TestALocalRefIsGuardedAcrossARestart(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1))
	home := t.TempDir()
	command := follow(repo.Dir)
	p := start(t, home, command...)
	repo.CommitFiles(schemaFile, numbered(2))
	p.await(schemaPath, numbered(2))
	_ = p.stop(syscall.SIGKILL)

	rewrite(repo, numbered(9))
	p = start(t, home, command...)
	wantPart(t, fetch("GET", p.url+schemaPath+"/versions/2", "")+fetch("GET", p.url+"/status", ""), numbered(2), "history-rewritten")
	_ = p.stop(syscall.SIGKILL)

	repo.Git("reflog", "expire", "--expire=now", "--all")
	repo.Git("gc", "--quiet", "--prune=now")
	wantRefusal(t, home, command, "g/s@2", "--allow-rewrite")
	rewrite(repo, numbered(2))
	start(t, home, command...).await(schemaPath, numbered(2))
	rewrite(repo, numbered(9))
	start(t, home, append(command, "--allow-rewrite")...).await(schemaPath, numbered(9))
}

func TestANewReplicaIsToldWhatWasServed(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1))
	served := repo.CommitFiles(schemaFile, numbered(2))
	export := gittest.With(t, "export.json", runIn(t, repo.Dir, "schemahub", "export", "--repo", "hub"))
	command := follow("file://"+repo.Dir, "--against", filepath.Join(export.Dir, "export.json"))
	home := t.TempDir()
	rewrite(repo, numbered(9))
	wantRefusal(t, home, command, "g/s@2 is not what the export holds")
	// The refused history must not count as served.
	repo.Git("reset", "--quiet", "--hard", served)
	repo.CommitFiles(schemaFile, numbered(3))
	start(t, home, command...).await(schemaPath, numbered(3))
}

func TestASwappedLinkIsFollowed(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{nil, {"--ref", "HEAD"}} {
		repo := gittest.With(t, schemaFile, numbered(1))
		dir := t.TempDir()
		link := filepath.Join(dir, "current")
		publish := func(commit string) {
			earlier, _ := os.Readlink(link)
			repo.Git("worktree", "add", "--quiet", "--detach", filepath.Join(dir, commit), commit)
			if os.Symlink(commit, link+".new") != nil || os.Rename(link+".new", link) != nil {
				t.Fatal("the link cannot be swapped")
			}
			if earlier != "" {
				repo.Git("worktree", "remove", filepath.Join(dir, earlier))
			}
		}
		publish(repo.Git("rev-parse", "HEAD"))
		p := start(t, t.TempDir(), append([]string{"schemahub", "serve", filepath.Join(link, "hub")}, flags...)...)
		publish(repo.CommitFiles(schemaFile, numbered(2)))
		p.await(schemaPath+"/versions/2", numbered(2))
		rewrite(repo, numbered(9))
		publish(repo.Git("rev-parse", "HEAD"))
		if flags == nil {
			p.await(schemaPath, numbered(9))
		} else {
			p.await("/status", "history-rewritten")
			wantPart(t, fetch("GET", p.url+schemaPath+"/versions/1", ""), numbered(1))
		}
	}
}

func TestOneMissingBlobCostsOneVersion(t *testing.T) {
	t.Parallel()
	source := gittest.With(t, "g/s.schema.json", numbered(1))
	source.CommitFiles("g/s.schema.json", numbered(2), "g/z.schema.json", numbered(3))
	source.Git("config", "uploadpack.allowFilter", "true")
	source.Git("clone", "--quiet", "--filter=blob:none", "file://"+source.Dir, "clone")
	clone := &gittest.Repo{Dir: filepath.Join(source.Dir, "clone")}
	const whole = `"const": 3`
	schemahub(t, clone, "export").want(t, 2, whole, `"schemaurl": "`+schemaPath+`/versions/1"`, "that of g/s@1", "--refetch")
	schemahub(t, clone, "export", "--site", "site").want(t, 2, "that of g/s@1")
	wantPart(t, runIn(t, clone.Dir, "cat", "site/schemagroups/g/schemas/z/versions/1"), whole)
	p := start(t, t.TempDir(), "schemahub", "serve", clone.Dir, "--ref", "main")
	wantPart(t, fetch("GET", p.url+"/export", ""), "200 ", whole)
	wantPart(t, fetch("GET", p.url+schemaPath+"/versions/1", ""), "500 ", "partial clone")
}
