package xreg_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
)

func snapshotOf(t testing.TB, dir string) *registry.Snapshot {
	t.Helper()
	r := gittest.Must(registry.Open(t.Context(), dir, registry.Options{NoCache: true}))(t)
	t.Cleanup(func() { _ = r.Close() })
	if problems := r.Snapshot().Problems(); len(problems) > 0 {
		t.Fatal(problems)
	}
	return r.Snapshot()
}

func get(t testing.TB, s *registry.Snapshot, target string) []byte {
	t.Helper()
	var body bytes.Buffer
	path, query, _ := strings.Cut(target, "?")
	if err := gittest.Must(xreg.Get(s, xreg.Request{Path: path, RawQuery: query, BaseURL: "https://hub.example"}))(t).WriteBody(&body); err != nil {
		t.Fatal(err)
	}
	return body.Bytes()
}

func linked(t testing.TB) *gittest.Repo {
	repo := gittest.With(t, "schemahub.yaml", "defaults: {validation: true}\nschemas: {a/order: {labels: {team: x}, attributes: {tiers: [1, 2]}, defaultversion: '2'}}",
		"schemas/a/order.schema.json", `{"items": {"$ref": "../b/n.schema.yaml"}}`, "schemas/b/n.schema.yaml", "type: integer", "p/m.proto", `syntax = "proto3"; message M {}`)
	repo.CommitFiles("schemas/b/n.schema.yaml", "type: number")
	repo.CommitFiles("schemas/a/order.schema.json", `{"maxItems": 1, "items": {"$ref": "../b/n.schema.yaml"}}`)
	return repo
}

func TestExportIsTheSameFromAnyClone(t *testing.T) {
	repo := linked(t)
	clone := filepath.Join(t.TempDir(), "clone")
	repo.Git("clone", "--config", "core.autocrlf=true", repo.Dir, clone)
	var exported bytes.Buffer
	if err := xreg.Export(&exported, snapshotOf(t, clone), ""); err != nil || !bytes.Equal(exported.Bytes(), get(t, snapshotOf(t, repo.Dir), "/export")) {
		t.Errorf("the export differs from /export: %v", err)
	}
}

func TestImportWithHistoryKeepsNumbersAndVerdicts(t *testing.T) {
	dir := t.TempDir()
	document := gittest.Must(xreg.ReadDocument(get(t, snapshotOf(t, linked(t).Dir), "/export")))(t)
	if imported := gittest.Must(document.Import(dir, xreg.ImportOptions{History: true}))(t); imported.Commits != 3 || len(imported.LeftOut) > 0 {
		t.Errorf("%+v", imported)
	}
	s := snapshotOf(t, dir)
	for address, want := range map[string]bool{"a/order@1": false, "a/order": true, "a/order@3": false} {
		if gittest.Must(s.Validate(address, []byte("[1.5, 2]"), ""))(t).Valid != want {
			t.Errorf("%s: want %t", address, want)
		}
	}
	if about := s.Schema("a", "order").Default().Metadata(); about.Labels["team"] != "x" || string(about.Attributes["tiers"]) == "" {
		t.Errorf("%+v", about)
	}
	if _, err := document.Import(dir, xreg.ImportOptions{}); err == nil || !strings.Contains(err.Error(), "in the way") {
		t.Errorf("a second import: %v", err)
	}
}

func TestImportStaysInsideTheRoot(t *testing.T) {
	document := gittest.Must(xreg.ReadDocument([]byte(`
messagegroups: {m: {}}
schemagroups:
  ..: {schemas: {../../escape: {format: JSONSchema/Draft-07, schema: {}, gitpath: ../out.json}}}
  vendor:
    schemas:
      s: {versions: {a: {format: Avro/1.9, schema: '"int"'}, b: {format: Avro/1.9, schemabase64: ImxvbmciCg==}}}
      S: {format: Thrift/1, schema: "struct T {}", gitpath: .git/hooks/x}
      far: {schemaurl: "https://far.example/s"}
`)))(t)
	outer := t.TempDir()
	root := filepath.Join(outer, "a", "root")
	leftOut := strings.Join(gittest.Must(document.Import(root, xreg.ImportOptions{}))(t).LeftOut, "\n")
	for _, want := range []string{"messagegroups", "https://far.example/s", `the version id "b"`, "other than b", "becomes vendor/S_2"} {
		if !strings.Contains(leftOut, want) {
			t.Errorf("%q is missing from:\n%s", want, leftOut)
		}
	}
	_ = filepath.WalkDir(outer, func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() && (!strings.HasPrefix(path, root+string(filepath.Separator)) || strings.Contains(path, ".git")) {
			t.Errorf("%s was written", path)
		}
		return nil
	})
	if s := snapshotOf(t, root); len(s.Schemas()) != 3 || s.Schema("vendor", "s").Default().Format() != "Avro/1.9" {
		t.Errorf("got %d schemas", len(s.Schemas()))
	}

	linkedRoot := t.TempDir()
	if err := os.Symlink(t.TempDir(), filepath.Join(linkedRoot, "schemagroups")); err != nil {
		t.Fatal(err)
	}
	if _, err := document.Import(linkedRoot, xreg.ImportOptions{}); err == nil {
		t.Error("a link out of the root was followed")
	}
}

func FuzzQuery(f *testing.F) {
	for _, seed := range []string{"filter=schemas.labels['a.b']=x*,epoch>=1&filter=a[*].b!=null", "inline=schemas.*&doc&sort=name=desc&limit=1&cursor=0.1", `filter=name=\*`, "filter=schemas.versions.schema.items"} {
		f.Add(seed)
	}
	s := snapshotOf(f, linked(f).Dir)
	f.Fuzz(func(t *testing.T, query string) {
		for _, path := range []string{"/", "/schemagroups", "/schemagroups/a/schemas/order/meta", "/schemagroups/a/schemas/order/versions"} {
			response, err := xreg.Get(s, xreg.Request{Path: path, RawQuery: query})
			if problem, ok := errors.AsType[*xreg.Problem](err); ok && problem.Status < 500 {
				continue
			}
			if err != nil || response.WriteBody(io.Discard) != nil {
				t.Fatalf("%s?%s: %v", path, query, err)
			}
		}
	})
}
