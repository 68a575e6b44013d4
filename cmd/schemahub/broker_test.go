//go:build unix && interop

package main

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestInteropTopicsOnApacheKafka(t *testing.T) {
	t.Parallel()
	runTopicScenarios(t, servertest.StartKafka(t))
}

// Only a real broker leaves a log whose last offsets have no records.
func TestInteropACompactedTopicEnds(t *testing.T) {
	t.Parallel()
	broker := servertest.StartKafka(t)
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

func TestInteropADumpByKcatGivesTheTopicsReport(t *testing.T) {
	t.Parallel()
	broker := servertest.StartKafka(t)
	createTopics(t, broker, 1, nil, "paints")
	repo := shopWithTopics(t)
	paint := frameFor(t, repo, "shop/paint")
	records := []*kgo.Record{recordOf("paints", ""), recordOf("paints", "\x02", "__value_schema_id", paint)}
	// Only the bytes 0, 2 and 4 are symbols of the enum.
	for b := range 256 {
		records = append(records, recordOf("paints", paint+string([]byte{byte(b)})))
	}
	produce(t, broker, records...)
	repo.Write("dump.json", runIn(t, repo.Dir, gittest.Tool(t, "kcat"), "-C", "-b", broker, "-t", "paints", "-J", "-e", "-q"))
	auditOf(t, repo, "--rejects", "of-topic", topicURL(broker, "paints"))
	report, _ := auditOf(t, repo, "--rejects", "of-dump", "dump.json")
	if report.Valid != 4 || report.Total != 257 || report.Tombstones != 1 {
		t.Errorf("got %+v", report)
	}
	runIn(t, repo.Dir, "cmp", "of-topic", "of-dump")
}
