package registry_test

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func framedRepository(t *testing.T) *registry.Snapshot {
	const ping = `{"type": "record", "name": "Ping", "fields": [{"name": "n", "type": "int"}%s]}`
	const colour = `{"type": "record", "name": "Paint", "fields": [{"name": "colour", "type": {"type": "enum", "name": "C", "symbols": [%s]}}]}`
	repo := gittest.With(t,
		"g/ping.avsc", fmt.Sprintf(ping, ""), "g/paint.avsc", fmt.Sprintf(colour, `"RED", "BLUE"`), "g/raw.avsc", `"bytes"`,
		"g/count.schema.json", `{"type": "integer"}`,
		"g/box.proto", `syntax = "proto3"; package p; message First { string s = 1; }
			message Box { map<string, int32> counts = 1; message Lid { int32 size = 1; } message Tag { string text = 1; } }`)
	repo.CommitFiles("g/ping.avsc", fmt.Sprintf(ping, `, {"name": "note", "type": "string", "default": ""}`), "g/paint.avsc", fmt.Sprintf(colour, `"RED"`))
	return snapshotOf(t, repo.Dir)
}

func frame(t *testing.T, s *registry.Snapshot, address, body string) string {
	return string(binary.BigEndian.AppendUint32([]byte{0}, uint32(idOf(t, s, address).ID))) + body
}

func TestFramedDataFindsItsSchema(t *testing.T) {
	s := framedRepository(t)
	guid := uuid.MustParse(idOf(t, s, "g/ping@1").GUID)
	// Apache Avro gives this fingerprint for the first version of Ping.
	const singleObject = "\xc3\x01\xa7\x8d\xf4\xfd\x95\x4c\x2a\x22"
	validator := gittest.Must(s.EventValidator(registry.EventOptions{}))(t)
	decoder := gittest.Must(s.Decoder(registry.DecodeOptions{}))(t)
	for name, c := range map[string]struct {
		content, schema, json string
		stage                 registry.Stage
	}{
		"Avro":                      {content: frame(t, s, "g/ping@1", "\x04"), schema: "g/ping@1", json: `{"n":2}`},
		"Avro cut short":            {content: frame(t, s, "g/ping@2", "\x04\x08ab"), schema: "g/ping@2", json: `{"n":2,"note":null}`, stage: registry.StageData},
		"Avro by GUID":              {content: "\x01" + string(guid[:]) + "\x04", schema: "g/ping@1", json: `{"n":2}`},
		"Avro as a single object":   {content: singleObject + "\x04", schema: "g/ping@1", json: `{"n":2}`},
		"bytes have no length":      {content: frame(t, s, "g/raw", "\xffa"), schema: "g/raw@1", json: `"ÿa"`},
		"JSON":                      {content: frame(t, s, "g/count", " 7"), schema: "g/count@1", json: "7"},
		"JSON of the wrong type":    {content: frame(t, s, "g/count", "true"), schema: "g/count@1", json: "true", stage: registry.StageData},
		"the first message":         {content: frame(t, s, "g/box", "\x00\x0a\x01x"), schema: "g/box@1", json: `{"s":"x"}`},
		"counting a map's entry":    {content: frame(t, s, "g/box", "\x04\x02\x02\x08\x05"), schema: "g/box@1", json: `{"size":5}`},
		"not counting it":           {content: frame(t, s, "g/box", "\x04\x02\x00\x08\x05"), schema: "g/box@1", json: `{"size":5}`},
		"where only the data tells": {content: frame(t, s, "g/box", "\x04\x02\x02\x0a\x01x"), schema: "g/box@1", json: `{"text":"x"}`},
		"no message there":          {content: frame(t, s, "g/box", "\x02\x0e"), stage: registry.StageSchema},
		"no indexes":                {content: frame(t, s, "g/box", ""), stage: registry.StageSchema},
		"an unknown id":             {content: "\x00\x00\x00\x00\x07\x04", stage: registry.StageSchema},
	} {
		t.Run(name, func(t *testing.T) {
			verdict := gittest.Must(validator.Validate([]byte(c.content)))(t)
			if stage := firstStage(verdict); stage != c.stage || (c.schema != "" && verdict.Schema != resolve(t, s, c.schema).XID()) {
				t.Errorf("got %+v, want %s with the stage %q", verdict, c.schema, c.stage)
			}
			decoded := gittest.Must(decoder.Decode(registry.Input{Content: []byte(c.content)}))(t)
			if string(decoded.JSON) != c.json || firstStage(decoded.Verdict) != c.stage {
				t.Errorf("decoded %+v, want %s", decoded, c.json)
			}
		})
	}
}

func firstStage(verdict registry.Verdict) registry.Stage {
	if verdict.Valid {
		return ""
	}
	return verdict.Errors[0].Stage
}

func TestAGivenSchemaReadsFramedData(t *testing.T) {
	s := framedRepository(t)
	for name, c := range map[string]struct{ reader, content, fault string }{
		"a field with a default":     {reader: "g/ping@2", content: frame(t, s, "g/ping@1", "\x04")},
		"a field that is skipped":    {reader: "g/ping@1", content: frame(t, s, "g/ping@2", "\x04\x02x")},
		"a symbol that is kept":      {reader: "g/paint@2", content: frame(t, s, "g/paint@1", "\x00")},
		"a symbol that is gone":      {reader: "g/paint@2", content: frame(t, s, "g/paint@1", "\x02"), fault: "neither the symbol BLUE"},
		"another record":             {reader: "g/paint", content: frame(t, s, "g/ping@1", "\x04"), fault: "Ping is written"},
		"another format":             {reader: "g/ping", content: frame(t, s, "g/count", "7"), fault: "which is JsonSchema"},
		"bare data that starts so":   {reader: "g/ping@2", content: "\x00\x08abcd"},
		"damaged data that does too": {reader: "g/ping@2", content: "\x00\x08abcde", fault: "left over"},
	} {
		t.Run(name, func(t *testing.T) {
			verdict := gittest.Must(s.Validate(c.reader, []byte(c.content), "application/octet-stream"))(t)
			if verdict.Valid != (c.fault == "") || (c.fault != "" && !strings.Contains(verdict.Errors[0].Message, c.fault)) {
				t.Errorf("got %+v, want the fault %q", verdict, c.fault)
			}
		})
	}
}

func TestAnEventsDataMayBeFramed(t *testing.T) {
	s := framedRepository(t)
	validator := gittest.Must(s.EventValidator(registry.EventOptions{RequireSchema: true}))(t)
	for body, wantStage := range map[string]registry.Stage{"\x04": "", "\x04\x04": registry.StageData} {
		data := base64.StdEncoding.EncodeToString([]byte(frame(t, s, "g/ping@1", body)))
		verdict := gittest.Must(validator.Validate(fmt.Appendf(nil, `{"specversion": "1.0", "id": "1", "source": "/", "type": "a.b", "data_base64": %q}`, data)))(t)
		if firstStage(verdict) != wantStage || verdict.Schema != resolve(t, s, "g/ping@1").XID() {
			t.Errorf("%q: got %+v", body, verdict)
		}
	}
}
