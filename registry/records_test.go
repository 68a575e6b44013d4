package registry_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func TestWhereARecordsSchemaComesFrom(t *testing.T) {
	s := snapshotOf(t, gittest.With(t,
		"schemahub.yaml", "events: [{type: com.a.ruled, schema: g/ruled}]\nsubjects: {json-value: g/subject, avro-value: g/pair}",
		"g/ruled.schema.json", `{"type": "object"}`, "g/named.schema.json", `{"minProperties": 0}`, "g/subject.schema.json", `{"type": ["object"]}`,
		"g/given.schema.json", `{"maxProperties": 9}`, "g/framed.schema.json", `{"required": []}`,
		"g/pair.avsc", `{"type": "record", "name": "P", "fields": [{"name": "n", "type": "int"}, {"name": "s", "type": "string"}]}`).Dir)
	framed := frame(t, s, "g/framed", "")
	binaryMode := func(eventType string, more ...string) []string {
		return append([]string{"ce_specversion", "1.0", "ce_id", "100%", "ce_source", "/", "ce_type", eventType, "content-type", "application/json"}, more...)
	}
	const structured = `{"specversion": "1.0", "id": "1", "source": "/", "type": "com.a.ruled", "data": {}}`
	for name, c := range map[string]struct {
		topic, value, given string
		headers             []string
		schema              string
		stage               registry.Stage
		isEvent             bool
	}{
		"dataschema before a rule":       {topic: "json", value: "{}", headers: binaryMode("com.a.ruled", "ce_dataschema", "https://h/schemagroups/g/schemas/named"), schema: "g/named", isEvent: true},
		"a rule before the given one":    {topic: "json", value: "{}", headers: binaryMode("com.a.ruled"), given: "g/given", schema: "g/ruled", isEvent: true},
		"an event's frame":               {topic: "json", value: framed + "{}", headers: binaryMode("com.a.other"), schema: "g/framed", isEvent: true},
		"an event's id in a header":      {topic: "json", value: "{}", headers: binaryMode("com.a.other", "__value_schema_id", framed), schema: "g/framed", isEvent: true},
		"an event's subject":             {topic: "json", value: "{}", headers: binaryMode("com.a.other"), schema: "g/subject", isEvent: true},
		"an event with no data":          {headers: binaryMode("com.a.other"), isEvent: true},
		"an attribute twice":             {headers: binaryMode("com.a.other", "ce_id", "2"), stage: registry.StageEnvelope, isEvent: true},
		"an attribute missing":           {value: "{}", headers: binaryMode("com.a.other")[2:], stage: registry.StageEnvelope, isEvent: true},
		"some attributes and a subject":  {topic: "json", value: "{}", headers: []string{"ce_type", "com.a.ruled"}, schema: "g/subject"},
		"structured":                     {value: structured, headers: []string{"content-type", "application/cloudevents+json; charset=UTF-8"}, schema: "g/ruled", isEvent: true},
		"structured with no header":      {topic: "json", value: structured, schema: "g/ruled", isEvent: true},
		"a batch":                        {value: "[]", headers: []string{"content-type", "application/cloudevents-batch+json"}, stage: registry.StageEnvelope, isEvent: true},
		"a frame before the given one":   {topic: "json", value: framed + "{}", given: "g/given", schema: "g/framed"},
		"the last header":                {value: "{}", headers: []string{"__value_schema_id", "?", "__value_schema_id", framed}, schema: "g/framed"},
		"a header that is no id":         {value: "{}", headers: []string{"__value_schema_id", "?"}, stage: registry.StageSchema},
		"an unknown id":                  {topic: "json", value: "\x00\x00\x00\x00\x07{}", stage: registry.StageSchema},
		"the given one before a subject": {topic: "json", value: "{}", given: "g/given", schema: "g/given"},
		"the subject":                    {topic: "json", value: `{"a": {"specversion": 1}}`, schema: "g/subject"},
		"text that is not JSON":          {topic: "json", value: "{", schema: "g/subject", stage: registry.StageSyntax},
		"bare Avro that looks framed":    {topic: "avro", value: "\x00\x08abcd", schema: "g/pair"},
		"Avro as JSON":                   {topic: "avro", value: `{"n": 1, "s": ""}`, schema: "g/pair"},
		"nothing":                        {value: "{}"},
	} {
		t.Run(name, func(t *testing.T) {
			in := registry.Input{Record: &registry.Record{Topic: c.topic}}
			if c.value != "" {
				in.Content = []byte(c.value)
			}
			for pair := range slices.Chunk(c.headers, 2) {
				in.Record.Headers = append(in.Record.Headers, registry.RecordHeader{Key: pair[0], Value: []byte(pair[1])})
			}
			validate := gittest.Must(s.EventValidator(registry.EventOptions{}))(t).ValidateInput
			if c.given != "" {
				validate = gittest.Must(s.Resolve(c.given))(t).InputValidator()
			}
			verdict := gittest.Must(validate(nil, in))(t)[0]
			wantSchema := ""
			if c.schema != "" {
				wantSchema = resolve(t, s, c.schema).XID()
			}
			if verdict.Schema != wantSchema || firstStage(verdict) != c.stage || slices.Contains(verdict.Checked, registry.StageEnvelope) != c.isEvent {
				t.Errorf("got %+v", verdict)
			}
		})
	}
}

