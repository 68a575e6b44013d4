package xsd_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// inRoot is a template for what the type of the only global element holds.
var inRoot = fmt.Sprintf(schema, `<xs:element name="r"><xs:complexType>%s</xs:complexType></xs:element>`)

const (
	a = `<xs:element name="a" type="xs:int"/>`
	b = `<xs:element name="b" type="xs:date"/>`
)

func sequence(particles string) string { return "<xs:sequence>" + particles + "</xs:sequence>" }
func choice(particles string) string   { return "<xs:choice>" + particles + "</xs:choice>" }
func all(particles string) string      { return "<xs:all>" + particles + "</xs:all>" }

// with adds attributes to an empty tag.
func with(tag, attributes string) string { return strings.Replace(tag, "/>", " "+attributes+"/>", 1) }

func facet(name, value string) string { return `<xs:` + name + ` value="` + value + `"/>` }

// restricted declares an attribute whose type restricts a built-in one.
func restricted(base string, facets ...string) string {
	return `<xs:attribute name="v"><xs:simpleType><xs:restriction base="xs:` + base + `">` + strings.Join(facets, "") + `</xs:restriction></xs:simpleType></xs:attribute>`
}

func listOf(itemType string) string {
	return `<xs:attribute name="l"><xs:simpleType><xs:list itemType="xs:` + itemType + `"/></xs:simpleType></xs:attribute>`
}

func unionOf(members string) string {
	return `<xs:attribute name="u"><xs:simpleType><xs:union memberTypes="` + members + `"/></xs:simpleType></xs:attribute>`
}

func TestCompareContent(t *testing.T) {
	changed := ft.Rules{"content-changed"}
	ft.RunEdits(t, language, inRoot, []ft.Edit{
		{Name: "more may occur", Old: sequence(a), New: sequence(with(a, `maxOccurs="unbounded"`) + with(b, `minOccurs="0"`))},
		{Name: "a choice is added", Old: sequence(a), New: choice(b + a)},
		{Name: "the order is freed", Old: sequence(a + b), New: all(b + a)},
		{Name: "the order is fixed", Old: all(a + b), New: sequence(a + b), Breaks: changed},
		{Name: "a required element is added", Old: sequence(a), New: sequence(a + b), Breaks: changed},
		{Name: "fewer may occur", Old: sequence(with(a, `maxOccurs="3"`)), New: sequence(with(a, `maxOccurs="2"`)), Breaks: changed},
		{Name: "an element follows a large bound", Old: sequence(with(a, `maxOccurs="99999"`)), New: sequence(with(a, `maxOccurs="99999"`) + with(b, `minOccurs="0"`))},
		{Name: "a large bound is lowered", Old: sequence(with(a, `maxOccurs="9999"`)), New: sequence(with(a, `maxOccurs="5000"`)), Breaks: changed},
		{Name: "white space has no place in empty content", Old: sequence(with(a, `minOccurs="0" maxOccurs="0"`)), Breaks: ft.Rules{"facet-tightened"}},
		{Name: "text is no longer allowed", Old: sequence(`<xs:element name="m"><xs:complexType mixed="true"/></xs:element>`), New: sequence(`<xs:element name="m"><xs:complexType/></xs:element>`), Breaks: ft.Rules{"facet-tightened"}},
		{Name: "a choice is removed", Old: choice(a + b), New: choice(a), Breaks: ft.Rules{"element-removed"}},
		{Name: "a choice is added, going forward", Old: choice(a), New: choice(a + b), Forward: true, Breaks: ft.Rules{"element-added"}},
		{Name: "no longer nillable", Old: sequence(with(a, `nillable="true"`)), New: sequence(a), Breaks: ft.Rules{"nillable-changed"}},
		{Name: "a default is removed", Old: sequence(with(a, `default="1"`)), New: sequence(a), Breaks: ft.Rules{"default-removed"}},
		{Name: "a value is fixed", Old: sequence(a), New: sequence(with(a, `fixed="7"`)), Breaks: ft.Rules{"facet-tightened"}},
		{Name: "a child's type changes", Old: sequence(a + b), New: sequence(a + strings.Replace(b, "date", "dateTime", 1)), Breaks: ft.Rules{"type-changed"}},
		{
			Name: "an attribute gives way to a required one", Old: `<xs:attribute name="v"/>`, New: `<xs:attribute name="w" use="required"/>`,
			Breaks: ft.Rules{"required-added", "attribute-removed"},
		},
		{Name: "other attributes are no longer allowed", Old: `<xs:anyAttribute processContents="skip"/>`, Breaks: ft.Rules{"wildcard-changed"}},
	})
}

