package kafka

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

var validSeries = recordsSeries("valid", "shop/order", "1")

func awaitMetric(t *testing.T, m *Metrics, series string, value int) {
	t.Helper()
	eventually(t, series+" to be "+strconv.Itoa(value), func() bool { return scrape(m)[series] == strconv.Itoa(value) })
}

func TestWhereFollowingStarts(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	for _, c := range []struct {
		name, from, group string
		want              int
	}{
		{name: "alone, by default", want: 10},
		{name: "alone, at an offset", from: "7", want: 3},
		{name: "in a group, by default", group: groupName, want: 10},
		{name: "in a group, at an offset", group: groupName, from: "7", want: 3},
		{name: "in a group, at a time", group: groupName, from: "2020-01-09", want: 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t)
			b.produceDays()
			options := b.options()
			options.From = bound(t, c.from)
			metrics := NewMetrics()
			follower := b.startFollower(options, s, Following{Group: c.group, Metrics: metrics})
			awaitMetric(t, metrics, validSeries, c.want)
			follower.stop()
			wantEqual(t, "the records", gittest.Must(follower.wait())(t).Report(nil).Valid, c.want)
			wantEqual(t, "it has committed", b.commits()[0].Offset == 10, c.group != "")
			wantEqual(t, "the notices", b.noticesSoFar(), nil)
		})
	}
}

func TestFollowingInAGroupFromTheEnd(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(orders(0, invalidOrder))
	options := b.options()
	options.From = bound(t, "end")
	metrics := NewMetrics()
	b.startFollower(options, openShop(t), Following{Group: groupName, Metrics: metrics})
	eventually(t, "a new record", func() bool {
		b.produce(orders(0, validOrder))
		return scrape(metrics)[validSeries] != ""
	})
	wantEqual(t, "the old records", scrape(metrics)[recordsSeries("invalid", "shop/order", "1")], "")
}

func TestAFollowerGoesOnFromItsGroupsOffset(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produceDays()
	b.commit(0, 6, `{"schemahub":"follow"}`)
	// Nothing can be judged yet, so that the lag stays.
	held := b.refuse(kmsg.JoinGroup, kerr.RebalanceInProgress)
	metrics := NewMetrics()
	b.startFollower(b.options(), openShop(t), Following{Group: groupName, Metrics: metrics})
	awaitMetric(t, metrics, lagSeries, 4)
	held.Remove()
	awaitMetric(t, metrics, lagSeries, 0)
	awaitMetric(t, metrics, validSeries, 4)
}

func TestAFollowerKeepsRejectsAndFindsNewPartitions(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(orders(0, invalidOrder))
	file := fileWith(t, "")
	rejects := gittest.Must(OpenRejects(file))(t)
	t.Cleanup(func() { wantError(t, rejects.Close(), "") })
	metrics := NewMetrics()
	addPartition := func() error {
		_, err := b.admin().CreatePartitions(bounded(t), 1, "orders")
		return errors.Join(err, b.client().ProduceSync(bounded(t), orders(2, validOrder)...).FirstErr())
	}
	b.startFollower(b.options(), openShop(t), Following{Metrics: metrics, Rejects: rejects, OnReady: addPartition})
	eventually(t, "the reject to be on the disk", func() bool { return strings.Count(contentOf(t, file), "\n") == 1 })
	awaitMetric(t, metrics, validSeries, 1)
	awaitMetric(t, metrics, lagSeries, 0)
}

func TestAFollowerWaitsOutTrouble(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(orders(0, validOrder, validOrder, validOrder))
	options := b.options()
	options.From = bound(t, "1")
	fetches := b.refuse(kmsg.Fetch, kerr.TopicAuthorizationFailed)
	metrics := NewMetrics()
	b.startFollower(options, openShop(t), Following{URLs: []string{b.url("orders")}, Metrics: metrics})
	awaitMetric(t, metrics, lagSeries, 2)
	wantEqual(t, "up", scrape(metrics)[upSeries], "1")

	lists := b.refuse(kmsg.ListOffsets, kerr.TopicAuthorizationFailed)
	awaitMetric(t, metrics, upSeries, 0)
	lists.Remove()
	fetches.Remove()
	awaitMetric(t, metrics, upSeries, 1)
	awaitMetric(t, metrics, validSeries, 2)

	notices := strings.Join(b.noticesSoFar(), "\n")
	wantEqual(t, "the notices of waiting", strings.Count(notices, "waiting for the cluster: TOPIC_AUTHORIZATION_FAILED"), 1)
	wantEqual(t, "it said that it goes on", strings.Contains(notices, "going on after: orders/"), true)
}

func TestWhatEndsAFollower(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	for _, c := range []struct {
		name    string
		arrange func(*broker, *Following)
		failure string
	}{
		{name: "a missing topic", failure: "has no topic", arrange: func(b *broker, f *Following) { f.URLs = []string{b.url("nothing")} }},
		{name: "a caller that is not ready", failure: "no output", arrange: func(_ *broker, f *Following) {
			f.OnReady = func() error { return errors.New("no output") }
		}},
		{name: "rejects that cannot be written", failure: "closed", arrange: func(b *broker, f *Following) { f.Rejects = brokenRejects(b.t) }},
		{name: "no permission to commit", failure: "committing to the group", arrange: func(b *broker, _ *Following) {
			b.refuse(kmsg.OffsetCommit, kerr.GroupAuthorizationFailed)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			b := startBroker(t)
			b.produce(orders(0, invalidOrder))
			following := Following{Group: groupName}
			c.arrange(b, &following)
			_, err := b.startFollower(b.options(), s, following).wait()
			wantError(t, err, c.failure)
			wantEqual(t, "the commits", len(b.commits()), 0)
		})
	}
}
