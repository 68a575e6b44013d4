//go:build unix

package main

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestAReplicaStopsUnderLoad(t *testing.T) {
	t.Parallel()
	repo, address := gittest.With(t, schemaFile, `{"description": "`+strings.Repeat("é ", 3000)+`"}`), freeAddress(t)
	command := follow(hostOverHTTP(t, repo).url, "--base-url", "http://"+address, "--drain-delay", "300ms", "--poll", "1m")
	first, second := start(t, t.TempDir(), command...), start(t, t.TempDir(), command...)
	for _, path := range []string{"/", "/export", schemaPath, schemaPath + "/versions", "/ui/schemas/g/s"} {
		if one, other := fetch("GET", first.url+path, ""), fetch("GET", second.url+path, ""); one != other || !strings.HasPrefix(one, `200 "`) {
			t.Errorf("%s differs:\n%.300s\n%.300s", path, one, other)
		}
	}
	startNginx(t, "replicas.conf", address, "127.0.0.1:8081", first.url[len("http://"):], "127.0.0.1:8082", second.url[len("http://"):])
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
	busy, _ := exec.Command("schemahub", "serve", t.TempDir(), "--addr", p.url[len("http://"):]).CombinedOutput()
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
	response := gittest.Must(lender.Client().Get(p.url))(t) //nolint:bodyclose // It is closed below.
	defer response.Body.Close()
	wantPart(t, string(gittest.Must(io.ReadAll(response.Body))(t)), `"self": "https://127.0.0.1`)
}

func TestNginxHostsTheStaticSite(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "g/s.schema.json", numbered(1), "g/gone.proto", `syntax = "proto3";`)
	repo.Remove("g/gone.proto")
	repo.CommitFiles("g/s.schema.json", numbered(2))
	address, site := freeAddress(t), filepath.Join(t.TempDir(), "site")
	runIn(t, repo.Dir, "schemahub", "export", "--site", site, "--base-url", "http://"+address)
	startNginx(t, "static-site.conf", address, "/srv/schemas", site)
	live := start(t, t.TempDir(), "schemahub", "serve", repo.Dir, "--base-url", "http://"+address)
	tag, seen := regexp.MustCompile(`^200 \S+ `), map[string]bool{}
	for queue := []string{"/", "/export", "/model", schemaPath, schemaPath + "/versions/1", "/schemagroups/g/schemas/gone/versions/1"}; len(queue) > 0; queue = queue[1:] {
		static := fetch("GET", "http://"+address+queue[0], "")
		if !tag.MatchString(static) || tag.ReplaceAllString(static, "") != tag.ReplaceAllString(fetch("GET", live.url+queue[0], ""), "") {
			t.Errorf("%s: %.300s", queue[0], static)
		}
		for _, link := range regexp.MustCompile(`"http://`+address+`([^"]+)"`).FindAllStringSubmatch(static, -1) {
			if !seen[link[1]] {
				seen[link[1]], queue = true, append(queue, link[1])
			}
		}
	}
	if got := fetch("GET", "http://"+address+"/capabilities", ""); !strings.Contains(got, `"flags": []`) || !strings.Contains(got, `"pagination": false`) {
		t.Errorf("the capabilities promise what a file server cannot do: %s", got)
	}
	if len(seen) != 9 {
		t.Errorf("the links lead to %v", seen)
	}
}

func runIn(t *testing.T, dir string, command ...string) string {
	t.Helper()
	run := exec.Command(command[0], command[1:]...)
	run.Dir, run.Env = dir, append(os.Environ(), isolated(t.TempDir())...)
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, output)
	}
	return string(output)
}

func TestTheWalkthrough(t *testing.T) {
	t.Parallel()
	gittest.Tool(t, "curl")
	page := strings.ReplaceAll(string(gittest.Must(os.ReadFile("../../docs/walkthrough.md"))(t)), "127.0.0.1:8080", freeAddress(t))
	var script, shown strings.Builder
	for _, block := range regexp.MustCompile("(?s)```console\n(.*?)```").FindAllStringSubmatch(page, -1) {
		for line := range strings.Lines(block[1]) {
			if strings.HasPrefix(line, "$ ") || strings.HasPrefix(line, "> ") {
				script.WriteString(line[len("$ "):])
			} else {
				shown.WriteString(line)
			}
		}
	}
	// Commit ids depend on who runs this, and when.
	commit := regexp.MustCompile(`\([0-9a-f]{7,12}\)`)
	output := runIn(t, t.TempDir(), "sh", "-c", script.String())
	if commit.ReplaceAllString(output, "") != commit.ReplaceAllString(shown.String(), "") {
		t.Errorf("the page does not show the whole output, which is:\n%s", output)
	}
}

const embedder = `package main

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

func main() {
	r, _ := registry.Open(context.Background(), os.Args[1], registry.Options{})
	handler, _ := web.New(r, web.Options{})
	answer := httptest.NewRecorder()
	handler.ServeHTTP(answer, httptest.NewRequest("GET", "/status", nil))
	fmt.Print(answer.Body)
}
`

