package protobuf_test

import (
	"testing"

	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const messages = `edition = "2023";
import "google/protobuf/any.proto";
enum Suit { NONE = 0; HEARTS = 1; }
message Needs {
	int32 n = 1 [features.field_presence = LEGACY_REQUIRED];
	message Text { string s = 1; }
	Text text = 2;
}
message Holder { Needs needs = 1; google.protobuf.Any any = 2; }
message Lists { repeated fixed32 fixed = 1; repeated Suit suits = 2; repeated string texts = 3; }
message Loose { string s = 1 [features.utf8_validation = NONE]; }`

func TestBinaryData(t *testing.T) {
	documents := []ft.Document{
		{Name: "a nested message, by its full name", Fragment: "Needs.Text", Content: "\x0a\x01a"},
		{Name: "a missing required field", Fragment: "Needs", Faults: ft.Locations{""}, Says: "required"},
		{Name: "a wrong wire type", Fragment: "Needs", Content: "\x08\x01\x12\x02\x08\x01", Faults: ft.Locations{"/text/s"}, Says: "wire type"},
		{Name: "an unknown field", Fragment: "Needs", Content: "\x08\x01\x48\x01", Warnings: ft.Locations{""}, Says: "no field 9"},
		{Name: "no field starts here", Fragment: "Text", Content: "\x00", Faults: ft.Locations{""}, Says: "not Protobuf"},
		{Name: "a length past the end", Fragment: "Text", Content: "\x0a\x05a", Faults: ft.Locations{"/s"}, Says: "truncated"},
		{Name: "a string that is not UTF-8", Fragment: "Text", Content: "\x0a\x01\xff", Faults: ft.Locations{"/s"}, Says: "UTF-8"},
		{Name: "the same, where that is allowed", Fragment: "Loose", Content: "\x0a\x01\xff"},
		{Name: "two parts of a message merge", Fragment: "Holder", Content: "\x0a\x00\x0a\x02\x08\x01"},
		{Name: "packed values", Fragment: "Lists", Content: "\x0a\x08abcdefgh"},
		{Name: "the same values unpacked", Fragment: "Lists", Content: "\x0dabcd\x0defgh"},
		{Name: "packed values cut short", Fragment: "Lists", Content: "\x0a\x06abcdef", Faults: ft.Locations{"/fixed"}, Says: "packed"},
		{Name: "a packed enum value that is unknown", Fragment: "Lists", Content: "\x12\x02\x01\x07", Warnings: ft.Locations{"/suits"}, Says: "no value 7"},
		{Name: "the second item of a list", Fragment: "Lists", Content: "\x1a\x01a\x1a\x01\xff", Faults: ft.Locations{"/texts/1"}},
		{Name: "the message inside an Any", Fragment: "Holder", Content: "\x12\x09\x0a\x07t/Needs", Faults: ft.Locations{"/any"}, Says: "required"},
		{Name: "an Any of an unknown type", Fragment: "Holder", Content: "\x12\x05\x0a\x03t/X", Warnings: ft.Locations{"/any"}, Says: "not checked"},
	}
	for i := range documents {
		documents[i].MediaType = "application/protobuf"
	}
	ft.RunDocuments(t, ft.Compile(t, language, messages), documents)
}

func TestProtoJSON(t *testing.T) {
	ft.RunDocuments(t, ft.Compile(t, language, messages), []ft.Document{
		{Name: "a number in quotes", Fragment: "Needs", Content: `{"n": "1"}`},
		{Name: "a wrong type", Fragment: "Needs", Content: `{"n": 1, "text": {"s": 1}}`, Faults: ft.Locations{"/text/s"}},
		{Name: "a missing required field", Fragment: "Needs", Content: `{}`, Faults: ft.Locations{""}, Says: "required"},
		{Name: "an unknown field", Fragment: "Needs", Content: `{"other": 2, "n": 1}`, Warnings: ft.Locations{"/other"}, Says: "has no field"},
		{Name: "a name that no field could have", Fragment: "Needs", Content: `{"n": 1, "a b": 2}`, Faults: ft.Locations{"/a b"}, Says: "unknown"},
		{Name: "a misspelt enum value", Fragment: "Lists", Content: `{"suits": ["HEART"]}`, Faults: ft.Locations{"/suits/0"}},
		{Name: "inside an Any", Fragment: "Holder", Content: `{"any": {"@type": "t/Needs", "n": "x"}}`, Faults: ft.Locations{"/any/n"}},
		{Name: "an Any of an unknown type", Fragment: "Holder", Content: `{"any": {"@type": "t/X", "n": 1}}`, Warnings: ft.Locations{"/any"}, Says: "not checked"},
		{Name: "an Any with no type", Fragment: "Holder", Content: `{"any": {"n": 1}}`, Faults: ft.Locations{"/any"}},
		{Name: "a well-known type needs no import", Fragment: "Holder", Content: `{"any": {"@type": "t/google.protobuf.SourceContext", "fileName": 1}}`, Faults: ft.Locations{"/any/fileName"}},
		{Name: "not JSON", Fragment: "Needs", Content: `{`, Faults: ft.Locations{""}, Malformed: true},
	})
}

func TestARequiredClosedEnumNeedsAKnownValue(t *testing.T) {
	ft.RunDocuments(t, ft.Compile(t, language, `syntax = "proto2"; enum E { A = 1; } message M { required E e = 1; }`), []ft.Document{
		{Name: "a known one", MediaType: "application/protobuf", Content: "\x08\x01"},
		{Name: "an unknown one", MediaType: "application/protobuf", Content: "\x08\x02", Faults: ft.Locations{""}, Warnings: ft.Locations{"/e"}, Says: "required"},
	})
}
