//go:build unix

package bench

import (
	"encoding/binary"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	twmb "github.com/twmb/avro"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// fillTopic produces records with the client's default compression.
func fillTopic(b *testing.B, broker, topic string, records int, record func(i int) *kgo.Record) {
	const partitions = 6
	client := gittest.Must(kgo.NewClient(kgo.SeedBrokers(broker), kgo.DefaultProduceTopic(topic)))(b)
	defer client.Close()
	gittest.Must(kadm.NewClient(client).CreateTopic(b.Context(), partitions, 1, nil, topic))(b)
	var failure kgo.FirstErrPromise
	for i := range records {
		client.Produce(b.Context(), record(i), failure.Promise())
	}
	if err := failure.Err(); err != nil {
		b.Fatal(err)
	}
}

// eventRecords makes one in a hundred invalid.
func eventRecords() func(int) *kgo.Record {
	random := rand.New(rand.NewPCG(7, 8))
	headers := []kgo.RecordHeader{{Key: "content-type", Value: []byte("application/cloudevents+json")}}
	return func(i int) *kgo.Record {
		return &kgo.Record{Headers: headers, Value: []byte(orderEvent(random, i%100 != 0))}
	}
}

// framedRecords are orders of 1 KB in Avro, as Confluent's serializer writes them.
func framedRecords(b *testing.B, id uint32) func(int) *kgo.Record {
	random := rand.New(rand.NewPCG(9, 10))
	schema := twmb.MustParse(avroOrderSchema)
	order := avroOrderOf(slices.Max(itemCounts))
	return func(int) *kgo.Record {
		for i := range order.Items {
			order.Items[i].Price = float64(random.IntN(9000)) / 100
		}
		return &kgo.Record{Value: append(binary.BigEndian.AppendUint32([]byte{0}, id), gittest.Must(schema.Encode(&order))(b)...)}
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
	fillTopic(b, broker, "few", few, eventRecords())
	fillTopic(b, broker, "many", many, eventRecords())
	root := gittest.With(b, "g/s.schema.json", orderSchema, "g/order.avsc", avroOrderSchema, "schemahub.yaml", "defaults: {assertformats: true}").Dir
	var avro struct{ ConfluentID uint32 }
	if err := json.Unmarshal(gittest.Must(cold(b, root, "show", "--format", "json", "g/order").Output())(b), &avro); err != nil {
		b.Fatal(err)
	}
	fillTopic(b, broker, "framed", many, framedRecords(b, avro.ConfluentID))
	memory := map[string]float64{}
	auditing := func(topic string) func() float64 {
		return func() float64 {
			used := timed(b, cold(b, root, "audit", "events", "kafka://"+broker+"/"+topic))
			memory[topic] = max(memory[topic], used.megabytes)
			return used.seconds
		}
	}
	seconds := inTurns(3, auditing("few"), auditing("many"), consuming(b, broker, "many", many), auditing("framed"), consuming(b, broker, "framed", many))
	b.ReportMetric(many/seconds[1], "records/s")
	b.ReportMetric(seconds[2]/seconds[1], "x-consuming")
	b.ReportMetric(many/seconds[3], "Avro-records/s")
	b.ReportMetric(seconds[4]/seconds[3], "x-consuming-Avro")
	b.ReportMetric(max(memory["many"], memory["framed"]), "peak-MB")
	b.ReportMetric(memory["many"]/memory["few"], "x-memory-ten-times-the-records")
}
