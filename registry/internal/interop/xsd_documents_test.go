//go:build interop

package interop

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/xsd"
)

// xsdValues are tried in every simple type.
var xsdValues = []string{
	"", " ", "a", "ab", " ab ", "abc", "a b", "a  b", "a&#9;b", "ab abc", "zz", "abcdefghij", "A_1", "a:b", "-", "é", "en-GB",
	"0", "1", " 1 ", "+1", "01", "2", "3", "1 2", "-1", "99", "100", "101", "128", "256", "999", "40000", "123456", "3000000000", "99999999999999999999",
	"1.0", "1.5", "0.01", "0.125", "99.5", "1e1", "INF", "true", "ff", "P1D",
	"2019-01-01", "2022-01-01", "2026-01-01", "&#10; 2026-01-01 ", "2031-01-01", "2026-01-01T00:00:00Z",
}

// documentMaker makes up documents from a schema's tags, in its own way and without the comparer's model.
// They are only likely to be valid.
type documentMaker struct {
	dice
	t      *testing.T
	schema *tag
	// allowed holds, by the text of a simple type, the values that pass in it.
	allowed map[string][]string
	// room bounds the elements of one document.
	room int
}

func (m *documentMaker) document() string {
	m.room = 60
	root := m.schema.global("r", "element")
	if other := pick(m.dice, m.schema.children...); root == nil || (other.is("element") && m.oneIn(2)) {
		root = other
	}
	const namespaces = ` xmlns:t="urn:t" xmlns:x="urn:x" xmlns:y="urn:y" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
	document := m.element(root)
	end := strings.IndexAny(document, " >")
	return document[:end] + namespaces + document[end:]
}

// value picks a text for an element, an attribute or an extension.
func (m *documentMaker) value(holder *tag) string {
	if fixed := holder.attributes["fixed"]; fixed != "" {
		return pick(m.dice, fixed, fixed, fixed, "")
	}
	if holder.attributes["default"] != "" && m.oneIn(3) {
		return ""
	}
	name := cmp.Or(holder.attributes["type"], holder.attributes["base"])
	probe := newTag("element", "name=v")
	if definition := cmp.Or(holder.child("simpleType"), m.schema.global(name, "simpleType")); definition != nil {
		probe.children = []*tag{{name: "simpleType", children: definition.children}}
	} else {
		probe.set("type", name)
	}
	key := probe.String()
	if _, known := m.allowed[key]; !known {
		compiled, _ := compileOne(xsd.Format{}, newSchemaTag(probe).String())
		m.allowed[key] = slices.DeleteFunc(slices.Clone(xsdValues), func(value string) bool {
			return compiled == nil || firstFault(m.t, compiled, "", format.Document{Content: []byte(`<v xmlns="urn:t">` + value + "</v>")}) != ""
		})
	}
	if len(m.allowed[key]) == 0 || m.oneIn(40) {
		return pick(m.dice, xsdValues...)
	}
	return pick(m.dice, m.allowed[key]...)
}

func (m *documentMaker) element(declaration *tag) string {
	m.room--
	name := "t:" + declaration.attributes["name"]
	if declaration.attributes["substitutionGroup"] != "" && declaration.attributes["type"] == "" {
		declaration = cmp.Or(m.schema.global("head", "element"), declaration)
	}
	var attributes, content string
	complexType := cmp.Or(declaration.child("complexType"), m.schema.global(declaration.attributes["type"], "complexType"))
	if derived := m.schema.global(pick(m.dice, "More", "Less", ""), "complexType"); declaration.attributes["type"] == "t:Base" && derived != nil {
		attributes = ` xsi:type="t:` + derived.attributes["name"] + `"`
		complexType = derived
	}
	switch {
	case complexType != nil:
		own, inside := m.complexContent(complexType)
		attributes += own
		content = inside
	case declaration.attributes["type"] == "" && declaration.child("simpleType") == nil:
		attributes = pick(m.dice, "", m.anyAttribute())
		content = pick(m.dice, "", "text", m.anyElement())
	default:
		content = m.value(declaration)
	}
	if declaration.attributes["nillable"] != "" && m.oneIn(3) {
		attributes += ` xsi:nil="true"`
		content = ""
	}
	return fmt.Sprintf("<%s%s>%s</%[1]s>", name, attributes, content)
}

func (m *documentMaker) complexContent(holder *tag) (attributes, content string) {
	if wrapper := holder.child("simpleContent", "complexContent"); wrapper != nil {
		holder = wrapper.children[0]
		base := m.schema.global(holder.attributes["base"], "complexType")
		switch {
		case base == nil:
			content = m.value(holder)
		case holder.is("extension"):
			attributes, content = m.complexContent(base)
		default:
			attributes, _ = m.complexContent(base)
		}
	}
	for _, child := range holder.children {
		switch {
		case child.is("attribute") && (child.attributes["use"] != "" || m.oneIn(2)):
			attributes += fmt.Sprintf(` %s="%s"`, child.attributes["name"], m.value(child))
		case child.is("anyAttribute") && m.oneIn(2):
			attributes += m.anyAttribute()
		case child.is("sequence", "choice", "all"):
			content += m.particle(child) + pick(m.dice, "", "", " ")
		}
	}
	if holder.attributes["mixed"] != "" && m.oneIn(2) {
		content += "text"
	}
	return attributes, content
}

// strangers are names for wildcards. Some are declared, and some are those that an edit may declare.
var strangers = []string{"x:any", "y:any", "any", "t:any", "t:g", "t:h", "t:newcomer", "t:head"}

func (m *documentMaker) anyAttribute() string {
	return fmt.Sprintf(` %s="%s"`, pick(m.dice, strangers...), pick(m.dice, "1", "ab", "x y z"))
}

func (m *documentMaker) anyElement() string {
	return fmt.Sprintf("<%s>%s</%[1]s>", pick(m.dice, strangers...), pick(m.dice, "1", "ab", "<t:g>?</t:g>", "<t:r>?</t:r>"))
}

func (m *documentMaker) particle(t *tag) string {
	least, _ := strconv.Atoi(cmp.Or(t.attributes["minOccurs"], "1"))
	most, err := strconv.Atoi(cmp.Or(t.attributes["maxOccurs"], "1"))
	if err != nil {
		most = 10_000
	}
	count := min(most, pick(m.dice, least, least, least+1, least+1, 3, 4))
	if m.room < 0 {
		count = least
	}
	// Now and then a large bound is reached, with one child again and again.
	if one := m.once(t); most > 100 && m.room > 0 && len(one) < 60 && m.oneIn(25) {
		m.room = -1
		return strings.Repeat(one, min(most, pick(m.dice, 1000, 2001)))
	}
	var children strings.Builder
	for range count {
		children.WriteString(m.once(t))
	}
	return children.String()
}

func (m *documentMaker) once(t *tag) string {
	parts := slices.Clone(t.children)
	switch {
	case t.is("any"):
		return m.anyElement()
	case t.attributes["ref"] != "":
		return m.element(cmp.Or(m.schema.global(pick(m.dice, "head", "member"), "element"), m.schema.global("head", "element")))
	case t.is("element"):
		return m.element(t)
	case t.is("all"):
		m.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	case t.is("choice") && len(parts) > 0:
		parts = []*tag{pick(m.dice, parts...)}
	}
	var children strings.Builder
	for _, part := range parts {
		children.WriteString(m.particle(part))
	}
	return children.String()
}
