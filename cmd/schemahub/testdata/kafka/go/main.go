// This program does the job on standard input with Confluent's Go client. clients_test.go defines the job.
// It is a module of its own, since that client needs cgo.
package main

import (
	"encoding/json"
	"log"
	"os"
	"strings"
	"time"

	"github.com/confluentinc/confluent-kafka-go/v2/kafka"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde/avrov2"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde/jsonschema"
	"github.com/confluentinc/confluent-kafka-go/v2/schemaregistry/serde/protobuf"
	"github.com/hamba/avro/v2"
	reflected "github.com/invopop/jsonschema"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

type topic struct{ Name, Format, Setting string }

var job struct {
	Action, Registry, Login, Broker, Descriptors, Avro string
	Topics                                             []topic
	Cents, Records                                     int
}

// Order is a record in Avro or JSON.
type Order struct {
	ID  string `avro:"id" json:"id"`
	Sum Money  `avro:"sum" json:"sum"`
}

// Money is part of an Order.
type Money struct {
	Cents int `avro:"cents" json:"cents"`
}

// Schema is what code that is generated from Avro has.
func (*Order) Schema() avro.Schema { return avro.MustParse(job.Avro) }

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	check(json.NewDecoder(os.Stdin).Decode(&job))
	user, password, _ := strings.Cut(job.Login, ":")
	registry := must(schemaregistry.NewClient(schemaregistry.NewConfigWithBasicAuthentication(job.Registry, user, password)))
	switch job.Action {
	case "produce":
		produce(registry)
	case "consume":
		consume(registry)
	case "derive":
		derived := must(json.Marshal(reflected.Reflect(&Order{})))
		check(json.NewEncoder(os.Stdout).Encode(map[string]string{"json": string(derived)}))
	}
}

func protobufOrder() protoreflect.MessageType {
	var set descriptorpb.FileDescriptorSet
	check(proto.Unmarshal(must(os.ReadFile(job.Descriptors)), &set))
	return must(dynamicpb.NewTypes(must(protodesc.NewFiles(&set))).FindMessageByName("shop.proto.Order"))
}

func serialize(registry schemaregistry.Client, to topic) ([]kafka.Header, []byte, error) {
	settings := *serde.NewSerializerConfig()
	settings.AutoRegisterSchemas = to.Setting == "default"
	settings.UseLatestVersion = to.Setting == "latest" || to.Setting == "header"
	placement := serde.PrefixSchemaIDSerializer
	if to.Setting == "header" {
		placement = serde.HeaderSchemaIDSerializer
	}
	order := &Order{ID: to.Name, Sum: Money{Cents: job.Cents}}
	switch to.Format {
	case "avro":
		s := must(avrov2.NewSerializer(registry, serde.ValueSerde, &avrov2.SerializerConfig{SerializerConfig: settings}))
		s.SchemaIDSerializer = placement
		return s.SerializeWithHeaders(to.Name, order)
	case "json":
		s := must(jsonschema.NewSerializer(registry, serde.ValueSerde, &jsonschema.SerializerConfig{SerializerConfig: settings, EnableValidation: true}))
		s.SchemaIDSerializer = placement
		return s.SerializeWithHeaders(to.Name, order)
	}
	message := protobufOrder().New().Interface()
	check(protojson.Unmarshal(must(json.Marshal(order)), message))
	s := must(protobuf.NewSerializer(registry, serde.ValueSerde, &protobuf.SerializerConfig{SerializerConfig: settings}))
	s.SchemaIDSerializer = placement
	return s.SerializeWithHeaders(to.Name, message)
}

func produce(registry schemaregistry.Client) {
	producer := must(kafka.NewProducer(&kafka.ConfigMap{"bootstrap.servers": job.Broker}))
	delivered := make(chan kafka.Event, len(job.Topics))
	for _, to := range job.Topics {
		headers, value, err := serialize(registry, to)
		if err != nil {
			log.Fatalf("%s: %v", to.Name, err)
		}
		check(producer.Produce(&kafka.Message{TopicPartition: kafka.TopicPartition{Topic: &to.Name}, Headers: headers, Value: value}, delivered))
	}
	for range job.Topics {
		check((<-delivered).(*kafka.Message).TopicPartition.Error)
	}
}

func deserialize(registry schemaregistry.Client, from topic, record *kafka.Message) []byte {
	var order Order
	switch from.Format {
	case "avro":
		d := must(avrov2.NewDeserializer(registry, serde.ValueSerde, avrov2.NewDeserializerConfig()))
		check(d.DeserializeWithHeadersInto(from.Name, record.Headers, record.Value, &order))
	case "json":
		d := must(jsonschema.NewDeserializer(registry, serde.ValueSerde, &jsonschema.DeserializerConfig{EnableValidation: true}))
		check(d.DeserializeWithHeadersInto(from.Name, record.Headers, record.Value, &order))
	default:
		d := must(protobuf.NewDeserializer(registry, serde.ValueSerde, protobuf.NewDeserializerConfig()))
		check(d.ProtoRegistry.RegisterMessage(protobufOrder()))
		message := must(d.DeserializeWithHeaders(from.Name, record.Headers, record.Value))
		check(json.Unmarshal(must(protojson.Marshal(message.(proto.Message))), &order))
	}
	return must(json.Marshal(order))
}

func consume(registry schemaregistry.Client) {
	consumer := must(kafka.NewConsumer(&kafka.ConfigMap{"bootstrap.servers": job.Broker, "group.id": "unused", "enable.auto.commit": false}))
	topics := map[string]topic{}
	var partitions []kafka.TopicPartition
	for _, from := range job.Topics {
		topics[from.Name] = from
		partitions = append(partitions, kafka.TopicPartition{Topic: &from.Name, Offset: kafka.OffsetBeginning})
	}
	check(consumer.Assign(partitions))
	for range job.Records {
		record := must(consumer.ReadMessage(30 * time.Second))
		must(os.Stdout.Write(append(deserialize(registry, topics[*record.TopicPartition.Topic], record), '\n')))
	}
}
