package validation_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	"github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/frame"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

type version struct{ address, format string }

func (v version) Address() string { return v.address }
func (v version) Format() string  { return v.format }

// newEvents knows the schemas number, flag and named. The id 1 and the topic flags are flag's, and events of the type a.* have a number.
func newEvents(t *testing.T) *validation.Events {
	bindings := map[string]*validation.Binding{}
	add := func(address string, language format.Format, schema string) {
		validator, err := formattest.Compile(t, language, schema).Select("")
		bindings[address] = &validation.Binding{Err: err, Validator: validator, XID: address, Version: version{address, language.Description().Family + "/1"}}
	}
	add("urn:number", jsonschema.Format{}, `{"type": "number"}`)
	add("urn:named", jsonschema.Format{}, `{"required": ["subject"]}`)
	add("urn:flag", avro.Format{}, `"boolean"`)
	bindings["urn:number"].AsOf = func(when time.Time) *validation.Binding {
		return &validation.Binding{Err: fmt.Errorf("none in %d", when.Year())}
	}
	resolver := &validation.Resolver{
		Bind: func(address string) *validation.Binding {
			if bindings[address] == nil {
				return &validation.Binding{Err: errors.New("no such\nschema")}
			}
			return bindings[address]
		},
		BindFrame: func(name frame.Name, _ []int) *validation.Framed {
			if name.ID != 1 {
				return &validation.Framed{Err: errors.New("no such id")}
			}
			return &validation.Framed{Known: true, Writers: []*validation.Binding{bindings["urn:flag"]}, MediaType: "application/avro"}
		},
		BindTopic: func(topic string) *validation.Binding { return bindings["urn:"+strings.TrimSuffix(topic, "s")] },
		Rules:     []config.EventRule{{Type: "a.named", Attrschema: "urn:named"}, {Type: "a.*", Schema: "urn:number"}, {Type: "a.*", Schema: "urn:flag"}},
	}
	return &validation.Events{Resolver: resolver, Limits: formattest.Limits, MostInBatch: 2}
}

func eventOf(eventType, members string) string {
	return `{"specversion": "1.0", "id": "1", "source": "/s", "type": "` + eventType + `"` + members + "}"
}

// expectation gives the stage of each error and warning, with a space between them.
type expectation struct {
	schema, errors, warnings string
	checked                  validation.Checked
}

func (want expectation) check(t *testing.T, outcome validation.Outcome, err error) {
	t.Helper()
	stagesOf := func(faults []format.Fault) string {
		var stages []string
		for _, fault := range faults {
			stages = append(stages, string(fault.Stage))
		}
		return strings.Join(stages, " ")
	}
	got := expectation{schema: outcome.Schema, errors: stagesOf(outcome.Errors), warnings: stagesOf(outcome.Warnings), checked: outcome.Checked}
	if got != want || err != nil {
		t.Errorf("got %+v, want %+v: %v %v %v", got, want, outcome.Errors, outcome.Warnings, err)
	}
}

const (
	syntax     = validation.CheckedSyntax
	envelope   = validation.CheckedEnvelope
	attributes = validation.CheckedAttributes
	data       = validation.CheckedData

	flagFrame, unknownFrame = "\x00\x00\x00\x00\x01", "\x00\x00\x00\x00\x02"
)

