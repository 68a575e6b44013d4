package xsd_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestScanTellsTheRelease(t *testing.T) {
	for _, test := range []struct{ name, content, declared, want string }{
		{name: "all, with each at most once", content: root(all(occurring(a, 0, 0) + occurring(b, 0, 1))), want: "XSD/1.0"},
		{name: "all, with one twice", content: root(all(occurring(a, 0, 2))), want: "XSD/1.1"},
		{name: "all, with a wildcard", content: root(all("<xs:any/>")), want: "XSD/1.1"},
		{name: "a newer type", content: `<xs:element name="e" type="xs:dateTimeStamp"/>`, want: "XSD/1.1"},
		{name: "a type of one's own by that name", content: `<xs:element name="e" type="dateTimeStamp"/>`, want: "XSD/1.0"},
		{name: "a newer attribute", content: root(`<xs:anyAttribute notQName="a"/>`), want: "XSD/1.1"},
		{name: "a label wins", content: root(all("<xs:any/>")), declared: "XSD/1.0", want: "XSD/1.0"},
	} {
		t.Run(test.name, func(t *testing.T) {
			facts := language.Scan(format.File{Content: fmt.Appendf(nil, schema, test.content), Declared: test.declared})
			if facts.Format != test.want || facts.Malformed || facts.Unread != nil || facts.Declares != nil {
				t.Errorf("got %+v, want %s", facts, test.want)
			}
		})
	}
}

func TestScanListsEachReferenceOnce(t *testing.T) {
	facts := language.Scan(format.File{Content: fmt.Appendf(nil, inNamespace, `<xs:include schemaLocation="a.xsd"/><xs:include schemaLocation="a.xsd"/>
		<xs:import namespace="urn:b"/><xs:import/><xs:import namespace="http://www.w3.org/XML/1998/namespace"/>`)})
	if !slices.Equal(facts.References, []format.Reference{{Text: "a.xsd"}, {Name: "urn:b"}}) || !slices.Equal(facts.Declares, []string{"urn:t"}) {
		t.Errorf("got %+v", facts)
	}
}

func TestResolve(t *testing.T) {
	declaring := fmt.Sprintf(inNamespace, "")
	index := ft.NewRoot(language, ft.Files{"a/near.xsd": declaring, "b/far.xsd": declaring, "a/c d.xsd": fmt.Sprintf(schema, "")})
	for _, test := range []struct{ name, location, namespace, want string }{
		{name: "a Windows path", location: `..\a\c%20d.xsd`, namespace: "urn:t", want: "a/c d.xsd"},
		{name: "the nearest of a namespace", location: "gone.xsd", namespace: "urn:t", want: "a/near.xsd"},
		{name: "one of that name comes first", location: "gone/far.xsd", namespace: "urn:t", want: "b/far.xsd"},
		{name: "neither", location: "gone.xsd", namespace: "urn:u"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := language.Resolve("a/s.xsd", format.Reference{Text: test.location, Name: test.namespace}, index); got.Path != test.want {
				t.Errorf("got %+v, want %q", got, test.want)
			}
		})
	}
}

func TestAnIncludedFileBorrowsTheNamespace(t *testing.T) {
	compile := func(base string) format.Schema {
		return ft.NewRoot(language, ft.Files{
			"s.xsd": fmt.Sprintf(inNamespace, `<xs:include schemaLocation="borrows.xsd"/><xs:import schemaLocation="keeps.xsd"/>`),
			"borrows.xsd": fmt.Sprintf(schema, `<xs:element name="e" type="T"/>`+
				`<xs:simpleType name="T"><xs:restriction base="xs:`+base+`"/></xs:simpleType>`),
			"keeps.xsd": fmt.Sprintf(schema, `<xs:element name="e"/><xs:element name="f"/>`),
		}).MustCompile(t, "s.xsd")
	}
	ft.RunDocuments(t, compile("int"), []ft.Document{
		{Name: "a fragment prefers the schema's own", Fragment: "e", Content: `<e xmlns="urn:t">1</e>`},
		{Name: "to an imported one", Fragment: "e", Content: `<e/>`, Faults: ft.Locations{"/e"}, Says: "must be a {urn:t}e, got e"},
		{Name: "an import borrows nothing", Fragment: "f", Content: `<f/>`},
	})
	for _, change := range (ft.Edit{Breaks: ft.Rules{"type-changed"}}).Check(t, compile("int"), compile("byte")) {
		if change.File != "borrows.xsd" {
			t.Errorf("the change is in %s", change.File)
		}
	}
}

func TestTheAttributesOfXMLNeedNoFile(t *testing.T) {
	const imported = `<xs:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="xml.xsd"/>`
	ft.RunDocuments(t, ft.Compile(t, language, fmt.Sprintf(schema, imported+root(`<xs:attribute ref="xml:lang"/>`))), []ft.Document{
		{Name: "a language", Content: `<r xml:lang="en"/>`},
		{Name: "no language", Content: `<r xml:lang="e n"/>`, Faults: ft.Locations{"/r"}},
	})
}
