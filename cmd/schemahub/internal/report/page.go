package report

import (
	_ "embed"
	"encoding/csv"
	"html/template"
	"io"
	"strings"
)

// auditPage is a report that needs no other file, and no network.
type auditPage struct {
	Title, Summary, Commit string
	Errors                 []string
	Charts                 []chart
	Tables                 []table
}

type table struct {
	Title  string
	Header []string
	Rows   [][]string
}

func (t *table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

type chart struct {
	Title string
	Bars  []bar
}

type bar struct {
	Label string
	Count int
	// Tone is good, bad or plain.
	Tone string
}

func (c *chart) add(label string, count int, tone string) {
	const mostBars = 10
	if len(c.Bars) < mostBars {
		c.Bars = append(c.Bars, bar{clip(label, 70), count, tone})
	}
}

// Width is a bar's share of the longest, in per cent. One that is not zero stays visible.
func (c chart) Width(b bar) float64 {
	longest := 1
	for _, other := range c.Bars {
		longest = max(longest, other.Count)
	}
	return max(100*float64(b.Count)/float64(longest), float64(min(b.Count, 1))/2)
}

//go:embed audit.html
var auditTemplate string

func (p auditPage) write(w io.Writer) error {
	return template.Must(template.New("audit").Funcs(template.FuncMap{"line": Line}).Parse(auditTemplate)).Execute(w, p)
}

// writeCSV puts an apostrophe before a cell that a spreadsheet would run as a formula.
func (t table) writeCSV(w io.Writer) error {
	for _, row := range t.Rows {
		for i, cell := range row {
			row[i] = Line(cell)
			if strings.IndexAny(strings.TrimSpace(row[i]), "=+-@") == 0 {
				row[i] = "'" + row[i]
			}
		}
	}
	return csv.NewWriter(w).WriteAll(append([][]string{t.Header}, t.Rows...))
}
