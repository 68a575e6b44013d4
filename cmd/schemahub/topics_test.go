//go:build unix

package main

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// runTopicScenarios is run on kfake, and under `make interop` on Apache Kafka.
func runTopicScenarios(t *testing.T, broker string) {
	for name, scenario := range map[string]func(*testing.T, string){
		"a record of each kind": recordsOfEachKind, "ranges": rangesOfATopic, "transactions": transactionsInATopic,
		"replay": replayOfATopic, "workers": workersOfAGroup, "following": followingATopic,
	} {
		t.Run(name, func(t *testing.T) { scenario(t, broker) })
	}
}

func TestTopics(t *testing.T) {
	t.Parallel()
	_, broker := startFakeKafka(t)
	runTopicScenarios(t, broker)
}

func recordsOfEachKind(t *testing.T, broker string) {
	repo := shopWithTopics(t)
	createTopics(t, broker, 3, nil, "mixed")
	paint := frameFor(t, repo, "shop/paint")
	attributes := []string{"ce_specversion", "1.0", "ce_id", "1", "ce_source", "/", "ce_type", "com.shop.order"}
	const event = `{"specversion": "1.0", "id": "1", "source": "/", "type": "com.shop.order", "data": {"total": -1}}`
	bad := recordOf("mixed", paint+"\xff\x01", "trace", "\x00\xfe\"", "trace", "")
	bad.Key = []byte("\x80key")
	bad.Timestamp = time.Now().Add(time.Minute).Truncate(time.Second).UTC()
	produce(t, broker,
		recordOf("mixed", `{"total": 1}`, append(attributes, "content-type", "application/json")...),
		recordOf("mixed", event, "content-type", "Application/CloudEvents+JSON"),
		recordOf("mixed", paint+"\x02"),
		recordOf("mixed", "\x02", "__value_schema_id", paint),
		bad,
		recordOf("mixed", ""),
		recordOf("mixed", "plain text"))
	rejects := filepath.Join(t.TempDir(), "rejects")
	report, result := auditOf(t, repo, "--rejects", rejects, topicURL(broker, "mixed"))
	result.want(t, 1, `"mixed/0@1"`, `"mixed/0@4"`, `"lastseen": "`+bad.Timestamp.Format(time.RFC3339))
	if report.Total != 6 || report.Valid != 4 || report.Unchecked != 1 || report.Tombstones != 1 || len(report.Topics[0].Versions) != 2 {
		t.Errorf("got %+v", report)
	}
	again := filepath.Join(t.TempDir(), "again")
	if fromRejects, _ := auditOf(t, repo, "--rejects", again, rejects); !reflect.DeepEqual(fromRejects.Causes, report.Causes) || fromRejects.Total != 2 {
		t.Errorf("the rejects read back as %+v", fromRejects)
	}
	kept := string(gittest.Must(os.ReadFile(again))(t))
	wantPart(t, kept, string(gittest.Must(os.ReadFile(rejects))(t)), "\"headers\":[\"trace\",\"\\u0000\xfe\\\"\",\"trace\",\"\"],\"key\":\"\x80key\"")
	schemahub(t, repo, "validate", topicURL(broker, "mixed")).want(t, 1, "mixed/0@2: valid under shop/paint@1", "6 in all", "1 tombstone")
	schemahub(t, repo, "decode", "--from", "2", "--to", "4", topicURL(broker, "mixed")).want(t, 0, strings.Repeat(`{"colour":"GREEN"}`+"\n", 2))
	if groups := gittest.Must(kadm.NewClient(kafkaClient(t, broker)).ListGroups(t.Context()))(t); slices.ContainsFunc(groups.Groups(), func(name string) bool { return !strings.HasPrefix(name, "test-") }) {
		t.Errorf("reading made the groups %v", groups.Groups())
	}
}

func rangesOfATopic(t *testing.T, broker string) {
	const topic = "orders-ranges"
	repo := shopWithTopics(t)
	createTopics(t, broker, 2, map[string]*string{"retention.ms": new("-1")}, topic)
	var records []*kgo.Record
	for day := 1; day <= 10; day++ {
		record := recordOf(topic, `{"total": 1}`)
		record.Timestamp = time.Date(2020, 1, day, 12, 0, 0, 0, time.UTC)
		records = append(records, record)
	}
	produce(t, broker, records...)
	deleted := kadm.Offsets{}
	deleted.AddOffset(topic, 0, 1, -1)
	gittest.Must(kadm.NewClient(kafkaClient(t, broker)).DeleteRecords(t.Context(), deleted))(t)
	for flags, want := range map[string]int{
		"": 9, "--from 0": 9, "--from 3 --to 5": 2, "--to 99": 9, "--from 99": 0, "--from 5 --to 3": 0,
		"--from 2020-01-04 --to 2020-01-06T12:00:01Z": 3, "--from 1h": 0, "--to 1h": 9,
	} {
		if report, result := auditOf(t, repo, append(strings.Fields(flags), topicURL(broker, topic))...); report.Valid != want || report.Unchecked > 0 || result.status != 0 {
			t.Errorf("%q: got %+v, want %d records", flags, result, want)
		}
	}
	schemahub(t, repo, "audit", "events", "--from", "0", topicURL(broker, topic)).want(t, 0, "orders-ranges/0 no longer has the offsets before 1")
	schemahub(t, repo, "audit", "events", topicURL(broker, topic), topicURL(broker, "nothing")).want(t, 2, "has no topic nothing", "9 events")
}

