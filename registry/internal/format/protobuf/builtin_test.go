package protobuf_test

import (
	"fmt"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf/builtin"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestEveryBuiltInImportCompiles(t *testing.T) {
	for _, path := range builtin.Paths() {
		root := formattest.NewRoot(protobuf.Format{}, formattest.Files{"s.proto": fmt.Sprintf(`syntax = "proto3"; import %q;`, path)})
		if _, findings := root.Compile("s.proto", format.Settings{}); len(findings) > 0 {
			t.Errorf("%s: %+v", path, findings)
		}
	}
}

const withMoney = `syntax = "proto3"; import "google/type/money.proto"; message M { google.type.Money m = 1; }`

func TestACopyInTheRootWinsOverTheBuiltIn(t *testing.T) {
	files := formattest.Files{"s.proto": withMoney, "other/money.proto": `syntax = "proto3";`}
	documents := []formattest.Document{{Name: "built in", Content: `{"m": {"units": "x"}}`, Faults: formattest.Locations{"/m/units"}}}
	formattest.RunDocuments(t, formattest.NewRoot(protobuf.Format{}, files).MustCompile(t, "s.proto"), documents)

	files["third/google/type/money.proto"] = `syntax = "proto3"; package google.type; message Money { string units = 1; }`
	documents = []formattest.Document{{Name: "the copy", Content: `{"m": {"units": "x"}}`}}
	formattest.RunDocuments(t, formattest.NewRoot(protobuf.Format{}, files).MustCompile(t, "s.proto"), documents)
}

func TestABuiltInSharesTheRootsCopyOfItsOwnImport(t *testing.T) {
	formattest.NewRoot(protobuf.Format{}, formattest.Files{
		"s.proto":                     `syntax = "proto3"; import "google/api/annotations.proto"; import "google/api/http.proto";`,
		"third/google/api/http.proto": `syntax = "proto3"; package google.api; message HttpRule { string get = 2; }`,
	}).MustCompile(t, "s.proto")
}

func TestAMissingImport(t *testing.T) {
	formattest.RunFlaws(t, protobuf.Format{}, "syntax = \"proto3\";\nimport \"x/gogo.proto\";\n%s", []formattest.Flaw{
		{
			Name: "that supplies only options", Rule: rules.ImportMissing, Usable: true, Line: 2,
			Content: `option (x.all) = true; message M { option (x.m) = {a: "é"};
				int32 a = 1 [(x.f) = 1]; int32 b = 2 [(x.f) = 1, deprecated = true, (x.g).h = 2, json_name = "B", (x.i) = 3]; }`,
		},
		{Name: "that supplies a type", Content: `message M { x.T a = 1; }`, Rule: rules.UnresolvedReference, Line: 2},
	})
}

const constrained = `syntax = "proto3"; import "buf/validate/validate.proto";
	message Plain { string s = 1; } message Outer { Inner i = 1; } message Inner { string s = 1 %s; }`

func TestValidationRulesAreSaidToBeUnchecked(t *testing.T) {
	const least1, least2 = `[(buf.validate.field).string.min_len = 1]`, `[(buf.validate.field).string.min_len = 2]`
	formattest.RunDocuments(t, formattest.Compile(t, protobuf.Format{}, fmt.Sprintf(constrained, least1)), []formattest.Document{
		{Name: "JSON", Fragment: "Outer", Content: `{}`, Warnings: formattest.Locations{""}, Says: "Inner.s"},
		{Name: "binary", Fragment: "Inner", MediaType: "application/protobuf", Warnings: formattest.Locations{""}},
		{Name: "a message without any", Fragment: "Plain", Content: `{}`},
	})
	warned := formattest.Rules{"validation-not-compared"}
	formattest.RunEdits(t, protobuf.Format{}, constrained, []formattest.Edit{
		{Name: "added", New: least1, Warnings: warned},
		{Name: "changed", Old: least1, New: least2, Warnings: warned},
		{Name: "kept", Old: least1, New: least1},
		{Name: "removed", Old: least1},
		{Name: "removed, going forward", Old: least1, Forward: true, Warnings: warned},
	})
}
