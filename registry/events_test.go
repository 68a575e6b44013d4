package registry_test

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func eventSnapshot(t testing.TB) *registry.Snapshot {
	return plainSnapshot(t,
		"shop/order.schema.json", draft7(`"$id": "https://example.com/order", "type": "object", "properties": {"total": {"minimum": 0}}, "definitions": {"note": {"type": "string"}}`),
		"shop/attributes.schema.json", draft7(`"properties": {"tries": {"type": "string", "cetype": "integer"}, "rush": {"enum": ["true", "false"]},
			"datacontenttype": {"enum": ["text/xml", "application/json"]}, "data": false}, "required": ["tries", "datacontenttype"]`),
		"schemahub.yaml", "events: [{type: 'com.shop.*.placed', schema: shop/order}]")
}

// brief tells a verdict like "envelope,data: data/total !envelope/type", where ! marks a warning.
func brief(v registry.Verdict) string {
	text := strings.ReplaceAll(strings.Trim(fmt.Sprint(v.Checked), "[]"), " ", ",") + ":"
	for _, f := range v.Errors {
		text += " " + string(f.Stage) + f.InstanceLocation
	}
	for _, f := range v.Warnings {
		text += " !" + string(f.Stage) + f.InstanceLocation
	}
	if v.Valid != (len(v.Errors) == 0) {
		return "inconsistent"
	}
	return text
}

const (
	core      = `"specversion":"1.0","id":"1","source":"/s","type":"com.shop.x"`
	orderURL  = `"dataschema":"https://any.example/schemagroups/shop/schemas/order"`
	attrsURL  = `"attrschema":"https://any.example/schemagroups/shop/schemas/attributes"`
	xmlEvent  = `<event xmlns="http://cloudevents.io/xmlformat/V1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:ce="http://cloudevents.io/xmlformat/V1" specversion="1.0">`
	xmlCore   = `<id>1</id><source>/s</source><type>com.shop.x</type>`
	oneJSON   = "application/cloudevents+json"
	batchJSON = "application/cloudevents-batch+json"
)

func TestEventRules(t *testing.T) {
	validator := gittest.Must(eventSnapshot(t).EventValidator(registry.EventOptions{}))(t)
	for members, want := range map[string]string{
		// The shapes of the JSON format's examples: binary, XML, object, number, string and Base64 data, and unset attributes.
		`"datacontenttype":"application/vnd.apache.thrift.binary","data_base64":"AAEC","extra":5`: "envelope:",
		`"datacontenttype":"application/xml","data":"<a/>","unset":null,"subject":null`:           "envelope:",
		`"datacontenttype":"application/json","data":{"a":1},"time":"2026-04-05T17:31:00Z"`:       "envelope:",
		`"datacontenttype":"application/json","data":1.5`:                                         "envelope:",
		`"data":"plain text"`:       "envelope:",
		`"data_base64":"e30\u003d"`: "envelope:",

		`"n":2147483648,"f":1.0,"e":1e1,"o":{},"a":[],"ok":-2147483648`:      "envelope: envelope/n envelope/f envelope/e envelope/o envelope/a",
		`"c":"\u0001","s":"\ud800","x":"\ufffe","fine":"\ud83d\ude00"`:       "envelope: envelope/c envelope/s envelope/x",
		`"time":"2026-04-05","dataschema":"/relative","subject":""`:          "envelope: envelope/time envelope/dataschema envelope/subject schema/dataschema",
		`"dataContentType":"a/b","a_b":1,"averyveryverylongattributename":1`: "envelope: envelope/dataContentType envelope/a_b !envelope/averyveryverylongattributename",
		`"datacontenttype":"json","id":"2"`:                                  "envelope: envelope/id envelope/datacontenttype",
		`"data":null,"data_base64":"AA=="`:                                   "envelope: envelope/data_base64",
		`"data_base64":"A A"`:                                                "envelope: envelope/data_base64",
		`"datacontenttype":"text/plain","data":{}`:                           "envelope: envelope/data",

		orderURL + `,"data":{"total":-1}`: "envelope,data: data/total",
		orderURL + `,"data":null`:         "envelope,data: data",
		orderURL:                          "envelope: !data",
		orderURL + `,"data":"{}"`:         "envelope,data: data",
		orderURL + `,"datacontenttype":"Text/Thing+JSON; charset=utf-8","data":{}`:    "envelope,data:",
		orderURL + `,"data_base64":"W10="`:                                            "envelope: !data",
		orderURL + `,"datacontenttype":"application/json","data_base64":"W10="`:       "envelope,data: data",
		`"dataschema":"https://example.com/order#/definitions/note","data":"a"`:       "envelope,data:",
		`"dataschema":"http://h/schemagroups/shop/schemas/order/versions/9","data":1`: "envelope: schema/dataschema",

		// The attrschema extension's example: typed values become strings, and data is left out.
		attrsURL + `,"tries":5,"rush":true,"datacontenttype":"text/xml","data":"<a/>"`: "envelope,attributes:",
		attrsURL + `,"tries":5,"data":{}`:                                              "envelope,attributes:",
		attrsURL + `,"tries":null,"data":{}`:                                           "envelope,attributes: attributes",
		attrsURL + `,"tries":"many","data":{}`:                                         "envelope,attributes: !attributes/tries",
	} {
		if verdict := gittest.Must(validator.Validate([]byte("{" + core + "," + members + "}")))(t); brief(verdict) != want {
			t.Errorf("%s: got %q, want %q; %v", members, brief(verdict), want, verdict.Errors)
		}
	}
}

