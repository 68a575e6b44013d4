package kafka

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestAWorkerAuditsItsRange(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	s := openShop(t)
	b.produce(append(orders(0, invalidOrder, validOrder, invalidOrder, "", "{", invalidOrder), orders(1, invalidOrder)...))
	var progress [2]int64
	options := b.options()
	options.From = bound(t, "1")
	options.To = bound(t, "5")
	options.OnProgress = func(done, total int64) { progress = [2]int64{done, total} }
	rejects := fileWith(t, "")
	work := b.work(s)
	work.Rejects = gittest.Must(OpenRejects(rejects))(t)
	defer work.Rejects.Close()
	leaves := b.watch(kmsg.LeaveGroup)

	got := gittest.Must(b.startWorker(options, work).wait())(t)
	if got.Valid != 1 || got.Invalid != 1 || got.Malformed != 1 || got.Tombstones != 1 || got.Commit != s.snapshot.Commit() {
		t.Errorf("got %+v", got)
	}
	wantEqual(t, "the part's report", gittest.Must(Merge([]string{work.Part}))(t), got)
	wantEqual(t, "the rejects", strings.Count(contentOf(t, rejects), "\n"), 2)
	wantEqual(t, "the progress", progress, [2]int64{4, 4})
	wantEqual(t, "the offset of orders/0", b.commits()[0].Offset, 5)
	wantEqual(t, "its range", markIn(b.commits()[0].Metadata).Range, span{From: 1, To: 5})
	wantEqual(t, "the offset of orders/1, whose range is empty", b.commits()[1].Offset, 1)
	eventually(t, "the worker to leave", func() bool { return leaves.Hits() > 0 })

	var first heading
	wantError(t, json.NewDecoder(strings.NewReader(contentOf(t, work.Part))).Decode(&first), "")
	wantEqual(t, "the range in the heading", [2]string{first.From, first.To}, [2]string{"1", "5"})
	wantEqual(t, "the partitions in the heading", first.Partitions, map[string]int32{"orders": 2})
}

func asksPastTheFirstCell(request kmsg.Request) bool {
	for _, topic := range request.(*kmsg.FetchRequest).Topics {
		for _, partition := range topic.Partitions {
			if partition.FetchOffset > cellSize {
				return true
			}
		}
	}
	return false
}

func TestAWorkerTakesOverAtTheLastWholeCell(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	s := openShop(t)
	b.produce(orders(0, slices.Repeat([]string{validOrder}, cellSize+1)...))
	b.produce(orders(0, invalidOrder))
	// One byte is room for one batch, so the last record comes in a fetch of its own.
	b.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		request.(*kmsg.FetchRequest).MaxBytes = 1
		return nil, nil, false
	})
	lastFetch := b.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Err: kerr.TopicAuthorizationFailed, Count: -1, When: asksPastTheFirstCell})
	dying := b.work(s)
	first, err := b.startWorker(b.options(), dying).wait()
	wantError(t, err, "TOPIC_AUTHORIZATION_FAILED")
	lastFetch.Remove()
	wantEqual(t, "the first worker's records", first.Total, cellSize)
	wantEqual(t, "its offset", b.commits()[0].Offset, cellSize)

	// The group's range was fixed before this came.
	b.produce(orders(0, validOrder))
	late := b.work(s)
	second := gittest.Must(b.startWorker(b.options(), late).wait())(t)
	wantEqual(t, "the second worker's records", second.Total, 2)
	merged := gittest.Must(Merge([]string{dying.Part, late.Part}))(t)
	if merged.Valid != cellSize+1 || merged.Invalid != 1 || len(merged.Errors) > 0 {
		t.Errorf("the parts give %+v", merged)
	}
}

func TestAWorkerFinishesARangeThatEndsInAbortedRecords(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	end := b.transact("aborted", orders(0, invalidOrder))
	b.transact("open", orders(0, invalidOrder))
	end(kgo.TryAbort)
	got := gittest.Must(b.startWorker(b.options(), b.work(openShop(t))).wait())(t)
	wantEqual(t, "the records", got.Total, 0)
	wantEqual(t, "the offset", b.commits()[0].Offset, 1)
}