func transactionsInATopic(t *testing.T, broker string) {
	const topic = "orders-transactions"
	repo := shopWithTopics(t)
	createTopics(t, broker, 1, nil, topic)
	begin := func(id, value string) *kgo.Client {
		client := kafkaClient(t, broker, kgo.TransactionalID(id))
		if err := client.BeginTransaction(); err != nil {
			t.Fatal(err)
		}
		gittest.Must(client.ProduceSync(t.Context(), recordOf(topic, value), recordOf(topic, value)).First())(t)
		return client
	}
	end := func(client *kgo.Client, how kgo.TransactionEndTry) {
		if err := client.EndTransaction(t.Context(), how); err != nil {
			t.Fatal(err)
		}
	}
	awaitStable := func(offset int64) {
		admin := kadm.NewClient(kafkaClient(t, broker))
		gittest.Eventually(t, "the markers", func() bool {
			stable, err := admin.ListCommittedOffsets(t.Context(), topic)
			return err == nil && stable[topic][0].Offset == offset
		})
	}
	end(begin("committed", `{"total": 1}`), kgo.TryCommit)
	awaitStable(3)
	schemahub(t, repo, "audit", "events", topicURL(broker, topic)).want(t, 0, "2 events")

	// The last offsets that are stable belong to aborted records, whose marker comes after a transaction that is still open.
	aborted := begin("aborted", `{"total": -1}`)
	begin("open", `{"total": -1}`)
	end(aborted, kgo.TryAbort)
	awaitStable(5)
	schemahub(t, repo, "audit", "events", topicURL(broker, topic)).want(t, 0, "2 events", "a transaction is still open")
}

func replayOfATopic(t *testing.T, broker string) {
	repo := shopWithTopics(t)
	createTopics(t, broker, 1, nil, "paints")
	paint := frameFor(t, repo, "shop/paint")
	produce(t, broker, recordOf("paints", paint+"\x00"), recordOf("paints", paint+"\x02"), recordOf("paints", ""))
	repo.CommitFiles("schemahub.yaml", "defaults: {compatibility: none}")
	repo.Write("shop/paint.avsc", strings.Replace(paintSchema, `, "BLUE"`, "", 1))
	schemahub(t, repo, "check", "--replay", topicURL(broker, "paints")).want(t, 0, "2 pass today", "0 of those would fail", "1 tombstone")
	repo.Write("shop/paint.avsc", strings.Replace(paintSchema, `, "GREEN"`, "", 1))
	schemahub(t, repo, "check", "--replay", topicURL(broker, "paints")).want(t, 1, "first at paints/0@1", "symbol GREEN")
}

