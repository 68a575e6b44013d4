package registry_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func TestAReferenceReachesOnlyTheRootsOwnFiles(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("%s is fetched", r.URL) }))
	t.Cleanup(server.Close)
	const proto3 = `syntax = "proto3";`
	const inXSD = `<schema xmlns="http://www.w3.org/2001/XMLSchema">%s</schema>`
	for _, language := range []struct{ name, extension, part, user string }{
		{name: "JSON Schema", extension: ".schema.json", part: "{}", user: `{"$ref": "%s"}`},
		{name: "Avro", extension: ".avdl", part: "record Part {}", user: `import idl "%s"; record User {}`},
		{name: "Protobuf", extension: ".proto", part: proto3 + "message Part {}", user: proto3 + `import "%s"; message User { Part p = 1; }`},
		{name: "XSD", extension: ".xsd", part: fmt.Sprintf(inXSD, ""), user: fmt.Sprintf(inXSD, `<include schemaLocation="%s"/>`)},
	} {
		t.Run(language.name, func(t *testing.T) {
			t.Parallel()
			repo := gittest.With(t, "outside"+language.extension, language.part, "root/inside"+language.extension, language.part)
			root := filepath.Join(repo.Dir, "root")
			for name, target := range map[string]string{"up": "..", "door" + language.extension: "../outside" + language.extension} {
				if err := os.Symlink(target, filepath.Join(root, name)); err != nil {
					t.Fatal(err)
				}
			}
			outside := filepath.ToSlash(filepath.Join(repo.Dir, "outside"))
			routes := []struct {
				name, location string
				resolves       bool
			}{
				{name: "a-neighbour", location: "inside", resolves: true},
				{name: "above-the-root", location: "../outside"},
				{name: "an-absolute-path", location: outside},
				{name: "a-file-url", location: "file://" + outside},
				{name: "the-network", location: server.URL + "/outside"},
				{name: "a-link", location: "door"},
				{name: "a-linked-directory", location: "up/outside"},
			}
			for _, route := range routes {
				repo.Write("root/"+route.name+language.extension, fmt.Sprintf(language.user, route.location+language.extension))
			}
			drafts := snapshotUnder(t, root, registry.Options{})
			repo.Commit("Refer")
			committed := snapshotUnder(t, root, registry.Options{Ref: "main"})
			for state, snapshot := range map[string]*registry.Snapshot{"draft": drafts, "committed": committed} {
				for _, route := range routes {
					version := snapshot.SchemaAt(route.name + language.extension).Default()
					if resolves := len(version.Files()) > 1; resolves != route.resolves || (version.Err() == nil) != route.resolves {
						t.Errorf("%s, %s: its files are %q, and its error is %v", route.name, state, version.Files(), version.Err())
					}
				}
			}
		})
	}
}
