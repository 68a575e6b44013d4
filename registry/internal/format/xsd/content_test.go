package xsd_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func occurring(tag string, least, most any) string {
	return with(tag, fmt.Sprintf(`minOccurs="%v" maxOccurs="%v"`, least, most))
}

func TestNeighbouringContentModelsAreToldApart(t *testing.T) {
	const p, q = `<xs:element name="p" type="xs:string"/>`, `<xs:element name="q" type="xs:string"/>`
	children := []string{""}
	for i := 0; strings.Count(children[i], "<") < 4; i++ {
		children = append(children, children[i]+"<p/>", children[i]+"<q/>")
	}
	var documents []string
	for _, inside := range append(children, " ", "x") {
		documents = append(documents, "<r>"+inside+"</r>")
	}
	models := []string{
		"", "<xs:sequence/>", `<xs:choice minOccurs="0"/>`, sequence(p), sequence(p + q), choice(p + q), all(p + q), all(p + occurring(q, 0, 1)),
		sequence(occurring(p, 0, 2)), sequence(occurring(p, 2, 3)), sequence(occurring(p, 1, "unbounded")), choice(p + occurring(q, 0, 1)),
		`<xs:choice maxOccurs="2">` + p + q + `</xs:choice>`, `<xs:sequence minOccurs="0" maxOccurs="2">` + occurring(p, 2, 2) + `</xs:sequence>`,
	}
	checkNeighbours(t, len(models), models, documents, func(t *testing.T, model string) format.Schema {
		return ft.Compile(t, language, fmt.Sprintf(inRoot, model))
	})
}

// inNamespace is like schema, with a target namespace whose prefix is t.
const inNamespace = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">` + "\n%s</xs:schema>"

func TestWildcardsAreToldApartByNamespace(t *testing.T) {
	namespaces := []string{"##any", "##other", "##local", "##targetNamespace", "urn:x", "urn:x ##local", "urn:t urn:x"}
	for _, kind := range []struct{ name, wildcard, document string }{
		{name: "elements", wildcard: sequence(`<xs:any namespace="%s" processContents="skip"/>`), document: `<t:r %s><%sn/></t:r>`},
		{name: "attributes", wildcard: `<xs:anyAttribute namespace="%s" processContents="skip"/>`, document: `<t:r %s %sn=""/>`},
	} {
		t.Run(kind.name, func(t *testing.T) {
			var documents []string
			for _, prefix := range []string{"", "t:", "x:", "y:"} {
				documents = append(documents, fmt.Sprintf(kind.document, `xmlns:t="urn:t" xmlns:x="urn:x" xmlns:y="urn:y"`, prefix))
			}
			checkNeighbours(t, len(namespaces), namespaces, documents, func(t *testing.T, listed string) format.Schema {
				return ft.Compile(t, language, fmt.Sprintf(inNamespace, root(fmt.Sprintf(kind.wildcard, listed))))
			})
		})
	}
}

func TestDerivedTypesAreToldApart(t *testing.T) {
	const base = `<xs:attributeGroup name="G"><xs:attribute name="g"/></xs:attributeGroup>
		<xs:complexType name="B"><xs:attribute name="v"/><xs:attribute name="w"/></xs:complexType>`
	derived := func(method, inside string) string {
		return fmt.Sprintf(`<xs:complexContent><xs:%s base="B">%s</xs:%[1]s></xs:complexContent>`, method, inside)
	}
	types := []string{
		`<xs:attribute name="v"/>`, `<xs:attribute name="v" fixed="1"/>`, `<xs:attribute name="v" fixed="2"/>`,
		`<xs:attribute name="v"/><xs:attribute name="w"/><xs:attribute name="g"/>`,
		derived("extension", ""), derived("extension", `<xs:attributeGroup ref="G"/>`),
		derived("restriction", `<xs:attribute name="w" use="prohibited"/>`), derived("restriction", `<xs:attribute name="v" use="required"/>`),
		`<xs:simpleContent><xs:extension base="xs:int"><xs:attribute name="v"/></xs:extension></xs:simpleContent>`,
	}
	documents := []string{`<r/>`, `<r v="1"/>`, `<r v="2"/>`, `<r w=""/>`, `<r g=""/>`, `<r>1</r>`}
	checkNeighbours(t, 3, types, documents, func(t *testing.T, content string) format.Schema {
		return ft.Compile(t, language, fmt.Sprintf(schema, base+root(content)))
	})
}

func TestElementDeclarationsAreToldApart(t *testing.T) {
	declarations := []string{
		`type="xs:int"`, `type="xs:int" default="1"`, `type="xs:int" fixed="1"`, `type="xs:int" fixed="2"`, `type="xs:int" nillable="1"`,
		`type="xs:string"`, `type="xs:string" fixed="x"`, `type="xs:int" abstract="true"`,
	}
	documents := []string{`<r/>`, `<r>1</r>`, `<r>2</r>`, `<r>x</r>`, `<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>`}
	checkNeighbours(t, 2, declarations, documents, func(t *testing.T, attributes string) format.Schema {
		return ft.Compile(t, language, fmt.Sprintf(schema, `<xs:element name="r" `+attributes+`/>`))
	})
}

