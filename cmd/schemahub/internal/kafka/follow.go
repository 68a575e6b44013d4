package kafka

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

// Following is an audit without end.
type Following struct {
	URLs []string
	// Group may be empty.
	Group string
	// Validator is asked for each batch of records, so that it can follow the repository.
	Validator func() registry.InputValidator
	Rejects   *Rejects
	Metrics   *Metrics
	// OnReady is called once the topics have been found.
	OnReady func() error
}

type follower struct {
	Following
	*reader
	topics []string
	// group is nil without one.
	group *group
	tally *audit.Tally
	// uncommitted holds the offsets that the group has not been told yet.
	uncommitted map[partitionID]committedOffset

	mutex sync.Mutex
	// positions gives the next offset to be judged in each partition.
	positions map[partitionID]int64
}

// Follow audits until ctx ends, and returns the counts. Once it has started, it waits for a cluster that is out of reach.
func (o Options) Follow(ctx context.Context, following Following) (*audit.Tally, error) {
	f := &follower{Following: following, tally: audit.NewTally(), uncommitted: map[partitionID]committedOffset{}, positions: map[partitionID]int64{}}
	c, all, topics, err := o.planAll(ctx, f.URLs)
	if err != nil {
		return f.tally, err
	}
	defer c.close()
	f.reader = &reader{cluster: c, cursors: map[partitionID]*cursor{}}
	f.topics = topics
	for id, planned := range all {
		f.positions[id] = planned.From
	}
	if err := f.join(ctx, all); err != nil {
		return f.tally, err
	}
	defer leave(f.consumer)
	f.Metrics.expect(topics)
	if err := f.OnReady(); err != nil {
		return f.tally, err
	}
	ctx, stop := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() { f.watchLag(ctx) })
	err = f.loop(ctx)
	stop()
	watching.Wait()
	return f.tally, err
}

func (f *follower) join(ctx context.Context, all plan) (err error) {
	start := kgo.NewOffset().AtStart()
	switch f.From.kind {
	case atEnd:
		start = kgo.NewOffset().AtEnd()
	case atOffset:
		start = kgo.NewOffset().At(f.From.offset)
	case atTime:
		start = kgo.NewOffset().AfterMilli(max(f.From.time.UnixMilli(), 0))
	}
	if f.Group != "" {
		f.group = &group{cluster: f.cluster, name: f.Group, topics: f.topics, own: mark{Audit: "follow"}}
		if err := f.group.vet(ctx); err != nil {
			return err
		}
		f.consumer, err = f.newConsumer(append(f.group.options(), kgo.ConsumeStartOffset(start))...)
		return err
	}
	starts := map[string]map[int32]kgo.Offset{}
	for id, planned := range all {
		setOffset(starts, id, kgo.NewOffset().At(planned.From))
	}
	f.consumer, err = f.newConsumer(kgo.ConsumePartitions(starts))
	return err
}

func (f *follower) loop(ctx context.Context) error {
	const saveEvery = time.Second
	lastSave := time.Now()
	lastTrouble := ""
	for ctx.Err() == nil {
		fetches, trouble := f.poll(ctx)
		if trouble != nil && ctx.Err() == nil && trouble.Error() != lastTrouble {
			lastTrouble = trouble.Error()
			f.OnNotice("going on after: " + lastTrouble)
		}
		// What has been polled is judged and saved even when it is time to stop.
		err := f.take(context.WithoutCancel(ctx), fetches)
		if err == nil && (len(f.uncommitted) > 0 || time.Since(lastSave) > saveEvery) {
			lastSave = time.Now()
			err = f.save(context.WithoutCancel(ctx))
		}
		f.consumer.AllowRebalance()
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *follower) take(ctx context.Context, fetches kgo.Fetches) error {
	clear(f.cursors)
	fetches.EachPartition(func(fetched kgo.FetchTopicPartition) {
		if len(fetched.Records) > 0 {
			f.cursors[partitionID{fetched.Topic, fetched.Partition}] = &cursor{span: span{To: math.MaxInt64}}
		}
	})
	if len(f.cursors) == 0 {
		return nil
	}
	err := audit.Judge(ctx, f.inputs(fetches, ""), f.Validator(), 0, func(in *registry.Input, verdicts []registry.Verdict) error {
		f.tally.Count(in, verdicts)
		f.Metrics.count(in, verdicts)
		return f.Rejects.Keep(in, verdicts)
	})
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for id, c := range f.cursors {
		f.positions[id] = c.next
		if f.group != nil {
			f.uncommitted[id] = committedOffset{mark: f.group.own, offset: c.next}
		}
	}
	return err
}

// save does not try a commit again, since the partition may have moved. Its records are then judged twice.
func (f *follower) save(ctx context.Context) error {
	defer clear(f.uncommitted)
	if err := f.Rejects.Sync(); err != nil || len(f.uncommitted) == 0 {
		return err
	}
	_, err := f.group.commit(ctx, f.consumer, f.uncommitted)
	return err
}

func (f *follower) watchLag(ctx context.Context) {
	const interval = time.Second
	wasUp := true
	for {
		err := f.measureLag(ctx)
		if ctx.Err() != nil {
			return
		}
		f.Metrics.setUp(err == nil)
		if err != nil && wasUp {
			f.OnNotice(fmt.Sprintf("waiting for the cluster: %v", f.explain(err)))
		}
		wasUp = err == nil
		select {
		case <-ctx.Done():
		case <-time.After(interval):
		}
	}
}

// measureLag also finds the partitions that have been added to a topic. In a group the lag is the whole group's.
func (f *follower) measureLag(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var committed map[partitionID]committedOffset
	var groupErr error
	if f.group != nil {
		committed, _, groupErr = f.group.committed(ctx)
	}
	ends, err := f.admin.ListCommittedOffsets(ctx, f.topics...)
	if err = cmp.Or(err, groupErr, ends.Error()); err != nil {
		return err
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	positions := maps.Clone(f.positions)
	for id, o := range committed {
		positions[id] = o.offset
	}
	lags := map[string]int64{}
	ends.Each(func(end kadm.ListedOffset) {
		id := partitionID{end.Topic, end.Partition}
		if _, known := f.positions[id]; !known && f.group == nil {
			f.positions[id] = 0
			f.consumer.AddConsumePartitions(map[string]map[int32]kgo.Offset{id.Topic: {id.Partition: kgo.NewOffset().AtStart()}})
		}
		lags[id.Topic] += max(end.Offset-positions[id], 0)
	})
	f.Metrics.setLags(lags)
	return nil
}
