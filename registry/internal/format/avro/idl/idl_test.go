package idl_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format/avro/idl"
)

func parse(t *testing.T, source string) *idl.File {
	t.Helper()
	file, err := idl.Parse([]byte(source))
	if err != nil {
		t.Fatalf("%.200s: %v", source, err)
	}
	return file
}

// field keeps its values as JSON text, in which 1 and 1.0 differ.
type field struct {
	Name, Doc            string
	Type, Default, Order json.RawMessage
}

// fieldsOf parses the body of a record.
func fieldsOf(t *testing.T, body string) []field {
	t.Helper()
	var file struct{ Types []struct{ Fields []field } }
	if err := json.Unmarshal(parse(t, "record R { "+body+" }").JSON, &file); err != nil {
		t.Fatal(err)
	}
	return file.Types[0].Fields
}

func TestDeclarations(t *testing.T) {
	for _, c := range []struct{ name, source, want string }{
		{name: "an empty file", source: "", want: `{"types":[]}`},
		{name: "a record", source: "record R {}", want: `{"types":[{"type":"record","name":"R","fields":[]}]}`},
		{name: "an error", source: "error E {}", want: `{"types":[{"type":"error","name":"E","fields":[]}]}`},
		{name: "a fixed type", source: "fixed F(16);", want: `{"types":[{"type":"fixed","name":"F","size":16}]}`},
		{name: "an enum", source: "enum E { A, /** B. */ @a(1) B }", want: `{"types":[{"type":"enum","name":"E","symbols":["A","B"]}]}`},
		{name: "an enum's default", source: "enum E { A } = A;", want: `{"types":[{"type":"enum","name":"E","symbols":["A"],"default":"A"}]}`},
		{
			name:   "two types, in order",
			source: "fixed B(1); fixed A(2);",
			want:   `{"types":[{"type":"fixed","name":"B","size":1},{"type":"fixed","name":"A","size":2}]}`,
		},
		{
			name:   "documentation and annotations",
			source: `/** Doc. */ @aliases(["G"]) @java-class("x") fixed F(1);`,
			want:   `{"types":[{"type":"fixed","name":"F","size":1,"doc":"Doc.","aliases":["G"],"java-class":"x"}]}`,
		},
		{
			name:   "an annotation replaces the documentation",
			source: `/** Old. */ @doc("New.") fixed F(1);`,
			want:   `{"types":[{"type":"fixed","name":"F","size":1,"doc":"New."}]}`,
		},
		{
			name:   "a reserved name that the syntax has not set",
			source: `@items(2) fixed F(1);`,
			want:   `{"types":[{"type":"fixed","name":"F","size":1,"items":2}]}`,
		},
		{name: "a keyword in backticks", source: "fixed `record`(1);", want: `{"types":[{"type":"fixed","name":"record","size":1}]}`},
		{name: "a namespace and a main schema", source: "namespace a.b; schema int;", want: `{"namespace":"a.b","schema":"int","types":[]}`},
		{name: "a protocol", source: "/** Doc. */ protocol P {}", want: `{"doc":"Doc.","types":[]}`},
		{name: "a protocol's namespace", source: `@version("1") @namespace("n") protocol P {}`, want: `{"namespace":"n","types":[]}`},
		{name: "a protocol's full name wins", source: `@namespace("n") protocol a.b.P {}`, want: `{"namespace":"a.b","types":[]}`},
		{name: "comments", source: "// a\r/* b */ schema /**/ int; // c", want: `{"schema":"int","types":[]}`},
		{name: "an old editor's end of file", source: "schema int;\x1a rest", want: `{"schema":"int","types":[]}`},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := string(parse(t, c.source).JSON); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestDocumentationOfAField(t *testing.T) {
	for _, c := range []struct {
		name, body string
		want       []string
	}{
		{name: "shared by a declaration", body: "/** Both. */ int a, b;", want: []string{"Both.", "Both."}},
		{name: "a field's own wins", body: "/** Both. */ int a, /** Own. */ b;", want: []string{"Both.", "Own."}},
		{name: "the last comment wins", body: "/** First. */ /** Last. */ /* Plain. */ int a;", want: []string{"Last."}},
		{name: "a plain comment is none", body: "/* Plain. */ int a;", want: []string{""}},
		{name: "the margin goes", body: "/** One\r\n   * two\n   three */ int a;", want: []string{"One\ntwo\nthree"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			var got []string
			for _, f := range fieldsOf(t, c.body) {
				got = append(got, f.Doc)
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestAnAnnotationAfterTheTypeIsTheFields(t *testing.T) {
	got := fieldsOf(t, `int @order("ignore") a, b;`)
	if string(got[0].Order) != `"ignore"` || string(got[0].Type) != `"int"` || got[1].Order != nil {
		t.Errorf("fields = %s", got)
	}
}

func TestImports(t *testing.T) {
	const source = `import idl "a.avdl"; import schema "b.avsc"; import protocol "c/d.avpr";`
	var want []idl.Import
	for _, path := range []string{"a.avdl", "b.avsc", "c/d.avpr"} {
		want = append(want, idl.Import{Path: path, Offset: strings.Index(source, `"`+path)})
	}
	if got := parse(t, source).Imports; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestMessages(t *testing.T) {
	const source = `protocol P { record R {} /** Doc. */ void ping( ) oneway; R get(int a = 1, R? b) throws E, F; }`
	want := []idl.Message{
		{Name: "ping", Signature: "void ping ( ) oneway ;", Offset: strings.Index(source, "ping")},
		{Name: "get", Signature: "R get ( int a = 1 , R ? b ) throws E , F ;", Offset: strings.Index(source, "get")},
	}
	if got := parse(t, source).Messages; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestJSONLeadsBackToTheSource(t *testing.T) {
	const source = "enum E { ONE, TWO }\nrecord R { array<Inner> first = [7], second; }"
	file := parse(t, source)
	for _, c := range []struct{ name, inJSON, inSource string }{
		{name: "a symbol", inJSON: `"TWO"`, inSource: "TWO"},
		{name: "the middle of a value", inJSON: `WO"`, inSource: "TWO"},
		{name: "a named type", inJSON: `{"type":"record"`, inSource: "record"},
		{name: "a first field is at its type", inJSON: `{"name":"first"`, inSource: "array"},
		{name: "a later field is at its name", inJSON: `{"name":"second"`, inSource: "second"},
		{name: "a reference", inJSON: `"Inner"`, inSource: "Inner"},
		{name: "a default", inJSON: `7`, inSource: "7"},
		{name: "the whole file", inJSON: `{"types"`, inSource: "enum"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := file.SourceOffset(strings.Index(string(file.JSON), c.inJSON))
			if want := strings.Index(source, c.inSource); got != want {
				t.Errorf("got %d, want %d", got, want)
			}
		})
	}
}
