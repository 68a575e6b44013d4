package report

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

type logEntry struct {
	Msg, File         string
	Schemas, Problems int
	Finding           struct{ File string }
}

func TestAProblemIsLoggedWhenItComesAndWhenItGoes(t *testing.T) {
	repo := gittest.With(t, orderFile, "{}")
	sound := snapshotOf(t, repo)
	repo.CommitFiles(orderFile, `{"$ref": "missing.json"}`)
	broken := snapshotOf(t, repo)

	var output strings.Builder
	log := NewServerLog(&output, true, slog.LevelInfo)
	for _, snapshot := range []*registry.Snapshot{broken, broken, sound} {
		log.Update(snapshot)
	}
	var got []logEntry
	for line := range strings.Lines(output.String()) {
		got = append(got, decoded[logEntry](t, line))
	}
	wantEqual(t, "the log", got, []logEntry{
		{Msg: "problem", Finding: struct{ File string }{File: orderFile}},
		{Msg: "serving", Schemas: 1, Problems: 1},
		{Msg: "serving", Schemas: 1, Problems: 1},
		{Msg: "problem gone", File: orderFile},
		{Msg: "serving", Schemas: 1},
	})

	output.Reset()
	NewServerLog(&output, false, slog.LevelError).Update(broken)
	var asFindings strings.Builder
	wantNoError(t, Findings(&asFindings, broken.Problems()))
	wantEqual(t, "a log of errors, as text", output.String(), asFindings.String())
}

func TestAProblemThatMovesIsTheSame(t *testing.T) {
	known := registry.Finding{File: "f", Rule: "r", Message: "m", Line: 1}
	moved := registry.Finding{File: "f", Rule: "r", Message: "m", Line: 2}
	others := []registry.Finding{
		{File: "g", Rule: "r", Message: "m"}, {File: "f", Rule: "s", Message: "m"}, {File: "f", Rule: "r", Message: "n"},
	}
	wantEqual(t, "the new problems", missingFrom([]registry.Finding{known}, append(others, moved)), others)
}

func TestALogAsText(t *testing.T) {
	var output strings.Builder
	NewServerLog(&output, false, slog.LevelInfo).Logger.Info("serving", "ref", "main")
	wantPart(t, output.String(), " level=INFO msg=serving ref=main\n")
}

func TestAnEscapedLineCountsAsWritten(t *testing.T) {
	var output strings.Builder
	count := gittest.Must((&escapingWriter{w: &output}).Write([]byte("\x7f\n")))(t)
	wantEqual(t, "the count", count, 2)
	wantEqual(t, "the line", output.String(), lines(`\u007f`))
}
