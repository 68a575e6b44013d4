package avro_test

import (
	"testing"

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
	})
}
