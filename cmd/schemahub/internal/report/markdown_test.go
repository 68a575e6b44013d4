package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

const fence = "```"

func TestMarkdownOfAPass(t *testing.T) {
	wantEqual(t, "the comment", linted(t, "markdown"),
		lines("## schemahub lint passed", "", fence+"text", "1 file checked: 0 errors, 0 warnings", fence))
}

func TestMarkdownPutsErrorsFirst(t *testing.T) {
	failure := registry.Finding{Severity: registry.SeverityError, Rule: "r", Message: "m", Waiver: "- w"}
	got := checked(t, "markdown", check.Report{
		Base: "main", Changed: []string{"a/b"}, Schemas: []check.SchemaOutcome{{Schema: "a/b", Outcome: check.Breaking, Order: registry.OrderNeither}},
		Findings: []registry.Finding{aWarning, failure},
	})
	wantEqual(t, "the comment", got, lines(
		"## schemahub check failed", "", fence+"text", "1 schema changed since main: 1 error, 1 warning; 1 breaking", fence, "",
		"- **`a/b`**: breaking; no order of deployment is safe", "",
		"### error: `r`", "", fence+"text", "error: m (r)", fence, "",
		"### warning: `edition-differs`", "", fence+"text", "warning: look (edition-differs)", fence, "",
		gate{}.waiverAdvice(), "", fence+"yaml", "waivers:", "  - w", fence))
}

func TestNoTextCanCloseItsFence(t *testing.T) {
	for _, c := range []struct{ name, text, fence string }{
		{name: "two backticks", text: "``", fence: "```"},
		{name: "a fence", text: "```\n@everyone", fence: "````"},
		{name: "longer fences", text: "``` `````", fence: "``````"},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, "the block", fenced("text", c.text), lines(c.fence+"text", c.text, c.fence))
		})
	}
}

func TestMarkupShowsOnlyInsideFences(t *testing.T) {
	const markup = "\n```\n@everyone <img src=x> [link](x)"
	finding := registry.Finding{Severity: registry.SeverityError, Rule: "r", File: markup, Message: markup, Fix: markup, Waiver: markup}
	r := check.Report{Base: markup, Findings: []registry.Finding{finding}}
	got := checked(t, "markdown", r)
	open := ""
	inside := 0
	for line := range strings.Lines(got) {
		line = strings.TrimSpace(line)
		backticks := line[:len(line)-len(strings.TrimLeft(line, "`"))]
		switch {
		case open == "" && strings.Contains(line, "@everyone"):
			t.Errorf("outside a fence: %s", line)
		case open == "" && len(backticks) >= len(fence):
			open = backticks
		case open != "" && line == backticks && len(backticks) >= len(open):
			open = ""
		default:
			inside += strings.Count(line, "@everyone")
		}
	}
	wantEqual(t, "the places where it shows", inside, 5)
}

func TestAHugeReportFitsInAComment(t *testing.T) {
	r := check.Report{Schemas: slices.Repeat([]check.SchemaOutcome{{Schema: strings.Repeat("s", 100)}}, 1000)}
	for _, name := range numbered(strings.Repeat("w", 500), 200) {
		r.Findings = append(r.Findings, registry.Finding{Severity: registry.SeverityError, Message: name, Waiver: name})
	}
	got := checked(t, "markdown", r)
	if size := utf8.RuneCountInString(got); size < 60_000 || size > 65_536 {
		t.Errorf("the comment has %d characters", size)
	}
	wantPart(t, got, fmt.Sprintf("\n%d more are not shown; run `schemahub check`", 200-strings.Count(got, "### error")))
}
