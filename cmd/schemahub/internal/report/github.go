package report

import (
	"fmt"
	"io"
	"strings"
)

var (
	// The runner also obeys an older syntax, "##[", anywhere in a line.
	githubData     = strings.NewReplacer("%", "%25", "\n", "%0A", "##[", "## [")
	githubProperty = strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C", "##[", "## [")
)

func (g gate) github(w io.Writer) error {
	var text strings.Builder
	for _, f := range g.findings {
		at := ""
		if f.File != "" {
			at = fmt.Sprintf("file=%s,line=%d,col=%d,", githubProperty.Replace(Line(f.File)), max(f.Line, 1), max(f.Column, 1))
		}
		// The job's log shows only the message, and GitHub keeps no more than ten annotations of a kind.
		message := place(f.File, f.Line, f.Column) + fullText(f)
		fmt.Fprintf(&text, "::%s %stitle=%s::%s\n", f.Severity, at, f.Rule, githubData.Replace(message))
	}
	_, err := fmt.Fprintln(w, text.String()+githubData.Replace(Line(g.summary)))
	return err
}
