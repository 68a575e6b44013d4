package kafka

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyTheKafkaSchemeIsATopic(t *testing.T) {
	if !IsURL("kafka:///orders") {
		t.Error("an address is taken for a file")
	}
	if IsURL("dumps/kafka://orders") {
		t.Error("a file is taken for an address")
	}
}

func TestAddresses(t *testing.T) {
	const noTopic = "must end in one topic's name"
	longest := strings.Repeat("t", 249)
	for _, c := range []struct {
		name, written string
		want          address
		refusal       string
	}{
		{name: "a host and a port", written: "kafka://one:1/orders", want: address{brokers: "one:1", topic: "orders"}},
		{name: "the usual port", written: "kafka://one/a.b_c-d", want: address{brokers: "one:9092", topic: "a.b_c-d"}},
		{name: "several brokers", written: "kafka://one,,two:2,/orders", want: address{brokers: "one:9092,two:2", topic: "orders"}},
		{name: "IPv6", written: "kafka://[::1],[::1]:2/orders", want: address{brokers: "[::1]:9092,[::1]:2", topic: "orders"}},
		{name: "no broker, and a last slash", written: "kafka:///orders/", want: address{topic: "orders"}},
		{name: "the longest name", written: "kafka:///" + longest, want: address{topic: longest}},
		{name: "a longer name", written: "kafka:///t" + longest, refusal: noTopic},
		{name: "no topic", written: "kafka://one:1", refusal: noTopic},
		{name: "a partition", written: "kafka://one:1/orders/0", refusal: noTopic},
		{name: "a query", written: "kafka://one:1/orders?password=hunter2", refusal: noTopic},
		{name: "a login", written: "kafka://ann:hunter2@one:1/orders", refusal: "cannot hold a login"},
		{name: "a login with a slash", written: "kafka://ann:hunter2/x@one:1/orders", refusal: "cannot hold a login"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := parseURL(c.written)
			wantError(t, err, c.refusal)
			wantNoSecret(t, err)
			if got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}

func TestBounds(t *testing.T) {
	// A bubble's clock stands at the start of 2000.
	dayBefore := time.Date(1999, 12, 31, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		name, written string
		want          Bound
	}{
		{name: "the start", written: "start", want: Bound{kind: atStart}},
		{name: "the end", written: "end", want: Bound{kind: atEnd}},
		{name: "the first offset", written: "0", want: Bound{kind: atOffset}},
		{name: "a large offset", written: "5000000000", want: Bound{kind: atOffset, offset: 5_000_000_000}},
		{name: "an age", written: "24h", want: Bound{kind: atTime, time: dayBefore}},
		{name: "an age with a sign", written: "-24h", want: Bound{kind: atTime, time: dayBefore}},
		{name: "a date", written: "1999-12-31", want: Bound{kind: atTime, time: dayBefore}},
		{name: "a time in a zone", written: "1999-12-31T02:00:00+02:00", want: Bound{kind: atTime, time: dayBefore}},
	} {
		t.Run(c.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				got := bound(t, c.written)
				if got.kind != c.want.kind || got.offset != c.want.offset || !got.time.Equal(c.want.time) || got.String() != c.written {
					t.Errorf("got %+v, want %+v", got, c.want)
				}
			})
		})
	}
}

func TestWhatIsNoBound(t *testing.T) {
	for _, written := range []string{"", "-1", "yesterday", "7d", "2026-13-01", "9223372036854775808"} {
		t.Run(written, func(t *testing.T) { wantError(t, new(Bound).Set(written), "use an offset") })
	}
}
