package kafka

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func planTopics(t *testing.T, options Options, inputs ...string) *Topics {
	t.Helper()
	topics := gittest.Must(Plan(bounded(t), inputs, options))(t)
	t.Cleanup(topics.Close)
	return topics
}

// placesIn reads a topic to its end, and returns the places of its records in order.
func placesIn(t *testing.T, topics *Topics, url string) (places []string, err error) {
	t.Helper()
	ctx := bounded(t)
	for in, failure := range topics.Opener(ctx)(url) {
		if failure != nil {
			return places, failure
		}
		places = append(places, in.Place())
	}
	slices.Sort(places)
	return places, ctx.Err()
}

func TestARecordBecomesAnInput(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	records := orders(1, validOrder, "")
	records[0].Key = []byte("key")
	records[0].Headers = []kgo.RecordHeader{{Key: "trace", Value: []byte("1")}, {Key: "trace"}}
	records[0].Timestamp = time.UnixMilli(1)
	records[1].Timestamp = time.UnixMilli(0)
	b.produce(records)
	options := b.options()
	options.ContentType = "application/json"
	url := b.url("orders")

	var got []registry.Input
	for in, err := range planTopics(t, options, url).Opener(bounded(t))(url) {
		wantError(t, err, "")
		got = append(got, in)
	}
	wantEqual(t, "the inputs", got, []registry.Input{
		{File: url, ContentType: "application/json", Content: []byte(validOrder), Record: &registry.Record{
			Topic: "orders", Partition: 1, Time: time.UnixMilli(1), Key: []byte("key"),
			Headers: []registry.RecordHeader{{Key: "trace", Value: []byte("1")}, {Key: "trace"}},
		}},
		{File: url, ContentType: "application/json", Record: &registry.Record{
			Topic: "orders", Partition: 1, Offset: 1, Headers: []registry.RecordHeader{},
		}},
	})
}

func TestTopicsAreReadWithinThePlan(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(append(orders(0, "0", "1", "2", "3"), orders(1, "0")...))
	b.produce([]*kgo.Record{{Topic: "refunds"}, {Topic: "refunds"}})
	var progress [2]int64
	options := b.options()
	options.From = bound(t, "1")
	options.To = bound(t, "3")
	options.OnProgress = func(done, total int64) { progress = [2]int64{done, total} }
	topics := planTopics(t, options, b.url("orders"), "orders.jsonl", b.url("refunds"))
	b.produce(append(orders(1, "too late"), &kgo.Record{Topic: "refunds"}))

	wantEqual(t, "orders", gittest.Must(placesIn(t, topics, b.url("orders")))(t), []string{"orders/0@1", "orders/0@2"})
	wantEqual(t, "the progress", progress, [2]int64{2, 3})
	wantEqual(t, "refunds", gittest.Must(placesIn(t, topics, b.url("refunds")))(t), []string{"refunds/0@1"})
	wantEqual(t, "the progress", progress, [2]int64{3, 3})
	if topics.Opener(bounded(t))("orders.jsonl") != nil {
		t.Error("a file is opened as a topic")
	}
	wantEqual(t, "the groups that reading made", len(gittest.Must(b.admin().ListGroups(bounded(t)))(t)), 0)
}

func TestAnEmptyTopic(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	topics := planTopics(t, b.options(), b.url("orders"))
	wantEqual(t, "the records", gittest.Must(placesIn(t, topics, b.url("orders")))(t), nil)
}

func TestOnlyAWrongAddressStopsThePlan(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	_, err := Plan(bounded(t), []string{b.url("orders"), b.url("")}, b.options())
	wantError(t, err, "one topic's name")
	_, err = Plan(bounded(t), []string{"kafka:///orders"}, b.options())
	wantError(t, err, "no broker is named")

	_, err = placesIn(t, planTopics(t, b.options(), b.url("nothing")), b.url("nothing"))
	wantError(t, err, "has no topic nothing")
}

func TestReadingStopsWhenAskedTo(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(append(orders(0, "0", "1"), orders(1, "0", "1")...))
	url := b.url("orders")
	topics := planTopics(t, b.options(), url)
	calls := 0
	topics.Opener(bounded(t))(url)(func(registry.Input, error) bool {
		calls++
		return false
	})
	wantEqual(t, "the calls", calls, 1)

	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	for _, err := range topics.Opener(interrupted)(url) {
		wantError(t, err, "")
	}
}

func TestOnlyCommittedRecordsAreRead(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.transact("committed", orders(0, "0"))(kgo.TryCommit)
	// The last stable offsets are of aborted records, whose marker comes after a transaction that is still open.
	end := b.transact("aborted", orders(0, "2", "3"))
	b.transact("open", orders(0, "4"))
	end(kgo.TryAbort)
	topics := planTopics(t, b.options(), b.url("orders"))
	wantEqual(t, "the records", gittest.Must(placesIn(t, topics, b.url("orders")))(t), []string{"orders/0@0"})
}

func TestARangeThatEndsInAbortedRecords(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	end := b.transact("aborted", orders(0, "0", "1"))
	b.produce(orders(0, "2"))
	end(kgo.TryAbort)
	options := b.options()
	options.To = bound(t, "2")
	wantEqual(t, "the records", gittest.Must(placesIn(t, planTopics(t, options, b.url("orders")), b.url("orders")))(t), nil)
}

func TestRecordsThatCannotBeReadAreAnError(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name    string
		arrange func(*broker)
		want    string
	}{
		{name: "deleted after the plan", arrange: func(b *broker) { b.deleteBefore(1) }, want: "records of orders/0 were deleted"},
		{name: "not allowed", want: "orders/0: TOPIC_AUTHORIZATION_FAILED", arrange: func(b *broker) {
			b.refuse(kmsg.Fetch, kerr.TopicAuthorizationFailed)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t)
			b.produce(orders(0, "0", "1"))
			topics := planTopics(t, b.options(), b.url("orders"))
			c.arrange(b)
			_, err := placesIn(t, topics, b.url("orders"))
			wantError(t, err, c.want)
		})
	}
}
