package event_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// expected is what reading an event must give. errors and warnings list the attributes concerned.
type expected struct {
	errors, warnings []string
	form             event.Form
	mediaType, data  string
}

func (want expected) check(t *testing.T, e *event.Event) {
	t.Helper()
	var errors, warnings []string
	for _, fault := range e.Faults {
		if fault.Warning {
			warnings = append(warnings, fault.Attribute)
		} else {
			errors = append(errors, fault.Attribute)
		}
	}
	if !slices.Equal(errors, want.errors) || !slices.Equal(warnings, want.warnings) {
		t.Errorf("faults = %+v; want errors about %q and warnings about %q", e.Faults, want.errors, want.warnings)
	}
	if e.Data.Form != want.form || e.Data.MediaType != want.mediaType || string(e.Data.Bytes) != want.data {
		t.Errorf("the data has form %d, type %q and bytes %q; want %+v", e.Data.Form, e.Data.MediaType, e.Data.Bytes, want)
	}
}

func TestReadJSON(t *testing.T) {
	const core = `"specversion":"1.0","id":"1","source":"/s","type":"a.b"`
	for _, test := range []struct {
		name, members string
		dialect       event.Dialect
		want          expected
	}{
		{name: "the least that is valid", members: core},
		{name: "nothing", want: expected{errors: []string{"specversion", "id", "source", "type"}}},
		{name: "an older version", members: `"specversion":"0.3","id":"1","source":"/s","type":"a.b"`, want: expected{errors: []string{"specversion"}}},
		{name: "a number for an id", members: `"specversion":"1.0","id":1,"source":"/s","type":"a.b"`, want: expected{errors: []string{"id"}}},
		{name: "a type with no dot", members: `"specversion":"1.0","id":"1","source":"/s","type":"a"`, want: expected{warnings: []string{"type"}}},
		{name: "a name of 20 characters", members: core + `,"abcdefghijklmnopqrst":1`},
		{name: "a name of 21", members: core + `,"abcdefghijklmnopqrstu":1`, want: expected{warnings: []string{"abcdefghijklmnopqrstu"}}},
		{name: "a name that starts with a digit", members: core + `,"9a":1`, want: expected{warnings: []string{"9a"}}},
		{name: "a name in upper case", members: core + `,"Rush":1`, want: expected{errors: []string{"Rush"}}},
		{name: "an integer past 32 bits", members: core + `,"n":2147483648`, want: expected{errors: []string{"n"}}},
		{name: "a control character", members: core + `,"c":"\u007f"`, want: expected{errors: []string{"c"}}},
		{name: "a relative dataschema", members: core + `,"dataschema":"/s"`, want: expected{errors: []string{"dataschema"}}},
		{name: "data is JSON unless it says otherwise", members: core + `,"data":{}`, want: expected{form: event.JSONData, mediaType: "application/json"}},
		{name: "Base64 data", members: core + `,"data_base64":"YQ=="`, want: expected{form: event.ByteData, data: "a"}},
		{name: "Base64 with a line break", members: core + `,"data_base64":"YQ\n=="`, want: expected{errors: []string{"data_base64"}, form: event.UnreadableData}},
		{
			name: "text data", members: core + `,"datacontenttype":"Text/Plain","data":"a"`,
			want: expected{form: event.ByteData, mediaType: "text/plain", data: "a"},
		},
		{name: "a Cloud Native Event needs less", members: `"id":"1","type":"t"`, dialect: event.CloudNative},
		{name: "its source is any string", members: `"id":"1","type":"t","source":"a b"`, dialect: event.CloudNative},
		{name: "a CloudEvent's is a URI", members: `"specversion":"1.0","id":"1","source":"a b","type":"a.b"`, want: expected{errors: []string{"source"}}},
		{name: "its misspelt attribute", members: `"id":"1","type":"t","Time":"x"`, dialect: event.CloudNative, want: expected{warnings: []string{"Time"}}},
	} {
		t.Run(test.name, func(t *testing.T) {
			var parsed tape.Tape
			if err := parsed.Parse([]byte("{"+test.members+"}"), 10); err != nil {
				t.Fatal(err)
			}
			var e event.Event
			e.ReadJSON(parsed.Root(), test.dialect)
			test.want.check(t, &e)
		})
	}
}

