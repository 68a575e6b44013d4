//go:build unix

package main

import (
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	sshserver "github.com/gliderlabs/ssh"
	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

const (
	schemaFile = "hub/g/s.schema.json"
	schemaPath = "/schemagroups/g/schemas/s"
)

func numbered(n int) string { return fmt.Sprintf(`{"const": %d}`, n) }

func follow(url string, more ...string) []string {
	return append([]string{"schemahub", "serve", url, "--ref", "main", "--subdir", "hub", "--poll", "30ms"}, more...)
}

func TestFollowingThroughTrouble(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1), "hub/schemahub.yaml", "defaults: {validation: true}")
	home := t.TempDir()
	host := hostOverHTTP(t, repo)
	p := start(t, home, follow(host.url)...)
	restart := func(more ...string) {
		if err := p.stop(syscall.SIGTERM); err != nil || strings.Contains(p.logged(), gitToken) {
			t.Errorf("%v: %s", err, p.logged())
		}
		p = start(t, home, follow(host.url, more...)...)
	}
	serves := func(n int) { t.Helper(); wantPart(t, fetch("GET", p.url+schemaPath, ""), "200 ", numbered(n)) }
	repo.CommitFiles(schemaFile, numbered(2))
	repo.Git("gc", "--quiet", "--prune=now")
	p.await(schemaPath, numbered(2))

	repo.CommitFiles(schemaFile, "{")
	p.await("/status", "withheld")
	repo.CommitFiles(schemaFile, numbered(4), "hub/schemahub.yaml", "defaults: [")
	p.await("/status", "schemahub.yaml")
	serves(4)

	host.mood.Store(down)
	p.await("/status", `"stale":true`)
	if status := fetch("GET", p.url+"/status", ""); strings.Contains(status, gitToken) || strings.Contains(status, "cmVhZGVy") {
		t.Errorf("a credential shows: %s", status)
	}
	for _, mood := range []int32{down, hanging} {
		host.mood.Store(mood)
		restart()
		serves(4)
		wantPart(t, fetch("GET", p.url+"/status", ""), `"stale":true`, "ageseconds")
	}

	host.mood.Store(healthy)
	repo.Git("reset", "--quiet", "--hard", "HEAD~3")
	repo.CommitFiles(schemaFile, numbered(9))
	for range 2 {
		restart()
		p.await("/status", "--allow-rewrite")
		serves(4)
	}
	restart("--allow-rewrite")
	serves(9)
}

func TestAKillInTheMiddleOfAFetch(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1))
	home := t.TempDir()
	host := hostOverHTTP(t, repo)
	// The first round interrupts the clone, and the second an update.
	for n := 2; n <= 3; n++ {
		repo.CommitFiles(schemaFile, numbered(n))
		host.mood.Store(halting)
		p, _ := launch(t, home, follow(host.url)...)
		select {
		case <-host.halted:
		case <-time.After(time.Minute):
			t.Fatalf("gave up waiting for a fetch: %s", p.logged())
		}
		_ = p.stop(syscall.SIGKILL)
		host.mood.Store(healthy)
		p = start(t, home, follow(host.url)...)
		wantPart(t, fetch("GET", p.url+schemaPath+"/versions/"+fmt.Sprint(n), ""), numbered(n))
		_ = p.stop(syscall.SIGKILL)
	}
}

