package xsd

import (
	"encoding/xml"
	"fmt"
	"strings"
)

// instance is an element of a document that is being made up.
type instance struct {
	name xml.Name
	// named is the xsi:type, if there is one.
	named      xml.Name
	attributes []xml.Attr
	text       string
	children   []*instance
}

// sampler makes up small documents. They are only likely to be valid.
type sampler struct {
	*Schema
	letters alphabet
	budget  *int64
}

func (s sampler) element(declaration *node, depth int) *instance {
	const deepest, cost = 40, 2000
	if declaration.is("any") {
		return &instance{name: xml.Name{Space: "urn:example:other", Local: "other"}}
	}
	declaration = s.concrete(declaration)
	made := &instance{name: s.nameOf(declaration), named: declaration.instanceType}
	*s.budget -= cost
	if *s.budget < 0 || depth > deepest {
		return made
	}
	c := s.contentOf(s.typeOf(declaration, "type"), 0)
	for _, a := range c.attributes {
		if a.required() {
			made.attributes = append(made.attributes, xml.Attr{Name: a.name, Value: s.value(s.attributeType(a), a.fixed())})
		}
	}
	if c.text != nil {
		made.text = s.value(c.text, declaration.get("fixed"))
	}
	model := s.modelOf(c, s.letters, true)
	sequence, _, _ := model.shortest("", nil, s.budget)
	made.children = s.sequence(model, sequence, depth+1)
	return made
}

func (s sampler) sequence(model contentModel, letters []rune, depth int) (children []*instance) {
	for _, letter := range letters {
		children = append(children, s.element(model.children[letter], depth))
	}
	return children
}

func (s *Schema) attributeType(a attributeUse) *simpleType {
	return s.simpleOf(s.typeOf(a.declaration, "type"), 0)
}

func (s sampler) value(t *simpleType, fixed string) string {
	if fixed != "" {
		return fixed
	}
	for _, f := range t.facets {
		if texts := near(f); f.name == "minExclusive" && len(texts) > 1 {
			return texts[1]
		}
	}
	return t.candidates(&simpleType{}, s.budget)[0]
}

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // A Builder never fails.
	return out.String()
}

func (e *instance) write(out *strings.Builder, namespace string) {
	out.WriteString("<" + e.name.Local)
	if e.name.Space != namespace {
		out.WriteString(` xmlns="` + escaped(e.name.Space) + `"`)
	}
	if e.named.Space == e.name.Space && e.named.Local != "" {
		fmt.Fprintf(out, ` xmlns:xsi=%q xsi:type="%s"`, instanceNamespace, escaped(e.named.Local))
	} else if e.named.Local != "" {
		fmt.Fprintf(out, ` xmlns:xsi=%q xmlns:t="%s" xsi:type="t:%s"`, instanceNamespace, escaped(e.named.Space), escaped(e.named.Local))
	}
	for i, a := range e.attributes {
		prefix := ""
		if a.Name.Space == xmlNamespace {
			prefix = "xml:"
		} else if a.Name.Space != "" {
			prefix = fmt.Sprintf(`xmlns:n%d="%s" n%[1]d:`, i, escaped(a.Name.Space))
		}
		out.WriteString(" " + prefix + a.Name.Local + `="` + escaped(a.Value) + `"`)
	}
	out.WriteString(">" + escaped(e.text))
	for _, child := range e.children {
		child.write(out, e.name.Space)
	}
	out.WriteString("</" + e.name.Local + ">")
}
