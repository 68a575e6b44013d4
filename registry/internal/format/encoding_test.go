package format_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
)

func TestText(t *testing.T) {
	for _, test := range []struct {
		name, content, charset, want string
		stated, fails                bool
	}{
		{name: "nothing says", content: "\xe9", want: "\xe9"},
		{name: "no content"},
		{name: "UTF-8 is left as it is", content: "\xe9", charset: format.UTF8, want: "\xe9", stated: true},
		{name: "a charset", content: "\xe9", charset: "iso-8859-1", want: "é", stated: true},
		{name: "a mark beats it", content: "\uFEFFé", charset: "iso-8859-1", want: "é", stated: true},
		{name: "UTF-16 that is as long in UTF-8", content: "\xff\xfe\xac\x20\xac\x20", want: "€€", stated: true},
		{name: "an unknown charset", content: "a", charset: "klingon", stated: true, fails: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			got, stated, err := format.Document{Content: []byte(test.content), Charset: test.charset}.Text()
			if string(got) != test.want || stated != test.stated || (err != nil) != test.fails {
				t.Errorf("got %q, %t, %v", got, stated, err)
			}
		})
	}
}

func TestContentTypes(t *testing.T) {
	type reading struct {
		essence, charset        string
		json, xml, yaml, binary bool
	}
	for contentType, want := range map[string]reading{
		"":                                {},
		"application/json":                {essence: "application/json", json: true},
		"Text/XML ; Charset=\"UTF-16\"":   {essence: "text/xml", charset: "utf-16", xml: true},
		"application/avro+json; schema=a": {essence: "application/avro+json", json: true},
		"application/ndjson":              {essence: "application/ndjson"},
		"application/x-yaml":              {essence: "application/x-yaml", yaml: true},
		"application/a+yaml":              {essence: "application/a+yaml", yaml: true},
		"avro/binary":                     {essence: "avro/binary", binary: true},
		"application/octet-stream":        {essence: "application/octet-stream", binary: true},
	} {
		essence := format.Essence(contentType)
		got := reading{
			essence: essence, charset: format.CharsetOf(contentType),
			json: format.IsJSON(essence), xml: format.IsXML(essence), yaml: format.IsYAML(essence), binary: format.IsBinary(essence, "avro"),
		}
		if got != want {
			t.Errorf("%q is read as %+v", contentType, got)
		}
	}
}