func TestAChangeIsPlacedAtItsEdit(t *testing.T) {
	const (
		one   = "\n<xs:element name='a' type='xs:int'/>"
		other = "\n<xs:element name='b' type='xs:int'/>"
		typed = `<xs:element name="r" type="T"/><xs:simpleType name="T"><xs:restriction base="U"/></xs:simpleType>` +
			`<xs:simpleType name="U"><xs:restriction base="xs:int">%s</xs:restriction></xs:simpleType>`
		atLeast = "\n<xs:minInclusive value='0'/>"
		atMost5 = "\n<xs:maxInclusive value='5'/>"
	)
	children := func(particles string) string { return root(sequence(particles)) }
	for _, test := range []struct {
		name, old, new       string
		forward              bool
		rule, location, says string
		line                 int
		example              string
	}{
		{
			name: "a facet of a base type", old: fmt.Sprintf(typed, atLeast+atMost5), new: fmt.Sprintf(typed, atLeast+"\n<xs:maxInclusive value='4'/>"),
			rule: "facet-tightened", location: "/r", line: 4, says: "fewer values", example: "<r>5</r>",
		},
		{
			name: "the same, going forward", old: fmt.Sprintf(typed, atLeast+atMost5),
			new:     fmt.Sprintf(typed, "\n"+atLeast+"\n<xs:maxInclusive value='6'/>"),
			forward: true, rule: "facet-loosened", location: "/r", line: 5, says: "more values", example: "<r>6</r>",
		},
		{
			name: "an added facet", old: fmt.Sprintf(typed, atLeast), new: fmt.Sprintf(typed, atLeast+atMost5), rule: "facet-tightened",
			location: "/r", line: 4,
		},
		{
			name: "a removed facet", old: fmt.Sprintf(typed, atLeast+atMost5), new: fmt.Sprintf(typed, atLeast), forward: true,
			rule: "facet-loosened", location: "/r", line: 3,
		},
		{
			name: "an added child", old: children(one), new: children(one + other),
			rule: "content-changed", location: "/r", line: 4, says: "no longer allows the children (a)", example: "<r><a>1</a></r>",
		},
		{
			name: "a removed last child", old: children(one + occurring(other, 0, 1)), new: children(one),
			rule: "element-removed", location: "/r/b", line: 3, example: "<r><a>1</a><b>1</b></r>",
		},
		{
			name: "a removed only child", old: root(choice(occurring(one, 0, 1))), new: root("\n<xs:choice minOccurs='0'>" + other + "</xs:choice>"),
			rule: "element-removed", location: "/r/a", line: 3, example: "<r><a>1</a></r>",
		},
		{
			name: "three of a name are listed", old: children(occurring(one, 1, 3)), new: children(occurring(one, 1, 2)),
			rule: "content-changed", location: "/r", line: 3, says: "(a, a, a)",
		},
		{
			name: "four are counted", old: children(other + occurring(one, 1, 4)), new: children(other + occurring(one, 1, 3)),
			rule: "content-changed", location: "/r", line: 4, says: "(b, a × 4)",
		},
		{
			name: "twenty names are listed", old: root(`<xs:sequence maxOccurs="10">` + one + other + `</xs:sequence>`),
			new:  root(`<xs:sequence maxOccurs="9">` + one + other + `</xs:sequence>`),
			rule: "content-changed", location: "/r", line: 2, says: "(" + strings.Repeat("a, b, ", 9) + "a, b)",
		},
		{
			name: "and no more", old: root(`<xs:sequence maxOccurs="11">` + one + other + `</xs:sequence>`),
			new:  root(`<xs:sequence maxOccurs="10">` + one + other + `</xs:sequence>`),
			rule: "content-changed", location: "/r", line: 2, says: "(" + strings.Repeat("a, b, ", 10) + "and 2 more)",
		},
		{
			name: "a required attribute", old: root(`<xs:attribute name="v"/>`), new: root("\n<xs:attribute name='v' use='required'/>"),
			rule: "required-added", location: "/r/@v", line: 3, says: "is now required", example: "<r></r>",
		},
		{
			name: "an added attribute, going forward", old: root(""), new: root("\n<xs:attribute name='v' fixed='&lt;'/>"), forward: true,
			rule: "attribute-added", location: "/r/@v", line: 3, example: `<r v="&lt;"></r>`,
		},
		{
			name: "a narrower wildcard", old: root(`<xs:anyAttribute processContents="skip"/>`),
			new:  root("\n<xs:anyAttribute namespace='##local' processContents='skip'/>"),
			rule: "wildcard-changed", location: "/r/@other", line: 3, example: `<r xmlns:n0="urn:example:other" n0:other="a"></r>`,
		},
		{
			name: "each ID is new", old: children(occurring(`<xs:element name="i" type="xs:ID"/>`, 1, 2)),
			new:  children(`<xs:element name="i" type="xs:ID"/>`),
			rule: "content-changed", location: "/r", line: 2, example: "<r><i>id1</i><i>id2</i></r>",
		},
		{
			name: "a removed root", old: one + other, new: one, rule: "element-removed", location: "/b", line: 1, says: "no global element b",
			example: "<b>1</b>",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			old := ft.Compile(t, language, fmt.Sprintf(schema, test.old))
			updated := ft.Compile(t, language, fmt.Sprintf(schema, test.new))
			changes := ft.Edit{Forward: test.forward, Breaks: ft.Rules{test.rule}}.Check(t, old, updated)
			for _, change := range changes {
				if change.Location != test.location || change.Line != test.line || !strings.Contains(change.Message, test.says) {
					t.Errorf("got %s at line %d: %s", change.Location, change.Line, change.Message)
				}
				if example := exampleOf(t, change); test.example != "" && example != test.example {
					t.Errorf("the counterexample is %s", example)
				}
			}
		})
	}
}

