package kafka

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

// Work is one worker's share of an audit.
type Work struct {
	URLs        []string
	Group, Part string
	Snapshot    *registry.Snapshot
	Validator   registry.InputValidator
	// Settings is whatever else decides a verdict. All workers must have the same.
	Settings string
	Rejects  *Rejects
}

// worker reads the partitions that its group gives it. The client calls some of its methods
// from goroutines of its own, but not between a poll and AllowRebalance, except for adopt.
type worker struct {
	Work
	group       *group
	reader      *reader
	plan        plan
	part        *partWriter
	groupOutage outage

	mutex  sync.Mutex
	claims map[partitionID]*claim
	// own adds up what this run has written.
	own *audit.Tally
	// failure is the first error of a method that cannot return one.
	failure error
}

// Run works until the whole group has read every partition to its end, so that it can take over from a worker that dies.
// The report covers what this run added to the part, even after an error.
func (o Options) Run(ctx context.Context, work Work) (audit.EventReport, error) {
	w := &worker{Work: work, claims: map[partitionID]*claim{}, own: audit.NewTally()}
	err := w.run(ctx, o)
	return w.own.Report(work.Snapshot), err
}

func (w *worker) run(ctx context.Context, o Options) error {
	c, all, topics, err := o.planAll(ctx, w.URLs)
	if err != nil {
		return err
	}
	defer c.close()
	w.plan = all
	own, err := w.heading(ctx, c)
	if err != nil {
		return err
	}
	w.group = &group{cluster: c, name: w.Group, topics: topics, own: mark{Audit: shortHash(encodeLine(nil, own)), Commit: own.Commit}}
	if err := w.group.vet(ctx); err != nil {
		return err
	}
	if w.part, err = openPart(w.Part, own); err != nil {
		return err
	}
	defer w.part.file.Close()
	w.reader = &reader{cluster: c, cursors: map[partitionID]*cursor{}}
	w.mutex.Lock()
	w.reader.consumer, err = c.newConsumer(append(w.group.options(), kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		kgo.OnOffsetsFetched(w.adopt), kgo.AdjustFetchOffsetsFn(w.startAtClaims), kgo.OnPartitionsRevoked(w.handOver), kgo.OnPartitionsLost(w.drop))...)
	w.mutex.Unlock()
	if err != nil {
		return err
	}
	defer leave(w.reader.consumer)
	return w.loop(ctx)
}

// leave lets the others take over at once, but does not wait long for a cluster that is gone.
func leave(consumer *kgo.Client) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	consumer.AllowRebalance()
	if consumer.LeaveGroupContext(ctx) == nil {
		consumer.Close()
	}
}

func shortHash(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:8])
}

func (w *worker) heading(ctx context.Context, c *cluster) (heading, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	metadata, err := c.admin.BrokerMetadata(ctx)
	own := heading{
		Format: partFormat, Commit: w.Snapshot.Commit(), Settings: shortHash([]byte(w.Settings)), Cluster: metadata.Cluster,
		From: c.From.written, To: c.To.written, Partitions: map[string]int32{},
	}
	for id := range w.plan {
		own.Partitions[id.Topic]++
	}
	return own, c.explain(err)
}

func (w *worker) loop(ctx context.Context) error {
	var lastLook time.Time
	for {
		fetches, err := w.reader.poll(ctx)
		if err == nil {
			err = w.take(ctx, fetches)
		}
		w.reader.consumer.AllowRebalance()
		if err != nil {
			return err
		}
		if time.Since(lastLook) < idleAfter {
			continue
		}
		lastLook = time.Now()
		if finished, err := w.groupHasFinished(ctx); finished || err != nil {
			return err
		}
	}
}

func (w *worker) take(ctx context.Context, fetches kgo.Fetches) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	err := audit.Judge(ctx, w.reader.inputs(fetches, ""), w.Validator, 0, func(in *registry.Input, verdicts []registry.Verdict) error {
		w.claims[partitionID{in.Record.Topic, in.Record.Partition}].count(in, verdicts)
		return w.Rejects.Keep(in, verdicts)
	})
	if err != nil {
		// A cursor may be ahead of what was counted, so no more cells can be closed.
		return err
	}
	if !w.reader.done() {
		err = w.reader.afterPoll(ctx, fetches)
	}
	for _, c := range w.claims {
		c.reach(c.next)
	}
	return cmp.Or(w.failure, err, w.save(ctx))
}

