package web_test

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

// columns holds schemas whose readers act on more than their structure, by subject.
var columns = map[string]sr.Schema{
	"cdc/row": {Schema: `{"type": "record", "name": "Row", "doc": "A row.", "fields": [
		{"name": "count", "type": {"type": "int", "connect.type": "int16"}, "order": "descending"},
		{"name": "sum", "type": {"type": "bytes", "logicalType": "decimal", "precision": 9}},
		{"name": "code", "type": {"type": "string", "connect.parameters": {"a": "1", "b": "2"}}}]}`},
	"cdc/click": {Type: sr.TypeJSON, Schema: `{"$schema": "https://json-schema.org/draft/2020-12/schema", "description": "A click.",
		"required": ["at", "by"], "$defs": {"at": {"type": "integer", "title": "Timestamp", "connect.index": 0}},
		"properties": {"at": {"$ref": "#/$defs/at"}, "description": {"default": "none", "format": "date"},
			"by": {"oneOf": [{"type": "null"}, {"type": "string", "javaType": "a.Name"}]}, "next": {"$ref": "#"},
			"till": {"$ref": "#/$defs/at", "default": 7}}}`},
	"cdc/shelf": {Type: sr.TypeProtobuf, Schema: `syntax = "proto3"; import "confluent/meta.proto"; import "google/protobuf/descriptor.proto";
		option go_package = "a";
		extend google.protobuf.EnumValueOptions { string label = 5000; }
		enum Side { LEFT = 0 [(label) = "larboard"]; }
		message Shelf {
			option (confluent.message_meta) = {tags: ["PII"]};
			int32 count = 1 [(confluent.field_meta) = {doc: "Items.", params: [{key: "connect.type", value: "int8"}]}];
			Side side = 2 [deprecated = false];
			map<string, int32> bins = 3;
		}`},
	"cdc/grant": {Type: sr.TypeProtobuf, Schema: `syntax = "proto2"; message Grant { extensions 4 to max; }
		enum Right { option allow_alias = true; DENY = 1; ALLOW = 2; PERMIT = 2; ASK = 3; }`},
	"cdc/price": {Schema: `{"type": "record", "name": "Price", "fields": [{"name": "net", "type": {"type": "fixed", "name": "Sum", "size": 8}},
		{"name": "rate", "type": "double", "default": 0.0},
		{"name": "tax", "type": {"type": "Sum", "logicalType": "decimal", "precision": 9, "scale": 2}}]}`},
	"cdc/pet": {Type: sr.TypeJSON, Schema: `{"$schema": "http://json-schema.org/draft-07/schema#", "type": "object",
		"discriminator": {"mapping": {"cat": "#/definitions/cat"}}, "definitions": {"cat": {"description": "A cat.", "required": ["lives"]}}}`},
	"cdc/bin": {Type: sr.TypeProtobuf, Schema: `syntax = "proto3"; import "lost.proto"; message Bin { int32 a = 1 [(lost.bits) = 8]; int32 b = 2; }`},
}

func serveColumns(t *testing.T) *sr.Client {
	repo := gittest.With(t, "cdc/row.avsc", columns["cdc/row"].Schema, "cdc/click.schema.json", columns["cdc/click"].Schema,
		"cdc/shelf.proto", columns["cdc/shelf"].Schema, "cdc/bin.proto", columns["cdc/bin"].Schema,
		"cdc/grant.proto", columns["cdc/grant"].Schema, "cdc/price.avsc", columns["cdc/price"].Schema, "cdc/pet.schema.json", columns["cdc/pet"].Schema)
	return serve(t, repo.Dir, registry.Options{Ref: "main"}, web.Options{}).confluentClient()
}

