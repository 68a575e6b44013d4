package xsd

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format/xsd/particle"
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

func (e *instance) setAttribute(name xml.Name, value string) {
	others := slices.DeleteFunc(slices.Clone(e.attributes), func(a xml.Attr) bool { return a.Name == name })
	e.attributes = append(others, xml.Attr{Name: name, Value: value})
}

// sampler makes up small documents. They are only likely to be valid.
type sampler struct {
	*Schema
	vocabulary vocabulary
	budget     *int64
	// known holds the elements made so far, which must not be modified.
	known map[sampleKey]*instance
}

type sampleKey struct {
	declaration *node
	name        xml.Name
}

// element returns an instance that the caller may modify, though not its children.
func (s *sampler) element(declaration *node, name xml.Name) *instance {
	made := *s.shared(declaration, name)
	return &made
}

func (s *sampler) shared(declaration *node, name xml.Name) *instance {
	const cost = 2000
	key := sampleKey{declaration, name}
	if known := s.known[key]; known != nil {
		return known
	}
	declaration = cmp.Or(s.concrete(declaration), declaration)
	// An element that must hold itself ends in this bare one.
	s.known[key] = &instance{name: name, named: declaration.instanceType}
	*s.budget -= cost
	if *s.budget < 0 {
		return s.known[key]
	}
	made := *s.known[key]
	c := s.contentOf(s.typeOf(declaration, "type"), 0)
	for _, a := range c.attributes {
		if a.required() {
			made.setAttribute(a.name, s.attributeValue(a))
		}
	}
	if fixed, isFixed := declaration.lookup("fixed"); isFixed {
		made.text = fixed
	} else if c.text != nil {
		made.text = c.text.sample(s.budget)
	}
	model := modelReader{Schema: s.Schema, terms: particle.NewTerms(s.budget), names: s.vocabulary.elements}.read(c)
	children, possible := model.term.Shortest()
	made.children = s.children(model, children)
	if !possible {
		asNil(&made)
	}
	s.known[key] = &made
	return &made
}

func (s *sampler) children(model *contentModel, sequence []particle.Child) (children []*instance) {
	for _, child := range sequence {
		children = append(children, s.shared(model.governor(child), child.Name))
	}
	return children
}

func (s *sampler) attributeValue(a attributeUse) string {
	if fixed, isFixed := a.fixed(); isFixed {
		return fixed
	}
	return s.attributeType(a).sample(s.budget)
}

func (s *Schema) attributeType(a attributeUse) *simpleType {
	return s.simpleOf(s.typeOf(a.declaration, "type"), 0)
}

// uniqueID stands for a value of the type ID, and is numbered as the document is written.
const uniqueID = "\x00"

// xmlWriter writes an instance, and gives up on one that is very large.
type xmlWriter struct {
	strings.Builder
	ids int
}

const largestExample = 8 << 20

func (w *xmlWriter) escaped(text string) string {
	if text == uniqueID {
		w.ids++
		return fmt.Sprint("id", w.ids)
	}
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // A Builder never fails.
	return out.String()
}

// element is given the default namespace around it.
func (w *xmlWriter) element(e *instance, namespace string) {
	if w.Len() > largestExample {
		return
	}
	tag := e.name.Local
	// An unprefixed type is in the default namespace, so a type in no namespace needs the element to have a prefix.
	if e.named.Local != "" && e.named.Space == "" && e.name.Space != "" {
		tag = "e:" + tag
		fmt.Fprintf(w, `<%s xmlns:e="%s" xmlns=""`, tag, w.escaped(e.name.Space))
		namespace = ""
	} else if e.name.Space != namespace {
		fmt.Fprintf(w, `<%s xmlns="%s"`, tag, w.escaped(e.name.Space))
		namespace = e.name.Space
	} else {
		w.WriteString("<" + tag)
	}
	if e.named.Local != "" && e.named.Space == namespace {
		fmt.Fprintf(w, ` xmlns:xsi=%q xsi:type="%s"`, instanceNamespace, w.escaped(e.named.Local))
	} else if e.named.Local != "" {
		fmt.Fprintf(w, ` xmlns:xsi=%q xmlns:t="%s" xsi:type="t:%s"`, instanceNamespace, w.escaped(e.named.Space), w.escaped(e.named.Local))
	}
	for i, a := range e.attributes {
		prefix := ""
		if a.Name.Space == xmlNamespace {
			prefix = "xml:"
		} else if a.Name.Space != "" {
			prefix = fmt.Sprintf(`xmlns:n%d="%s" n%[1]d:`, i, w.escaped(a.Name.Space))
		}
		w.WriteString(" " + prefix + a.Name.Local + `="` + w.escaped(a.Value) + `"`)
	}
	w.WriteString(">" + w.escaped(e.text))
	for _, child := range e.children {
		w.element(child, namespace)
	}
	w.WriteString("</" + tag + ">")
}
