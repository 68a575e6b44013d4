package protobuf_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const everyWireType = `syntax = "proto2"; import "google/protobuf/any.proto";
enum E { A = 0; B = 1; D = 3; }
message M {
	optional int64 v = 1; optional fixed32 f = 2; optional double d = 3; optional bytes y = 4; optional M m = 5;
	repeated int32 vs = 6; repeated float fs = 7; repeated fixed64 ds = 8; optional E e = 9; optional group G = 10 { optional bool b = 1; }
	repeated M ms = 11; optional google.protobuf.Any any = 12;
	optional bool low = 255; optional bool high = 256; extensions 100 to 101;
}
extend M { optional bool x = 100; }`

func binary(content string) format.Document {
	return format.Document{Content: []byte(content), MediaType: "application/protobuf"}
}

func messageM(t *testing.T, content string) format.Validator {
	t.Helper()
	return gittest.Must(ft.Compile(t, language, content).Select("M"))(t)
}

func TestAFieldCutShortAtAnyLengthIsAFault(t *testing.T) {
	validator := messageM(t, everyWireType)
	for name, field := range map[string]string{
		"a varint": "\x08\x80\x80\x01", "32 bits": "\x15abcd", "64 bits": "\x19abcdefgh", "bytes": "\x22\x02ab", "no bytes": "\x22\x00",
		"a message": "\x2a\x02\x08\x01", "packed varints": "\x32\x03\x01\x80\x01", "a group": "\x53\x08\x01\x54",
		"the last low number": "\xf8\x0f\x01", "the first high one": "\x80\x10\x01", "an extension": "\xa0\x06\x01",
	} {
		t.Run(name, func(t *testing.T) {
			const before = "\x08\x01"
			for length := 1; length <= len(field); length++ {
				result := gittest.Must(validator.Validate(binary(before+field[:length]), ft.Limits))(t)
				if (len(result.Faults) == 0) != (length == len(field)) || len(result.Warnings) > 0 {
					t.Errorf("%d of %d bytes: %+v", length, len(field), result)
				}
			}
		})
	}
}

func TestBinaryDataAtItsEdges(t *testing.T) {
	documents := []ft.Document{
		{Name: "where the bad tag is", Content: "\x08\x01\x08\x01\x80", Faults: ft.Locations{""}, Says: "at byte 4 "},
		{Name: "a packed varint cut short", Content: "\x32\x02\x01\x80", Faults: ft.Locations{"/vs"}, Says: "packed"},
		{Name: "five bytes of floats", Content: "\x3a\x05abcde", Faults: ft.Locations{"/fs"}, Says: "packed"},
		{Name: "four bytes of fixed64", Content: "\x42\x04abcd", Faults: ft.Locations{"/ds"}, Says: "packed"},
		{Name: "only a list can be packed", Content: "\x0a\x01\x01", Faults: ft.Locations{"/v"}, Says: "wire type"},
		{Name: "the values of an enum", Content: "\x48\x00\x48\x01\x48\x03"},
		{Name: "the gap between them", Content: "\x48\x02", Warnings: ft.Locations{"/e"}, Says: "no value 2"},
		{Name: "an unknown field is told once", Content: "\x68\x01\x68\x01\x70\x01", Warnings: ft.Locations{"", ""}, Says: "no field 13"},
		{Name: "an extension of another type", Content: "\xa2\x06\x00", Faults: ft.Locations{"/[x]"}, Says: "wire type"},
		{Name: "an extension that is not known", Content: "\xa8\x06\x01", Warnings: ft.Locations{""}, Says: "no field 101"},
		{Name: "a message as a varint", Content: "\x28\x01", Faults: ft.Locations{"/m"}, Says: "wire type"},
		{Name: "the second message of a list", Content: "\x5a\x00\x5a\x01\x08", Faults: ft.Locations{"/ms/1/v"}},
		{Name: "two messages do not merge", Content: "\x2a\x02\x08\x01\x53\x0a\x00\x54", Faults: ft.Locations{"/G/b"}},
		{Name: "an empty Any", Content: "\x62\x00"},
		{Name: "the value of an Any", Content: "\x62\x08\x0a\x03t/M\x12\x01\x08", Faults: ft.Locations{"/any/v"}},
		{Name: "an Any with only an unknown field", Content: "\x62\x02\x18\x01", Warnings: ft.Locations{"/any"}, Says: "no field 3"},
	}
	for i := range documents {
		documents[i].Fragment = "M"
		documents[i].MediaType = "application/protobuf"
	}
	ft.RunDocuments(t, ft.Compile(t, language, everyWireType), documents)
}

