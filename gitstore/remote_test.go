package gitstore_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/go-git/go-git/v5/plumbing/transport/client"
	githttp "github.com/go-git/go-git/v5/plumbing/transport/http"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestARootIsAURLOrADirectory(t *testing.T) {
	for _, c := range []struct {
		name, root string
		isURL      bool
	}{
		{name: "HTTPS", root: "https://git.example/a", isURL: true},
		{name: "a file URL", root: "file:///a", isURL: true},
		{name: "the short form of SSH", root: "git@git.example:a", isURL: true},
		{name: "a directory", root: "schemas/a"},
		{name: "a Windows drive", root: "c://schemas"},
		{name: "a directory with an at sign", root: "a/b@c:d"},
	} {
		if got := gitstore.IsURL(c.root); got != c.isURL {
			t.Errorf("%s is a URL: %t", c.name, got)
		}
	}
}

func TestARemoteIsShownWithoutCredentials(t *testing.T) {
	for _, c := range []struct{ name, url, want string }{
		{name: "none", url: "https://git.example/a", want: "https://git.example/a"},
		{name: "a password", url: "https://me:secret@git.example/a", want: "https://git.example/a"},
		{name: "a token as the user", url: "http://secret@git.example/a", want: "http://git.example/a"},
		{name: "a password that is not escaped", url: "https://me:se@c/ret@git.example/a", want: "https://git.example/a"},
		{name: "SSH keeps its user", url: "ssh://git@git.example/a", want: "ssh://git@git.example/a"},
		{name: "SSH loses a password", url: "ssh://git:secret@git.example/a", want: "ssh://git@git.example/a"},
		{name: "the short form of SSH", url: "git@git.example:a", want: "git@git.example:a"},
	} {
		if got := (gitstore.Remote{URL: c.url, Token: "secret"}).String(); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestCredentialsAreSentAndNeverShown(t *testing.T) {
	t.Parallel()
	const secret = "s3c/r3t"
	escaped := url.QueryEscape(secret)
	for _, c := range []struct {
		name, inURL, token, inFile string
		user, password             string
	}{
		{name: "a token", token: secret, user: "x-access-token", password: secret},
		{name: "a token and a user", inURL: "me@", token: secret, user: "me", password: secret},
		{name: "a password in the URL", inURL: "me:" + escaped + "@", user: "me", password: secret},
		{name: "a token as the user", inURL: escaped + "@", user: secret},
		{name: "a token wins over the URL", inURL: "me:stale@", token: secret, user: "me", password: secret},
		{
			name: "a file wins over a token", token: "stale", inFile: "\uFEFF# A note\n\n " + secret + "\r\nrest",
			user: "x-access-token", password: secret,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			address := hostURL(t, func(w http.ResponseWriter, r *http.Request) {
				user, password, _ := r.BasicAuth()
				if user != c.user || password != c.password {
					t.Errorf("the host got %q and %q", user, password)
				}
				http.Error(w, fmt.Sprintln("echo", secret, escaped, r.Header.Get("Authorization"), "end"), http.StatusUnauthorized)
			})
			remote := gitstore.Remote{URL: strings.Replace(address, "//", "//"+c.inURL, 1), Token: c.token}
			if c.inFile != "" {
				remote.TokenFile = filepath.Join(t.TempDir(), "token")
				if err := os.WriteFile(remote.TokenFile, []byte(c.inFile), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			message := fmt.Sprint(fetchInto(t, mirrorOf(t, remote)))
			for _, part := range []string{"cannot fetch " + address, "echo *** *** Basic *** end", "--git-token-file"} {
				if !strings.Contains(message, part) || strings.Contains(message, "s3c") {
					t.Errorf("want %q, and no secret, in: %s", part, message)
				}
			}
		})
	}
}

// A message is cut only after the secret has gone, or the start of the secret would stay.
func TestNoPartOfATokenIsShownWhereAMessageIsCut(t *testing.T) {
	t.Parallel()
	token := strings.Repeat("s3cr3t", 100)
	address := hostURL(t, func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, token+strings.Repeat(" more", 200), http.StatusForbidden)
	})
	message := fmt.Sprint(fetchInto(t, mirrorOf(t, gitstore.Remote{URL: address, Token: token})))
	if strings.Contains(message, "s3cr3t") || !strings.Contains(message, "*** more") || len(message) > 500 {
		t.Errorf("the error is %s", message)
	}
}

func TestAMalformedURLIsNotRepeated(t *testing.T) {
	t.Parallel()
	address := strings.Replace(hostURL(t, http.NotFound), "//", "//me:s3cr3t%zz@", 1)
	message := fmt.Sprint(fetchInto(t, mirrorOf(t, gitstore.Remote{URL: address})))
	if strings.Contains(message, "s3cr3t") || !strings.Contains(message, "malformed") {
		t.Errorf("the error is %s", message)
	}
}

func TestATokenFileIsReadForEachFetch(t *testing.T) {
	t.Parallel()
	address := hostURL(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		http.Error(w, fmt.Sprintf("a token of %d bytes", len(password)), http.StatusUnauthorized)
	})
	file := filepath.Join(t.TempDir(), "token")
	mirror := mirrorOf(t, gitstore.Remote{URL: address, TokenFile: file})
	for _, step := range []struct{ name, content, says string }{
		{name: "the first token", content: "old", says: "a token of 3 bytes"},
		{name: "a renewed token", content: "#newer", says: "a token of 6 bytes"},
		{name: "only a comment", content: "# None\n", says: "holds no token"},
	} {
		if err := os.WriteFile(file, []byte(step.content), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := fetchInto(t, mirror); err == nil || !strings.Contains(err.Error(), step.says) {
			t.Errorf("%s: the error is %v", step.name, err)
		}
	}
}

// useClient replaces go-git's client, which the whole process shares. A test that calls it cannot be parallel.
func useClient(t *testing.T, replacement *http.Client) {
	for _, scheme := range []string{"http", "https"} {
		usual := client.Protocols[scheme]
		client.InstallProtocol(scheme, githttp.NewClient(replacement))
		t.Cleanup(func() { client.InstallProtocol(scheme, usual) })
	}
}

func TestCredentialsGoOverPlainHTTPOnlyToLoopback(t *testing.T) {
	var requests atomic.Int32
	count := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.WriteHeader(http.StatusNotFound)
	})
	plain := httptest.NewServer(count)
	defer plain.Close()
	secure := httptest.NewTLSServer(count)
	defer secure.Close()
	trusting := secure.Client()
	trusting.Transport.(*http.Transport).TLSClientConfig.ServerName = "127.0.0.1"
	useClient(t, trusting)
	// The guard does not know this spelling, so it stands for any other host, and yet leads to the test's own server.
	const other = "LOCALHOST"
	for _, c := range []struct {
		name, host, token string
		server            *httptest.Server
		refused           bool
	}{
		{name: "localhost", server: plain, host: "localhost", token: "secret"},
		{name: "a loopback address", server: plain, host: "127.0.0.1", token: "secret"},
		{name: "another host, over HTTPS", server: secure, host: other, token: "secret"},
		{name: "another host, with no token", server: plain, host: other},
		{name: "another host", server: plain, host: other, token: "secret", refused: true},
		{name: "a password in the URL", server: plain, host: "me:secret@" + other, refused: true},
		{name: "a token as the user", server: plain, host: "secret@" + other, refused: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			requests.Store(0)
			address := strings.Replace(c.server.URL, "127.0.0.1", c.host, 1)
			err := fetchInto(t, mirrorOf(t, gitstore.Remote{URL: address + "/a", Token: c.token}))
			refused := strings.Contains(fmt.Sprint(err), "never sent over plain HTTP")
			if sent := requests.Load() > 0; refused != c.refused || sent == c.refused {
				t.Errorf("sent: %t; the error is %v", sent, err)
			}
		})
	}
}

