package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

type auditHistoryCommand struct {
	roots           *roots
	format, against string
	compare         registry.CompareOptions
}

func newAuditHistoryCommand() *cobra.Command {
	var c auditHistoryCommand
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Check every version that was ever committed",
		Long: `List broken versions, breaks with their counterexamples, waivers and deletions,
each with its commit, author and date, up to HEAD or --ref.

The exit status is 1 if there is an error; waived breaks and deletions pass. It is 2
if the clone lacks part of the history.`,
		Example: `  schemahub audit history --repo sample-repo
  schemahub audit history --against last-year.xreg.json
  schemahub audit history --mode full --format html > history.html`,
		Args:              wantArgs(0, 0, "no arguments (give the root as --repo DIR)"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              c.run,
	}
	cmd.Flags().StringVar(&c.against, "against", "", "prove that no version in this earlier `EXPORT` has changed or vanished")
	addCompareFlags(cmd, &c.compare, "hold every version to this `MODE`, not to the policy of its day")
	addFormatFlag(cmd, &c.format, report.AuditFormats...)
	c.roots = addRootFlags(cmd)
	return cmd
}

func (c *auditHistoryCommand) run(cmd *cobra.Command, _ []string) error {
	defer c.roots.close()
	c.roots.preferCommitted()
	opened, err := c.roots.main()
	if err != nil {
		return err
	}
	options := audit.HistoryOptions{Mode: c.compare.Mode, Strict: c.compare.Strict}
	if c.against != "" {
		if options.Against, err = readDocument(cmd, c.against); err != nil {
			return err
		}
	}
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	go keepHeapTight(ctx)
	result, err := audit.History(ctx, opened.Snapshot(), options)
	if err != nil {
		return err
	}
	if result.Versions == 0 {
		report.Warning(cmd.ErrOrStderr(), noSchemas(opened))
	}
	if err := report.HistoryAudit(cmd.OutOrStdout(), result, c.against != "", c.format); err != nil {
		return err
	}
	if result.Incomplete {
		return errFailed
	}
	return outcome(nil, result.OK)
}

// keepHeapTight makes the collector work harder once the heap is large, until ctx ends. Left alone, it lets memory
// grow to twice what is in use. A fixed limit will not do, since a heap that needs more would be collected without pause.
func keepHeapTight(ctx context.Context) {
	const leastLimit, interval = 500 << 20, 50 * time.Millisecond
	if os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for ctx.Err() == nil {
		metrics.Read(sample)
		inUse := int64(sample[0].Value.Uint64())
		debug.SetMemoryLimit(max(leastLimit, inUse+inUse/4))
		time.Sleep(interval)
	}
}
