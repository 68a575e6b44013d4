package event_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/text"
)

const (
	inCloudEvents = ` xmlns="http://cloudevents.io/xmlformat/V1"`
	withTypes     = ` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
)

func xmlEvent(children string) string {
	return `<event` + inCloudEvents + withTypes + ` specversion="1.0"><id>1</id><source>/s</source><type>a.b</type>` + children + `</event>`
}

func eventsInXML(source string, maxDepth int) (events []*event.Event, batch bool, err error) {
	batch, err = event.ReadXML([]byte(source), maxDepth, func(e *event.Event) error {
		events = append(events, e)
		return nil
	})
	return events, batch, err
}

func TestXMLThatIsRefusedWhole(t *testing.T) {
	for _, c := range []struct{ name, source, says string }{
		{name: "a bare DOCTYPE", source: `<!DOCTYPE event>` + xmlEvent(""), says: "a DOCTYPE is not allowed"},
		{
			name: "an entity", source: `<!DOCTYPE event [<!ENTITY a "b">]>` + xmlEvent("<subject>&a;</subject>"),
			says: "a DOCTYPE is not allowed",
		},
		{
			name: "a DOCTYPE inside the data", source: xmlEvent(`<data xsi:type="xs:any"><a><!DOCTYPE a></a></data>`),
			says: "a DOCTYPE is not allowed",
		},
		{name: "an entity that is not declared", source: xmlEvent("<subject>&a;</subject>"), says: "malformed XML: invalid character entity"},
		{name: "a cut element", source: "<event>", says: "malformed XML"},
		{name: "no element", source: " ", says: "not one XML element"},
		{name: "text beside the element", source: xmlEvent("") + "a", says: "not one XML element"},
		{name: "two elements", source: xmlEvent("") + xmlEvent(""), says: "a second root element"},
		{name: "text in a batch", source: "<batch" + inCloudEvents + ">a</batch>", says: "must not hold text"},
		{name: "a legacy code page", source: xmlEvent("<subject>\xE9</subject>"), says: "not UTF-8"},
	} {
		_, _, err := eventsInXML(c.source, 10)
		if fault, ok := errors.AsType[*text.Error](err); !ok || !strings.Contains(fault.Message, c.says) {
			t.Errorf("%s: the error is %v", c.name, err)
		}
	}
}

func TestXMLMayNestAsDeepAsTheLimit(t *testing.T) {
	const depth = 4
	source := xmlEvent(`<data xsi:type="xs:any"><a><b/><b/></a></data>`)
	if _, _, err := eventsInXML(source, depth); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	events, _, err := eventsInXML(source, depth-1)
	if refusal, ok := errors.AsType[*exceeded.Error](err); !ok || refusal.Limit != exceeded.MaxDepth || events != nil {
		t.Errorf("past the limit: %v, with %d events", err, len(events))
	}
}

func TestTheElementsOfAnEvent(t *testing.T) {
	badData := expected{errors: []string{"data"}, form: event.UnreadableData}
	for _, c := range []struct {
		name, children string
		want           expected
	}{
		{name: "the escapes of XML itself", children: `<subject>&lt;&#65;<![CDATA[<!DOCTYPE a>]]></subject>`},
		{name: "a foreign element", children: `<id xmlns="urn:other"><a/></id>`},
		{name: "an attribute twice", children: `<id>2</id>`, want: expected{errors: []string{"id"}}},
		{name: "specversion as an element", children: `<specversion>1.0</specversion>`, want: expected{errors: []string{"specversion"}}},
		{name: "an element in an attribute", children: `<subject>a<b/></subject>`, want: expected{errors: []string{"subject"}}},
		{name: "an unknown type", children: `<n xsi:type="ce:float">1</n>`, want: expected{errors: []string{"n"}}},
		{name: "a type with no prefix", children: `<n xsi:type="boolean">true</n>`},
		{
			name: "a core attribute of another type", children: `<subject xsi:type="ce:integer">1</subject>`,
			want: expected{errors: []string{"subject"}},
		},
		{name: "stray text", children: `a`, want: expected{errors: []string{""}}},
		{name: "data with no type", children: `<data>a</data>`, want: badData},
		{name: "an element in text data", children: `<data xsi:type="xs:string"><a/></data>`, want: badData},
		{name: "no element in XML data", children: `<data xsi:type="xs:any"/>`, want: badData},
		{name: "two elements in it", children: `<data xsi:type="xs:any"><a/><b/></data>`, want: badData},
		{name: "text in it", children: `<data xsi:type="xs:any"><a/>b</data>`, want: badData},
		{
			name:     "XML data takes the namespaces in scope",
			children: `<data xsi:type="xs:any" xmlns:p="outer" xmlns:q="a&amp;b"> <p:a xmlns:p="inner">c</p:a> </data>`,
			want: expected{
				form: event.ByteData, mediaType: "application/xml",
				data: `<p:a xmlns:q="a&amp;b"` + inCloudEvents + withTypes + ` xmlns:p="inner">c</p:a>`,
			},
		},
		{
			name:     "its own content type wins",
			children: `<datacontenttype>text/xml</datacontenttype><data xsi:type="xs:any"><a xmlns=""/></data>`,
			want:     expected{form: event.ByteData, mediaType: "text/xml", data: `<a` + withTypes + ` xmlns=""/>`},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			events, _, err := eventsInXML(xmlEvent(c.children), 10)
			if err != nil || len(events) != 1 {
				t.Fatalf("%d events, and the error %v", len(events), err)
			}
			c.want.check(t, events[0])
		})
	}
}

func TestAnXMLBatch(t *testing.T) {
	const declaration = `<?xml version="1.0" encoding="latin1"?>`
	source := declaration + `<batch` + inCloudEvents + `> ` + xmlEvent("") + `<note xmlns="urn:other"/><other/></batch>`
	events, batch, err := eventsInXML(source, 10)
	var offsets, faults []int
	for _, e := range events {
		offsets = append(offsets, e.Offset)
		faults = append(faults, len(e.Faults))
	}
	wantOffsets := []int{strings.Index(source, "<event"), strings.Index(source, "<other")}
	if err != nil || !batch || !slices.Equal(offsets, wantOffsets) || !slices.Equal(faults, []int{0, 1}) {
		t.Errorf("events at %v with %v faults; batch: %t; the error is %v", offsets, faults, batch, err)
	}

	enough := errors.New("enough")
	if _, err := event.ReadXML([]byte(source), 10, func(*event.Event) error { return enough }); !errors.Is(err, enough) {
		t.Errorf("the visitor's error becomes %v", err)
	}
}