// The guard is go-git's, so this holds an upgrade of it to the same behaviour.
func TestAFetchIsNeverRedirectedToPlainHTTP(t *testing.T) {
	repo := gittest.New(t)
	commit := repo.CommitFiles("a", "1")
	backend := gitBackend(t, repo)
	for _, c := range []struct {
		name     string
		from, to func(http.Handler) *httptest.Server
		refused  bool
	}{
		{name: "HTTPS to HTTPS", from: httptest.NewTLSServer, to: httptest.NewTLSServer},
		{name: "HTTP to HTTPS", from: httptest.NewServer, to: httptest.NewTLSServer},
		{name: "HTTPS to HTTP", from: httptest.NewTLSServer, to: httptest.NewServer, refused: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			var reached atomic.Bool
			target := c.to(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				reached.Store(true)
				if r.Header.Get("Authorization") != "" {
					t.Error("the token has followed to another server")
				}
				backend.ServeHTTP(w, r)
			}))
			defer target.Close()
			start := c.from(http.RedirectHandler(target.URL+"/.git/info/refs?service=git-upload-pack", http.StatusFound))
			defer start.Close()
			// Every test server has the same certificate.
			trusting := httptest.NewTLSServer(nil)
			defer trusting.Close()
			useClient(t, trusting.Client())

			mirror := mirrorOf(t, gitstore.Remote{URL: start.URL + "/.git", Token: "secret"})
			if !c.refused {
				wantFetched(t, mirror, commit)
			} else if err := fetchInto(t, mirror); err == nil || reached.Load() {
				t.Errorf("the plain server is reached: %t; the error is %v", reached.Load(), err)
			}
		})
	}
}
