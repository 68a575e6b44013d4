package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/kafka"
	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
)

func newAuditMergeCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Add up the parts that the workers of one audit wrote",
		Long: `Give the report that one process would have, from the files of
audit events --group --part. Each record counts once, even if workers were killed or
a part is given twice. It needs neither the repository nor the cluster.

The exit status is 2 if the parts leave a gap, or are of different audits.`,
		Example: "  schemahub audit merge parts/*.jsonl",
		Args:    wantArgs(1, math.MaxInt, "at least one FILE"),
		RunE: func(cmd *cobra.Command, files []string) error {
			result, err := kafka.Merge(files)
			if err != nil {
				return err
			}
			return concludeAudit(cmd, result, format)
		},
	}
	addFormatFlag(cmd, &format, report.AuditFormats...)
	return cmd
}
