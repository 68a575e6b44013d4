package servertest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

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

// StartKafka runs one node on loopback until the test ends, and returns its address.
func StartKafka(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	address := FreeAddress(t)
	settings := filepath.Join(dir, "server.properties")
	if err := os.WriteFile(settings, fmt.Appendf(nil, brokerSettings, address, FreeAddress(t), filepath.Join(dir, "data")), 0o644); err != nil {
		t.Fatal(err)
	}
	java := []string{gittest.Tool(t, "java"), "-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-cp", Judge(t, "kafka/*")}
	format := exec.Command(java[0], append(java[1:], "kafka.tools.StorageTool", "format", "--cluster-id", "c2NoZW1haHViLXRlc3RzIQ", "--config", settings)...)
	if output, err := format.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	Run(t, "tcp", address, append(java, "kafka.Kafka", settings)...)
	admin := kadm.NewClient(gittest.Must(kgo.NewClient(kgo.SeedBrokers(address)))(t))
	defer admin.Close()
	gittest.Eventually(t, "the broker", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		brokers, err := admin.ListBrokers(ctx)
		return err == nil && len(brokers) > 0
	})
	return address
}
