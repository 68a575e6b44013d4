package report

import (
	"io"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
)

var someRules = []registry.Rule{
	{ID: "a", Severity: registry.SeverityError, Topic: "One", Reason: "A $ref needs an $id.", Example: "echo\nls"},
	{ID: "b", Severity: registry.SeverityWarning, Topic: "One"},
	{ID: "c", Severity: registry.SeverityError, Topic: "Two"},
}

func TestOneRule(t *testing.T) {
	as := func(format string) string {
		return written(t, func(w io.Writer) error { return Rule(w, someRules[0], format) })
	}
	wantEqual(t, "the text", as("text"),
		lines("a (error)", "", "A $ref needs an $id.", "", "For example, "+exampleSetting+":", "", "  echo", "  ls"))
	wantEqual(t, "the Markdown", as("markdown"), lines("### a", "", `*error.* A \$ref needs an \$id.`, "", fence+"sh", "echo", "ls", fence))
	wantEqual(t, "the JSON", decoded[registry.Rule](t, as("json")), someRules[0])
}

func TestAListOfRules(t *testing.T) {
	as := func(format string) string {
		return written(t, func(w io.Writer) error { return Rules(w, someRules, format) })
	}
	wantEqual(t, "the table", rowsOf(as("text")),
		[][]string{{"RULE", "SEVERITY", "TOPIC"}, {"a", "error", "One"}, {"b", "warning", "One"}, {"c", "error", "Two"}})
	wantEqual(t, "the JSON", decoded[[]registry.Rule](t, as("json")), someRules)
	headings := ""
	for line := range strings.Lines(as("markdown")) {
		if strings.HasPrefix(line, "#") {
			headings += line
		}
	}
	wantEqual(t, "the headings", headings, lines("# Rules", "## One", "### a", "### b", "## Two", "### c"))
}
