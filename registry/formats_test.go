package registry_test

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func xsd(body string) string {
	return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">` + "\n" + body + "</xs:schema>"
}

// formatCase is a recursive order, whose count has a type from another file. WIDE there is a type, and narrow a smaller one.
type formatCase struct {
	extension, format, order, shared, wide, narrow string
	fragment, contentType, valid, invalid, deep    string
}

// tooDeep is more levels than the default limit allows.
const tooDeep = 600

var formatCases = []formatCase{
	{
		extension: ".schema.json", format: "JsonSchema/draft-07", fragment: "/definitions/Order",
		order:  draft7("\n" + `"properties": {"count": {"$ref": "../b/count.schema.json"}, "next": {"$ref": "#"}}, "definitions": {"Order": {"$ref": "#"}}`),
		shared: `{"properties": {"n": {"type": "WIDE"}}}`, wide: "number", narrow: "integer",
		contentType: "application/json", valid: `{"count": {"n": 1}}`, invalid: `{"count": {"n": "x"}}`,
		deep: strings.Repeat(`{"next":`, tooDeep) + "{}" + strings.Repeat("}", tooDeep),
	},
	{
		extension: ".avsc", format: "Avro/1.11.0", fragment: "Order",
		order:  `{"type": "record", "name": "a.Order", "fields": [` + "\n" + `{"name": "count", "type": "b.Count"}, {"name": "next", "type": ["null", "Order"]}]}`,
		shared: `{"type": "record", "name": "b.Count", "fields": [{"name": "n", "type": "WIDE"}]}`, wide: "long", narrow: "int",
		contentType: "avro/binary", valid: "\x02\x00", invalid: "\x02\x06",
		deep: strings.Repeat("\x02\x02", tooDeep) + "\x02\x00",
	},
	{
		extension: ".proto", format: "Protobuf/3", fragment: "Order",
		order:  `syntax = "proto3";` + "\n" + `import "b/count.proto"; message Order { Count count = 1; Order next = 2; }`,
		shared: `syntax = "proto3"; message Count { WIDE n = 1; }`, wide: "int64", narrow: "int32",
		contentType: "application/json", valid: `{"count": {"n": 1}}`, invalid: `{"count": {"n": "x"}}`,
		deep: strings.Repeat(`{"next":`, tooDeep) + "{}" + strings.Repeat("}", tooDeep),
	},
	{
		extension: ".xsd", format: "XSD/1.0", fragment: "Order",
		order: xsd(`<xs:include schemaLocation="../b/count.xsd"/><xs:element name="Order"><xs:complexType><xs:sequence>
			<xs:element name="count" type="Count"/><xs:element ref="Order" minOccurs="0"/></xs:sequence></xs:complexType></xs:element>`),
		shared: xsd(`<xs:simpleType name="Count"><xs:restriction base="xs:WIDE"/></xs:simpleType>`), wide: "long", narrow: "int",
		contentType: "application/xml", valid: "<Order><count>1</count></Order>", invalid: "<Order><count>x</count></Order>",
		deep: strings.Repeat("<Order><count>1</count>", tooDeep) + strings.Repeat("</Order>", tooDeep),
	},
}

// limitOf returns the name of the limit that an error is about, or "".
func limitOf(err error) string {
	if limit, ok := errors.AsType[*registry.LimitError](err); ok {
		return limit.Limit
	}
	return ""
}

