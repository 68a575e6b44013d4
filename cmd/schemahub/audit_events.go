package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

func newAuditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "audit",
		Short:   "Audit captured events, Kafka topics or the whole history",
		Example: "  schemahub audit events dump/\n  schemahub audit history",
		RunE: func(*cobra.Command, []string) error {
			return errors.New("say what to audit: `schemahub audit events FILE...` or `schemahub audit history`")
		},
	}
	cmd.AddCommand(newAuditEventsCommand(), newAuditMergeCommand(), newAuditHistoryCommand())
	return cmd
}

type auditEventsCommand struct {
	validation      *validatorFlags
	topics          *topicFlags
	format, rejects string

	group, part, addr string
	follow            bool
	poll              time.Duration
}

func newAuditEventsCommand() *cobra.Command {
	var c auditEventsCommand
	cmd := &cobra.Command{
		Use:   "events [--schema ADDRESS] FILE...",
		Short: "Count what is wrong in a dump of events or a topic, by cause",
		Long: `Stream events through every core, against what is committed at HEAD or at --ref.
Files and topics are read as by validate. Failures are grouped by schema version and cause.

To share topics among machines, run each with the same --group and its own --part, and
then audit merge. --follow never ends, and serves its counts to Prometheus.

The exit status is 1 if an event is invalid or malformed, and 2 if a file could not
be read to its end; the report then has the counts so far.`,
		Example: `  schemahub audit events --repo sample-repo sample-repo/examples/events
  schemahub audit events --as-of-event-time --rejects failed.jsonl dump/*.jsonl.zst
  schemahub audit events --ref v2026.1 --format html dump/ > audit.html
  schemahub audit events --from 24h kafka://localhost:9092/orders
  schemahub audit events --group audit-1 --part one.jsonl kafka://localhost:9092/orders`,
		Args: wantArgs(1, math.MaxInt, "at least one FILE, or - for standard input"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.rejects, "rejects", "", "keep the failing events, as they were written, in this `FILE`")
	addFormatFlag(cmd, &c.format, report.AuditFormats...)
	c.validation = addValidatorFlags(cmd)
	flags.BoolVar(&c.validation.events.AsOfEventTime, "as-of-event-time", false,
		"for an event that names no version, take the one that was newest at its time")
	c.topics = addTopicFlags(cmd)
	flags.StringVar(&c.group, "group", "", "share the topics with the other workers of the consumer group of this `NAME`")
	flags.StringVar(&c.part, "part", "", "keep this worker's counts in this `FILE`, for audit merge")
	flags.BoolVar(&c.follow, "follow", false, "go on without end, and follow the repository too")
	flags.StringVar(&c.addr, "addr", "127.0.0.1:9464", "with --follow, serve /metrics at this `HOST:PORT`")
	flags.DurationVar(&c.poll, "poll", 0, "with --follow, look for changes to the repository at this `INTERVAL`, as serve does")
	cmd.MarkFlagsMutuallyExclusive("follow", "part")
	cmd.MarkFlagsMutuallyExclusive("follow", "to")
	return cmd
}

func (c *auditEventsCommand) run(cmd *cobra.Command, inputs []string) error {
	if !c.follow && (c.group == "") != (c.part == "") {
		return errors.New("--group and --part go together: each worker of a group keeps its counts in a part of its own")
	}
	defer c.validation.roots.close()
	c.validation.roots.preferCommitted()
	snapshot, validator, err := c.validation.open()
	if err == nil && (c.follow || c.group != "") {
		err = c.topics.prepare(c.validation.inputs.ContentType)
	}
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted(cmd)
	defer stop()
	context.AfterFunc(ctx, stop)
	var result audit.EventReport
	switch {
	case c.follow:
		result, err = c.followTopics(ctx, cmd, inputs, validator)
	case c.group != "":
		result, err = c.work(ctx, inputs, snapshot, validator)
		report.Warning(cmd.ErrOrStderr(), "this is only what one worker has added to "+c.part+"; `schemahub audit merge` on all the parts gives the whole")
	default:
		return c.runAlone(ctx, cmd, snapshot, audit.EventOptions{Files: inputs, Inputs: c.validation.inputs, Validator: validator})
	}
	return concludeAudit(cmd, unfinished(result, err), c.format)
}

func (c *auditEventsCommand) runAlone(ctx context.Context, cmd *cobra.Command, snapshot *registry.Snapshot, options audit.EventOptions) error {
	size, err := c.measure(options.Files)
	if err != nil {
		return err
	}
	finish, err := c.topics.open(ctx, options.Files, &options.Inputs)
	if err != nil {
		return err
	}
	keep := func() error { return nil }
	if c.rejects != "" {
		file, err := os.Create(c.rejects)
		if err != nil {
			finish()
			return err
		}
		buffered := bufio.NewWriter(file)
		options.Rejects = buffered
		keep = func() error { return errors.Join(buffered.Flush(), file.Close()) }
	}
	progress := report.NewProgress(cmd.ErrOrStderr(), size)
	options.Inputs.OnRead = progress.Add
	result, err := audit.Events(ctx, snapshot, options)
	progress.Finish()
	finish()
	return concludeAudit(cmd, unfinished(result, errors.Join(err, keep())), c.format)
}

// unfinished adds to a report the error that stopped it, if there is one.
func unfinished(result audit.EventReport, cause error) audit.EventReport {
	if cause != nil {
		result.Errors = append(result.Errors, "the audit did not finish: "+cause.Error())
	}
	return result
}

// concludeAudit writes a report, and returns the error that sets the exit status.
func concludeAudit(cmd *cobra.Command, result audit.EventReport, format string) error {
	if err := report.EventAudit(cmd.OutOrStdout(), result, format); err != nil {
		return err
	}
	for _, message := range result.Errors {
		report.Error(cmd.ErrOrStderr(), errors.New(message))
	}
	if len(result.Errors) > 0 {
		return errFailed
	} else if result.Total == 0 {
		report.Warning(cmd.ErrOrStderr(), "the input holds nothing to check")
	}
	return outcome(nil, result.Valid == result.Total)
}

// measure adds up the input files' sizes. It refuses a --rejects file that would overwrite an
// input, or be read as one.
func (c *auditEventsCommand) measure(files []string) (size int64, err error) {
	rejects, _ := os.Stat(c.rejects) // It need not exist.
	for _, root := range files {
		inside, _ := filepath.Rel(realPath(root), filepath.Join(realPath(filepath.Dir(c.rejects)), filepath.Base(c.rejects)))
		clash := c.rejects != "" && filepath.IsLocal(inside)
		_ = filepath.WalkDir(realPath(root), func(path string, _ fs.DirEntry, _ error) error {
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				size += info.Size()
				clash = clash || (rejects != nil && os.SameFile(info, rejects))
			}
			return nil // Reading reports what cannot be read.
		})
		if clash {
			return 0, fmt.Errorf("--rejects %s is among the input; give a file elsewhere", c.rejects)
		}
	}
	return size, nil
}