// save makes the closed cells durable, and only then commits their offsets.
func (w *worker) save(ctx context.Context) error {
	if err := w.commitWhere(ctx, func(c *claim) bool { return !c.agreed }); err != nil {
		return err
	}
	var lines []byte
	for _, c := range w.claims {
		for i := 0; c.agreed && i < len(c.unwritten); i++ {
			lines = encodeLine(lines, c.unwritten[i])
		}
	}
	if len(lines) > 0 {
		if err := errors.Join(w.Rejects.Sync(), w.part.write(lines)); err != nil {
			return fmt.Errorf("writing the part: %w", err)
		}
	}
	for _, c := range w.claims {
		if c.agreed {
			w.noteWritten(c)
		}
	}
	return w.commitWhere(ctx, func(c *claim) bool { return c.written > c.committed })
}

func (w *worker) noteWritten(c *claim) {
	for _, e := range c.unwritten {
		c.written = e.Read.To
		if e.Counts != nil {
			w.own.Add(*e.Counts)
		}
	}
	c.unwritten = nil
}

func (w *worker) commitWhere(ctx context.Context, wanted func(*claim) bool) error {
	offsets := map[partitionID]committedOffset{}
	for id, c := range w.claims {
		if wanted(c) {
			own := w.group.own
			own.Range = c.span
			offsets[id] = committedOffset{mark: own, offset: c.written}
		}
	}
	if len(offsets) == 0 {
		return nil
	}
	stored, err := w.group.commit(ctx, w.reader.consumer, offsets)
	if !stored {
		return err
	}
	for id, o := range offsets {
		w.claims[id].agreed = true
		w.claims[id].committed = o.offset
	}
	return err
}

func (w *worker) groupHasFinished(ctx context.Context) (finished bool, err error) {
	var offsets map[partitionID]committedOffset
	var refusal error
	err = w.group.bearWith(ctx, &w.groupOutage, func(ctx context.Context) (err error) {
		offsets, refusal, err = w.group.committed(ctx)
		return err
	})
	var done, total int64
	finished = true
	for id, planned := range w.plan {
		o, isBegun := offsets[id]
		if !isBegun {
			o = committedOffset{mark: mark{Range: planned}, offset: planned.From}
		}
		done += o.offset - o.Range.From
		total += o.Range.To - o.Range.From
		finished = finished && isBegun && o.offset >= o.Range.To
	}
	w.group.OnProgress(done, total)
	return finished, cmp.Or(refusal, err)
}

// adopt starts a claim for each partition that has just been assigned. One that the group has begun keeps its range.
func (w *worker) adopt(_ context.Context, _ *kgo.Client, response *kmsg.OffsetFetchResponse) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			id := partitionID{topic.Topic, partition.Partition}
			if _, isPlanned := w.plan[id]; !isPlanned {
				// It was added to the topic after the audit began.
				w.reader.consumer.PauseFetchPartitions(id.asSet())
				continue
			}
			c := newClaim(id, w.plan[id], w.plan[id].From, w.Snapshot)
			if partition.Offset >= 0 {
				found := markIn(*cmp.Or(partition.Metadata, new("")))
				if err := w.group.accept(found); err != nil {
					w.failure = cmp.Or(w.failure, err)
					continue
				}
				c = newClaim(id, found.Range, partition.Offset, w.Snapshot)
				c.agreed = true
			}
			w.begin(c)
		}
	}
	return nil
}

func (w *worker) begin(c *claim) {
	w.claims[c.id] = c
	w.reader.cursors[c.id] = c.cursor
	if c.done() {
		w.reader.consumer.PauseFetchPartitions(c.id.asSet())
	} else {
		w.reader.consumer.ResumeFetchPartitions(c.id.asSet())
	}
}

func (w *worker) startAtClaims(_ context.Context, offsets map[string]map[int32]kgo.Offset) (map[string]map[int32]kgo.Offset, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for topic, partitions := range offsets {
		for partition := range partitions {
			partitions[partition] = kgo.NewOffset().AtEnd()
			if c := w.claims[partitionID{topic, partition}]; c != nil {
				partitions[partition] = kgo.NoResetOffset().At(c.next)
			}
		}
	}
	return offsets, nil
}

// handOver keeps the closed cells of partitions that go to another worker. That one reads the open cell again.
func (w *worker) handOver(ctx context.Context, consumer *kgo.Client, revoked map[string][]int32) {
	w.mutex.Lock()
	w.failure = cmp.Or(w.failure, w.save(ctx))
	w.mutex.Unlock()
	w.drop(ctx, consumer, revoked)
}

func (w *worker) drop(_ context.Context, _ *kgo.Client, lost map[string][]int32) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for topic, partitions := range lost {
		for _, partition := range partitions {
			delete(w.claims, partitionID{topic, partition})
			delete(w.reader.cursors, partitionID{topic, partition})
		}
	}
}
