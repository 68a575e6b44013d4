package jsonschema_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

const (
	inDraft4    = `"$schema":"http://json-schema.org/draft-04/schema#",`
	inDraft6    = `"$schema":"http://json-schema.org/draft-06/schema#",`
	inDraft7    = `"$schema":"http://json-schema.org/draft-07/schema#",`
	inDraft2019 = `"$schema":"https://json-schema.org/draft/2019-09/schema",`
	inDraft2020 = `"$schema":"https://json-schema.org/draft/2020-12/schema",`
)

// markedFinding is a schema without its braces. With a rule, it has one finding, at its ^. With none, it has none.
type markedFinding struct {
	name, members string
	rule          *rules.Rule
}

func runMarked(t *testing.T, settings format.Settings, find func(format.Schema, []format.Finding) []format.Finding, tests []markedFinding) {
	t.Helper()
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			content, column := unmarked("{" + test.members + "}")
			findings := find(ft.NewRoot(language, ft.Files{"s.json": content}).Compile("s.json", settings))
			switch {
			case test.rule == nil && len(findings) > 0:
				t.Errorf("got %+v", findings)
			case test.rule != nil && (len(findings) != 1 || findings[0].Rule != test.rule || findings[0].Column != column):
				t.Errorf("got %+v; want one %s, at column %d", findings, test.rule.ID, column)
			}
		})
	}
}