func TestTheStagesOfAnEvent(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		set     func(*validation.Events)
		want    expectation
	}{
		"malformed":           {content: "{", want: expectation{errors: "syntax", checked: syntax}},
		"with no schema":      {content: eventOf("b.c", `, "data": 1`), want: expectation{checked: envelope}},
		"by the first rule":   {content: eventOf("a.b", `, "data": 1`), want: expectation{schema: "urn:number", checked: envelope | data}},
		"with invalid data":   {content: eventOf("a.b", `, "data": true`), want: expectation{schema: "urn:number", errors: "data", checked: envelope | data}},
		"naming its own":      {content: eventOf("a.b", `, "dataschema": "urn:flag", "data": true`), want: expectation{schema: "urn:flag", checked: envelope | data}},
		"naming none that is": {content: eventOf("a.b", `, "dataschema": "urn:x", "data": 1`), want: expectation{errors: "schema", checked: envelope}},
		"by two rules":        {content: eventOf("a.named", `, "data": 1`), want: expectation{schema: "urn:number", errors: "attributes", checked: envelope | attributes | data}},
		"an Avro attrschema":  {content: eventOf("b.c", `, "attrschema": "urn:flag"`), want: expectation{errors: "schema", checked: envelope}},
		"framed":              {content: flagFrame + "\x01", want: expectation{schema: "urn:flag", checked: data}},
		"an unknown frame":    {content: unknownFrame, want: expectation{errors: "schema", checked: syntax}},
		"with framed data":    {content: eventOf("b.c", `, "data_base64": "AAAAAAEB"`), want: expectation{schema: "urn:flag", checked: envelope | data}},
		"where a schema is required": {
			content: eventOf("b.c", `, "data": 1`), set: func(v *validation.Events) { v.RequireSchema = true },
			want: expectation{errors: "schema", checked: envelope},
		},
		"as of its time": {
			content: eventOf("a.b", `, "time": "2020-01-01t00:00:00z", "data": 1`), set: func(v *validation.Events) { v.AsOfEventTime = true },
			want: expectation{errors: "schema", checked: envelope},
		},
		"as of no time": {
			content: eventOf("a.b", `, "data": 1`), set: func(v *validation.Events) { v.AsOfEventTime = true },
			want: expectation{schema: "urn:number", warnings: "schema", checked: envelope | data},
		},
	} {
		t.Run(name, func(t *testing.T) {
			events := newEvents(t)
			if c.set != nil {
				c.set(events)
			}
			outcome, err := events.One([]byte(c.content))
			c.want.check(t, outcome, err)
		})
	}
}

func TestAMediaTypeMustFitTheShape(t *testing.T) {
	one := eventOf("b.c", "")
	inXML := `<event xmlns="http://cloudevents.io/xmlformat/V1" specversion="1.0"><id>1</id><source>/s</source><type>b.c</type></event>`
	xmlBatch := func(size int) string {
		return `<batch xmlns="http://cloudevents.io/xmlformat/V1">` + strings.Repeat(inXML, size) + "</batch>"
	}
	refused := expectation{errors: "envelope", checked: envelope}
	for name, c := range map[string]struct {
		mediaType, body string
		count           int
		want            expectation
	}{
		"one as one":              {mediaType: "cloudevents+json", body: one, count: 1, want: expectation{checked: envelope}},
		"a full batch":            {mediaType: "cloudevents-batch+json", body: "[" + one + "," + one + "]", count: 2, want: expectation{checked: envelope}},
		"one as a batch":          {mediaType: "cloudevents-batch+json", body: one, count: 1, want: refused},
		"a batch as one":          {mediaType: "cloudevents+json", body: "[]", count: 1, want: refused},
		"a full batch of XML":     {mediaType: "octet-stream", body: " " + xmlBatch(2), count: 2, want: expectation{checked: envelope}},
		"a batch of XML as one":   {mediaType: "cloudevents+xml", body: xmlBatch(1), count: 1, want: refused},
		"another format":          {mediaType: "cloudevents+avro", body: one, count: 1, want: expectation{errors: "syntax", checked: syntax}},
		"too long a batch":        {mediaType: "json", body: "[1, 2, 3]"},
		"too long a batch of XML": {mediaType: "xml", body: xmlBatch(3)},
	} {
		t.Run(name, func(t *testing.T) {
			outcomes, err := newEvents(t).Message(event.Header{"Content-Type": {"application/" + c.mediaType}}, []byte(c.body))
			limit, _ := errors.AsType[*exceeded.Error](err)
			if len(outcomes.All) != c.count || (c.count == 0 && (limit == nil || limit.Limit != exceeded.MaxBatch)) {
				t.Fatalf("got %d outcomes and %v", len(outcomes.All), err)
			}
			for _, outcome := range outcomes.All {
				c.want.check(t, outcome, err)
			}
		})
	}
}