func TestCompareWhatIdentityConstraintsSee(t *testing.T) {
	list := func(attributes, constraints string) string {
		item := `<xs:element name="i" maxOccurs="9"><xs:complexType>` + attributes + `</xs:complexType></xs:element>`
		return `<xs:element name="r"><xs:complexType>` + sequence(item) + `</xs:complexType>` + constraints + `</xs:element>`
	}
	constraint := func(kind, name, field string) string {
		return fmt.Sprintf(`<xs:%s name=%q><xs:selector xpath="i"/><xs:field xpath=%q/></xs:%[1]s>`, kind, name, field)
	}
	referring := func(key string) string {
		return `<xs:keyref name="to" refer="` + key + `"><xs:selector xpath="i"/><xs:field xpath="@o"/></xs:keyref>`
	}
	const k, o = `<xs:attribute name="k" type="xs:string"/>`, `<xs:attribute name="o" type="xs:string"/>`
	const id, idref = `<xs:attribute name="k" type="xs:ID"/>`, `<xs:attribute name="o" type="xs:IDREF"/>`
	unique := constraint("unique", "u", "@k")
	both := unique + constraint("unique", "v", "@o")
	added := ft.Rules{"constraint-added"}
	undecided := ft.Rules{"undecided"}
	ft.RunEdits(t, language, schema, []ft.Edit{
		{Name: "a key is unique", Old: list(k, constraint("key", "u", "@k")), New: list(k, unique)},
		{Name: "what is unique may be absent", Old: list(k, unique), New: list(k, constraint("key", "u", "@k")), Breaks: added},
		{Name: "another name", Old: list(k, unique), New: list(k, constraint("unique", "v", " @k"))},
		{Name: "an optional attribute becomes unique", Old: list(k, ""), New: list(k, unique), Breaks: added},
		{Name: "the reverse, going forward", Old: list(k, unique), New: list(k, ""), Forward: true, Breaks: ft.Rules{"constraint-removed"}},
		{Name: "a field gains a default", Old: list(k, unique), New: list(with(k, `default="a"`), unique), Unknowns: undecided},
		{Name: "a field's default changes", Old: list(with(k, `default="a"`), unique), New: list(with(k, `default="b"`), unique), Unknowns: undecided},
		{Name: "a field's default stays", Old: list(with(k, `default="a"`), unique), New: list(with(k, `default="a"`)+o, unique)},
		{Name: "another attribute gains one", Old: list(k+o, unique), New: list(k+with(o, `default="a"`), unique)},
		{
			Name: "a keyref follows its renamed key", Old: list(k+o, unique+referring("u")),
			New: list(k+o, constraint("unique", "v", "@k")+referring("v")),
		},
		{Name: "a keyref moves to another key", Old: list(k+o, both+referring("v")), New: list(k+o, both+referring("u")), Unknowns: undecided},
		{Name: "an ID that nothing refers to", Old: list(id, ""), New: list(k, "")},
		{Name: "an ID that an IDREF needs", Old: list(id+idref, ""), New: list(k+idref, ""), Unknowns: undecided},
		{Name: "an ID that stays", Old: list(id+idref, ""), New: list(idref+id, "")},
	})
}

func TestAnEarlierVersionForbidsAnAssumption(t *testing.T) {
	lax := root(sequence(`<xs:any processContents="lax"/>`))
	without := ft.Compile(t, language, fmt.Sprintf(schema, lax))
	declaring := ft.Compile(t, language, fmt.Sprintf(schema, lax+a))
	for earlier, want := range map[format.Schema]format.Weight{without: format.Assumed, declaring: format.Breaking} {
		comparison := format.Comparison{Writer: without, Earlier: slices.Values([]format.Schema{earlier}), Limits: ft.Limits}
		if changes, err := declaring.(format.Comparable).Compare(comparison); err != nil || len(changes) != 1 || changes[0].Weight != want {
			t.Errorf("got %+v, %v; want one change of weight %d", changes, err, want)
		}
	}
}