func TestEachDraftsMetaschemaFromBothSides(t *testing.T) {
	invalid := rules.InvalidSchema
	longID := func(size int) string { return `{"$id":"urn:` + strings.Repeat("a", size-len("urn:")) + `"}` }
	runMarked(t, format.Settings{}, func(_ format.Schema, findings []format.Finding) []format.Finding { return findings }, []markedFinding{
		{name: "a count of zero", members: `"minLength":0,"maxLength":1.0`},
		{name: "a negative count", members: `"minLength":^-1`, rule: invalid},
		{name: "a fraction as a count", members: `"minLength":^1.5`, rule: invalid},
		{name: "a small divisor", members: `"multipleOf":0.001`},
		{name: "a divisor of zero", members: `"multipleOf":^0`, rule: invalid},
		{name: "the largest exponents", members: `"minimum":1e-4096,"maximum":1E4096`},
		{name: "a larger one", members: `"maximum":^1e4097`, rule: invalid},
		{name: "a smaller one", members: `"maximum":^1e-4097`, rule: invalid},
		{name: "the most digits", members: `"maximum":` + strings.Repeat("1", 4096)},
		{name: "one digit more", members: `"maximum":^` + strings.Repeat("1", 4097), rule: invalid},
		{name: "a boolean bound alone", members: inDraft4 + `"exclusiveMinimum":^true`, rule: invalid},
		{name: "a boolean bound after draft 4", members: inDraft6 + `"minimum":1,"exclusiveMinimum":^true`, rule: invalid},
		{name: "empty lists after draft 4", members: inDraft6 + `"enum":[],"required":[],"not":true`},
		{name: "an empty enum in draft 4", members: inDraft4 + `"enum":^[]`, rule: invalid},
		{name: "no required name in draft 4", members: inDraft4 + `"required":^[]`, rule: invalid},
		{name: "a value twice in draft 4", members: inDraft4 + `"enum":["a",1,"1",^"\u0061"]`, rule: invalid},
		{name: "a boolean schema in draft 4", members: inDraft4 + `"additionalProperties":true,"not":^true`, rule: invalid},
		{name: "a name that is a number", members: inDraft2020 + `"dependentRequired":{"a":["b",^1]}`, rule: invalid},
		{name: "names that are no list", members: inDraft2020 + `"dependentRequired":{"a":^{}}`, rule: invalid},
		{name: "a dependency of each kind", members: inDraft7 + `"dependencies":{"a":{},"b":["c",^"c"]}`, rule: invalid},
		{name: "no type", members: `"type":^[]`, rule: invalid},
		{name: "no alternative", members: `"anyOf":^[]`, rule: invalid},
		{name: "a list of items in 2019", members: inDraft2019 + `"items":[{}]`},
		{name: "a list of items in 2020", members: inDraft2020 + `"items":^[{}]`, rule: invalid},
		{name: "a fragment in an id of draft 7", members: inDraft7 + `"not":{"$id":"#a"},"items":{"$ref":"#a"}`},
		{name: "a fragment in an id of 2019", members: inDraft2019 + `"not":{"$id":^"#a"}`, rule: invalid},
		{name: "the anchors of 2019", members: inDraft2019 + `"$anchor":"a:b","$recursiveAnchor":true`},
		{name: "an underscore in 2019", members: inDraft2019 + `"$anchor":^"_a"`, rule: invalid},
		{name: "a recursive anchor by name in 2019", members: inDraft2019 + `"$recursiveAnchor":^"a"`, rule: invalid},
		{name: "the anchors of 2020", members: inDraft2020 + `"$anchor":"_a","$recursiveAnchor":"a"`},
		{name: "a colon in 2020", members: inDraft2020 + `"$anchor":^"a:b"`, rule: invalid},
		{name: "a boolean recursive anchor in 2020", members: inDraft2020 + `"$recursiveAnchor":^true`, rule: invalid},
		{name: "a vocabulary that is no boolean", members: inDraft2020 + `"$vocabulary":{"urn:v":^1}`, rule: invalid},
		{name: "a keyword before its draft", members: inDraft6 + `"if":1`},
		{name: "a keyword in its first draft", members: inDraft7 + `"if":^1`, rule: invalid},
		{name: "a keyword in its last draft", members: inDraft2019 + `"additionalItems":^1`, rule: invalid},
		{name: "a keyword after it", members: inDraft2020 + `"additionalItems":1`},
		{name: "an embedded draft in 2019", members: inDraft2019 + `"not":{` + inDraft6 + `"$id":"urn:a","if":1}`},
		{name: "none in draft 7", members: inDraft7 + `"not":{` + inDraft6 + `"$id":"urn:a","if":^1}`, rule: invalid},
		{name: "the longest id", members: inDraft7 + `"not":` + longID(2048)},
		{name: "a longer one", members: inDraft7 + `"not":^` + longID(2049), rule: invalid},
		{name: "an id twice", members: `"not":{"$id":"urn:a"},"items":^{"$id":"urn:a"}`, rule: rules.DuplicateID},
		{name: "an id beside a reference in draft 7", members: inDraft7 + `"not":{"$id":"urn:a"},"items":{"$id":"urn:a","$ref":"#"}`},
		{name: "an anchor twice", members: `"$anchor":"a","$dynamicAnchor":"a","not":{"$anchor":^"a"}`, rule: rules.DuplicateAnchor},
		{name: "a member twice", members: `"title":"",^"title":""`, rule: rules.DuplicateMember},
		{name: "a faulty comment", members: inDraft7 + `"$comment":^1`, rule: rules.AnnotationIgnored},
		{name: "an unknown format, once", members: inDraft7 + `"format":^"x","not":{"format":"x"}`, rule: rules.UnknownFormat},
		{name: "a format that is not asserted", members: inDraft2019 + `"format":"x"`},
		{name: "an unknown metaschema", members: `"$schema":^"urn:meta"`, rule: rules.UnknownMetaschema},
		{name: "a standard metaschema needs no file", members: `"not":{"$ref":"http://json-schema.org/draft-07/schema#/definitions/schemaArray"}`},
		{
			name: "an index past the end", members: `"allOf":[{}],"items":{"$ref":"#/allOf/0"},"contains":{"$ref":^"#/allOf/1"}`,
			rule: rules.UnresolvedReference,
		},
		{name: "a cycle that nothing applies", members: `"then":{"$ref":"#"}`},
		{name: "one that if applies", members: `"if":{},"then":{"$ref":^"#"}`, rule: rules.ReferenceCycle},
	})
}

func TestFindingsAreLimitedExactly(t *testing.T) {
	faulty := func(count int, member string) []format.Finding {
		content := "{" + inDraft2020 + `"allOf":[` + strings.Join(slices.Repeat([]string{"{" + member + "}"}, count), ",") + "]}"
		_, findings := ft.NewRoot(language, ft.Files{"s.json": content}).Compile("s.json", format.Settings{})
		return findings
	}
	if findings := faulty(1000, `"type":1`); len(findings) != 1000 || findings[0].Column >= findings[999].Column {
		t.Errorf("1000 faults give %d findings, or are out of order", len(findings))
	}
	for member, isError := range map[string]bool{`"type":1`: true, `"title":1`: false} {
		findings := faulty(1002, member)
		if last := findings[len(findings)-1]; len(findings) != 1001 || !strings.HasPrefix(last.Message, "2 more") || last.IsError() != isError {
			t.Errorf("%s: %d findings end in %+v", member, len(findings), last)
		}
	}
}

