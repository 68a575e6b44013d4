//go:build interop

package interop

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// tag is an element of a random schema.
type tag struct {
	name       string
	attributes map[string]string
	children   []*tag
}

// newTag takes its attributes written like "name=a type=xs:int".
func newTag(name, attributes string, children ...*tag) *tag {
	t := &tag{name: name, attributes: map[string]string{}, children: children}
	for pair := range strings.FieldsSeq(attributes) {
		key, value, _ := strings.Cut(pair, "=")
		t.attributes[key] = value
	}
	return t
}

// set removes the attribute if the value is empty.
func (t *tag) set(name, value string) *tag {
	t.attributes[name] = value
	if value == "" {
		delete(t.attributes, name)
	}
	return t
}

func (t *tag) is(names ...string) bool { return slices.Contains(names, t.name) }

// child returns the first of some kinds, or nil.
func (t *tag) child(names ...string) *tag {
	if i := slices.IndexFunc(t.children, func(child *tag) bool { return child.is(names...) }); i >= 0 {
		return t.children[i]
	}
	return nil
}

// global finds a top-level definition by a name that may have a prefix.
func (t *tag) global(name string, kinds ...string) *tag {
	for _, child := range t.children {
		if child.is(kinds...) && child.attributes["name"] == strings.TrimPrefix(name, "t:") {
			return child
		}
	}
	return nil
}

// descendants lists the tag and all below it.
func (t *tag) descendants() []*tag {
	all := []*tag{t}
	for _, child := range t.children {
		all = append(all, child.descendants()...)
	}
	return all
}

func (t *tag) String() string {
	text := "<xs:" + t.name
	for _, name := range slices.Sorted(maps.Keys(t.attributes)) {
		text += fmt.Sprintf(` %s="%s"`, name, t.attributes[name])
	}
	if t.children == nil {
		return text + "/>"
	}
	text += ">"
	for _, child := range t.children {
		text += child.String()
	}
	return text + "</xs:" + t.name + ">"
}

func newSchemaTag(children ...*tag) *tag {
	return newTag("schema", "xmlns:xs=http://www.w3.org/2001/XMLSchema xmlns:t=urn:t targetNamespace=urn:t elementFormDefault=qualified", children...)
}

// family is built-in types that are easily changed into one another, with facets that suit them and a value that most allow.
type family struct {
	builtins, facets []string
	usual            []string
}

var families = []family{
	{
		builtins: strings.Fields("string string normalizedString token token NMTOKEN NCName language"),
		facets: []string{
			"minLength=1", "minLength=2", "maxLength=2", "maxLength=5", "length=2", "whiteSpace=collapse", "whiteSpace=replace",
			"pattern=[a-z]+", "pattern=[a-c]{2}", `pattern=\w+`, `pattern=[a-z]+( [a-z]+)*`, "pattern=.*", `pattern=\d{1,3}`, `pattern=[0-9]{1,3}`, `pattern=\S+`,
			"enumeration=ab|abc", "enumeration=ab|a b|1", "enumeration=ab",
		},
		usual: []string{"ab", "abc"},
	},
	{
		builtins: strings.Fields("byte short int int long integer decimal decimal nonNegativeInteger positiveInteger unsignedByte"),
		facets: []string{
			"minInclusive=0", "minInclusive=1", "minExclusive=0", "maxInclusive=100", "maxInclusive=99", "maxExclusive=100",
			"totalDigits=2", "totalDigits=5", "fractionDigits=0", "fractionDigits=2", "enumeration=1|2|3", "enumeration=1|2", "pattern=[0-9]+",
		},
		usual: []string{"1", "2"},
	},
	{builtins: []string{"float", "double"}, facets: []string{"minInclusive=0", "minExclusive=0", "maxInclusive=100"}, usual: []string{"1", "2"}},
	{builtins: []string{"date"}, facets: []string{"minInclusive=2020-01-01", "minInclusive=2025-01-01", "maxExclusive=2030-01-01"}, usual: []string{"2026-01-01"}},
	{builtins: []string{"boolean", "dateTime", "hexBinary", "anyURI", "duration"}, facets: []string{"pattern=.+"}},
}

func familyOf(builtin string) family {
	i := slices.IndexFunc(families, func(f family) bool { return slices.Contains(f.builtins, strings.TrimPrefix(builtin, "xs:")) })
	return families[max(i, 0)]
}

type xsdGenerator struct {
	dice
	schema *tag
	names  int
}

func (g *xsdGenerator) newName() string {
	g.names++
	return fmt.Sprint("n", g.names)
}

func (g *xsdGenerator) builtin() string {
	return "xs:" + pick(g.dice, families[pick(g.dice, 0, 0, 0, 1, 1, 1, 2, 3, 4)].builtins...)
}

func (g *xsdGenerator) addFacet(restriction *tag) {
	name, values, _ := strings.Cut(pick(g.dice, familyOf(restriction.attributes["base"]).facets...), "=")
	restriction.children = slices.DeleteFunc(restriction.children, func(facet *tag) bool { return facet.is(name) })
	for value := range strings.SplitSeq(values, "|") {
		restriction.children = append(restriction.children, newTag(name, "").set("value", value))
	}
}

func (g *xsdGenerator) restriction() *tag {
	restriction := newTag("restriction", "base="+g.builtin())
	for range pick(g.dice, 1, 1, 2) {
		g.addFacet(restriction)
	}
	return newTag("simpleType", "", restriction)
}