func TestALookUpIgnoresOnlyWhatNoReaderActsOn(t *testing.T) {
	client := serveColumns(t)
	for name, c := range map[string]struct {
		subject, from, to string
		isSame            bool
	}{
		"Avro documentation":        {subject: "cdc/row", from: `"doc": "A row."`, to: `"connect.doc": "Other."`, isSame: true},
		"the order of a property":   {subject: "cdc/row", from: `"a": "1", "b": "2"`, to: `"b": "2", "a": "1"`, isSame: true},
		"an implied scale":          {subject: "cdc/row", from: `"precision": 9`, to: `"precision": 9, "scale": 0`, isSame: true},
		"an implied order":          {subject: "cdc/row", from: `"name": "sum"`, to: `"name": "sum", "order": "ascending"`, isSame: true},
		"a wider column":            {subject: "cdc/row", from: `{"type": "int", "connect.type": "int16"}`, to: `"int"`},
		"a parameter":               {subject: "cdc/row", from: `"b": "2"`, to: `"b": "3"`},
		"an unknown property":       {subject: "cdc/row", from: `"name": "sum"`, to: `"name": "sum", "size": 3`},
		"a scale on a plain number": {subject: "cdc/row", from: `"type": "int"`, to: `"type": "int", "scale": 2`},
		"an invalid logical type":   {subject: "cdc/row", from: `"type": "int"`, to: `"type": "int", "logicalType": "uuid"`},
		"the sort order":            {subject: "cdc/row", from: "descending", to: "ignore"},
		"a doc beside a name":       {subject: "cdc/price", from: `"scale": 2`, to: `"scale": 2, "doc": "Tax."`, isSame: true},
		"a scale beside a name":     {subject: "cdc/price", from: `"scale": 2`, to: `"scale": 4`},
		"a zero's spelling":         {subject: "cdc/price", from: "0.0", to: "0", isSame: true},
		"a zero's sign":             {subject: "cdc/price", from: "0.0", to: "-0.0"},
		"an error for a record":     {subject: "cdc/price", from: `"record"`, to: `"error"`},

		"JSON documentation":        {subject: "cdc/click", from: `"description": "A click."`, to: `"$comment": "x", "examples": [{}]`, isSame: true},
		"the order of required":     {subject: "cdc/click", from: `["at", "by"]`, to: `["by", "at"]`, isSame: true},
		"an inlined definition":     {subject: "cdc/click", from: `"$ref": "#/$defs/at"`, to: `"connect.index": 0, "title": "Timestamp", "type": "integer"`, isSame: true},
		"inlined beside a default":  {subject: "cdc/click", from: `"$ref": "#/$defs/at", "default": 7`, to: `"default": 7, "connect.index": 0, "title": "Timestamp", "type": "integer"`, isSame: true},
		"inlined without its title": {subject: "cdc/click", from: `"$ref": "#/$defs/at", "default": 7`, to: `"default": 7, "connect.index": 0, "type": "integer"`},
		"a referenced title":        {subject: "cdc/click", from: "Timestamp", to: "MicroTimestamp"},
		"a title by a reference":    {subject: "cdc/click", from: `"$ref": "#/$defs/at"`, to: `"$ref": "#/$defs/at", "title": "Date"`},
		"a default":                 {subject: "cdc/click", from: `"none"`, to: `"all"`},
		"an unasserted format":      {subject: "cdc/click", from: `"date"`, to: `"time"`},
		"a property of a branch":    {subject: "cdc/click", from: "a.Name", to: "a.Other"},
		"a mapped definition's doc": {subject: "cdc/pet", from: "A cat.", to: "A pet.", isSame: true},
		"a mapped definition":       {subject: "cdc/pet", from: "lives", to: "legs"},
		"another draft":             {subject: "cdc/pet", from: "draft-07", to: "draft-06"},
		"no draft":                  {subject: "cdc/pet", from: `"$schema": "http://json-schema.org/draft-07/schema#",`, isSame: true},

		"Connect's missing import":  {subject: "cdc/shelf", from: `import "confluent/meta.proto";`, isSame: true},
		"the order of later values": {subject: "cdc/grant", from: "PERMIT = 2; ASK = 3;", to: "ASK = 3; PERMIT = 2;", isSame: true},
		"the first value":           {subject: "cdc/grant", from: "DENY = 1; ALLOW = 2;", to: "ALLOW = 2; DENY = 1;"},
		"the first alias":           {subject: "cdc/grant", from: "ALLOW = 2; PERMIT = 2;", to: "PERMIT = 2; ALLOW = 2;"},
		"a standard option":         {subject: "cdc/shelf", from: `go_package = "a"`, to: `java_package = "b"`, isSame: true},
		"a field's doc":             {subject: "cdc/shelf", from: `deprecated = false`, to: `(confluent.field_meta).doc = "Where."`, isSame: true},
		"a column's type":           {subject: "cdc/shelf", from: "int8", to: "int16"},
		"a message's tags":          {subject: "cdc/shelf", from: "PII", to: "PUBLIC"},
		"a value's own option":      {subject: "cdc/shelf", from: "larboard", to: "starboard"},
		"a file's own option":       {subject: "cdc/shelf", from: `go_package = "a"`, to: `(confluent.file_meta).tags = "PII"`},
		"a JSON name":               {subject: "cdc/shelf", from: `deprecated = false`, to: `json_name = "hand"`},
		"layout, with no import":    {subject: "cdc/bin", from: ") = 8", to: ")=8", isSame: true},
		"an undefined option":       {subject: "cdc/bin", from: "= 8", to: "= 16"},
		"one that has moved":        {subject: "cdc/bin", from: " [(lost.bits) = 8]; int32 b = 2", to: "; int32 b = 2 [(lost.bits) = 8]"},
	} {
		t.Run(name, func(t *testing.T) {
			sent := columns[c.subject]
			if !strings.Contains(sent.Schema, c.from) {
				t.Fatalf("the schema lacks %s", c.from)
			}
			sent.Schema = strings.Replace(sent.Schema, c.from, c.to, 1)
			_, err := client.LookupSchema(t.Context(), c.subject, sent)
			if (c.isSame && err != nil) || (!c.isSame && errorCode(err) != 40403) {
				t.Errorf("got %v, and it is the same schema: %t", err, c.isSame)
			}
		})
	}
}

