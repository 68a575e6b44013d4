package registry_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// column is a field in any format. Its type is an index into the format's own.
type column struct {
	name, doc    string
	number, kind int
}

// spelling writes a record with one column to a line. A space at which a line may be broken is written as ~.
type spelling struct {
	head, column, between, tail string
	types                       []string
}

// The arguments of a column are its name, type, number and documentation.
var spellings = map[string]spelling{
	"a.schema.json": {
		head: `{"properties":~{`, column: `"%[1]s":~{"type":~"%[2]s",~"x-number":~%[3]d,~"description":~"%[4]s"}`, between: ",", tail: "}~}",
		types: []string{"string", "integer", "boolean"},
	},
	"a.avsc": {
		head: `{"type":~"record",~"name":~"A",~"fields":~[`, column: `{"name":~"%[1]s",~"type":~"%[2]s",~"number":~%[3]d,~"doc":~"%[4]s"}`, between: ",", tail: "]~}",
		types: []string{"string", "long", "boolean"},
	},
	"a.avdl": {
		head: `protocol P~{~record A~{`, column: `/** %[4]s */~%[2]s~@number(%[3]d)~%[1]s;`, tail: "}~}",
		types: []string{"string", "long", "boolean"},
	},
	"a.proto": {
		head: `syntax~=~"proto3";~message A~{`, column: `%[2]s~%[1]s~=~%[3]d; // %[4]s`, tail: "}",
		types: []string{"string", "int64", "bool"},
	},
	"a.xsd": {
		head:   `<schema~xmlns="http://www.w3.org/2001/XMLSchema">~<element~name="A">~<complexType>~<sequence>`,
		column: `<element~name="%[1]s"~type="%[2]s"~maxOccurs="%[3]d">~<annotation>~<documentation>%[4]s</documentation>~</annotation>~</element>`,
		tail:   "</sequence>~</complexType>~</element>~</schema>", types: []string{"string", "long", "boolean"},
	},
	"openapi.json": {
		head:   `{"openapi":~"3.1.0",~"info":~{"title":~"A",~"version":~"1"},~"components":~{"schemas":~{"A":~{"properties":~{`,
		column: `"%[1]s":~{"type":~"%[2]s",~"x-number":~%[3]d,~"description":~"%[4]s"}`, between: ",", tail: "}}}}~}",
		types: []string{"string", "integer", "boolean"},
	},
}

func (s spelling) write(columns []column, space string) string {
	var lines []string
	for _, c := range columns {
		lines = append(lines, fmt.Sprintf(s.column, c.name, s.types[c.kind], c.number, c.doc))
	}
	return strings.ReplaceAll(s.head+"\n"+strings.Join(lines, s.between+"\n")+"\n"+s.tail+"\n", "~", space)
}

// editOne returns the edited columns, and the kind, column and line that the edit should be listed with. The line of a removal is 0.
func editOne(random *rand.Rand, columns []column) (edited []column, kind, name string, line int) {
	const firstLine = 2
	edited = slices.Clone(columns)
	at := random.IntN(len(columns))
	kind = []string{"added", "removed", "changed", "documented"}[random.IntN(4)]
	switch kind {
	case "added":
		edited = slices.Insert(edited, at, column{name: "fresh", doc: "New.", number: 99})
	case "removed":
		return slices.Delete(edited, at, at+1), kind, columns[at].name, 0
	case "changed":
		edited[at].kind = (edited[at].kind + 1) % 3
	default:
		edited[at].doc = "Reworded."
	}
	return edited, kind, edited[at].name, firstLine + at
}

func TestASingleEditIsListedAtItsPlace(t *testing.T) {
	const seeds = 40
	for _, file := range slices.Sorted(maps.Keys(spellings)) {
		t.Run(file, func(t *testing.T) {
			s := spellings[file]
			for seed := range seeds {
				random := rand.New(rand.NewPCG(uint64(seed), 24))
				columns := make([]column, 2+random.IntN(5))
				for i := range columns {
					columns[i] = column{name: fmt.Sprintf("column%d", i), doc: "Some words.", number: i + 1, kind: random.IntN(3)}
				}
				edited, kind, name, line := editOne(random, columns)
				space := []string{"  ", "\t", "\n\t", "\r\n"}[random.IntN(4)]
				editsTo := editsAmong(t, file, s.write(columns, " "), s.write(edited, " "), s.write(columns, space))

				got := editsTo[0]
				if len(got) != 1 || got[0].Kind != kind || !strings.Contains(got[0].Location, name) || (line > 0 && got[0].Line != line) {
					t.Errorf("seed %d: got %+v, want %s %s at line %d", seed, got, name, kind, line)
				}
				if len(editsTo[1]) > 0 {
					t.Errorf("seed %d: a layout with %q gives %+v", seed, space, editsTo[1])
				}
			}
		})
	}
}

func TestMeaningIsToldFromSpelling(t *testing.T) {
	const xsd = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><annotation><appinfo><b c="1"/></appinfo></annotation></element></schema>`
	for _, c := range []struct {
		file, text, from, to string
		edits                int
	}{
		{file: "a.proto", text: "enum E { X = 0; Y = 1; }", from: "X = 0; Y = 1;", to: "Y = 1; X = 0;", edits: 1},
		{file: "a.proto", text: "message A {} message B {}", from: "A {} message B", to: "B {} message A", edits: 1},
		{file: "a.proto", text: "package p; message A { optional A a = 1; }", from: "A a = 1", to: ".p.A a = 0x1"},
		{file: "a.avdl", text: "protocol P { error E { string a; } }", from: "error", to: "record", edits: 1},
		{file: "a.xsd", text: xsd, from: `c="1"`, to: `c="2"`, edits: 1},
	} {
		if got := editsAmong(t, c.file, c.text, strings.Replace(c.text, c.from, c.to, 1))[0]; len(got) != c.edits {
			t.Errorf("%q to %q gives %+v", c.from, c.to, got)
		}
	}
}

// editsAmong gives the edits from one content of a file to each of some others.
func editsAmong(t *testing.T, file, old string, others ...string) (edits [][]registry.Edit) {
	t.Helper()
	target := func(content string) registry.Target {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, file), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		opened := gittest.Must(registry.Open(t.Context(), dir, registry.Options{NoCache: true}))(t)
		t.Cleanup(func() { _ = opened.Close() })
		return registry.Target{Version: opened.Snapshot().SchemaAt(file).Latest()}
	}
	from := target(old)
	for _, other := range others {
		edits = append(edits, gittest.Must(registry.Compare(from, target(other), registry.CompareOptions{}))(t).Edits.Edits())
	}
	return edits
}
