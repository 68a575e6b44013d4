package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

const exampleSetting = "in a new Git repository whose branch is main"

func explanation(rule registry.Rule) string {
	example := "  " + strings.ReplaceAll(rule.Example, "\n", "\n  ")
	return fmt.Sprintf("%s (%s)\n\n%s\n\nFor example, %s:\n\n%s\n", rule.ID, rule.Severity, rule.Reason, exampleSetting, example)
}

// Rule writes one rule's entry.
func Rule(w io.Writer, rule registry.Rule, format string) error {
	text := explanation(rule)
	switch format {
	case "json":
		return writeJSON(w, rule, indented)
	case "markdown":
		text = markdownEntry(rule)
	}
	_, err := io.WriteString(w, text)
	return err
}

// Rules writes a list of rules. In Markdown, it is the manual's page of them.
func Rules(w io.Writer, rules []registry.Rule, format string) error {
	switch format {
	case "json":
		return writeJSON(w, rules, indented)
	case "markdown":
		_, err := io.WriteString(w, rulesPage(rules))
		return err
	}
	var rows [][]string
	for _, rule := range rules {
		rows = append(rows, []string{rule.ID, string(rule.Severity), rule.Topic})
	}
	return writeTable(w, []string{"RULE", "SEVERITY", "TOPIC"}, rows)
}

func rulesPage(rules []registry.Rule) string {
	var page strings.Builder
	page.WriteString("<!-- `make docs` writes this page, from registry/internal/rules. -->\n# Rules\n\n")
	page.WriteString("Every finding of `lint`, `diff`, `check` and `audit history` names one of these rules. ")
	page.WriteString("An error fails the command, and a warning does not.\n")
	page.WriteString("`schemahub explain RULE` prints an entry. Each example produces its finding " + exampleSetting + ".\n")
	for i, rule := range rules {
		if i == 0 || rule.Topic != rules[i-1].Topic {
			fmt.Fprintf(&page, "\n## %s\n", rule.Topic)
		}
		page.WriteString("\n" + markdownEntry(rule))
	}
	return page.String()
}

func markdownEntry(rule registry.Rule) string {
	// Between two dollar signs, GitHub would see mathematics.
	reason := strings.ReplaceAll(rule.Reason, "$", `\$`)
	return fmt.Sprintf("### %s\n\n*%s.* %s\n\n%s", rule.ID, rule.Severity, reason, fenced("sh", rule.Example))
}
