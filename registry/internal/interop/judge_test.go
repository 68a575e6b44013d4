//go:build interop

package interop

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// pairCount is how many pairs of schemas each format is tried on. SCHEMAHUB_PAIRS sets it.
func pairCount(t *testing.T) int {
	return gittest.Must(strconv.Atoi(cmp.Or(os.Getenv("SCHEMAHUB_PAIRS"), "300")))(t)
}

// installed returns a path in the directory where `make interop` puts the judges.
func installed(t *testing.T, name string) string {
	dir := os.Getenv("SCHEMAHUB_JUDGES")
	if dir == "" {
		t.Fatal("run this with make interop")
	}
	return filepath.Join(dir, name)
}

func python(t *testing.T, script string) *exec.Cmd {
	return exec.CommandContext(t.Context(), installed(t, "bin/python"), filepath.Join("testdata", script))
}

// java runs a source file, with the jars of a directory.
func java(t *testing.T, source, jars string) *exec.Cmd {
	return exec.CommandContext(t.Context(), "java", "-XX:TieredStopAtLevel=1", "-cp", installed(t, jars+"/*"), filepath.Join("testdata", source))
}

// ask gives a judge one question on each line, and reads as many answers.
func ask[Answer, Question any](t *testing.T, judge *exec.Cmd, questions []Question) []Answer {
	t.Helper()
	var in, problems bytes.Buffer
	for _, question := range questions {
		in.Write(append(gittest.Must(json.Marshal(question))(t), '\n'))
	}
	judge.Stdin = &in
	judge.Stderr = &problems
	out, err := judge.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%.3000s", judge, err, &problems)
	}
	answers := make([]Answer, len(questions))
	decoder := json.NewDecoder(bytes.NewReader(out))
	for i := range answers {
		if err := decoder.Decode(&answers[i]); err != nil {
			t.Fatalf("%s, answer %d: %v", judge, i, err)
		}
	}
	return answers
}

// dice makes random choices.
type dice struct{ *rand.Rand }

func diceFor(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 14))} }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, options ...T) T { return options[d.IntN(len(options))] }

// tally counts what a run has seen, and prints that when the test ends.
type tally map[string]int

func newTally(t *testing.T) tally {
	counts := tally{}
	t.Cleanup(func() {
		for _, what := range slices.Sorted(maps.Keys(counts)) {
			t.Logf("%6d %s", counts[what], what)
		}
	})
	return counts
}

// wantSome fails a run that never exercised something, and so could not have failed on it.
func (counts tally) wantSome(t *testing.T, kinds ...string) {
	t.Helper()
	for _, kind := range kinds {
		if counts[kind] == 0 {
			t.Errorf("nothing was counted as %q", kind)
		}
	}
}

// ours is schemahub's answer about a pair.
type ours struct {
	changes []format.Change
	verdict string
}

const (
	compatible = "compatible"
	breaking   = "breaking"
	unknown    = "unknown"
)

func compare(t *testing.T, writer, reader format.Schema) ours {
	t.Helper()
	changes, err := reader.(format.Comparable).Compare(format.Comparison{Writer: writer, Strict: true, Limits: ft.Limits})
	if err != nil {
		t.Fatal(err)
	}
	o := ours{changes: changes, verdict: compatible}
	if len(o.rules(format.Breaking)) > 0 {
		o.verdict = breaking
	} else if len(o.rules(format.Unknown)) > 0 {
		o.verdict = unknown
	}
	return o
}

// rules lists, once each, those of the changes of one weight.
func (o ours) rules(weight format.Weight) (ids []string) {
	for _, change := range o.changes {
		if change.Weight == weight {
			ids = append(ids, change.Rule.ID)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func (o ours) String() string {
	lines := []string{o.verdict}
	for _, change := range o.changes {
		lines = append(lines, fmt.Sprintf("  %s: %s %.300s", change.Rule.ID, change.Message, change.Example))
	}
	return strings.Join(lines, "\n")
}

// compileOne returns nil, and the findings, for a file that does not compile.
func compileOne(language format.Format, content string) (format.Schema, []format.Finding) {
	name := ft.FileName(language)
	return ft.NewRoot(language, ft.Files{name: content}).Compile(name, format.Settings{})
}

// firstFault is empty for a valid document.
func firstFault(t *testing.T, schema format.Schema, fragment string, document format.Document) string {
	t.Helper()
	result := gittest.Must(gittest.Must(schema.Select(fragment))(t).Validate(document, ft.Limits))(t)
	if len(result.Faults) == 0 {
		return ""
	}
	return result.Faults[0].Message
}
