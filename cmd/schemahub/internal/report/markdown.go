package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// fenceFor returns a run of backticks that the text does not have.
func fenceFor(text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence
}

// fenced puts text in a code block, where no markup, mention or link works.
func fenced(language, text string) string {
	fence := fenceFor(text)
	return fence + language + "\n" + text + "\n" + fence + "\n"
}

func (g gate) markdown(w io.Writer) error {
	// GitHub refuses a comment of more than 65,536 characters.
	const longest = 50_000
	outcome := "failed"
	if g.ok {
		outcome = "passed"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "## schemahub %s %s\n\n%s", g.command, outcome, fenced("text", Line(g.summary)))
	if len(g.schemas) > 0 {
		text.WriteString("\n" + listing{markdown: true, mostEdits: 20, mostBytes: longest / 3}.of(notesOn(g.schemas)))
	}
	ordered := slices.SortedStableFunc(slices.Values(g.findings), func(a, b registry.Finding) int { return cmp.Compare(a.Severity, b.Severity) })
	for i, f := range ordered {
		if text.Len() > longest {
			fmt.Fprintf(&text, "\n%d more are not shown; run `schemahub %s` to see them.\n", len(ordered)-i, g.command)
			break
		}
		fmt.Fprintf(&text, "\n### %s: `%s`\n\n%s", f.Severity, f.Rule, fenced("text", strings.TrimSuffix(findingText(f), "\n")))
	}
	if len(g.waivers()) > 0 {
		fmt.Fprintf(&text, "\n%s\n\n%s", g.waiverAdvice(), fenced("yaml", clip(g.waiverBlock(), longest/5)))
	}
	_, err := io.WriteString(w, text.String())
	return err
}