func TestEveryFormatKeepsTheContract(t *testing.T) {
	for _, c := range formatCases {
		t.Run(c.format, func(t *testing.T) {
			order := "a/order" + c.extension
			shared := "b/count" + c.extension
			repo := gittest.With(t, order, c.order, shared, strings.Replace(c.shared, "WIDE", c.wide, 1))
			repo.CommitFiles(shared, "\uFEFF"+strings.Replace(c.shared, "WIDE", c.narrow, 1))
			r := open(t, repo.Dir, registry.Options{})
			s := r.Snapshot()
			wantListing(t, s, "a/order 1,2", "b/count 1,2")
			version := resolve(t, s, "a/order")
			if content, mediaType, err := version.Document(); string(content) != c.order || mediaType != version.ContentType() || version.Format() != c.format || err != nil {
				t.Errorf("served as %s, %s: %s, %v", version.Format(), mediaType, content, err)
			}
			wantMention(t, version.Fields(), "count", shared)

			for _, address := range []string{"a/order", "a/order@1#" + c.fragment, "a/order" + map[bool]string{true: "#", false: ":"}[c.fragment[0] == '/'] + c.fragment} {
				for document, want := range map[string]bool{c.valid: true, c.invalid: false, c.valid[:len(c.valid)-1]: false} {
					if verdict, err := s.Validate(address, []byte(document), c.contentType); err != nil || verdict.Valid != want {
						t.Errorf("%q against %s: %+v, %v", document, address, verdict, err)
					}
				}
			}
			_, err := s.Validate("a/order#Nope", []byte(c.valid), c.contentType)
			if _, notFound := errors.AsType[*registry.NotFoundError](err); !notFound {
				t.Errorf("for a fragment that names nothing, the error is %v", err)
			}
			for limit, document := range map[string]string{"max-depth": c.deep, "max-document-size": strings.Repeat(" ", 17<<20)} {
				if _, err := s.Validate("a/order", []byte(document), c.contentType); limitOf(err) != limit {
					t.Errorf("past %s, the error is %v", limit, err)
				}
			}
			header := map[string][]string{"Content-Type": {c.contentType}, "ce-dataschema": {"http://h" + version.XID()}, "ce-specversion": {"1.0"}, "ce-id": {"1"}, "ce-source": {"/"}, "ce-type": {"a.b"}}
			events := gittest.Must(s.EventValidator(registry.EventOptions{RequireSchema: true}))(t)
			if !gittest.Must(events.ValidateMessage(header, []byte(c.valid)))(t).Valid || gittest.Must(events.ValidateMessage(header, []byte(c.invalid)))(t).Valid {
				t.Error("event data gets another verdict")
			}
			for _, mode := range registry.Modes() {
				comparison := gittest.Must(registry.Compare(registry.Target{Version: version.Previous()}, registry.Target{Version: version}, registry.CompareOptions{Mode: mode}))(t)
				if breaks := !strings.HasPrefix(mode, "forward"); (comparison.Verdict == registry.Compatible) == breaks || (breaks && comparison.Changes[0].Counterexample == "") {
					t.Errorf("%s: %+v", mode, comparison)
				}
			}

			repo.Remove(shared)
			wantMention(t, reload(t, r).Problems(), order+":2:", "unresolved-reference")
			repo.Write(order, c.order[:len(c.order)-3])
			wantMention(t, reload(t, r).Problems(), order+":", "syntax")
		})
	}
}

func TestWhatCannotBeValidatedIsAnErrorAndNoVerdict(t *testing.T) {
	s := plainSnapshot(t,
		"x/new.xsd", xsd(`<xs:element name="e"><xs:complexType><xs:assert test="true()"/></xs:complexType></xs:element>`),
		"o/t.thrift", "struct T {}", "schemahub.yaml", "files: [{path: o/t.thrift, format: Thrift/1}]")
	for address, cause := range map[string]string{"x/new": "xs:assert is XSD 1.1", "o/t": "Thrift/1"} {
		verdict, err := s.Validate(address, []byte("<e/>"), "")
		if verdict.Valid || err == nil {
			t.Fatalf("%s: %+v, %v", address, verdict, err)
		}
		wantMention(t, err, cause)
	}
}

