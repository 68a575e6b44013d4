package main

import (
	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
)

type showCommand struct {
	roots  *roots
	format string
	bundle bool
}

func newShowCommand() *cobra.Command {
	var c showCommand
	cmd := &cobra.Command{
		Use:   "show ADDRESS",
		Short: "Print one version of a schema",
		Long: `Print a version's document as the registry serves it, which makes YAML into JSON.
With --format json, print its metadata with the document under "schema".`,
		Example: `  schemahub show --repo sample-repo orders/placed
  schemahub show --repo sample-repo orders/placed@1 --bundle
  schemahub show --ref origin/main --format json orders/placed`,
		Args: wantArgs(1, 1, "one ADDRESS, such as orders/placed@2"),
		RunE: c.run,
	}
	cmd.Flags().BoolVar(&c.bundle, "bundle", false, "print one self-contained document, with all that it references (JSON Schema and Avro)")
	addFormatFlag(cmd, &c.format)
	c.roots = addRootFlags(cmd)
	cmd.ValidArgsFunction = c.roots.completeOneAddress
	return cmd
}

func (c *showCommand) run(cmd *cobra.Command, args []string) error {
	defer c.roots.close()
	target, err := c.roots.target(args[0])
	if err != nil {
		return err
	}
	if target.Fragment != "" {
		if err := target.Err(); err != nil {
			return err
		}
		report.Warning(cmd.ErrOrStderr(), "showing the whole document, of which #"+target.Fragment+" is a part")
	}
	// A committed version is shown as Git holds it, broken or not.
	if broken := target.Version.Err(); broken != nil {
		if _, _, err := target.Version.Document(); err != nil || target.Version.Commit().ID == "" {
			return broken
		}
		if err := report.Findings(cmd.ErrOrStderr(), target.Version.Findings()); err != nil {
			return err
		}
	}
	return report.Document(cmd.OutOrStdout(), target.Version, c.bundle, c.format == formatJSON)
}
