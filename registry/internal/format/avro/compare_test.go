package avro_test

import (
	"strings"
	"testing"

	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func enumOf(members string) string { return fieldOf(`{"type":"enum","name":"E",` + members + `}`) }

func TestCompare(t *testing.T) {
	ft.RunEdits(t, language, record, []ft.Edit{
		{Name: "a field with a default is added", New: `{"name":"c","type":"int","default":0}`},
		{Name: "a field with none is added", New: fieldOf(`"int"`), Breaks: ft.Rules{"field-without-default"}, Example: `{}`},
		{Name: "a field is removed", Old: fieldOf(`"int"`)},
		{Name: "a field is removed, going forward", Old: fieldOf(`"int"`), Forward: true, Breaks: ft.Rules{"field-without-default"}},
		{Name: "a field is renamed with an alias", Old: fieldOf(`"int"`), New: `{"name":"b","aliases":["a"],"type":"int"}`},
		{Name: "a promotion into a union", Old: fieldOf(`"int"`), New: fieldOf(`["null","double"]`)},
		{Name: "a demotion", Old: fieldOf(`"long"`), New: fieldOf(`"int"`), Breaks: ft.Rules{"type-changed"}},
		{
			Name: "a branch is removed", Old: fieldOf(`["null","int"]`), New: fieldOf(`["int"]`),
			Breaks: ft.Rules{"union-branch-missing"}, Example: `{"a":null}`,
		},
		{
			Name: "an array's items change", Old: fieldOf(`{"type":"array","items":"string"}`), New: fieldOf(`{"type":"array","items":"int"}`),
			Breaks: ft.Rules{"type-changed"}, Example: `{"a":["a"]}`,
		},
		{
			Name: "a map's values change", Old: fieldOf(`{"type":"map","values":"int"}`), New: fieldOf(`{"type":"map","values":"string"}`),
			Breaks: ft.Rules{"type-changed"}, Example: `{"a":{"a":1}}`,
		},
		{
			Name: "a timestamp's unit changes", Old: fieldOf(`{"type":"long","logicalType":"timestamp-millis"}`),
			New: fieldOf(`{"type":"long","logicalType":"timestamp-micros"}`), Breaks: ft.Rules{"logical-type-changed"},
		},
		{
			Name: "a decimal's scale changes", Old: fieldOf(`{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}`),
			New: fieldOf(`{"type":"bytes","logicalType":"decimal","precision":9,"scale":3}`), Breaks: ft.Rules{"logical-type-changed"},
		},
		{
			Name: "a fixed's size changes", Old: fieldOf(`{"type":"fixed","name":"F","size":1}`),
			New: fieldOf(`{"type":"fixed","name":"F","size":2}`), Breaks: ft.Rules{"fixed-size-changed"},
		},
		{
			Name: "a type is renamed", Old: fieldOf(`{"type":"fixed","name":"F","size":1}`),
			New: fieldOf(`{"type":"fixed","name":"G","size":1}`), Breaks: ft.Rules{"name-changed"},
		},
		{Name: "a type is renamed with an alias", Old: fieldOf(`{"type":"fixed","name":"F","size":1}`), New: fieldOf(`{"type":"fixed","name":"G","aliases":["F"],"size":1}`)},
		{
			Name: "a symbol is removed", Old: enumOf(`"symbols":["A","B"]`), New: enumOf(`"symbols":["A"]`),
			Breaks: ft.Rules{"enum-symbol-missing"}, Example: `{"a":"B"}`,
		},
		{Name: "a symbol is removed, with a default", Old: enumOf(`"symbols":["A","B"]`), New: enumOf(`"symbols":["A"],"default":"A"`)},
		{Name: "a recursive type", Old: fieldOf(`["null","R"]`), New: fieldOf(`["R","null","int"]`)},
	})
}

func TestCompareAsRealReaders(t *testing.T) {
	empty := func(name string) string { return `{"type":"record","name":"` + name + `","fields":[]}` }
	const other = `{"type":"enum","name":"q.A","symbols":["X"]}`
	union := func(branches ...string) string { return fieldOf("[" + strings.Join(branches, ",") + "]") }
	missing := ft.Rules{"union-branch-missing"}
	shadowed := ft.Rules{"union-branch-shadowed"}
	ft.RunEdits(t, language, record, []ft.Edit{
		{Name: "a branch moves to another namespace", Old: union(empty("p.A")), New: union(empty("q.A")), Breaks: missing},
		{Name: "with an alias", Old: union(empty("p.A")), New: union(`{"type":"record","name":"q.B","aliases":["p.A"],"fields":[]}`)},
		{Name: "outside a union the short name is enough", Old: fieldOf(empty("p.A")), New: fieldOf(empty("q.A"))},
		{Name: "one of two with the same short name goes", Old: union(empty("p.A"), empty("q.A")), New: union(empty("p.A")), Breaks: missing},
		{Name: "a namesake is put first", Old: union(empty("p.A")), New: union(other, empty("p.A")), Breaks: shadowed},
		{Name: "a namesake is put last", Old: union(empty("p.A")), New: union(empty("p.A"), other)},
		{Name: "a namesake was first already", Old: union(other, empty("p.A")), New: union(other, empty("p.A"), `"null"`), Warnings: shadowed},
		{Name: "a new default of the second branch", New: `{"name":"a","type":["null","int"],"default":1}`, Breaks: ft.Rules{"field-without-default"}},
		{Name: "an invalid logical type is removed", Old: fieldOf(`{"type":"string","logicalType":"date"}`), New: fieldOf(`"string"`)},
	})
}
