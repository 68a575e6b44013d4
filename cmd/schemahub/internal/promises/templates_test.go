//go:build promises

package promises

import (
	"math/rand/v2"
	"strings"
)

// templates gives the content of each kind of file. Each «a¦b» is a choice.
var templates = map[string][]string{
	".json": {
		`{«"$id": "https://example.com/x.json", ¦"$id": "https://example.com/common/y.schema.json", ¦"$id": "urn:y", ¦¦»"type": "object", "properties": {
			"r": {"$ref": "«y.schema.json¦../y.schema.json¦../../../x.json¦common/y.schema.json¦https://example.com/x.json¦https://other.example/y.schema.json¦urn:y¦#»"},
			"v": {"enum": [«1¦1, 2¦1, 2, 3»]}«, "w": {"type": "«string¦null»"}¦»}}`,
		`{«"$schema": "http://json-schema.org/draft-07/schema#", ¦»"properties": {"v": {"type": «"string"¦["string", "null"]¦"strng"»«, "format": "date"¦, "pattern": "«^(?=a)a¦^(?!b)a¦^a¦\\p{«L¦Letter¦Alphabetic¦Script=Greek¦Emoji¦sc=Grek»}»"¦»}}«, "title": null¦, "description": 1¦, "examples": {}¦¦¦»}`,
		`{"type": "object", "properties": {"v": {}«, "w": {"type": "null"}¦»}«, "propertyNames": {"enum": ["v", "w"]}¦»«, "maxProperties": «1¦2»¦»}`,
		`{"anyOf": [{"type": "null"}, {"properties": {"v": {"maximum": «1¦5¦9»}}}]}«¦¦¦,»`,
	},
	".yaml": {"«$id: https://example.com/x.json\n¦»properties:\n  v: {maximum: «1¦5¦9»}\n«description: \"a\\/b\"\n¦¦»«$ref: y.schema.json\n¦»"},
	".avsc": {
		`{"type": "record", "name": "«M¦N¦a.M¦b.M»", "fields": [{"name": "f", "type": «"int"¦"long"¦"N"¦"a.M"¦{"type": "enum", "name": "N", "symbols": ["A"«, "B"¦»]}¦` +
			`{"type": "«int¦long¦string»", "logicalType": "«date¦timestamp-millis¦decimal¦uuid»"}»}«, {"name": "g", "type": ["null", "int"]«, "default": «null¦1»¦»}¦»]}`,
		`[«{"type": "record", "name": "a.R", "fields": []}, ¦»{"type": "record", "name": "«b¦c».R", "fields": []}]`,
		`{"type": "record", "name": "D", "fields": [{"name": "in", "default": {"x": 1, "y": 1}, "type": {"type": "record", "name": "I", "fields": [{"name": «"x"¦"y", "aliases": ["x"]», "type": "int"}]}}]}`,
	},
	".avdl": {`«namespace a; ¦»«import idl "n.avdl"; ¦import schema "n.avsc"; ¦¦»record «M¦N» { «int¦long¦N» f; }«¦¦¦{»`},
	".yml": {
		"«openapi: 3.0.3¦swagger: '2.0'¦asyncapi: 3.0.0¦title: none»\ninfo: {}\n«definitions: {D: {maximum: «1¦5»}}\n¦¦¦$id: https://example.com/x.json\n»" +
			"components: {schemas: {A: «{maximum: 1}¦{maximum: 5}¦{type: strng}¦{$ref: y.schema.json}¦{allOf: [{$ref: y.yml}]}»}}«¦¦¦¦[»\n",
	},
	".proto": {
		`syntax = "proto3"; «import «public ¦»"«q.proto¦common/q.proto¦p.proto¦google/protobuf/timestamp.proto¦google/api/annotations.proto»"; ¦»` +
			`message «P¦P¦Q» { «int32¦int64¦string¦Q¦google.protobuf.Timestamp¦google.protobuf.Empty¦map<int32, int32>» f = 1; }« service S { «rpc Get(P) returns («stream ¦»P);¦» }¦»`,
		`syntax = "proto3"; import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto"; message P { google.protobuf.«Timestamp¦Duration» f = 1; enum E { A = 0; B = «1¦2»; } }« message Q {}¦»`,
	},
	".xsd": {
		`«<!DOCTYPE schema [<!ENTITY e "string">]>¦¦»<schema xmlns="http://www.w3.org/2001/XMLSchema"« targetNamespace="urn:«s¦t»"¦»>` +
			`«<import namespace="urn:t" schemaLocation="«t.xsd¦https://example.com/t.xsd¦none.xsd»"/>¦<include schemaLocation="../s.xsd"/>¦»<element name="e" type="«int¦string¦&e;¦strng»"/></schema>`,
	},
}

// laterTemplates adds what only releases with edition 2 can be held to.
var laterTemplates = map[string][]string{
	".json": {
		`{"$schema": "http://json-schema.org/draft-07/schema#", "$id": "https://example.com/order/«1.0.0¦1.1.0¦2.0.0».json",
			"properties": {"version": {"const": "«1.0.0¦1.1.0»"}}«, "required": ["id"]¦, "$ref": "1.0.0.json"¦»}`,
		`{"$id": "https://«example.com¦Example.com:8443¦other.example»/«a/¦»z.json", "$ref": "«x.json¦y.schema.json¦/x.json¦x.yml#/components/schemas/A»"}`,
		`{"type": "«string¦null»"}`,
	},
	".avsc": {
		`{"type": "«string¦null»"}`,
		`{"type": "record", "name": "«M¦N»", "fields": [{"name": "f", "type": {"type": "int", "connect.type": "int«8¦16»"}}]}`,
	},
	".avdl": {
		`«@namespace("a") ¦»protocol P { «import idl "n.avdl"; ¦¦»enum N { A«, B¦» } record M { «int¦long¦date¦N¦decimal(4, 2)¦int?» f« = 1¦¦»; } }`,
		`«namespace a; ¦»schema M; record M { «int¦timestamp_ms¦@logicalType("date") string¦union { null, a.N }» f; «string g = "";¦» }`,
	},
	".yml": {
		"«openapi: 3.0.3¦openapi: 3.1.0»\ninfo: {}\npaths: {/a: {post: {requestBody: {content: {application/json: {schema: " +
			"{properties: {v: {maximum: «1¦5»«, readOnly: true¦, writeOnly: true¦, nullable: true¦»}}«, required: [v]¦»}}}}}}}\n",
		"asyncapi: 2.6.0\ninfo: {}\nchannels: {a: {«publish¦subscribe»: {message: {payload: «{maximum: 1}¦{maximum: 5}¦{$ref: x.json}»}}}}\n",
	},
	".proto": {
		`syntax = "proto3"; import "«google/type/money.proto¦confluent/meta.proto¦buf/validate/validate.proto¦none/options.proto»"; ` +
			`message P { «google.type.Money¦string¦string¦bytes» f = 1« [(none.o) = 1]¦ [(buf.validate.field).required = true]¦¦»; }`,
		`syntax = "proto3"; package google.type; message Money { «int32¦int64» units = 2; }`,
	},
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

// expand makes each choice of a template, innermost first.
func expand(random *rand.Rand, template string) string {
	for {
		before, after, found := strings.Cut(template, "»")
		if !found {
			return template
		}
		start := strings.LastIndex(before, "«")
		template = before[:start] + pick(random, strings.Split(before[start+len("«"):], "¦")) + after
	}
}
