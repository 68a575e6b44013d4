package main

import (
	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
)

type logCommand struct {
	roots  *roots
	format string
}

func newLogCommand() *cobra.Command {
	var c logCommand
	cmd := &cobra.Command{
		Use:   "log ADDRESS",
		Short: "List a schema's versions, newest first",
		Long: `List a schema's versions, newest first, each with the commit that made it,
and the Git tags at which it was the newest.
Withheld versions and deleted schemas are shown too.`,
		Example: `  schemahub log --repo sample-repo orders/placed
  schemahub log --format json schemas/orders/placed.schema.json`,
		Args: wantArgs(1, 1, "one ADDRESS, such as orders/placed"),
		RunE: c.run,
	}
	addFormatFlag(cmd, &c.format)
	c.roots = addRootFlags(cmd)
	cmd.ValidArgsFunction = c.roots.completeOneAddress
	return cmd
}

func (c *logCommand) run(cmd *cobra.Command, args []string) error {
	defer c.roots.close()
	schema, err := c.roots.schema(args[0])
	if err != nil {
		return err
	}
	if err := draftError(schema); err != nil {
		return err
	}
	if commit, deleted := schema.Deleted(); deleted {
		report.Warning(cmd.ErrOrStderr(), schema.Address()+" "+report.Deletion(commit))
	}
	tags, err := c.roots.ownerOf(schema.Snapshot()).Tags(schema)
	if err != nil {
		return err
	}
	return report.History(cmd.OutOrStdout(), schema, tags, c.format == formatJSON)
}
