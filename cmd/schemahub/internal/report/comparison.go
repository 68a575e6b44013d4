package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// Comparison writes each change, and then the verdict.
func Comparison(w io.Writer, c registry.Comparison, old, updated *registry.Version, asJSON bool) error {
	if asJSON {
		return writeJSON(w, c, indented)
	}
	findings := c.Findings(updated.Schema().Address())
	if old.Schema() != updated.Schema() {
		for i := range findings {
			findings[i].Message = strings.Replace(findings[i].Message, updated.Schema().Address()+"@", old.Schema().Address()+"@", 1)
			findings[i].Fix = ""
		}
	}
	if err := Findings(w, findings); err != nil {
		return err
	}
	summary := fmt.Sprintf("%s: %s to %s, %s", c.Verdict, old.Address(), updated.Address(), c.Mode)
	if len(c.Assumptions) > 0 {
		summary += ", on " + Count(len(c.Assumptions), "assumption") + " that --strict drops"
	}
	var text strings.Builder
	for _, edit := range c.Edits.Edits() {
		fmt.Fprintln(&text, listing{}.edit(edit))
	}
	_, err := fmt.Fprintf(w, "%s%s\n%s\n", &text, c.Order.InWords(), Line(summary))
	return err
}
