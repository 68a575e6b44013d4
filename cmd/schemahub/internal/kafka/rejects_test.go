package kafka

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

var (
	someRecord = &registry.Input{Content: []byte(invalidOrder), Record: &registry.Record{Topic: "orders", Offset: 7}}
	failing    = []registry.Verdict{{Valid: false}}
)

func TestRejects(t *testing.T) {
	line := string(someRecord.AppendLine(nil))
	for _, c := range []struct {
		name, before string
		verdicts     []registry.Verdict
		want         string
	}{
		{name: "a failing record", verdicts: failing, want: line},
		{name: "a batch with one failure", verdicts: []registry.Verdict{{Valid: true}, {Valid: false}, {Valid: false}}, want: line},
		{name: "a valid record", verdicts: []registry.Verdict{{Valid: true}}},
		{name: "a tombstone"},
		{name: "after an earlier run", before: "{}\n", verdicts: failing, want: "{}\n" + line},
		{name: "after half a line", before: "{", verdicts: failing, want: "{\n" + line},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := fileWith(t, c.before)
			rejects := gittest.Must(OpenRejects(file))(t)
			wantError(t, rejects.Keep(someRecord, c.verdicts), "")
			wantError(t, rejects.Close(), "")
			wantEqual(t, "the rejects", contentOf(t, file), c.want)
		})
	}
}

func TestRejectsThatNobodyWants(t *testing.T) {
	for _, c := range []struct{ name, file string }{{name: "no file"}, {name: "a device that cannot be synced", file: os.DevNull}} {
		t.Run(c.name, func(t *testing.T) {
			rejects := gittest.Must(OpenRejects(c.file))(t)
			wantError(t, rejects.Keep(someRecord, failing), "")
			wantError(t, rejects.Sync(), "")
			wantError(t, rejects.Close(), "")
		})
	}
}

// brokenRejects takes what fits in its buffer, and can write nothing.
func brokenRejects(t *testing.T) *Rejects {
	rejects := gittest.Must(OpenRejects(fileWith(t, "")))(t)
	wantError(t, rejects.file.Close(), "")
	return rejects
}

func TestRejectsThatCannotBeWritten(t *testing.T) {
	_, err := OpenRejects(filepath.Join(t.TempDir(), "missing", "rejects"))
	wantError(t, err, "missing")

	rejects := brokenRejects(t)
	wantError(t, rejects.Sync(), "closed")
	large := &registry.Input{Content: bytes.Repeat([]byte("x"), 1<<16), Record: someRecord.Record}
	wantError(t, rejects.Keep(large, failing), "writing the rejects")
	wantError(t, rejects.Close(), "write")
}
