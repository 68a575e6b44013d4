package input_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/input"
	"github.com/schemahub/schemahub/registry/internal/text"
)

func TestAPlaceInARecordLeadsToTheFile(t *testing.T) {
	for _, c := range []struct {
		name, file, content string
		// These are of the value 77, which is in the last record.
		line, column int
		source       string
	}{
		{name: "a line", file: "a.jsonl", content: "{}\r\n{\"a\": 77}\r\n", line: 2, column: 7, source: `{"a": 77}`},
		{name: "the first line of an event", file: "a.json", content: "[\n{}, {\"a\": 77}]", line: 2, column: 11, source: `    {"a": 77}`},
		{name: "a later line of one", file: "a.json", content: "[\n{}, {\n \"a\": 77\n}]", line: 3, column: 7, source: ` "a": 77`},
		{name: "a later YAML document", file: "a.yaml", content: "a: 1\n---\nb: 1\nc: 77\n", line: 4, column: 4, source: "c: 77"},
		{name: "the last of equal YAML events", file: "a.yaml", content: "- a: 77\n- a: 77\n- a: 77\n", line: 3, column: 6, source: "- a: 77"},
	} {
		t.Run(c.name, func(t *testing.T) {
			records := recordsOf(t, c.file, c.content, input.Options{Events: true})
			last := records[len(records)-1]
			line, column := last.InFile(text.Position(last.Content, bytes.Index(last.Content, []byte("77"))))
			if source := last.SourceLine(line); line != c.line || column != c.column || source != c.source {
				t.Errorf("it is at %d:%d, in %q", line, column, source)
			}
			if line, column := last.InFile(0, 0); line != 0 || column != 0 {
				t.Errorf("no place becomes %d:%d", line, column)
			}
		})
	}
}

func TestWhichLinesAreShown(t *testing.T) {
	const longestIndent = 1 << 12
	for _, c := range []struct {
		name, content, mediaType, want string
		line, column                   int
	}{
		{name: "the longest indent", content: "a", line: 2, column: longestIndent + 1, want: strings.Repeat(" ", longestIndent) + "a"},
		{name: "a longer one", content: "a", line: 2, column: longestIndent + 2},
		{name: "before the record", content: "a", line: 1},
		{name: "a zero byte", content: "\x00a", line: 2},
		{name: "bytes that are not UTF-8", content: "a\xFF", line: 2},
		{name: "binary data", content: "a", mediaType: input.Binary, line: 2},
	} {
		record := input.Record{Content: []byte(c.content), MediaType: c.mediaType, Line: 2, Origin: input.Origin{Column: c.column}}
		if got := record.SourceLine(c.line); got != c.want {
			t.Errorf("%s: got %q", c.name, got)
		}
	}
}
