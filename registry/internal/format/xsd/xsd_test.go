package xsd_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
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
		{Name: "an import that nothing uses", Content: `<xs:import namespace="urn:b" schemaLocation="b.xsd"/>`, Rule: rules.ImportMissing, Usable: true},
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
		{Name: "Latin-1, by its charset", Content: "<f>\xe9</f>", Charset: "iso-8859-1"},
		{Name: "a charset beats the declaration", Content: `<?xml version="1.0" encoding="EBCDIC-X"?><f>é</f>`, Charset: "utf-8"},
		{Name: "so does a mark", Content: "\uFEFF" + `<?xml version="1.0" encoding="EBCDIC-X"?><f>é</f>`},
		{Name: "an unknown charset", Content: "<f/>", Charset: "klingon", Faults: ft.Locations{""}, Malformed: true, Says: "klingon"},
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

func TestWhiteSpaceAroundAValueCollapses(t *testing.T) {
	for builtin, value := range map[string]string{
		"int": "5", "unsignedByte": "5", "long": "5", "integer": "5", "decimal": "1.5", "double": "INF", "boolean": "true", "hexBinary": "ff", "base64Binary": "YQ==",
		"date": "2026-01-01", "dateTime": "2026-01-01T00:00:00Z", "time": "00:00:00", "gYear": "2026", "duration": "P1D", "QName": "a", "anyURI": "a", "NCName": "a",
	} {
		t.Run(builtin, func(t *testing.T) {
			compiled := ft.Compile(t, language, fmt.Sprintf(schema, strings.ReplaceAll(`<xs:simpleType name="own"><xs:restriction base="xs:TYPE"/></xs:simpleType>
				<xs:element name="derived" type="own"/>
				<xs:element name="e"><xs:complexType><xs:simpleContent><xs:extension base="xs:TYPE"><xs:attribute name="a" type="xs:TYPE"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>`,
				"TYPE", builtin)))
			ft.RunDocuments(t, compiled, []ft.Document{
				{Name: "in an element and an attribute", Content: fmt.Sprintf("<e a=' %s '>\n\t%[1]s\n</e>", value)},
				{Name: "in a derived type", Content: "<derived> " + value + " </derived>"},
			})
		})
	}
}

func TestEntities(t *testing.T) {
	withEntities := func(declarations, pattern string) string {
		return "<!DOCTYPE xs:schema [" + declarations + "]>" + fmt.Sprintf(schema,
			`<xs:element name="e"><xs:simpleType><xs:restriction base="xs:string"><xs:pattern value="`+pattern+`"/></xs:restriction></xs:simpleType></xs:element>`)
	}
	bomb := `<!ENTITY e0 "aaaaaaaaaa">`
	for i := 1; i < 30; i++ {
		bomb += fmt.Sprintf(`<!ENTITY e%d "&e%d;&e%[2]d;">`, i, i-1)
	}
	nested := withEntities(`<!ENTITY letter "[A-Z]"><!-- ] --><!ENTITY quoted '"&letter;"'>`, "&quoted;")
	ft.RunFlaws(t, language, "%s", []ft.Flaw{
		{Name: "one inside another", Content: nested, Rule: rules.EntityExpanded, Usable: true, Line: 2},
		{Name: "an external one", Content: withEntities(`<!ENTITY a SYSTEM "s.xsd">`, "&a;"), Rule: rules.Syntax},
		{Name: "one that holds itself", Content: withEntities(`<!ENTITY a "&a;">`, "&a;"), Rule: rules.SchemaTooLarge},
		{Name: "some that double", Content: withEntities(bomb, "&e29;"), Rule: rules.SchemaTooLarge},
	})
	ft.RunDocuments(t, ft.Compile(t, language, nested), []ft.Document{
		{Name: "the pattern matches", Content: `<e>"A"</e>`},
		{Name: "the pattern applies", Content: `<e>"a"</e>`, Faults: ft.Locations{"/e"}},
	})
}

func TestAConvertedFileIsServedAsUTF8(t *testing.T) {
	for declared, want := range map[string]string{"UTF-16": "UTF-8", "utf-8": "utf-8", "ISO-8859-1": "ISO-8859-1"} {
		const declaration = `<?xml version="1.0" encoding="%s"?><a/>`
		if served, _ := language.Document(format.File{Content: fmt.Appendf(nil, declaration, declared)}); string(served) != fmt.Sprintf(declaration, want) {
			t.Errorf("%s is served as %s", declared, served)
		}
	}
}

// A comment makes a document large enough to be streamed, and must not change its verdict.
func TestStreamingChangesNoVerdict(t *testing.T) {
	const declarations = `<xs:element name="l"><xs:complexType><xs:sequence><xs:element name="i" maxOccurs="9" nillable="true"><xs:complexType><xs:simpleContent>
		<xs:extension base="xs:byte"><xs:attribute name="k" type="%s"/><xs:anyAttribute processContents="skip"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>
		</xs:sequence></xs:complexType><xs:unique name="u"><xs:selector xpath="i"/><xs:field xpath="."/></xs:unique></xs:element>`
	documents := []string{
		`<l><i k="b">1</i><i k="c">1<![CDATA[2]]></i><i k="d" o="&amp;">&#51;</i></l>`,
		`<l xmlns:p="urn:p"><i xml:id="b" p:o="">1</i><i xml:id="c">127</i></l>`,
	}
	padding := "<!--" + strings.Repeat(" ", 32<<10) + "-->"
	random := rand.New(rand.NewPCG(18, 4))
	for _, keyType := range []string{"xs:NCName", "xs:ID"} {
		validator := gittest.Must(ft.Compile(t, language, fmt.Sprintf(schema, fmt.Sprintf(declarations, keyType))).Select(""))(t)
		passes := func(content string) bool {
			return len(gittest.Must(validator.Validate(format.Document{Content: []byte(content)}, ft.Limits))(t).Faults) == 0
		}
		tried := []string{strings.Replace(documents[0], `"c"`, `"b"`, 1), strings.Replace(documents[1], `"c"`, `"b"`, 1), "<l><i>1</i><i>01</i></l>"}
		for i := range 1000 {
			tried = append(tried, string(ft.DamageBytes(random, []byte(documents[i%2]))))
		}
		for _, content := range append(tried, documents...) {
			if passes(content) != passes(content+padding) {
				t.Errorf("with %s, streaming changes the verdict on %q", keyType, content)
			}
		}
	}
}
