package input_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/input"
)

func TestWhatAFileIsTakenFor(t *testing.T) {
	framed := func(head []byte) bool { return head[0] == 'F' }
	for _, c := range []struct {
		name, file, content string
		options             input.Options
		// read is the record's content, if that is not the file's.
		mediaType, read, charset string
	}{
		{name: "nothing", mediaType: input.JSON},
		{name: "a scalar", content: "12", mediaType: input.JSON},
		{name: "XML, by its content", content: " <a/>", mediaType: input.XML},
		{name: "XML, by its name", file: "A.XML.GZ", content: "12", mediaType: input.XML},
		{name: "YAML, by its content", content: "# note\n12", mediaType: input.JSON, read: "12\n"},
		{name: "JSON, by its name", file: "a.json", content: "# note\n12", mediaType: input.JSON},
		{name: "a control character", content: "a\x1f", mediaType: input.Binary},
		{name: "white space is none", content: "a \t\r\nb", mediaType: input.JSON},
		{name: "one in what starts as JSON", content: "{\x01}", mediaType: input.JSON},
		{name: "an event is never binary", content: "a\x01", options: input.Options{Events: true}, mediaType: input.JSON},
		{name: "UTF-16", content: "{\x00}\x00", mediaType: input.JSON, read: "{}", charset: format.UTF8},
		{name: "YAML in UTF-16", content: "-\x00-\x00-\x00 \x001\x00", mediaType: input.JSON, read: "1\n"},
		{name: "binary that starts like UTF-16", content: "\x02\x00\x04\x00", mediaType: input.Binary},
		{name: "a frame wins over the name", file: "a.json", content: "F", options: input.Options{IsFramed: framed}, mediaType: input.Binary},
		{name: "no frame", file: "a.json", content: "1", options: input.Options{IsFramed: framed}, mediaType: input.JSON},
		{
			name: "a type that is given", file: "a.json", content: "1\n2", options: input.Options{MediaType: "text/plain"},
			mediaType: "text/plain",
		},
		{
			name: "a charset", content: "\"\xE9\"", options: input.Options{Charset: "latin1"},
			mediaType: input.JSON, read: `"é"`, charset: format.UTF8,
		},
		{
			name: "a mark wins over it", content: "\uFEFF\"é\"", options: input.Options{Charset: "latin1"},
			mediaType: input.JSON, read: `"é"`, charset: format.UTF8,
		},
		{name: "a mark alone", content: "\uFEFF<a/>", mediaType: input.XML, read: "<a/>", charset: format.UTF8},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.read == "" {
				c.read = c.content
			}
			got := recordsOf(t, c.file, c.content, c.options)
			if len(got) != 1 || got[0].MediaType != c.mediaType || string(got[0].Content) != c.read || got[0].Charset != c.charset {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestLinesAreToldFromAValueThatSpansThem(t *testing.T) {
	for _, c := range []struct {
		name, content string
		want          int
	}{
		{name: "a first line that is whole", content: "1\n{\n}", want: 3},
		{name: "half of the lines are whole", content: "{\n{}\n{\n{}", want: 4},
		{name: "fewer than half are", content: "{\n{}\n{", want: 1},
		{name: "an indented line does not count", content: "{\n {}", want: 1},
		{name: "the whole is one value", content: "{\"a\":[\n{}\n],\"b\":\n{}\n,\"c\":\n{}\n}", want: 1},
		{name: "a bracket on its own line", content: "[\n{}\n{}", want: 1},
		{name: "only twenty lines are looked at", content: strings.Repeat("{\n{}\n", 10) + "{\n", want: 21},
	} {
		if got := recordsOf(t, "", c.content, input.Options{}); len(got) != c.want {
			t.Errorf("%s: %d records, want %d", c.name, len(got), c.want)
		}
	}
}

func TestWhereYAMLDocumentsStart(t *testing.T) {
	for _, c := range []struct {
		name, content string
		lines         []int
		faulty        bool
	}{
		{name: "a marker with content", content: "1\n--- 2\n---\n3\n---", lines: []int{1, 2, 4}},
		{name: "a directive belongs to what follows", content: "%YAML 1.2\n---\n1", lines: []int{3}},
		{name: "more dashes are no marker", content: "a\n----\n", lines: []int{1}},
		{name: "no document at all", content: "# note\n---\n", lines: []int{1}, faulty: true},
	} {
		var lines []int
		faulty := false
		for _, r := range recordsOf(t, "a.yaml", c.content, input.Options{}) {
			lines = append(lines, r.Line)
			faulty = faulty || r.Err != nil
		}
		if !slices.Equal(lines, c.lines) || faulty != c.faulty {
			t.Errorf("%s: documents at %v; faulty: %t", c.name, lines, faulty)
		}
	}
}

func TestFilesThatCannotBeDecoded(t *testing.T) {
	for _, c := range []struct{ name, content, charset, says string }{
		{name: "gzip", content: "\x1F\x8B\x08", says: "the gzip archive is truncated or damaged"},
		{name: "xz", content: "\xFD7zXZ\x00\xFF\xFF\xFF\xFF\xFF\xFF", says: "the xz archive is truncated or damaged"},
		{name: "bzip2", content: "BZh91AY&SY", says: "the archive is truncated"},
		{name: "a zstd window of 256 MiB", content: "\x28\xB5\x2F\xFD\x00\x90\x01\x00\x00", says: "window size"},
		{name: "an unknown charset", content: "{}", charset: "klingon", says: `"klingon" is not known`},
	} {
		options := input.Options{Charset: c.charset, Limits: format.Limits{Size: 100}}
		err := input.Split("", strings.NewReader(c.content), options, func(input.Record) bool { return true })
		if err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: the error is %v", c.name, err)
		}
	}
}

func TestAZstdWindowMayBe128MiB(t *testing.T) {
	const header, lastRawBlockOfTwoBytes = "\x28\xB5\x2F\xFD\x00\x88", "\x11\x00\x00"
	if got := recordsOf(t, "", header+lastRawBlockOfTwoBytes+"{}", input.Options{}); string(got[0].Content) != "{}" {
		t.Errorf("got %+v", got)
	}
}
