package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/signal"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry/audit"
)

func newAuditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "audit",
		Short:   "Audit captured events, or the whole history, offline",
		Example: "  schemahub audit events dump/\n  schemahub audit history",
		RunE: func(*cobra.Command, []string) error {
			return errors.New("say what to audit: `schemahub audit events FILE...` or `schemahub audit history`")
		},
	}
	cmd.AddCommand(newAuditEventsCommand(), newAuditHistoryCommand())
	return cmd
}

type auditEventsCommand struct {
	subject         *subject
	format, rejects string
}

func newAuditEventsCommand() *cobra.Command {
	var c auditEventsCommand
	cmd := &cobra.Command{
		Use:   "events [--schema ADDRESS] FILE...",
		Short: "Count what is wrong in a dump of events, by cause",
		Long: `Stream events through every core, against what is committed at HEAD or at --ref.
Files are read as by validate. Failures are grouped by schema version and cause.

The exit status is 1 if an event is invalid or malformed, and 2 if a file could not
be read to its end; the report then has the counts so far.`,
		Example: `  schemahub audit events --repo sample-repo sample-repo/examples/events
  schemahub audit events --as-of-event-time --rejects failed.jsonl dump/*.jsonl.zst
  schemahub audit events --ref v2026.1 --format html dump/ > audit.html`,
		Args: wantArgs(1, math.MaxInt, "at least one FILE, or - for standard input"),
		RunE: c.run,
	}
	cmd.Flags().StringVar(&c.rejects, "rejects", "", "keep the failing events, as they were written, in this `FILE`")
	addFormatFlag(cmd, &c.format, report.AuditFormats...)
	c.subject = addSubjectFlags(cmd)
	cmd.Flags().BoolVar(&c.subject.events.AsOfEventTime, "as-of-event-time", false, "for an event that names no version, take the one that was newest at its time")
	return cmd
}

func (c *auditEventsCommand) run(cmd *cobra.Command, files []string) error {
	defer c.subject.roots.close()
	c.subject.roots.preferCommitted()
	snapshot, validator, err := c.subject.open()
	if err != nil {
		return err
	}
	options := audit.EventOptions{Files: files, Inputs: c.subject.inputs, Validator: validator}
	size, err := c.measure(files)
	if err != nil {
		return err
	}
	keep := func() error { return nil }
	if c.rejects != "" {
		file, err := os.Create(c.rejects)
		if err != nil {
			return err
		}
		buffered := bufio.NewWriter(file)
		options.Rejects = buffered
		keep = func() error { return errors.Join(buffered.Flush(), file.Close()) }
	}
	progress := report.NewProgress(cmd.ErrOrStderr(), size)
	options.Inputs.OnRead = progress.Add
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop)
	result, err := audit.Events(ctx, snapshot, options)
	progress.Finish()
	if err = errors.Join(err, keep()); err != nil {
		result.Errors = append(result.Errors, "the audit did not finish: "+err.Error())
	}
	if err := report.EventAudit(cmd.OutOrStdout(), result, c.format); err != nil {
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
