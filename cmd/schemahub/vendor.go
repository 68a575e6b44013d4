package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry/vendoring"
)

type vendorCommand struct {
	repo, format string
	options      vendoring.Options
}

func newVendorCommand() *cobra.Command {
	var c vendorCommand
	cmd := &cobra.Command{
		Use:   "vendor [GIT_URL[@REF] --path DIR]",
		Short: "Copy other people's schemas into vendor/, to be reviewed and committed",
		Long: `Download what unresolved references name by URL, and what those files name in
turn, to vendor/HOST/PATH. With a Git URL, copy that repository's schema files
instead. vendor/SOURCES records where each came from.

If anything fails, nothing is written and the exit status is 2.`,
		Example: `  schemahub vendor --dry-run
  schemahub vendor https://example.com/team/types.git@v1.2.0 --path proto
  schemahub vendor --update`,
		Args:              wantArgs(0, 1, "at most one GIT_URL"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.options.Path, "path", "", "copy only from this `DIR` of the Git repository")
	flags.BoolVar(&c.options.Update, "update", false, "fetch again all that vendor/SOURCES lists")
	flags.BoolVar(&c.options.DryRun, "dry-run", false, "list what would be copied, and write nothing")
	flags.BoolVar(&c.options.KeepGoing, "keep-going", false, "write what could be fetched even if something else could not")
	flags.IntVar(&c.options.MaxFiles, "max-files", vendoring.DefaultMaxFiles, "copy at most `N` files")
	flags.StringVar(&c.options.Registry.Remote.SSHKeyFile, "ssh-key", "", "a private key `FILE` for a Git URL")
	addFormatFlag(cmd, &c.format)
	flags.StringVar(&c.repo, "repo", ".", "the root `DIR`")
	flags.StringVar(&c.options.Registry.ConfigFile, "config", "", "use this `FILE` in place of the root's schemahub.yaml")
	addLimitFlags(flags, &c.options.Registry.Limits)
	completeFlag(cmd, "repo", completeDirectories)
	return cmd
}

func (c *vendorCommand) run(cmd *cobra.Command, args []string) error {
	if len(args) == 1 {
		c.options.Repository = args[0]
	}
	c.options.Registry.Remote.Token = os.Getenv("SCHEMAHUB_GIT_TOKEN")
	c.options.Progress = func(url string) { fmt.Fprintln(cmd.ErrOrStderr(), "fetching", report.Line(url)) }
	// An interrupt stops the fetching, and lets any writing finish.
	ctx, stop := untilInterrupted(cmd)
	defer stop()
	result, err := vendoring.Run(ctx, c.repo, c.options)
	if err == nil {
		err = report.Vendored(cmd.OutOrStdout(), result, c.options.DryRun, c.format == formatJSON)
	}
	if err == nil && len(result.Failures) > 0 {
		return errFailed
	}
	return err
}