func (g *xsdGenerator) simpleType() *tag {
	switch g.IntN(7) {
	case 0:
		return newTag("simpleType", "", newTag("list", "", g.restriction()))
	case 1:
		return newTag("simpleType", "", newTag("union", "", g.restriction(), g.restriction()))
	}
	return g.restriction()
}

// giveValues gives an element or an attribute a simple type, and perhaps a default or a fixed value.
func (g *xsdGenerator) giveValues(t *tag) *tag {
	t.set("type", "").set("default", "").set("fixed", "").children = nil
	switch roll := g.IntN(6); {
	case roll == 0 && g.schema.global("Code", "simpleType") != nil:
		t.set("type", "t:Code")
	case roll <= 2:
		t.set("type", g.builtin())
		if g.oneIn(3) {
			g.preset(t)
		}
	default:
		t.children = []*tag{g.simpleType()}
	}
	return t
}

func (g *xsdGenerator) preset(t *tag) {
	t.set("default", "").set("fixed", "")
	if usual := familyOf(t.attributes["type"]).usual; usual != nil && !g.oneIn(4) {
		t.set(pick(g.dice, "default", "fixed"), pick(g.dice, usual...))
	}
}

func (g *xsdGenerator) occurring(t *tag) *tag {
	t.set("minOccurs", pick(g.dice, "", "", "0", "0"))
	t.set("maxOccurs", pick(g.dice, "", "", "", "", "2", "3", "unbounded", "unbounded"))
	if g.oneIn(8) {
		t.set("maxOccurs", pick(g.dice, "999", "2000", "9999"))
	}
	if t.attributes["maxOccurs"] != "" && g.oneIn(6) {
		t.set("minOccurs", "2")
	}
	return t
}

func (g *xsdGenerator) wildcard(name string) *tag {
	t := newTag(name, "processContents="+pick(g.dice, "lax", "lax", "skip", "strict"))
	return t.set("namespace", pick(g.dice, "", "##other", "##other", "##local", "##targetNamespace", "urn:x ##local"))
}

func (g *xsdGenerator) element(depth int) *tag {
	t := newTag("element", "name="+g.newName())
	switch roll := g.IntN(12); {
	case roll <= 1 && g.schema.global("head", "element") != nil:
		return newTag("element", "ref=t:head")
	case roll <= 3 && g.schema.global("Base", "complexType") != nil:
		return t.set("type", "t:Base")
	case roll == 4 && depth > 0:
		t.children = []*tag{g.complexType(depth - 1)}
	case roll == 5 && g.oneIn(2):
		// With no type, it allows anything.
	default:
		g.giveValues(t)
	}
	return t.set("nillable", pick(g.dice, "", "", "", "", "true"))
}

func (g *xsdGenerator) particle(depth int) *tag {
	switch roll := g.IntN(9); {
	case roll == 0:
		return g.occurring(g.wildcard("any"))
	case roll == 1 && depth > 0:
		return g.occurring(g.group(depth - 1))
	}
	return g.occurring(g.element(depth))
}

func (g *xsdGenerator) group(depth int) *tag {
	t := newTag(pick(g.dice, "sequence", "sequence", "choice"), "")
	for range 1 + g.IntN(3) {
		t.children = append(t.children, g.particle(depth))
	}
	return t
}

func (g *xsdGenerator) attribute() *tag {
	t := g.giveValues(newTag("attribute", "name="+g.newName()))
	if t.attributes["default"] == "" && g.oneIn(3) {
		t.set("use", "required")
	}
	return t
}

func (g *xsdGenerator) addAttributes(holder *tag) *tag {
	if g.oneIn(2) {
		holder.children = append(holder.children, g.attribute())
	}
	if g.oneIn(5) {
		holder.children = append(holder.children, g.wildcard("anyAttribute"))
	}
	return holder
}

func (g *xsdGenerator) complexType(depth int) *tag {
	switch g.IntN(10) {
	case 0:
		return newTag("complexType", "", newTag("simpleContent", "", g.addAttributes(newTag("extension", "base="+g.builtin()))))
	case 1:
		return g.addAttributes(newTag("complexType", "", newTag("all", "", g.element(0), g.element(0).set("minOccurs", "0"))))
	}
	return g.addAttributes(newTag("complexType", pick(g.dice, "", "", "", "", "mixed=true"), g.group(depth)))
}

func (g *xsdGenerator) generate() {
	g.schema = newSchemaTag()
	add := func(globals ...*tag) { g.schema.children = append(g.schema.children, globals...) }
	if g.oneIn(2) {
		add(g.simpleType().set("name", "Code"))
	}
	if g.oneIn(3) {
		kept := g.giveValues(newTag("element", "name=kept"))
		base := g.addAttributes(newTag("complexType", "name=Base", newTag("sequence", "", kept)))
		extension := newTag("extension", "base=t:Base", newTag("sequence", "", g.occurring(g.element(0))))
		restriction := newTag("restriction", "base=t:Base", newTag("sequence", "", newTag("element", "name=kept type=xs:int")))
		add(base, newTag("complexType", "name=More", newTag("complexContent", "", extension)))
		if g.oneIn(2) {
			*kept = *newTag("element", "name=kept type=xs:decimal minOccurs=0")
			add(newTag("complexType", "name=Less", newTag("complexContent", "", restriction)))
		}
	}
	if g.oneIn(3) {
		add(newTag("element", "name=head type=xs:decimal"), newTag("element", "name=member substitutionGroup=t:head "+pick(g.dice, "", "type=xs:int")))
	}
	if g.oneIn(4) {
		add(g.giveValues(newTag(pick(g.dice, "element", "attribute"), "name=g")))
	}
	add(newTag("element", "name=r", g.complexType(1)))
}