func TestEventMessages(t *testing.T) {
	s := eventSnapshot(t)
	placed := `{"specversion":"1.0","id":"1","source":"/s","type":"com.shop.order.placed","data":{"total":-1}}`
	native := registry.EventOptions{Envelope: registry.EnvelopeCloudNative}
	for _, test := range []struct {
		options                 registry.EventOptions
		contentType, body, want string
	}{
		{contentType: oneJSON, body: placed, want: "[envelope,data: data/total]"},
		{contentType: batchJSON, body: "[]", want: "batch[]"},
		{contentType: "application/json", body: "[{" + core + "},1]", want: "batch[envelope: envelope: envelope]"},
		{contentType: oneJSON, body: "[]", want: "[envelope: envelope]"},
		{contentType: batchJSON, body: placed, want: "[envelope: envelope]"},
		{contentType: oneJSON, body: `{"specversion":"0.3","source":""}`, want: "[envelope: envelope/source envelope/id envelope/type envelope/specversion]"},
		{contentType: oneJSON, body: "{", want: "[syntax: syntax]"},
		{contentType: "application/cloudevents+avro", body: "x", want: "[syntax: syntax]"},
		{registry.EventOptions{RequireSchema: true}, oneJSON, "{" + core + `,"data":1}`, "[envelope: schema/dataschema]"},
		{registry.EventOptions{Attrschema: "shop/attributes"}, "application/cloudevents+xml",
			xmlEvent + xmlCore + `<datacontenttype>application/json</datacontenttype><data xsi:type="xs:string">{}</data></event>`, "[envelope,attributes: attributes]"},
		{contentType: "application/cloudevents-batch+xml", body: `<batch xmlns="http://cloudevents.io/xmlformat/V1">` + xmlEvent + xmlCore + `</event></batch>`, want: "batch[envelope:]"},
		{native, "application/json", `{"id":"1","type":"event.sync","dataContentType":"application/json","time":null,"data":{"version":"1.0","values":[]}}`, "[envelope:]"},
		{native, "application/json", `[{"id":null,"type":"t","data":[]},{"id":"1","type":"t","data_base64":"AA=="}]`, "batch[envelope: envelope/id envelope: envelope/data_base64]"},
		{native, "application/json", `[]`, "batch[]"},
	} {
		verdicts := gittest.Must(gittest.Must(s.EventValidator(test.options))(t).ValidateMessage(map[string][]string{"Content-Type": {test.contentType}}, []byte(test.body)))(t)
		var results []string
		for _, verdict := range verdicts.Results {
			results = append(results, brief(verdict))
		}
		if got := map[bool]string{true: "batch"}[verdicts.Batch] + fmt.Sprint(results); got != test.want {
			t.Errorf("%s: got %q, want %q; %+v", test.body, got, test.want, verdicts)
		}
	}
	validator := gittest.Must(s.EventValidator(registry.EventOptions{}))(t)
	wantMention(t, gittest.Must(validator.Validate([]byte(`{"id":"1","type":"t","dataContentType":"a/b"}`)))(t), "Cloud Native Event", `write "datacontenttype"`)
	for body, limit := range map[string]string{"[" + strings.Repeat("{},", 10_000) + "{}]": "--max-batch", strings.Repeat("[", 600): "--max-depth", strings.Repeat(" ", 17<<20): "--max-document-size"} {
		_, err := validator.ValidateMessage(nil, []byte(body))
		wantMention(t, err, limit)
	}
}

