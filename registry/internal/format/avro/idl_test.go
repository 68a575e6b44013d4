package avro_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func idlRoot(content string) *ft.Root {
	return ft.NewRoot(avro.Format{}, ft.Files{
		"a/s.avdl":               content,
		"a/tier.avdl":            `namespace n; import schema "hash.avsc"; enum Tier { FREE }`,
		"a/hash.avsc":            `{"type": "fixed", "name": "n.Hash", "size": 1}`,
		"resources/lib/old.avpr": `{"protocol": "Old", "namespace": "n", "types": [{"type": "enum", "name": "Old", "symbols": ["X"]}]}`,
	})
}

func compileIDL(t *testing.T, content string) format.Schema {
	t.Helper()
	return idlRoot(content).MustCompile(t, "a/s.avdl")
}

func TestIDLIsServedAsJSON(t *testing.T) {
	for source, want := range map[string]string{
		`@namespace("n") protocol P { /** Doc. */ record R { int? a = 0x10, ` + "`error`" + `; } void ping(int x = 1) oneway; }`: `{"type":"record","name":"R","namespace":"n","fields":[` +
			`{"name":"a","type":["int","null"],"default":16},{"name":"error","type":["null","int"]}],"doc":"Doc."}`,
		`schema map<@a.b-c(["\u00e9\n", 1.5f]) decimal(4, 2)>; // End`: `{"type":"map","values":{"type":"bytes","logicalType":"decimal","precision":4,"scale":2,"a.b-c":["é\n",1.5]}}`,
		`namespace n; import idl "tier.avdl"; enum E { A } = A; error R { Tier t; E e; }`: `[{"type":"enum","name":"E","namespace":"n","symbols":["A"],"default":"A"},` +
			`{"type":"error","name":"R","namespace":"n","fields":[{"name":"t","type":"n.Tier"},{"name":"e","type":"n.E"}]}]`,
	} {
		served, _ := avro.Format{}.Document(format.File{Path: "s.avdl", Content: []byte(source)})
		var got bytes.Buffer
		if err := json.Compact(&got, served); err != nil || got.String() != want {
			t.Errorf("%s\n is %s\nwant %s", source, served, want)
		}
	}
}

func TestIDLImports(t *testing.T) {
	schema := compileIDL(t, `protocol n.P { import idl "tier.avdl"; import protocol "lib/old.avpr"; record R { Tier t; Hash h; Old o; } }`)
	ft.RunDocuments(t, schema, []ft.Document{
		{Name: "valid", Content: `{"t": "FREE", "h": "a", "o": "X"}`},
		{Name: "each import counts", Content: `{"t": "PAID", "h": "ab", "o": "Y"}`, Faults: ft.Locations{"/t", "/h", "/o"}},
	})
	if _, err := compileIDL(t, `record A {} record B {}`).Select(""); err == nil {
		t.Error("a file of two types needs no fragment")
	}
}

func TestIDLFlaws(t *testing.T) {
	for _, flaw := range []ft.Flaw{
		{Name: "no semicolon", Content: "record R {\n  int a\n}", Rule: rules.Syntax, Line: 3, Column: 1, Says: `expected ";"`},
		{Name: "an open comment", Content: "record R {} /* a", Rule: rules.Syntax, Column: 13},
		{Name: "an annotated union", Content: `record R { @a(1) union { int } a; }`, Rule: rules.Syntax, Says: "cannot be annotated"},
		{Name: "an unknown type", Content: "record R {\n  array<Strng> a;\n}", Rule: rules.UnresolvedReference, Line: 2, Column: 9},
		{Name: "a type that is not imported", Content: `record R { n.Hash h; }`, Rule: rules.UnresolvedReference},
		{Name: "a missing import", Content: "\nimport idl \"gone.avdl\"; record R { Gone g; }", Rule: rules.UnresolvedReference, Line: 2, Column: 12},
		{Name: "a wrong default", Content: "record R {\n  int a = \"x\";\n}", Rule: rules.InvalidSchema, Line: 2},
		{Name: "a redefinition", Content: "namespace n; import idl \"tier.avdl\";\nenum Tier { PAID }", Rule: rules.InvalidSchema, Line: 2},
	} {
		t.Run(flaw.Name, func(t *testing.T) {
			schema, findings := idlRoot(flaw.Content).Compile("a/s.avdl", format.Settings{})
			flaw.Check(t, schema, findings)
		})
	}
}

func TestIDLEdits(t *testing.T) {
	for _, edit := range []ft.Edit{
		{Name: "a new type", Old: `record A {}`, New: `record A {} record B {}`, Forward: true},
		{Name: "a type goes", Old: `record A {} record B {}`, New: `record A {}`, Breaks: ft.Rules{"definition-removed"}},
		{Name: "a rename with an alias", Old: `record A {} record B {}`, New: `record A {} @aliases(["B"]) record C {}`},
		{Name: "one edit is one change", Old: `record A { B b; } record B { long n; }`, New: `record A { B b; } record B { int n; }`, Breaks: ft.Rules{"type-changed"}},
		{Name: "going forward", Old: `record A {} record B { int n; }`, New: `record A {} record B { long n; }`, Forward: true, Breaks: ft.Rules{"type-changed"}},
		{Name: "a message", Old: `void a(int n);`, New: `void a(long n);`, Warnings: ft.Rules{"operation-not-compared"}},
		{Name: "a message's comment", Old: `void a(int n);`, New: `/** Words. */ void a( int n );`},
	} {
		t.Run(edit.Name, func(t *testing.T) {
			const template = "protocol P { %s }"
			edit.Check(t, compileIDL(t, fmt.Sprintf(template, edit.Old)), compileIDL(t, fmt.Sprintf(template, edit.New)))
		})
	}
}

func FuzzIDL(f *testing.F) {
	f.Add(`@namespace("n") protocol P { import idl "tier.avdl"; /** a */ record R { int? a = 1, b; array<R> c = []; Tier t; } R get(int x) throws R; }`)
	f.Add(`namespace n; schema union { null, F }; @a({"b": [1e3, "\u00e9", NaN]}) fixed F(0x4); enum E { A, B } = A; error X { decimal(4, 2) d; }`)
	f.Fuzz(func(t *testing.T, source string) {
		schema, findings := idlRoot(source).Compile("a/s.avdl", format.Settings{})
		served, _ := avro.Format{}.Document(format.File{Path: "s.avdl", Content: []byte(source)})
		if schema == nil {
			if len(findings) == 0 {
				t.Fatal("it is refused without a reason")
			}
			return
		}
		if !json.Valid(served) {
			t.Fatalf("it is served as %s", served)
		}
		ft.Edit{}.Check(t, schema, compileIDL(t, source))
	})
}
