package kafka

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

const (
	validOrder   = `{"total": 1}`
	invalidOrder = `{"total": -1}`
	groupName    = "shared"
	orderVersion = "/schemagroups/shop/schemas/order/versions/1"
	// longestWait is far more than anything here needs. It only turns a hang into a failure.
	longestWait = 30 * time.Second
)

// TestMain runs more tests at once than there are cores, since these mostly wait. -parallel overrides that.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "12"); err != nil {
		panic(err)
	}
	m.Run()
}

// bounded returns a context that ends with the test, or after longestWait.
func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), longestWait)
	t.Cleanup(cancel)
	return ctx
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	ctx := bounded(t)
	for !condition() {
		if ctx.Err() != nil {
			t.Fatal("gave up waiting for " + what)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

// wantError checks that err has some text, or that it is nil if the text is empty.
func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if text == "" && err != nil {
		t.Fatalf("got the error %q, want none", err)
	}
	if text != "" && (err == nil || !strings.Contains(err.Error(), text)) {
		t.Fatalf("got the error %v, want one with %q", err, text)
	}
}

func fileWith(t *testing.T, content string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "file")
	wantError(t, os.WriteFile(name, []byte(content), 0o600), "")
	return name
}

// shop is a repository in which the topics orders and refunds have the schema shop/order.
type shop struct {
	snapshot  *registry.Snapshot
	validator registry.InputValidator
}

func openShop(t *testing.T) shop {
	t.Helper()
	repo := gittest.With(t,
		"schemahub.yaml", "subjects: {orders-value: shop/order, refunds-value: shop/order}",
		"shop/order.schema.json", `{"properties": {"total": {"minimum": 0}}}`)
	snapshot := gittest.Must(registry.Open(bounded(t), repo.Dir, registry.Options{NoCache: true}))(t).Snapshot()
	events := gittest.Must(snapshot.EventValidator(registry.EventOptions{}))(t)
	return shop{snapshot: snapshot, validator: events.ValidateInput}
}

// broker is a fake cluster in which orders has two partitions, and refunds has one.
type broker struct {
	*kfake.Cluster
	t       *testing.T
	address string

	mutex   sync.Mutex
	notices []string
}

func startBroker(t *testing.T, more ...kfake.Opt) *broker {
	t.Helper()
	usual := []kfake.Opt{
		kfake.NumBrokers(1), kfake.SeedTopics(2, "orders"), kfake.SeedTopics(1, "refunds"), kfake.GroupMinSessionTimeout(time.Second),
	}
	cluster := gittest.Must(kfake.NewCluster(append(usual, more...)...))(t)
	t.Cleanup(cluster.Close)
	return &broker{Cluster: cluster, t: t, address: cluster.ListenAddrs()[0]}
}

func (b *broker) url(topic string) string { return "kafka://" + b.address + "/" + topic }

// options have a short session, since a rebalance takes a tenth of one, and find a new partition at once.
func (b *broker) options() Options {
	return Options{
		Properties: Properties{sessionTimeout: 2 * time.Second, options: []kgo.Opt{kgo.MetadataMinAge(50 * time.Millisecond)}},
		OnProgress: func(_, _ int64) {},
		OnNotice: func(notice string) {
			b.mutex.Lock()
			defer b.mutex.Unlock()
			b.notices = append(b.notices, notice)
		},
	}
}

func (b *broker) client(more ...kgo.Opt) *kgo.Client {
	b.t.Helper()
	usual := []kgo.Opt{kgo.SeedBrokers(b.address), kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.DisableClientMetrics()}
	client := gittest.Must(kgo.NewClient(append(usual, more...)...))(b.t)
	b.t.Cleanup(client.Close)
	return client
}

func (b *broker) admin() *kadm.Client { return kadm.NewClient(b.client()) }

// orders returns records for one partition of orders. An empty value is a tombstone.
func orders(partition int32, values ...string) []*kgo.Record {
	var records []*kgo.Record
	for _, value := range values {
		record := &kgo.Record{Topic: "orders", Partition: partition}
		if value != "" {
			record.Value = []byte(value)
		}
		records = append(records, record)
	}
	return records
}

func (b *broker) produce(records []*kgo.Record) {
	b.t.Helper()
	wantError(b.t, b.client().ProduceSync(bounded(b.t), records...).FirstErr(), "")
}

// refuse answers each request of one kind with an error, until the handle is removed.
func (b *broker) refuse(key kmsg.Key, err *kerr.Error) *kfake.FaultHandle {
	return b.Fault(kfake.Fault{Keys: []kmsg.Key{key}, Err: err, Count: -1})
}

// watch counts the requests of one kind.
func (b *broker) watch(key kmsg.Key) *kfake.FaultHandle {
	return b.Fault(kfake.Fault{Keys: []kmsg.Key{key}, Observe: true, Count: -1})
}

