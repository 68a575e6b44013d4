package jsonschema_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// corpus reads every JSON file below a directory of the corpora.
func corpus(t *testing.T, directory string) map[string]string {
	t.Helper()
	corpora := os.Getenv("SCHEMAHUB_CORPORA")
	if corpora == "" {
		t.Skip("SCHEMAHUB_CORPORA is not set")
	}
	tree, files := os.DirFS(filepath.Join(corpora, directory)), map[string]string{}
	err := fs.WalkDir(tree, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".json" {
			return err
		}
		content, err := fs.ReadFile(tree, name)
		files[name] = string(content)
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("no files in %s: %v", directory, err)
	}
	return files
}

// disagreement says why a document did not get the wanted verdict, or returns nil.
func disagreement(schema format.Schema, findings []format.Finding, document []byte, valid bool) error {
	if schema == nil {
		return fmt.Errorf("does not compile: %v", findings)
	}
	result, err := validate(schema, "", format.Document{Content: document})
	if err == nil && (len(result.Faults) == 0) != valid {
		return fmt.Errorf("want valid=%v, got faults %v", valid, result.Faults)
	}
	return err
}

func TestConformanceSuite(t *testing.T) {
	remotes := corpus(t, "json-schema-test-suite/remotes")
	for _, edition := range []string{"draft4", "draft6", "draft7", "draft2019-09", "draft2020-12"} {
		declared, _ := language.Canonical("JsonSchema/" + edition)
		r := newRoot(nil)
		add := func(name string, content []byte) {
			file := format.File{Path: name, Content: content}
			if !bytes.Contains(content, []byte(`"$schema"`)) {
				file.Declared = declared
			}
			r.add(file)
		}
		for name, content := range remotes {
			add("localhost:1234/"+name, []byte(content))
		}
		passed, total := map[bool]int{}, map[bool]int{}
		for name, content := range corpus(t, "json-schema-test-suite/tests/"+edition) {
			var groups []struct {
				Description string
				Schema      json.RawMessage
				Tests       []struct {
					Description string
					Data        json.RawMessage
					Valid       bool
				}
			}
			if err := json.Unmarshal([]byte(content), &groups); err != nil {
				t.Fatal(name, err)
			}
			optional, settings := strings.HasPrefix(name, "optional/"), format.Settings{}
			if strings.HasPrefix(name, "optional/format/") {
				settings.AssertFormats = format.On
			}
			for _, group := range groups {
				add("case.json", group.Schema)
				schema, findings := r.compile("case.json", settings)
				for _, test := range group.Tests {
					total[optional]++
					if err := disagreement(schema, findings, test.Data, test.Valid); err != nil {
						t.Logf("%s/%s: %s: %s: %v", edition, name, group.Description, test.Description, err)
					} else {
						passed[optional]++
					}
				}
			}
		}
		t.Logf("%s: required %d/%d, optional %d/%d", edition, passed[false], total[false], passed[true], total[true])
		if passed[false] < total[false] || passed[true]*100 < total[true]*95 {
			t.Errorf("%s: every required case and 95%% of the optional ones must pass", edition)
		}
	}
}

func TestConformanceSchemaStore(t *testing.T) {
	files, passed, total := corpus(t, "schemastore"), 0, 0
	for name, content := range files {
		parts := strings.Split(name, "/")
		if len(parts) < 3 {
			continue
		}
		total++
		schema, findings := newRoot(map[string]string{"schema.json": files[parts[0]+"/schema.json"]}).compile("schema.json", format.Settings{AssertFormats: format.On})
		if err := disagreement(schema, findings, []byte(content), parts[1] == "valid"); err != nil {
			t.Errorf("%s: %v", name, err)
		} else {
			passed++
		}
	}
	t.Logf("schemastore: %d/%d", passed, total)
}

func TestConformanceTaxonomy(t *testing.T) {
	r := newRoot(corpus(t, "taxonomy"))
	for name := range maps.Keys(r.files) {
		for _, profile := range []string{"", format.ProfileTaxonomy} {
			if schema, findings := r.compile(name, format.Settings{Profile: profile}); schema == nil {
				t.Errorf("%s, profile %q: %v", name, profile, findings)
			}
		}
	}
	t.Logf("taxonomy: %d files", len(r.files))
}
