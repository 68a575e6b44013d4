package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// Options say how to read topics.
type Options struct {
	Properties Properties
	From, To   Bound
	// ContentType, if set, is that of values which are no events and have no frame.
	ContentType string
	// OnNotice is told of records that were asked for and are left out, and of trouble that passes.
	OnNotice func(string)
	// OnProgress is given offsets, of which some may have no record.
	OnProgress func(done, total int64)
}

// patience is how long a cluster may fail to answer before that is the outcome.
const patience = 6 * time.Second

const usualClientID = "schemahub"

// cluster is a connection for asking about topics.
type cluster struct {
	Options
	brokers string
	client  *kgo.Client
	admin   *kadm.Client
}

func (o Options) connect(brokers string) (*cluster, error) {
	c := &cluster{Options: o, brokers: cmp.Or(brokers, o.Properties.brokers)}
	if c.brokers == "" {
		return nil, errors.New("no broker is named; write kafka://HOST:PORT/TOPIC, or set bootstrap.servers in --kafka-config")
	}
	var err error
	// Few retries let the cause through before the time is up.
	if c.client, err = c.newClient(kgo.RequestRetries(2)); err != nil {
		return nil, err
	}
	c.admin = kadm.NewClient(c.client)
	return c, nil
}

func (c *cluster) close() { c.client.Close() }

func (c *cluster) newClient(more ...kgo.Opt) (*kgo.Client, error) {
	usual := []kgo.Opt{
		kgo.SeedBrokers(strings.Split(c.brokers, ",")...), kgo.ClientID(cmp.Or(c.Properties.clientID, usualClientID)),
		kgo.DialTimeout(patience / 2), kgo.DisableClientMetrics(),
	}
	return kgo.NewClient(slices.Concat(usual, c.Properties.options, more)...)
}

// newConsumer reads only what is committed. It also gets the markers of transactions, since those take offsets too.
func (c *cluster) newConsumer(more ...kgo.Opt) (*kgo.Client, error) {
	// These bound the memory, but for a single batch that is larger.
	const fetchBytes, partitionBytes, fetchesAtOnce, largestBatch = 2 << 20, 1 << 20, 2, 256 << 20
	usual := []kgo.Opt{
		kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.KeepControlRecords(), kgo.FetchMaxWait(idleAfter),
		kgo.FetchMaxBytes(fetchBytes), kgo.FetchMaxPartitionBytes(partitionBytes), kgo.MaxConcurrentFetches(fetchesAtOnce), kgo.MaxDecompressBatchBytes(largestBatch),
	}
	return c.newClient(append(usual, more...)...)
}

// explain adds what to do to an error from the cluster, and takes out the password in case a broker repeats it.
func (c *cluster) explain(err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	message := err.Error()
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		message = fmt.Sprintf("no answer from %s within %s; check the address, and security.protocol in --kafka-config", c.brokers, patience)
	case errors.Is(err, kerr.SaslAuthenticationFailed):
		message = "the login was refused; check sasl.username and sasl.password in --kafka-config: " + message
	case errors.Is(err, io.EOF) && c.Properties.password != "":
		message = "the broker hung up, as some do when they refuse a login; check sasl.username, sasl.password and security.protocol in --kafka-config: " + message
	case errors.Is(err, io.EOF):
		message = "the broker hung up; if it wants TLS or a login, give --kafka-config: " + message
	}
	if c.Properties.password != "" {
		message = strings.ReplaceAll(message, c.Properties.password, "…")
	}
	return errors.New(message)
}

// outage is how long one kind of request has been failing.
type outage struct{ since time.Time }

// bearWith asks the cluster something, and returns a failure only once failures have gone on for some time.
func (c *cluster) bearWith(ctx context.Context, o *outage, ask func(context.Context) error) error {
	start := time.Now()
	brief, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	err := ask(brief)
	if err == nil {
		*o = outage{}
	} else if o.since.IsZero() {
		o.since = start
	}
	if err == nil || time.Since(o.since) < patience {
		return ctx.Err()
	}
	return c.explain(err)
}

// plan is the offsets to read, by partition.
type plan map[partitionID]span

