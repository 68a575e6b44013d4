package kafka

import (
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

func TestTroubleThatPasses(t *testing.T) {
	for _, c := range []struct {
		name   string
		err    error
		passes bool
	}{
		{name: "a lost connection", err: io.EOF, passes: true},
		{name: "a coordinator that has moved", err: kerr.NotCoordinator, passes: true},
		{name: "a member that was dropped", err: kerr.UnknownMemberID, passes: true},
		{name: "an old generation", err: kerr.IllegalGeneration, passes: true},
		{name: "a rebalance", err: kerr.RebalanceInProgress, passes: true},
		{name: "no permission", err: fmt.Errorf("joining: %w", kerr.GroupAuthorizationFailed)},
	} {
		t.Run(c.name, func(t *testing.T) { wantEqual(t, "it passes", isPassing(c.err), c.passes) })
	}
}

// reader has a cursor in orders/0, and a consumer that fetches nothing.
func (b *broker) reader(at *cursor) *reader {
	return &reader{cluster: b.group("").cluster, consumer: b.client(), cursors: map[partitionID]*cursor{firstPartition: at}}
}

func TestOnlyEmptinessIsSkipped(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	// Offsets 0 and 1 are aborted, 2 has a record, and 3 has the marker.
	end := b.transact("aborted", orders(0, "0", "1"))
	b.produce(orders(0, "2"))
	end(kgo.TryAbort)
	for _, c := range []struct {
		name           string
		next, to, want int64
		failure        string
	}{
		{name: "aborted records up to the end", to: 2, want: 2},
		{name: "aborted records past the end", to: 1, want: 1},
		{name: "a record that is still to come", to: 3, want: 0},
		{name: "a log that has been cut short", next: 4, to: 5, want: 4, failure: "orders/0 now ends at offset 4, before 5"},
		{name: "a position past the log", next: 9, to: 10, want: 9, failure: "OFFSET_OUT_OF_RANGE"},
	} {
		t.Run(c.name, func(t *testing.T) {
			at := &cursor{span: span{To: c.to}, next: c.next}
			wantError(t, b.reader(at).skipEmptiness(bounded(t), firstPartition, at), c.failure)
			wantEqual(t, "the next offset", at.next, c.want)
		})
	}
}

// answerFetches makes the broker answer as kfake's own log never would.
func (b *broker) answerFetches(fill func(*kmsg.FetchResponse)) {
	b.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		b.KeepControl()
		response := request.ResponseKind().(*kmsg.FetchResponse)
		fill(response)
		return response, nil, true
	})
}

func TestALogWhoseLastOffsetsWereCompactedAway(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.answerFetches(func(response *kmsg.FetchResponse) {
		partition := kmsg.NewFetchResponseTopicPartition()
		partition.HighWatermark = 5
		partition.LastStableOffset = 5
		response.Topics = []kmsg.FetchResponseTopic{{Partitions: []kmsg.FetchResponseTopicPartition{partition}}}
	})
	at := &cursor{span: span{To: 5}, next: 3}
	wantError(t, b.reader(at).afterPoll(bounded(t), nil), "")
	wantEqual(t, "the next offset", at.next, 5)
}

func TestALongOutageEndsTheReading(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.answerFetches(func(response *kmsg.FetchResponse) { response.ErrorCode = kerr.FetchSessionIDNotFound.Code })
	r := b.reader(&cursor{span: span{To: 5}})
	r.outage.since = time.Now().Add(-patience)
	wantError(t, r.afterPoll(bounded(t), nil), "orders/0 cannot be fetched: FETCH_SESSION_ID_NOT_FOUND")

	oneRecord := kgo.Fetches{{Topics: []kgo.FetchTopic{{Partitions: []kgo.FetchPartition{{Records: orders(0, "0")}}}}}}
	wantError(t, r.afterPoll(bounded(t), oneRecord), "")
	wantEqual(t, "the outage after a record", r.outage, outage{})
}
