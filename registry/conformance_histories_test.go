package registry_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func corpusPath(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("SCHEMAHUB_CORPORA")
	if dir == "" {
		t.Skip("SCHEMAHUB_CORPORA is not set")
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
`

func TestConformanceIgluCentral(t *testing.T) {
	repo := cloneHistory(t, "iglu-central")
	repo.Write("schemahub.yaml", igluRules)
	schemasOfFamily(t, snapshotOf(t, repo.Dir), "JsonSchema", "", 660)
}

func TestConformanceTaxonomyReferences(t *testing.T) {
	schemasOfFamily(t, snapshotOf(t, corpusPath(t, "taxonomy")), "JsonSchema", "", 8)
}