func TestAvroContainer(t *testing.T) {
	const record = `{"type": "record", "name": "R", "fields": [{"name": "n", "type": "TYPE"}]}`
	var container bytes.Buffer
	writer := gittest.Must(ocf.NewWriter(&container, avro.MustParse(strings.Replace(record, "TYPE", "int", 1))))(t)
	if err := errors.Join(writer.Encode(map[string]int32{"n": 1}), writer.Encode(map[string]int32{"n": 2}), writer.Close()); err != nil {
		t.Fatal(err)
	}
	s := plainSnapshot(t, "a/long.avsc", strings.Replace(record, "TYPE", "long", 1), "a/string.avsc", strings.Replace(record, "TYPE", "string", 1))
	for _, test := range []struct {
		address string
		content []byte
		want    string
	}{{"a/long", container.Bytes(), "1:true 2:true "}, {"a/string", container.Bytes(), "1:false 2:false "}, {"a/long", container.Bytes()[:container.Len()-3], "error "}} {
		got := ""
		for in, err := range s.Inputs([]string{registry.StdinName}, registry.InputOptions{Stdin: bytes.NewReader(test.content)}) {
			if err != nil {
				got += "error "
			} else {
				got += fmt.Sprintf("%d:%t ", in.Line, gittest.Must(gittest.Must(s.Resolve(test.address))(t).InputValidator()(nil, in))(t)[0].Valid)
			}
		}
		if got != test.want {
			t.Errorf("%s: got %q, want %q", test.address, got, test.want)
		}
	}
}

func TestXSDAgreesWithXmllintConcurrently(t *testing.T) {
	xmllint := gittest.Tool(t, "xmllint")
	dir := t.TempDir()
	schema := filepath.Join(dir, "x", "s.xsd")
	writeFile(t, schema, xsd(`<xs:element name="l"><xs:complexType><xs:choice maxOccurs="3"><xs:element name="d" type="xs:date"/><xs:element name="n" type="xs:byte" nillable="true"/></xs:choice>
		<xs:attribute name="a" type="xs:boolean"/></xs:complexType><xs:unique name="u"><xs:selector xpath="n"/><xs:field xpath="."/></xs:unique></xs:element>`))
	s := snapshotOf(t, dir)
	var group sync.WaitGroup
	for _, first := range []string{"", "<d>2026-02-28</d>", "<d>2026-02-30</d>", "<n>1</n>", "<n>128</n>", "<x/>", "<n>"} {
		for _, rest := range []string{`<l>%s</l>`, `<l a="1">%s<n>01</n></l>`, `<l a="yes">%s</l>`, `<l>%s<n>2</n><n>3</n><n>4</n></l>`} {
			document := fmt.Sprintf(rest, first)
			oracle := exec.Command(xmllint, "--noout", "--nonet", "--schema", schema, "-")
			oracle.Stdin = strings.NewReader(document)
			want := oracle.Run() == nil
			group.Go(func() {
				for range 20 {
					if verdict, err := s.Validate("x/s", []byte(document), ""); err != nil || verdict.Valid != want {
						t.Errorf("%s: %+v, %v; xmllint says %t", document, verdict, err, want)
					}
				}
			})
		}
	}
	group.Wait()
}

func TestHostileInputIsRefusedOrAnswered(t *testing.T) {
	fanOut := `"d0": {"type": "string"}`
	for i := 1; i <= 60; i++ {
		fanOut += fmt.Sprintf(`, "d%d": {"allOf": [{"$ref": "#/definitions/d%d"}, {"$ref": "#/definitions/d%[2]d"}]}`, i, i-1)
	}
	dir := gittest.With(t,
		"a/fan.json", draft7(`"$ref": "#/definitions/d60", "definitions": {`+fanOut+"}"),
		"a/number.json", draft7(`"items": {"type": "integer", "multipleOf": 0.7, "minimum": 1}`),
		"a/pattern.json", draft7(`"pattern": "^(a+)+$"`),
		"a/loop.json", `{"$schema": "https://json-schema.org/draft/2020-12/schema", "$dynamicAnchor": "a", "$dynamicRef": "#a"}`).Dir
	s := open(t, dir, registry.Options{Limits: registry.Limits{Steps: 1_000_000}}).Snapshot()
	bomb := "a0: &a0 [x, x]\n"
	for i := 1; i < 40; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [*a%d, *a%[3]d]\n", i, i, i-1)
	}
	for _, test := range []struct {
		name, address, document, contentType string
		// limit is the one that must refuse the document. If it is empty, there must be a verdict.
		limit string
		valid bool
	}{
		{name: "references that fan out", address: "a/fan", document: `"a"`, limit: "max-steps"},
		{name: "a dynamic reference to itself", address: "a/loop", document: "1", limit: "max-steps"},
		{name: "a huge multiple", address: "a/number", document: "[7e9999999]", valid: true},
		{name: "a huge number that is none", address: "a/number", document: "[1e9999999]"},
		{name: "a pattern that would backtrack", address: "a/pattern", document: `"` + strings.Repeat("a", 1000) + `!"`},
		{name: "aliases that double", address: "a/number", document: bomb, contentType: "application/yaml", limit: "max-document-size"},
	} {
		t.Run(test.name, func(t *testing.T) {
			verdict, err := s.Validate(test.address, []byte(test.document), test.contentType)
			if limitOf(err) != test.limit || (err == nil) != (test.limit == "") || verdict.Valid != test.valid || verdict.Malformed() {
				t.Errorf("got %+v, %v", verdict, err)
			}
		})
	}
}

