package report

import (
	"encoding/csv"
	"io"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func recordsIn(t *testing.T, text string) [][]string {
	t.Helper()
	return gittest.Must(csv.NewReader(strings.NewReader(text)).ReadAll())(t)
}

// elementsIn parses a page as a browser does, and returns the text of each element, by its tag.
func elementsIn(t *testing.T, page string) map[string][]string {
	t.Helper()
	elements := map[string][]string{}
	for node := range gittest.Must(html.Parse(strings.NewReader(page)))(t).Descendants() {
		if node.Type != html.ElementNode {
			continue
		}
		text := ""
		if node.FirstChild != nil && node.FirstChild.Type == html.TextNode {
			text = node.FirstChild.Data
		}
		elements[node.Data] = append(elements[node.Data], text)
	}
	return elements
}

func TestNoCellIsAFormula(t *testing.T) {
	for _, c := range []struct{ name, cell, want string }{
		{name: "equals", cell: "=1+1", want: "'=1+1"},
		{name: "plus", cell: "+1", want: "'+1"},
		{name: "minus", cell: "-1", want: "'-1"},
		{name: "at", cell: "@SUM(A1)", want: "'@SUM(A1)"},
		{name: "after a space", cell: " =1", want: "' =1"},
		{name: "after a tab", cell: "\t=1", want: `\u0009=1`},
		{name: "in a row of its own", cell: "a\r\n=1", want: `a\u000d\u000a=1`},
		{name: "in a cell of its own", cell: `a",=1`, want: `a",=1`},
		{name: "not at the start", cell: "a=1", want: "a=1"},
		{name: "empty"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := written(t, table{Header: []string{"A", "B"}, Rows: [][]string{{"1", c.cell}}}.writeCSV)
			wantEqual(t, "the records", recordsIn(t, got), [][]string{{"A", "B"}, {"1", c.want}})
		})
	}
}

func TestMarkupStaysTextInAPage(t *testing.T) {
	const markup = `"></td><script>x()</script>`
	const text = markup + hostile
	page := auditPage{
		Commit: text, Errors: []string{text}, Charts: []chart{{Bars: []bar{{Label: text}}}}, Tables: []table{{Rows: [][]string{{text}}}},
	}
	got := written(t, page.write)
	elements := elementsIn(t, got)
	wantEqual(t, "the scripts", elements["script"], nil)
	wantEqual(t, "the commit", elements["code"], []string{markup + tamed})
	wantEqual(t, "the error", elements["p"][1], "Incomplete: "+markup+tamed)
	wantEqual(t, "the label", elements["span"], []string{markup + tamed})
	wantEqual(t, "the cell", elements["td"], []string{markup + tamed})
	wantPart(t, got, `content="default-src 'none';`)
}

func TestAChartHasTenBarsWithShortLabels(t *testing.T) {
	var c chart
	for range 11 {
		c.add(strings.Repeat("x", 71), 1, "bad")
	}
	wantEqual(t, "the bars", len(c.Bars), 10)
	wantEqual(t, "a bar", c.Bars[0], bar{Label: strings.Repeat("x", 69) + "…", Count: 1, Tone: "bad"})
}

func TestTheWidthOfABar(t *testing.T) {
	for _, c := range []struct {
		name           string
		count, longest int
		want           float64
	}{
		{name: "the longest", count: 1, longest: 1, want: 100},
		{name: "a quarter", count: 2, longest: 8, want: 25},
		{name: "a speck stays visible", count: 2, longest: 1_000_000, want: 0.5},
		{name: "all are zero"},
	} {
		t.Run(c.name, func(t *testing.T) {
			own := bar{Count: c.count}
			wantEqual(t, "the width", chart{Bars: []bar{{Count: c.longest}, own}}.Width(own), c.want)
		})
	}
	got := written(t, func(w io.Writer) error {
		return auditPage{Charts: []chart{{Bars: []bar{{Count: 3}, {Count: 1}}}}}.write(w)
	})
	wantPart(t, got, `width="33.3%"`)
}
