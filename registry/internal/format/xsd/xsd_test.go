package xsd_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/xsd"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

var language xsd.Format

// schema is a template for the declarations, which start on line 2.
const schema = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">` + "\n%s</xs:schema>"

func TestFlaws(t *testing.T) {
	ft.RunFlaws(t, language, schema, []ft.Flaw{
		{Name: "an unclosed tag", Content: `<xs:element name="a">`, Rule: rules.Syntax, Line: 2},
		{Name: "a misspelt tag", Content: `<xs:elment name="a"/>`, Rule: rules.InvalidSchema, Line: 2, Says: `did you mean "element"`},
		{Name: "an unknown type", Content: `<xs:element name="a" type="xs:strng"/>`, Rule: rules.UnresolvedReference, Says: `did you mean "string"`},
		{Name: "a missing include", Content: `<xs:include schemaLocation="b.xsd"/>`, Rule: rules.UnresolvedReference, Line: 2},
		{
			Name: "minOccurs cannot be unbounded", Rule: rules.InvalidSchema, Says: "minOccurs",
			Content: `<xs:group name="g"><xs:sequence><xs:any minOccurs="unbounded"/></xs:sequence></xs:group>`,
		},
		{
			Name: "a fault that only libxml2 sees", Rule: rules.InvalidSchema, Line: 2, Says: "xs:int",
			Content: `<xs:element name="a" type="xs:int" default="x"/>`,
		},
		{
			Name: "XSD 1.1", Rule: rules.XSDUnsupported, Usable: true, Says: "xs:assert",
			Content: `<xs:complexType name="t"><xs:assert test="true()"/></xs:complexType>`,
		},
	})
}

func TestDocuments(t *testing.T) {
	compiled := ft.Compile(t, language, fmt.Sprintf(schema, `<xs:element name="e" type="xs:int"/><xs:element name="f"/>`))
	ft.RunDocuments(t, compiled, []ft.Document{
		{Name: "any global element may start it", Content: "<f><g/></f>"},
		{Name: "a wrong value", Content: "<e>x</e>", Faults: ft.Locations{"/e"}, Says: "xs:int"},
		{Name: "the element that a fragment names", Fragment: "e", Content: "<e>1</e>"},
		{Name: "another element", Fragment: "/xs:schema/xs:element[@name='f']", Content: "<e>1</e>", Faults: ft.Locations{"/e"}, Says: "must be a f"},
		{Name: "Latin-1, as declared", Content: `<?xml version="1.0" encoding="ISO-8859-1"?><f>` + "\xe9</f>"},
		{Name: "Latin-1, undeclared", Content: "<f>\xe9</f>", Faults: ft.Locations{""}, Malformed: true, Says: "UTF-8"},
		{Name: "an unclosed tag", Content: "<f><g></f>", Faults: ft.Locations{""}, Malformed: true},
		{Name: "an external entity", Content: `<!DOCTYPE f [<!ENTITY a SYSTEM "s.xsd">]><f>&a;</f>`, Faults: ft.Locations{""}, Malformed: true, Says: "DOCTYPE"},
	})
}

func TestDepthIsLimitedExactly(t *testing.T) {
	validator, err := ft.Compile(t, language, fmt.Sprintf(schema, `<xs:element name="f"/>`)).Select("")
	if err != nil {
		t.Fatal(err)
	}
	limits := ft.Limits
	limits.Depth = 3
	for depth, wantError := range map[int]bool{3: false, 4: true} {
		nested := strings.Repeat("<f><!-- <g> -->", depth) + strings.Repeat("</f>", depth)
		if _, err := validator.Validate(format.Document{Content: []byte(nested)}, limits); (err != nil) != wantError {
			t.Errorf("at depth %d the error is %v", depth, err)
		}
	}
}
