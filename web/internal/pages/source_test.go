package pages

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestHighlighting(t *testing.T) {
	const jsonSchema = "JsonSchema/draft-07"
	for _, c := range []struct {
		name, file, format, content string
		want                        token
	}{
		{name: "a key", file: "a.json", format: jsonSchema, content: `{"a": "b"}`, want: token{Class: "key", Text: `"a"`}},
		{name: "a string", file: "a.json", format: jsonSchema, content: `{"a": "b"}`, want: token{Class: "string", Text: `"b"`}},
		{name: "a number", file: "a.json", format: jsonSchema, content: `[12]`, want: token{Class: "word", Text: "12"}},
		{name: "a keyword", file: "a.json", format: jsonSchema, content: `[true]`, want: token{Class: "word", Text: "true"}},
		{name: "YAML, by its name", file: "a.YML", format: jsonSchema, content: "# note\n", want: token{Class: "comment", Text: "# note"}},
		{name: "IDL, by its name", file: "a.avdl", format: "Avro/1.11.0", content: "enum E {}", want: token{Class: "word", Text: "enum"}},
		{name: "a format that is only stored", file: "a.sql", format: "SQL/1", content: "12\r\n", want: token{Text: "12"}},
		{name: "bytes that are not UTF-8", file: "a.sql", format: "SQL/1", content: "a\xFF", want: token{Text: "a\uFFFD"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := highlight(c.file, c.format, []byte(c.content)).Lines[0]; got.Number != 1 || !slices.Contains(got.Tokens, c.want) {
				t.Errorf("got %+v, want %+v in it", got, c.want)
			}
		})
	}
}

func TestALongFileIsShownPlainAndThenCut(t *testing.T) {
	const longestHighlighted = 100 << 10
	for _, c := range []struct {
		name        string
		size, shown int
		class       string
	}{
		{name: "the longest with colours", size: longestHighlighted, shown: longestHighlighted, class: "word"},
		{name: "one byte more", size: longestHighlighted + 1, shown: longestHighlighted + 1},
		{name: "the longest that is whole", size: longestShown, shown: longestShown},
		{name: "one byte more again", size: longestShown + 1, shown: longestShown},
	} {
		got := highlight("a.json", "JsonSchema/draft-07", []byte(strings.Repeat("1", c.size)))
		first := got.Lines[0].Tokens[0]
		if len(first.Text) != c.shown || first.Class != c.class || got.Cut != (c.shown < c.size) {
			t.Errorf("%s: %d bytes in the class %q; cut: %t", c.name, len(first.Text), first.Class, got.Cut)
		}
	}
}

// pairedNumbers is a pairedLines with only the numbers of its lines.
type pairedNumbers struct {
	old, updated, skipped int
	changed               bool
}

func pairingOf(before, after string) (rows []pairedNumbers) {
	for _, r := range compareSources("a.txt", "", []byte(before), []byte(after)).Rows {
		rows = append(rows, pairedNumbers{old: r.Old.Number, updated: r.New.Number, skipped: r.Skipped, changed: r.Changed})
	}
	return rows
}

func TestLinesArePaired(t *testing.T) {
	for _, c := range []struct {
		name, before, after string
		want                []pairedNumbers
	}{
		{
			name: "one becomes two", before: "a\nb\nz\n", after: "a\nc\nd\nz\n",
			want: []pairedNumbers{{old: 1, updated: 1}, {old: 2, updated: 2, changed: true}, {updated: 3, changed: true}, {old: 3, updated: 4}},
		},
		{name: "the last goes", before: "a\nb\n", after: "a\n", want: []pairedNumbers{{old: 1, updated: 1}, {old: 2, changed: true}}},
		{name: "a new file", after: "a\n", want: []pairedNumbers{{updated: 1, changed: true}}},
		{name: "line ends do not count", before: "a\r\n", after: "a\n", want: []pairedNumbers{{old: 1, updated: 1}}},
	} {
		if got := pairingOf(c.before, c.after); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestALongRunOfEqualLinesIsFolded(t *testing.T) {
	var text string
	var all []pairedNumbers
	for number := 1; number <= 24; number++ {
		text += fmt.Sprintln(number)
		all = append(all, pairedNumbers{old: number, updated: number})
	}
	if got := pairingOf(text, text); !slices.Equal(got, all) {
		t.Errorf("24 lines: %+v", got)
	}
	text += "25\n"
	want := slices.Concat(all[:8], []pairedNumbers{{skipped: 9}}, all[17:], []pairedNumbers{{old: 25, updated: 25}})
	if got := pairingOf(text, text); !slices.Equal(got, want) {
		t.Errorf("25 lines: %+v", got)
	}
}
