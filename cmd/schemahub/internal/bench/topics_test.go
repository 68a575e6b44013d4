//go:build unix

package bench

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// fillTopic produces events with the client's default compression. One in a hundred is invalid.
func fillTopic(b *testing.B, broker, topic string, records int) {
	const partitions = 6
	client := gittest.Must(kgo.NewClient(kgo.SeedBrokers(broker)))(b)
	defer client.Close()
	gittest.Must(kadm.NewClient(client).CreateTopic(b.Context(), partitions, 1, nil, topic))(b)
	random := rand.New(rand.NewPCG(7, 8))
	headers := []kgo.RecordHeader{{Key: "content-type", Value: []byte("application/cloudevents+json")}}
	var failure kgo.FirstErrPromise
	for i := range records {
		client.Produce(b.Context(), &kgo.Record{Topic: topic, Headers: headers, Value: []byte(orderEvent(random, i%100 != 0))}, failure.Promise())
	}
	if err := failure.Err(); err != nil {
		b.Fatal(err)
	}
}

func consuming(b *testing.B, broker, topic string, records int) func() float64 {
	return func() float64 {
		start := time.Now()
		client := gittest.Must(kgo.NewClient(kgo.SeedBrokers(broker), kgo.ConsumeTopics(topic)))(b)
		defer client.Close()
		for read := 0; read < records; {
			read += client.PollFetches(b.Context()).NumRecords()
		}
		return time.Since(start).Seconds()
	}
}

func BenchmarkTopic(b *testing.B) {
	const few, many = 200_000, 2_000_000
	setting(b, "SCHEMAHUB_BINARY")
	broker := servertest.StartKafka(b)
	fillTopic(b, broker, "few", few)
	fillTopic(b, broker, "many", many)
	root := rootWith(b, orderSchema)
	memory := map[string]float64{}
	auditing := func(topic string) func() float64 {
		return func() float64 {
			used := timed(b, cold(b, root, "audit", "events", "kafka://"+broker+"/"+topic))
			memory[topic] = max(memory[topic], used.megabytes)
			return used.seconds
		}
	}
	seconds := inTurns(3, auditing("few"), auditing("many"), consuming(b, broker, "many", many))
	b.ReportMetric(many/seconds[1], "records/s")
	b.ReportMetric(seconds[2]/seconds[1], "x-consuming")
	b.ReportMetric(memory["many"], "peak-MB")
	b.ReportMetric(memory["many"]/memory["few"], "x-memory-ten-times-the-records")
}
