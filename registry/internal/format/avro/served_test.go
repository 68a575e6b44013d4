package avro_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const served = `{"type":"record","name":"p.R","doc":"A record.","fields":[
	{"name":"e","type":["null",{"type":"enum","name":"E","symbols":["A"]}],"default":null},{"name":"f","type":{"type":"fixed","name":"q.F","size":2}},
	{"name":"m","type":{"type":"map","values":{"type":"enum","name":"G","symbols":["A","B"]}}},
	{"name":"d","doc":"A sum.","type":{"type":"bytes","logicalType":"decimal","precision":4,"scale":0}}]}`

func TestDescribe(t *testing.T) {
	want := []format.Field{
		{Name: "p.R", Type: "record", Description: "A record.", Fields: []format.Field{
			{Name: "e", Type: "null | p.E", Constraints: []string{"default null"}, RefFile: "s.avsc", RefFragment: "p.E"},
			{Name: "f", Type: "q.F", Required: true, RefFile: "s.avsc", RefFragment: "q.F"},
			{Name: "m", Type: "map<p.G>", Required: true, RefFile: "s.avsc", RefFragment: "p.G"},
			{Name: "d", Type: "bytes (decimal 4,0)", Description: "A sum.", Required: true},
		}},
		{Name: "p.E", Type: "enum", Constraints: []string{"one of A"}, Fragment: "p.E"},
		{Name: "q.F", Type: "fixed", Constraints: []string{"2 bytes"}, Fragment: "q.F"},
		{Name: "p.G", Type: "enum", Constraints: []string{"one of A, B"}, Fragment: "p.G"},
	}
	if got := ft.Compile(t, language, served).(format.Described).Describe(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestStatements(t *testing.T) {
	want := []format.Statement{
		{Key: "namespace", Text: "p", Offset: format.Everywhere},
		{Key: "enum E", Text: "A", Offset: format.Everywhere},
		{Key: "namespace", Text: "q", Offset: format.Everywhere},
	}
	if _, got := language.Statements(format.File{Path: "s.avsc", Content: []byte(served)}); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestLikeness(t *testing.T) {
	own := ft.Compile(t, language, served).(format.Servable)
	for _, test := range []struct {
		name, old, new string
		want           format.Likeness
	}{
		{name: "a namespace apart", old: `"name":"p.R"`, new: `"name":"R","namespace":"p"`, want: format.AlikeInDetail},
		{name: "the usual order", old: `"name":"f"`, new: `"name":"f","order":"ascending"`, want: format.AlikeInDetail},
		{name: "the usual scale", old: `,"scale":0`, want: format.AlikeInDetail},
		{name: "documentation", old: "A sum.", new: "A total.", want: format.AlikeInMeaning},
		{name: "another order", old: `"name":"f"`, new: `"name":"f","order":"descending"`},
		{name: "another scale", old: `"scale":0`, new: `"scale":1`},
		{name: "no default", old: `,"default":null`},
		{name: "an alias", old: `"size":2`, new: `"size":2,"aliases":["H"]`},
		{name: "a symbol in a map", old: `"B"`, new: `"C"`},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := own.Likeness("", ft.Compile(t, language, strings.Replace(served, test.old, test.new, 1))); got != test.want {
				t.Errorf("got %d, want %d", got, test.want)
			}
		})
	}
}

func TestTheCanonicalFormIsAlikeInOutline(t *testing.T) {
	own := ft.Compile(t, language, fmt.Sprintf(record, `{"name":"a","type":"int","default":1}`))
	canonical := ft.Compile(t, language, `{"name":"R","type":"record","fields":[{"name":"a","type":"int"}]}`)
	if got := own.(format.Servable).Likeness("", canonical); got != format.AlikeInOutline {
		t.Errorf("got %d", got)
	}
}

func TestClientsGetEachTypeDefinedBeforeItsUse(t *testing.T) {
	const use = `{"type":"array","items":"F"}`
	for _, test := range []struct {
		name, content string
		rewritten     bool
	}{
		{name: "defined earlier on the line", content: "[ " + twoBytes + "," + use + "]"},
		{name: "defined on an earlier line, further right", content: "[" + strings.Repeat(" ", 40) + twoBytes + ",\n" + use + "]"},
		{name: "defined later on the line", content: "[" + use + "," + twoBytes + "]", rewritten: true},
		{name: "defined on a later line", content: "[" + use + ",\n" + twoBytes + "]", rewritten: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			want := test.content
			if test.rewritten {
				want = `[{"type":"array","items":{"type":"fixed","name":"F","namespace":"","size":2}},"F"]`
			}
			if got, _ := ft.Compile(t, language, test.content).(format.Servable).ForClients(""); string(got) != want {
				t.Errorf("got %s", got)
			}
		})
	}
}

func TestABundleSpellsOutNamespaces(t *testing.T) {
	schema := ft.NewRoot(language, ft.Files{
		"s.avsc": `{"type":"record","name":"p.R","namespace":"ignored","fields":[{"name":"a","type":"F"},{"name":"b","type":"F"}]}`,
		"f.avsc": `{"type":"fixed","name":"p.F","size":1}`,
	}).MustCompile(t, "s.avsc")
	const want = `{"type":"record","name":"R","namespace":"p","fields":[` +
		`{"name":"a","type":{"type":"fixed","name":"F","namespace":"p","size":1}},{"name":"b","type":"p.F"}]}`
	var compact bytes.Buffer
	if err := json.Compact(&compact, gittest.Must(schema.(format.Bundler).Bundle())(t)); err != nil || compact.String() != want {
		t.Errorf("got %s, %v", &compact, err)
	}
}

func TestTheFingerprintIsTheSpecifications(t *testing.T) {
	const empty = 0xc15d213aa4d7a795
	want := uint64(empty)
	for _, b := range []byte(`"int"`) {
		want ^= uint64(b)
		for range 8 {
			want = want>>1 ^ (empty & -(want & 1))
		}
	}
	if got := validatorOf(t, `{"type":"int","doc":"Not counted."}`).(format.Fingerprinted).Fingerprint(); got != want {
		t.Errorf("got %x, want %x", got, want)
	}
}
