package protobuf_test

import (
	"fmt"
	"testing"

	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestCompareFields(t *testing.T) {
	const a = "optional int32 a = 1;"
	extended := func(field string) string { return "extensions 5 to 9; extend M { optional " + field + "; }" }
	ft.RunEdits(t, language, fmt.Sprintf(proto2, "message M { %s }"), []ft.Edit{
		{Name: "a field is added", Old: a, New: a + "optional M b = 2;"},
		{Name: "a field is widened and renamed", Old: a, New: "repeated int64 b = 1;", Warnings: ft.Rules{"json-type-changed", "json-name-changed"}},
		{Name: "a field is narrowed", Old: "optional int64 a = 1;", New: a, Breaks: ft.Rules{"type-changed"}, Example: `{"a":"-9223372036854775808"}`},
		{Name: "a field is removed", Old: a, Warnings: ft.Rules{"number-not-reserved"}},
		{Name: "a field is removed and reserved", Old: a, New: "reserved 1;"},
		{Name: "a reserved number is used", Old: "reserved 1 to 3;", New: "optional int32 a = 3;", Breaks: ft.Rules{"reserved-number-reused"}},
		{Name: "the number after a reserved range is used", Old: "reserved 1 to 3;", New: "reserved 1 to 3; optional int32 a = 4;"},
		{Name: "a reserved range shrinks", Old: "reserved 1 to 3;", New: "reserved 1 to 2;", Warnings: ft.Rules{"number-not-reserved"}},
		{Name: "a field is renumbered", Old: a, New: "optional int32 a = 2;", Breaks: ft.Rules{"field-number-changed"}},
		{Name: "zigzag is another encoding", Old: a, New: "optional sint32 a = 1;", Breaks: ft.Rules{"type-changed"}},
		{Name: "a map's values change", Old: "map<string, int32> a = 1;", New: "map<string, string> a = 1;", Breaks: ft.Rules{"type-changed"}},
		{Name: "a list becomes one value", Old: "repeated string a = 1;", New: "optional string a = 1;", Breaks: ft.Rules{"cardinality-changed"}},
		{Name: "a field becomes required", Old: a, New: "required int32 a = 1;", Breaks: ft.Rules{"required-added"}, Example: `{}`},
		{Name: "a field stops being required, going forward", Old: "required int32 a = 1;", New: a, Forward: true, Breaks: ft.Rules{"required-removed"}},
		{Name: "a default changes", Old: a, New: "optional int32 a = 1 [default = 2];", Warnings: ft.Rules{"default-changed"}},
		{Name: "two fields join a oneof", Old: a + "optional int32 b = 2;", New: "oneof o { int32 a = 1; int32 b = 2; }", Breaks: ft.Rules{"oneof-changed"}},
		{Name: "one field starts a oneof", Old: a, New: "oneof o { int32 a = 1; int32 b = 2; }"},
		{Name: "an extension is widened", Old: extended("int32 x = 5"), New: extended("int64 x = 5"), Warnings: ft.Rules{"json-type-changed"}},
		{Name: "an extension is retyped", Old: extended("int32 x = 5"), New: extended("string x = 5"), Breaks: ft.Rules{"type-changed"}},
		{Name: "an extension is renumbered", Old: extended("int32 x = 5"), New: extended("int32 x = 6"), Breaks: ft.Rules{"field-number-changed"}},
		{Name: "an extension is removed", Old: extended("int32 x = 5"), New: "extensions 5 to 9;", Warnings: ft.Rules{"number-not-reserved"}},
		{Name: "a message is removed", Old: "message N { message O {} }", Breaks: ft.Rules{"message-removed"}},
		{Name: "a message is added, going forward", New: "message N {}", Forward: true},
		{
			Name: "a closed enum loses a value", Old: "enum E { A = 0; B = 1; } optional E e = 1;", New: "enum E { A = 0; } optional E e = 1;",
			Breaks: ft.Rules{"enum-value-removed"},
		},
		{Name: "an int becomes a closed enum", Old: a, New: "enum E { A = 0; } optional E a = 1;", Breaks: ft.Rules{"type-changed"}},
	})
}

func TestCompareOpenEnums(t *testing.T) {
	ft.RunEdits(t, language, fmt.Sprintf(proto3, "enum E { A = 0; %s }"), []ft.Edit{
		{Name: "a value is added", New: "B = 1;"},
		{Name: "a value is removed", Old: "B = 1;", Warnings: ft.Rules{"enum-value-removed"}},
		{Name: "a value is renumbered", Old: "B = 1;", New: "B = 2;", Breaks: ft.Rules{"enum-number-changed"}},
		{Name: "a reserved number is used", Old: "reserved 1;", New: "B = 1;", Breaks: ft.Rules{"reserved-number-reused"}},
	})
}
