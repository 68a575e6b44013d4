package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/schemahub/schemahub/registry"
)

// idleAfter is how long a poll waits for records.
const idleAfter = 250 * time.Millisecond

// cursor is how far one partition has been read.
type cursor struct {
	span
	next int64
}

func (c *cursor) done() bool { return c.next >= c.To }

// reader turns fetches into inputs, and knows when a partition has been read to the end of its span.
type reader struct {
	*cluster
	consumer *kgo.Client
	cursors  map[partitionID]*cursor
	outage   outage
}

func (r *reader) done() bool {
	for _, c := range r.cursors {
		if !c.done() {
			return false
		}
	}
	return true
}

// poll waits briefly for records.
func (r *reader) poll(ctx context.Context) (kgo.Fetches, error) {
	brief, cancel := context.WithTimeout(ctx, idleAfter)
	defer cancel()
	fetches := r.consumer.PollFetches(brief)
	for _, failure := range fetches.Errors() {
		_, inGroup := errors.AsType[*kgo.ErrGroupSession](failure.Err)
		switch id := (partitionID{failure.Topic, failure.Partition}); {
		case errors.Is(failure.Err, context.DeadlineExceeded), errors.Is(failure.Err, context.Canceled):
		case inGroup && isPassing(failure.Err):
			// The client joins the group again.
		case errors.Is(failure.Err, kerr.OffsetOutOfRange):
			return fetches, fmt.Errorf("records of %s were deleted before they could be read; start at a later --from", id)
		case id.Topic == "":
			return fetches, r.explain(failure.Err)
		default:
			return fetches, r.explain(fmt.Errorf("%s: %w", id, failure.Err))
		}
	}
	return fetches, ctx.Err()
}

// isPassing reports whether a group's trouble can end without anyone's help.
func isPassing(err error) bool {
	refusal, isRefusal := errors.AsType[*kerr.Error](err)
	return !isRefusal || refusal.Retriable || slices.Contains([]*kerr.Error{kerr.UnknownMemberID, kerr.IllegalGeneration, kerr.RebalanceInProgress}, refusal)
}

// inputs yields the fetched records that are within their spans, and moves the cursors past each.
func (r *reader) inputs(fetches kgo.Fetches, source string) iter.Seq[registry.Input] {
	return func(yield func(registry.Input) bool) {
		more := true
		fetches.EachPartition(func(fetched kgo.FetchTopicPartition) {
			id := partitionID{fetched.Topic, fetched.Partition}
			c := r.cursors[id]
			if c == nil || !more {
				return
			}
			envelopes := make([]registry.Record, len(fetched.Records))
			for i := 0; more && i < len(envelopes) && !c.done(); i++ {
				record := fetched.Records[i]
				c.next = min(record.Offset+1, c.To)
				if record.Offset < c.To && !record.Attrs.IsControl() {
					fillEnvelope(&envelopes[i], record)
					more = yield(registry.Input{File: source, Content: record.Value, ContentType: r.ContentType, Record: &envelopes[i]})
				}
			}
			if c.done() {
				r.consumer.PauseFetchPartitions(id.asSet())
			}
		})
	}
}

func fillEnvelope(envelope *registry.Record, record *kgo.Record) {
	*envelope = registry.Record{Topic: record.Topic, Partition: record.Partition, Offset: record.Offset, Key: record.Key}
	if record.Timestamp.UnixMilli() > 0 {
		envelope.Time = record.Timestamp
	}
	envelope.Headers = make([]registry.RecordHeader, len(record.Headers))
	for i, header := range record.Headers {
		envelope.Headers[i] = header
	}
}

// afterPoll looks, if nothing came, for the partitions that have nothing more to give.
// The error says that the cluster has been out of reach for too long.
func (r *reader) afterPoll(ctx context.Context, fetches kgo.Fetches) error {
	if fetches.NumRecords() > 0 {
		r.outage = outage{}
		return nil
	}
	return r.bearWith(ctx, &r.outage, func(ctx context.Context) error {
		for id, c := range r.cursors {
			if err := r.skipEmptiness(ctx, id, c); err != nil {
				return err
			}
		}
		return nil
	})
}

// skipEmptiness ends a cursor if no record is left in its span. Compaction and aborted transactions leave offsets
// that no record has, and the consumer does not say that it has passed them. So this fetches them once more.
func (r *reader) skipEmptiness(ctx context.Context, id partitionID, c *cursor) error {
	for offset := c.next; !c.done(); {
		fetched, next, err := r.fetchAt(ctx, id, offset)
		if err != nil {
			return err
		}
		if len(fetched.Records) > 0 && fetched.Records[0].Offset < c.To {
			return nil
		}
		isExhausted := next == offset && fetched.LastStableOffset >= c.To
		if next >= c.To || isExhausted {
			c.next = c.To
			r.consumer.PauseFetchPartitions(id.asSet())
		} else if next == offset {
			return fmt.Errorf("%s now ends at offset %d, before %d", id, fetched.LastStableOffset, c.To)
		}
		offset = next
	}
	return nil
}

func (r *reader) fetchAt(ctx context.Context, id partitionID, offset int64) (fetched kgo.FetchPartition, next int64, err error) {
	const readCommitted, mostBytes = 1, 1 << 20
	detail, err := r.describe(ctx, id.Topic)
	if err != nil {
		return fetched, 0, err
	}
	partition := kmsg.NewFetchRequestTopicPartition()
	partition.Partition = id.Partition
	partition.FetchOffset = offset
	partition.PartitionMaxBytes = mostBytes
	request := kmsg.NewPtrFetchRequest()
	request.IsolationLevel = readCommitted
	request.Topics = []kmsg.FetchRequestTopic{{Topic: id.Topic, TopicID: detail.ID, Partitions: []kmsg.FetchRequestTopicPartition{partition}}}
	response, err := request.RequestWith(ctx, r.client.Broker(int(detail.Partitions[id.Partition].Leader)))
	if err != nil {
		return fetched, 0, err
	} else if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return fetched, 0, fmt.Errorf("%s cannot be fetched: %w", id, cmp.Or[error](kerr.ErrorForCode(response.ErrorCode), kerr.UnknownServerError))
	}
	options := kgo.ProcessFetchPartitionOpts{KeepControlRecords: true, Offset: offset, IsolationLevel: kgo.ReadCommitted(), Topic: id.Topic, Partition: id.Partition}
	fetched, next = kgo.ProcessFetchPartition(options, &response.Topics[0].Partitions[0], kgo.DefaultDecompressor(), nil)
	return fetched, next, fetched.Err
}