// commit stores an offset of orders in the group, as a consumer that has since left would have.
func (b *broker) commit(partition int32, offset int64, metadata string) {
	b.t.Helper()
	offsets := kadm.Offsets{}
	offsets.Add(kadm.Offset{Topic: "orders", Partition: partition, At: offset, LeaderEpoch: -1, Metadata: metadata})
	wantError(b.t, b.admin().CommitAllOffsets(bounded(b.t), groupName, offsets), "")
}

// commits returns the group's offsets of orders, by partition.
func (b *broker) commits() map[int32]kfake.GroupCommit {
	info := b.GroupInfo(groupName)
	if info == nil {
		return nil
	}
	return info.Commits["orders"]
}

// awaitMembers waits until the group is stable, and has so many members.
func (b *broker) awaitMembers(count int) {
	b.t.Helper()
	eventually(b.t, "the group's members", func() bool {
		info := b.GroupInfo(groupName)
		return info != nil && info.State == "Stable" && len(info.Members) == count
	})
}

// work is a worker's share of an audit of orders, with a part of its own.
func (b *broker) work(s shop) Work {
	part := filepath.Join(b.t.TempDir(), "part.jsonl")
	return Work{URLs: []string{b.url("orders")}, Group: groupName, Part: part, Snapshot: s.snapshot, Validator: s.validator}
}

func (b *broker) startWorker(options Options, work Work) *running[audit.EventReport] {
	return inBackground(b.t, func(ctx context.Context) (audit.EventReport, error) { return options.Run(ctx, work) })
}

// startFollower follows orders, unless following has URLs.
func (b *broker) startFollower(options Options, s shop, following Following) *running[*audit.Tally] {
	if following.URLs == nil {
		following.URLs = []string{b.url("orders")}
	}
	if following.Metrics == nil {
		following.Metrics = NewMetrics()
	}
	if following.OnReady == nil {
		following.OnReady = func() error { return nil }
	}
	following.Validator = func() registry.InputValidator { return s.validator }
	return inBackground(b.t, func(ctx context.Context) (*audit.Tally, error) { return options.Follow(ctx, following) })
}

// running is a call in the background, which is stopped when the test ends.
type running[T any] struct {
	t      *testing.T
	stop   context.CancelFunc
	done   chan struct{}
	result T
	err    error
}

func inBackground[T any](t *testing.T, call func(context.Context) (T, error)) *running[T] {
	ctx, stop := context.WithCancel(context.Background())
	r := &running[T]{t: t, stop: stop, done: make(chan struct{})}
	go func() {
		defer close(r.done)
		r.result, r.err = call(ctx)
	}()
	t.Cleanup(func() {
		stop()
		_, _ = r.wait()
	})
	return r
}

func (r *running[T]) wait() (T, error) {
	r.t.Helper()
	select {
	case <-r.done:
	case <-time.After(longestWait):
		r.t.Fatal("the call did not return")
	}
	return r.result, r.err
}

// bound is the default for an empty text.
func bound(t *testing.T, written string) (b Bound) {
	t.Helper()
	if written != "" {
		wantError(t, b.Set(written), "")
	}
	return b
}

// secret is every password and pasted key in these tests.
const secret = "hunter2"

func wantNoSecret(t *testing.T, err error) {
	t.Helper()
	if err != nil && strings.Contains(err.Error(), secret) {
		t.Errorf("the secret shows in %q", err)
	}
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func contentOf(t *testing.T, file string) string {
	t.Helper()
	return string(gittest.Must(os.ReadFile(file))(t))
}

func (b *broker) noticesSoFar() []string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return slices.Clone(b.notices)
}

// deleteBefore deletes the first records of orders/0, as retention would.
func (b *broker) deleteBefore(offset int64) {
	b.t.Helper()
	offsets := kadm.Offsets{}
	offsets.AddOffset("orders", 0, offset, -1)
	wantError(b.t, gittest.Must(b.admin().DeleteRecords(bounded(b.t), offsets))(b.t).Error(), "")
}

// transact writes records in a transaction, and leaves it open.
func (b *broker) transact(id string, records []*kgo.Record) (end func(kgo.TransactionEndTry)) {
	b.t.Helper()
	client := b.client(kgo.TransactionalID(id))
	wantError(b.t, client.BeginTransaction(), "")
	wantError(b.t, client.ProduceSync(bounded(b.t), records...).FirstErr(), "")
	return func(how kgo.TransactionEndTry) { wantError(b.t, client.EndTransaction(bounded(b.t), how), "") }
}

// produceDays gives orders/0 ten records, one at noon of each day from 1 January 2020.
func (b *broker) produceDays() {
	records := orders(0, slices.Repeat([]string{validOrder}, 10)...)
	for i, record := range records {
		record.Timestamp = time.Date(2020, 1, 1+i, 12, 0, 0, 0, time.UTC)
	}
	b.produce(records)
}
