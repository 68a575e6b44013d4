package kafka

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

var (
	firstPartition  = partitionID{Topic: "orders", Partition: 0}
	secondPartition = partitionID{Topic: "orders", Partition: 1}
)

func TestErrorsSayWhatToDo(t *testing.T) {
	for _, c := range []struct {
		name, password string
		err            error
		want           string
	}{
		{name: "no error"},
		{name: "no answer", err: context.DeadlineExceeded, want: "no answer from one:1 within 6s"},
		{name: "a refused login", err: kerr.SaslAuthenticationFailed, want: "the login was refused"},
		{name: "a hang-up with a login", password: secret, err: io.EOF, want: "as some do when they refuse a login"},
		{name: "a hang-up with none", err: io.EOF, want: "if it wants TLS or a login"},
		{name: "a broker that repeats the password", password: secret, err: fmt.Errorf("%s is not %[1]s", secret), want: "… is not …"},
	} {
		t.Run(c.name, func(t *testing.T) {
			connected := cluster{brokers: "one:1", Options: Options{Properties: Properties{password: c.password}}}
			err := connected.explain(c.err)
			wantError(t, err, c.want)
			wantNoSecret(t, err)
		})
	}
}

func TestOtherErrorsStayAsTheyAre(t *testing.T) {
	connected := cluster{Options: Options{Properties: Properties{password: secret}}}
	wantEqual(t, "the message", connected.explain(errors.New("odd")).Error(), "odd")
	if err := connected.explain(context.Canceled); !errors.Is(err, context.Canceled) {
		t.Errorf("an interruption became %v", err)
	}
}

func TestAnOutageIsBorneForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var connected cluster
		var o outage
		ask := func(after time.Duration, answer error) error {
			time.Sleep(after)
			return connected.bearWith(t.Context(), &o, func(context.Context) error { return answer })
		}
		down := errors.New("down")
		wantError(t, ask(0, down), "")
		wantError(t, ask(patience-time.Nanosecond, down), "")
		wantError(t, ask(time.Nanosecond, down), "down")
		// An answer ends the outage, so the next one is borne as long.
		wantError(t, ask(0, nil), "")
		wantError(t, ask(patience, down), "")
	})
}

func TestSilenceUsesUpThePatience(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		err := new(cluster).bearWith(t.Context(), new(outage), func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		})
		wantError(t, err, "no answer")
	})
}

func planOf(t *testing.T, options Options, urls ...string) (plan, error) {
	c, all, _, err := options.planAll(bounded(t), urls)
	if err == nil {
		c.close()
	}
	return all, err
}

func TestRanges(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produceDays()
	b.deleteBefore(2)
	for _, c := range []struct {
		name, from, to string
		want           span
		notices        []string
	}{
		{name: "by default", want: span{From: 2, To: 10}},
		{name: "start to end", from: "start", to: "end", want: span{From: 2, To: 10}},
		{name: "from the end", from: "end", want: span{From: 10, To: 10}},
		{name: "to the start", to: "start", want: span{From: 2, To: 2}},
		{name: "offsets", from: "3", to: "5", want: span{From: 3, To: 5}},
		{name: "from the first that is left", from: "2", want: span{From: 2, To: 10}},
		{name: "from a deleted one", from: "1", want: span{From: 2, To: 10}, notices: []string{"orders/0 no longer has the offsets before 2"}},
		{name: "to past the end", to: "99", want: span{From: 2, To: 10}},
		{name: "from past the end", from: "99", want: span{From: 10, To: 10}},
		{name: "backwards", from: "5", to: "3", want: span{From: 5, To: 5}},
		{name: "the times of records", from: "2020-01-04T12:00:00Z", to: "2020-01-06T12:00:00Z", want: span{From: 3, To: 5}},
		{name: "from before 1970", from: "1969-12-31T23:59:59.999Z", want: span{From: 2, To: 10}},
		{name: "from after the last record", from: "1h", want: span{From: 10, To: 10}},
	} {
		t.Run(c.name, func(t *testing.T) {
			var notices []string
			options := Options{From: bound(t, c.from), To: bound(t, c.to), OnNotice: func(notice string) { notices = append(notices, notice) }}
			got := gittest.Must(planOf(t, options, b.url("orders")))(t)
			wantEqual(t, "the plan", got, plan{firstPartition: c.want, secondPartition: {}})
			wantEqual(t, "its size", got.size(), c.want.To-c.want.From)
			wantEqual(t, "the notices", notices, c.notices)
		})
	}
}

func TestARangeEndsAtAnOpenTransaction(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.produce(orders(0, validOrder, validOrder))
	end := b.transact("open", orders(0, validOrder))
	options := b.options()
	options.To = bound(t, "1")
	gittest.Must(planOf(t, options, b.url("orders")))(t)
	wantEqual(t, "the notices of a range that ends sooner", b.noticesSoFar(), nil)

	got := gittest.Must(planOf(t, b.options(), b.url("orders")))(t)
	wantEqual(t, "the range", got[firstPartition], span{To: 2})
	wantEqual(t, "the notices", b.noticesSoFar(), []string{"orders/0 is read only up to offset 2, where a transaction is still open"})

	end(kgo.TryCommit)
	if b.group("").hasOpenTransaction(bounded(t), firstPartition, 2) {
		t.Error("a stable offset that has moved is taken for an open transaction")
	}
}

func TestTheTopicsOfOneCluster(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	for _, c := range []struct {
		name, bootstrap string
		urls            []string
		partitions      int
		refusal         string
	}{
		{name: "two topics, one of them twice", urls: []string{b.url("refunds"), b.url("orders"), b.url("refunds")}, partitions: 3},
		{name: "brokers from the properties", bootstrap: b.address, urls: []string{"kafka:///orders"}, partitions: 2},
		{name: "brokers from the address first", bootstrap: "no:port", urls: []string{b.url("orders")}, partitions: 2},
		{name: "no brokers", urls: []string{"kafka:///orders"}, refusal: "no broker is named"},
		{name: "brokers that are no address", bootstrap: "no:port", urls: []string{"kafka:///orders"}, refusal: "port"},
		{name: "a file", urls: []string{b.url("orders"), "orders.jsonl"}, refusal: "orders.jsonl is not a topic"},
		{name: "a wrong address", urls: []string{b.url("")}, refusal: "one topic's name"},
		{name: "two clusters", urls: []string{b.url("orders"), "kafka:///orders"}, refusal: "read one cluster"},
		{name: "a missing topic", urls: []string{b.url("nothing")}, refusal: b.address + " has no topic nothing"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := planOf(t, Options{Properties: Properties{brokers: c.bootstrap}}, c.urls...)
			wantError(t, err, c.refusal)
			wantEqual(t, "the partitions", len(got), c.partitions)
		})
	}
}

func TestOffsetsThatCannotBeListedAreNoEmptyRange(t *testing.T) {
	t.Parallel()
	b := startBroker(t)
	b.refuse(kmsg.ListOffsets, kerr.TopicAuthorizationFailed)
	_, err := planOf(t, b.options(), b.url("orders"))
	wantError(t, err, "TOPIC_AUTHORIZATION_FAILED")
}
