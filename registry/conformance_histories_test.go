//go:build conformance

package registry_test

import (
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func corpusPath(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("SCHEMAHUB_CORPORA")
	if dir == "" {
		t.Fatal("SCHEMAHUB_CORPORA is not set; run make conformance")
	}
	return filepath.Join(dir, name)
}

func cloneHistory(t testing.TB, name string) *gittest.Repo {
	t.Helper()
	bundle := corpusPath(t, "histories/"+name+".bundle")
	repo := gittest.New(t)
	repo.Git("clone", "--quiet", bundle, "clone")
	repo.Dir = filepath.Join(repo.Dir, "clone")
	return repo
}

// schemasOfFamily returns the listed schemas of one format under a directory, and reports those that are broken.
func schemasOfFamily(t *testing.T, s *registry.Snapshot, family, directory string, want int) []*registry.Schema {
	t.Helper()
	var schemas []*registry.Schema
	for _, schema := range s.Schemas() {
		if strings.HasPrefix(schema.Default().Format(), family) && strings.HasPrefix(schema.Path(), directory) {
			schemas = append(schemas, schema)
			if err := schema.Default().Err(); err != nil {
				t.Error(err)
			}
		}
	}
	t.Logf("%d %s schemas", len(schemas), family)
	if len(schemas) != want {
		t.Errorf("want %d", want)
	}
	return schemas
}

func TestConformanceGoogleCloudEvents(t *testing.T) {
	repo := cloneHistory(t, "google-cloudevents")
	s := snapshotOf(t, repo.Dir)
	for _, schema := range schemasOfFamily(t, s, "JsonSchema", "", 142) {
		var got []string
		for _, version := range schema.Versions() {
			got = append(got, version.Commit().ID)
		}
		want := repo.Git("log", "--first-parent", "--reverse", "--no-renames", "--diff-filter=AM", "--format=%H", "--no-patch", "--", schema.Path())
		if strings.Join(got, "\n") != want {
			t.Errorf("%s has versions at %v, and git log shows\n%s", schema.Address(), got, want)
		}
	}
	outcomes := map[bool]int{}
	for path := range strings.FieldsSeq(repo.Git("ls-files", "testdata")) {
		name, _, _ := strings.Cut(strings.TrimPrefix(path, "testdata/"), "-")
		document, err := os.ReadFile(filepath.Join(repo.Dir, path))
		if err != nil {
			t.Fatal(err)
		}
		verdict, err := s.Validate(s.SchemaAt("jsonschema/"+name+".json").Address(), document, "")
		if err != nil {
			t.Fatal(err)
		}
		outcomes[verdict.Valid]++
	}
	t.Logf("testdata: %d valid, %d invalid", outcomes[true], outcomes[false])
	if outcomes[true] != 13 || outcomes[false] != 6 {
		t.Error("Ajv finds 13 valid and 6 invalid")
	}
}

const igluRules = `files:
  - {path: "schemas/{vendor}/{name}/jsonschema/{rev}", id: "{vendor}/{name}.{rev}", format: JsonSchema/draft-04}
  - {path: "schemas/{vendor}/{name}/avro/{rev}", id: "{vendor}/{name}.avro.{rev}", format: Avro/1.11.0}
`

func TestConformanceIgluCentral(t *testing.T) {
	repo := cloneHistory(t, "iglu-central")
	repo.Write("schemahub.yaml", igluRules)
	s := snapshotOf(t, repo.Dir)
	schemasOfFamily(t, s, "JsonSchema", "", 660)
	schemasOfFamily(t, s, "Avro", "", 16)
}

func TestConformanceTaxonomyReferences(t *testing.T) {
	schemasOfFamily(t, snapshotOf(t, corpusPath(t, "taxonomy")), "JsonSchema", "", 8)
}

func TestConformanceProtoJSON(t *testing.T) {
	repo := cloneHistory(t, "google-cloudevents")
	s := snapshotOf(t, repo.Dir)
	schemasOfFamily(t, s, "Protobuf", "proto/", 98)
	imports := []string{filepath.Join(repo.Dir, "proto"), filepath.Join(repo.Dir, "third_party", "googleapis")}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(&protocompile.SourceResolver{ImportPaths: imports})}
	agreed := 0
	for file := range strings.FieldsSeq(repo.Git("ls-files", "testdata")) {
		message, _, _ := strings.Cut(path.Base(file), "-")
		source := path.Dir(strings.TrimPrefix(file, "testdata/")) + "/data.proto"
		document := gittest.Must(os.ReadFile(filepath.Join(repo.Dir, file)))(t)
		files := gittest.Must(compiler.Compile(t.Context(), source))(t)
		want := protojson.Unmarshal(document, dynamicpb.NewMessage(files[0].Messages().ByName(protoreflect.Name(message))))
		verdict := gittest.Must(s.Validate(s.SchemaAt("proto/"+source).Address()+"#"+message, document, ""))(t)
		if verdict.Valid != (want == nil) {
			t.Errorf("%s: %+v, but protojson says %v", file, verdict, want)
		} else {
			agreed++
		}
	}
	t.Logf("testdata: %d verdicts agree with protojson", agreed)
}
