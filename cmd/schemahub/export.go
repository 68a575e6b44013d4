package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry/xreg"
)

type exportCommand struct {
	roots *roots
	site  string
	xreg.SiteOptions
}

func newExportCommand() *cobra.Command {
	var c exportCommand
	cmd := &cobra.Command{
		Use:   "export [--site DIR]",
		Short: "Write the registry as one xRegistry document, or as a static site",
		Long: `Write what is committed at HEAD, or at --ref, to standard output: the answer to
/export, and the same bytes from any clone. With --site, write a tree for a plain
static server.`,
		Example: `  schemahub export --repo sample-repo > registry.xreg.json
  schemahub export --site public --base-url https://schemas.example.com`,
		Args:              wantArgs(0, 0, "no arguments (give the root as --repo DIR)"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              c.run,
	}
	cmd.Flags().StringVar(&c.site, "site", "", "write a static site into this new or empty `DIR`")
	cmd.Flags().StringVar(&c.BaseURL, "base-url", "", "the `URL` that the site will be served at")
	addSpecVersionFlag(cmd, &c.SpecVersion)
	addChoiceFlag(cmd, new(formatJSON), "format", "the document's `FORMAT`", formatJSON)
	c.roots = addRootFlags(cmd)
	return cmd
}

func addSpecVersionFlag(cmd *cobra.Command, value *string) {
	*value = xreg.RC4
	addChoiceFlag(cmd, value, "specversion", "the `RELEASE` of xRegistry", xreg.RC4, xreg.RC2)
}

func (c *exportCommand) run(cmd *cobra.Command, _ []string) error {
	defer c.roots.close()
	c.roots.preferCommitted()
	opened, err := c.roots.main()
	if err != nil {
		return err
	}
	snapshot := opened.Snapshot()
	if len(snapshot.Schemas()) == 0 {
		report.Warning(cmd.ErrOrStderr(), "no schema is committed in "+opened.Root()+", and only commits are exported")
	}
	if c.site == "" {
		return errors.Join(xreg.Export(cmd.OutOrStdout(), snapshot, c.SpecVersion), report.Findings(cmd.ErrOrStderr(), snapshot.Problems()))
	}
	if c.BaseURL == "" {
		report.Warning(cmd.ErrOrStderr(), "without --base-url the site's URLs start at the host's root, and some clients need absolute ones")
	}
	files, err := xreg.WriteSite(c.site, snapshot, c.SiteOptions)
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s to %s\n", report.Count(files, "file"), report.Line(c.site))
	return report.Findings(cmd.ErrOrStderr(), snapshot.Problems())
}
