package protobuf_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const everyJSONForm = `syntax = "proto3"; import "google/protobuf/any.proto"; import "google/protobuf/duration.proto";
import "google/protobuf/struct.proto"; import "google/protobuf/timestamp.proto"; import "google/protobuf/wrappers.proto";
enum E { A = 0; }
message M {
	int32 i = 1; uint32 u = 2; sint64 l = 3; fixed64 x = 4; float f = 5; double d = 6; bool b = 7; string s = 8; bytes y = 9; E e = 10;
	google.protobuf.Timestamp time = 11; google.protobuf.Duration span = 12; google.protobuf.Struct struct = 13;
	google.protobuf.ListValue list = 14; google.protobuf.Value value = 15; google.protobuf.UInt32Value boxed = 16; google.protobuf.Any any = 17;
	map<bool, int32> flags = 18; map<int32, M> by = 19; repeated M ms = 20; M m = 21; int32 two_words = 22;
}`

func TestProtoJSONValuesFromBothSides(t *testing.T) {
	validator := messageM(t, everyJSONForm)
	// The values are separated by spaces.
	for _, test := range []struct{ field, valid, invalid string }{
		{field: "i", valid: `0 -2147483648 2147483647 "999999999" 1e2 null`, invalid: `-2147483649 2147483648 1.5 "" "-" "01" "1:" true`},
		{field: "u", valid: `0 4294967295`, invalid: `-1 4294967296`},
		{field: "l", valid: `"-9223372036854775808" "9223372036854775807"`, invalid: `"-9223372036854775809" "9223372036854775808"`},
		{field: "x", valid: `"18446744073709551615"`, invalid: `"-1" "18446744073709551616"`},
		{field: "f", valid: `3.4e38 "NaN"`, invalid: `3.5e38 true`},
		{field: "d", valid: `1.7e308 "-Infinity"`, invalid: `1.8e308 []`},
		{field: "b", valid: `true`, invalid: `1 "true"`},
		{field: "s", valid: `"" "\n" "\ufffd"`, invalid: `1 "\ud800"`},
		{field: "y", valid: `"YQ==" "_-8"`, invalid: `"Y" 1`},
		{field: "e", valid: `"A" 2147483647`, invalid: `"B" 2147483648`},
		{
			field: "time", valid: `"0001-01-01T00:00:00Z" "9999-12-31T23:59:59.999999999Z" "2026-01-01T00:00:00+01:00"`,
			invalid: `"0000-12-31T23:59:59Z" "2026-01-01T00:00:00.0000000001Z" "2016-12-31T23:59:60Z" "2026-01-01t00:00:00Z" "2026-01-01T00:00:00z" 1`,
		},
		{field: "span", valid: `"0.000000001s" "-315576000000s"`, invalid: `"0.0000000001s" "315576000001s" "1" 1`},
		{field: "struct", valid: `{} {"a":[null]}`, invalid: `[] {"a":1e999}`},
		{field: "list", valid: `[] [{}]`, invalid: `{} ["\ud800"]`},
		{field: "value", valid: `null 1 {}`, invalid: `1e999`},
		{field: "boxed", valid: `1`, invalid: `-1 {"value":1}`},
		{field: "flags", valid: `{"true":1,"false":2}`, invalid: `{"1":1} {"true":"a"} []`},
		{field: "by", valid: `{"-1":{}}`, invalid: `{"a":{}} {"1":1} {"0":{},"-0":{}}`},
		{field: "ms", valid: `[] [{}]`, invalid: `{} [null]`},
		{field: "m", valid: `{"twoWords":1} {"two_words":1}`, invalid: `{"twoWords":1,"two_words":1} 1`},
	} {
		t.Run(test.field, func(t *testing.T) {
			for values, want := range map[string]int{test.valid: 0, test.invalid: 1} {
				for value := range strings.FieldsSeq(values) {
					document := format.Document{Content: []byte(`{"` + test.field + `":` + value + `}`)}
					if result := gittest.Must(validator.Validate(document, ft.Limits))(t); len(result.Faults) != want || len(result.Warnings) > 0 {
						t.Errorf("%s: %+v; want %d faults", value, result, want)
					}
				}
			}
		})
	}
}

