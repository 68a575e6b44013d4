//go:build promises

package promises

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// topicOfOrders fills a topic with valid, invalid, malformed, framed and empty records, and returns its URL.
// The first partition has more than one cell.
func topicOfOrders(t *testing.T, repo *gittest.Repo) string {
	var shown struct{ ConfluentID uint32 }
	output, _ := released.exitStatus(t, repo.Dir, "show", "--format", "json", "shop/paint")
	if err := json.Unmarshal([]byte(output), &shown); err != nil {
		t.Fatal(err)
	}
	frame := string(binary.BigEndian.AppendUint32([]byte{0}, shown.ConfluentID))
	values := []string{`{"total": 1}`, `{"total": -1}`, `{"total": 2}`, `{}`, `{`, "", frame + "\x00", frame + "\x08", "\x00\x00\x00\x00\x09?"}

	cluster := gittest.Must(kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(3, "orders")))(t)
	t.Cleanup(cluster.Close)
	broker := cluster.ListenAddrs()[0]
	client := gittest.Must(kgo.NewClient(kgo.SeedBrokers(broker), kgo.RecordPartitioner(kgo.ManualPartitioner())))(t)
	defer client.Close()
	var records []*kgo.Record
	for partition, count := range []int{12_000, 500, 7} {
		for i := range count {
			r := &kgo.Record{Topic: "orders", Partition: int32(partition), Timestamp: repo.Clock.Add(time.Duration(i) * time.Second)}
			if value := values[i%len(values)]; value != "" {
				r.Value = []byte(value)
			}
			records = append(records, r)
		}
	}
	if err := client.ProduceSync(t.Context(), records...).FirstErr(); err != nil {
		t.Fatal(err)
	}
	return "kafka://" + broker + "/orders"
}

func TestPartFilesOfTheRelease(t *testing.T) {
	needKafka(t)
	repo := gittest.With(t,
		configFile, "subjects: {orders-value: shop/order}\nschemas: {shop/paint: {deprecated: true}}\n",
		"shop/order.schema.json", `{"properties": {"total": {"minimum": 0}}, "required": ["total"]}`,
		"shop/paint.avsc", paint)
	topic := topicOfOrders(t, repo)
	dir := t.TempDir()
	whole := filepath.Join(dir, "whole.jsonl")
	released.exitStatus(t, repo.Dir, "audit", "events", "--group", "audit", "--part", whole, topic)

	// A part is a heading and then a line for each cell, so two workers' parts can be cut from one.
	lines := slices.Collect(strings.Lines(string(gittest.Must(os.ReadFile(whole))(t))))
	if len(lines) < 5 {
		t.Fatalf("want a heading and four cells: %q", lines)
	}
	first := save(t, filepath.Join(dir, "first.jsonl"), lines[0]+lines[1]+lines[2]+lines[3][:len(lines[3])/2])
	second := save(t, filepath.Join(dir, "second.jsonl"), lines[0]+strings.Join(lines[2:], ""))

	const invalidRecords, gap = 1, 2
	for _, c := range []struct {
		name   string
		parts  []string
		status int
	}{
		{name: "one worker", parts: []string{whole}, status: invalidRecords},
		{name: "a part given twice", parts: []string{whole, whole}, status: invalidRecords},
		{name: "a killed worker and its heir", parts: []string{second, first}, status: invalidRecords},
		{name: "a gap", parts: []string{first}, status: gap},
	} {
		t.Run(c.name, func(t *testing.T) {
			merged := func(b build) []string {
				report, status := b.exitStatus(t, dir, append([]string{"audit", "merge", "--format", "json"}, c.parts...)...)
				if status != c.status {
					t.Errorf("%s exits with %d, want %d", b.schemahub, status, c.status)
				}
				return valuesOf("", json.RawMessage(report))
			}
			wantKept(t, merged(released), merged(current), 30)
		})
	}
}

// valuesOf lists each scalar and the length of each array, by path. So a report may gain members, and nothing else.
func valuesOf(path string, value json.RawMessage) (values []string) {
	var members map[string]json.RawMessage
	var items []json.RawMessage
	switch {
	case json.Unmarshal(value, &items) == nil:
		values = append(values, fmt.Sprintf("%s has %d items", path, len(items)))
		for i, item := range items {
			values = append(values, valuesOf(fmt.Sprint(path, "/", i), item)...)
		}
	case json.Unmarshal(value, &members) == nil:
		for name, member := range members {
			values = append(values, valuesOf(path+"/"+name, member)...)
		}
	default:
		values = append(values, fmt.Sprintf("%s is %s", path, value))
	}
	return values
}
