//go:build conformance

package registry_test

import (
	"maps"
	"math/rand/v2"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// rates counts verdicts in both directions, and verifies JSON Schema's counterexamples.
type rates struct {
	verdicts map[registry.Compatibility]int
	total    int
	slowest  time.Duration
}

func (r *rates) add(t *testing.T, name string, old, updated *registry.Version) {
	t.Helper()
	sides := []registry.Target{{Version: old}, {Version: updated}}
	for writer, mode := range []string{"backward", "forward"} {
		start := time.Now()
		comparison := gittest.Must(registry.Compare(sides[0], sides[1], registry.CompareOptions{Mode: mode}))(t)
		r.slowest = max(r.slowest, time.Since(start))
		r.total++
		r.verdicts[comparison.Verdict]++
		if comparison.Verdict == registry.Unknown {
			t.Logf("%s, %s: unknown at %s: %s", name, mode, comparison.Changes[0].Location, comparison.Changes[0].Message)
		}
		for _, change := range comparison.Changes {
			if document := []byte(change.Counterexample); change.Verdict == registry.Breaking && strings.HasPrefix(old.Format(), "JsonSchema") &&
				(!gittest.Must(sides[writer].Validate(document, ""))(t).Valid || gittest.Must(sides[1-writer].Validate(document, ""))(t).Valid) {
				t.Errorf("%s: %s is no counterexample", name, document)
			}
		}
	}
}

func (r *rates) report(t *testing.T) {
	t.Helper()
	t.Logf("%d comparisons: %v; the slowest took %s", r.total, r.verdicts, r.slowest.Round(time.Millisecond))
	if r.total == 0 || r.verdicts[registry.Unknown]*20 > r.total {
		t.Error("at least 95% must be decided")
	}
}

func TestConformanceConsecutiveVersions(t *testing.T) {
	for _, name := range []string{"google-cloudevents", "iglu-central"} {
		t.Run(name, func(t *testing.T) {
			repo := cloneHistory(t, name)
			r := &rates{verdicts: map[registry.Compatibility]int{}}
			repo.Write("schemahub.yaml", igluRules)
			var sibling *registry.Version
			for _, schema := range snapshotOf(t, repo.Dir).AllSchemas() {
				for _, version := range schema.History()[1:] {
					if old := version.Previous().Baseline(); old != nil && version.Err() == nil {
						r.add(t, version.Address(), old, version)
					}
				}
				// Iglu also keeps each revision of a schema in a file of its own.
				current := schema.Default().Baseline()
				if name == "iglu-central" && sibling != nil && current != nil && path.Dir(sibling.Path()) == path.Dir(current.Path()) {
					r.add(t, current.Address(), sibling, current)
				}
				sibling = current
			}
			r.report(t)
		})
	}
}

// edits are changes that people make, as a pattern and its replacement.
var edits = [][2]string{
	{`"type":\s*"string"`, `"type":"integer"`}, {`"type":\s*"string"`, `"type":["string","null"]`}, {`"type":\s*"string"`, `"type":"string","maxLength":20`},
	{`"type":\s*"(integer|number)"`, `"type":"integer","minimum":7`}, {`"type":\s*"array"`, `"type":"array","minItems":2`},
	{`"enum":\s*\[`, `"enum":["added",`}, {`"required":\s*\[`, `"required":["added",`}, {`"properties":\s*\{\s*"`, `"properties":{"added":{"type":"string"},"`},
	{`"additionalProperties":\s*false`, `"additionalProperties":true`}, {`"oneOf":`, `"anyOf":`}, {`"(anyOf|oneOf)":\s*\[`, `"anyOf":[{"type":"null"},`}, {`"pattern":\s*"\^`, `"pattern":"^x?`},
}

func TestConformanceSingleEdits(t *testing.T) {
	files := corpusFiles(t, "schemastore")
	random := rand.New(rand.NewPCG(7, 8))
	r := &rates{verdicts: map[registry.Compatibility]int{}}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		for _, edit := range edits {
			places := regexp.MustCompile(edit[0]).FindAllStringIndex(files[name], -1)
			if strings.Count(name, "/") != 1 || places == nil {
				continue
			}
			at := places[random.IntN(len(places))]
			s := plainSnapshot(t, "old/s.schema.json", files[name], "new/s.schema.json", files[name][:at[0]]+edit[1]+files[name][at[1]:], "schemahub.yaml", assertFormats)
			if updated := resolve(t, s, "new/s"); updated.Err() == nil {
				r.add(t, name+" with "+edit[1], resolve(t, s, "old/s"), updated)
			}
		}
	}
	r.report(t)
}
