package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const strategyPrefix = "schemahub-"

// strategy is the usual way to assign partitions, under a name that only the workers of one audit offer.
// A broker chooses a name that every member offers, so a group that has chosen this one has no other members.
type strategy struct {
	kgo.GroupBalancer
	audit string
}

func (s strategy) ProtocolName() string { return strategyPrefix + s.audit }

func (g *group) strategy() strategy {
	return strategy{GroupBalancer: kgo.CooperativeStickyBalancer(), audit: g.own.Audit}
}

// inspect says why the group is not this audit's to use. self is this worker's member id, if it has joined.
// The error says that the cluster cannot tell.
func (g *group) inspect(ctx context.Context, self string) (refusal, err error) {
	offsets, refusal, err := g.committed(ctx)
	if refusal != nil || err != nil {
		return refusal, err
	}
	all, err := g.admin.DescribeGroups(ctx, g.name)
	described, missing := all.On(g.name, nil)
	if errors.Is(described.Err, kerr.GroupIDNotFound) {
		described.Err = nil
	}
	if err := cmp.Or(err, missing, described.Err); err != nil {
		return nil, err
	}
	if described.ProtocolType != "" && described.ProtocolType != "consumer" {
		return g.refuseKind(described.ProtocolType), nil
	}
	if len(described.Members) == 0 {
		return g.inspectKind(ctx, described.Coordinator.NodeID)
	}
	described.Members = slices.DeleteFunc(described.Members, func(m kadm.DescribedGroupMember) bool { return m.MemberID == self })
	return g.inspectMembers(described, len(offsets) > 0)
}

// inspectKind refuses a group of any protocol but the classic one. Brokers describe those as absent, but list them.
func (g *group) inspectKind(ctx context.Context, coordinator int32) (refusal, err error) {
	listed, err := kmsg.NewPtrListGroupsRequest().RequestWith(ctx, g.client.Broker(int(coordinator)))
	if err != nil {
		return nil, err
	}
	for _, found := range listed.Groups {
		if found.Group == g.name && found.GroupType != "" && !strings.EqualFold(found.GroupType, "classic") {
			return g.refuseKind(found.GroupType), nil
		}
	}
	return nil, kerr.ErrorForCode(listed.ErrorCode)
}

func (g *group) refuseKind(kind string) error {
	return fmt.Errorf("the group %s is an application's, since it has the %q protocol, which no audit uses; give a new name", g.name, kind)
}

var errRebalancing = errors.New("it is rebalancing")

// inspectMembers refuses a group with a member that is not a worker of this audit.
// isBegun says that the group has offsets of this audit.
func (g *group) inspectMembers(described kadm.DescribedGroup, isBegun bool) (refusal, err error) {
	// Only a stable group shows its strategy and its members' topics.
	isStable := described.State == "Stable"
	hasOnlyWorkers := strings.HasPrefix(described.Protocol, strategyPrefix)
	for _, member := range described.Members {
		// Older workers offer no strategy of their own, so only their client id tells them.
		// One from a properties file proves little alone, since an application may have the same file.
		hasWorkersID := member.ClientID == usualClientID || (isBegun && member.ClientID == g.Properties.clientID)
		isOlderWorker := hasWorkersID && described.Protocol == kgo.CooperativeStickyBalancer().ProtocolName()
		switch {
		case !isStable && !hasWorkersID:
			return nil, errRebalancing
		case !isStable:
		case !hasOnlyWorkers && !isOlderWorker:
			return fmt.Errorf("the group %s has a member that is not known to be an audit (the client %q at %s), "+
				"and a worker would take records from it; give a new name", g.name, member.ClientID, member.ClientHost), nil
		case !g.hasSameTopics(member), hasOnlyWorkers && described.Protocol != g.strategy().ProtocolName():
			return g.refuseOtherAudit(), nil
		}
	}
	return nil, nil
}

func (g *group) hasSameTopics(member kadm.DescribedGroupMember) bool {
	subscription, isConsumer := member.Join.AsConsumer()
	return isConsumer && slices.Equal(slices.Sorted(slices.Values(subscription.Topics)), g.topics)
}
