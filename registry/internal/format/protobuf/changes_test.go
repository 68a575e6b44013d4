package protobuf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestCompareAtTheEdges(t *testing.T) {
	const reserved = "reserved 2 to 4;"
	const oneof = "oneof o { int32 a = 1; int32 b = 2; }"
	const apart = "oneof o { int32 a = 1; } oneof p { int32 b = 2; }"
	reused := ft.Rules{"reserved-number-reused"}
	freed := ft.Rules{"number-not-reserved"}
	ft.RunEdits(t, language, fmt.Sprintf(proto2, "message M { %s }"), []ft.Edit{
		{Name: "the number before a reserved range", Old: reserved, New: reserved + "optional bool a = 1;"},
		{Name: "the first of the range", Old: reserved, New: "optional bool a = 2;", Breaks: reused},
		{Name: "the range loses its start", Old: reserved, New: "reserved 3 to 4;", Warnings: freed},
		{Name: "a oneof stays", Old: oneof, New: oneof},
		{Name: "a oneof is split", Old: oneof, New: apart},
		{Name: "two oneofs merge", Old: apart, New: oneof, Breaks: ft.Rules{"oneof-changed"}, Example: `{"a":-2,"b":-2}`},
		{Name: "a required field stays", Old: "required bool a = 1;", New: "required bool a = 1;"},
		{Name: "a default is spelt out", Old: "optional int32 a = 1;", New: "optional int32 a = 1 [default = 0];"},
		{
			Name: "only the JSON name changes", Old: "optional bool a = 1;", New: `optional bool a = 1 [json_name = "b"];`,
			Warnings: ft.Rules{"json-name-changed"},
		},
		{Name: "one value becomes a list", Old: "optional string a = 1;", New: "repeated string a = 1;", Warnings: ft.Rules{"json-type-changed"}},
		{
			Name: "a list shows two items", Old: "repeated bool a = 1;", New: "optional bool a = 1;", Breaks: ft.Rules{"cardinality-changed"},
			Example: `{"a":[true,true]}`,
		},
		{
			Name: "a map shows an entry", Old: "map<string, bool> a = 1;", New: "optional bool a = 1;", Breaks: ft.Rules{"type-changed"},
			Example: `{"a":{"a":true}}`,
		},
		{
			Name: "an example has what is required", Old: "enum E { A = 0; B = 1; } required E e = 2; optional bool a = 1;",
			New: "enum E { A = 0; B = 1; } required E e = 2; optional string a = 1;", Breaks: ft.Rules{"type-changed"}, Example: `{"e":"B","a":true}`,
		},
		{
			Name: "an example leads to a nested message", Old: "optional N n = 1; message N { optional bool a = 1; }",
			New: "optional N n = 1; message N { optional string a = 1; }", Breaks: ft.Rules{"type-changed"}, Example: `{"n":{"a":true}}`,
		},
		{
			Name: "an extension is widened, going forward", Old: "extensions 5; extend M { optional int32 x = 5; }",
			New: "extensions 5; extend M { optional int64 x = 5; }", Forward: true, Breaks: ft.Rules{"type-changed"},
		},
	})
}

func TestAChangeIsPlacedAndWorded(t *testing.T) {
	const two = "message A { optional bool a = 1; } message B { required bool b = 2; }"
	for _, test := range []struct {
		name string
		// new has a ^ before the place of the first change.
		old, new             string
		forward              bool
		rule, location, says string
	}{
		{
			name: "a field", old: "message M { optional int64 a = 1; }", new: "message M {  ^optional int32 a = 1; }",
			rule: "type-changed", location: "M.a", says: "a (1) is written as int64, and would be read as int32",
		},
		{
			name: "a map's value", old: "message M { optional M o = 2; map<string, bool> a = 1; }",
			new:  "message M { optional M o = 2; ^map<string, string> a = 1; }",
			rule: "type-changed", location: "M.AEntry.value",
		},
		{
			name: "a required field is gone", old: "message M { required bool a = 1; }", new: " ^message M { reserved 1; }", forward: true,
			rule: "required-removed", location: "M.a", says: "a is no longer required",
		},
		{
			name: "a range", old: "message M { reserved 2 to 4; }", new: "^message M {}",
			rule: "number-not-reserved", location: "M", says: "M no longer reserves all the numbers from 2 to 4",
		},
		{
			name: "another message", old: "message M { optional A f = 1; }" + two, new: "message M { ^optional B f = 1; }" + two,
			rule: "type-changed", location: "B.b", says: "f was A and is now B: b is now required",
		},
		{
			name: "a value, going forward", old: "enum E { A = 0; B = 1; }", new: "enum E { A = 0;  ^B = 2; }", forward: true,
			rule: "enum-number-changed", location: "B", says: "B is written as 2, and the reader has it as 1",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			old := ft.Compile(t, language, fmt.Sprintf(proto2, test.old))
			updated := ft.Compile(t, language, fmt.Sprintf(proto2, strings.Replace(test.new, "^", "", 1)))
			writer, reader := format.OldAndNew(test.forward, old, updated)
			changes := gittest.Must(reader.(format.Comparable).Compare(format.Comparison{Writer: writer, Forward: test.forward}))(t)
			if len(changes) == 0 {
				t.Fatal("no change")
			}
			got := changes[0]
			if got.Rule.ID != test.rule || got.Location != test.location || got.Line != 2 || got.Column != strings.Index(test.new, "^")+1 {
				t.Errorf("got %s of %s at %d:%d", got.Rule.ID, got.Location, got.Line, got.Column)
			}
			if test.says != "" && got.Message != test.says {
				t.Errorf("the message is %q", got.Message)
			}
		})
	}
}

func TestCompareWholeFiles(t *testing.T) {
	ft.RunEdits(t, language, proto3, []ft.Edit{
		{Name: "another package", Old: "package a; message M {}", New: "package b; message M {}", Warnings: ft.Rules{"package-changed"}},
		{
			Name: "the only message is compared under any name", Old: "message M { bool a = 1; }", New: "message N { string a = 1; }",
			Breaks: ft.Rules{"type-changed", "message-removed"},
		},
		{Name: "one of two is not", Old: "message M { bool a = 1; }", New: "message N { string a = 1; } message M { bool a = 1; }"},
		{
			Name: "a nested enum that no field uses", Old: "message M { enum E { A = 0; B = 1; } }", New: "message M { enum E { A = 0; B = 2; } }",
			Breaks: ft.Rules{"enum-number-changed"},
		},
		{
			Name: "a value is renamed", Old: "enum E { A = 0; }", New: "enum E { B = 0; }", Warnings: ft.Rules{"enum-value-removed"},
		},
	})
}

func TestCompareOnlyWhatFragmentsName(t *testing.T) {
	schema := ft.Compile(t, language, fmt.Sprintf(proto3, "message A { bool a = 1; } message B { string a = 1; }"))
	for reader, want := range map[string]int{"A": 0, "B": 1} {
		changes, err := schema.(format.Comparable).Compare(format.Comparison{Writer: schema, WriterFragment: "A", ReaderFragment: reader})
		if err != nil || len(changes) != want {
			t.Errorf("A as %s: %+v, %v", reader, changes, err)
		}
	}
}
