package event_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

const requiredMembers = `"specversion":"1.0","id":"1","source":"/s","type":"a.b"`

func eventInJSON(t *testing.T, source string, dialect event.Dialect) *event.Event {
	t.Helper()
	var parsed tape.Tape
	if err := parsed.Parse([]byte(source), 10); err != nil {
		t.Fatal(err)
	}
	var e event.Event
	e.ReadJSON(parsed.Root(), dialect)
	return &e
}

// numbered gives members like ,"a0":1 for a pattern like a%d.
func numbered(pattern string, count int) string {
	var members strings.Builder
	for i := range count {
		fmt.Fprintf(&members, `,"`+pattern+`":1`, i)
	}
	return members.String()
}

func TestTheMembersOfAnEvent(t *testing.T) {
	faulty := func(name string) expected { return expected{errors: []string{name}} }
	unreadable := func(name string) expected { return expected{errors: []string{name}, form: event.UnreadableData} }
	for _, c := range []struct {
		name, members, charset string
		dialect                event.Dialect
		want                   expected
	}{
		{name: "null is unset", members: `,"time":null,"data_base64":null`},
		{name: "the ends of the alphabet of names", members: `,"az09":true`},
		{name: "an empty name", members: `,"":1`, dialect: event.CloudNative, want: faulty("")},
		{name: "an empty subject", members: `,"subject":""`, want: faulty("subject")},
		{name: "an empty extension", members: `,"a":""`},
		{name: "a structured value", members: `,"a":[]`, want: faulty("a")},
		{name: "a name twice", members: `,"id":"2"`, want: faulty("id")},
		{name: "a name twice, among many", members: numbered("a%d", 20) + `,"a19":1,"a0":1`, want: expected{errors: []string{"a19", "a0"}}},
		{name: "a surrogate pair", members: `,"a":"\ud83d\ude00\\ud800"`},
		{name: "a lone surrogate", members: `,"a":"\/\ud83d"`, want: faulty("a")},
		{name: "a former name", members: `,"schemaurl":"a"`, want: expected{warnings: []string{"schemaurl"}}},
		{name: "both kinds of data", members: `,"data":1,"data_base64":""`, want: unreadable("data_base64")},
		{name: "Base64 that is no string", members: `,"data_base64":1234`, want: unreadable("data_base64")},
		{name: "Base64 in a Cloud Native Event", members: `,"data_base64":""`, dialect: event.CloudNative, want: unreadable("data_base64")},
		{name: "a content type with no slash", members: `,"datacontenttype":"json","data":1`, want: unreadable("datacontenttype")},
		{
			name: "a string under a JSON type", members: `,"datacontenttype":"a/b+json","data":"1"`,
			want: expected{form: event.JSONData, mediaType: "a/b+json"},
		},
		{name: "null under another type", members: `,"datacontenttype":"a/b","data":null`, want: expected{mediaType: "a/b"}},
		{
			name: "an object under another type", members: `,"datacontenttype":"a/b","data":{}`,
			want: expected{errors: []string{"data"}, form: event.UnreadableData, mediaType: "a/b"},
		},
		{
			name: "the charset of bytes", members: `,"datacontenttype":"a/b; charset=latin1","data_base64":""`,
			want: expected{form: event.ByteData, mediaType: "a/b"}, charset: "latin1",
		},
		{
			name: "a string is characters already", members: `,"datacontenttype":"a/b; charset=latin1","data":""`,
			want: expected{form: event.ByteData, mediaType: "a/b"}, charset: format.UTF8,
		},
		{
			name: "camel case in a Cloud Native Event", members: `,"dataContentType":"a/b"`, dialect: event.CloudNative,
			want: expected{mediaType: "a/b"},
		},
		{name: "camel case in a CloudEvent", members: `,"dataSchema":"urn:a"`, want: faulty("dataSchema")},
	} {
		t.Run(c.name, func(t *testing.T) {
			e := eventInJSON(t, "{"+requiredMembers+c.members+"}", c.dialect)
			c.want.check(t, e)
			if e.Data.Charset != c.charset {
				t.Errorf("the charset is %q", e.Data.Charset)
			}
		})
	}
}

func TestHints(t *testing.T) {
	const noVersion = "the required attribute specversion is missing"
	const native = noVersion + "; this looks like a Cloud Native Event, which --envelope cne (or ?envelope=cne) checks"
	const others = `"id":"1","type":"a.b","source":"/s"`
	const badName = `the attribute name %q must be lower-case letters and digits`
	longest := strings.Repeat("-", 80)
	for _, c := range []struct{ name, source, want string }{
		{name: "no object", source: `[]`, want: "an event must be a JSON object, got an array"},
		{name: "no hint", source: `{` + others + `,"data":{}}`, want: noVersion},
		{name: "none without an id", source: `{"type":"a.b"}`, want: noVersion},
		{name: "a misspelt attribute", source: `{` + others + `,"specverson":"1.0"}`, want: noVersion + `; is "specverson" meant to be it?`},
		{name: "no source", source: `{"id":"1","type":"a.b"}`, want: native},
		{name: "camel case", source: `{` + others + `,"dataSchema":"urn:a"}`, want: native},
		{name: "values as data", source: `{` + others + `,"data":{"values":[]}}`, want: native},
		{name: "a list as data", source: `{` + others + `,"data":[]}`, want: native},
		{name: "a former name", source: `{"eventTime":1}`, want: fmt.Sprintf(badName+`; write "time"`, "eventTime")},
		{name: "a header's name", source: `{"ce-id":1}`, want: fmt.Sprintf(badName+`; write "id"`, "ce-id")},
		{name: "a name that only starts like one", source: `{"Cell":1}`, want: fmt.Sprintf(badName+`; write "cell"`, "Cell")},
		{name: "the longest name that is shown", source: `{"` + longest + `":1}`, want: fmt.Sprintf(badName, longest)},
		{
			name: "a longer one", source: `{"` + longest + `-":1}`,
			want: `the attribute name "` + longest + `"… must be lower-case letters and digits`,
		},
	} {
		faults := eventInJSON(t, c.source, event.CloudEvents).Faults
		if !slices.ContainsFunc(faults, func(f event.Fault) bool { return f.Message == c.want }) {
			t.Errorf("%s: want %q in %+v", c.name, c.want, faults)
		}
	}
}

func TestFaultsAreBoundedAndLeaveRoomForErrors(t *testing.T) {
	const most = 10_000
	faults := eventInJSON(t, "{"+requiredMembers+numbered("%d", most)+numbered("A%d", most)+"}", event.CloudEvents).Faults
	firstError := slices.IndexFunc(faults, func(f event.Fault) bool { return !f.Warning })
	if len(faults) != most || firstError != most/2 {
		t.Errorf("there are %d faults, and the first error is at %d", len(faults), firstError)
	}
}

func TestTheAttributeMapHasCanonicalStrings(t *testing.T) {
	e := eventInJSON(t, `{"id":"a \"b","type":"c\\","n":-0,"t":true,"u":"é","v":"\u001f","data":1}`, event.CloudNative)
	const want = `{"id":"a \"b","type":"c\\","n":"0","t":"true","u":"é","v":"\u001f","datacontenttype":"application/json"}`
	if got := string(e.AttributeMap(nil)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if got := string(e.Get(event.DataContentType).Value); got != "application/json" {
		t.Errorf("the content type is %q", got)
	}
}
