package idl_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format/avro/idl"
	"github.com/schemahub/schemahub/registry/internal/text"
)

func faultOf(t *testing.T, source string) *text.Error {
	t.Helper()
	_, err := idl.Parse([]byte(source))
	fault, ok := errors.AsType[*text.Error](err)
	if !ok {
		t.Fatalf("%.200s: the error is %v", source, err)
	}
	return fault
}

func TestSyntaxErrors(t *testing.T) {
	// A ^ stands where the error is.
	for _, c := range []struct{ name, source, says string }{
		{name: "no semicolon", source: "record R {\n  int a\n^}", says: `expected ";", but found "}"`},
		{name: "a cut file", source: "record R {^", says: `expected "}", but found the end of the file`},
		{name: "no name", source: "record ^{}", says: "expected a name"},
		{name: "no type", source: "record R { ^1 a; }", says: "expected a type"},
		{name: "no value", source: "record R { int a = ^b; }", says: "expected a JSON value"},
		{name: "a bare key", source: "record R { T a = {^b: 1}; }", says: "expected a name in quotes"},
		{name: "a final comma", source: "enum E { A, ^}", says: "expected a name"},
		{name: "no size", source: "fixed F(^a);", says: "expected a size"},
		{name: "no precision", source: "schema decimal(^);", says: "expected a precision"},
		{name: "no scale", source: "schema decimal(1, ^);", says: "expected a scale"},
		{name: "an import of no kind", source: `import ^"a";`, says: "expected idl, schema or protocol"},
		{name: "an import without quotes", source: "import idl ^a;", says: "expected a path in quotes"},
		{name: "a keyword in quotes", source: `^"record" R {}`, says: "expected a record"},
		{name: "a message outside a protocol", source: "^void a();", says: "expected a record"},
		{name: "a one-way message that throws", source: "protocol P { void a() oneway ^throws E; }", says: `expected ";"`},
		{name: "text after a protocol", source: "protocol P {} ^record R {}", says: "expected the end of the file"},
		{name: "an annotation of nothing", source: "@a(1)^", says: "expected a record"},
		{name: "an annotated import", source: `@a(1) ^import idl "a";`, says: "expected a record"},
		{name: "an annotated namespace", source: "@a(1) ^namespace n;", says: "expected a record"},
		{name: "an annotated main schema", source: "@a(1) ^schema int;", says: "expected a record"},
		{name: "an annotated union", source: "schema @a(^1) union { int };", says: "a union cannot be annotated"},
		{name: "an annotated reference", source: "schema @a(^1) T;", says: "a named type cannot be annotated"},
		{name: "a reserved annotation", source: `@name(^"S") record R {}`, says: "@name is reserved"},
		{name: "an open comment", source: "record R {} ^/* a", says: "the comment never ends"},
		{name: "an open string", source: "import idl ^\"a\n\";", says: "the string never ends"},
		{name: "an unknown escape", source: `import idl ^"\q";`, says: `\q is not an escape`},
		{name: "a stray character", source: "record R ^# {}", says: `"#" cannot stand here`},
		{name: "past the largest long", source: "fixed F(^9223372036854775808);", says: "not a number that Avro can hold"},
		{name: "past the largest double", source: "fixed F(^1e999);", says: "not a number that Avro can hold"},
		{name: "a legacy code page", source: "// caf^\xe9", says: "not UTF-8"},
	} {
		t.Run(c.name, func(t *testing.T) {
			before, after, _ := strings.Cut(c.source, "^")
			line, column := text.Position([]byte(before), len(before))
			got := faultOf(t, before+after)
			if got.Line != line || got.Column != column || !strings.Contains(got.Message, c.says) {
				t.Errorf("got %v; want %q at %d:%d", got, c.says, line, column)
			}
		})
	}
}

func TestLimits(t *testing.T) {
	const limit = 100
	for _, c := range []struct {
		name, says string
		source     func(count int) string
	}{
		{name: "nested types", says: "more than 100 deep", source: func(count int) string {
			return "schema " + strings.Repeat("array<", count-1) + "int" + strings.Repeat(">", count-1) + ";"
		}},
		{name: "nested values", says: "more than 100 deep", source: func(count int) string {
			return "@a(" + strings.Repeat("[", count) + strings.Repeat("]", count) + ") record R {}"
		}},
		{name: "fields of one declaration", says: "more than 100 fields", source: func(count int) string {
			return "record R { int a" + strings.Repeat(", a", count-1) + "; }"
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			parse(t, c.source(limit))
			if got := faultOf(t, c.source(limit+1)); !strings.Contains(got.Message, c.says) {
				t.Errorf("past the limit: %v", got)
			}
		})
	}
}

func TestTypesSideBySideDoNotNest(t *testing.T) {
	const count = 150
	if got := fieldsOf(t, strings.Repeat("int a = 1; ", count)); len(got) != count {
		t.Errorf("there are %d fields", len(got))
	}
}
