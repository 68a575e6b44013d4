//go:build unix && packaging

package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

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

func TestWhatIsShippedRunsElsewhere(t *testing.T) {
	t.Parallel()
	source := copyOfTheProject(t)
	work := t.TempDir()
	clone := filepath.Join(work, "clone")
	sample := filepath.Join(source.Dir, "sample-repo")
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
	wantPart(t, runIn(t, module.Dir, "env", "CGO_ENABLED=0", "go", "run", "-trimpath", ".", sample), `"schemas":18`)
}

// mergedAtEveryLevel nests a large message, and gives each level a second occurrence.
func mergedAtEveryLevel(size int) string {
	const depth, inner, data, unknownField, emptyData = 100, 0x0a, 0x12, "\x48\x01", "\x12\x00"
	message := protowire.AppendBytes(append([]byte(unknownField), data), make([]byte, size))
	for range depth {
		message = protowire.AppendBytes([]byte{inner}, message)
		message = protowire.AppendString(append(message, inner), emptyData)
	}
	return string(message)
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
		"g/p.proto", `syntax = "proto3"; message M { M inner = 1; bytes data = 2; repeated M items = 3; }`,
		"g/huge.schema.json", strings.Repeat(" ", size)+"{}")
	p := start(t, t.TempDir(), "sh", "-c", `ulimit -d 1000000; exec "$0" "$@"`, binary, "serve", repo.Dir)
	densest := "[" + strings.Repeat("0,", size/2-2) + "0]"
	for _, test := range []struct{ name, schema, body, contentType, answer string }{
		{name: "a byte too many", schema: "g/s", body: densest + "  ", answer: "--max-document-size"},
		{name: "only brackets", schema: "g/s", body: strings.Repeat("[", size), answer: "--max-depth"},
		{name: "millions of events", body: densest, answer: "--max-batch"},
		{name: "millions of faults", schema: "g/s", body: densest, answer: `"truncated":true`},
		{name: "references that fan out", schema: "g/fan", body: "[]", answer: "--max-steps"},
		{name: "a huge schema", schema: "g/huge", body: "1", answer: "--max-schema-size"},
		{name: "dense YAML", schema: "g/s", body: densest, contentType: "application/yaml", answer: "--max-document-size"},
		{name: "dense ProtoJSON", schema: "g/p", body: `{"items":[` + strings.Repeat("{},", size/3-10) + "1]}", answer: "unexpected token 1"},
		{name: "messages that merge at every level", schema: "g/p", body: mergedAtEveryLevel(size - 1<<20), contentType: "application/protobuf", answer: "no field 9"},
		{name: "dense XML", schema: "g/x", body: "<a>" + strings.Repeat("<a/>", size/4-2) + "</a>", answer: "too many tags"},
	} {
		address := p.url + "/validate"
		if test.schema != "" {
			address += "?schema=" + test.schema
		}
		t.Run(test.name, func(t *testing.T) {
			var clients sync.WaitGroup
			for range 2 {
				clients.Go(func() {
					// On a slow machine the second of the two is told to come back.
					answer := "503"
					for tries := 0; tries < 3 && strings.HasPrefix(answer, "503"); tries++ {
						answer = fetch("POST", address, test.body, "Content-Type", test.contentType)
					}
					wantPart(t, answer, test.answer)
				})
			}
			clients.Wait()
		})
	}
	wantPart(t, fetch("GET", p.url+"/healthz", ""), "200 ")
}
