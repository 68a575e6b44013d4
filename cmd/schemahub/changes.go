package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry/check"
)

type changesCommand struct {
	roots  *roots
	format string
}

func newChangesCommand() *cobra.Command {
	var c changesCommand
	cmd := &cobra.Command{
		Use:   "changes [FROM[..TO]]",
		Short: "Write release notes for the schemas",
		Long: `List each schema that differs between two refs, with its edits and the order in
which to deploy them. FROM defaults to where this branch left the gate's base,
and TO to the work tree. Nothing is judged, so the exit status is 0.`,
		Example: `  schemahub changes
  schemahub changes v1.4.0..v1.5.0 --format markdown`,
		Args:              wantArgs(0, 1, "at most one range, FROM..TO"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              c.run,
	}
	addFormatFlag(cmd, &c.format, "markdown")
	c.roots = addRootFlags(cmd)
	return cmd
}

func (c *changesCommand) run(cmd *cobra.Command, args []string) error {
	options := check.ChangesOptions{Registry: c.roots.options}
	from, to, _ := strings.Cut(strings.Join(args, ""), "..")
	switch {
	case strings.HasPrefix(to, "."):
		return errors.New("a range has two dots, as in FROM..TO; leave FROM out to start where this branch left the base")
	case to != "" && options.Registry.Ref != "":
		return errors.New("give the later state either as TO or as --ref")
	case to != "":
		options.Registry.Ref = to
	}
	options.From = from
	result, err := check.Changes(cmd.Context(), c.roots.repo, options)
	if err != nil {
		return err
	}
	for _, notice := range result.Notices {
		report.Warning(cmd.ErrOrStderr(), notice)
	}
	return report.Changes(cmd.OutOrStdout(), result, c.format)
}
