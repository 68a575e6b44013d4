package input_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/schemahub/schemahub/registry/internal/input"
)

func wantKafkaRecord(t *testing.T, file, line string, envelope *input.Envelope, value []byte) {
	t.Helper()
	got := recordsOf(t, file, line, input.Options{})
	// Null and empty differ in Kafka, and bytes.Equal does not tell them apart.
	if len(got) != 1 || !reflect.DeepEqual(got[0].Envelope, envelope) || !reflect.DeepEqual(got[0].Content, value) {
		t.Errorf("%q gives %+v, with %+v", line, got, got[0].Envelope)
	}
}

func TestADumpIsReadBackAsItWas(t *testing.T) {
	var everyByte []byte
	for b := range 256 {
		everyByte = append(everyByte, byte(b))
	}
	headers := []input.Header{{Key: "a", Value: everyByte}, {Key: "a"}, {Value: []byte{}}}
	for _, c := range []struct {
		name     string
		envelope input.Envelope
		value    []byte
	}{
		{name: "a tombstone with no key", envelope: input.Envelope{Topic: "t"}},
		{name: "an empty key and value", envelope: input.Envelope{Topic: "t", Key: []byte{}}, value: []byte{}},
		{name: "one header", envelope: input.Envelope{Topic: "t", Headers: headers[1:2]}},
		{
			name: "everything", value: everyByte,
			envelope: input.Envelope{Topic: "t", Partition: 3, Offset: 1 << 40, Time: time.UnixMilli(1), Key: everyByte, Headers: headers},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, file := range []string{"a.jsonl", "a.bin"} {
				wantKafkaRecord(t, file, string(input.AppendDump(nil, &c.envelope, c.value)), &c.envelope, c.value)
			}
		})
	}
}

func TestTheFormsThatKcatWrites(t *testing.T) {
	const start = `{ "topic": "t", "partition": 0, "offset": 0, `
	for _, c := range []struct {
		name, rest, value string
		headers           []input.Header
	}{
		{name: "a time that is not known", rest: `"ts": 0, "broker": 1, "payload": "a\n"}`, value: "a\n"},
		{name: "a payload that it has decoded", rest: `"key": null, "payload": {"a": "é"}}`, value: `{"a": "é"}`},
		{
			name: "headers as an object", rest: `"ts": -1, "headers": {"a": null}, "payload": "b"}`, value: "b",
			headers: []input.Header{{Key: "a"}},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantKafkaRecord(t, "a.jsonl", start+c.rest, &input.Envelope{Topic: "t", Headers: c.headers}, []byte(c.value))
		})
	}
}

func TestADocumentThatIsOnlyLikeADumpStaysADocument(t *testing.T) {
	for _, c := range []struct{ name, line string }{
		{name: "another member", line: `{"topic":"t","partition":0,"offset":0,"key":null,"payload":"","more":1}`},
		{name: "no topic", line: `{"partition":0,"offset":0,"key":null,"payload":""}`},
		{name: "a topic that is no text", line: `{"topic":1,"partition":0,"offset":0,"key":null,"payload":""}`},
		{name: "no partition", line: `{"topic":"t","offset":0,"key":null,"payload":""}`},
		{name: "an offset that is no integer", line: `{"topic":"t","partition":0,"offset":"0","key":null,"payload":""}`},
		{name: "no payload", line: `{"topic":"t","partition":0,"offset":0,"key":null}`},
		{name: "neither key nor time", line: `{"topic":"t","partition":0,"offset":0,"payload":""}`},
		{name: "cut short", line: `{"topic":"t","partition":0,"offset":0,"key":null,"payload":""`},
	} {
		t.Run(c.name, func(t *testing.T) { wantKafkaRecord(t, "a.jsonl", c.line, nil, []byte(c.line)) })
	}
}
