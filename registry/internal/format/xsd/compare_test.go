package xsd_test

import (
	"fmt"
	"strings"
	"testing"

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

func TestCompareContent(t *testing.T) {
	changed := ft.Rules{"content-changed"}
	ft.RunEdits(t, language, inRoot, []ft.Edit{
		{Name: "more may occur", Old: sequence(a), New: sequence(with(a, `maxOccurs="unbounded"`) + with(b, `minOccurs="0"`))},
		{Name: "a choice is added", Old: sequence(a), New: choice(b + a)},
		{Name: "the order is freed", Old: sequence(a + b), New: all(b + a)},
		{Name: "the order is fixed", Old: all(a + b), New: sequence(a + b), Breaks: changed},
		{Name: "a required element is added", Old: sequence(a), New: sequence(a + b), Breaks: changed},
		{Name: "fewer may occur", Old: sequence(with(a, `maxOccurs="3"`)), New: sequence(with(a, `maxOccurs="2"`)), Breaks: changed},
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
