package xsd_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// declared turns a few words, like "int minInclusive=1" or "list:int maxLength=2", into a schema whose root has an attribute v of that type.
func declared(t *testing.T, words string) format.Schema {
	t.Helper()
	parts := strings.Fields(words)
	base := `<xs:restriction base="xs:` + parts[0] + `">`
	if item, isList := strings.CutPrefix(parts[0], "list:"); isList {
		base = `<xs:restriction><xs:simpleType><xs:list itemType="xs:` + item + `"/></xs:simpleType>`
	}
	if members, isUnion := strings.CutPrefix(parts[0], "union:"); isUnion {
		base = `<xs:restriction><xs:simpleType><xs:union memberTypes="xs:` + strings.ReplaceAll(members, ",", " xs:") + `"/></xs:simpleType>`
	}
	for _, part := range parts[1:] {
		name, value, _ := strings.Cut(part, "=")
		base += facet(name, value)
	}
	attribute := `<xs:attribute name="v"><xs:simpleType>` + base + `</xs:restriction></xs:simpleType></xs:attribute>`
	return ft.Compile(t, language, fmt.Sprintf(inRoot, attribute))
}

func isValid(t *testing.T, compiled format.Schema, document string) bool {
	t.Helper()
	validator := gittest.Must(compiled.Select(""))(t)
	return len(gittest.Must(validator.Validate(format.Document{Content: []byte(document)}, ft.Limits))(t).Faults) == 0
}

func exampleOf(t *testing.T, change format.Change) (document string) {
	t.Helper()
	if err := json.Unmarshal(change.Example, &document); err != nil {
		t.Fatalf("%+v has no counterexample", change)
	}
	return document
}

// checkNeighbours compares each schema with those within reach of it in the list, in both directions.
// It wants a proof that no document refutes, or else a true counterexample. libxml2 judges both.
func checkNeighbours(t *testing.T, reach int, names, documents []string, compile func(*testing.T, string) format.Schema) {
	t.Helper()
	schemas := map[string]format.Schema{}
	accepted := map[[2]string]bool{}
	for _, name := range names {
		schemas[name] = compile(t, name)
		for _, document := range documents {
			accepted[[2]string{name, document}] = isValid(t, schemas[name], document)
		}
	}
	for i, writer := range names {
		for _, reader := range names[max(i-reach, 0):min(i+reach+1, len(names))] {
			comparison := format.Comparison{Writer: schemas[writer], Strict: true, Limits: ft.Limits}
			changes := gittest.Must(schemas[reader].(format.Comparable).Compare(comparison))(t)
			for _, change := range changes {
				if change.Weight != format.Breaking {
					t.Errorf("%q to %q is undecided", writer, reader)
				} else if example := exampleOf(t, change); !isValid(t, schemas[writer], example) || isValid(t, schemas[reader], example) {
					t.Errorf("%q to %q: %s is no counterexample", writer, reader, example)
				}
			}
			for _, document := range documents {
				if len(changes) == 0 && accepted[[2]string{writer, document}] && !accepted[[2]string{reader, document}] {
					t.Errorf("%q to %q is called compatible, but %s breaks", writer, reader, document)
				}
			}
		}
	}
}

func TestNeighbouringSimpleTypesAreToldApart(t *testing.T) {
	for _, family := range []struct {
		name  string
		types []string
		// values lie on both sides of every bound, and are separated by |.
		values string
	}{
		{
			name: "integer bounds", values: "-129|-128|-100|-99|-1|0|1|2|3|99|100|127|128",
			types: []string{
				"int minExclusive=-130 maxExclusive=128", "byte", "int minInclusive=-128 maxInclusive=127",
				"int minInclusive=-99 maxInclusive=99", "integer totalDigits=2", "int minExclusive=-100 maxInclusive=100",
				"int minExclusive=0 maxExclusive=3", "int enumeration=1 enumeration=2", "int minInclusive=1 maxInclusive=3",
			},
		},
		{
			name: "decimal bounds", values: "-0.1|0|0.001|0.01|0.1|0.9|0.99|0.999|1|1.1|9.9|10|10.1|99",
			types: []string{
				"decimal minExclusive=0 maxInclusive=1", "decimal minInclusive=0 maxInclusive=1", "decimal minInclusive=0 maxExclusive=1",
				"decimal minExclusive=0 maxExclusive=1 fractionDigits=1", "decimal minInclusive=0.1 maxInclusive=0.9",
				"decimal minInclusive=0 maxInclusive=9.9 fractionDigits=1", "decimal totalDigits=2",
				"decimal minInclusive=0 maxInclusive=10.1 fractionDigits=1",
			},
		},
		{
			name: "floating point", values: "-1|0|0.5|1|2|INF|-INF",
			types: []string{"double minExclusive=0", "double minInclusive=0", "double minInclusive=0 maxInclusive=1", "int minInclusive=0"},
		},
		{
			name: "lengths", values: "|a|ab|abc|abcd| |a b",
			types: []string{
				"string length=0", "string minLength=3", "string minLength=2", "string pattern=[a-z]{2,3}", "string maxLength=3",
				"string enumeration=ab enumeration=abc", "string maxLength=2", "normalizedString maxLength=2", "string length=2", "token length=2",
			},
		},
		{
			name: "binary lengths", values: "|ff|ffff|ffffff|ffffffff",
			types: []string{"hexBinary minLength=1", "hexBinary minLength=2", "hexBinary length=2", "hexBinary maxLength=2", "hexBinary maxLength=3"},
		},
		{name: "base64 lengths", values: "|YQ==|YWI=|YWJj", types: []string{"base64Binary", "base64Binary minLength=2", "base64Binary maxLength=2"}},
		{
			name: "dates", values: "2019-12-31|2020-01-08|2020-01-09|2020-01-10|2020-01-11",
			types: []string{
				"date minExclusive=2020-01-10", "date minExclusive=2020-01-09", "date minInclusive=2020-01-09", "date enumeration=2020-01-09",
				"date enumeration=2020-01-09 enumeration=2020-01-10", "date maxExclusive=2020-01-10", "date maxInclusive=2020-01-10",
			},
		},
		{
			name: "lists", values: "|1|300|1 2|1 2 3|a",
			types: []string{"list:int minLength=2", "list:int minLength=1", "byte", "list:int maxLength=1", "list:int maxLength=2"},
		},
		{
			name: "unions", values: "1|2|300|true|2020-01-01",
			types: []string{"union:int,boolean", "union:byte,boolean", "token enumeration=true enumeration=2", "union:date,int", "byte"},
		},
		{name: "names", values: "a|a:b|1|-|a b|en-GB|_|é", types: []string{"token", "NMTOKEN", "Name", "NCName", "language", "string"}},
		{
			name: "patterns", values: "a|1|^|$|.|a$|^a|-|_| |é|٣|&#10;",
			types: []string{
				`string pattern=.`, `string pattern=\.`, `string pattern=[.$]`, `string pattern=[^a]`, `string pattern=^a`, `string pattern=a$`,
				`string pattern=\d`, `string pattern=[0-9]`, `string pattern=[\da]`, `string pattern=\S`, `string pattern=a pattern=1`,
			},
		},
	} {
		t.Run(family.name, func(t *testing.T) {
			var documents []string
			for value := range strings.SplitSeq(family.values, "|") {
				documents = append(documents, `<r v="`+value+`"/>`)
			}
			// Comparing numbers is slow, so each type stands beside the two that it is most like.
			checkNeighbours(t, 1, family.types, documents, declared)
		})
	}
}

