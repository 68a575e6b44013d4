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
	// topics is sorted.
	topics []string
	// own has no Range.
	own mark
	// inspected is the last generation that was found to have only workers of this audit. The first is 1.
	inspected int32
}

// accept refuses an offset that another kind of consumer has committed.
func (g *group) accept(found mark) error {
	switch {
	case found.Audit == "":
		return fmt.Errorf("the group %s has offsets that no audit committed, and joining it would take records from its consumers; give a new name", g.name)
	case found.Commit != g.own.Commit && found.Commit != "" && g.own.Commit != "":
		return fmt.Errorf("the group %s is auditing against the commit %.12s, and this worker has %.12s; give that with --ref, or use a new group", g.name, found.Commit, g.own.Commit)
	case found.Audit != g.own.Audit:
		return g.refuseOtherAudit()
	}
	return nil
}

func (g *group) refuseOtherAudit() error {
	return fmt.Errorf("the group %s is of an audit with other topics, another range or other flags; "+
		"give the same ones, or use a new group", g.name)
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

// vet looks at the group before joining it. A new cluster takes a moment to set up its first group,
// and a rebalance may wait a whole session for a member that has died.
func (g *group) vet(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*patience+g.session())
	defer cancel()
	for {
		refusal, err := g.inspect(ctx, "")
		if !kerr.IsRetriable(err) && !errors.Is(err, errRebalancing) {
			return cmp.Or(refusal, g.explainDoubt(err))
		}
		select {
		case <-ctx.Done():
			return g.explainDoubt(err)
		case <-time.After(idleAfter):
		}
	}
}

// explainDoubt says what to do about a group that could not be inspected.
func (g *group) explainDoubt(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot tell whether an application uses the group %s: %w; "+
		"try again, give a new name, or let this login describe and list the group", g.name, g.explain(err))
}

func (g *group) session() time.Duration { return cmp.Or(g.Properties.sessionTimeout, 10*time.Second) }

// options make a consumer a member that commits by hand, and keeps its partitions between a poll and AllowRebalance.
func (g *group) options() []kgo.Opt {
	const beatsInASession = 10
	return []kgo.Opt{
		kgo.ConsumerGroup(g.name), kgo.ConsumeTopics(g.topics...), kgo.DisableAutoCommit(), kgo.BlockRebalanceOnPoll(),
		kgo.SessionTimeout(g.session()), kgo.HeartbeatInterval(g.session() / beatsInASession),
		// The second is the only one that older workers offer.
		kgo.Balancers(g.strategy(), kgo.CooperativeStickyBalancer()),
	}
}

// mayCommit inspects the group once in each generation, since an application may have joined with this worker, or after it.
// The error is for a failure that will not pass.
func (g *group) mayCommit(ctx context.Context, consumer *kgo.Client) (bool, error) {
	self, generation := consumer.GroupMetadata()
	if generation == g.inspected {
		return true, nil
	}
	refusal, err := g.inspect(ctx, self)
	switch {
	case refusal != nil:
		return false, refusal
	case err == nil:
		g.inspected = generation
		return true, nil
	case isPassing(err):
		return false, nil
	}
	return false, g.explainDoubt(err)
}

// commit reports whether all the offsets were stored. The error is for a failure that will not pass.
func (g *group) commit(ctx context.Context, consumer *kgo.Client, offsets map[partitionID]committedOffset) (stored bool, err error) {
	positions := map[string]map[int32]kgo.EpochOffset{}
	for id, o := range offsets {
		setOffset(positions, id, kgo.EpochOffset{Epoch: -1, Offset: o.offset})
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	allowed, err := g.mayCommit(ctx, consumer)
	if !allowed {
		return false, err
	}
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
