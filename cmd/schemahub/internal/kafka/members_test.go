package kafka

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/audit"
)

// join adds a member that never commits. With the client id schemahub, it joins as an older worker does.
func (b *broker) join(clientID, topic string, more ...kgo.Opt) *kgo.Client {
	usual := []kgo.Opt{
		kgo.ClientID(clientID), kgo.ConsumerGroup(groupName), kgo.ConsumeTopics(topic), kgo.DisableAutoCommit(),
		kgo.HeartbeatInterval(100 * time.Millisecond), kgo.FetchMaxWait(100 * time.Millisecond),
	}
	return b.client(append(usual, more...)...)
}

// joinHalfway leaves the group rebalancing, with a member that never asks for its assignment. It returns a way to end that.
func (b *broker) joinHalfway(clientID, protocolType string) (leave func()) {
	b.t.Helper()
	client := b.client(kgo.ClientID(clientID))
	request := kmsg.NewPtrJoinGroupRequest()
	request.Group = groupName
	request.ProtocolType = protocolType
	request.Protocols = []kmsg.JoinGroupRequestProtocol{{Name: "cooperative-sticky"}}
	request.SessionTimeoutMillis = 60_000
	request.RebalanceTimeoutMillis = 60_000
	// The first answer only gives the member its id.
	request.MemberID = gittest.Must(request.RequestWith(bounded(b.t), client))(b.t).MemberID
	joined := gittest.Must(request.RequestWith(bounded(b.t), client))(b.t)
	wantError(b.t, kerr.ErrorForCode(joined.ErrorCode), "")
	return func() {
		leaving := kmsg.LeaveGroupRequest{Group: groupName, Members: []kmsg.LeaveGroupRequestMember{{MemberID: request.MemberID}}}
		gittest.Must(leaving.RequestWith(bounded(b.t), client))(b.t)
	}
}

// group is how an audit of orders that is called "ours" sees the group.
func (b *broker) group(clientID string) *group {
	options := b.options()
	options.Properties.clientID = clientID
	c := gittest.Must(options.connect(b.address))(b.t)
	b.t.Cleanup(c.close)
	return &group{cluster: c, name: groupName, topics: []string{"orders"}, own: mark{Audit: "ours"}}
}

