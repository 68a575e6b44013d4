package audit_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

func TestEventsWhateverTheCoresAndUpToATruncation(t *testing.T) {
	r, err := registry.Open(t.Context(), gittest.With(t, "g/s.schema.json", `{"items": {"maximum": 5}}`).Dir, registry.Options{NoCache: true, Limits: registry.Limits{Depth: 3}})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	target, _ := r.Snapshot().Resolve("g/s")
	var archive, failing bytes.Buffer
	compressor := gzip.NewWriter(&archive)
	for i := range 20_000 {
		line := []string{fmt.Sprintf("[%s%d ]\r\n", strings.Repeat("0,", i%3), i%8), "[,\n", "[[[[1]]]]\n"}[max(0, i%1000-997)]
		fmt.Fprint(compressor, line)
		if i%8 > 5 {
			failing.WriteString(line)
		}
	}
	if err := compressor.Close(); err != nil {
		t.Fatal(err)
	}
	run := func(workers int, content []byte) (audit.EventReport, string) {
		var rejects bytes.Buffer
		report, err := audit.Events(t.Context(), r.Snapshot(), audit.EventOptions{
			Files: []string{registry.StdinName}, Inputs: registry.InputOptions{Stdin: bytes.NewReader(content)}, Validator: target.InputValidator(), Rejects: &rejects, Workers: workers,
		})
		if err != nil {
			t.Fatal(err)
		}
		return report, rejects.String()
	}
	alone, rejects := run(1, archive.Bytes())
	got := fmt.Sprint(alone.Total, alone.Valid, alone.Invalid, alone.Malformed, alone.Causes[0])
	want := "20000 15000 4960 40 {" + target.Version.XID() + " data /* /items/maximum must be at most 5 4960 [-:7 -:8 -:15 -:16 -:23]}"
	if got != want {
		t.Errorf("got %s", got)
	}
	if together, same := run(7, archive.Bytes()); !reflect.DeepEqual(alone, together) || same != rejects || rejects != failing.String() {
		t.Error("the result depends on the workers, or the rejects are not as written")
	}
	if cut, _ := run(2, archive.Bytes()[:archive.Len()/2]); len(cut.Errors) != 1 || !strings.Contains(cut.Errors[0], "truncated") || cut.Total == 0 || cut.Total >= alone.Total {
		t.Errorf("a truncated archive: %d events, %v", cut.Total, cut.Errors)
	}
}
