package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
)

type importCommand struct {
	repo, format string
	options      xreg.ImportOptions
}

func newImportCommand() *cobra.Command {
	var c importCommand
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Turn an xRegistry document into schema files",
		Long: `Write the schemas of an xRegistry document (JSON or YAML, - for standard input) as
files, with a schemahub.yaml. Nothing is overwritten or fetched, and what is left
out is listed.`,
		Example: `  schemahub import registry.xreg.json --repo ./schemas
  schemahub import --history registry.xreg.json --repo ./schemas`,
		Args: wantArgs(1, 1, "one FILE"),
		RunE: c.run,
	}
	cmd.Flags().StringVar(&c.repo, "repo", ".", "the `DIR` to write into")
	cmd.Flags().BoolVar(&c.options.History, "history", false, "make a commit for each version, not just files for the default ones")
	addFormatFlag(cmd, &c.format)
	completeFlag(cmd, "repo", completeDirectories)
	return cmd
}

func readDocument(cmd *cobra.Command, file string) (*xreg.Document, error) {
	var content []byte
	var err error
	if file == registry.StdinName {
		content, err = io.ReadAll(cmd.InOrStdin())
	} else {
		content, err = os.ReadFile(file)
	}
	if err != nil {
		return nil, err
	}
	document, err := xreg.ReadDocument(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return document, nil
}

func (c *importCommand) run(cmd *cobra.Command, args []string) error {
	document, err := readDocument(cmd, args[0])
	if err != nil {
		return err
	}
	imported, err := document.Import(c.repo, c.options)
	if err != nil {
		return err
	}
	if err := report.Imported(cmd.OutOrStdout(), imported, c.format == formatJSON); err != nil {
		return err
	}
	opened, err := registry.Open(cmd.Context(), c.repo, registry.Options{})
	if err != nil {
		return err
	}
	defer opened.Close()
	return report.Findings(cmd.ErrOrStderr(), opened.Snapshot().Problems())
}
