package protobuf

import (
	"math/rand/v2"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

const plannedFields = `
import "google/protobuf/any.proto"; import "google/protobuf/duration.proto"; import "google/protobuf/struct.proto";
import "google/protobuf/timestamp.proto"; import "google/protobuf/wrappers.proto";
enum E { ZERO = 0; a = 1; FAR = 9; }
message M {
	message Inner { REQUIRED int32 n = 1; OPTIONAL Inner next = 2; }
	OPTIONAL string some_text = 1; OPTIONAL bytes y = 2; OPTIONAL uint32 u = 3; OPTIONAL sint64 l = 4; OPTIONAL fixed64 x = 5; OPTIONAL float f = 6;
	OPTIONAL bool b = 7; repeated E es = 8; repeated sfixed32 xs = 9; repeated double ds = 10; repeated Inner inners = 11;
	map<int32, int32> byNumber = 12; map<bool, int32> byFlag = 13; map<string, Inner> byName = 14;
	oneof either { int32 left = 15; int32 right = 300; }
	OPTIONAL google.protobuf.Timestamp at = 16; OPTIONAL google.protobuf.Duration span = 17; OPTIONAL google.protobuf.Struct free = 18;
	OPTIONAL google.protobuf.UInt64Value wrapped = 19; OPTIONAL google.protobuf.Value v = 20; OPTIONAL google.protobuf.Any any = 21;
}`

const plannedJSON = `{"someText":"more than eight","y":"YQ==","u":4294967295,"l":"-9223372036854775808","x":"1","f":1.5,"b":true,"es":["a",9],"xs":[1,2],` +
	`"ds":[1e300],"inners":[{"n":1,"next":{"n":2}}],"byNumber":{"1":1},"byFlag":{"false":1},"byName":{"é":{"n":1}},"right":1,` +
	`"at":"2026-03-02T09:30:00.5Z","span":"1.5s","free":{"k":[1,"a",null]},"wrapped":"1","v":null}`

func forEachSyntax(t *testing.T, test func(t *testing.T, v *Validator, encoded []byte)) {
	for start, labels := range map[string]*strings.Replacer{
		`syntax = "proto2";`: strings.NewReplacer("REQUIRED", "required", "OPTIONAL", "optional"),
		`syntax = "proto3";`: strings.NewReplacer("REQUIRED", "", "OPTIONAL", ""),
		`edition = "2023";`:  strings.NewReplacer("REQUIRED int32 n = 1", "int32 n = 1 [features.field_presence = LEGACY_REQUIRED]", "OPTIONAL", ""),
	} {
		t.Run(start, func(t *testing.T) {
			v := gittest.Must(ft.Compile(t, Format{}, start+labels.Replace(plannedFields)).Select("M"))(t).(*Validator)
			message := dynamicpb.NewMessage(v.message)
			if err := protojson.Unmarshal([]byte(plannedJSON), message); err != nil {
				t.Fatal(err)
			}
			test(t, v, gittest.Must(proto.MarshalOptions{Deterministic: true}.Marshal(message))(t))
		})
	}
}

func TestAPlanPassesOnlyWhatTheCheckerDoes(t *testing.T) {
	forEachSyntax(t, func(t *testing.T, v *Validator, encoded []byte) {
		random := rand.New(rand.NewPCG(18, 2))
		passed := map[string]int{}
		for range 10_000 {
			limits := ft.SometimesTight(random)
			if content := ft.DamageBytes(random, encoded); v.plan().passesBinary(content, limits) {
				passed["binary"]++
				if result, err := v.checkBinary(content, limits); len(result.Faults)+len(result.Warnings) > 0 || err != nil {
					t.Fatalf("%q passes, but: %v %v", content, result, err)
				}
			}
			var parsed tape.Tape
			content := ft.DamageJSON(random, []byte(plannedJSON), "some_text", "left", "other", `\ud800`)
			if parsed.Parse(content, limits.Depth) == nil && !parsed.Root().MayRepeatKeys() && v.plan().passesJSON(parsed.Root()) {
				passed["JSON"]++
				if result := v.checkJSON(parsed.Root(), limits); len(result.Faults)+len(result.Warnings) > 0 {
					t.Fatalf("%s passes, but: %v", content, result)
				}
			}
		}
		if passed["binary"] < 500 || passed["JSON"] < 500 {
			t.Errorf("too few pass: %v", passed)
		}
	})
}

func TestDiscardingValuesChangesNoVerdict(t *testing.T) {
	const packed = `{"any":{"@type":"example.com/M","inners":[{}],"any":{"@type":"example.com/google.protobuf.Duration","value":"1s"}},`
	forEachSyntax(t, func(t *testing.T, v *Validator, _ []byte) {
		random := rand.New(rand.NewPCG(18, 3))
		words := func(err error) string {
			if err == nil {
				return ""
			}
			return protojsonError.ReplaceAllString(err.Error(), "$1:$2 $3")
		}
		for range 1500 {
			content := ft.DamageJSON(random, []byte(packed+plannedJSON[1:]), "some_text", "left")
			want := words(protojson.UnmarshalOptions{Resolver: v.types}.Unmarshal(content, dynamicpb.NewMessage(v.message)))
			if got := words(readAndDiscard(content, v.message, v.types, 0)); got != strings.TrimPrefix(want, ": ") && got != want {
				t.Fatalf("%s: got %q, want %q", content, got, want)
			}
		}
	})
}

func TestValidDataAllocatesNothing(t *testing.T) {
	forEachSyntax(t, func(t *testing.T, v *Validator, encoded []byte) {
		document := format.Document{Content: encoded, MediaType: "application/protobuf"}
		if count := testing.AllocsPerRun(100, func() { _, _ = v.Validate(document, ft.Limits) }); count > 0 {
			t.Errorf("%v allocations", count)
		}
	})
}