func TestCompareAcrossKindsOfSimpleType(t *testing.T) {
	changed := ft.Rules{"type-changed"}
	undecided := ft.Rules{"undecided"}
	for _, edit := range []ft.Edit{
		{Name: "two digits fit a byte", Old: "string pattern=[0-9]{1,2}", New: "byte"},
		{Name: "three are not proved to", Old: "string pattern=[0-9]{1,3}", New: "byte", Unknowns: undecided},
		{Name: "one digit", Old: "string pattern=[0-9]", New: "int minInclusive=0 maxInclusive=9"},
		{Name: "twenty digits", Old: "string pattern=[0-9]{20}", New: "integer totalDigits=20"},
		{Name: "a sign leaves no proof", Old: "string pattern=-?[0-9]", New: "nonNegativeInteger", Unknowns: undecided},
		{Name: "listed texts at a bound", Old: "string enumeration=126 enumeration=127", New: "byte"},
		{Name: "listed texts past it", Old: "string enumeration=127 enumeration=128", New: "byte", Breaks: changed},
		{Name: "unsigned numbers widen", Old: "unsignedByte", New: "unsignedShort"},
		{Name: "a number is a token", Old: "int", New: "token minLength=1"},
		{Name: "a number may have leading zeros", Old: "byte", New: "token maxLength=9", Breaks: changed},
		{Name: "a date has ten characters", Old: "date", New: "string minLength=10"},
		{Name: "and need not have eleven", Old: "date", New: "string minLength=11", Breaks: changed},
		{Name: "a decimal is a float", Old: "decimal", New: "float"},
		{Name: "a float is no decimal", Old: "float", New: "decimal", Breaks: changed},
		{Name: "a float rounds onto its bound", Old: "float maxInclusive=1", New: "double maxInclusive=1", Breaks: changed},
		{Name: "plain words are URIs", Old: "string pattern=[a-z]+", New: "anyURI"},
		{Name: "a list of one item is never empty", Old: "list:int minLength=1", New: "token minLength=1"},
		{Name: "a list of none is", Old: "list:int", New: "token minLength=1", Breaks: changed},
		{Name: "an empty list has no items to refuse", Old: "list:date maxLength=0", New: "list:int"},
		{Name: "any text is a list of strings", Old: "string", New: "list:string"},
		{Name: "NMTOKENS is such a list", Old: "list:NMTOKEN minLength=1", New: "NMTOKENS"},
		{Name: "a list's values gain one", Old: "list:int enumeration=1", New: "list:int enumeration=1 enumeration=2"},
		{Name: "a union's values gain one", Old: "union:int,date enumeration=1", New: "union:int,date enumeration=1 enumeration=2"},
		{Name: "ASCII letters start names", Old: "string pattern=[a-z]", New: `string pattern=\i`},
		{Name: "so do others", Old: `string pattern=\i`, New: "string pattern=[A-Za-z_:]", Breaks: ft.Rules{"facet-tightened"}},
		{Name: "a digit starts none", Old: "string pattern=[0-9]", New: `string pattern=[^\i]`},
		{Name: "an unreadable pattern that stays", Old: `string pattern=\I maxLength=1`, New: `string pattern=\I`},
		{Name: "a thousand values are tried", Old: "decimal minInclusive=0.1 maxInclusive=100 fractionDigits=1", New: "decimal totalDigits=3"},
		{
			Name: "one more is too many", Old: "decimal minInclusive=0 maxInclusive=100 fractionDigits=1", New: "decimal totalDigits=3",
			Unknowns: undecided,
		},
		{Name: "durations are not ordered as texts", Old: "duration maxInclusive=P1D", New: "duration maxInclusive=P2D", Unknowns: undecided},
	} {
		t.Run(edit.Name, func(t *testing.T) { edit.Check(t, declared(t, edit.Old), declared(t, edit.New)) })
	}
}