func TestOnlyTwentyReferencesGetASuggestion(t *testing.T) {
	content := `{"$defs":{"a":{}},"allOf":[` + strings.Repeat(`{"$ref":"#/$defs/b"},`, 21) + "{}]}"
	_, findings := ft.NewRoot(language, ft.Files{"s.json": content}).Compile("s.json", format.Settings{})
	plain := slices.DeleteFunc(slices.Clone(findings), func(f format.Finding) bool { return strings.Contains(f.Message, `did you mean "#/$defs/a"`) })
	if len(findings) != 21 || len(plain) != 1 {
		t.Errorf("of %d findings, %d have no suggestion", len(findings), len(plain))
	}
}

func TestLintFromBothSides(t *testing.T) {
	ignored := rules.KeywordIgnored
	const target = `"definitions":{"s":{"type":"string","minLength":1}},"not":{"$ref":"#/definitions/s",`
	runMarked(t, format.Settings{}, func(schema format.Schema, _ []format.Finding) []format.Finding { return schema.(format.Linter).Lint() }, []markedFinding{
		{name: "three letters in another case", members: `^"Not":{}`, rule: ignored},
		{name: "three letters swapped", members: `"nto":{}`}, //nolint:misspell // It is the typing error under test.
		{name: "four letters swapped", members: `^"tpye":"null"`, rule: ignored},
		{name: "four letters as a plural", members: `^"enums":[]`, rule: ignored},
		{name: "four letters with one wrong", members: `"typo":"null"`},
		{name: "five letters with one wrong", members: `^"itemz":{}`, rule: ignored},
		{name: "nine letters with one wrong", members: `^"minLenxth":1`, rule: ignored},
		{name: "nine letters with two wrong", members: `"minLexxth":1`},
		{name: "ten letters with two wrong", members: `^"propxxties":{}`, rule: ignored},
		{name: "ten letters with three wrong", members: `"proxxxties":{}`},
		{name: "two letters more", members: `^"propertiesxx":{}`, rule: ignored},
		{name: "three letters more", members: `"propertiesxxx":{}`},
		{name: "the keyword is there too", members: `"items":{},"itemz":{}`},
		{name: "a private name", members: `"_items":{}`},
		{name: "ref beside a reference", members: `"items":{"$ref":"#","ref":"#"}`},
		{name: "ref as an object", members: `"ref":{}`},
		{
			name:    "nullable beside an alternative",
			members: `"nullable":true,"oneOf":[{"type":"null"}],"not":{"nullable":true,"anyOf":[{"type":"null"}]}`,
		},
		{name: "nullable beside allOf", members: `^"nullable":true,"allOf":[{"type":"null"}]`, rule: ignored},
		{name: "a wider type beside a reference", members: inDraft7 + target + `"type":["string","null"],"minLength":1.0}`},
		{name: "another limit beside it", members: inDraft7 + target + `^"minLength":2}`, rule: ignored},
		{name: "the same in 2019", members: inDraft2019 + target + `"minLength":2}`},
		{name: "an unevaluated keyword in draft 7", members: inDraft7 + `^"unevaluatedItems":false`, rule: ignored},
		{
			name: "a link as an example of a string", members: `"type":"string","maxLength":1,"examples":["a",^"https://example.com"]`,
			rule: rules.OwnExampleRejected,
		},
		{name: "a word as an example of an object", members: `"type":"object","examples":[^"a"]`, rule: rules.OwnExampleRejected},
	})
}

func profileFindings(schema format.Schema, findings []format.Finding) []format.Finding {
	if schema == nil {
		return findings
	}
	return schema.(format.Profiled).ProfileFindings()
}