func TestTheCacheChangesNoAnswer(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1))
	home := t.TempDir()
	repo.CommitFiles(schemaFile, numbered(2))
	command := follow("file://"+repo.Dir, "--base-url", "http://hub.example")
	p := start(t, home, command...)
	want := fetch("GET", p.url+"/export", "")
	for _, pattern := range []string{"*.pack", "*.idx", "*"} {
		_ = p.stop(syscall.SIGKILL)
		_ = filepath.WalkDir(home, func(path string, entry fs.DirEntry, _ error) error {
			if matched, _ := filepath.Match(pattern, entry.Name()); matched && !entry.IsDir() {
				content := gittest.Must(os.ReadFile(path))(t)
				copy(content[len(content)/3:], strings.Repeat("?", len(content)/3))
				return errors.Join(os.Remove(path), os.WriteFile(path, content, 0o600))
			}
			return nil
		})
		p = start(t, home, command...)
		if fetch("GET", p.url+"/export", "") != want {
			t.Errorf("after damage to %s: %s", pattern, fetch("GET", p.url+"/export", ""))
		}
	}
	if err := os.RemoveAll(filepath.Join(home, ".cache")); err != nil {
		t.Log(err) // The server may be writing there again already.
	}
	repo.CommitFiles(schemaFile, numbered(3))
	p.await(schemaPath, numbered(3))
	p.await("/export", `"const": 1`)

	unwritable := start(t, filepath.Join(repo.Dir, schemaFile), command...)
	unwritable.await("/status", "cannot hold the mirror")
	unwritable.await(schemaPath, numbered(3))
	if err := unwritable.stop(syscall.SIGTERM); err != nil {
		t.Error(err)
	}
}

func TestAWebhookFetchesAtOnce(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, numbered(1))
	secrets := gittest.With(t, "hook", "hush\n", "git", gitToken+"\r\n", "wrong", "guess")
	url := strings.Replace(hostOverHTTP(t, repo).url, "reader:"+gitToken+"@", "", 1)
	refused, _ := launch(t, t.TempDir(), follow(url, "--git-token-file", secrets.Dir+"/wrong")...)
	if refused.command.Wait() == nil || strings.Contains(refused.logged(), "guess") || !strings.Contains(refused.logged(), "--git-token-file") {
		t.Errorf("with a wrong token: %s", refused.logged())
	}
	p := start(t, t.TempDir(), follow(url, "--poll", "1h", "--git-token-file", secrets.Dir+"/git", "--webhook-secret-file", secrets.Dir+"/hook")...)
	commit := repo.CommitFiles(schemaFile, numbered(2))
	wantPart(t, fetch("POST", p.url+"/sync", "", "X-Gitlab-Token", "hush"), "200 ", commit)
	wantPart(t, fetch("GET", p.url+schemaPath, ""), numbered(2))
}

func TestSSHChecksTheHostKey(t *testing.T) {
	repo := gittest.With(t, schemaFile, numbered(1))
	newKey := func() (ssh.Signer, string) {
		_, private, err := ed25519.GenerateKey(nil)
		return gittest.Must(ssh.NewSignerFromKey(gittest.Must(private, err)(t)))(t), string(pem.EncodeToMemory(gittest.Must(ssh.MarshalPrivateKey(private, ""))(t)))
	}
	hostKey, _ := newKey()
	userKey, userPEM := newKey()
	server := &sshserver.Server{
		HostSigners: []sshserver.Signer{hostKey},
		PublicKeyHandler: func(_ sshserver.Context, key sshserver.PublicKey) bool {
			return sshserver.KeysEqual(key, userKey.PublicKey())
		},
		Handler: func(session sshserver.Session) {
			upload := exec.Command("git", "upload-pack", repo.Dir)
			upload.Stdin = session
			upload.Stdout = session
			upload.WaitDelay = time.Second
			_ = upload.Run() // The client sees a failure.
		},
	}
	listener := gittest.Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	go func() { _ = server.Serve(listener) }()
	defer server.Close()
	address := []string{listener.Addr().String()}
	files := gittest.With(t, "key", userPEM, "known", knownhosts.Line(address, hostKey.PublicKey()), "other", knownhosts.Line(address, userKey.PublicKey()))
	command := follow("ssh://git@"+address[0]+"/repo.git", "--ssh-key", files.Dir+"/key")

	t.Setenv("SSH_KNOWN_HOSTS", files.Dir+"/other")
	if refused, _ := launch(t, t.TempDir(), command...); refused.command.Wait() == nil || !strings.Contains(refused.logged(), "key mismatch") {
		t.Errorf("with another host key: %s", refused.logged())
	}
	t.Setenv("SSH_KNOWN_HOSTS", files.Dir+"/known")
	p := start(t, t.TempDir(), command...)
	repo.CommitFiles(schemaFile, numbered(2))
	p.await(schemaPath, numbered(2))
}
