package catalog_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

const edition2 = "edition: 2\n"

func TestBindingInEachEdition(t *testing.T) {
	const (
		avro   = "g/a.avsc"
		proto  = "g/a.proto"
		xsd    = "g/a.xsd"
		empty  = `syntax = "proto3";`
		money  = `{"type": "fixed", "name": "Money", "size": 4}`
		schema = `<schema xmlns="http://www.w3.org/2001/XMLSchema"`
	)
	const importsCommon = empty + ` import "common.proto";`
	for _, test := range []struct {
		name  string
		files commit
		// first and second are the file that each edition binds the reference of g/a to, if any.
		first, second string
	}{
		{
			name:  "a declared $id comes before a sibling",
			files: commit{a: `{"$id": "https://h.example/a", "$ref": "b.schema.json"}`, b: "{}", "c/b.schema.json": `{"$id": "https://h.example/b.schema.json"}`},
			first: b, second: "c/b.schema.json",
		},
		{
			name:  "without a base, the sibling wins",
			files: commit{a: `{"$ref": "b.schema.json"}`, b: "{}", "c/b.schema.json": `{"$id": "b.schema.json"}`},
			first: b, second: b,
		},
		{
			name:  "a vendored copy comes before a sibling",
			files: commit{a: `{"$id": "https://H.example:8443/a", "$ref": "b.schema.json"}`, b: "{}", "vendor/h.example_8443/b.schema.json": "{}"},
			first: b, second: "vendor/h.example_8443/b.schema.json",
		},
		{name: "a foreign URL is not guessed", files: commit{a: `{"$ref": "https://h.example/b.schema.json"}`, b: "{}"}, first: b},
		{
			name:  "a URL on a host that the root uses is",
			files: commit{a: `{"$ref": "https://h.example/b.schema.json"}`, b: "{}", "c/c.xsd": schema + ` targetNamespace="http://h.example/c"/>`},
			first: b, second: b,
		},
		{name: "a path that leaves the root is not", files: commit{a: `{"$ref": "../../b.schema.json"}`, b: "{}"}, first: b},
		{
			name:  "an XSD location on a foreign host",
			files: commit{xsd: schema + `><include schemaLocation="https://h.example/b.xsd"/></schema>`, "g/b.xsd": schema + "/>"},
			first: "g/b.xsd",
		},
		{
			name:  "an import is from the root",
			files: commit{proto: importsCommon, "g/common.proto": empty, "common.proto": empty},
			first: "g/common.proto", second: "common.proto",
		},
		{
			name:  "or before that from a buf module",
			files: commit{proto: importsCommon, "common.proto": empty, "lib/api/common.proto": empty, "lib/buf.yaml": "version: v2\nmodules: [{path: api}]"},
			first: "common.proto", second: "lib/api/common.proto",
		},
		{
			name:  "and first from the file's own",
			files: commit{proto: importsCommon, "g/common.proto": empty, "g/buf.yaml": "version: v1", "a/common.proto": empty, "a/buf.yaml": "version: v1"},
			first: "g/common.proto", second: "g/common.proto",
		},
		{
			name:  "an Avro type's own file comes before an inline copy",
			files: commit{avro: `"Money"`, "g/copy.avsc": `{"type": "array", "items": ` + money + "}", "c/money.avsc": money},
			first: "g/copy.avsc", second: "c/money.avsc",
		},
		{name: "a file that edition 1 could not read", files: commit{"g/a.schema.yaml": `$ref: "..\/g\/b.schema.json"`, b: "{}"}, second: b},
		{
			name:   "an XSD that edition 1 could not read",
			files:  commit{xsd: `<!DOCTYPE schema [<!ENTITY b "b.xsd">]>` + schema + `><include schemaLocation="&b;"/></schema>`, "g/b.xsd": schema + "/>"},
			second: "g/b.xsd",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			_, before := replay(t, []commit{test.files})
			first := before.Schema(watched).Latest
			if got := strings.Join(first.Paths()[1:], " "); got != test.first {
				t.Errorf("edition 1 binds %q, want %q", got, test.first)
			}
			namesBoth := func(f format.Finding) bool {
				return f.Rule == rules.EditionDiffers && strings.Contains(f.Message, test.first) && strings.Contains(f.Message, test.second)
			}
			if warned := slices.ContainsFunc(before.Doubts(first), namesBoth); warned != (test.first != test.second) {
				t.Errorf("the warnings are %+v", before.Doubts(first))
			}

			stepwise, after := replay(t, []commit{test.files, {config.FileName: edition2}})
			second := after.Schema(watched).Latest
			if got := strings.Join(second.Paths()[1:], " "); got != test.second || stepwise.Schema(watched).Latest.Digest != second.Digest {
				t.Errorf("edition 2 binds %q, want %q", got, test.second)
			}
			if isNew := second.Number == 2; isNew != (test.first != test.second) {
				t.Errorf("setting the edition leaves it at version %d", second.Number)
			}
		})
	}
}

