//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// process is a running `schemahub serve`.
type process struct {
	t       *testing.T
	command *exec.Cmd
	url     string
	log     string
}

// launch starts a server whose cache is under home, and does not wait for it.
func launch(t *testing.T, home string, command ...string) (*process, io.Reader) {
	t.Helper()
	p := &process{t: t, log: filepath.Join(t.TempDir(), "log")}
	p.command = boundedCommand(t, command[0], append(command[1:], "--addr", "127.0.0.1:0")...)
	log := gittest.Must(os.Create(p.log))(t)
	defer log.Close()
	p.command.Env = append(os.Environ(), isolated(home)...)
	p.command.Stderr = log
	p.command.Dir = t.TempDir()
	stdout := gittest.Must(p.command.StdoutPipe())(t)
	if err := p.command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.end)
	return p, stdout
}

func start(t *testing.T, home string, command ...string) *process {
	t.Helper()
	p, stdout := launch(t, home, command...)
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	var ok bool
	if p.url, ok = strings.CutPrefix(strings.TrimSpace(line), "listening on "); !ok {
		t.Fatalf("the server did not start: %s", p.logged())
	}
	return p
}

func (p *process) logged() string { return string(gittest.Must(os.ReadFile(p.log))(p.t)) }

func (p *process) stop(signal syscall.Signal) error {
	_ = p.command.Process.Signal(signal) // It may have ended already.
	return p.command.Wait()
}

// end kills the server. One that counts coverage is asked first, since it writes its counts as it exits.
func (p *process) end() {
	if testing.CoverMode() == "" {
		_ = p.stop(syscall.SIGKILL)
		return
	}
	defer time.AfterFunc(10*time.Second, func() { _ = p.command.Process.Kill() }).Stop()
	_ = p.stop(syscall.SIGTERM)
}

func boundedClient() *http.Client { return &http.Client{Timeout: longestRun()} }

// fetch returns the status, the ETag and the body, or an error's text.
func fetch(method, target, body string, headers ...string) string {
	request, err := http.NewRequest(method, target, strings.NewReader(body))
	if err != nil {
		return err.Error()
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := boundedClient().Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(response.StatusCode, " ", response.Header.Get("Etag"), " ", string(content))
}

func (p *process) await(path, part string) {
	p.t.Helper()
	gittest.Eventually(p.t, part+" in "+path, func() bool { return strings.Contains(fetch("GET", p.url+path, ""), part) })
}

func wantPart(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from: %.1000s", part, text)
		}
	}
}

const gitToken = "s3cr3t-token"

// The moods of a gitHost.
const (
	healthy int32 = iota
	down
	hanging
	// halting sends half of a pack, and then hangs.
	halting
)

// gitHost is `git http-backend` behind a token.
type gitHost struct {
	url    string
	mood   atomic.Int32
	halted chan struct{}
}

func hostOverHTTP(t *testing.T, repo *gittest.Repo) *gitHost {
	h := &gitHost{halted: make(chan struct{}, 100)}
	backend := &cgi.Handler{Path: gittest.Tool(t, "git"), Args: []string{"http-backend"}, Env: append(isolated(t.TempDir()), "GIT_PROJECT_ROOT="+repo.Dir, "GIT_HTTP_EXPORT_ALL=1")}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch _, password, _ := r.BasicAuth(); {
		case password != gitToken:
			http.Error(w, "who is "+password+"?", http.StatusUnauthorized)
		case h.mood.Load() == down:
			http.Error(w, "down, and echoing "+password+" "+r.Header.Get("Authorization"), http.StatusInternalServerError)
		case h.mood.Load() == hanging:
			<-r.Context().Done()
		case h.mood.Load() == halting && r.Method == http.MethodPost:
			whole := httptest.NewRecorder()
			backend.ServeHTTP(whole, r)
			_, _ = w.Write(whole.Body.Bytes()[:whole.Body.Len()/2])
			w.(http.Flusher).Flush()
			h.halted <- struct{}{}
			<-r.Context().Done()
		default:
			backend.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(func() { server.CloseClientConnections(); server.Close() })
	h.url = strings.Replace(server.URL, "://", "://reader:"+gitToken+"@", 1) + "/.git"
	return h
}
