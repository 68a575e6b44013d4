//go:build promises

package promises

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

const enforceAll = "defaults: {validation: true, compatibility: full, compatibilityauthority: server}\n"

func TestTheStoredFormatOnTheCorpora(t *testing.T) {
	const igluRules = `files:
  - {path: "schemas/{vendor}/{name}/jsonschema/{rev}", id: "{vendor}/{name}.{rev}", format: JsonSchema/draft-04}
  - {path: "schemas/{vendor}/{name}/avro/{rev}", id: "{vendor}/{name}.avro.{rev}", format: Avro/1.11.0}
`
	corpora := os.Getenv("SCHEMAHUB_CORPORA")
	cloned := func(name string) string {
		dir := filepath.Join(t.TempDir(), name)
		gittest.Must(run("", "git", "clone", "--quiet", filepath.Join(corpora, "histories", name+".bundle"), dir))(t)
		return dir
	}
	copied := gittest.New(t)
	for _, name := range []string{"schemastore", "taxonomy", "json-schema-test-suite/remotes"} {
		if err := os.CopyFS(filepath.Join(copied.Dir, name), os.DirFS(filepath.Join(corpora, name))); err != nil {
			t.Fatal(err)
		}
	}
	copied.Commit("The corpora that have no history")
	for _, corpus := range []struct{ name, root, layout string }{
		{name: "google-cloudevents", root: cloned("google-cloudevents")},
		{name: "iglu-central", root: cloned("iglu-central"), layout: igluRules},
		{name: "the others", root: copied.Dir},
	} {
		t.Run(corpus.name, func(t *testing.T) {
			t.Parallel()
			wantSameLedger(t, corpus.root, corpus.layout)
			enforced := wantSameLedger(t, corpus.root, corpus.layout+enforceAll)
			t.Logf("%d versions, %d withheld", enforced.versions(), enforced.withheld())
			if enforced.versions() < 100 {
				t.Error("the corpus was not read")
			}
			if releaseKnows.edition2 {
				wantSameLedger(t, corpus.root, corpus.layout+enforceAll+"edition: 2\n")
			}
		})
	}
}

// TestTheReleasedSampleRepository opens the release's export with the work tree's code, and holds today's sample-repo to it.
func TestTheReleasedSampleRepository(t *testing.T) {
	sample := filepath.Join(current.source, "sample-repo")
	exported := filepath.Join(t.TempDir(), "export.json")
	document := gittest.Must(run("", released.schemahub, "export", "--repo", sample, "--ref", os.Getenv("SCHEMAHUB_RELEASE")))(t)
	if err := os.WriteFile(exported, []byte(document), 0o600); err != nil {
		t.Fatal(err)
	}
	var audit struct{ Verified int }
	output := gittest.Must(run("", current.schemahub, "audit", "history", "--repo", sample, "--against", exported, "--format", "json"))(t)
	if err := json.Unmarshal([]byte(output), &audit); err != nil || audit.Verified < 13 {
		t.Errorf("%d versions are verified: %v", audit.Verified, err)
	}
	imported := t.TempDir()
	gittest.Must(run("", current.schemahub, "import", exported, "--repo", imported))(t)
	gittest.Must(run("", current.schemahub, "lint", "--repo", imported))(t)
}

func TestTheStoredFormatOnRandomHistories(t *testing.T) {
	wantSameLedgers(t, 150, func(seed uint64) history {
		return randomHistory(rand.New(rand.NewPCG(seed, 7)), recipe{fileNames: olderNames})
	})
}

// TestNewerKindsOfFileOnlyAddSchemas wants each id of the release to have exactly the versions that it had.
func TestNewerKindsOfFileOnlyAddSchemas(t *testing.T) {
	if releaseKnows.edition2 {
		t.Skip("the release has the newer kinds, so TestEditionsOnRandomHistories compares them in full")
	}
	layouts := []string{
		"", "", `files: [{path: "a/**"}]`, `files: [{path: "**/m.avdl", format: Avro/1.12.0}, {path: "**/x.yml", format: OpenAPI/3.0}]`,
	}
	newer := 0
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 15))
		root := randomHistory(random, recipe{fileNames: mixedNames, layout: pick(random, layouts) + "\n"}).repository(t)
		was := linesBySchema(gittest.Must(run("", released.ledger, root, ""))(t))
		now := linesBySchema(gittest.Must(run("", current.ledger, root, ""))(t))
		for id, lines := range was {
			if now[id] != lines {
				t.Errorf("seed %d: the release has\n%swhere the work tree has\n%s", seed, lines, now[id])
			}
		}
		for _, lines := range now {
			newer += strings.Count(lines, ".avdl")
		}
	}
	if newer == 0 {
		t.Error("no file of a newer kind became a schema")
	}
}

func linesBySchema(ledger string) map[string]string {
	bySchema := map[string]string{}
	for line := range strings.Lines(ledger + "\n") {
		if fields := strings.FieldsFunc(line, func(r rune) bool { return r == '@' || unicode.IsSpace(r) }); len(fields) > 0 {
			bySchema[fields[0]] += line
		}
	}
	return bySchema
}
