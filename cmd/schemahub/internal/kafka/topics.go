package kafka

import (
	"context"
	"iter"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/registry"
)

// Topics is the kafka:// inputs of one command.
type Topics struct {
	options Options
	// byURL holds each topic's plan, or why it has none.
	byURL       map[string]plannedTopic
	clusters    map[string]*cluster
	done, total int64
}

type plannedTopic struct {
	*cluster
	offsets plan
	err     error
}

// Plan fixes the offsets of each topic among some inputs, so that all end at the time of the call.
// The error is for an address that is wrong. A topic that cannot be read gives its error when it is opened.
func Plan(ctx context.Context, inputs []string, options Options) (*Topics, error) {
	t := &Topics{options: options, byURL: map[string]plannedTopic{}, clusters: map[string]*cluster{}}
	for _, input := range inputs {
		if !IsURL(input) {
			continue
		}
		at, err := parseURL(input)
		if err == nil && t.clusters[at.brokers] == nil {
			t.clusters[at.brokers], err = options.connect(at.brokers)
		}
		if err != nil {
			delete(t.clusters, at.brokers)
			t.Close()
			return nil, err
		}
		planned := plannedTopic{cluster: t.clusters[at.brokers]}
		planned.offsets, planned.err = planned.plan(ctx, at.topic)
		t.total += planned.offsets.size()
		t.byURL[input] = planned
	}
	return t, nil
}

// Close ends the connections.
func (t *Topics) Close() {
	for _, c := range t.clusters {
		c.close()
	}
}

// Opener returns a function for registry.InputOptions.Open.
func (t *Topics) Opener(ctx context.Context) func(string) iter.Seq2[registry.Input, error] {
	return func(input string) iter.Seq2[registry.Input, error] {
		planned, isTopic := t.byURL[input]
		if !isTopic {
			return nil
		}
		return func(yield func(registry.Input, error) bool) {
			err := planned.err
			if err == nil && planned.offsets.size() > 0 {
				err = t.read(ctx, input, planned, func(in registry.Input) bool { return yield(in, nil) })
			}
			if err != nil && ctx.Err() == nil {
				yield(registry.Input{File: input}, err)
			}
		}
	}
}

func (t *Topics) read(ctx context.Context, url string, planned plannedTopic, yield func(registry.Input) bool) (err error) {
	r := &reader{cluster: planned.cluster, cursors: map[partitionID]*cursor{}}
	starts := map[string]map[int32]kgo.Offset{}
	for id, s := range planned.offsets {
		if s.From < s.To {
			r.cursors[id] = &cursor{span: s, next: s.From}
			setOffset(starts, id, kgo.NoResetOffset().At(s.From))
		}
	}
	if r.consumer, err = r.newConsumer(kgo.ConsumePartitions(starts), kgo.ConsumeResetOffset(kgo.NoResetOffset())); err != nil {
		return err
	}
	defer r.consumer.Close()
	before := t.done
	for !r.done() {
		fetches, err := r.poll(ctx)
		for in := range r.inputs(fetches, url) {
			if !yield(in) {
				return nil
			}
		}
		if err == nil {
			err = r.afterPoll(ctx, fetches)
		}
		if err != nil {
			return err
		}
		t.done = before
		for _, c := range r.cursors {
			t.done += c.next - c.From
		}
		t.options.OnProgress(t.done, t.total)
	}
	return nil
}

func setOffset[T any](offsets map[string]map[int32]T, id partitionID, offset T) {
	if offsets[id.Topic] == nil {
		offsets[id.Topic] = map[int32]T{}
	}
	offsets[id.Topic][id.Partition] = offset
}
