package kafka

import (
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

func TestWhoseOffsetsAreAccepted(t *testing.T) {
	for _, c := range []struct {
		name, metadata string
		own            mark
		refusal        string
	}{
		{name: "this audit's", own: mark{Audit: "a", Commit: "c1"}, metadata: `{"schemahub":"a","commit":"c1","range":{"from":1,"to":2}}`},
		{name: "another follower's", own: mark{Audit: "follow"}, metadata: `{"schemahub":"follow"}`},
		{name: "no metadata", own: mark{Audit: "a"}, refusal: "no audit committed"},
		{name: "an application's metadata", own: mark{Audit: "a"}, metadata: "host-1", refusal: "no audit committed"},
		{name: "another commit", own: mark{Audit: "a", Commit: "c1"}, metadata: `{"schemahub":"b","commit":"c2"}`, refusal: "the commit c2"},
		{name: "other flags", own: mark{Audit: "a", Commit: "c1"}, metadata: `{"schemahub":"b","commit":"c1"}`, refusal: "other flags"},
		{name: "a follower's, for a worker", own: mark{Audit: "a", Commit: "c1"}, metadata: `{"schemahub":"follow"}`, refusal: "other flags"},
		{name: "a worker's, for a follower", own: mark{Audit: "follow"}, metadata: `{"schemahub":"a","commit":"c1"}`, refusal: "other flags"},
	} {
		t.Run(c.name, func(t *testing.T) {
			g := group{name: groupName, own: c.own}
			wantError(t, g.accept(markIn(c.metadata)), c.refusal)
		})
	}
}

func TestASessionLastsTenSecondsUnlessItIsSet(t *testing.T) {
	g := group{cluster: &cluster{}}
	wantEqual(t, "the usual session", g.session(), 10*time.Second)
	g.Properties.sessionTimeout = time.Minute
	wantEqual(t, "a session that is set", g.session(), time.Minute)
}

// member returns a consumer that has its partitions.
func (b *broker) member(g *group) *kgo.Client {
	consumer := b.join("worker", "orders", g.options()...)
	b.awaitMembers(1)
	eventually(b.t, "the generation", func() bool {
		_, generation := consumer.GroupMetadata()
		return generation > 0
	})
	return consumer
}

func TestCommits(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name    string
		request kmsg.Key
		answer  *kerr.Error
		stored  bool
		failure string
	}{
		{name: "stored", stored: true},
		{name: "during a rebalance", request: kmsg.OffsetCommit, answer: kerr.RebalanceInProgress},
		{name: "not allowed", request: kmsg.OffsetCommit, answer: kerr.GroupAuthorizationFailed, failure: "committing to the group shared"},
		{name: "the group cannot be described for now", request: kmsg.DescribeGroups, answer: kerr.RequestTimedOut},
		{name: "the group may not be described", request: kmsg.DescribeGroups, answer: kerr.GroupAuthorizationFailed, failure: "cannot tell"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t)
			g := b.group("")
			consumer := b.member(g)
			if c.answer != nil {
				b.refuse(c.request, c.answer)
			}
			own := committedOffset{mark: mark{Audit: "ours", Commit: "c1", Range: span{From: 1, To: 9}}, offset: 5}
			stored, err := g.commit(bounded(t), consumer, map[partitionID]committedOffset{secondPartition: own})
			wantError(t, err, c.failure)
			wantEqual(t, "stored", stored, c.stored)

			got, isThere := b.commits()[1]
			wantEqual(t, "the broker has it", isThere, c.stored)
			if isThere {
				const metadata = `{"schemahub":"ours","commit":"c1","range":{"from":1,"to":9}}`
				wantEqual(t, "the commit", got, kfake.GroupCommit{Offset: 5, LeaderEpoch: -1, Metadata: metadata, At: got.At})
			}
		})
	}
}

func TestAGenerationIsInspectedOnce(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	g := b.group("")
	consumer := b.member(g)
	looks := b.watch(kmsg.DescribeGroups)
	for range 2 {
		allowed, err := g.mayCommit(bounded(t), consumer)
		wantError(t, err, "")
		wantEqual(t, "allowed", allowed, true)
	}
	wantEqual(t, "the descriptions", looks.Hits(), 1)
}
