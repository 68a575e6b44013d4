//go:build conformance

package jsonschema_test

import (
	"encoding/json"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// corpus reads every JSON file below a directory of the corpora.
func corpus(t *testing.T, directory string) map[string]string {
	t.Helper()
	corpora := os.Getenv("SCHEMAHUB_CORPORA")
	if corpora == "" {
		t.Fatal("SCHEMAHUB_CORPORA is not set; run make conformance")
	}
	tree := os.DirFS(filepath.Join(corpora, directory))
	files := map[string]string{}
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

func TestConformanceApicurioPairs(t *testing.T) {
	var corpusFile struct {
		Tests []struct {
			ID, Compatibility string
			Original, Updated json.RawMessage
		}
	}
	if err := json.Unmarshal([]byte(corpus(t, "compatibility")["apicurio-json-schema.json"]), &corpusFile); err != nil {
		t.Fatal(err)
	}
	decided := 0
	total := 0
	for _, test := range corpusFile.Tests {
		old := compiled(string(test.Original))
		updated := compiled(string(test.Updated))
		for direction, pair := range map[string][2]format.Schema{"backward": {old, updated}, "forward": {updated, old}} {
			total++
			if old == nil || updated == nil {
				t.Logf("%s, %s: a schema is not valid", test.ID, direction)
				continue
			}
			verdict, changes := decide(t, pair[0], pair[1], true)
			if verdict != "unknown" {
				decided++
			}
			if labelled := test.Compatibility == "both" || test.Compatibility == direction; verdict == "unknown" || labelled != (verdict == "compatible") {
				proof := "no document meets the one and fails the other"
				if len(changes) > 0 {
					proof = changes[0].Message + " " + string(changes[0].Example)
				}
				t.Logf("%s, %s: labelled %s, found %s: %s", test.ID, direction, test.Compatibility, verdict, proof)
			}
		}
	}
	t.Logf("decided %d of %d", decided, total)
	if decided*100 < total*97 {
		t.Error("at least 97% must be decided")
	}
}
