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
		{Name: "a message becomes a map", Old: "optional M a = 1;", New: "map<string, M> a = 1;", Breaks: ft.Rules{"cardinality-changed"}},
		{Name: "a field becomes required", Old: a, New: "required int32 a = 1;", Breaks: ft.Rules{"required-added"}, Example: `{}`},
		{Name: "a field stops being required, going forward", Old: "required int32 a = 1;", New: a, Forward: true, Breaks: ft.Rules{"required-removed"}},
		{
			Name: "an enum's first value changes", Warnings: ft.Rules{"default-changed"},
			Old: "optional E a = 1; enum E { X = 1; Y = 2; }", New: "optional E a = 1; enum E { Y = 2; X = 1; }",
		},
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
		{Name: "an enum becomes an int", Old: "enum E { A = 0; } optional E a = 1;", New: a, Warnings: ft.Rules{"json-type-changed"}},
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

func TestCompareWellKnownTypes(t *testing.T) {
	const template = `syntax = "proto3"; import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto"; import "google/protobuf/wrappers.proto";
		message Time { int64 seconds = 1; int32 nanos = 2; } message M { %s a = 1; }`
	changed := ft.Rules{"type-changed"}
	ft.RunEdits(t, language, template, []ft.Edit{
		{Name: "the same fields, and another meaning", Old: "google.protobuf.Timestamp", New: "google.protobuf.Duration", Breaks: changed},
		{Name: "a time is no number", Old: "google.protobuf.Int64Value", New: "google.protobuf.Timestamp", Breaks: changed},
		{Name: "a wider wrapper", Old: "google.protobuf.Int32Value", New: "google.protobuf.Int64Value", Warnings: ft.Rules{"json-type-changed"}},
		{Name: "a narrower wrapper", Old: "google.protobuf.Int64Value", New: "google.protobuf.Int32Value", Breaks: changed},
		{Name: "a message of one's own", Old: "google.protobuf.Timestamp", New: "Time", Warnings: ft.Rules{"json-type-changed"}},
	})
}

func TestCompareServices(t *testing.T) {
	const get = "service S { rpc Get(A) returns (A); }"
	changed := ft.Rules{"method-changed"}
	ft.RunEdits(t, language, fmt.Sprintf(proto3, "message A {} message B {} %s"), []ft.Edit{
		{Name: "a method is added", Old: "service S {}", New: get},
		{Name: "a method is removed", Old: get, New: "service S {}", Breaks: ft.Rules{"method-removed"}},
		{Name: "the same, going forward", Old: get, New: "service S {}", Forward: true, Breaks: ft.Rules{"method-removed"}},
		{Name: "a service is renamed", Old: get, New: "service T { rpc Get(A) returns (A); }", Breaks: ft.Rules{"service-removed"}},
		{Name: "another request", Old: get, New: "service S { rpc Get(B) returns (A); }", Breaks: changed},
		{Name: "another response", Old: get, New: "service S { rpc Get(A) returns (B); }", Breaks: changed},
		{Name: "the client streams", Old: get, New: "service S { rpc Get(stream A) returns (A); }", Breaks: changed},
	})
}

func TestCompareAMessageThatMoves(t *testing.T) {
	const money = "message Money { int64 units = 1; enum Kind { A = 0; } }"
	old := ft.Compile(t, language, fmt.Sprintf(proto3, money+" message Order {}"))
	for _, edit := range []ft.Edit{
		{Name: "behind a public import", New: `import public "money.proto";`},
		{Name: "behind two", New: `import public "all.proto";`},
		{Name: "behind a plain one", New: `import "money.proto";`, Breaks: ft.Rules{"message-removed"}},
		{Name: "and changes", New: `import public "changed.proto";`, Breaks: ft.Rules{"type-changed"}},
		{Name: "into another package", New: `import public "foreign.proto";`, Breaks: ft.Rules{"message-removed"}},
	} {
		t.Run(edit.Name, func(t *testing.T) {
			root := ft.NewRoot(language, ft.Files{
				"s.proto":       fmt.Sprintf(proto3, edit.New+" message Order {}"),
				"money.proto":   fmt.Sprintf(proto3, money),
				"all.proto":     fmt.Sprintf(proto3, `import public "money.proto";`),
				"changed.proto": fmt.Sprintf(proto3, "message Money { string units = 1; }"),
				"foreign.proto": fmt.Sprintf(proto3, "package other; "+money),
			})
			edit.Check(t, old, root.MustCompile(t, "s.proto"))
		})
	}
}