func TestWhereTheSchemaOfARecordComesFrom(t *testing.T) {
	headers := func(pairs ...string) (all event.RecordHeaders) {
		for pair := range slices.Chunk(pairs, 2) {
			all = append(all, event.RecordHeaders{{Key: pair[0], Value: []byte(pair[1])}}...)
		}
		return all
	}
	binaryMode := headers("ce_specversion", "1.0", "ce_id", "1", "ce_source", "/s", "ce_type", "a.b", "content-type", "application/json")
	flag := expectation{schema: "urn:flag", checked: data}
	for name, c := range map[string]struct {
		topic, value string
		headers      event.RecordHeaders
		want         expectation
		decoded      string
	}{
		"nowhere":             {value: "1", want: expectation{warnings: "schema"}, decoded: "1"},
		"its topic":           {topic: "flags", value: "\x01", want: flag, decoded: "true"},
		"its frame":           {topic: "numbers", value: flagFrame + "\x00", want: flag, decoded: "false"},
		"its header":          {value: "\x01", headers: headers("__value_schema_id", flagFrame), want: flag, decoded: "true"},
		"a header of no form": {value: "\x01", headers: headers("__value_schema_id", "x"), want: expectation{errors: "schema", checked: syntax}},
		"its attributes":      {topic: "flags", value: "1", headers: binaryMode, want: expectation{schema: "urn:number", checked: envelope | data}, decoded: "1"},
		"its topic, if attributes are lacking": {
			topic: "flags", value: "\x01", headers: headers("ce_id", "1"), want: expectation{schema: "urn:flag", warnings: "envelope", checked: data}, decoded: "true",
		},
		"not a topic of another encoding": {
			topic: "numbers", value: "<a/>", headers: headers("content-type", "application/xml"), want: expectation{schema: "urn:number", warnings: "schema"},
		},
		"no batch": {value: "[]", headers: headers("content-type", "application/cloudevents-batch+json"), want: expectation{errors: "envelope", checked: envelope}, decoded: "[]"},
	} {
		t.Run(name, func(t *testing.T) {
			decoded, err := newEvents(t).DecodeRecord(validation.Record{Topic: c.topic, Headers: c.headers, Value: []byte(c.value)})
			c.want.check(t, decoded.Outcome, err)
			if string(decoded.JSON) != c.decoded {
				t.Errorf("it is decoded as %q", decoded.JSON)
			}
		})
	}
}

func TestTheEventsOfABatchShareOneBudget(t *testing.T) {
	events := newEvents(t)
	schema, _ := formattest.Compile(t, jsonschema.Format{}, `{"items": {"minimum": 0, "not": {"const": 5}}}`).Select("")
	events.Resolver.Address([]byte("urn:number")).Validator = schema
	events.MostInBatch = 1000
	one := eventOf("a.b", `, "data": [`+strings.Repeat("1,", 500)+"1]")
	passes := func(count int) bool {
		_, err := events.Message(event.Header{}, []byte("["+strings.Repeat(one+",", count-1)+one+"]"))
		if limit, ok := errors.AsType[*exceeded.Error](err); ok && limit.Value != events.Limits.Steps {
			t.Errorf("the refusal states %d steps, and the limit is %d", limit.Value, events.Limits.Steps)
		}
		return err == nil
	}
	for events.Limits.Steps = 1; !passes(1); {
		events.Limits.Steps *= 2
	}
	if passes(4) {
		t.Errorf("four events pass on the %d steps that one nearly needs", events.Limits.Steps)
	}
	events.Limits.Steps *= 5
	if !passes(4) {
		t.Error("four events do not pass on five times the steps of one")
	}
}

func TestTheResolverRemembersOnlySoMuch(t *testing.T) {
	asked := 0
	resolver := validation.Resolver{Bind: func(string) *validation.Binding {
		asked++
		return &validation.Binding{}
	}}
	isAskedAgain := func(address string) bool {
		before := asked
		resolver.Address([]byte(address))
		return asked > before
	}
	longest := strings.Repeat("a", 2048)
	for _, address := range []string{"0", "1", "2", "3", longest, longest + "a"} {
		resolver.Address([]byte(address))
	}
	if isAskedAgain("0") || isAskedAgain(longest) || !isAskedAgain(longest+"a") {
		t.Error("only an address of more than 2,048 bytes is to be worked out again")
	}
	for i := range 1024 {
		resolver.Address(fmt.Append(nil, "other", i))
	}
	if !isAskedAgain(longest) {
		t.Error("it keeps more than 1,024 addresses")
	}
}
