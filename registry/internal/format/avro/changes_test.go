package avro_test

import (
	"fmt"
	"strings"
	"testing"

	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestACounterexampleHasAValueOfEachType(t *testing.T) {
	fixed := func(size int) string { return fmt.Sprintf(`{"type":"fixed","name":"F","size":%d}`, size) }
	for _, test := range []struct {
		name, written string
		// want is empty if no value is small enough.
		want string
	}{
		{name: "a UUID", written: `{"type":"string","logicalType":"uuid"}`, want: `"00000000-0000-4000-8000-000000000000"`},
		{name: "an enum", written: symbolsAB, want: `"A"`},
		{name: "a union of nothing", written: `{"type":"record","name":"N","fields":[` + fieldOf(`[]`) + `]}`},
		{name: "a record", written: twoFields, want: `{"a":1,"b":"a"}`},
		{name: "a way out of a cycle", written: `{"type":"record","name":"N","fields":[` + fieldOf(`["N","int"]`) + `]}`, want: `{"a":{"int":1}}`},
		{name: "no way out", written: `{"type":"record","name":"N","fields":[` + fieldOf(`"N"`) + `]}`},
		{name: "the largest fixed", written: fixed(9999), want: `"` + strings.Repeat("a", 9999) + `"`},
		{name: "one byte more", written: fixed(10_000)},
	} {
		t.Run(test.name, func(t *testing.T) {
			edit := ft.Edit{Breaks: ft.Rules{"type-changed"}}
			for _, change := range edit.Check(t, ft.Compile(t, language, test.written), ft.Compile(t, language, `"null"`)) {
				if string(change.Example) != test.want {
					t.Errorf("got %.80s", change.Example)
				}
			}
		})
	}
}

func TestAChangeIsPlacedInTheNewVersion(t *testing.T) {
	const first = `{"name":"z","type":"boolean"},`
	for _, test := range []struct {
		name string
		// new has a ^ before the place of the change.
		old, new                      string
		forward                       bool
		rule, location, says, example string
	}{
		{
			name: "a second field", old: first + fieldOf(`"long"`), new: first + " ^" + fieldOf(`"int"`),
			rule: "type-changed", location: "/a", says: "long is written, and the reader expects int", example: `{"z":false,"a":1}`,
		},
		{
			name: "the same, going forward", old: first + fieldOf(ints),
			new:     "^" + fieldOf(`{"type":"array","items":"long"}`) + "," + first[:len(first)-1],
			forward: true, rule: "type-changed", location: "/a/*", example: `{"a":[1],"z":false}`,
		},
		{
			name: "one symbol", old: fieldOf(symbolsAB), new: fieldOf(`^{"type":"enum","name":"E","symbols":["A"]}`),
			rule: "enum-symbol-missing", location: "/a", says: "B is written", example: `{"a":"B"}`,
		},
		{
			name: "two symbols", old: fieldOf(symbolsAB), new: fieldOf(`^{"type":"enum","name":"E","symbols":["C"]}`),
			rule: "enum-symbol-missing", location: "/a", says: "A, B are written", example: `{"a":"A"}`,
		},
		{
			name: "a size", old: fieldOf(twoBytes), new: fieldOf(`^{"type":"fixed","name":"F","size":1}`),
			rule: "fixed-size-changed", location: "/a", says: "with 2 bytes, and the reader expects 1", example: `{"a":"aa"}`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			old := ft.Compile(t, language, fmt.Sprintf(record, test.old))
			updated := ft.Compile(t, language, fmt.Sprintf(record, strings.Replace(test.new, "^", "", 1)))
			for _, got := range (ft.Edit{Forward: test.forward, Breaks: ft.Rules{test.rule}, Example: test.example}).Check(t, old, updated) {
				if got.Location != test.location || got.Line != 2 || got.Column != strings.Index(test.new, "^")+1 || !strings.Contains(got.Message, test.says) {
					t.Errorf("got %s at %d:%d: %s", got.Location, got.Line, got.Column, got.Message)
				}
			}
		})
	}
}

func TestARenamedFieldThatADefaultSpellsOut(t *testing.T) {
	holding := func(around, field, preset string) string {
		return `{"name":"h","type":` + fmt.Sprintf(around, `{"type":"record","name":"N","fields":[`+field+`]}`) + preset + `}`
	}
	edit := func(name, around, preset string, breaks ft.Rules) ft.Edit {
		const renamed = `{"name":"b","aliases":["a"],"type":"int"}`
		return ft.Edit{Name: name, Old: holding(around, fieldOf(`"int"`), `,"default":`+preset), New: holding(around, renamed, ""), Breaks: breaks}
	}
	inDefault := ft.Rules{"alias-in-default"}
	ft.RunEdits(t, language, record, []ft.Edit{
		edit("in a record", "%s", `{"a":1}`, inDefault),
		edit("in a union", `[%s,"null"]`, `{"a":1}`, inDefault),
		edit("in an array", `{"type":"array","items":%s}`, `[{"a":1}]`, inDefault),
		edit("in a map", `{"type":"map","values":%s}`, `{"k":{"a":1}}`, inDefault),
		edit("an empty array spells out nothing", `{"type":"array","items":%s}`, `[]`, nil),
		edit("nor does null", `["null",%s]`, `null`, nil),
	})
}
