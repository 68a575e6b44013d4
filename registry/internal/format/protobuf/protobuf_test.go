package protobuf_test

import (
	"strings"
	"testing"

	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

var language protobuf.Format

// These are templates for the rest of a file, which starts on line 2.
const (
	proto2 = `syntax = "proto2";` + "\n%s"
	proto3 = `syntax = "proto3";` + "\n%s"
)

func TestFlaws(t *testing.T) {
	ft.RunFlaws(t, language, proto3, []ft.Flaw{
		{Name: "a missing semicolon", Content: "message M { int32 a = 1 }", Rule: rules.Syntax, Line: 2},
		{Name: "an unknown type", Content: "message M { Nope a = 1; }", Rule: rules.InvalidSchema, Line: 2, Column: 13, Says: "Nope"},
		{Name: "a tab is one column", Content: "message M {\t\tNope a = 1; }", Rule: rules.InvalidSchema, Column: 14},
		{Name: "a number twice", Content: "message M { int32 a = 1; int32 b = 1; }", Rule: rules.InvalidSchema, Line: 2},
		{Name: "a missing import", Content: `import "x.proto"; message M { X x = 1; }`, Rule: rules.UnresolvedReference, Line: 2, Column: 8},
		{Name: "endless nesting", Content: strings.Repeat("message M {", 600), Rule: rules.SchemaTooLarge},
	})
}

func TestAFileOfSeveralMessagesNeedsAFragment(t *testing.T) {
	schema := ft.Compile(t, language, `syntax = "proto3"; message A { message B {} } message C {}`)
	if _, err := schema.Select(""); err == nil || !strings.Contains(err.Error(), "it has A, A.B, C") {
		t.Errorf("the error is %v", err)
	}
}