func TestAnApplicationsGroupIsLeftAlone(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	const stranger = `not known to be an audit (the client "billing" at `
	const doubt = "cannot tell whether an application uses the group shared: "
	for _, c := range []struct {
		name     string
		clientID string
		arrange  func(*broker)
		refusal  string
	}{
		{name: "a classic member", refusal: stranger, arrange: func(b *broker) {
			b.join("billing", "orders")
			b.awaitMembers(1)
		}},
		{name: "a member that reads another topic", refusal: stranger, arrange: func(b *broker) {
			b.join("billing", "refunds")
			b.awaitMembers(1)
		}},
		{name: "a member with the same properties file", clientID: "billing", refusal: stranger, arrange: func(b *broker) {
			b.join("billing", "orders")
			b.awaitMembers(1)
		}},
		{name: "a member beside an older worker", refusal: stranger, arrange: func(b *broker) {
			b.join("schemahub", "orders")
			b.join("billing", "orders")
			b.awaitMembers(2)
		}},
		{name: "a worker's client id with another strategy", refusal: "not known to be an audit", arrange: func(b *broker) {
			b.join("schemahub", "orders", kgo.Balancers(kgo.RangeBalancer()))
			b.awaitMembers(1)
		}},
		{name: "an older worker on other topics", refusal: "is of an audit with other topics", arrange: func(b *broker) {
			b.join("schemahub", "refunds")
			b.awaitMembers(1)
		}},
		{name: "a worker of another audit", refusal: "is of an audit with other topics", arrange: func(b *broker) {
			b.join("schemahub", "orders", kgo.Balancers(strategy{GroupBalancer: kgo.CooperativeStickyBalancer(), audit: "theirs"}))
			b.awaitMembers(1)
		}},
		{name: "a member of the consumer protocol", refusal: `has the "consumer" protocol`, arrange: func(b *broker) {
			b.join("billing", "orders", kgo.ServerSideBalancer())
			b.awaitMembers(1)
		}},
		{name: "a share group", refusal: `has the "share" protocol`, arrange: func(b *broker) {
			b.client(kgo.ShareGroup(groupName), kgo.ConsumeTopics("orders"), kgo.FetchMaxWait(100*time.Millisecond))
			b.awaitMembers(1)
		}},
		{name: "a Streams group", refusal: `has the "streams" protocol`, arrange: func(b *broker) {
			b.listGroups(kmsg.ListGroupsResponseGroup{Group: groupName, GroupType: "streams"})
		}},
		{name: "a Connect group", refusal: `has the "connect" protocol`, arrange: func(b *broker) { b.joinHalfway("connect-1", "connect") }},
		{name: "offsets and no member", refusal: "offsets that no audit committed", arrange: func(b *broker) { b.commit(1, 0, "") }},
		{name: "offsets that cannot be read", refusal: doubt + "GROUP_AUTHORIZATION_FAILED", arrange: func(b *broker) {
			b.refuse(kmsg.OffsetFetch, kerr.GroupAuthorizationFailed)
		}},
		{name: "a group that may not be described", refusal: doubt + "GROUP_AUTHORIZATION_FAILED", arrange: func(b *broker) {
			b.refuse(kmsg.DescribeGroups, kerr.GroupAuthorizationFailed)
		}},
		{name: "a description that fails", refusal: doubt + "UNKNOWN_SERVER_ERROR", arrange: func(b *broker) {
			b.refuse(kmsg.DescribeGroups, kerr.UnknownServerError)
		}},
		{name: "groups that may not be listed", refusal: doubt + "CLUSTER_AUTHORIZATION_FAILED", arrange: func(b *broker) {
			b.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.ListGroups}, TopLevel: true, Err: kerr.ClusterAuthorizationFailed, Count: -1})
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t)
			c.arrange(b)
			// A member that is there already may ask to join again, but it has an id by then.
			joins := b.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.JoinGroup}, Observe: true, Count: -1, When: func(request kmsg.Request) bool {
				return request.(*kmsg.JoinGroupRequest).MemberID == ""
			}})
			options := b.options()
			options.Properties.clientID = c.clientID
			work := b.work(s)

			_, err := b.startWorker(options, work).wait()
			wantError(t, err, c.refusal)
			_, err = b.startFollower(options, s, Following{Group: groupName}).wait()
			wantError(t, err, c.refusal)

			if joins.Hits() > 0 {
				t.Error("the group was joined")
			}
			if _, err := os.Stat(work.Part); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("a part was begun: %v", err)
			}
		})
	}
}

// listGroups makes the broker list groups of kinds that kfake does not have.
func (b *broker) listGroups(groups ...kmsg.ListGroupsResponseGroup) {
	b.ControlKey(kmsg.ListGroups.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		b.KeepControl()
		response := request.ResponseKind().(*kmsg.ListGroupsResponse)
		response.Groups = groups
		return response, nil, true
	})
}

func TestAnAuditsGroupMayBeJoined(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name     string
		clientID string
		cluster  []kfake.Opt
		arrange  func(*broker)
	}{
		{name: "a new name", arrange: func(*broker) {}},
		{name: "a new name beside other groups", arrange: func(b *broker) {
			b.listGroups(kmsg.ListGroupsResponseGroup{Group: "other", GroupType: "share"})
		}},
		{name: "a group that its workers have left", arrange: func(b *broker) { b.joinHalfway("schemahub", "consumer")() }},
		{name: "a broker that lists no kinds", cluster: []kfake.Opt{kfake.MaxVersions(kversion.V2_8_0())}, arrange: func(b *broker) {
			b.joinHalfway("schemahub", "consumer")()
		}},
		{name: "a worker with any client id", clientID: "worker-2", arrange: func(b *broker) {
			b.join("worker-1", "orders", b.group("").options()...)
			b.awaitMembers(1)
		}},
		{name: "an older worker", clientID: "worker-2", arrange: func(b *broker) {
			b.join("schemahub", "orders")
			b.awaitMembers(1)
		}},
		{name: "an older worker with the same client id, once it has committed", clientID: "audits", arrange: func(b *broker) {
			b.commit(0, 0, `{"schemahub": "ours"}`)
			b.join("audits", "orders")
			b.awaitMembers(1)
		}},
		{name: "workers that are rebalancing", arrange: func(b *broker) { b.joinHalfway("schemahub", "consumer") }},
		{name: "a coordinator that is still loading", arrange: func(b *broker) {
			b.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.ListGroups}, TopLevel: true, Err: kerr.CoordinatorLoadInProgress, Count: 2})
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t, c.cluster...)
			c.arrange(b)
			wantError(t, b.group(c.clientID).vet(bounded(t)), "")
		})
	}
}

