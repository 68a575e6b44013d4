//go:build unix

package main

import (
	"crypto/x509"
	"encoding/pem"
	"io"
	"maps"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestAReplicaStopsUnderLoad(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, schemaFile, `{"description": "`+strings.Repeat("é ", 3000)+`"}`)
	address := servertest.FreeAddress(t)
	command := follow(hostOverHTTP(t, repo).url, "--base-url", "http://"+address, "--drain-delay", "300ms", "--poll", "1m")
	first := start(t, t.TempDir(), command...)
	second := start(t, t.TempDir(), command...)
	for _, path := range []string{"/", "/export", schemaPath, schemaPath + "/versions", "/ui/schemas/g/s"} {
		one := fetch("GET", first.url+path, "")
		other := fetch("GET", second.url+path, "")
		if one != other || !strings.HasPrefix(one, `200 "`) {
			t.Errorf("%s differs:\n%.300s\n%.300s", path, one, other)
		}
	}
	servertest.StartNginx(t, "../../docs/deploy/replicas.conf", address, "127.0.0.1:8081", first.url[len("http://"):], "127.0.0.1:8082", second.url[len("http://"):])
	want := fetch("GET", first.url+schemaPath, "")
	var reads, remaining atomic.Int64
	var clients sync.WaitGroup
	remaining.Store(1 << 20)
	for range 4 {
		clients.Go(func() {
			for remaining.Add(-1) > 0 && t.Context().Err() == nil {
				if got := fetch("GET", "http://"+address+schemaPath, ""); got != want {
					t.Errorf("a read failed: %.200s", got)
					return
				}
				reads.Add(1)
			}
		})
	}
	gittest.Eventually(t, "load", func() bool { return reads.Load() > 50 || t.Failed() })
	if err := first.stop(syscall.SIGTERM); err != nil {
		t.Error(err)
	}
	remaining.Store(200)
	clients.Wait()
}

func TestDraining(t *testing.T) {
	t.Parallel()
	p := start(t, t.TempDir(), "schemahub", "serve", gittest.With(t, "g/s.schema.json", "{}").Dir, "--drain-delay", "1h", "--format", "json")
	if err := p.command.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	p.await("/readyz", "503")
	wantPart(t, fetch("GET", p.url+schemaPath, ""), "200 ")
	busy, _ := boundedCommand(t, "schemahub", "serve", t.TempDir(), "--addr", p.url[len("http://"):]).CombinedOutput()
	wantPart(t, string(busy), "already in use", "--addr 127.0.0.1:0")
}

func TestTLS(t *testing.T) {
	t.Parallel()
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	pair := lender.TLS.Certificates[0]
	repo := gittest.With(t, "g/s.schema.json", "{}", "cert", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]})),
		"key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: gittest.Must(x509.MarshalPKCS8PrivateKey(pair.PrivateKey))(t)})))
	p := start(t, t.TempDir(), "schemahub", "serve", repo.Dir, "--tls-cert", repo.Dir+"/cert", "--tls-key", repo.Dir+"/key")
	lender.Client().Timeout = longestRun()
	response := gittest.Must(lender.Client().Get(p.url))(t) //nolint:bodyclose // It is closed below.
	defer response.Body.Close()
	wantPart(t, string(gittest.Must(io.ReadAll(response.Body))(t)), `"self": "https://127.0.0.1`)
}

func TestNginxHostsTheStaticSite(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "g/s.schema.json", numbered(1), "g/gone.proto", `syntax = "proto3";`)
	repo.Remove("g/gone.proto")
	repo.CommitFiles("g/s.schema.json", numbered(2), "schemahub.yaml", `schemas: {g/s: {description: '`+strings.Repeat(`é $uri \ ";}`, 300)+`'}}`)
	address := servertest.FreeAddress(t)
	site := filepath.Join(t.TempDir(), "site")
	runIn(t, repo.Dir, "schemahub", "export", "--site", site, "--base-url", "http://"+address)
	servertest.StartNginx(t, "../../docs/deploy/static-site.conf", address, "/srv/schemas", site)
	live := start(t, t.TempDir(), "schemahub", "serve", repo.Dir, "--base-url", "http://"+address)
	tag := regexp.MustCompile(`^200 \S+ `)
	seen := map[string]bool{}
	for queue := []string{"/", "/export", "/model", schemaPath, schemaPath + "/versions/1", "/schemagroups/g/schemas/gone/versions/1"}; len(queue) > 0; queue = queue[1:] {
		static := fetch("GET", "http://"+address+queue[0], "")
		if !tag.MatchString(static) || tag.ReplaceAllString(static, "") != tag.ReplaceAllString(fetch("GET", live.url+queue[0], ""), "") {
			t.Errorf("%s: %.300s", queue[0], static)
		}
		for _, link := range regexp.MustCompile(`"http://`+address+`([^"]+)"`).FindAllStringSubmatch(static, -1) {
			if !seen[link[1]] {
				seen[link[1]] = true
				queue = append(queue, link[1])
			}
		}
	}
	if got := fetch("GET", "http://"+address+"/capabilities", ""); !strings.Contains(got, `"flags": []`) || !strings.Contains(got, `"pagination": false`) {
		t.Errorf("the capabilities promise what a file server cannot do: %s", got)
	}
	for _, path := range []string{schemaPath, schemaPath + "/versions/1", "/schemagroups/g/schemas/gone/versions/1"} {
		static := documentHeaders(t, "http://"+address+path)
		if want := documentHeaders(t, live.url+path); !maps.Equal(static, want) || want["Xregistry-Versionid"] == "" {
			t.Errorf("%s has the headers %v, want %v", path, static, want)
		}
	}
	if len(seen) != 9 {
		t.Errorf("the links lead to %v", seen)
	}
}

func documentHeaders(t *testing.T, target string) map[string]string {
	response := gittest.Must(boundedClient().Get(target))(t) //nolint:bodyclose // It is closed below.
	defer response.Body.Close()
	headers := map[string]string{}
	for name := range response.Header {
		if strings.HasPrefix(name, "Xregistry-") || name == "Content-Type" || name == "Content-Location" {
			headers[name] = gittest.Must(url.PathUnescape(response.Header.Get(name)))(t)
		}
	}
	return headers
}

func runIn(t *testing.T, dir string, command ...string) string {
	t.Helper()
	run := boundedCommand(t, command[0], command[1:]...)
	run.Dir = dir
	run.Env = append(os.Environ(), isolated(t.TempDir())...)
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, output)
	}
	return string(output)
}