func TestCompareValues(t *testing.T) {
	tightened := ft.Rules{"facet-tightened"}
	x := facet("enumeration", "x")
	ft.RunEdits(t, language, inRoot, []ft.Edit{
		{Name: "a wider number", Old: restricted("int", facet("minInclusive", "1")), New: restricted("decimal", facet("minExclusive", "0"))},
		{Name: "a narrower number", Old: restricted("long"), New: restricted("int"), Breaks: ft.Rules{"type-changed"}},
		{Name: "a bound becomes exclusive", Old: restricted("int", facet("maxInclusive", "5")), New: restricted("int", facet("maxExclusive", "5")), Breaks: tightened},
		{Name: "a shorter length", Old: restricted("string", facet("maxLength", "9")), New: restricted("string", facet("maxLength", "8")), Breaks: tightened},
		{Name: "a wider pattern", Old: restricted("string", facet("pattern", `[a-c]\d`)), New: restricted("string", facet("pattern", `[a-z]\d+`))},
		{Name: "a narrower pattern", Old: restricted("string", facet("pattern", "[a-z]+")), New: restricted("string", facet("pattern", "[a-c]+")), Breaks: tightened},
		{Name: "a value is removed", Old: restricted("string", x, facet("enumeration", "y")), New: restricted("string", x), Breaks: ft.Rules{"enum-value-removed"}},
		{Name: "values give way to a length", Old: restricted("string", x), New: restricted("string", facet("maxLength", "1"))},
		{Name: "a token is never empty", Old: restricted("token", facet("pattern", "A-.+")), New: restricted("string", facet("minLength", "1"))},
		{Name: "a token may be padded", Old: restricted("token", x), New: restricted("string", x), Breaks: ft.Rules{"type-changed"}},
		{Name: "a string is collapsed", Old: restricted("string", x), New: restricted("token", x)},
		{Name: "spaces collapse to nothing", Old: restricted("string", facet("minLength", "1")), New: restricted("token", facet("minLength", "1")), Breaks: ft.Rules{"type-changed"}},
		{Name: "digits bound a number", Old: restricted("integer", facet("totalDigits", "4")), New: restricted("short")},
		{Name: "a range as values", Old: restricted("positiveInteger", facet("maxExclusive", "3")), New: restricted("int", facet("enumeration", "1"), facet("enumeration", "02"))},
		{Name: "fewer digits of fraction", Old: restricted("decimal", facet("fractionDigits", "3")), New: restricted("decimal", facet("fractionDigits", "2")), Breaks: tightened},
		{Name: "an earlier first date", Old: restricted("date", facet("minInclusive", "2025-01-01")), New: restricted("date", facet("minInclusive", "2020-06-01"))},
		{Name: "a later first date", Old: restricted("date", facet("minInclusive", "2020-06-01")), New: restricted("date", facet("minInclusive", "2025-01-01")), Breaks: tightened},
		{Name: "a union gains a member", Old: unionOf("xs:int"), New: unionOf("xs:date xs:long")},
		{Name: "a union loses one", Old: unionOf("xs:int xs:date"), New: unionOf("xs:int"), Breaks: tightened},
		{Name: "a list's items narrow", Old: listOf("int"), New: listOf("byte"), Breaks: ft.Rules{"type-changed"}},
		{Name: "a pattern that cannot be read", Old: restricted("string", facet("pattern", "[a-z-[x]]")), New: restricted("string", facet("pattern", "[a-z]")), Unknowns: ft.Rules{"undecided"}},
		{Name: "a list beside an edit", Old: listOf("int"), New: listOf("int") + `<xs:attribute name="w"/>`},
		{Name: "a list's items change", Old: listOf("string"), New: listOf("token")},
	})
}

