package avro_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestFindingsFromBothSides(t *testing.T) {
	inFixed := func(size int, logical string) string {
		return fmt.Sprintf(`{"type":"fixed","name":"F","size":%d,"logicalType":%s}`, size, logical)
	}
	repeated := func(count int, branch string) string {
		return "[" + strings.Join(slices.Repeat([]string{branch}, count), ",") + "]"
	}
	var ignoredOnFields []string
	for i := range 101 {
		ignoredOnFields = append(ignoredOnFields, fmt.Sprintf(`{"name":"f%d","type":"int","logicalType":"date"}`, i))
	}
	for _, test := range []struct {
		name, content string
		findings      int
	}{
		{name: "a fixed of no bytes", content: `{"type":"fixed","name":"F","size":0}`},
		{name: "a negative size", content: `{"type":"fixed","name":"F","size":-1}`, findings: 1},
		{name: "the least precision, all of it scale", content: `{"type":"bytes","logicalType":"decimal","precision":1,"scale":1}`},
		{name: "no precision", content: `{"type":"bytes","logicalType":"decimal","precision":0}`, findings: 1},
		{name: "a negative scale", content: `{"type":"bytes","logicalType":"decimal","precision":1,"scale":-1}`, findings: 1},
		{name: "six digits fit three bytes", content: inFixed(3, `"decimal","precision":6`)},
		{name: "seven need the sign's bit", content: inFixed(3, `"decimal","precision":7`), findings: 1},
		{name: "a duration", content: inFixed(12, `"duration"`)},
		{name: "a UUID of that size", content: inFixed(12, `"uuid"`), findings: 1},
		{name: "a default that is a symbol", content: `{"type":"enum","name":"E","symbols":["A"],"default":"A"}`},
		{name: "one that is not", content: `{"type":"enum","name":"E","symbols":["A"],"default":"B"}`, findings: 1},
		{name: "too many faults", content: repeated(101, "1"), findings: 100},
		{name: "too many unknown names", content: repeated(101, `"X"`), findings: 100},
		{name: "too many warnings", content: fmt.Sprintf(record, strings.Join(ignoredOnFields, ",")), findings: 100},
	} {
		t.Run(test.name, func(t *testing.T) {
			if _, findings := ft.NewRoot(language, ft.Files{"s.avsc": test.content}).Compile("s.avsc", format.Settings{}); len(findings) != test.findings {
				t.Errorf("got %d findings: %.300v", len(findings), findings)
			}
		})
	}
}

func TestADefinitionsSumIsOfItsMeaning(t *testing.T) {
	const own = `{"type":"record","name":"R","doc":"x","fields":[{"name":"a","type":["Other",{"type":"array","items":"int"}]},
		{"name":"b","type":{"type":"map","values":"int"},"default":{"j":1,"k":2}}]}`
	sumOf := func(content string) uint64 {
		return language.Scan(format.File{Path: "s.avsc", Content: []byte(content)}).Definitions[0].Sum
	}
	for _, test := range []struct {
		name, old, new string
		same           bool
	}{
		{name: "documentation", old: `"x"`, new: `"y"`, same: true},
		{name: "the order of a default's members", old: `"j":1,"k":2`, new: `"k":2, "j":1`, same: true},
		{name: "a default", old: `:2`, new: `:3`},
		{name: "a name", old: "Other", new: "Another"},
		{name: "items in a union", old: `"int"`, new: `"long"`},
	} {
		t.Run(test.name, func(t *testing.T) {
			if same := sumOf(own) == sumOf(strings.Replace(own, test.old, test.new, 1)); same != test.same {
				t.Errorf("same = %t", same)
			}
		})
	}
}

func TestANameMeansTheFileThatHasItAtTheTop(t *testing.T) {
	inline := fmt.Sprintf(record, fieldOf(twoBytes))
	for want, files := range map[string]ft.Files{
		"far/f.avsc":  {"near/r.avsc": inline, "far/f.avsc": twoBytes},
		"near/r.avsc": {"near/r.avsc": inline, "far/r.avsc": inline},
	} {
		if got := language.Resolve("near/s.avsc", format.Reference{Text: "F", Name: "p.F"}, ft.NewRoot(language, files)); got.Path != want {
			t.Errorf("got %+v, want %s", got, want)
		}
	}
}
