package report

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
)

func TestFindingsAsText(t *testing.T) {
	got := written(t, func(w io.Writer) error { return Findings(w, []registry.Finding{aBreak, aWarning}) })
	wantEqual(t, "the text", got, lines(
		"order.json:3:2: error: id is required (required-added)",
		`    3 | ["id"]`,
		"      |  ^",
		"  counterexample: {}",
		"  affects: shop/cart",
		"  reaches: event type placed, topic orders",
		"  Make it optional.",
		"warning: look (edition-differs)"))
}

func TestAHugeMessageIsClipped(t *testing.T) {
	huge := strings.Repeat("x", 1001)
	finding := registry.Finding{Severity: registry.SeverityError, Rule: "r", Message: huge, Fix: huge}
	got := written(t, func(w io.Writer) error { return Findings(w, []registry.Finding{finding}) })
	wantEqual(t, "the text", got, lines("error: "+huge[:999]+"… (r)", "  "+huge[:999]+"…"))
}

func TestPlaces(t *testing.T) {
	for _, c := range []struct {
		name, file   string
		line, column int
		want         string
	}{
		{name: "no file", line: 1, column: 1},
		{name: "no line", file: "f", column: 1, want: "f: "},
		{name: "no column", file: "f", line: 1, want: "f:1: "},
		{name: "all", file: "f", line: 1, column: 1, want: "f:1:1: "},
	} {
		t.Run(c.name, func(t *testing.T) { wantEqual(t, "the place", place(c.file, c.line, c.column), c.want) })
	}
}

func TestExcerpts(t *testing.T) {
	hundred := strings.Repeat("0123456789", 10)
	for _, c := range []struct {
		name, source string
		column       int
		shown        string
		// marker is how many cells come before it.
		marker int
	}{
		{name: "the first column", source: "abc", column: 1, shown: "abc"},
		{name: "past the end", source: "abc", column: 9, shown: "abc", marker: 3},
		{name: "a tab", source: "\tx", column: 2, shown: "    x", marker: 4},
		{name: "wide characters", source: "注Ａx", column: 3, shown: "注Ａx", marker: 4},
		{name: "characters with no width", source: "e\u0301\u20dd\u200bx", column: 5, shown: "e\u0301\u20dd\u200bx", marker: 1},
		{name: "controls", source: "\x1bx\a", column: 2, shown: `\u001bx\u0007`, marker: 6},
		{name: "a line that just fits", source: hundred, column: 100, shown: hundred, marker: 99},
		{name: "the start of a long line", source: hundred + "x", column: 51, shown: hundred + "…", marker: 50},
		{name: "the end of a long line", source: "x" + hundred, column: 101, shown: "…" + hundred, marker: 100},
		{name: "the middle of a long line", source: "x" + hundred + "x", column: 52, shown: "…" + hundred + "…", marker: 51},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, "the excerpt", excerpt(c.source, 7, c.column), lines("    7 | "+c.shown, "      | "+strings.Repeat(" ", c.marker)+"^"))
		})
	}
	wantEqual(t, "a blank line", excerpt(" \t", 7, 1), "")
	wantEqual(t, "no column", excerpt("abc", 7, 0), lines("    7 | abc"))
	wantEqual(t, "a wide gutter", excerpt("a", 123456, 1), lines("123456 | a", "       | ^"))
}

func TestWideCharactersTakeTwoCells(t *testing.T) { wantEqual(t, "the cells", cells("a注"), 3) }

func TestALongListIsCutAtTwenty(t *testing.T) {
	twenty := strings.Join(numbered("s", 20), ", ")
	wantEqual(t, "twenty", firstFew(numbered("s", 20)), twenty)
	wantEqual(t, "one more", firstFew(numbered("s", 21)), twenty+" and 1 more (--format json has all of them)")
}

func TestCounterexamples(t *testing.T) {
	longest := strings.Repeat("1", 1000)
	for _, c := range []struct{ name, file, example, want string }{
		{name: "XML is shown as such", file: "Order.XSD", example: `"<a b=\"c\"/>"`, want: `<a b="c"/>`},
		{name: "a string of JSON stays one", file: "order.json", example: `"<a/>"`, want: `"<a/>"`},
		{name: "no string, for XML", file: "order.xsd", example: "{}", want: "{}"},
		{name: "the longest", example: longest, want: longest},
		{name: "a longer one", example: longest + "1", want: longest[1:] + "… (--format json has all of it)"},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, "the example", counterexample(registry.Finding{File: c.file, Counterexample: registry.JSON(c.example)}), c.want)
		})
	}
}

func TestOnlyASchemasNameSuggestsAFormat(t *testing.T) {
	_, isKnown := FormatOf("paint.avsc")
	wantEqual(t, "an Avro schema", isKnown, true)
	_, isKnown = FormatOf("paint.avsc.txt")
	wantEqual(t, "text", isKnown, false)
}

func TestMessagesForStandardError(t *testing.T) {
	broken := fmt.Errorf("opening: %w", &registry.BrokenError{Subject: hostile, Findings: []registry.Finding{aWarning}})
	for _, c := range []struct {
		name  string
		write func(io.Writer)
		want  string
	}{
		{name: "an error", write: func(w io.Writer) { Error(w, errors.New(hostile)) }, want: lines("schemahub: " + tamed)},
		{name: "a warning", write: func(w io.Writer) { Warning(w, hostile) }, want: lines("schemahub: warning: " + tamed)},
		{
			name: "a broken schema", write: func(w io.Writer) { Error(w, broken) },
			want: lines("schemahub: "+tamed+" cannot be used", "warning: look (edition-differs)"),
		},
		{
			name: "a usage error keeps its layout", write: func(w io.Writer) { UsageError(w, errors.New("no \x1b\n\tls\n"), "schemahub") },
			want: lines(`schemahub: no \u001b`, "\tls", "Run `schemahub --help` for usage."),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			var got strings.Builder
			c.write(&got)
			wantEqual(t, "the message", got.String(), c.want)
		})
	}
}
