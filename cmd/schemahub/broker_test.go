//go:build unix && interop

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// judge returns the path of something that `make interop` has installed.
func judge(t *testing.T, name string) string {
	t.Helper()
	if os.Getenv("SCHEMAHUB_JUDGES") == "" {
		t.Fatal("SCHEMAHUB_JUDGES is not set; run make interop")
	}
	return filepath.Join(os.Getenv("SCHEMAHUB_JUDGES"), name)
}

const brokerSettings = `
process.roles=broker,controller
node.id=1
listeners=PLAINTEXT://%[1]s,CONTROLLER://%[2]s
advertised.listeners=PLAINTEXT://%[1]s,CONTROLLER://%[2]s
controller.listener.names=CONTROLLER
controller.quorum.voters=1@%[2]s
log.dirs=%[3]s
auto.create.topics.enable=false
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
log.cleaner.backoff.ms=500
log.cleaner.dedupe.buffer.size=4000000
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
transaction.state.log.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
`

// startApacheKafka runs one node on loopback until the test ends, and returns its address.
func startApacheKafka(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	address := freeAddress(t)
	settings := filepath.Join(dir, "server.properties")
	if err := os.WriteFile(settings, fmt.Appendf(nil, brokerSettings, address, freeAddress(t), filepath.Join(dir, "data")), 0o644); err != nil {
		t.Fatal(err)
	}
	java := []string{gittest.Tool(t, "java"), "-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-cp", judge(t, "kafka/*")}
	runIn(t, dir, append(java, "kafka.tools.StorageTool", "format", "--cluster-id", "c2NoZW1haHViLXRlc3RzIQ", "--config", settings)...)
	broker := exec.Command(java[0], append(java[1:], "kafka.Kafka", settings)...)
	broker.Stderr = os.Stderr
	if err := broker.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = broker.Process.Kill()
		_ = broker.Wait() // It was killed.
	})
	admin := kadm.NewClient(kafkaClient(t, address))
	gittest.Eventually(t, "the broker", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		brokers, err := admin.ListBrokers(ctx)
		return err == nil && len(brokers) > 0
	})
	return address
}

func TestInteropTopicsOnApacheKafka(t *testing.T) {
	t.Parallel()
	runTopicScenarios(t, startApacheKafka(t))
}

// Only a real broker leaves a log whose last offsets have no records.
func TestInteropACompactedTopicEnds(t *testing.T) {
	t.Parallel()
	broker := startApacheKafka(t)
	settings := map[string]*string{
		"cleanup.policy": new("compact"), "segment.ms": new("100"), "delete.retention.ms": new("0"), "min.cleanable.dirty.ratio": new("0"),
	}
	createTopics(t, broker, 1, settings, "orders")
	repo := shopWithTopics(t)
	produce(t, broker, keyed("kept", `{"total": 1}`), keyed("gone", `{"total": -1}`), keyed("gone", ""))
	gittest.Eventually(t, "compaction", func() bool {
		// Each new record closes the segment before it, which can then be cleaned.
		produce(t, broker, keyed("later", `{"total": 1}`))
		report, _ := auditOf(t, repo, "--to", "3", topicURL(broker, "orders"))
		return report.Total == 1 && report.Tombstones == 0
	})
}