func TestAFinishedGroupIsOnlyForTheSameAudit(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	s := openShop(t)
	b.produce(orders(0, validOrder))
	work := b.work(s)
	gittest.Must(b.startWorker(b.options(), work).wait())(t)

	again := gittest.Must(b.startWorker(b.options(), work).wait())(t)
	wantEqual(t, "the records of a second run", again.Total, 0)
	wantEqual(t, "the records in the part", gittest.Must(Merge([]string{work.Part}))(t).Total, 1)

	work.Settings = "other"
	_, err := b.startWorker(b.options(), work).wait()
	wantError(t, err, "the group shared is of an audit with other topics")
	work.Group = "new"
	_, err = b.startWorker(b.options(), work).wait()
	wantError(t, err, "it is of other flags")
}

func TestNothingIsWrittenBeforeTheGroupHasTheRange(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(orders(0, validOrder, validOrder, validOrder))
	refused := b.refuse(kmsg.OffsetCommit, kerr.RebalanceInProgress)
	var progress [2]int64
	options := b.options()
	options.From = bound(t, "1")
	options.OnProgress = func(done, total int64) { progress = [2]int64{done, total} }
	work := b.work(openShop(t))
	worker := b.startWorker(options, work)
	eventually(t, "some tries", func() bool { return refused.Hits() >= 3 })
	worker.stop()

	got, err := worker.wait()
	wantError(t, err, context.Canceled.Error())
	wantEqual(t, "the records", got.Total, 0)
	wantEqual(t, "the lines of the part", strings.Count(contentOf(t, work.Part), "\n"), 1)
	wantEqual(t, "the progress", progress, [2]int64{0, 2})
}

func TestAWorkerThatFailsCommitsNoProgress(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	for _, c := range []struct {
		name    string
		arrange func(*broker, *Work)
		failure string
	}{
		{name: "a missing topic", failure: "has no topic nothing", arrange: func(b *broker, w *Work) { w.URLs = []string{b.url("nothing")} }},
		{name: "rejects that cannot be written", failure: "closed", arrange: func(b *broker, w *Work) { w.Rejects = brokenRejects(b.t) }},
		{name: "no permission to join", failure: "GROUP_AUTHORIZATION_FAILED", arrange: func(b *broker, _ *Work) {
			b.refuse(kmsg.JoinGroup, kerr.GroupAuthorizationFailed)
		}},
		{name: "no permission to commit", failure: "committing to the group shared", arrange: func(b *broker, _ *Work) {
			b.refuse(kmsg.OffsetCommit, kerr.GroupAuthorizationFailed)
		}},
		{name: "an offset that comes after the first look", failure: "no audit committed", arrange: func(b *broker, _ *Work) {
			b.commit(0, 0, "")
			b.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.OffsetFetch}, Err: kerr.GroupIDNotFound})
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t)
			b.produce(orders(0, invalidOrder))
			work := b.work(s)
			c.arrange(b, &work)
			got, err := b.startWorker(b.options(), work).wait()
			wantError(t, err, c.failure)
			wantEqual(t, "the records", got.Total, 0)
			wantEqual(t, "the offset", b.commits()[0].Offset, 0)
		})
	}
}

func TestAWorkerThatIsDroppedJoinsAgain(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(orders(0, validOrder))
	held := b.refuse(kmsg.OffsetCommit, kerr.RebalanceInProgress)
	worker := b.startWorker(b.options(), b.work(openShop(t)))
	eventually(t, "a first try", func() bool { return held.Hits() > 0 })
	joins := b.watch(kmsg.JoinGroup)
	b.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Heartbeat}, Err: kerr.IllegalGeneration})
	eventually(t, "a second join", func() bool { return joins.Hits() > 0 })
	held.Remove()
	wantEqual(t, "the records", gittest.Must(worker.wait())(t).Total, 1)
}

func TestAPartitionThatIsAddedLaterIsNotRead(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	w := &worker{plan: plan{firstPartition: {To: 5}}, claims: map[partitionID]*claim{}}
	w.reader = &reader{consumer: b.client(), cursors: map[partitionID]*cursor{}}
	assigned := []kmsg.OffsetFetchResponseTopicPartition{{Partition: 0, Offset: -1}, {Partition: 1, Offset: -1}}
	offsets := &kmsg.OffsetFetchResponse{Topics: []kmsg.OffsetFetchResponseTopic{{Topic: "orders", Partitions: assigned}}}
	wantError(t, w.adopt(bounded(t), nil, offsets), "")
	wantEqual(t, "the cursors", w.reader.cursors, map[partitionID]*cursor{firstPartition: {span: span{To: 5}}})
	wantEqual(t, "the paused partitions", w.reader.consumer.PauseFetchPartitions(nil), secondPartition.asSet())
}
