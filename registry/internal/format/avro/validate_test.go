package avro_test

import (
	"testing"

	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const everyKind = `{"type":"record","name":"All","fields":[
	{"name":"text","type":{"type":"record","name":"Text","fields":[{"name":"s","type":"string"},{"name":"l","type":{"type":"array","items":"null"},"default":[]}]}},
	{"name":"int","type":{"type":"record","name":"Int","fields":[{"name":"n","type":"int"}]}},
	{"name":"flag","type":{"type":"record","name":"Flag","fields":[{"name":"b","type":"boolean"}]}},
	{"name":"choice","type":{"type":"record","name":"Choice","fields":[{"name":"u","type":["null","string"]}]}},
	{"name":"counts","type":{"type":"record","name":"Counts","fields":[{"name":"m","type":{"type":"map","values":"int"}}]}},
	{"name":"id","type":{"type":"record","name":"ID","fields":[{"name":"u","type":{"type":"string","logicalType":"uuid"}}]}},
	{"name":"suit","type":{"type":"enum","name":"Suit","symbols":["A","B"]}},
	{"name":"pair","type":{"type":"fixed","name":"Pair","size":2}}]}`

func TestJSONData(t *testing.T) {
	ft.RunDocuments(t, ft.Compile(t, language, everyKind), []ft.Document{
		{Name: "a field with a default may be left out", Fragment: "Text", Content: `{"s":"a"}`},
		{Name: "a field with none may not", Fragment: "Text", Content: `{}`, Faults: ft.Locations{""}, Says: `missing the field "s"`},
		{Name: "an unknown field", Fragment: "Text", Content: `{"s":"a","t":1}`, Faults: ft.Locations{"/t"}, Says: "has no field"},
		{Name: "a field twice", Fragment: "Text", Content: `{"s":"a","s":"b"}`, Faults: ft.Locations{"/s"}, Says: "twice"},
		{Name: "a key twice", Fragment: "Counts", Content: `{"m":{"k":1,"k":2}}`, Faults: ft.Locations{"/m/k"}, Says: "twice"},
		{Name: "an item of another type", Fragment: "Text", Content: `{"s":"a","l":[null,1]}`, Faults: ft.Locations{"/l/1"}},
		{Name: "the largest int", Fragment: "Int", Content: `{"n":2147483647}`},
		{Name: "past the largest int", Fragment: "Int", Content: `{"n":2147483648}`, Faults: ft.Locations{"/n"}, Says: "32 bits"},
		{Name: "a wrapped branch", Fragment: "Choice", Content: `{"u":{"string":"a"}}`},
		{Name: "null is never wrapped", Fragment: "Choice", Content: `{"u":{"null":null}}`, Faults: ft.Locations{"/u"}},
		{Name: "a bare branch", Fragment: "Choice", Content: `{"u":"a"}`, Faults: ft.Locations{"/u"}, Says: `write {"string": "a"}`},
		{Name: "not a UUID", Fragment: "ID", Content: `{"u":"a"}`, Faults: ft.Locations{"/u"}, Says: "UUID"},
		{Name: "an unknown symbol", Fragment: "Suit", Content: `"C"`, Faults: ft.Locations{""}, Says: "one of A, B"},
		{Name: "a fixed counts bytes, not UTF-8", Fragment: "Pair", Content: `"ÿÿ"`},
		{Name: "a fixed of another size", Fragment: "Pair", Content: `"a"`, Faults: ft.Locations{""}, Says: "2 bytes"},
		{Name: "a character that is no byte", Fragment: "Pair", Content: `"a€"`, Faults: ft.Locations{""}, Says: `\u00FF`},
		{Name: "not JSON", Content: `{`, Faults: ft.Locations{""}, Malformed: true},
	})
}

func TestBinaryData(t *testing.T) {
	documents := []ft.Document{
		{Name: "a whole record", Fragment: "Text", Content: "\x02a\x00"},
		{Name: "bytes left over", Fragment: "Text", Content: "\x02a\x00!", Faults: ft.Locations{""}, Says: "left over"},
		{Name: "a string that is not UTF-8", Fragment: "Text", Content: "\x02\xff\x00", Faults: ft.Locations{"/s"}, Says: "UTF-8"},
		{Name: "a length past the end", Fragment: "Text", Content: "\xfe\xff\xff\xff\x0fa", Faults: ft.Locations{"/s"}, Says: "truncated"},
		{Name: "two billion nulls take no time", Fragment: "Text", Content: "\x00\xfe\xff\xff\xff\x0f\x00"},
		{Name: "past the largest int", Fragment: "Int", Content: "\x80\x80\x80\x80\x10", Faults: ft.Locations{"/n"}, Says: "does not fit"},
		{Name: "the least int", Fragment: "Int", Content: "\xff\xff\xff\xff\x0f"},
		{Name: "a boolean of 2", Fragment: "Flag", Content: "\x02", Faults: ft.Locations{"/b"}},
		{Name: "the last branch", Fragment: "Choice", Content: "\x02\x00"},
		{Name: "one past the last branch", Fragment: "Choice", Content: "\x04", Faults: ft.Locations{"/u"}, Says: "no union branch 2"},
		{Name: "a block with its size", Fragment: "Counts", Content: "\x01\x06\x02k\x02\x00"},
		{Name: "a block with a wrong size", Fragment: "Counts", Content: "\x01\x08\x02k\x02\x00", Faults: ft.Locations{"/m"}, Says: "claims 4 bytes"},
		{Name: "a key that is not UTF-8", Fragment: "Counts", Content: "\x02\x02\xff\x02\x00", Faults: ft.Locations{"/m/\xff"}},
	}
	for i := range documents {
		documents[i].MediaType = "avro/binary"
	}
	ft.RunDocuments(t, ft.Compile(t, language, everyKind), documents)
}

func TestPlainJSON(t *testing.T) {
	schema := ft.Compile(t, language, `["null","string",{"type":"record","name":"R","fields":[{"name":"n","type":["null","int"]}]}]`)
	documents := []ft.Document{
		{Name: "a bare string", Content: `"a"`},
		{Name: "a bare record", Content: `{"n": 1}`},
		{Name: "a fault inside it", Content: `{"n": "x"}`, Faults: ft.Locations{"/n"}},
		{Name: "no branch fits", Content: `1`, Faults: ft.Locations{""}},
	}
	for i := range documents {
		documents[i].BareUnions = true
	}
	ft.RunDocuments(t, schema, documents)
}