// copyOfTheProject commits the work tree as it is, so that a test can clone it.
func copyOfTheProject(t *testing.T) *gittest.Repo {
	t.Helper()
	project := gittest.New(t)
	runIn(t, "../..", "cp", "-R", ".pre-commit-hooks.yaml", "go.mod", "go.sum", "Makefile", "LICENSE", "README.md", "cmd", "docs", "gitstore", "registry", "sample-repo", "watch", "web", project.Dir)
	project.Commit("The project")
	return project
}

func TestWhatIsShippedRunsElsewhere(t *testing.T) {
	t.Parallel()
	source := copyOfTheProject(t)
	work := t.TempDir()
	clone, sample := filepath.Join(work, "clone"), filepath.Join(source.Dir, "sample-repo")
	source.Git("clone", "--quiet", "file://"+source.Dir, clone)
	runIn(t, clone, "env", "GOBIN="+work+"/installed", "CGO_ENABLED=0", "go", "install", "-trimpath", "./cmd/schemahub")
	platform := runtime.GOOS + "_" + runtime.GOARCH
	runIn(t, clone, gittest.Tool(t, "make"), "dist", "VERSION=9.9", "PLATFORMS="+platform, "DIST="+work)
	archive := "schemahub_9.9_" + platform + ".tar.gz"
	wantPart(t, string(gittest.Must(os.ReadFile(work+"/checksums.txt"))(t)), fmt.Sprintf("%x  %s", sha256.Sum256(gittest.Must(os.ReadFile(work+"/"+archive))(t)), archive))
	runIn(t, work, "tar", "-xzf", archive)
	wantPart(t, runIn(t, work, "./schemahub", "--version"), "9.9")
	for _, binary := range []string{work + "/schemahub", work + "/installed/schemahub"} {
		// An empty PATH shows that no git executable is needed.
		p := start(t, t.TempDir(), "env", "PATH=", binary, "serve", sample)
		wantPart(t, fetch("POST", p.url+"/validate?schema=invoices/invoice", "<a/>"), "422 ")
		wantPart(t, fetch("GET", p.url+"/ui/", ""), "Example shop")
	}
	wantPart(t, runIn(t, work, "sh", "-c", `echo '<a/>' | SCHEMAHUB_LIBXML2=absent ./schemahub validate --repo "$0" --schema invoices/invoice -; echo status $?`, sample), "libxml2", "status 2")
	refusesUnderAMemoryCap(t, work+"/schemahub")

	module := gittest.With(t, "main.go", embedder, "go.sum", string(gittest.Must(os.ReadFile(clone+"/go.sum"))(t)), "go.mod",
		strings.Replace(string(gittest.Must(os.ReadFile(clone+"/go.mod"))(t)), "module github.com/schemahub/schemahub", "module example.com/embedder", 1)+
			"\nrequire github.com/schemahub/schemahub v0.0.0\nreplace github.com/schemahub/schemahub => "+clone+"\n")
	wantPart(t, runIn(t, module.Dir, "env", "CGO_ENABLED=0", "go", "run", "-trimpath", ".", sample), `"schemas":13`)
}

// refusesUnderAMemoryCap needs a binary without the race detector, which cannot run under one.
func refusesUnderAMemoryCap(t *testing.T, binary string) {
	const size = 16 << 20
	fanOut := `"d0": {"type": "array"}`
	for i := 1; i <= 60; i++ {
		fanOut += fmt.Sprintf(`, "d%d": {"allOf": [{"$ref": "#/$defs/d%d"}, {"$ref": "#/$defs/d%[2]d"}]}`, i, i-1)
	}
	repo := gittest.With(t, "g/s.schema.json", `{"items": {"type": "string"}}`, "g/fan.schema.json", `{"$ref": "#/$defs/d60", "$defs": {`+fanOut+"}}",
		"g/x.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"/></schema>`,
		"g/huge.schema.json", strings.Repeat(" ", size)+"{}")
	p := start(t, t.TempDir(), "sh", "-c", `ulimit -d 1000000; exec "$0" "$@"`, binary, "serve", repo.Dir)
	densest := "[" + strings.Repeat("0,", size/2-2) + "0]"
	for _, test := range [][4]string{
		{"?schema=g/s", densest + "  ", "", "--max-document-size"}, {"?schema=g/s", strings.Repeat("[", size), "", "--max-depth"}, {"", densest, "", "--max-batch"},
		{"?schema=g/s", densest, "", `"truncated":true`}, {"?schema=g/fan", "[]", "", "--max-steps"}, {"?schema=g/huge", "1", "", "--max-schema-size"},
		{"?schema=g/s", densest, "application/yaml", "--max-document-size"}, {"?schema=g/x", "<a>" + strings.Repeat("<a/>", size/4-2) + "</a>", "", "too many tags"},
	} {
		var clients sync.WaitGroup
		for range 2 {
			clients.Go(func() {
				wantPart(t, fetch("POST", p.url+"/validate"+test[0], test[1], "Content-Type", test[2]), test[3])
			})
		}
		clients.Wait()
	}
	wantPart(t, fetch("GET", p.url+"/healthz", ""), "200 ")
}
