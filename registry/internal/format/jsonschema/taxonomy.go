package jsonschema

import (
	"math/big"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/stringformat"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

var (
	junctors         = []string{"allOf", "anyOf", "oneOf", "not"}
	structuralOnly   = []string{"description", "type", "default", "additionalProperties"}
	rootOnly         = []string{"$schema", "id", "definitions"}
	taxonomyKeywords = slices.Concat(junctors, structuralOnly, strings.Fields(`$ref properties items title required format enum multipleOf
		maximum exclusiveMaximum minimum exclusiveMinimum maxLength minLength pattern maxItems minItems uniqueItems maxProperties minProperties`))
	taxonomyTypes = map[string]plan.Types{
		"string": plan.String, "number": plan.Numbers, "integer": plan.Integer, "boolean": plan.Boolean, "array": plan.Array, "object": plan.Object,
	}
)

// taxonomyFormats are those that the profile adds. A nil one allows any string.
var taxonomyFormats = map[string]*plan.Format{
	"int32":    numberFormat("int32", "-2147483648", "2147483647", true),
	"int64":    numberFormat("int64", "-9223372036854775808", "9223372036854775807", true),
	"float":    numberFormat("float", "-3.4028235e38", "3.4028235e38", false),
	"double":   numberFormat("double", "-1.7976931348623158e308", "1.7976931348623158e308", false),
	"byte":     {Name: "byte", String: stringformat.Base64},
	"binary":   nil,
	"password": nil,
}

func numberFormat(name, least, most string, whole bool) *plan.Format {
	low, _ := new(big.Rat).SetString(least)
	high, _ := new(big.Rat).SetString(most)
	n := plan.New()
	n.Bounds = []plan.Bound{{Limit: plan.NewNumber(low)}, {Limit: plan.NewNumber(high), Upper: true}}
	if whole {
		n.Types &^= plan.Fraction
	}
	return &plan.Format{Name: name, Number: n.Seal()}
}

func (p *profileCheck) taxonomy() {
	const declare = `Write "$schema": "http://json-schema.org/draft-04/schema#".`
	top := p.file.top
	if stated, ok := top.value.Get("$schema"); !ok {
		p.faults = append(p.faults, fault{
			rule: rules.TaxonomyDraft, exception: rules.Warning, offset: top.value.Offset(), message: "the file should declare its draft", fix: declare,
		})
	} else if p.file.draft != draft4 {
		p.note(rules.TaxonomyDraft, stated, declare, "a taxonomy must be draft-04, not %s", draftLabels[p.file.draft])
	}
	p.structure(top)
}

// structure checks a schema outside any junctor.
func (p *profileCheck) structure(n *node) {
	p.keywords(n, n)
	for _, e := range n.children {
		if slices.Contains(junctors, e.keyword) {
			p.junctor(e.node, n)
		} else if !e.listed && (e.node.value.Kind() == tape.Object || e.keyword != "additionalProperties") {
			p.structure(e.node)
		}
	}
	onlyDefinitions := n == p.file.top && n.compiled != nil && !slices.ContainsFunc(n.members, func(m member) bool {
		return keywords[m.name].vocabulary == validation || keywords[m.name].vocabulary == applicator
	})
	if len(n.references) > 0 || onlyDefinitions {
		return
	}
	name := n.value.GetText("type")
	if stated, ok := n.value.Get("type"); !ok {
		p.note(rules.TaxonomyType, n.value, `Add "type".`, "a schema must state its type")
	} else if taxonomyTypes[name] == 0 {
		p.note(rules.TaxonomyType, stated, "Use one of string, number, integer, boolean, array and object.",
			"the type must be a single name other than null, not %s", brief(stated))
	}
	if !n.value.Has("description") {
		p.note(rules.TaxonomyDescription, n.value, `Add "description".`, "a schema should say what it is for")
	}
	if value, ok := n.value.Get("default"); ok && taxonomyTypes[name] != 0 && taxonomyTypes[name]&plan.TypeOf(value) == 0 {
		p.note(rules.TaxonomyDefault, value, "Give a default of that type.", "the default must be of type %s, not %s", name, brief(value))
	}
	p.shape(n, name)
}

func (p *profileCheck) shape(n *node, typeName string) {
	hasProperties := n.value.Has("properties")
	hasItems := n.value.Has("items")
	others, hasOthers := n.value.Get("additionalProperties")
	isMap := hasOthers && others.Kind() == tape.Object
	if (hasProperties && hasItems) || (isMap && (hasProperties || hasItems)) {
		p.note(rules.TaxonomyExclusive, n.value, "Keep one: properties for a struct, items for an array, additionalProperties for a map.",
			"properties, items and a schema in additionalProperties exclude one another")
	}
	if typeName == "array" && !hasItems {
		p.note(rules.TaxonomyItems, n.value, `Add "items".`, "an array must give the schema of its items")
	}
	if typeName == "object" && !hasOthers {
		p.note(rules.TaxonomyAdditionalProperties, n.value, "Set it to true or false.",
			"additionalProperties should be stated, since JSON Schema and Kubernetes default differently")
	}
}

// keywords checks what holds inside junctors too. outer is the structure that n describes.
func (p *profileCheck) keywords(n, outer *node) {
	for _, m := range n.members {
		switch {
		case !slices.Contains(taxonomyKeywords, m.name) && (n != p.file.top || !slices.Contains(rootOnly, m.name)):
			p.note(rules.TaxonomyKeyword, m.key, "Remove it, or say the same with the allowed keywords.", "%s is not allowed here in a taxonomy", brief(m.key))
		case m.name == "items" && m.value.Kind() != tape.Object:
			p.note(rules.TaxonomyItems, m.value, "Give one schema for all items.", "items must be one schema")
		case m.name == "multipleOf" && plan.TypeOf(m.value) != plan.Integer:
			p.note(rules.TaxonomyMultipleOf, m.value, "Use a whole number, in a smaller unit if need be.", "multipleOf must be an integer, not %s", brief(m.value))
		case strings.HasPrefix(m.name, "exclusive"):
			p.note(rules.TaxonomyExclusiveBound, m.key, "Use an inclusive bound.", "%s is not recommended", m.name)
		case m.name == "required" && outer != nil:
			for _, name := range itemsOf(m.value) {
				if outer.referent().child("properties", name.Text()) == nil {
					p.note(rules.TaxonomyRequired, name, "Declare it, or take it out of required.", "%s is required, but is not in properties", brief(name))
				}
			}
		}
	}
	for _, r := range n.references {
		if strings.ContainsAny(r.Text, `/\:`) {
			p.note(rules.TaxonomyReference, r.at, "Write it like other.json#/definitions/Name.", "a reference must name a file by its name alone, not %s", r.Text)
		}
	}
}

// junctor checks a schema inside allOf, anyOf, oneOf or not. outer is nil where nothing outside matches it.
func (p *profileCheck) junctor(n, outer *node) {
	p.keywords(n, outer)
	for _, m := range n.referent().members {
		if at := m.key; slices.Contains(structuralOnly, m.name) {
			if n.referent() != n {
				at = n.references[0].at
			}
			p.note(rules.TaxonomyJunctorKeyword, at, "Set it on the schema outside.", "%s must not be set inside allOf, anyOf, oneOf or not", m.name)
		}
	}
	for _, e := range n.children {
		switch {
		case slices.Contains(junctors, e.keyword):
			p.junctor(e.node, outer)
		case (e.keyword == "properties" || e.keyword == "items") && outer != nil:
			counterpart := outer.referent().child(e.keyword, e.key.name)
			if counterpart == nil {
				p.note(rules.TaxonomyJunctorField, e.node.value, "Declare it outside too.",
					"%s is specified only inside allOf, anyOf, oneOf or not", strings.TrimSuffix(e.keyword+"/"+e.key.name, "/"))
			}
			p.junctor(e.node, counterpart)
		}
	}
}