func TestAnAuditsOffsetsDoNotVouchForAStranger(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.commit(0, 0, `{"schemahub": "ours"}`)
	b.join("billing", "orders")
	b.awaitMembers(1)
	wantError(t, b.group("audits").vet(bounded(t)), `the client "billing"`)
}

func TestARebalanceOfUnknownMembersIsWaitedOut(t *testing.T) {
	t.Parallel()
	start := func(t *testing.T) (vetting *running[struct{}], leave func()) {
		b := startBroker(t)
		leave = b.joinHalfway("billing", "consumer")
		looks := b.watch(kmsg.DescribeGroups)
		g := b.group("")
		vetting = inBackground(t, func(ctx context.Context) (struct{}, error) { return struct{}{}, g.vet(ctx) })
		eventually(t, "a second look", func() bool { return looks.Hits() >= 2 })
		return vetting, leave
	}
	t.Run("it ends", func(t *testing.T) {
		t.Parallel()
		vetting, leave := start(t)
		leave()
		_, err := vetting.wait()
		wantError(t, err, "")
	})
	t.Run("it goes on", func(t *testing.T) {
		t.Parallel()
		vetting, _ := start(t)
		vetting.stop()
		_, err := vetting.wait()
		wantError(t, err, "cannot tell whether an application uses the group shared")
	})
}

func TestAnApplicationThatJoinsLaterEndsTheAudit(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	follower := b.startFollower(b.options(), openShop(t), Following{Group: groupName})
	b.awaitMembers(1)
	b.produce(orders(0, validOrder))
	eventually(t, "a commit", func() bool { return b.commits()[0].Offset == 1 })

	// It reads another topic, so that the follower keeps its partitions.
	b.join("billing", "refunds")
	b.awaitMembers(2)
	eventually(t, "the follower to stop", func() bool {
		b.produce(orders(0, validOrder))
		return len(b.GroupInfo(groupName).Members) == 1
	})
	_, err := follower.wait()
	wantError(t, err, `the client "billing"`)
}

func TestAWorkerThatJoinsWithAnApplicationCommitsNothing(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(orders(0, validOrder))
	b.join("billing", "refunds")
	b.awaitMembers(1)
	// The worker's first look comes just too early to see the application.
	b.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.DescribeGroups}, Err: kerr.GroupIDNotFound})

	_, err := b.startWorker(b.options(), b.work(openShop(t))).wait()
	wantError(t, err, `the client "billing"`)
	if commits := b.commits(); len(commits) > 0 {
		t.Errorf("it committed %+v", commits)
	}
}

func TestWorkersShareAGroup(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	for _, c := range []struct {
		name      string
		clientIDs []string
		isLate    bool
	}{
		{name: "together", clientIDs: []string{"", ""}},
		{name: "together, each with its own client id", clientIDs: []string{"one", "two"}},
		{name: "late, each with its own client id", clientIDs: []string{"one", "two"}, isLate: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t)
			b.produce(append(orders(0, validOrder, invalidOrder), orders(1, validOrder)...))
			// No worker can finish before all have joined.
			held := b.refuse(kmsg.OffsetCommit, kerr.RebalanceInProgress)
			var parts []string
			var workers []*running[audit.EventReport]
			for _, clientID := range c.clientIDs {
				options := b.options()
				options.Properties.clientID = clientID
				work := b.work(s)
				parts = append(parts, work.Part)
				workers = append(workers, b.startWorker(options, work))
				if c.isLate {
					b.awaitMembers(len(workers))
				}
			}
			b.awaitMembers(len(workers))
			held.Remove()
			for _, worker := range workers {
				_, err := worker.wait()
				wantError(t, err, "")
			}
			merged := gittest.Must(Merge(parts))(t)
			if merged.Valid != 2 || merged.Invalid != 1 || len(merged.Errors) > 0 {
				t.Errorf("the parts give %+v", merged)
			}
		})
	}
}

func TestAnOlderWorkerCanJoinANewerOne(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.startFollower(b.options(), openShop(t), Following{Group: groupName})
	b.awaitMembers(1)
	b.join("schemahub", "orders")
	eventually(t, "a partition each", func() bool {
		info := b.GroupInfo(groupName)
		return info.State == "Stable" && len(info.Members) == 2 && info.Members[0].NumAssigned() == 1 && info.Members[1].NumAssigned() == 1
	})
	eventually(t, "a commit", func() bool {
		b.produce(append(orders(0, validOrder), orders(1, validOrder)...))
		return len(b.commits()) == 1
	})
}
