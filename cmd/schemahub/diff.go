package main

import (
	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

type diffCommand struct {
	roots   *roots
	format  string
	options registry.CompareOptions
}

func newDiffCommand() *cobra.Command {
	c := diffCommand{options: registry.CompareOptions{Mode: registry.Modes()[0]}}
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Prove a change compatible, or show the document that it breaks",
		Long: `Compare two schemas, each an ADDRESS or a file. NEW is backward compatible if it
reads all that OLD allows, and forward is the reverse. A transitive mode also
covers the versions before OLD.

The exit status is 1 if the verdict is breaking or unknown.`,
		Example: `  schemahub diff --repo sample-repo orders/placed@1 orders/placed
  schemahub diff --repo sample-repo --mode full orders/placed@1 orders/placed@2
  schemahub diff --strict old.schema.json new.schema.json`,
		Args: wantArgs(2, 2, "two addresses, OLD and NEW"),
		RunE: c.run,
	}
	addCompareFlags(cmd, &c.options, "the compatibility `MODE`")
	addFormatFlag(cmd, &c.format)
	c.roots = addRootFlags(cmd)
	cmd.ValidArgsFunction = c.roots.completeAddress
	return cmd
}

func addCompareFlags(cmd *cobra.Command, options *registry.CompareOptions, modeUsage string) {
	addChoiceFlag(cmd, &options.Mode, "mode", modeUsage, registry.Modes()...)
	cmd.Flags().BoolVar(&options.Strict, "strict", false, "do not assume that an open object's documents leave new names unused")
}

func (c *diffCommand) run(cmd *cobra.Command, args []string) error {
	defer c.roots.close()
	c.roots.needOnly(args)
	old, err := c.roots.target(args[0])
	if err != nil {
		return err
	}
	updated, err := c.roots.target(args[1])
	if err != nil {
		return err
	}
	comparison, err := registry.Compare(old, updated, c.options)
	if err != nil {
		return err
	}
	err = report.Comparison(cmd.OutOrStdout(), comparison, old.Version, updated.Version, c.format == formatJSON)
	return outcome(err, comparison.Verdict == registry.Compatible)
}
