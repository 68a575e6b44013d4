package jsonschema_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const described = `{"title":"T","type":["object","null"],"required":["z","a"],"additionalProperties":false,
	"properties":{"a":{"$ref":"#/$defs/a~1b","maximum":9},"no":false,"list":{"prefixItems":[{},{"enum":[1,"x"]}],"items":{"deprecated":true}}},
	"$defs":{"a/b":{"$anchor":"n","description":"A count.","type":"integer","exclusiveMinimum":0}}}`

func TestDescribe(t *testing.T) {
	want := []format.Field{
		{Name: "T", Type: "object or null", Constraints: []string{"no other properties"}, Fields: []format.Field{
			{
				Name: "a", Type: "integer", Description: "A count.", Required: true, Constraints: []string{"> 0", "≤ 9"},
				RefFile: "s.schema.json", RefFragment: "/$defs/a~1b",
			},
			{Name: "no", Type: "not allowed"},
			{Name: "list", Fields: []format.Field{
				{Name: "(item 1)"}, {Name: "(item 2)", Constraints: []string{"one of 1, x"}}, {Name: "(each item)", Deprecated: true},
			}},
			{Name: "z", Required: true},
		}},
		{Name: "a/b", Type: "integer", Description: "A count.", Constraints: []string{"> 0"}, Fragment: "/$defs/a~1b"},
	}
	if got := ft.Compile(t, language, described).(format.Described).Describe(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestTheWholeIsDescribedUnlessItIsOnlyDefinitions(t *testing.T) {
	for content, want := range map[string]string{`{"title":"T"}`: "T", `{"title":"T","$defs":{"d":{}}}`: "d"} {
		if got := ft.Compile(t, language, content).(format.Described).Describe(); len(got) != 1 || got[0].Name != want {
			t.Errorf("%s: %+v", content, got)
		}
	}
}

func TestFieldNames(t *testing.T) {
	const content = `{"title":"T","required":["r"],"anyOf":[{"properties":{"a":{}}}],"patternProperties":{"p":{"properties":{"b":{}}}},"const":{"c":1}}`
	if got := language.FieldNames(format.File{Path: "s.json", Content: []byte(content)}); !slices.Equal(got, []string{"T", "r", "a", "b"}) {
		t.Errorf("got %q", got)
	}
}

func TestStatements(t *testing.T) {
	const source = `{"properties":{"v":{"const":"1.2"},"n":{"allOf":[{"enum":[7]}]},"two":{"enum":[3,4]},"flag":{"const":true},"d":{"default":5}}}`
	want := []format.Statement{
		{Key: "v", Text: `"1.2"`, Offset: strings.Index(source, `"1.2"`)},
		{Key: "allOf", Text: "7", Offset: strings.Index(source, "7")},
	}
	if _, got := language.Statements(format.File{Path: "s.json", Content: []byte(source)}); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestBundle(t *testing.T) {
	const other = `{"$id":"http://h/o","$defs":{"used":{"enum":[1,2]},"unused":{}}}`
	for _, test := range []struct {
		name, own, other string
		// want is empty if no bundle would mean the same.
		want string
	}{
		{name: "one file stays as it is", own: `{"$ref":"#/$defs/a","$defs":{"a":{}}}`, want: `{"$ref":"#/$defs/a","$defs":{"a":{}}}`},
		{
			name: "only what is used is copied",
			own:  `{"$id":"urn:s","$defs":{"a":{}},"anyOf":[{"$ref":"http://h/o#/$defs/used"},{"$ref":"#/$defs/a"}]}`, other: other,
			want: `{` + inDraft2020 + `"$id":"urn:s","anyOf":[{"$ref":"#/$defs/d:o.json/$defs/used"},{"$ref":"#/$defs/a"}],` +
				`"$defs":{"a":{},"d:o.json":{"$defs":{"used":{"enum":[1,2]}}}}}`,
		},
		{
			name: "draft 7 has definitions", own: `{` + inDraft7 + `"not":{"$ref":"d/o.json"}}`, other: `{` + inDraft7 + `"const":{"$id":1}}`,
			want: `{` + inDraft7 + `"not":{"$ref":"#/definitions/d:o.json"},"definitions":{"d:o.json":{"const":{"$id":1}}}}`,
		},
		{
			name: "2019 has $defs", own: `{` + inDraft2019 + `"$ref":"d/o.json"}`, other: `{"const":1}`,
			want: `{` + inDraft2019 + `"$ref":"#/$defs/d:o.json","$defs":{"d:o.json":{"const":1}}}`,
		},
		{name: "a keyword of another draft", own: `{` + inDraft4 + `"$ref":"d/o.json"}`, other: `{"const":1}`},
	} {
		t.Run(test.name, func(t *testing.T) {
			schema := ft.NewRoot(language, ft.Files{"s.json": test.own, "d/o.json": test.other}).MustCompile(t, "s.json")
			bundle, err := schema.(format.Bundler).Bundle()
			var compact bytes.Buffer
			if err == nil {
				err = json.Compact(&compact, bundle)
			}
			if compact.String() != test.want || (err != nil) != (test.want == "") {
				t.Errorf("got %s, %v", &compact, err)
			}
			if _, selfContained := schema.(format.Servable).ForClients(""); selfContained != (test.want != "") {
				t.Errorf("selfContained = %t", selfContained)
			}
		})
	}
}

func TestLikeness(t *testing.T) {
	const own = `{"required":["a","b"],"anyOf":[{"title":"A"},{"title":"B"}],"items":{"const":1},"description":"x"}`
	for _, test := range []struct {
		name, old, new string
		want           format.Likeness
	}{
		{name: "layout", old: `:1`, new: `: 1.0`, want: format.AlikeInDetail},
		{name: "a description", old: `"x"`, new: `"y"`, want: format.AlikeInMeaning},
		{name: "the order of a set", old: `"a","b"`, new: `"b","a"`, want: format.AlikeInMeaning},
		{name: "a reference", old: `{"const":1}`, new: `{"$ref":"#/$defs/d","description":""},"$defs":{"d":{"const":1}}`, want: format.AlikeInMeaning},
		{name: "a title beside it", old: `{"const":1}`, new: `{"$ref":"#/$defs/d","title":""},"$defs":{"d":{"const":1}}`, want: format.Unlike},
		{name: "the first title", old: `"A"`, new: `"C"`, want: format.Unlike},
		{name: "a value", old: `:1`, new: `:2`, want: format.Unlike},
	} {
		t.Run(test.name, func(t *testing.T) {
			sent := ft.Compile(t, language, strings.Replace(own, test.old, test.new, 1))
			if got := ft.Compile(t, language, own).(format.Servable).Likeness("", sent); got != test.want {
				t.Errorf("got %d, want %d", got, test.want)
			}
		})
	}
	definitions := ft.Compile(t, language, `{"$defs":{"a":{}}}`)
	if got := definitions.(format.Servable).Likeness("", ft.Compile(t, language, `{"$defs":{"b":{}}}`)); got != format.Unlike {
		t.Errorf("two files of other definitions have the likeness %d", got)
	}
}

func TestSelectSaysWhatIsWrong(t *testing.T) {
	schema := ft.Compile(t, language, `{"$defs":{"a":{},"ab":{},"abc":{},"abcd":{}},"x":{"good":{"type":"null"},"bad":{"minimum":"1"},"data":{"k":1}}}`)
	for fragment, want := range map[string]string{
		"/x/good":      "",
		"/x/bad":       "#/x/bad is not a valid schema: s.schema.json:1:",
		"/x/data":      "#/x/data is not a schema",
		"/$defs/abcde": "the nearest definitions are #/$defs/abcd, #/$defs/abc, #/$defs/ab\n",
	} {
		if _, err := schema.Select(fragment); (err != nil) != (want != "") || (err != nil && !strings.Contains(err.Error()+"\n", want)) {
			t.Errorf("%s: the error is %v", fragment, err)
		}
	}
}

func TestAttributeTypes(t *testing.T) {
	schema := ft.Compile(t, language, `{"properties":{"a":{"cetype":"uri"},"b":{"$ref":"#/$defs/n"},"c":{}},"$defs":{"n":{"cetype":"integer"}},
		"allOf":[{"properties":{"a":{"cetype":"binary"},"d":{"cetype":"boolean"}}}]}`)
	validator := gittest.Must(schema.Select(""))(t).(format.AttributeValidator)
	for name, want := range map[string]string{"a": "uri", "b": "integer", "c": "", "d": "boolean", "n": ""} {
		if got := validator.AttributeType([]byte(name)); got != want {
			t.Errorf("%s has the type %q", name, got)
		}
	}
}
