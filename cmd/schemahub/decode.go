package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

type decodeCommand struct {
	roots          *roots
	topics         *topicFlags
	schema, format string
	options        registry.DecodeOptions
}

func newDecodeCommand() *cobra.Command {
	var c decodeCommand
	cmd := &cobra.Command{
		Use:   "decode [--schema ADDRESS] FILE...",
		Short: "Print Avro or Protobuf data as JSON",
		Long: `Print each record as one line of JSON. Its schema is the one that its Confluent
frame or Avro single-object header names, or else --schema. FILE may also be - for
standard input, a dump from kcat -J, or kafka://HOST:PORT/TOPIC.

A damaged record is printed as far as it can be read. What is wrong with it goes to
standard error, and the exit status is 1.`,
		Example: `  schemahub decode record.bin
  schemahub decode --schema payments/captured --avro-json plain payment.bin
  schemahub decode --from 41 --to 42 kafka://localhost:9092/orders`,
		Args: wantArgs(1, math.MaxInt, "at least one FILE, or - for standard input"),
		RunE: c.run,
	}
	cmd.Flags().StringVar(&c.schema, "schema", "", "the `ADDRESS` of the schema for data that names none")
	addAvroJSONFlag(cmd, &c.options.PlainAvroJSON)
	addFormatFlag(cmd, &c.format)
	c.roots = addRootFlags(cmd)
	c.topics = addTopicFlags(cmd)
	completeFlag(cmd, "schema", c.roots.completeAddress)
	return cmd
}

func (c *decodeCommand) snapshot() (*registry.Snapshot, error) {
	if c.schema == "" {
		return c.roots.snapshot()
	}
	target, err := c.roots.target(c.schema)
	if err != nil {
		return nil, err
	}
	c.options.Schema = &target
	return target.Version.Schema().Snapshot(), nil
}

func (c *decodeCommand) run(cmd *cobra.Command, files []string) error {
	defer c.roots.close()
	snapshot, err := c.snapshot()
	if err != nil {
		return err
	}
	decoder, err := snapshot.Decoder(c.options)
	if err != nil {
		return err
	}
	inputs := inputOptions(cmd)
	finish, err := c.topics.open(cmd.Context(), files, &inputs)
	if err != nil {
		return err
	}
	defer finish()
	inputs.ContentType = "application/octet-stream"
	out := report.NewDecodings(cmd.OutOrStdout(), cmd.ErrOrStderr(), c.format == formatJSON)
	for in, err := range snapshot.Inputs(files, inputs) {
		var decoded registry.Decoded
		if err == nil {
			decoded, err = decoder.Decode(in)
		}
		if err != nil {
			out.Failed(in, err)
		} else if err := out.Add(in, decoded); err != nil {
			return fmt.Errorf("writing the JSON: %w", err)
		}
	}
	if out.Undecoded > 0 {
		return errFailed
	}
	return outcome(nil, out.Faulty == 0)
}