func TestThreeEncodingsAgree(t *testing.T) {
	validator := gittest.Must(eventSnapshot(t).EventValidator(registry.EventOptions{Attrschema: "shop/attributes"}))(t)
	random := rand.New(rand.NewPCG(3, 4))
	outcomes := map[string]bool{}
	choices := [][]string{
		{"id", "1", "a b%é", ""}, {"source", "/s", "a b"}, {"type", "com.shop.order.placed", "com.shop.x"}, {"time", "2026-01-01T00:00:00Z", "noon"},
		{"tries", "3", "-7", "many"}, {"rush", "true", "maybe"}, {"dataschema", "https://example.com/order", "urn:none"},
	}
	for range 500 {
		data := []string{`{"total":1}`, `{"total":-1}`, `"<é>"`}[random.IntN(3)]
		structured := `{"specversion":"1.0"`
		xml := xmlEvent
		header := map[string][]string{"Ce-Specversion": {"1.0"}, "Content-Type": {"application/json"}}
		for _, choice := range choices {
			name := choice[0]
			value := choice[1+random.IntN(len(choice)-1)*random.IntN(2)]
			if random.IntN(12) == 0 {
				continue
			}
			literal := `"` + value + `"`
			typed := map[bool]string{true: ` xsi:type="ce:string"`}[name == "tries" || name == "rush"]
			if typed != "" && json.Valid([]byte(value)) {
				literal = value
				typed = map[string]string{"tries": ` xsi:type="ce:integer"`, "rush": ` xsi:type="ce:boolean"`}[name]
			}
			structured = structured + `,"` + name + `":` + literal
			header["Ce-"+name] = []string{url.PathEscape(value)}
			xml += "<" + name + typed + ">" + html.EscapeString(value) + "</" + name + ">"
		}
		xml += `<datacontenttype>application/json</datacontenttype><data xsi:type="xs:base64Binary">` + base64.StdEncoding.EncodeToString([]byte(data)) + "</data></event>"
		var got []string
		for _, verdicts := range []registry.Verdicts{
			gittest.Must(validator.ValidateMessage(nil, []byte(structured+`,"data":`+data+"}")))(t), gittest.Must(validator.ValidateMessage(header, []byte(data)))(t), gittest.Must(validator.ValidateMessage(nil, []byte(xml)))(t),
		} {
			got = append(got, fmt.Sprint(slices.Sorted(strings.FieldsSeq(brief(verdicts.Results[0])))))
		}
		outcomes[got[0]] = true
		if got[0] != got[1] || got[0] != got[2] {
			t.Fatalf("%s with %s: %q", structured, data, got)
		}
	}
	if len(outcomes) < 20 {
		t.Errorf("only %d different verdicts came up", len(outcomes))
	}
}

func TestAValidEventAllocatesNothing(t *testing.T) {
	validator := gittest.Must(eventSnapshot(t).EventValidator(registry.EventOptions{}))(t)
	event := []byte("{" + core + "," + orderURL + "," + attrsURL + `,"tries":1,"time":"2026-01-01T00:00:00Z","data":{"total":1.5,"a":"\n"}}`)
	// The race detector makes pools forget now and then, so the least of several runs counts.
	least := 1.0
	for range 50 {
		least = min(least, testing.AllocsPerRun(1, func() {
			if verdict, err := validator.Validate(event); err != nil || !verdict.Valid {
				t.Fatal(verdict, err)
			}
		}))
	}
	if least > 0 {
		t.Error("it allocates")
	}
}

func FuzzEventMessage(f *testing.F) {
	f.Add("{"+core+","+orderURL+`,"data":{"total":1}}`, "", "")
	f.Add(xmlEvent+xmlCore+`<data xsi:type="xs:any"><a/></data></event>`, "application/xml", "")
	f.Add("a: [1]", "application/yaml", `"a%20\"b"`)
	validator := gittest.Must(eventSnapshot(f).EventValidator(registry.EventOptions{Attrschema: "shop/attributes"}))(f)
	f.Fuzz(func(t *testing.T, body, contentType, id string) {
		header := map[string][]string{"Content-Type": {contentType}}
		if id != "" {
			header["Ce-Id"] = []string{id}
			header["Ce-Type"] = []string{"com.shop.a.placed"}
		}
		verdicts, err := validator.ValidateMessage(header, []byte(body))
		if _, limited := errors.AsType[*registry.LimitError](err); err != nil && !limited {
			t.Fatal(err)
		}
		for _, verdict := range verdicts.Results {
			if brief(verdict) == "inconsistent" || len(verdict.Checked) == 0 {
				t.Fatalf("%+v", verdict)
			}
		}
	})
}