func TestTheTaxonomyProfile(t *testing.T) {
	const text = `"description":"","type":"string"`
	const object = `"description":"","type":"object","additionalProperties":false,"properties":{"a":{` + text + `}}`
	defining := func(schema string) string { return inDraft4 + `"definitions":{"t":{` + text + `},"d":` + schema + `}` }
	runMarked(t, format.Settings{Profile: format.ProfileTaxonomy}, profileFindings, []markedFinding{
		{name: "a struct", members: inDraft4 + object + `,"required":["a"],"anyOf":[{"not":{"properties":{"a":{"minLength":1}}}}]`},
		{name: "a map", members: defining(`{"description":"","type":"object","additionalProperties":{"$ref":"#/definitions/t"}}`)},
		{name: "an array", members: defining(`{"description":"","type":"array","items":{` + text + `},"default":[]}`)},
		{name: "another draft", members: `"$schema":^"http://json-schema.org/draft-06/schema#",` + text, rule: rules.TaxonomyDraft},
		{name: "no type", members: defining(`^{"description":""}`), rule: rules.TaxonomyType},
		{name: "null", members: defining(`{"description":"","type":^"null","default":1}`), rule: rules.TaxonomyType},
		{name: "no description", members: defining(`^{"type":"string"}`), rule: rules.TaxonomyDescription},
		{name: "a default of another type", members: defining(`{` + text + `,"default":^1}`), rule: rules.TaxonomyDefault},
		{name: "an array of anything", members: defining(`^{"description":"","type":"array"}`), rule: rules.TaxonomyItems},
		{name: "a tuple", members: defining(`{"description":"","type":"array","items":^[{}]}`), rule: rules.TaxonomyItems},
		{name: "a struct with items", members: defining(`^{` + object + `,"items":{` + text + `}}`), rule: rules.TaxonomyExclusive},
		{name: "an open object", members: defining(`^{"description":"","type":"object"}`), rule: rules.TaxonomyAdditionalProperties},
		{name: "an id below the root", members: defining(`{` + text + `,^"id":"urn:a"}`), rule: rules.TaxonomyKeyword},
		{name: "a whole divisor", members: defining(`{` + text + `,"multipleOf":2}`)},
		{name: "a fraction as divisor", members: defining(`{` + text + `,"multipleOf":^0.5}`), rule: rules.TaxonomyMultipleOf},
		{name: "an exclusive bound", members: defining(`{` + text + `,"minimum":1,^"exclusiveMinimum":true}`), rule: rules.TaxonomyExclusiveBound},
		{name: "an undeclared required name", members: defining(`{` + object + `,"required":["a",^"b"]}`), rule: rules.TaxonomyRequired},
		{name: "a type in a junctor", members: defining(`{` + text + `,"not":{^"type":"string"}}`), rule: rules.TaxonomyJunctorKeyword},
		{name: "a field only in a junctor", members: defining(`{` + object + `,"not":{"properties":{"b":^{}}}}`), rule: rules.TaxonomyJunctorField},
		{name: "items only in a junctor", members: defining(`{` + text + `,"not":{"items":^{}}}`), rule: rules.TaxonomyJunctorField},
	})
}

func TestTheAttrschemaProfile(t *testing.T) {
	attribute := func(members string) string {
		return fmt.Sprintf(`"allOf":[{"properties":{"a":%s}}],"$defs":{"n":{"type":"integer"}}`, members)
	}
	runMarked(t, format.Settings{Profile: format.ProfileAttrschema}, profileFindings, []markedFinding{
		{name: "a timestamp", members: attribute(`{"type":"string","cetype":"timestamp","format":"date-time"}`)},
		{name: "an integer", members: attribute(`{"type":["null","string"],"cetype":"integer"}`)},
		{name: "an unknown cetype", members: attribute(`{"cetype":^"int"}`), rule: rules.AttrschemaCEType},
		{name: "another format", members: attribute(`{"cetype":^"uri","format":"uri-reference"}`), rule: rules.AttrschemaFormat},
		{name: "no string", members: attribute(`{"type":^"integer"}`), rule: rules.AttrschemaType},
		{name: "no string, by reference", members: attribute(`^{"$ref":"#/$defs/n"}`), rule: rules.AttrschemaType},
		{name: "a type that is refused", members: `"not":{"properties":{"a":{"type":"integer"}}}`},
	})
}