func TestAnOptionInAMapsEntryIsNotDropped(t *testing.T) {
	client := serveColumns(t)
	for options, isSame := range map[string]bool{"": true, `[(confluent.field_meta).tags = "PII"]`: false} {
		sent := columns["cdc/shelf"]
		sent.Schema = strings.Replace(sent.Schema, "map<string, int32> bins = 3;",
			"repeated BinsEntry bins = 3; message BinsEntry { option map_entry = true; string key = 1; int32 value = 2 "+options+"; }", 1)
		if _, err := client.LookupSchema(t.Context(), "cdc/shelf", sent); (err == nil) != isSame {
			t.Errorf("%q: got %v", options, err)
		}
	}
}

func TestTheCanonicalFormMayNotLackAProperty(t *testing.T) {
	canonical := sr.Schema{Schema: `{"name":"Row","type":"record","fields":[{"name":"count","type":"int"},` +
		`{"name":"sum","type":{"type":"bytes","logicalType":"decimal","precision":9}},{"name":"code","type":"string"}]}`}
	if _, err := serveColumns(t).LookupSchema(t.Context(), "cdc/row", canonical); errorCode(err) != 40403 {
		t.Errorf("got %v", err)
	}
}

func TestTheOptionsOfADescriptorCount(t *testing.T) {
	client := serveColumns(t)
	served := gittest.Must(client.SchemaByVersion(sr.WithParams(t.Context(), sr.Format("serialized")), "cdc/shelf", 1))(t).Schema
	encoded := gittest.Must(base64.StdEncoding.DecodeString(served.Schema))(t)

	var file descriptorpb.FileDescriptorProto
	if err := proto.Unmarshal(encoded, &file); err != nil {
		t.Fatal(err)
	}
	file.Options.ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 7777, protowire.VarintType), 1))

	for name, c := range map[string]struct {
		descriptor string
		code       int
	}{
		"as served":           {descriptor: string(encoded)},
		"with another doc":    {descriptor: strings.Replace(string(encoded), "Items.", "Boxes.", 1)},
		"with another type":   {descriptor: strings.Replace(string(encoded), "int8", "int9", 1), code: 40403},
		"with another label":  {descriptor: strings.Replace(string(encoded), "larboard", "lee side", 1), code: 40403},
		"an undefined option": {descriptor: string(gittest.Must(proto.Marshal(&file))(t)), code: 42201},
	} {
		served.Schema = base64.StdEncoding.EncodeToString([]byte(c.descriptor))
		if _, err := client.LookupSchema(t.Context(), "cdc/shelf", served); errorCode(err) != c.code || (err != nil && c.code == 0) {
			t.Errorf("%s: got %v, want the code %d", name, err, c.code)
		}
	}
}
