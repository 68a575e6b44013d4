// Does the job on standard input with Confluent's JavaScript serializers. clients_test.go defines the job.
// KafkaJS carries the bytes, since Confluent's own transport needs a native library that npm does not have.
const fs = require("node:fs");
const sr = require("@confluentinc/schemaregistry");
const protobuf = require("@bufbuild/protobuf");
const { FileDescriptorSetSchema } = require("@bufbuild/protobuf/wkt");
const { Kafka, logLevel } = require("kafkajs");

const job = JSON.parse(fs.readFileSync(0, "utf8"));
const registry = new sr.SchemaRegistryClient({
  baseURLs: [job.registry],
  basicAuthCredentials: { credentialsSource: "USER_INFO", userInfo: job.login },
});
const kafka = new Kafka({ brokers: [job.broker], logLevel: logLevel.NOTHING });
const types = protobuf.createFileRegistry(protobuf.fromBinary(FileDescriptorSetSchema, fs.readFileSync(job.descriptors)));
const Order = types.getMessage("shop.proto.Order");

const settings = {
  default: { autoRegisterSchemas: true },
  lookup: {},
  latest: { useLatestVersion: true },
  header: { useLatestVersion: true, schemaIdSerializer: sr.HeaderSchemaIdSerializer },
};
const valueFor = (name) => ({ id: name, sum: { cents: job.cents } });

function serialize(topic, headers) {
  const chosen = settings[topic.setting];
  const value = valueFor(topic.name);
  if (topic.format === "avro") {
    return new sr.AvroSerializer(registry, sr.SerdeType.VALUE, chosen).serialize(topic.name, value, headers);
  } else if (topic.format === "json") {
    return new sr.JsonSerializer(registry, sr.SerdeType.VALUE, { ...chosen, validate: true }).serialize(topic.name, value, headers);
  }
  const serializer = new sr.ProtobufSerializer(registry, sr.SerdeType.VALUE, chosen);
  serializer.registry.add(Order);
  return serializer.serialize(topic.name, protobuf.create(Order, value), headers);
}

function deserialize(topic, message) {
  const Deserializer = { avro: sr.AvroDeserializer, json: sr.JsonDeserializer, protobuf: sr.ProtobufDeserializer }[topic.format];
  return new Deserializer(registry, sr.SerdeType.VALUE, { validate: true }).deserialize(topic.name, message.value, message.headers);
}

async function produce() {
  const producer = kafka.producer();
  await producer.connect();
  for (const topic of job.topics) {
    const headers = {};
    const value = await serialize(topic, headers);
    await producer.send({ topic: topic.name, messages: [{ value, headers }] });
  }
}

async function consume() {
  const consumer = kafka.consumer({ groupId: `node-${process.pid}`, maxWaitTimeInMs: 100 });
  await consumer.subscribe({ topics: job.topics.map((topic) => topic.name), fromBeginning: true });
  const arrived = [];
  await new Promise((resolve) =>
    consumer.run({ eachMessage: async (record) => arrived.push(record) === job.records && resolve() }),
  );
  for (const { topic, message } of arrived) {
    const value = await deserialize(job.topics.find(({ name }) => name === topic), message);
    console.log(JSON.stringify({ id: value.id, sum: { cents: value.sum.cents } }));
  }
}

async function derive() {
  const avro = JSON.stringify(sr.AvroSerializer.messageToSchema(valueFor("")));
  const json = JSON.stringify(sr.JsonSerializer.messageToSchema(valueFor("")));
  console.log(JSON.stringify({ avro, json }));
}

({ produce, consume, derive })[job.action]().then(() => process.exit(0));
