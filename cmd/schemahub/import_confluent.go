package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry/confluent"
)

func (c *importCommand) fromConfluent(cmd *cobra.Command) error {
	credentials, err := readSecret("credentials-file", c.credentialsFile, "SCHEMAHUB_CONFLUENT_CREDENTIALS")
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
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
