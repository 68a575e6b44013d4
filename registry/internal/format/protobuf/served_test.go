package protobuf_test

import (
	"encoding/base64"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestDescribe(t *testing.T) {
	schema := ft.Compile(t, language, fmt.Sprintf(proto3, `package p;
		// An  order.
		message M {
			optional bool a = 1 [deprecated = true]; // Old.
			repeated E b = 2;
			map<string, M> c = 3;
			oneof o { bytes d = 4; }
			enum E { A = 0; }
		}`))
	want := []format.Field{
		{Name: "M", Type: "message", Description: "An order.", Fragment: "p.M", Fields: []format.Field{
			{Name: "a", Type: "bool", Description: "Old.", Deprecated: true, Constraints: []string{"field 1"}},
			{Name: "b", Type: "repeated p.M.E", Constraints: []string{"field 2"}, RefFile: "s.proto", RefFragment: "p.M.E"},
			{Name: "c", Type: "map<string, p.M>", Constraints: []string{"field 3"}, RefFile: "s.proto", RefFragment: "p.M"},
			{Name: "d", Type: "bytes", Constraints: []string{"field 4", "oneof o"}},
		}},
		{Name: "M.E", Type: "enum", Fragment: "p.M.E", Fields: []format.Field{{Name: "A", Type: "0"}}},
	}
	if got := schema.(format.Described).Describe(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

const served = `syntax = "proto2"; import "google/protobuf/descriptor.proto";
message Note { repeated string tags = 1; }
extend google.protobuf.FieldOptions { optional Note note = 5000; }
enum E { A = 0; B = 1; }
message M {
	optional int32 a = 1 [default = 1]; optional E e = 2 [(note) = {tags: ["x"]}];
	repeated bool r = 3; oneof o { bool c = 4; } map<string, E> m = 5;
}
service S { rpc Get(M) returns (M); }`

func TestLikeness(t *testing.T) {
	own := ft.Compile(t, language, served).(format.Servable)
	for _, test := range []struct {
		name, old, new string
		want           format.Likeness
	}{
		{name: "a standard option", old: "default = 1", new: "default = 1, deprecated = true", want: format.AlikeInDetail},
		{
			name: "the order of fields", old: "oneof o { bool c = 4; } map<string, E> m = 5;",
			new: "map<string, E> m = 5; oneof o { bool c = 4; }", want: format.AlikeInDetail,
		},
		{name: "packing", old: "r = 3", new: "r = 3 [packed = true]", want: format.AlikeInMeaning},
		{name: "a method", old: "Get", new: "Put", want: format.AlikeInMeaning},
		{name: "a default", old: "default = 1", new: "default = 2"},
		{name: "a oneof's name", old: "oneof o", new: "oneof p"},
		{name: "a value", old: "B = 1", new: "B = 2"},
		{name: "a map's key", old: "map<string", new: "map<int32"},
		{name: "a custom option", old: `"x"`, new: `"y"`},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := own.Likeness("", ft.Compile(t, language, strings.Replace(served, test.old, test.new, 1))); got != test.want {
				t.Errorf("got %d, want %d", got, test.want)
			}
		})
	}
}

func TestADescriptorComesBackAsTheSameSchema(t *testing.T) {
	own := ft.Compile(t, language, served)
	sent := base64.StdEncoding.AppendEncode(nil, gittest.Must(own.(format.Indexed).Descriptor())(t))
	withoutOptions := ft.Compile(t, language, string(gittest.Must(language.Transcribe(sent))(t)))
	whole := ft.Compile(t, language, string(gittest.Must(withoutOptions.(format.Retranscriber).Retranscribe(sent))(t)))
	if got := own.(format.Servable).Likeness("", withoutOptions); got != format.Unlike {
		t.Errorf("without its custom option the likeness is %d", got)
	}
	if got := own.(format.Servable).Likeness("", whole); got != format.AlikeInDetail {
		t.Errorf("with it the likeness is %d", got)
	}
	stranger := ft.Compile(t, language, fmt.Sprintf(proto3, "")).(format.Retranscriber)
	if _, err := stranger.Retranscribe(sent); err == nil || !strings.Contains(err.Error(), "option 5000 of FieldOptions") {
		t.Errorf("with no definition of the option the error is %v", err)
	}
}

func TestTranscribeWritesMapsAsMaps(t *testing.T) {
	entry := func(name, isEntry string) string {
		return "message " + name + " { option map_entry = " + isEntry + "; string key = 1; M value = 2; }"
	}
	for _, test := range []struct{ name, sent, want string }{
		{name: "an entry after its field", sent: "repeated .M.E a = 1; " + entry("E", "true"), want: "map<string, M> a = 1; "},
		{
			name: "an entry that touches its field", sent: entry("E", "true") + "repeated E a = 1; repeated M b = 2;",
			want: "map<string, M> a = 1; repeated M b = 2;",
		},
		{name: "no entry", sent: entry("E", "false") + "repeated E a = 1;", want: entry("E", "false") + "repeated E a = 1;"},
	} {
		t.Run(test.name, func(t *testing.T) {
			const template = `syntax = "proto3"; message M { %s }`
			if got := gittest.Must(language.Transcribe(fmt.Appendf(nil, template, test.sent)))(t); string(got) != fmt.Sprintf(template, test.want) {
				t.Errorf("got %s", got)
			}
		})
	}
}
