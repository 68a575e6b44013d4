package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

type validateCommand struct {
	validation *validatorFlags
	topics     *topicFlags
	format     string
}

func newValidateCommand() *cobra.Command {
	var c validateCommand
	cmd := &cobra.Command{
		Use:   "validate [--schema ADDRESS] FILE...",
		Short: "Check events, or documents against a schema",
		Long: `Check events: their envelopes, attributes and data. With --schema, check documents.

A FILE holds one value, JSON Lines, an array of events, YAML, XML, binary data or
an Avro container, or is a dump from kcat -J. It may be under gzip, zstd, xz or bzip2.
It may also be a directory, - for standard input, or kafka://HOST:PORT/TOPIC.

The exit status is 1 if anything is invalid or malformed, and 2 if something could
not be checked. One bad line or file does not stop the others.`,
		Example: `  schemahub validate --repo sample-repo sample-repo/examples/events
  schemahub validate --repo sample-repo --schema orders/placed sample-repo/examples/orders/placed/valid
  schemahub validate --schema orders/placed@2 --format json - < order.json
  schemahub validate --schema './types.schema.json#/$defs/address' address.yaml`,
		Args: wantArgs(1, math.MaxInt, "at least one FILE, or - for standard input"),
		RunE: c.run,
	}
	addFormatFlag(cmd, &c.format)
	c.validation = addValidatorFlags(cmd)
	c.topics = addTopicFlags(cmd)
	return cmd
}

func (c *validateCommand) run(cmd *cobra.Command, files []string) error {
	defer c.validation.roots.close()
	snapshot, validator, err := c.validation.open()
	if err != nil {
		return err
	}
	finish, err := c.topics.open(cmd.Context(), files, &c.validation.inputs)
	if err != nil {
		return err
	}
	defer finish()
	out := report.NewVerdicts(cmd.OutOrStdout(), cmd.ErrOrStderr(), c.format == formatJSON, c.validation.schema == "")
	var verdicts []registry.Verdict
	for in, err := range snapshot.Inputs(files, c.validation.inputs) {
		if err != nil {
			out.Unchecked(in.File, err)
			continue
		}
		if verdicts, err = validator(verdicts[:0], in); err != nil {
			out.Unchecked(in.Place(), err)
		} else if in.Tombstone() {
			out.Tombstone()
		}
		for _, verdict := range verdicts {
			if err := out.Add(in, verdict); err != nil {
				return fmt.Errorf("writing the verdict: %w", err)
			}
		}
	}
	switch tally := out.Finish(); {
	case tally.Unchecked > 0:
		return errFailed
	case tally.Invalid+tally.Malformed > 0:
		return errFound
	case tally.Valid == 0:
		report.Warning(cmd.ErrOrStderr(), "the input holds nothing to check")
	}
	return nil
}