func TestCompareTypesThatDocumentsName(t *testing.T) {
	const template = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
		<xs:element name="r"><xs:complexType><xs:sequence><xs:element name="pet" type="t:Animal"/></xs:sequence></xs:complexType></xs:element>%s</xs:schema>`
	const (
		animal   = `<xs:complexType name="Animal"/>`
		abstract = `<xs:complexType name="Animal" abstract="true"/>`
		blocking = `<xs:complexType name="Animal" block="#all"/>`
	)
	dog := func(particles string) string {
		return `<xs:complexType name="Dog"><xs:complexContent><xs:extension base="t:Animal">` + sequence(particles) + `</xs:extension></xs:complexContent></xs:complexType>`
	}
	retyped := strings.Replace(a, "int", "date", 1)
	changed := ft.Rules{"type-changed"}
	ft.RunEdits(t, language, template, []ft.Edit{
		{Name: "a derived type changes", Old: animal + dog(a), New: animal + dog(retyped), Breaks: changed},
		{Name: "one of an abstract type changes", Old: abstract + dog(a), New: abstract + dog(retyped), Breaks: changed},
		{Name: "a derived type is removed", Old: animal + dog(a), New: animal, Breaks: ft.Rules{"type-removed"}},
		{Name: "the base becomes abstract", Old: animal + dog(a), New: abstract + dog(a), Breaks: changed},
		{Name: "the base starts to block", Old: animal + dog(a), New: blocking + dog(a), Breaks: changed},
		{Name: "a derived type is added", Old: animal, New: animal + dog(a)},
		{
			Name: "the base gains an optional attribute", Old: abstract + dog(a),
			New: `<xs:complexType name="Animal" abstract="true"><xs:attribute name="tag"/></xs:complexType>` + dog(a),
		},
		{Name: "a blocked type changes", Old: blocking + dog(a), New: blocking + dog(retyped)},
	})
}

func root(content string) string {
	return `<xs:element name="r"><xs:complexType>` + content + `</xs:complexType></xs:element>`
}

func TestCompareWildcards(t *testing.T) {
	const global = `<xs:element name="g" type="xs:int"/>`
	anyOf := func(attributes string) string { return root(sequence(`<xs:any ` + attributes + `/>`)) }
	lax := anyOf(`processContents="lax"`)
	skip := anyOf(`processContents="skip"`)
	twice := with(a, `minOccurs="2" maxOccurs="2"`)
	changed := ft.Rules{"wildcard-changed"}
	assumed := ft.Rules{"name-assumed-unused"}
	ft.RunEdits(t, language, schema, []ft.Edit{
		{Name: "a new global under a lax wildcard", Old: lax, New: lax + global, Assumptions: assumed},
		{Name: "the same, strictly", Old: lax, New: lax + global, Strict: true, Breaks: changed},
		{Name: "a new global in an element with no type", Old: `<xs:element name="r"/>`, New: `<xs:element name="r"/>` + global, Strict: true, Breaks: changed},
		{
			Name: "a new global attribute", Old: root(`<xs:anyAttribute processContents="lax"/>`),
			New: root(`<xs:anyAttribute processContents="lax"/>`) + `<xs:attribute name="g" type="xs:int"/>`, Assumptions: assumed,
		},
		{Name: "a new global that is skipped", Old: skip, New: skip + global, Strict: true},
		{Name: "checks are dropped", Old: lax, New: skip},
		{Name: "checks are added", Old: skip, New: lax, Breaks: changed},
		{Name: "fewer namespaces", Old: skip, New: anyOf(`namespace="urn:x" processContents="skip"`), Breaks: changed},
		{
			Name: "an element that competes with a wildcard narrows", Old: root(choice(`<xs:any minOccurs="0" maxOccurs="2" processContents="lax"/>` + twice)),
			New: root(choice(`<xs:any minOccurs="0" maxOccurs="2" processContents="lax"/>` + strings.Replace(twice, "int", "byte", 1))), Unknowns: ft.Rules{"undecided"},
		},
		{Name: "an element gives way to a wildcard", Old: root(sequence(a)), New: lax},
	})
}

func TestCompareSubstitutionGroups(t *testing.T) {
	const (
		head   = `<xs:element name="head" type="xs:decimal"/>`
		member = `<xs:element name="member" substitutionGroup="head"/>`
	)
	removed := ft.Rules{"element-removed"}
	ft.RunEdits(t, language, fmt.Sprintf(schema, root(sequence(`<xs:element ref="head"/>`))+"%s"), []ft.Edit{
		{Name: "a member is added", Old: head, New: head + member},
		{Name: "a member leaves", Old: head + member, New: head + `<xs:element name="member" type="xs:decimal"/>`, Breaks: removed},
		{Name: "members are blocked", Old: head + member, New: with(head, `block="substitution"`) + member, Breaks: removed},
		{Name: "a member narrows the head's type", Old: head + member, New: head + with(member, `type="xs:int"`), Breaks: ft.Rules{"type-changed"}},
	})
}

func TestCompareIdentityConstraints(t *testing.T) {
	const unique = `<xs:unique name="u"><xs:selector xpath="a"/><xs:field xpath="."/></xs:unique>`
	list := func(itemType, constraint string) string {
		return `<xs:element name="r"><xs:complexType>` + sequence(`<xs:element name="a" type="xs:`+itemType+`" maxOccurs="9"/>`) + `</xs:complexType>` + constraint + `</xs:element>`
	}
	ft.RunEdits(t, language, schema, []ft.Edit{
		{Name: "one is added", Old: list("int", ""), New: list("int", unique), Breaks: ft.Rules{"constraint-added"}},
		{Name: "one is removed", Old: list("int", unique), New: list("int", "")},
		{Name: "a field widens", Old: list("int", unique), New: list("long", unique)},
		{Name: "a field's values come to be equal", Old: list("string", unique), New: list("token", unique), Unknowns: ft.Rules{"undecided"}},
	})
}

func TestCompareThroughARedefinition(t *testing.T) {
	compile := func(inBase, added string) format.Schema {
		return ft.NewRoot(language, ft.Files{
			"base.xsd": fmt.Sprintf(schema, `<xs:complexType name="T">`+sequence(inBase)+`</xs:complexType>`),
			"s.xsd": fmt.Sprintf(schema, `<xs:redefine schemaLocation="base.xsd"><xs:complexType name="T"><xs:complexContent><xs:extension base="T">`+
				sequence(added)+`</xs:extension></xs:complexContent></xs:complexType></xs:redefine><xs:element name="r" type="T"/>`),
		}).MustCompile(t, "s.xsd")
	}
	optional := with(b, `minOccurs="0"`)
	ft.Edit{}.Check(t, compile(a, b), compile(a, optional))
	ft.Edit{Breaks: ft.Rules{"content-changed"}}.Check(t, compile(a, optional), compile(a, b))
	ft.Edit{Breaks: ft.Rules{"type-changed"}}.Check(t, compile(a, b), compile(strings.Replace(a, "int", "byte", 1), b))
}