func readAll(t *testing.T, s *registry.Snapshot, content []byte) (inputs []registry.Input) {
	t.Helper()
	for in, err := range s.Inputs([]string{registry.StdinName}, registry.InputOptions{Events: true, Stdin: bytes.NewReader(content)}) {
		if err != nil {
			t.Fatal(err)
		}
		inputs = append(inputs, in)
	}
	return inputs
}

func TestADumpKeepsEveryByte(t *testing.T) {
	s := snapshotOf(t, t.TempDir())
	random := rand.New(rand.NewPCG(1, 2))
	someBytes := func() []byte {
		if random.IntN(5) == 0 {
			return nil
		}
		content := make([]byte, random.IntN(300))
		for i := range content {
			content[i] = byte(random.IntN(256))
		}
		return content
	}
	var written []registry.Input
	var dump []byte
	for i := range 200 {
		record := &registry.Record{Topic: "t", Partition: int32(i), Offset: random.Int64(), Time: time.UnixMilli(1 + random.Int64N(1<<41)), Key: someBytes()}
		for range random.IntN(3) {
			record.Headers = append(record.Headers, registry.RecordHeader{Key: string(someBytes()), Value: someBytes()})
		}
		written = append(written, registry.Input{Content: someBytes(), Record: record})
		dump = written[i].AppendLine(dump)
	}
	read := readAll(t, s, dump)
	for i, want := range written {
		if !reflect.DeepEqual(read[i].Record, want.Record) || !reflect.DeepEqual(read[i].Content, want.Content) {
			t.Fatalf("record %d: got %+v, want %+v", i, read[i].Record, want.Record)
		}
	}
}

func TestWhatCountsAsADump(t *testing.T) {
	s := snapshotOf(t, t.TempDir())
	const line = `{"topic":"t","partition":1,"offset":2,"tstype":"create","ts":5,"broker":1,"key":null,"payload":"\u0001é\u00e9"}`
	for name, c := range map[string]struct{ content, place, value string }{
		"as kcat writes it":      {content: line, place: "t/1@2", value: "\x01éé"},
		"laid out by jq":         {content: strings.ReplaceAll(line, ",", ",\n  "), place: "t/1@2", value: "\x01éé"},
		"with a decoded payload": {content: strings.Replace(line, `"\u0001é\u00e9"`, `{"a": 1}`, 1), place: "t/1@2", value: `{"a": 1}`},
		"someone's own document": {content: strings.Replace(line, "broker", "owner", 1), place: "-:1"},
	} {
		if in := readAll(t, s, []byte(c.content))[0]; in.Place() != c.place || (c.value != "" && string(in.Content) != c.value) {
			t.Errorf("%s: got %q at %s", name, in.Content, in.Place())
		}
	}
}