func TestEdition2Histories(t *testing.T) {
	const (
		yaml       = "g/a.schema.yaml"
		foreignRef = `{"$ref": "https://h.example/b.schema.json"}`
		harmless   = `{"title": null}`
		lookahead  = `{"type": "string", "pattern": "^(?=a)a+$"`
	)
	both := version{files: a + " " + b}
	runHistories(t, []historyCase{
		{name: "an id passes to another extension", history: []commit{{config.FileName: edition2, a: "{}"}, {a: removed, yaml: "{}"}}, want: []version{served, {files: yaml}}},
		{name: "and to a file that was waiting", history: []commit{{a: "{}"}, {a: removed, yaml: "{}"}, {config.FileName: edition2}}, want: []version{served, {files: yaml}}},
		{name: "but not to another directory", history: []commit{{config.FileName: edition2, a: "{}"}, {a: removed, "schemas/" + a: "{}"}}, want: []version{served}},
		{
			name:    "a host that comes into use",
			history: []commit{{config.FileName: edition2, a: foreignRef, b: "{}"}, {"c/c.schema.json": `{"$id": "https://h.example/c"}`}, {"c/c.schema.json": removed}},
			want:    []version{served, both, served},
		},
		{
			name:    "the edition cannot be lowered",
			history: []commit{{config.FileName: edition2, a: foreignRef, b: "{}"}, {config.FileName: "edition: 1"}, {config.FileName: removed}},
			want:    []version{served},
		},
		{
			name:    "edition 1 withholds a harmless flaw, and edition 2 releases it",
			history: []commit{{config.FileName: enforced, a: "{}"}, {a: harmless}, {config.FileName: edition2 + enforced}},
			want:    []version{served, withheld, served},
		},
		{
			name:    "edition 1 withholds by a backtracking pattern",
			history: []commit{{config.FileName: enforced, a: lookahead + "}"}, {a: lookahead + `, "maxLength": 1}`}},
			want:    []version{served, withheld},
		},
		{
			name:    "edition 2 does not",
			history: []commit{{config.FileName: edition2 + enforced, a: lookahead + "}"}, {a: lookahead + `, "maxLength": 1}`}},
			want:    []version{served, served},
		},
		{
			name:    "unless the break needs no such match",
			history: []commit{{config.FileName: edition2 + enforced, a: `{"items": ` + lookahead + "}}"}, {a: `{"minItems": 1, "items": ` + lookahead + "}}"}},
			want:    []version{served, withheld},
		},
	})
}

func TestOnlyEdition2WithholdsWhatRealReadersRefuse(t *testing.T) {
	const service = `syntax = "proto3"; message A {} service S { %s }`
	for _, test := range []struct{ name, path, old, new string }{
		{name: "a removed method", path: "g/a.proto", old: fmt.Sprintf(service, "rpc Get(A) returns (A);"), new: fmt.Sprintf(service, "")},
		{name: "a branch in another namespace", path: "g/a.avsc", old: `[{"type": "fixed", "name": "p.F", "size": 1}]`, new: `[{"type": "fixed", "name": "q.F", "size": 1}]`},
		{
			name: "a listed name", path: a,
			old: `{"properties": {"a": {}}, "propertyNames": {"enum": ["a", "b"]}}`, new: `{"properties": {"a": {}, "b": {"type": "string"}}}`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			for settings, want := range map[string]bool{enforced: false, edition2 + enforced: true} {
				_, built := replay(t, []commit{{config.FileName: settings, test.path: test.old}, {test.path: test.new}})
				if got := built.Schema(watched).Latest.Withheld != nil; got != want {
					t.Errorf("under %q, withheld = %t", settings, got)
				}
			}
		})
	}
}

