package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

type checkCommand struct {
	roots   *roots
	topics  *topicFlags
	format  string
	options check.Options
}

func newCheckCommand() *cobra.Command {
	c := checkCommand{options: check.Options{Events: registry.EventOptions{Envelope: registry.EnvelopeCloudEvents}}}
	cmd := &cobra.Command{
		Use:   "check [--base REF] [--waive REASON] [--replay FILE...]",
		Short: "Say whether a branch breaks anyone",
		Long: `Build what the base would serve once this branch and its uncommitted edits are
merged, and compare it with what the base serves now. Each schema that differs gets
one outcome. The base's policy counts as well as the change's; without one,
changes must be backward compatible.

The exit status is 1 if there is an error; warnings pass. It is 2 if the clone
lacks something that a verdict needs.`,
		Example: `  schemahub check
  schemahub check --base origin/main --format github
  schemahub check --replay captured/*.jsonl.gz`,
		RunE: c.run,
	}
	cmd.Flags().StringVar(&c.options.Base, "base", "", "the `REF` to be merged into (default: the remote's default branch, else main or master)")
	cmd.Flags().StringArrayVar(&c.options.Replay, "replay", nil, "run the events in each `FILE` or kafka://HOST:PORT/TOPIC against both sides")
	cmd.Flags().StringVar(&c.options.Waive, "waive", "", "write the waivers that the change needs into schemahub.yaml, with this `REASON`")
	addAvroJSONFlag(cmd, &c.options.Events.PlainAvroJSON)
	addChoiceFlag(cmd, &c.options.Events.Envelope, "envelope", "the `KIND` of the events to replay", registry.EnvelopeCloudEvents, registry.EnvelopeCloudNative)
	addFormatFlag(cmd, &c.format, report.FindingFormats...)
	c.roots = addRootFlags(cmd)
	c.topics = addTopicFlags(cmd)
	completeFlag(cmd, "base", cobra.NoFileCompletions)
	return cmd
}

func (c *checkCommand) run(cmd *cobra.Command, more []string) error {
	if len(more) > 0 && len(c.options.Replay) == 0 {
		return errors.New("check takes files only after --replay; give the root as --repo DIR, and the base as --base REF")
	}
	if cmd.Flags().Changed("waive") && c.options.Waive == "" {
		return errors.New("--waive needs a reason that says why the break hurts nobody")
	}
	c.options.Replay = append(c.options.Replay, more...)
	c.options.Registry = c.roots.options
	c.options.Inputs = inputOptions(cmd)
	finish, err := c.topics.open(cmd.Context(), c.options.Replay, &c.options.Inputs)
	if err != nil {
		return err
	}
	progress := report.NewCounter(cmd.ErrOrStderr())
	c.options.OnProgress = func(done, total int) { progress.Show("schemas judged", int64(done), int64(total)) }
	result, err := check.Run(cmd.Context(), c.roots.repo, c.options)
	progress.Finish()
	finish()
	if err != nil {
		return err
	}
	for _, notice := range result.Notices {
		report.Warning(cmd.ErrOrStderr(), notice)
	}
	if err := report.Check(cmd.OutOrStdout(), result, c.format); err != nil {
		return err
	}
	if result.Incomplete {
		return errFailed
	}
	return outcome(nil, result.OK)
}