func FuzzBinaryData(f *testing.F) {
	f.Add([]byte("\x02\x02\x02\x00"))
	f.Add([]byte("\x0a\x02\x08\x01\x12\x00"))
	f.Add([]byte("Obj\x01\x02\x16avro.schema\x0a\"int\"\x000123456789abcdef\x02\x02\x020123456789abcdef"))
	f.Add([]byte("[{\"a\":1},\n2]\n---\n- a"))
	var files []string
	for i, c := range formatCases[:3] {
		files = append(files, fmt.Sprint(i, "/a/order", c.extension), c.order, fmt.Sprint(i, "/b/count", c.extension), strings.Replace(c.shared, "WIDE", c.wide, 1))
	}
	s := plainSnapshot(f, files...)
	f.Fuzz(func(t *testing.T, content []byte) {
		for _, address := range []string{"0.a/order", "1.a/order", "2.a/order"} {
			for _, options := range []registry.InputOptions{{ContentType: "application/octet-stream"}, {Events: true}} {
				options.Stdin = bytes.NewReader(content)
				for in, err := range s.Inputs([]string{registry.StdinName}, options) {
					if verdicts, _ := gittest.Must(s.Resolve(address))(t).InputValidator()(nil, in); err == nil && len(verdicts) > 0 && brief(verdicts[0]) == "inconsistent" {
						t.Fatalf("%+v", verdicts)
					}
				}
			}
		}
	})
}

func TestAFullNameIsAnAddress(t *testing.T) {
	s := plainSnapshot(t,
		"p/order.proto", `syntax = "proto3"; package shop.v1; message Order { message Line { int32 n = 1; } } message Refund { string why = 1; }`,
		"a/user.avsc", `{"type": "record", "name": "crm.User", "fields": [{"name": "t", "type": {"type": "enum", "name": "Tier", "symbols": ["FREE"]}}]}`,
		"i/pets.avdl", `namespace pets; enum Kind { CAT } record Pet { Kind kind; }`,
		"x/one.proto", `syntax = "proto3"; package twice; message M {}`,
		"y/two.proto", `syntax = "proto3"; package twice; message M {}`)
	wantValid(t, s, "shop.v1.Refund", `{"why": "a"}`, true)
	wantValid(t, s, "shop.v1.Refund@1", `{"why": 1}`, false)
	wantValid(t, s, "shop.v1.Order.Line", `{"n": "a"}`, false)
	wantValid(t, s, "crm.Tier", `"FREE"`, true)
	wantValid(t, s, "pets.Kind", `"CAT"`, true)
	_, err := s.Resolve("twice.M")
	wantMention(t, err, "x/one", "y/two")
}

func TestAnErrorInASoundFileNamesTheSchemaThatFails(t *testing.T) {
	schema := func(content string) string {
		return `<schema xmlns="http://www.w3.org/2001/XMLSchema">` + content + `</schema>`
	}
	s := plainSnapshot(t, "a.xsd", schema(`<element name="e"/>`), "b.xsd", schema(`<element name="e" type="int"/>`),
		"all.xsd", schema(`<include schemaLocation="a.xsd"/><include schemaLocation="b.xsd"/>`))
	wantMention(t, s.Problems(), "all.xsd fails in this file")
}
