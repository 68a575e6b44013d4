package report

import (
	"fmt"
	"io"

	"github.com/schemahub/schemahub/registry"
)

// Lint is the outcome of a lint run.
type Lint struct {
	Findings []registry.Finding
	// Checked counts files. Unchecked counts those that were named but could not be checked.
	Checked, Unchecked int
}

// OK reports whether everything was checked, and nothing worse than a warning found.
func (l Lint) OK() bool { return l.Unchecked == 0 && l.errors() == 0 }

func (l Lint) errors() int {
	n := 0
	for _, finding := range l.Findings {
		if finding.Severity == registry.SeverityError {
			n++
		}
	}
	return n
}

// Write writes the findings and a summary.
func (l Lint) Write(w io.Writer, asJSON bool) error {
	if asJSON {
		return writeJSON(w, struct {
			OK       bool               `json:"ok"`
			Checked  int                `json:"checked"`
			Findings []registry.Finding `json:"findings"`
		}{l.OK(), l.Checked, append([]registry.Finding{}, l.Findings...)}, indented)
	}
	if err := Findings(w, l.Findings); err != nil {
		return err
	}
	summary := fmt.Sprintf("%s checked: %s, %s", Count(l.Checked, "file"), Count(l.errors(), "error"), Count(len(l.Findings)-l.errors(), "warning"))
	if l.Unchecked > 0 {
		summary += fmt.Sprintf("; %d not checked", l.Unchecked)
	}
	_, err := fmt.Fprintln(w, summary)
	return err
}
