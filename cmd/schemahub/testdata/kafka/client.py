"""Does the job on standard input with Confluent's Python client. clients_test.go defines the job."""

import json
import sys

from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient, header_schema_id_serializer
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONDeserializer, JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufDeserializer, ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import descriptor_pb2, json_format, message_factory

job = json.load(sys.stdin)
registry = SchemaRegistryClient({"url": job["registry"], "basic.auth.user.info": job["login"]})
with open(job["descriptors"], "rb") as file:
    Order = message_factory.GetMessages(descriptor_pb2.FileDescriptorSet.FromString(file.read()).file)["shop.proto.Order"]

LATEST = {"auto.register.schemas": False, "use.latest.version": True}
SETTINGS = {
    "default": {},
    "lookup": {"auto.register.schemas": False},
    "latest": LATEST,
    "header": {**LATEST, "schema.id.serializer": header_schema_id_serializer},
}


def serialize(topic, context):
    settings = SETTINGS[topic["setting"]]
    value = {"id": topic["name"], "sum": {"cents": job["cents"]}}
    if topic["format"] == "avro":
        return AvroSerializer(registry, job["avro"], conf=settings)(value, context)
    if topic["format"] == "json":
        return JSONSerializer(job["json"], registry, conf=settings)(value, context)
    return ProtobufSerializer(Order, registry, settings)(json_format.ParseDict(value, Order()), context)


def deserialize(topic, data, context):
    if topic["format"] == "avro":
        return AvroDeserializer(registry)(data, context)
    if topic["format"] == "json":
        return JSONDeserializer(None, schema_registry_client=registry)(data, context)
    return json_format.MessageToDict(ProtobufDeserializer(Order, schema_registry_client=registry)(data, context))


def produce():
    producer = Producer({"bootstrap.servers": job["broker"]})
    for topic in job["topics"]:
        headers = []
        value = serialize(topic, SerializationContext(topic["name"], MessageField.VALUE, headers))
        producer.produce(topic["name"], value, headers=headers)
    assert producer.flush(30) == 0


def consume():
    topics = {topic["name"]: topic for topic in job["topics"]}
    consumer = Consumer({"bootstrap.servers": job["broker"], "group.id": "unused", "enable.auto.commit": False})
    consumer.assign([TopicPartition(name, 0, 0) for name in topics])
    for _ in range(job["records"]):
        record = consumer.poll(30)
        context = SerializationContext(record.topic(), MessageField.VALUE, record.headers())
        print(json.dumps(deserialize(topics[record.topic()], record.value(), context)))
    consumer.close()


def derive():
    """Python takes the schemas that it is given, and derives none."""
    print("{}")


{"produce": produce, "consume": consume, "derive": derive}[job["action"]]()
