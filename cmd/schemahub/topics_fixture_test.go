//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/audit"
)

func startFakeKafka(t *testing.T, options ...kfake.Opt) (*kfake.Cluster, string) {
	cluster := gittest.Must(kfake.NewCluster(append(options, kfake.GroupMinSessionTimeout(time.Second))...))(t)
	t.Cleanup(cluster.Close)
	return cluster, cluster.ListenAddrs()[0]
}

func kafkaClient(t *testing.T, address string, options ...kgo.Opt) *kgo.Client {
	t.Helper()
	client := gittest.Must(kgo.NewClient(append(options, kgo.SeedBrokers(address), kgo.RecordPartitioner(kgo.ManualPartitioner()))...))(t)
	t.Cleanup(client.Close)
	return client
}

func createTopics(t *testing.T, address string, partitions int32, settings map[string]*string, names ...string) {
	t.Helper()
	admin := kadm.NewClient(kafkaClient(t, address))
	if err := gittest.Must(admin.CreateTopics(t.Context(), partitions, 1, settings, names...))(t).Error(); err != nil {
		t.Fatal(err)
	}
	gittest.Eventually(t, "the topics", func() bool {
		ends, err := admin.ListEndOffsets(t.Context(), names...)
		return err == nil && ends.Error() == nil
	})
}

func produce(t *testing.T, address string, records ...*kgo.Record) {
	t.Helper()
	client := kafkaClient(t, address)
	defer client.Close()
	if err := client.ProduceSync(t.Context(), records...).FirstErr(); err != nil {
		t.Fatal(err)
	}
}

// recordOf takes headers as name and value in turn. An empty value is null.
func recordOf(topic, value string, headers ...string) *kgo.Record {
	record := &kgo.Record{Topic: topic}
	if value != "" {
		record.Value = []byte(value)
	}
	for i := 0; i < len(headers); i += 2 {
		record.Headers = append(record.Headers, kgo.RecordHeader{Key: headers[i], Value: []byte(headers[i+1])})
	}
	return record
}

func keyed(key, value string) *kgo.Record {
	record := recordOf("orders", value)
	record.Key = []byte(key)
	return record
}

func topicURL(address, topic string) string { return "kafka://" + address + "/" + topic }

const paintSchema = `{"type": "record", "name": "Paint", "fields": [{"name": "colour", "type": {"type": "enum", "name": "C", "symbols": ["RED", "GREEN", "BLUE"]}}]}`

// shopWithTopics gives the topics whose names start with orders the schema shop/order.
func shopWithTopics(t *testing.T) *gittest.Repo {
	settings := "events: [{type: com.shop.order, schema: shop/order}]\nsubjects:\n"
	for _, topic := range strings.Fields("orders orders-ranges orders-transactions orders-shared orders-followed") {
		settings += "  " + topic + "-value: shop/order\n"
	}
	return gittest.With(t, "schemahub.yaml", settings, "shop/order.schema.json", `{"properties": {"total": {"minimum": 0}}}`, "shop/paint.avsc", paintSchema)
}

// ran is what a command did.
type ran struct {
	stdout, stderr string
	status         int
}

func schemahubCommand(ctx context.Context, t *testing.T, repo *gittest.Repo, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, "schemahub", args...)
	command.Dir = repo.Dir
	command.Env = append(os.Environ(), isolated(t.TempDir())...)
	return command
}

func schemahub(t *testing.T, repo *gittest.Repo, args ...string) ran {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	command := schemahubCommand(ctx, t, repo, args...)
	var stdout, stderr bytes.Buffer
	command.Stdout = &stdout
	command.Stderr = &stderr
	_ = command.Run() // The status tells.
	return ran{stdout: stdout.String(), stderr: stderr.String(), status: command.ProcessState.ExitCode()}
}

func (r ran) want(t *testing.T, status int, parts ...string) ran {
	t.Helper()
	if r.status != status {
		t.Errorf("the exit status is %d, want %d:\n%.2000s%s", r.status, status, r.stdout, r.stderr)
	}
	wantPart(t, r.stderr+r.stdout, parts...)
	return r
}

func auditOf(t *testing.T, repo *gittest.Repo, args ...string) (report audit.EventReport, result ran) {
	t.Helper()
	result = schemahub(t, repo, append([]string{"audit", "events", "--format", "json"}, args...)...)
	if err := json.Unmarshal([]byte(result.stdout), &report); err != nil {
		t.Fatalf("%+v: %v", result, err)
	}
	return report, result
}

// frameFor returns the Confluent frame of a schema's default version.
func frameFor(t *testing.T, repo *gittest.Repo, address string) string {
	var version struct{ ConfluentID uint32 }
	if err := json.Unmarshal([]byte(schemahub(t, repo, "show", "--format", "json", address).stdout), &version); err != nil {
		t.Fatal(err)
	}
	return string(binary.BigEndian.AppendUint32([]byte{0}, version.ConfluentID))
}