func workersOfAGroup(t *testing.T, broker string) {
	const topic, partitions, each = "orders-shared", 4, 35_000
	repo := shopWithTopics(t)
	// One more partition stays empty.
	createTopics(t, broker, partitions+1, nil, topic)
	records := make([]*kgo.Record, partitions*each)
	for i := range records {
		records[i] = recordOf(topic, []string{`{"total": -1}`, "", "{", `{"total": 1}`}[min(i%1009, 3)])
		// A run of failures, some cells into each partition, is where the first worker will stall.
		if offset := i / partitions; 25_000 <= offset && offset < 26_000 {
			records[i].Value = []byte(`{"total": -2}`)
		}
		// A key that cannot be compressed keeps that run out of the first fetch.
		records[i].Key = []byte(rand.Text() + rand.Text() + rand.Text() + rand.Text())
		records[i].Partition = int32(i % partitions)
	}
	produce(t, broker, records...)
	_, alone := auditOf(t, repo, topicURL(broker, topic))

	dir := t.TempDir()
	settings := filepath.Join(dir, "kafka.properties")
	if err := os.WriteFile(settings, []byte("session.timeout.ms=3000\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	part := func(name string) string { return filepath.Join(dir, name) }
	arguments := func(group, name string, more ...string) []string {
		return append([]string{"audit", "events", "--kafka-config", settings, "--group", group, "--part", part(name), topicURL(broker, topic)}, more...)
	}
	// The first worker's rejects go to a pipe that nothing reads, which holds it in the middle of its work.
	stall := part("stall")
	if err := syscall.Mkfifo(stall, 0o600); err != nil {
		t.Fatal(err)
	}
	killed := schemahubCommand(t.Context(), t, repo, arguments("test-shared", "killed", "--rejects", stall)...)
	fillUntilRoomFor(t, stall, 40<<10)
	if err := killed.Start(); err != nil {
		t.Fatal(err)
	}
	gittest.Eventually(t, "a first cell", func() bool {
		written, _ := os.ReadFile(part("killed"))
		return strings.Contains(string(written), `"counts"`)
	})
	second := make(chan ran)
	go func() { second <- schemahub(t, repo, arguments("test-shared", "second")...) }()
	_ = killed.Process.Kill()
	_ = killed.Wait() // It was killed.
	schemahub(t, repo, "audit", "merge", part("killed")).want(t, 2, "there is a gap")
	late := schemahub(t, repo, arguments("test-shared", "late")...)
	restarted := schemahub(t, repo, arguments("test-shared", "killed")...)
	for _, worker := range []ran{<-second, late, restarted} {
		if worker.status > 1 {
			t.Errorf("a worker failed: %s", worker.stderr)
		}
	}
	merged := schemahub(t, repo, "audit", "merge", "--format", "json", part("late"), part("killed"), part("second"), part("killed")).want(t, 1)
	if merged.stdout != alone.stdout {
		t.Errorf("the parts give\n%s\nand one process\n%s", merged.stdout, alone.stdout)
	}

	// Another group reads it all again, and so has each cell a second time.
	schemahub(t, repo, arguments("test-again", "again")...).want(t, 1)
	if twice := schemahub(t, repo, "audit", "merge", "--format", "json", part("killed"), part("again"), part("second")); twice.stdout != alone.stdout {
		t.Errorf("with cells twice: %+v", twice)
	}
	produce(t, broker, recordOf(topic, "{}"))
	schemahub(t, repo, arguments("test-longer", "longer")...).want(t, 1)
	schemahub(t, repo, "audit", "merge", part("again"), part("longer")).want(t, 2, "its range of orders-shared/0")
	schemahub(t, repo, arguments("test-shared", "other", "--to", "5")...).want(t, 2, "another range")
	repo.Commit("Later")
	schemahub(t, repo, arguments("test-shared", "other")...).want(t, 2, "is auditing against the commit")
	schemahub(t, repo, arguments("test-later", "again")...).want(t, 2, "another commit")
	schemahub(t, repo, arguments("test-later", "later", "--to", "5")...).want(t, 1)
	schemahub(t, repo, "audit", "merge", part("again"), part("later")).want(t, 2, "another commit")

	theirs := kadm.Offsets{}
	theirs.AddOffset(topic, 0, 7, -1)
	gittest.Must(kadm.NewClient(kafkaClient(t, broker)).CommitOffsets(t.Context(), "test-billing", theirs))(t)
	schemahub(t, repo, arguments("test-billing", "other")...).want(t, 2, "no audit committed")
}

// fillUntilRoomFor keeps a pipe open, and so full that it takes only some more bytes.
func fillUntilRoomFor(t *testing.T, pipe string, room int) {
	file := gittest.Must(os.OpenFile(pipe, os.O_RDWR, 0))(t)
	t.Cleanup(func() { _ = file.Close() })
	if file.SetWriteDeadline(time.Now().Add(100*time.Millisecond)) != nil {
		t.Skip("pipes have no deadlines here")
	}
	filled, _ := file.Write(make([]byte, 1<<20)) // It stops when the pipe is full.
	gittest.Must(file.Read(make([]byte, min(room, filled))))(t)
}

func followingATopic(t *testing.T, broker string) {
	const topic = "orders-followed"
	repo := shopWithTopics(t)
	createTopics(t, broker, 1, nil, topic)
	counted := func(version, outcome string, count int) string {
		return fmt.Sprintf("schemahub_audit_records_total{outcome=%q,schema=\"shop/order\",topic=%q,version=%q} %d\n", outcome, topic, version, count)
	}
	follow := func(more ...string) *process {
		return start(t, t.TempDir(), append([]string{"schemahub", "audit", "events", "--follow", "--repo", repo.Dir, topicURL(broker, topic)}, more...)...)
	}
	produce(t, broker, recordOf(topic, `{"total": 5}`), recordOf(topic, ""))
	alone := follow()
	member := follow("--group", "test-followers")
	for _, p := range []*process{alone, member} {
		p.await("/metrics", counted("1", "valid", 1))
		p.await("/metrics", `outcome="tombstone"`)
		p.await("/metrics", `schemahub_audit_lag_offsets{topic="orders-followed"} 0`)
	}
	if err := member.stop(syscall.SIGTERM); err != nil {
		t.Errorf("stopping gave %v: %s", err, member.logged())
	}

	repo.CommitFiles("shop/order.schema.json", `{"properties": {"total": {"minimum": 10}}}`)
	sent := 0
	gittest.Eventually(t, "the new version", func() bool {
		produce(t, broker, recordOf(topic, `{"total": 5}`))
		sent++
		return strings.Contains(fetch("GET", alone.url+"/metrics", ""), `outcome="invalid",schema="shop/order",topic="orders-followed",version="2"`)
	})
	follow("--group", "test-followers").await("/metrics", counted("2", "invalid", sent))

	gittest.Must(kadm.NewClient(kafkaClient(t, broker)).CreatePartitions(t.Context(), 1, topic))(t)
	added := recordOf(topic, `{"total": 10}`)
	added.Partition = 1
	gittest.Eventually(t, "the new partition", func() bool { return kafkaClient(t, broker).ProduceSync(t.Context(), added).FirstErr() == nil })
	alone.await("/metrics", counted("2", "valid", 1))
}
