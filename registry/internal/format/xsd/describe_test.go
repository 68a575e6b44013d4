package xsd_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestDescribe(t *testing.T) {
	compiled := ft.Compile(t, language, fmt.Sprintf(schema, `
		<xs:element name="r" type="T"><xs:annotation><xs:documentation> The  root. </xs:documentation></xs:annotation></xs:element>
		<xs:complexType name="T"><xs:sequence>
			<xs:element name="one" type="xs:int" nillable="true"/><xs:element ref="r" minOccurs="0"/>
			<xs:element name="many" type="S" maxOccurs="unbounded"/>
			<xs:choice><xs:element name="x"/><xs:sequence><xs:element name="y"/></xs:sequence></xs:choice>
			<xs:sequence maxOccurs="2"><xs:element name="z"/></xs:sequence><xs:sequence minOccurs="0"/>
		</xs:sequence><xs:attribute name="k" use="required"/><xs:attribute name="d" default="1"/></xs:complexType>
		<xs:simpleType name="S"><xs:restriction base="L"><xs:enumeration value="1"/><xs:enumeration value="2"/></xs:restriction></xs:simpleType>
		<xs:simpleType name="L"><xs:list itemType="xs:int"/></xs:simpleType>`))
	want := []format.Field{
		{Name: "r", Type: "T", Description: "The root.", Fragment: "r", RefFile: "s.xsd", RefFragment: "complexType:T"},
		{Name: "T", Fragment: "complexType:T", Fields: []format.Field{
			{Name: "one", Type: "xs:int", Required: true, Constraints: []string{"nillable true"}},
			{Name: "r", Type: "r", RefFile: "s.xsd", RefFragment: "r"},
			{Name: "many", Type: "S", Required: true, Constraints: []string{"occurs 1 or more times"}, RefFile: "s.xsd", RefFragment: "simpleType:S"},
			{Name: "(choice)", Fields: []format.Field{{Name: "x"}, {Name: "(sequence)", Fields: []format.Field{{Name: "y", Required: true}}}}},
			{Name: "(sequence)", Constraints: []string{"occurs 1 to 2 times"}, Fields: []format.Field{{Name: "z", Required: true}}},
			{Name: "(sequence)"},
			{Name: "@k", Required: true},
			{Name: "@d", Constraints: []string{"default 1"}},
		}},
		{Name: "S", Type: "L", Fragment: "simpleType:S", Constraints: []string{"enumeration 1, 2"}, RefFile: "s.xsd", RefFragment: "simpleType:L"},
		{Name: "L", Type: "list of xs:int", Fragment: "simpleType:L"},
	}
	if got := compiled.(format.Described).Describe(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestStatements(t *testing.T) {
	listing := func(name, values string) string {
		return `<xs:simpleType name="` + name + `"><xs:restriction base="xs:string">` + values + `</xs:restriction></xs:simpleType>`
	}
	source := fmt.Sprintf(inNamespace, `<xs:attribute name="version" fixed='1.2'/><xs:element name="free"/>`+
		listing("One", facet("maxLength", "9")+facet("enumeration", "v7"))+listing("Two", facet("enumeration", "x")+facet("enumeration", "y")))
	want := []format.Statement{
		{Key: "namespace", Text: "urn:t", Offset: format.Everywhere},
		{Key: "version", Text: "1.2", Offset: strings.Index(source, "1.2")},
		{Key: "One", Text: "v7", Offset: strings.Index(source, "v7")},
	}
	if content, got := language.Statements(format.File{Content: []byte(source)}); string(content) != source || !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
