//go:build interop

package interop

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// idlTypes gives types with a default that fits each.
var idlTypes = []struct{ written, fallback string }{
	{"int", "-0x1F"}, {"long", "017L"}, {"double", "1.5e3"}, {"float", ".5f"}, {"boolean", "true"}, {"string", `"a\tb\u00e9\101"`}, {"bytes", `"\u00ff"`},
	{"string?", `"a"`}, {"int?", "null"}, {"date", "1"}, {"time_ms?", "1"}, {"timestamp_ms", "1"}, {"local_timestamp_ms", "1"},
	{"uuid", `"00000000-0000-0000-0000-000000000000"`}, {"decimal(9, 2)", `"\u0001"`}, {"decimal(4)", `"\u0001"`},
	{`@logicalType("timestamp-micros") long`, "1"}, {`@java-class("a.B") string?`, "null"}, {`@size-hint(3) array<int?>`, "[]"},
	{"map<array<Suit>>", `{"a": ["RED"]}`}, {"union { null, Suit, other.Hash }", "null"}, {"Suit?", `"RED"`}, {"`Suit`", `"RED"`},
	{"Main?", "null"}, {"other.Hash", `"ab"`}, {"shared.Point", `{"x": 1}`}, {"shared.Color", `"X"`},
}

func randomField(d dice, number int) string {
	chosen := pick(d, idlTypes...)
	field := pick(d, "", "", "/** One line. */ ", "/**\n * Two\n * lines.\n */ ", "/* No doc. */ ", "// None.\n") + chosen.written + " "
	field += pick(d, "", "", `@order("descending") `, fmt.Sprintf(`@aliases(["old%d"]) `, number), `@my.own({"a": [1, null]}) `, "/** Its own. */ ")
	field += fmt.Sprint(pick(d, "f", "record", "_"), number)
	if d.oneIn(2) {
		field += " = " + chosen.fallback
	}
	if d.oneIn(8) {
		field += fmt.Sprint(", second", number)
	}
	return field + ";\n"
}

const importPoint = `import idl "lib/point.avdl";`

// randomIDL returns files whose main.avdl defines n.Main. Some have a slip in them.
func randomIDL(d dice) ft.Files {
	fields := ""
	for i := range 1 + d.IntN(6) {
		fields += randomField(d, i)
	}
	declarations := []string{
		pick(d, "", "/** The main one. */ ", `@aliases(["Old", "m.Older"]) `) + pick(d, "record", "error") + " Main {\n" + fields + "}",
		"enum Suit { RED, /** Dark. */ `enum` }" + pick(d, "", " = RED;"),
		`@namespace("other") fixed Hash(2);`,
		importPoint,
	}
	d.Shuffle(len(declarations), func(i, j int) { declarations[i], declarations[j] = declarations[j], declarations[i] })
	body := strings.Join(declarations, "\n")
	main := "namespace n;\nschema Main;\n" + body
	point := `namespace shared; import schema "color.avsc"; record Point { int x; }`
	// Apache's compiler cannot import a protocol while a name is still to be defined.
	if d.oneIn(2) {
		if declarations[0] == importPoint {
			point = `@namespace("shared") protocol Q { import schema "color.avsc"; record Point { int x; } }`
		}
		main = `@namespace("n") protocol P {` + body + pick(d, "", "void ping() oneway;", "Suit deal(int count = 1, array<Suit> hand);") + "}"
	}
	if slip := pick(d, ";", "}", ">", ")", "Suit", "point"); d.oneIn(5) {
		main = strings.Replace(main, slip, "", 1)
	}
	return ft.Files{
		"main.avdl":      main,
		"lib/point.avdl": point,
		"lib/color.avsc": `{"type": "enum", "name": "shared.Color", "symbols": ["X"]}`,
	}
}

// bundleOfMain is empty if the file is refused.
func bundleOfMain(t *testing.T, files ft.Files) string {
	root := ft.NewRoot(avro.Format{}, files)
	if schema, _ := root.Compile("main.avdl", format.Settings{}); schema == nil {
		return ""
	}
	root.Add(format.File{Path: "only.avdl", Content: []byte(`schema n.Main; import idl "main.avdl";`)})
	return string(gittest.Must(root.MustCompile(t, "only.avdl").(format.Bundler).Bundle())(t))
}

func TestInteropAvroIDL(t *testing.T) {
	type question struct{ Path, Type, Bundle string }
	type answer struct{ Theirs, Ours, Refusal string }
	var questions []question
	for seed := range pairCount(t) {
		files := randomIDL(diceFor(seed))
		dir := t.TempDir()
		for name, content := range files {
			full := filepath.Join(dir, name)
			if err := errors.Join(os.MkdirAll(filepath.Dir(full), 0o755), os.WriteFile(full, []byte(content), 0o644)); err != nil {
				t.Fatal(err)
			}
		}
		questions = append(questions, question{Path: filepath.Join(dir, "main.avdl"), Type: "n.Main", Bundle: bundleOfMain(t, files)})
	}
	counts := newTally(t)
	for seed, a := range ask[answer](t, java(t, "IdlJudge.java", "avro-1.12"), questions) {
		switch {
		case a.Refusal != "" && questions[seed].Bundle == "":
			counts["refused by both"]++
		case a.Refusal == "" && sameJSON(a.Ours, a.Theirs):
			counts["the same schema"]++
		default:
			t.Errorf("seed %d:\n%s\nours:   %s\ntheirs: %s %s", seed, randomIDL(diceFor(seed))["main.avdl"], a.Ours, a.Theirs, a.Refusal)
		}
	}
	counts.wantSome(t, "refused by both", "the same schema")
}

func sameJSON(a, b string) bool {
	var first, second any
	return json.Unmarshal([]byte(a), &first) == nil && json.Unmarshal([]byte(b), &second) == nil && reflect.DeepEqual(first, second)
}