func TestAServerDoesNotPassOverAnEditionThatItDoesNotKnow(t *testing.T) {
	repo := gittest.With(t, a, "{}", config.FileName, edition2)
	repo.CommitFiles(config.FileName, "edition: 99\nnewkey: true")
	_, err := newBuilder(t, repo, engine.Options{KeepLastGood: true}).Build(t.Context(), func(*catalog.Catalog) error { return nil })
	broken, ok := errors.AsType[*catalog.ConfigError](err)
	if !ok || len(broken.Findings) != 1 || broken.Findings[0].Rule != rules.EditionUnknown {
		t.Errorf("the error is %v", err)
	}
}

func TestOnlyEdition1WithholdsWhatItCouldNotRead(t *testing.T) {
	const (
		schema = `<schema xmlns="http://www.w3.org/2001/XMLSchema">`
		api    = `{"openapi": "3.1.0", "info": {}, "components": {"schemas": {"A": %s}}}`
	)
	var manyWarnings []string
	for i := range 1001 {
		manyWarnings = append(manyWarnings, fmt.Sprintf(`{"format": "f%d"}`, i))
	}
	for _, test := range []struct {
		name, path, content, settings string
		// isRead is set for the near miss that edition 1 did accept.
		isRead bool
	}{
		{name: "an escaped slash", path: "g/a.schema.yaml", content: `const: "\/"`},
		{name: "a rare Unicode property", path: a, content: `{"pattern": "\\p{Emoji}"}`},
		{name: "a common one", path: a, content: `{"pattern": "\\p{Greek}"}`, isRead: true},
		{name: "a rare one in a description", path: "g/a.json", content: fmt.Sprintf(api, `{"pattern": "\\p{Emoji}"}`)},
		{
			name: "an annotation after too many warnings", path: a,
			content: `{"$schema": "http://json-schema.org/draft-07/schema#", "allOf": [` + strings.Join(manyWarnings, ",") + `], "title": null}`,
		},
		{name: "a built-in import", path: "g/a.proto", content: `import "google/type/date.proto";`},
		{name: "a well-known one", path: "g/a.proto", content: `import "google/protobuf/any.proto";`, isRead: true},
		{name: "a missing import", path: "g/a.proto", content: `import "lost.proto";`},
		{name: "an invalid decimal", path: "g/a.avsc", content: `{"type": "bytes", "logicalType": "decimal", "precision": 2, "scale": 4}`},
		{name: "a logical type on a field", path: "g/a.avsc", content: `{"type": "record", "name": "A", "fields": [{"name": "a", "type": "int", "logicalType": "date"}]}`, isRead: true},
		{name: "IDL that a rule calls Avro", path: "g/a.avdl", content: "protocol A { fixed F(1); }", settings: "files: [{path: g/a.avdl, id: g/a, format: Avro/1.11.0}]"},
		{name: "an entity", path: "g/a.xsd", content: `<!DOCTYPE schema [<!ENTITY b "b">]>` + schema + `<element name="&b;"/></schema>`},
		{name: "one that is only mentioned", path: "g/a.xsd", content: `<!DOCTYPE schema [<!ENTITY b "b">]>` + schema + `<?note &b; ?></schema>`, isRead: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			for edition, want := range map[int]bool{1: !test.isRead, 3: false} {
				_, built := replay(t, []commit{{config.FileName: fmt.Sprintf("edition: %d\n%s%s", edition, enforced, test.settings), test.path: test.content}})
				latest := built.Schema(watched).Latest
				if got := latest.Withheld != nil; got != want || !latest.Compiles() || slices.ContainsFunc(latest.Findings(), format.Finding.IsUnshown) {
					t.Errorf("under edition %d, withheld = %t, with the findings %.200v", edition, got, latest.Findings())
				}
			}
		})
	}
}
