package kafka

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// mark goes with each committed offset, as its metadata. It is how the workers of
// a group agree on a partition's range, though they start at different times.
type mark struct {
	// Audit is the same for all the workers of one audit.
	Audit  string `json:"schemahub"`
	Commit string `json:"commit,omitempty"`
	Range  span   `json:"range,omitzero"`
}

// committedOffset is one partition's place in a group.
type committedOffset struct {
	mark
	offset int64
}

func markIn(metadata string) (m mark) {
	_ = json.Unmarshal([]byte(metadata), &m) // Another program's has no Audit.
	return m
}

// group is a consumer group that only audits of one kind may use.
type group struct {
	*cluster
	name string
	// own has no Range.
	own mark
}

// accept refuses an offset that another kind of consumer has committed.
func (g *group) accept(found mark) error {
	switch {
	case found.Audit == "":
		return fmt.Errorf("the group %s has offsets that no audit committed, and joining it would take records from its consumers; give a new name", g.name)
	case found.Commit != g.own.Commit && found.Commit != "" && g.own.Commit != "":
		return fmt.Errorf("the group %s is auditing against the commit %.12s, and this worker has %.12s; give that with --ref, or use a new group", g.name, found.Commit, g.own.Commit)
	case found.Audit != g.own.Audit:
		return fmt.Errorf("the group %s is of an audit with other topics, another range or other flags; give the same ones, or use a new group", g.name)
	}
	return nil
}

// committed returns the group's offsets, and what accept says of them.
func (g *group) committed(ctx context.Context) (offsets map[partitionID]committedOffset, refusal, err error) {
	fetched, err := g.admin.FetchOffsets(ctx, g.name)
	if errors.Is(err, kerr.GroupIDNotFound) {
		return nil, nil, nil
	}
	offsets = map[partitionID]committedOffset{}
	fetched.Each(func(o kadm.OffsetResponse) {
		if o.At >= 0 {
			found := markIn(o.Metadata)
			refusal = cmp.Or(refusal, g.accept(found))
			offsets[partitionID{o.Topic, o.Partition}] = committedOffset{mark: found, offset: o.At}
		}
	})
	return offsets, refusal, cmp.Or(err, fetched.Error())
}

// vet looks at the group before joining it. A new cluster takes a moment to set up its first group.
func (g *group) vet(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*patience)
	defer cancel()
	for {
		_, refusal, err := g.committed(ctx)
		if err == nil || !kerr.IsRetriable(err) || ctx.Err() != nil {
			return cmp.Or(refusal, g.explain(err))
		}
		time.Sleep(idleAfter)
	}
}

// options make a consumer a member that commits by hand, and keeps its partitions between a poll and AllowRebalance.
func (g *group) options(topics []string) []kgo.Opt {
	const usualSession, beatsInASession = 10 * time.Second, 10
	session := cmp.Or(g.Properties.sessionTimeout, usualSession)
	return []kgo.Opt{
		kgo.ConsumerGroup(g.name), kgo.ConsumeTopics(topics...), kgo.DisableAutoCommit(), kgo.BlockRebalanceOnPoll(),
		kgo.SessionTimeout(session), kgo.HeartbeatInterval(session / beatsInASession),
	}
}

// commit reports whether all the offsets were stored. The error is for a failure that will not pass.
func (g *group) commit(ctx context.Context, consumer *kgo.Client, offsets map[partitionID]committedOffset) (stored bool, err error) {
	positions := map[string]map[int32]kgo.EpochOffset{}
	for id, o := range offsets {
		setOffset(positions, id, kgo.EpochOffset{Epoch: -1, Offset: o.offset})
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	ctx = kgo.PreCommitFnContext(ctx, func(request *kmsg.OffsetCommitRequest) error {
		for _, topic := range request.Topics {
			for i, partition := range topic.Partitions {
				topic.Partitions[i].Metadata = new(string(bytes.TrimSpace(encodeLine(nil, offsets[partitionID{topic.Topic, partition.Partition}].mark))))
			}
		}
		return nil
	})
	consumer.CommitOffsetsSync(ctx, positions, func(_ *kgo.Client, _ *kmsg.OffsetCommitRequest, response *kmsg.OffsetCommitResponse, failure error) {
		if err = failure; err != nil {
			return
		}
		for _, topic := range response.Topics {
			for _, partition := range topic.Partitions {
				err = cmp.Or(err, kerr.ErrorForCode(partition.ErrorCode))
			}
		}
	})
	if err != nil && !isPassing(err) {
		return false, g.explain(fmt.Errorf("committing to the group %s: %w", g.name, err))
	}
	return err == nil, nil
}