func (p plan) size() (offsets int64) {
	for _, s := range p {
		offsets += s.To - s.From
	}
	return offsets
}

// plan works out the offsets of a topic that the bounds mean now.
func (c *cluster) plan(ctx context.Context, topic string) (plan, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if _, err := c.describe(ctx, topic); err != nil {
		return nil, c.explain(err)
	}
	var failure error
	list := func(listed kadm.ListedOffsets, err error) map[int32]kadm.ListedOffset {
		failure = cmp.Or(failure, err, listed.Error())
		return listed[topic]
	}
	first := list(c.admin.ListStartOffsets(ctx, topic))
	stable := list(c.admin.ListCommittedOffsets(ctx, topic))
	last := list(c.admin.ListEndOffsets(ctx, topic))
	offsetsOf := func(b Bound, byDefault boundKind) func(int32) int64 {
		listed := first
		switch cmp.Or(b.kind, byDefault) {
		case atOffset:
			return func(int32) int64 { return b.offset }
		case atTime:
			listed = list(c.admin.ListOffsetsAfterMilli(ctx, max(b.time.UnixMilli(), 0), topic))
		case atEnd:
			listed = stable
		}
		return func(partition int32) int64 { return listed[partition].Offset }
	}
	from := offsetsOf(c.From, atStart)
	to := offsetsOf(c.To, atEnd)
	if failure != nil {
		return nil, c.explain(failure)
	}
	p := plan{}
	for _, partition := range slices.Sorted(maps.Keys(first)) {
		id := partitionID{topic, partition}
		within := func(offset int64) int64 { return min(max(offset, first[partition].Offset), stable[partition].Offset) }
		s := span{From: within(from(partition)), To: within(to(partition))}
		p[id] = span{From: s.From, To: max(s.From, s.To)}
		if from(partition) < s.From {
			c.OnNotice(fmt.Sprintf("%s no longer has the offsets before %d", id, s.From))
		}
		if s.To == stable[partition].Offset && last[partition].Offset > s.To && c.hasOpenTransaction(ctx, id, s.To) {
			c.OnNotice(fmt.Sprintf("%s is read only up to offset %d, where a transaction is still open", id, s.To))
		}
	}
	return p, nil
}

// hasOpenTransaction tells a transaction from records that have just arrived, by whether the stable offset stays where it was.
func (c *cluster) hasOpenTransaction(ctx context.Context, id partitionID, stable int64) bool {
	again, err := c.admin.ListCommittedOffsets(ctx, id.Topic)
	return err == nil && again[id.Topic][id.Partition].Offset == stable
}

func (c *cluster) describe(ctx context.Context, topic string) (kadm.TopicDetail, error) {
	topics, err := c.admin.ListTopicsWithInternal(ctx, topic)
	detail := topics[topic]
	if errors.Is(detail.Err, kerr.UnknownTopicOrPartition) {
		return detail, fmt.Errorf("%s has no topic %s", c.brokers, topic)
	}
	return detail, cmp.Or(err, detail.Err)
}

// planAll connects to the one cluster that some URLs name, and plans each of their topics.
func (o Options) planAll(ctx context.Context, urls []string) (c *cluster, all plan, topics []string, err error) {
	var brokers []string
	for _, written := range urls {
		if !IsURL(written) {
			return nil, nil, nil, fmt.Errorf("%s is not a topic, and --group and --follow read only topics", written)
		}
		at, err := parseURL(written)
		if err != nil {
			return nil, nil, nil, err
		}
		brokers = append(brokers, at.brokers)
		topics = append(topics, at.topic)
	}
	if len(slices.Compact(brokers)) > 1 {
		return nil, nil, nil, errors.New("--group and --follow read one cluster; name the same brokers in each address")
	}
	if c, err = o.connect(brokers[0]); err != nil {
		return nil, nil, nil, err
	}
	topics = slices.Compact(slices.Sorted(slices.Values(topics)))
	all = plan{}
	for _, topic := range topics {
		one, err := c.plan(ctx, topic)
		if err != nil {
			c.close()
			return nil, nil, nil, err
		}
		maps.Copy(all, one)
	}
	return c, all, topics, nil
}
