package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

type explainCommand struct{ format string }

func newExplainCommand() *cobra.Command {
	var c explainCommand
	cmd := &cobra.Command{
		Use:     "explain [RULE]",
		Short:   "Say what a finding's rule means",
		Long:    "Print a rule's severity, its reason and an example. Without a rule, list them all.",
		Example: "  schemahub explain required-added\n  schemahub explain",
		Args:    wantArgs(0, 1, "one rule, or none"),
		RunE:    c.run,
	}
	for _, rule := range registry.Rules() {
		cmd.ValidArgs = append(cmd.ValidArgs, rule.ID)
	}
	addFormatFlag(cmd, &c.format, "markdown")
	return cmd
}

func (c *explainCommand) run(cmd *cobra.Command, args []string) error {
	rules := registry.Rules()
	if len(args) == 0 {
		return report.Rules(cmd.OutOrStdout(), rules, c.format)
	}
	// A report prints the id in brackets.
	id := strings.ToLower(strings.Trim(args[0], "() "))
	if at := slices.IndexFunc(rules, func(rule registry.Rule) bool { return rule.ID == id }); at >= 0 {
		return report.Rule(cmd.OutOrStdout(), rules[at], c.format)
	}
	nearest := slices.MinFunc(rules, func(a, b registry.Rule) int {
		return levenshtein.ComputeDistance(id, a.ID) - levenshtein.ComputeDistance(id, b.ID)
	})
	return fmt.Errorf("there is no rule %q; the nearest is %s, and `schemahub explain` lists them all", args[0], nearest.ID)
}
