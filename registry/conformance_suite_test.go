//go:build conformance

package registry_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// corpusFiles reads every JSON file below a directory of the corpora.
func corpusFiles(t testing.TB, directory string) map[string]string {
	t.Helper()
	tree := os.DirFS(corpusPath(t, directory))
	files := map[string]string{}
	err := fs.WalkDir(tree, ".", func(name string, _ fs.DirEntry, err error) error {
		if err == nil && path.Ext(name) == ".json" {
			files[name] = string(gittest.Must(fs.ReadFile(tree, name))(t))
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("no files in %s: %v", directory, err)
	}
	return files
}

// disagreement says why a document did not get the wanted verdict, or returns nil.
func disagreement(s *registry.Snapshot, address string, document []byte, valid bool) error {
	verdict, err := s.Validate(address, document, "")
	if err == nil && verdict.Valid != valid {
		return fmt.Errorf("want valid = %t, got the errors %v", valid, verdict.Errors)
	}
	return err
}

type suiteGroup struct {
	Description string
	Schema      json.RawMessage
	Tests       []struct {
		Description string
		Data        json.RawMessage
		Valid       bool
	}
}

func TestConformanceSuite(t *testing.T) {
	for _, draft := range []string{"draft4", "draft6", "draft7", "draft2019-09", "draft2020-12"} {
		dir := t.TempDir()
		rules := "groups: {asserted: {assertformats: true}}\nfiles:\n"
		rules += fmt.Sprintf("- {path: '*/unstated.schema.json', format: JsonSchema/%s}\n", draft)
		for name, content := range corpusFiles(t, "json-schema-test-suite/remotes") {
			// The suite's remotes stand for this address, and are found here by their paths.
			writeFile(t, filepath.Join(dir, "localhost:1234", name), content)
			if !strings.Contains(content, `"$schema"`) {
				rules += fmt.Sprintf("- {path: 'localhost:1234/%s', format: JsonSchema/%s}\n", name, draft)
			}
		}
		writeFile(t, filepath.Join(dir, "schemahub.yaml"), rules)
		r := open(t, dir, registry.Options{})
		passed := map[bool]int{}
		total := map[bool]int{}
		for name, content := range corpusFiles(t, "json-schema-test-suite/tests/"+draft) {
			var groups []suiteGroup
			if err := json.Unmarshal([]byte(content), &groups); err != nil {
				t.Fatal(name, err)
			}
			optional := strings.HasPrefix(name, "optional/")
			for _, group := range groups {
				address := map[bool]string{true: "asserted", false: "plain"}[strings.HasPrefix(name, "optional/format/")] +
					map[bool]string{true: "/stated", false: "/unstated"}[strings.Contains(string(group.Schema), `"$schema"`)]
				file := filepath.Join(dir, address+".schema.json")
				writeFile(t, file, string(group.Schema))
				s := reload(t, r)
				for _, test := range group.Tests {
					total[optional]++
					if err := disagreement(s, address, test.Data, test.Valid); err != nil {
						t.Logf("%s/%s: %s: %s: %v", draft, name, group.Description, test.Description, err)
					} else {
						passed[optional]++
					}
				}
				if err := os.Remove(file); err != nil {
					t.Fatal(err)
				}
			}
		}
		t.Logf("%s: required %d/%d, optional %d/%d", draft, passed[false], total[false], passed[true], total[true])
		if passed[false] < total[false] || passed[true]*100 < total[true]*95 {
			t.Errorf("%s: every required case and 95%% of the optional ones must pass", draft)
		}
	}
}

const assertFormats = "defaults: {assertformats: true}"

func TestConformanceSchemaStore(t *testing.T) {
	files := corpusFiles(t, "schemastore")
	passed := 0
	total := 0
	for name, content := range files {
		if parts := strings.Split(name, "/"); len(parts) >= 3 {
			s := plainSnapshot(t, "g/s.schema.json", files[parts[0]+"/schema.json"], "schemahub.yaml", assertFormats)
			total++
			if disagreement(s, "g/s", []byte(content), parts[1] == "valid") != nil {
				t.Errorf("%s: %v", name, disagreement(s, "g/s", []byte(content), parts[1] == "valid"))
			} else {
				passed++
			}
		}
	}
	t.Logf("schemastore: %d/%d", passed, total)
}
