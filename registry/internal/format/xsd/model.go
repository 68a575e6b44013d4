package xsd

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// This file reads what declarations mean, for comparison and documentation.

const unbounded = math.MaxInt32

// typeRef is a built-in type, or else a definition.
type typeRef struct {
	builtin    string
	definition *node
}

// content is what a type allows in an element.
type content struct {
	attributes []attributeUse
	// wildcard is the anyAttribute, if there is one.
	wildcard *node
	// particles follow one another: a base type's, then an extension's.
	particles []*node
	// text is set for simple content.
	text  *simpleType
	mixed bool
	// anything is set for anyType.
	anything bool
	// unread is a construct that this model leaves out, or nil.
	unread *node
}

type attributeUse struct {
	name             xml.Name
	use, declaration *node
}

func (a attributeUse) required() bool { return a.use.get("use") == "required" }
func (a attributeUse) fixed() string  { return cmp.Or(a.use.get("fixed"), a.declaration.get("fixed")) }

// deepestDerivation ends a cycle of base types or groups, which no valid schema has.
const deepestDerivation = 64

func (s *Schema) lookUp(n *node, attribute, kind string) *node {
	return s.globals[global{kind, n.qualified(n.get(attribute))}]
}

// declaration follows a ref, if the node has one that leads somewhere.
func (s *Schema) declaration(n *node) *node {
	if n.get("ref") == "" {
		return n
	}
	return cmp.Or(s.lookUp(n, "ref", n.name.Local), n)
}

// nameOf returns the name that an element or attribute has in documents.
func (s *Schema) nameOf(n *node) xml.Name {
	n = cmp.Or(n.declared, n)
	if n.get("ref") != "" {
		return n.qualified(n.get("ref"))
	}
	name := xml.Name{Local: n.get("name")}
	if slices.Contains(n.file.root.children, n) || cmp.Or(n.get("form"), n.file.root.get(n.name.Local+"FormDefault")) == "qualified" {
		name.Space = n.file.namespace
	}
	return name
}

// typeOf reads the type that an attribute of n names, or the one inside n.
func (s *Schema) typeOf(n *node, attribute string) typeRef {
	switch name := n.qualified(n.get(attribute)); {
	case n.declared != nil:
		return typeRef{definition: s.globals[global{"type", n.instanceType}]}
	case name.Local == "" && n.child("simpleType", "complexType") != nil:
		return typeRef{definition: n.child("simpleType", "complexType")}
	case name.Local == "" && n.is("attribute"):
		return typeRef{builtin: "anySimpleType"}
	case name.Local == "":
		return typeRef{builtin: "anyType"}
	case name.Space == schemaNamespace:
		return typeRef{builtin: name.Local}
	}
	return typeRef{definition: s.lookUp(n, attribute, "type")}
}

func occurs(n *node) (least, most int) {
	count := func(attribute string) int {
		value, err := strconv.Atoi(cmp.Or(n.get(attribute), "1"))
		if err != nil {
			return unbounded
		}
		return min(value, unbounded)
	}
	return count("minOccurs"), count("maxOccurs")
}

var compositors = []string{"sequence", "choice", "all", "group"}

func (s *Schema) contentOf(t typeRef, depth int) (c content) {
	n := t.definition
	switch {
	case t.builtin == "anyType":
		return content{anything: true}
	case n == nil || n.is("simpleType"):
		return content{text: s.simpleOf(t, depth)}
	}
	holder := n
	if wrapper := n.child("simpleContent", "complexContent"); wrapper != nil {
		holder = wrapper.child("extension", "restriction")
		if holder == nil || depth > deepestDerivation {
			return content{unread: wrapper}
		}
		c = s.contentOf(s.typeOf(holder, "base"), depth+1)
		if holder.is("restriction") {
			c.particles = nil
			c.wildcard = nil
			c.anything = false
			c.mixed = false
			if c.text != nil && wrapper.is("simpleContent") {
				c.text = c.text.restricted(holder)
			}
		}
		c.mixed = c.mixed || isOn(wrapper, "mixed")
		if c.anything || holder.child("simpleType") != nil || (c.wildcard != nil && holder.child("anyAttribute") != nil) {
			c.unread = holder
		}
	}
	c.mixed = c.mixed || isOn(n, "mixed")
	if particle := holder.child(compositors...); particle != nil {
		c.particles = append(slices.Clip(c.particles), particle)
	}
	s.addAttributes(&c, holder, 0)
	return c
}

func isOn(n *node, attribute string) bool {
	return n.get(attribute) == "true" || n.get(attribute) == "1"
}

func (s *Schema) addAttributes(c *content, holder *node, depth int) {
	for _, child := range holder.children {
		switch {
		case child.is("anyAttribute"):
			if c.wildcard != nil {
				c.unread = child
			}
			c.wildcard = child
		case child.is("attributeGroup") && depth < deepestDerivation:
			s.addAttributes(c, s.declaration(child), depth+1)
		case child.is("attribute"):
			use := attributeUse{s.nameOf(child), child, s.declaration(child)}
			c.attributes = slices.DeleteFunc(slices.Clone(c.attributes), func(a attributeUse) bool { return a.name == use.name })
			if child.get("use") != "prohibited" {
				c.attributes = append(c.attributes, use)
			}
		}
	}
}

var referringAttributes = map[string]string{"type": "type", "base": "type", "itemType": "type", "memberTypes": "type", "substitutionGroup": "element", "ref": ""}

// fingerprint spells out a declaration with all that it refers to or may be
// given as its type, without annotations or prefixes. Equal ones mean the same, whatever they use.
func (s *Schema) fingerprint(start *node) string {
	var out strings.Builder
	queue := []*node{start}
	seen := map[*node]bool{start: true, nil: true}
	follow := func(target global) {
		if n := s.globals[target]; !seen[n] {
			seen[n] = true
			queue = append(queue, n)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		queue[0].walk(func(n *node) {
			var attributes []string
			for _, a := range n.attributes {
				kind, refers := referringAttributes[a.Name.Local]
				if a.Name.Space != "" || a.Name.Local == "xmlns" || a.Name.Local == "id" {
					continue
				} else if !refers {
					attributes = append(attributes, a.Name.Local+"="+a.Value)
					continue
				}
				for written := range strings.FieldsSeq(a.Value) {
					attributes = append(attributes, a.Name.Local+"="+expanded(n.qualified(written)))
					follow(global{cmp.Or(kind, n.name.Local), n.qualified(written)})
				}
			}
			if n.is("element") {
				for _, name := range s.derived()[s.lookUp(n, "type", "type")] {
					follow(global{"type", name})
				}
			}
			slices.Sort(attributes)
			children := slices.DeleteFunc(slices.Clone(n.children), func(child *node) bool { return child.is("annotation") })
			fmt.Fprintf(&out, "%s %q %q %d;", n.name.Local, attributes, n.file.namespace, len(children))
			if n.is("element", "attribute") {
				out.WriteString(s.nameOf(n).Space)
			}
		})
	}
	return out.String()
}
