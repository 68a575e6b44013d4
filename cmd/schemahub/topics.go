package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/kafka"
	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

// topicFlags holds the flags for inputs that are Kafka topics.
type topicFlags struct {
	cmd        *cobra.Command
	configFile string
	options    kafka.Options
	progress   *report.Counter
}

func addTopicFlags(cmd *cobra.Command) *topicFlags {
	t := &topicFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.Var(&t.options.From, "from", "read each partition of a topic from this `OFFSET`, time or age, like 24h (default: the start)")
	flags.Var(&t.options.To, "to", "and stop before this `OFFSET`, time or age (default: the end, as it is now)")
	flags.StringVar(&t.configFile, "kafka-config", "", "TLS and login settings for Kafka, in a properties `FILE` like kcat's")
	return t
}

// prepare completes the options.
func (t *topicFlags) prepare(contentType string) (err error) {
	stderr := t.cmd.ErrOrStderr()
	t.progress = report.NewCounter(stderr)
	t.options.ContentType = contentType
	t.options.OnNotice = func(notice string) { report.Warning(stderr, notice) }
	t.options.OnProgress = func(done, total int64) { t.progress.Show("offsets read", done, total) }
	if t.configFile == "" {
		return nil
	}
	t.options.Properties, err = kafka.ReadProperties(t.configFile)
	if ignored := t.options.Properties.Ignored; len(ignored) > 0 {
		report.Warning(stderr, "these keys of "+t.configFile+" have no effect: "+strings.Join(ignored, ", "))
	}
	return err
}

// open makes options read the topics among some inputs. The caller calls finish when it has read them.
func (t *topicFlags) open(ctx context.Context, inputs []string, options *registry.InputOptions) (finish func(), err error) {
	if !slices.ContainsFunc(inputs, kafka.IsURL) {
		if t.cmd.Flags().Changed("from") || t.cmd.Flags().Changed("to") {
			return nil, errors.New("--from and --to apply to kafka:// inputs, and there is none")
		}
		return func() {}, nil
	}
	if err := t.prepare(options.ContentType); err != nil {
		return nil, err
	}
	topics, err := kafka.Plan(ctx, inputs, t.options)
	if err != nil {
		return nil, err
	}
	options.Open = topics.Opener(ctx)
	return func() {
		t.progress.Finish()
		topics.Close()
	}, nil
}
