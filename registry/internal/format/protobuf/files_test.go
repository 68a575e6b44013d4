package protobuf_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestScan(t *testing.T) {
	file := format.File{Path: "s.proto", Content: fmt.Appendf(nil, proto3, `package p; import "a.proto"; import "google/protobuf/any.proto";
		// A licence.

		// The first
		/* message. */
		message A { message B {} }
		// The second.
		message C {}`)}
	facts := language.Scan(file)
	if facts.Format != "Protobuf/3" || facts.Malformed || facts.Description != "The first message." || facts.Roots != nil {
		t.Errorf("got %+v", facts)
	}
	definitions := []format.Definition{{Name: "p.A", TopLevel: true}, {Name: "p.C", TopLevel: true}}
	if !slices.Equal(facts.Definitions, definitions) || !slices.Equal(facts.References, []format.Reference{{Text: "a.proto"}}) {
		t.Errorf("got %+v", facts)
	}
	if _, got := language.Statements(file); !slices.Equal(got, []format.Statement{{Key: "package", Text: "p", Offset: format.Everywhere}}) {
		t.Errorf("the statements are %+v", got)
	}
}

func TestScanTellsTheSyntax(t *testing.T) {
	for content, want := range map[string]string{"": "Protobuf/2", `syntax = "proto2";`: "Protobuf/2", `edition = "2023";`: "Protobuf/2023"} {
		if got := language.Scan(format.File{Path: "s.proto", Content: []byte(content)}).Format; got != want {
			t.Errorf("%q is %s", content, got)
		}
	}
}

func TestNestingIsLimitedExactly(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("message M {", depth) + strings.Repeat("}", depth) }
	valued := func(opening, closing string, depth int) string {
		return "option (o) = {" + strings.Repeat(opening, depth) + strings.Repeat(closing, depth) + "};"
	}
	for _, test := range []struct {
		name, content string
		tooDeep       bool
	}{
		{name: "the deepest", content: nested(512)},
		{name: "the deepest, after another", content: nested(2) + nested(512)},
		{name: "one deeper", content: nested(513), tooDeep: true},
		{name: "angle brackets", content: valued("a<", ">", 512), tooDeep: true},
		{name: "square brackets", content: valued("a:[{", "}]", 256), tooDeep: true},
		{name: "brackets in a comment", content: "//" + strings.Repeat("{", 513)},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := language.Scan(format.File{Path: "s.proto", Content: []byte(test.content)}).Malformed; got != test.tooDeep {
				t.Errorf("Malformed = %t", got)
			}
		})
	}
}

func TestAHundredFindingsComeInOrder(t *testing.T) {
	for name, line := range map[string]string{"types": "message M%d { Nope a = 1; }\n", "imports": "import \"%d.proto\"; message M%[1]d { Nope a = 1; }\n"} {
		var content strings.Builder
		for i := range 101 {
			fmt.Fprintf(&content, line, i)
		}
		_, findings := ft.NewRoot(language, ft.Files{"s.proto": fmt.Sprintf(proto3, &content)}).Compile("s.proto", format.Settings{})
		if len(findings) != 100 || findings[0].Line != 2 || findings[99].Line != 101 {
			t.Errorf("101 missing %s give %d findings, or are out of order", name, len(findings))
		}
	}
}

func TestFlawsOfText(t *testing.T) {
	missing := func(options string) string { return `import "x.proto"; message M { bool a = 1 [` + options + `]; }` }
	ft.RunFlaws(t, language, proto3, []ft.Flaw{
		{Name: "a tab at the start", Content: "\tmessage M { Nope a = 1; }", Rule: rules.InvalidSchema, Column: 14},
		{Name: "a byte that is not UTF-8", Content: "message \xff {}", Rule: rules.Syntax, Line: 2, Column: 9, Says: "UTF-8"},
		{Name: "the same in a comment is let pass", Content: "// \xff\nmessage M { Nope a = 1; }", Rule: rules.InvalidSchema, Line: 3},
		{Name: "only a foreign option", Content: missing("(x) = 1"), Rule: rules.ImportMissing, Usable: true},
		{Name: "one before a known one", Content: missing("(x) = 1,deprecated = true"), Rule: rules.ImportMissing, Usable: true},
		{Name: "one between known ones", Content: missing(`json_name = "b",(x) = 1,deprecated = true`), Rule: rules.ImportMissing, Usable: true},
	})
}

func TestResolve(t *testing.T) {
	for _, test := range []struct {
		name, from, want string
		// modules is the content of buf.yaml, and files lists the others.
		modules, files string
	}{
		{name: "the root before the file's own directory", from: "a/s.proto", files: "x.proto a/x.proto", want: "x.proto"},
		{name: "vendor before it too", from: "a/s.proto", files: "vendor/x.proto a/x.proto", want: "vendor/x.proto"},
		{name: "never the file itself", from: "x.proto", files: "x.proto b/x.proto", want: "b/x.proto"},
		{name: "nor if there is no other", from: "x.proto", files: "x.proto"},
		{
			name: "the file's own module", from: "b/s.proto", modules: "modules: [path: a, path: b]", files: "a/x.proto b/x.proto x.proto",
			want: "b/x.proto",
		},
		{
			name: "the innermost module", from: "a/b/s.proto", modules: "modules: [path: a, path: a/b]", files: "a/x.proto a/b/x.proto",
			want: "a/b/x.proto",
		},
		{
			name: "one that holds it before a nearer one", from: "a/b/s.proto", modules: "modules: [path: ., path: a/b/c]",
			files: "x.proto a/b/c/x.proto", want: "x.proto",
		},
		{
			name: "the nearest other module", from: "b/s/s.proto", modules: "build: {roots: [a/m, b/m]}",
			files: "a/m/x.proto b/m/x.proto x.proto", want: "b/m/x.proto",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			files := ft.Files{}
			if test.modules != "" {
				files["buf.yaml"] = test.modules
			}
			for name := range strings.FieldsSeq(test.files) {
				files[name] = ""
			}
			if got := language.Resolve(test.from, format.Reference{Text: "x.proto"}, ft.NewRoot(language, files)); got.Path != test.want {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestSelectBehindPublicImports(t *testing.T) {
	root := ft.NewRoot(language, ft.Files{
		"a.proto":    fmt.Sprintf(proto3, "message A {}"),
		"b.proto":    fmt.Sprintf(proto3, "message B {}"),
		"one.proto":  fmt.Sprintf(proto3, `import public "a.proto"; import "b.proto";`),
		"both.proto": fmt.Sprintf(proto3, `import public "a.proto"; import public "b.proto";`),
		"own.proto":  fmt.Sprintf(proto3, `import public "a.proto"; message C {} message D {}`),
	})
	for address, found := range map[string]bool{
		"one.proto": true, "one.proto#B": false, "both.proto": false, "both.proto#B": true, "own.proto": false, "own.proto#A": true,
	} {
		file, fragment, _ := strings.Cut(address, "#")
		if _, err := root.MustCompile(t, file).Select(fragment); (err == nil) != found {
			t.Errorf("%s: the error is %v", address, err)
		}
	}
}
