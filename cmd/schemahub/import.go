package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/confluent"
	"github.com/schemahub/schemahub/registry/xreg"
)

type importCommand struct {
	repo, format string
	options      xreg.ImportOptions

	confluentURL, credentialsFile string
}

func newImportCommand() *cobra.Command {
	var c importCommand
	cmd := &cobra.Command{
		Use:   "import FILE | --confluent URL",
		Short: "Turn an xRegistry document, or a Confluent registry, into schema files",
		Long: `Write the schemas of an xRegistry document (JSON or YAML, - for standard input) as
files, with a schemahub.yaml. Nothing is overwritten or fetched, and what is left
out is listed.

With --confluent, copy a Confluent Schema Registry, so that all of its ids and
subject versions are served here. Run it again to add what is new. The exit status
is 1 if an id or a version already means something else here.`,
		Example: `  schemahub import registry.xreg.json --repo ./schemas
  schemahub import --history registry.xreg.json --repo ./schemas
  schemahub import --confluent https://registry.example.com --credentials-file key.txt`,
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("confluent") {
				return wantArgs(0, 0, "no FILE beside --confluent")(cmd, args)
			}
			return wantArgs(0, 1, "one FILE")(cmd, args)
		},
		RunE: c.run,
	}
	cmd.Flags().StringVar(&c.repo, "repo", ".", "the `DIR` to write into")
	cmd.Flags().BoolVar(&c.options.History, "history", false, "make a commit for each version, not just files for the default ones")
	cmd.Flags().StringVar(&c.confluentURL, "confluent", "", "import the Confluent Schema Registry at this `URL`")
	cmd.Flags().StringVar(&c.credentialsFile, "credentials-file", "", "the `FILE` with its KEY:SECRET or bearer token (or set SCHEMAHUB_CONFLUENT_CREDENTIALS)")
	cmd.MarkFlagsMutuallyExclusive("history", "confluent")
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
	if len(args) == 0 && c.confluentURL == "" {
		return errors.New("import takes one FILE, or --confluent URL")
	} else if len(args) == 0 {
		return c.fromConfluent(cmd)
	}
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
	return c.showProblems(cmd)
}

func (c *importCommand) showProblems(cmd *cobra.Command) error {
	if _, err := os.Stat(c.repo); errors.Is(err, os.ErrNotExist) {
		// There was nothing to write.
		return nil
	}
	opened, err := registry.Open(cmd.Context(), c.repo, registry.Options{})
	if err != nil {
		return err
	}
	defer opened.Close()
	return report.Findings(cmd.ErrOrStderr(), opened.Snapshot().Problems())
}

func (c *importCommand) fromConfluent(cmd *cobra.Command) error {
	credentials, err := readSecret("credentials-file", c.credentialsFile, "SCHEMAHUB_CONFLUENT_CREDENTIALS")
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted(cmd)
	defer stop()
	progress := report.NewCounter(cmd.ErrOrStderr())
	imported, err := confluent.Import(ctx, c.repo, confluent.ImportOptions{
		URL: c.confluentURL, Credentials: credentials,
		OnProgress: func(p confluent.Progress) { progress.Show(p.Step, int64(p.Done), int64(p.Total)) },
	})
	progress.Finish()
	if err != nil {
		return err
	}
	if err := report.ImportedFromConfluent(cmd.OutOrStdout(), imported, c.format == formatJSON); err != nil {
		return err
	}
	return outcome(c.showProblems(cmd), len(imported.Conflicts) == 0)
}
