package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// fenced puts text in a code block, where no markup, mention or link works.
func fenced(language, text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + text + "\n" + fence + "\n"
}

func (g gate) markdown(w io.Writer) error {
	// GitHub refuses a comment of more than 65,536 characters.
	const longest = 50_000
	var text strings.Builder
	fmt.Fprintf(&text, "## schemahub %s %s\n\n%s", g.command, map[bool]string{true: "passed", false: "failed"}[g.ok], fenced("text", Line(g.summary)))
	ordered := slices.SortedStableFunc(slices.Values(g.findings), func(a, b registry.Finding) int { return cmp.Compare(a.Severity, b.Severity) })
	for i, f := range ordered {
		if text.Len() > longest {
			fmt.Fprintf(&text, "\n%d more are not shown; run `schemahub %s` to see them.\n", len(ordered)-i, g.command)
			break
		}
		var body strings.Builder
		_ = Findings(&body, []registry.Finding{f}) // A Builder never fails.
		fmt.Fprintf(&text, "\n### %s: `%s`\n\n%s", f.Severity, f.Rule, fenced("text", strings.TrimSuffix(body.String(), "\n")))
	}
	if len(g.waivers()) > 0 {
		fmt.Fprintf(&text, "\n%s\n\n%s", waiverAdvice, fenced("yaml", clip(g.waiverBlock(), longest/5)))
	}
	if g.outcomes != "" {
		fmt.Fprintf(&text, "\n### Outcomes\n\n%s", fenced("text", clip(g.outcomes, longest/15)))
	}
	_, err := io.WriteString(w, text.String())
	return err
}
