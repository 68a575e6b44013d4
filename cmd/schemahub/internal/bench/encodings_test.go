//go:build unix

package bench

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	twmb "github.com/twmb/avro"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/typepb"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

const avroOrderSchema = `{"type": "record", "name": "Order", "fields": [
	{"name": "id", "type": "string"}, {"name": "placedAt", "type": "long"}, {"name": "note", "type": ["null", "string"]},
	{"name": "currency", "type": {"type": "enum", "name": "Currency", "symbols": ["EUR", "GBP"]}},
	{"name": "items", "type": {"type": "array", "items": {"type": "record", "name": "Item", "fields": [
		{"name": "sku", "type": "string"}, {"name": "name", "type": "string"}, {"name": "quantity", "type": "int"}, {"name": "price", "type": "double"}]}}}]}`

type avroOrder struct {
	ID       string     `avro:"id"`
	PlacedAt int64      `avro:"placedAt"`
	Note     *string    `avro:"note"`
	Currency string     `avro:"currency"`
	Items    []avroItem `avro:"items"`
}

type avroItem struct {
	SKU      string  `avro:"sku"`
	Name     string  `avro:"name"`
	Quantity int32   `avro:"quantity"`
	Price    float64 `avro:"price"`
}

func avroOrderOf(items int) avroOrder {
	order := avroOrder{ID: "ord-123456789", PlacedAt: 1772443798000, Note: new("Leave it with a neighbour"), Currency: "EUR"}
	for i := range items {
		order.Items = append(order.Items, avroItem{SKU: fmt.Sprintf("MUG-%03d", i), Name: fmt.Sprint("Stoneware mug, size ", i), Quantity: int32(i), Price: 12.99})
	}
	return order
}

// itemCounts give records of some 150 bytes, and of 1 KB.
var itemCounts = []int{3, 24}

// againstDecoder compares a verdict with decoding the same bytes.
func againstDecoder(b *testing.B, s *registry.Snapshot, address, contentType string, content []byte, decode func([]byte) error) {
	b.Run(fmt.Sprintf("%s, %d bytes", strings.TrimPrefix(contentType, "application/"), len(content)), func(b *testing.B) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		if verdict, err := s.Validate(address, content, contentType); !verdict.Valid || decode(content) != nil {
			b.Fatal(verdict, err, decode(content))
		}
		ours := func(content []byte) { _, _ = s.Validate(address, content, contentType) }
		texts := []string{string(content)}
		rates := inTurns(9, rate(texts, ours), rate(texts, func(content []byte) { _ = decode(content) }))
		b.ReportMetric(rates[0], "MB/s")
		b.ReportMetric(rates[0]/rates[1], "x-decoder")
		b.ReportMetric(testing.AllocsPerRun(100, func() { ours(content) }), "allocations")
	})
}

func snapshotWith(b *testing.B, files ...string) *registry.Snapshot {
	r := gittest.Must(registry.Open(b.Context(), gittest.With(b, files...).Dir, registry.Options{NoCache: true}))(b)
	b.Cleanup(func() { _ = r.Close() })
	return r.Snapshot()
}

func BenchmarkAvro(b *testing.B) {
	s := snapshotWith(b, "g/s.avsc", avroOrderSchema)
	schema := twmb.MustParse(avroOrderSchema)
	for _, count := range itemCounts {
		order := avroOrderOf(count)
		againstDecoder(b, s, "g/s", "application/avro", gittest.Must(schema.Encode(&order))(b), func(content []byte) error {
			_, err := schema.Decode(content, new(avroOrder))
			return err
		})
		againstDecoder(b, s, "g/s", "application/json", gittest.Must(schema.EncodeJSON(&order, twmb.TaggedUnions()))(b), func(content []byte) error {
			return schema.DecodeJSON(content, new(avroOrder))
		})
	}
}

// BenchmarkProtobuf uses google.protobuf.Type, since the library has generated code for it.
func BenchmarkProtobuf(b *testing.B) {
	s := snapshotWith(b, "g/s.proto", `syntax = "proto3"; import public "google/protobuf/type.proto";`)
	for _, count := range itemCounts {
		message := &typepb.Type{Name: "shop.v1.Order", Oneofs: []string{"payment"}, Syntax: typepb.Syntax_SYNTAX_PROTO3}
		for i := range int32(count) {
			message.Fields = append(message.Fields, &typepb.Field{
				Kind: typepb.Field_TYPE_STRING, Cardinality: typepb.Field_CARDINALITY_OPTIONAL, Number: 100 * i,
				Name: fmt.Sprint("delivery_address_", i), JsonName: fmt.Sprint("address", i), Packed: true,
			})
		}
		againstDecoder(b, s, "g/s#Type", "application/protobuf", gittest.Must(proto.Marshal(message))(b), func(content []byte) error {
			return proto.Unmarshal(content, new(typepb.Type))
		})
		againstDecoder(b, s, "g/s#Type", "application/json", gittest.Must(protojson.Marshal(message))(b), func(content []byte) error {
			return protojson.Unmarshal(content, new(typepb.Type))
		})
	}
}
