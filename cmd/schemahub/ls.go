package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

type lsCommand struct {
	roots   *roots
	format  string
	skipped bool
}

func newLsCommand() *cobra.Command {
	var c lsCommand
	cmd := &cobra.Command{
		Use:   "ls",
		Short: "List the schemas",
		Long: `List each schema with its default version, format and file.

Problems are only counted; lint shows them. The exit status is 1 if an
uncommitted edit does not compile.`,
		Example: `  schemahub ls --repo sample-repo
  schemahub ls --ref origin/main --format json
  schemahub ls --skipped`,
		Args:              wantArgs(0, 0, "no arguments (give the root as --repo DIR)"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              c.run,
	}
	cmd.Flags().BoolVar(&c.skipped, "skipped", false, "list the files that were left out instead, each with the reason")
	addFormatFlag(cmd, &c.format)
	c.roots = addRootFlags(cmd)
	return cmd
}

func (c *lsCommand) run(cmd *cobra.Command, _ []string) error {
	defer c.roots.close()
	opened, err := c.roots.main()
	if err != nil {
		return err
	}
	snapshot := opened.Snapshot()
	asJSON := c.format == formatJSON
	if c.skipped {
		err = report.Skipped(cmd.OutOrStdout(), snapshot.Skipped(), asJSON)
	} else {
		err = report.Schemas(cmd.OutOrStdout(), snapshot.Schemas(), asJSON)
	}
	if err != nil {
		return err
	}
	if !c.skipped && len(snapshot.Schemas()) == 0 {
		report.Warning(cmd.ErrOrStderr(), noSchemas(opened))
	}
	if problems := snapshot.Problems(); len(problems) > 0 {
		report.Warning(cmd.ErrOrStderr(), summarize(problems))
	}
	hasBrokenDraft := slices.ContainsFunc(snapshot.AllSchemas(), func(s *registry.Schema) bool { return draftError(s) != nil })
	return outcome(nil, !hasBrokenDraft)
}

func summarize(problems []registry.Finding) string {
	files := map[string]bool{}
	for _, problem := range problems {
		files[problem.File] = true
	}
	if len(problems) == 1 {
		return fmt.Sprintf("1 error, at %s:%d; `schemahub lint` shows it", problems[0].File, problems[0].Line)
	}
	return fmt.Sprintf("%d errors in %s; `schemahub lint` shows them", len(problems), report.Count(len(files), "file"))
}

func noSchemas(opened *registry.Registry) string {
	return "there are no schemas in " + opened.Root() + "; `schemahub ls --skipped` says which files were left out, and why"
}
