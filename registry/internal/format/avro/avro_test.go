package avro_test

import (
	"fmt"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

var language avro.Format

// record is a template for a record's fields, which start on line 2.
const record = `{"type":"record","name":"R","fields":[` + "\n" + `%s]}`

func fieldOf(avroType string) string { return `{"name":"a","type":` + avroType + `}` }

func TestFlaws(t *testing.T) {
	ft.RunFlaws(t, language, record, []ft.Flaw{
		{Name: "not JSON", Content: `{"name"}`, Rule: rules.Syntax, Line: 2},
		{Name: "an unknown type", Content: fieldOf(`"strng"`), Rule: rules.UnresolvedReference, Line: 2, Column: 20, Says: `did you mean "string"`},
		{Name: "a field twice", Content: fieldOf(`"int"`) + "," + fieldOf(`"int"`), Rule: rules.InvalidSchema, Says: "two fields"},
		{Name: "a name with a hyphen", Content: `{"name":"a-b","type":"int"}`, Rule: rules.InvalidSchema, Says: "cannot be the name"},
		{Name: "a branch twice", Content: fieldOf(`["int","int"]`), Rule: rules.InvalidSchema, Says: "another int"},
		{Name: "a union in a union", Content: fieldOf(`["int",["null"]]`), Rule: rules.InvalidSchema, Says: "another union"},
		{Name: "a default of another type", Content: `{"name":"a","type":"int","default":"x"}`, Rule: rules.InvalidSchema, Says: "does not fit"},
		{Name: "a fixed with no size", Content: fieldOf(`{"type":"fixed","name":"F"}`), Rule: rules.InvalidSchema, Says: "no size"},
		{Name: "a symbol twice", Content: fieldOf(`{"type":"enum","name":"E","symbols":["A","A"]}`), Rule: rules.InvalidSchema, Says: "twice"},
		{Name: "a name defined twice", Content: fieldOf(`{"type":"fixed","name":"R","size":1}`), Rule: rules.InvalidSchema, Says: "already defined"},
		{
			Name: "a scale past the precision", Content: fieldOf(`{"type":"bytes","logicalType":"decimal","precision":2,"scale":4}`),
			Rule: rules.LogicalTypeIgnored, Usable: true, Says: "scale",
		},
		{Name: "a decimal with no precision", Content: fieldOf(`{"type":"bytes","logicalType":"decimal"}`), Rule: rules.LogicalTypeIgnored, Usable: true},
		{
			Name: "a decimal too large for its bytes", Content: fieldOf(`{"type":"fixed","name":"F","size":2,"logicalType":"decimal","precision":5}`),
			Rule: rules.LogicalTypeIgnored, Usable: true, Says: "do not fit",
		},
		{Name: "a date in a string", Content: fieldOf(`{"type":"string","logicalType":"date"}`), Rule: rules.LogicalTypeIgnored, Usable: true},
		{Name: "a logical type on the field", Content: `{"name":"a","type":"int","logicalType":"date"}`, Rule: rules.LogicalTypeIgnored, Usable: true, Says: "on the field"},
		{Name: "a default of the second branch", Content: `{"name":"a","type":["int","null"],"default":null}`, Rule: rules.DefaultNotFirst, Usable: true},
	})
}

func TestAnyBranchMayGiveTheDefaultFromAvro112(t *testing.T) {
	root := ft.NewRoot(language, nil)
	root.Add(format.File{Path: "s.avsc", Declared: "Avro/1.12.0", Content: fmt.Appendf(nil, record, `{"name":"a","type":["int","null"],"default":null}`)})
	if schema, findings := root.Compile("s.avsc", format.Settings{}); schema == nil || len(findings) > 0 {
		t.Errorf("got %+v", findings)
	}
}

func TestABundleDefinesWhatArraysAndMapsReferTo(t *testing.T) {
	root := ft.NewRoot(language, ft.Files{
		"s.avsc": `[{"type":"array","items":"A"},{"type":"map","values":"B"}]`,
		"a.avsc": `{"type":"fixed","name":"A","size":1}`,
		"b.avsc": `{"type":"fixed","name":"B","size":2}`,
	})
	schema := root.MustCompile(t, "s.avsc")
	bundle, err := schema.(format.Bundler).Bundle()
	if err != nil {
		t.Fatal(err)
	}
	ft.Edit{}.Check(t, schema, ft.Compile(t, language, string(bundle)))
}