func TestUnknownMembersLeaveTheRestInPlace(t *testing.T) {
	documents := []ft.Document{
		{Name: "the only one", Content: `{"k":1}`, Warnings: ft.Locations{"/k"}},
		{Name: "around known ones", Content: `{"j":1,"k":{},"i":1,"n":1,"u":1,"o":[]}`, Warnings: ft.Locations{"/j", "/k", "/n", "/o"}},
		{Name: "a slip", Content: `{"twoWord":1}`, Warnings: ft.Locations{"/twoWord"}, Says: `did you mean "twoWords"`},
		{Name: "in a map and a list", Content: `{"by":{"1":{"k":1}},"ms":[{},{"k":1}]}`, Warnings: ft.Locations{"/by/1/k", "/ms/1/k"}},
		{Name: "a Struct has none", Content: `{"struct":{"k":1},"i":"1e0"}`},
		{
			Name: "in an Any in an Any", Content: `{"any":{"@type":"t/google.protobuf.Any","value":{"@type":"t/M","k":1}}}`,
			Warnings: ft.Locations{"/any/value/k"},
		},
		{Name: "a fault after an unknown Any", Content: `{"any":{"@type":"t/X"},"i":"a"}`, Faults: ft.Locations{"/i"}, Warnings: ft.Locations{"/any"}},
		{Name: "a fault in the middle of a list", Content: `{"ms":[{},1,{}],"i":1}`, Faults: ft.Locations{"/ms/1"}},
	}
	for i := range documents {
		documents[i].Fragment = "M"
	}
	ft.RunDocuments(t, ft.Compile(t, language, everyJSONForm), documents)
}

func TestAFaultKeepsItsLineAndColumn(t *testing.T) {
	document := format.Document{Content: []byte("{\"k\": [\n1],\n  \"i\": true}")}
	result := gittest.Must(messageM(t, everyJSONForm).Validate(document, ft.Limits))(t)
	if len(result.Faults) != 1 || result.Faults[0].Line != 3 || result.Faults[0].Column != 8 {
		t.Errorf("the faults are %#v", result.Faults)
	}
	if len(result.Warnings) != 1 || result.Warnings[0].Line != 1 || result.Warnings[0].Column != 2 {
		t.Errorf("the warnings are %#v", result.Warnings)
	}
}

func TestJSONAsDeepAsTheLimitIsJudged(t *testing.T) {
	limits := ft.Limits
	limits.Depth = 8
	// The exponent keeps the document from the quick path.
	content := `{"i":"1e0","value":` + strings.Repeat("[", limits.Depth-1) + "1" + strings.Repeat("]", limits.Depth-1) + "}"
	if result, err := messageM(t, everyJSONForm).Validate(format.Document{Content: []byte(content)}, limits); err != nil || len(result.Faults) > 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAnAnyFindsANeighboursNestedMessage(t *testing.T) {
	neighbour := ft.Compile(t, language, `syntax = "proto3"; package p; message Outer { message Inner { bool b = 1; } }`)
	validator := messageM(t, everyJSONForm).(format.Neighbourly).Among(func(_, name string) format.Schema {
		if name == "p.Outer" {
			return neighbour
		}
		return nil
	})
	for _, document := range []ft.Document{
		{Content: `{"any":{"@type":"t/p.Outer.Inner","b":1}}`, Faults: ft.Locations{"/any/b"}},
		{Content: `{"any":{"@type":"t/p.Other","b":1}}`, Warnings: ft.Locations{"/any"}},
	} {
		document.Check(t, gittest.Must(validator.Validate(format.Document{Content: []byte(document.Content)}, ft.Limits))(t))
	}
}
