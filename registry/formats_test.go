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

var formatCases = []formatCase{
	{
		".schema.json", "JsonSchema/draft-07", draft7("\n" + `"properties": {"count": {"$ref": "../b/count.schema.json"}, "next": {"$ref": "#"}}, "definitions": {"Order": {"$ref": "#"}}`),
		`{"properties": {"n": {"type": "WIDE"}}}`, "number", "integer",
		"/definitions/Order", "application/json", `{"count": {"n": 1}}`, `{"count": {"n": "x"}}`, strings.Repeat(`{"next":`, 600) + "{}" + strings.Repeat("}", 600),
	},
	{
		".avsc", "Avro/1.11.0", `{"type": "record", "name": "a.Order", "fields": [` + "\n" + `{"name": "count", "type": "b.Count"}, {"name": "next", "type": ["null", "Order"]}]}`,
		`{"type": "record", "name": "b.Count", "fields": [{"name": "n", "type": "WIDE"}]}`, "long", "int",
		"Order", "avro/binary", "\x02\x00", "\x02\x06", strings.Repeat("\x02\x02", 600) + "\x02\x00",
	},
	{
		".proto", "Protobuf/3", `syntax = "proto3";` + "\n" + `import "b/count.proto"; message Order { Count count = 1; Order next = 2; }`,
		`syntax = "proto3"; message Count { WIDE n = 1; }`, "int64", "int32",
		"Order", "application/json", `{"count": {"n": 1}}`, `{"count": {"n": "x"}}`, strings.Repeat(`{"next":`, 600) + "{}" + strings.Repeat("}", 600),
	},
	{
		".xsd", "XSD/1.0", xsd(`<xs:include schemaLocation="../b/count.xsd"/><xs:element name="Order"><xs:complexType><xs:sequence>
			<xs:element name="count" type="Count"/><xs:element ref="Order" minOccurs="0"/></xs:sequence></xs:complexType></xs:element>`),
		xsd(`<xs:simpleType name="Count"><xs:restriction base="xs:WIDE"/></xs:simpleType>`), "long", "int",
		"Order", "application/xml", "<Order><count>1</count></Order>", "<Order><count>x</count></Order>", strings.Repeat("<Order><count>1</count>", 600) + strings.Repeat("</Order>", 600),
	},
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
			for address, test := range map[string][2]string{"a/order#Nope": {c.valid, "Nope"}, "a/order": {c.deep, "--max-depth"}, "a/order@1": {strings.Repeat(" ", 17<<20), "--max-document-size"}} {
				_, err := s.Validate(address, []byte(test[0]), c.contentType)
				wantMention(t, err, test[1])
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

func TestDecodersTraps(t *testing.T) {
	s := plainSnapshot(t,
		"a/r.avsc", `{"type": "record", "name": "R", "fields": [{"name": "s", "type": "string"}, {"name": "l", "type": {"type": "array", "items": "null"}, "default": []}]}`,
		"p/two.proto", `syntax = "proto2"; message A { required int32 n = 1; message B { optional string s = 1; } optional B b = 2; } message C {}`,
		"p/edition.proto", `edition = "2023"; import "google/protobuf/any.proto"; message E { google.protobuf.Any any = 1; int32 n = 2; }`,
		"x/e.xsd", xsd(`<xs:element name="e" type="xs:string"/><xs:element name="f"/>`),
		"x/new.xsd", xsd(`<xs:element name="e"><xs:complexType><xs:assert test="true()"/></xs:complexType></xs:element>`),
		"o/t.thrift", "struct T {}", "schemahub.yaml", "files: [{path: o/t.thrift, format: Thrift/1}]")
	const binary = "application/octet-stream"
	for _, test := range [][4]string{
		{"a/r", "", `{"s": "a", "l": [], "t": 1}`, "false /t"},
		{"a/r", "", `{"s": "a", "s": "b", "l": []}`, "false /s"},
		{"a/r", binary, "\x02a\x00!", "false over"},
		{"a/r", binary, "\x02\xff\x00", "false /s"},
		{"a/r", binary, "\xfe\xff\xff\xff\x0fa", "false /s"},
		{"p/two", "", "{}", "several A.B"},
		{"p/two#A.B", binary, "\x0a\x01a", "true"},
		{"p/two#A", binary, "", "false required"},
		{"p/two#A", binary, "\x08\x01\x12\x02\x08\x01", "false /b/s"},
		{"p/two#A", binary, "\x08\x01\x48\x01", "true 9"},
		{"p/two#A", "", `{"n": 1, "other": 2}`, "true other"},
		{"p/two#A", "", `{"n": 1, "a b": 2}`, "false unknown"},
		{"p/edition", "", `{"any": {"@type": "type.googleapis.com/E", "n": "x"}}`, "false /any/n"},
		{"x/e#/xs:schema/xs:element[@name='f']", "", "<e/>", "false must"},
		{"x/e", "", `<!DOCTYPE e [<!ENTITY a SYSTEM "e.xsd">]><e>&a;</e>`, "false DOCTYPE"},
		{"x/new", "", "<e/>", "assert 1.1"},
		{"o/t", "", "{}", "Thrift/1 validated"},
	} {
		verdict, err := s.Validate(test[0], []byte(test[2]), test[1])
		wantMention(t, fmt.Sprint(verdict, err), strings.Fields(test[3])...)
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
	for _, test := range [][4]string{
		{"a/fan", `"a"`, "", "--max-steps"}, {"a/loop", "1", "", "--max-steps"}, {"a/number", "[7e9999999]", "", "{true"}, {"a/number", "[1e9999999]", "", "multiple"},
		{"a/pattern", `"` + strings.Repeat("a", 1000) + `!"`, "", "must match"}, {"a/number", bomb, "application/yaml", "--max-"},
	} {
		verdict, err := s.Validate(test[0], []byte(test[1]), test[2])
		wantMention(t, fmt.Sprint(verdict, err), test[3])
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