func TestOnlyAPlausibleSlipIsSuggestedForAMissingAttribute(t *testing.T) {
	for extension, suggested := range map[string]bool{"ID": true, "ip": false} {
		var parsed tape.Tape
		if err := parsed.Parse([]byte(`{"type":"t","`+extension+`":"1"}`), 10); err != nil {
			t.Fatal(err)
		}
		var e event.Event
		e.ReadJSON(parsed.Root(), event.CloudNative)
		if message := e.Faults[len(e.Faults)-1].Message; strings.Contains(message, extension) != suggested {
			t.Errorf("with %s: %s", extension, message)
		}
	}
}

func TestReadBinary(t *testing.T) {
	for _, test := range []struct {
		name, body string
		header     event.Header
		subject    string
		want       expected
	}{
		{name: "percent-encoding", header: event.Header{"Ce-Subject": {"a%20%E2%82%AC"}}, subject: "a €"},
		{name: "a quoted string", header: event.Header{"ce-subject": {`"a \"b\""`}}, subject: `a "b"`},
		{name: "a stray percent sign", header: event.Header{"ce-subject": {"5%"}}, want: expected{errors: []string{"subject"}}},
		{name: "a header twice", header: event.Header{"ce-subject": {"a", "b"}}, want: expected{errors: []string{"subject"}}},
		{name: "a content type in the wrong header", header: event.Header{"ce-datacontenttype": {"a/b"}}, want: expected{errors: []string{"datacontenttype"}}},
		{name: "a body", header: event.Header{"content-type": {"a/b"}}, body: "x", want: expected{form: event.ByteData, mediaType: "a/b", data: "x"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			for name, value := range map[string]string{"specversion": "1.0", "id": "1", "source": "/s", "type": "a.b"} {
				test.header["ce-"+name] = []string{value}
			}
			var e event.Event
			e.ReadBinary(test.header, []byte(test.body), event.CloudEvents)
			test.want.check(t, &e)
			if subject := string(e.Get("subject").Value); subject != test.subject {
				t.Errorf("subject = %q, want %q", subject, test.subject)
			}
		})
	}
}

func TestReadXML(t *testing.T) {
	const start = `<event xmlns="http://cloudevents.io/xmlformat/V1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:p="urn:p" specversion="1.0">
		<id>1</id><source>/s</source><type>a.b</type>`
	for _, test := range []struct {
		name, children string
		want           expected
	}{
		{name: "a typed extension", children: `<n xsi:type="ce:integer">5</n>`},
		{name: "a value that is not of its type", children: `<n xsi:type="ce:integer">x</n>`, want: expected{errors: []string{"n"}}},
		{name: "an extension with no type", children: `<n>5</n>`, want: expected{errors: []string{"n"}}},
		{name: "Base64 data", children: `<data xsi:type="xs:base64Binary">YQ==</data>`, want: expected{form: event.ByteData, data: "a"}},
		{name: "data that is not Base64", children: `<data xsi:type="xs:base64Binary">?</data>`, want: expected{errors: []string{"data"}, form: event.UnreadableData}},
		{name: "text data", children: `<data xsi:type="xs:string">a&amp;b</data>`, want: expected{form: event.ByteData, data: "a&b"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			visited := 0
			batch, err := event.ReadXML([]byte(start+test.children+"</event>"), 10, func(e *event.Event) error {
				visited++
				test.want.check(t, e)
				return nil
			})
			if batch || visited != 1 || err != nil {
				t.Errorf("batch = %t, with %d events and the error %v", batch, visited, err)
			}
		})
	}
}
