package report

import (
	"io"
	"testing"
)

func TestLine(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{name: "plain text", text: `a "b" \n <c>`, want: `a "b" \n <c>`},
		{name: "other scripts", text: "ÿ שלום 注文 👩\u200d💻\u00a0", want: "ÿ שלום 注文 👩\u200d💻\u00a0"},
		{name: "C0 controls", text: "\x00\a\b\t\n\r\x1b\x1f", want: `\u0000\u0007\u0008\u0009\u000a\u000d\u001b\u001f`},
		{name: "DEL and C1 controls", text: "\x7f\u0085\u009f", want: `\u007f\u0085\u009f`},
		{name: "marks of direction", text: "\u061c\u200f\u202e\u2066", want: `\u061c\u200f\u202e\u2066`},
		{name: "separators of lines and paragraphs", text: "\u2028\u2029", want: `\u2028\u2029`},
		{name: "bytes that are not UTF-8", text: "\x9b\xff", want: "\ufffd\ufffd"},
	} {
		t.Run(c.name, func(t *testing.T) { wantEqual(t, "the line", Line(c.text), c.want) })
	}
}

func TestClippingCountsCharacters(t *testing.T) {
	wantEqual(t, "text that just fits", clip("ééé", 3), "ééé")
	wantEqual(t, "one more", clip("éééé", 3), "éé…")
}

func TestOnlyOneIsSingular(t *testing.T) {
	wantEqual(t, "the counts", []string{Count(0, "file"), Count(1, "file"), Count(2, "file")}, []string{"0 files", "1 file", "2 files"})
}

func TestJSONIsEscapedAndMeansTheSame(t *testing.T) {
	const text = "<\x7f" + hostile
	got := written(t, func(w io.Writer) error { return writeJSON(w, []string{text}, indented) })
	wantEqual(t, "the JSON", got, lines("[", `  "<\u007fa\u001b[2J\r\n\u009b\u202eb"`, "]"))
	wantEqual(t, "its meaning", decoded[[]string](t, got), []string{text})
}

func TestWhatIsNoJSONIsNotWritten(t *testing.T) {
	if writeJSON(io.Discard, func() {}, oneLine) == nil {
		t.Error("a function was written")
	}
}

func TestTables(t *testing.T) {
	for _, c := range []struct {
		name string
		rows [][]string
		want string
	}{
		{name: "no rows"},
		{name: "aligned", rows: [][]string{{"long", "1"}, {"é", "2"}}, want: lines("A     B", "long  1", "é     2")},
		{name: "a tab makes no cell", rows: [][]string{{"\t", "1"}}, want: lines("A       B", `\u0009  1`)},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, "the table", written(t, func(w io.Writer) error { return writeTable(w, []string{"A", "B"}, c.rows) }), c.want)
		})
	}
}
