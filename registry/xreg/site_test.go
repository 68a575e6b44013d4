package xreg_test

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/xreg"
)

func TestASiteHasAFileForEachAnswer(t *testing.T) {
	t.Parallel()
	s := snapshotOf(t, catalogue(t).Dir)
	dir := filepath.Join(t.TempDir(), "site")
	count := gittest.Must(xreg.WriteSite(dir, s, xreg.SiteOptions{BaseURL: hubURL + "/"}))(t)
	site := os.DirFS(dir)
	for _, c := range []struct{ name, target, file string }{
		{name: "the export", target: "/export"},
		{name: "a collection", target: "/schemagroups", file: "/index.html"},
		{name: "a schema", target: orderPath, file: "/index.html"},
		{name: "its details", target: orderPath + "$details"},
		{name: "its meta", target: orderPath + "/meta"},
		{name: "a version", target: orderPath + "/versions/1"},
		{name: "one of a deleted schema", target: "/schemagroups/shop/schemas/gone/versions/1$details"},
		{name: "a message's version", target: "/messagegroups/kafka/messages/orders-value/versions/1"},
	} {
		if got, err := fs.ReadFile(site, c.target[1:]+c.file); err != nil || !bytes.Equal(got, bodyOf(t, s, c.target)) {
			t.Errorf("%s: %v, %s", c.name, err, got)
		}
	}
	written := 0
	err := fs.WalkDir(site, ".", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			written++
		}
		return err
	})
	if err != nil || written != count {
		t.Errorf("it counts %d of %d files: %v", count, written, err)
	}
}

func TestWhatStopsASite(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, schema, present, says string }{
		{name: "a file in the directory", schema: "g/a.schema.json", present: "kept", says: "is not empty"},
		{name: "a schema named like an index", schema: "g/index.html.schema.json", says: "give it another id"},
		{name: "a group named like one", schema: "index.html/a.schema.json", says: "give it another id"},
	} {
		dir := t.TempDir()
		if c.present != "" {
			if err := os.WriteFile(filepath.Join(dir, c.present), nil, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		_, err := xreg.WriteSite(dir, snapshotOf(t, gittest.With(t, c.schema, "{}").Dir), xreg.SiteOptions{})
		if err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: the error is %v", c.name, err)
		}
	}
}

func TestNginxIsGivenTheServersGuardsAndOnlyText(t *testing.T) {
	t.Parallel()
	longest := strings.Repeat("a", 1000)
	repo := gittest.With(t, "g/odd.schema.json", `{"title": "\\\"; $host", "description": "`+longest+`"}`,
		"g/long.schema.json", `{"description": "`+longest+`b"}`)
	dir := t.TempDir()
	gittest.Must(xreg.WriteSite(dir, snapshotOf(t, repo.Dir), xreg.SiteOptions{}))(t)
	configuration := string(gittest.Must(os.ReadFile(filepath.Join(dir, "nginx.conf")))(t))

	// The first location only hides the configuration itself.
	for _, location := range strings.Split(configuration, "\nlocation ")[2:] {
		for _, guard := range []string{"limit_except GET { deny all; }", "nosniff always", `"sandbox; default-src 'none'" always`} {
			if !strings.Contains(location, guard) {
				t.Errorf("%s is missing from %s", guard, location)
			}
		}
	}
	for _, c := range []struct{ name, text string }{
		{name: "the hidden configuration", text: "location = /nginx.conf { return 404; }"},
		{name: "a schema without its slash", text: `location = "/schemagroups/g/schemas/odd" {`},
		{name: "quotes and variables", text: `add_header "xRegistry-name" "\\%22;%20%24host";`},
		{name: "the longest word", text: `add_header "xRegistry-description" "` + longest + `";`},
		{name: "the first piece of a longer one", text: "}" + longest + `";`},
		{name: "its second piece", text: `}b";`},
	} {
		if !strings.Contains(configuration, c.text) {
			t.Errorf("%s: %.80s is missing", c.name, c.text)
		}
	}
	if strings.Contains(configuration, `"Link"`) {
		t.Error("it links to /files, which a site does not have")
	}
}