func TestBinaryDataIsLimitedExactly(t *testing.T) {
	validator := messageM(t, everyWireType)
	// Each of the three messages and of the two fields takes a step.
	nested := binary("\x2a\x02\x2a\x00")
	for want, limits := range map[string]format.Limits{
		"":                {Depth: 3, Steps: 5, Errors: 1},
		exceeded.MaxDepth: {Depth: 2, Steps: 5, Errors: 1},
		exceeded.MaxSteps: {Depth: 3, Steps: 4, Errors: 1},
	} {
		_, err := validator.Validate(nested, limits)
		if refusal, ok := errors.AsType[*exceeded.Error](err); ok != (want != "") || (ok && refusal.Limit != want) {
			t.Errorf("under %+v the error is %v; want the limit %q", limits, err, want)
		}
	}
}

func TestFieldsAroundThe64th(t *testing.T) {
	for _, count := range []int{64, 65} {
		var required, oneofs, members []string
		for i := 1; i <= count; i++ {
			required = append(required, fmt.Sprintf("required bool r%d = %[1]d;", i))
			oneofs = append(oneofs, fmt.Sprintf("oneof o%d { bool a%[1]d = %[1]d; bool b%[1]d = %d; }", i, 100+i))
			members = append(members, fmt.Sprintf(`"r%d":true`, i))
		}
		schema := ft.Compile(t, language, fmt.Sprintf(proto2, "message R {"+strings.Join(required, "")+"} message O {"+strings.Join(oneofs, "")+"}"))
		ft.RunDocuments(t, schema, []ft.Document{
			{Name: "all that are required", Fragment: "R", Content: "{" + strings.Join(members, ",") + "}"},
			{Name: "all but the last", Fragment: "R", Content: "{" + strings.Join(members[:count-1], ",") + "}", Faults: ft.Locations{""}},
			{
				Name: "two of the last oneof", Fragment: "O", Content: fmt.Sprintf(`{"a%d":true,"b%[1]d":true}`, count),
				Faults: ft.Locations{fmt.Sprint("/b", count)},
			},
		})
	}
}

func TestDecodeShowsWhatComesBeforeAFault(t *testing.T) {
	decoder := messageM(t, everyWireType).(format.Decoder)
	for content, want := range map[string]string{"": "{}", "\x08\x07\x48\x03": `{"v":"7","e":"D"}`, "\x08\x07\x15ab": `{"v":"7"}`} {
		// The library varies its spaces on purpose.
		if got := gittest.Must(decoder.Decode(binary(content), ft.Limits))(t); strings.ReplaceAll(string(got), " ", "") != want {
			t.Errorf("%q is %s", content, got)
		}
	}
}

func TestPartsAt(t *testing.T) {
	schema := ft.Compile(t, language, fmt.Sprintf(proto3, "package p; message A {} message B { map<string, A> m = 1; message C {} message D {} }"))
	for _, test := range []struct {
		name    string
		indexes []int
		want    []string
	}{
		{name: "the last", indexes: []int{1}, want: []string{".p.B"}},
		{name: "past the last", indexes: []int{2}},
		{name: "a map's entry is no part", indexes: []int{1, 0}, want: []string{".p.B.C"}},
		{name: "clients differ", indexes: []int{1, 1}, want: []string{".p.B.C", ".p.B.D"}},
		{name: "only if entries count", indexes: []int{1, 2}, want: []string{".p.B.D"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := schema.(format.Indexed).PartsAt(test.indexes); !slices.Equal(got, test.want) {
				t.Errorf("got %q", got)
			}
		})
	}
}
