package jsonschema_test

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
)

var (
	language jsonschema.Format
	limits   = format.Limits{Depth: 512, Errors: 100, Steps: 1 << 30}
)

// root is a set of files, linked the way the catalogue links them.
type root struct {
	files map[string]format.File
	facts map[string]format.Facts
}

func newRoot(files map[string]string) root {
	r := root{map[string]format.File{}, map[string]format.Facts{}}
	for name, content := range files {
		r.add(format.File{Path: name, Content: []byte(content)})
	}
	return r
}

func (r root) add(file format.File) {
	r.files[file.Path] = file
	r.facts[file.Path] = language.Scan(file)
}

func (r root) where(keep func(string) bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.files)), func(name string) bool { return !keep(name) })
}

func (r root) Has(name string) bool { return r.files[name].Path != "" }

func (r root) Declaring(id string) []string {
	return r.where(func(name string) bool { return slices.Contains(r.facts[name].Declares, id) })
}

func (r root) Named(base string) []string {
	return r.where(func(name string) bool { return path.Base(name) == base })
}

func (r root) compile(name string, settings format.Settings) (format.Schema, []format.Finding) {
	unit := format.Unit{Settings: settings}
	order := []string{name}
	for i := 0; i < len(order); i++ {
		links := map[format.Reference]int{}
		for _, reference := range r.facts[order[i]].References {
			if target, ok := language.Resolve(order[i], reference, r); ok {
				if !slices.Contains(order, target) {
					order = append(order, target)
				}
				links[reference] = slices.Index(order, target)
			}
		}
		unit.Files = append(unit.Files, format.Linked{File: r.files[order[i]], Links: links})
	}
	return language.Compile(unit)
}

func validate(schema format.Schema, fragment string, document format.Document) (format.Result, error) {
	validator, err := schema.Select(fragment)
	if err != nil {
		return format.Result{}, err
	}
	return validator.Validate(document, limits)
}

func TestScan(t *testing.T) {
	for content, want := range map[string]string{
		`{"properties":{"$ref":{"$ref":"a.json#/x"}},"enum":[{"$ref":"b.json"}]}`: "true draft/2020-12 [{a.json a.json}]",
		`{"type":"array","items":[{"$ref":"#/x"}],"x":{"$ref":"a.json"}}`:         "true draft/2019-09 [{a.json a.json}]",
		`{"$id":"http://h/a","$defs":{"b":{"$ref":"a"},"c":{"$ref":"c"}}}`:        "true draft/2020-12 [{c http://h/c}]",
		`{"properties":{"a":{"minimum":1,"exclusiveMinimum":true}}}`:              "true draft-04 []",
		`{"type":"Feature","properties":{"name":"x"}}`:                            "false draft/2020-12 []",
		`{"$schema":"http://json-schema.org/draft-07/schema#",`:                   "true draft-07 []",
	} {
		facts := language.Scan(format.File{Path: "a.json", Content: []byte(content)})
		if got := fmt.Sprintf("%v %s %v", facts.NotSchema == "", strings.TrimPrefix(facts.Format, "JsonSchema/"), facts.References); got != want {
			t.Errorf("%s: got %s; want %s", content, got, want)
		}
	}
}

func TestFindings(t *testing.T) {
	for content, want := range map[string]string{
		"title: a\ntype: strng":      `2:7 invalid-schema "strng" is not a type; did you mean "string"?`,
		"a: 1\na: 2":                 "2:1 syntax",
		"$ref: file:///nowhere.json": "1:7 unresolved-reference",
		"pattern: (":                 "1:10 invalid-pattern",
		"allOf:\n- $ref: '#'":        "2:9 reference-cycle",
		"minimum: 1e9999999":         "1:10 invalid-schema",
	} {
		schema, findings := newRoot(map[string]string{"a.yaml": content}).compile("a.yaml", format.Settings{})
		if schema != nil || len(findings) != 1 {
			t.Errorf("%q: got %v; want one error", content, findings)
		} else if f := findings[0]; !strings.HasPrefix(fmt.Sprintf("%d:%d %s %s", f.Line, f.Column, f.Rule.ID, f.Message), want) || f.Fix == "" {
			t.Errorf("%q: got %v; want %s", content, f, want)
		}
	}
}

func TestSelectAcrossFilesThatShareAnID(t *testing.T) {
	schema, findings := newRoot(map[string]string{
		"a.json":   `{"$id":"http://h/x","regexProperties":1,"components":{"schemas":{"o":{"properties":{"n":{"$ref":"file://b%20c.json#/"}}}}}}`,
		"b c.json": `{"$id":"http://h/x","$ref":"#/$defs/n","$defs":{"n":{"type":"integer","maxLength":1e30}}}`,
		"x.json":   `false`,
	}).compile("a.json", format.Settings{})
	if schema == nil {
		t.Fatal(findings)
	}
	result, err := validate(schema, "/components/schemas/o", format.Document{Content: []byte("a: 1\nn: no"), MediaType: "application/yaml"})
	if err != nil || len(result.Faults) != 1 || result.Faults[0].Line != 2 {
		t.Errorf("got %v, %v; want one fault on line 2", result, err)
	}
	if result, err := validate(schema, "", format.Document{Content: []byte("{,")}); err != nil || !result.Malformed {
		t.Errorf("got %v, %v; want a malformed document", result, err)
	}
	if _, err := schema.Select("/components/schemas/o/properties"); err == nil {
		t.Error("a properties map was taken for a schema")
	}
}
