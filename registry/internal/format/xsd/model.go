package xsd

import (
	"cmp"
	"encoding/xml"
	"math"
	"slices"
	"strconv"
)

// This file reads what declarations mean, for comparison and documentation.

const unbounded = math.MaxInt32

// deepestDerivation ends a cycle of base types or groups, which no valid schema has.
const deepestDerivation = 64

// typeRef is a built-in type, or else a definition.
type typeRef struct {
	builtin    string
	definition *node
}

var anyType = typeRef{builtin: "anyType"}

func (t typeRef) abstract() bool { return t.definition != nil && isOn(t.definition, "abstract") }

// content is what a type allows in an element.
type content struct {
	attributes []attributeUse
	// wildcard is nil if no other attributes are allowed.
	wildcard *wildcard
	// particles follow one another: a base type's, then an extension's. With none, not even white space is allowed.
	particles []*node
	// text is set for simple content.
	text  *simpleType
	mixed bool
}

type attributeUse struct {
	name             xml.Name
	use, declaration *node
}

func (a attributeUse) required() bool { return a.use != nil && a.use.get("use") == "required" }

func (a attributeUse) fixed() (value string, isFixed bool) {
	if own, ok := a.use.lookup("fixed"); ok {
		return own, true
	}
	return a.declaration.lookup("fixed")
}

// preset returns the value that the attribute has if it is left out, or nil. a may be zero.
func (a attributeUse) preset() *string {
	if a.use == nil {
		return nil
	}
	return cmp.Or(optional(preset(a.use)), optional(preset(a.declaration)))
}

// lookUp returns the definition that an attribute of n names, or nil.
func (s *Schema) lookUp(n *node, attribute, kind string) *node {
	key := global{kind, n.qualified(n.get(attribute))}
	redefinitions := s.redefined[key]
	// A redefinition that derives from its own name, or refers to it, means the one that it replaces.
	if attribute == "base" || attribute == "ref" {
		redefinitions = redefinitions[slices.IndexFunc(redefinitions, n.isInside)+1:]
	}
	if len(redefinitions) > 0 {
		return redefinitions[0]
	}
	return s.globals[key]
}

// namedType returns a global type as documents get it.
func (s *Schema) namedType(name xml.Name) typeRef {
	if name.Space == schemaNamespace {
		return typeRef{builtin: name.Local}
	}
	key := global{"type", name}
	if redefinitions := s.redefined[key]; len(redefinitions) > 0 {
		return typeRef{definition: redefinitions[0]}
	}
	return typeRef{definition: s.globals[key]}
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
	if n.parent == n.file.root || cmp.Or(n.get("form"), n.file.root.get(n.name.Local+"FormDefault")) == "qualified" {
		name.Space = n.file.namespace
	}
	return name
}

// typeOf reads the type that an attribute of n names, or the one inside n.
func (s *Schema) typeOf(n *node, attribute string) typeRef {
	if n.declared != nil {
		return s.namedType(n.instanceType)
	}
	for range deepestDerivation {
		name := n.qualified(n.get(attribute))
		inside := n.child("simpleType", "complexType")
		switch {
		case name.Local != "" && name.Space == schemaNamespace:
			return typeRef{builtin: name.Local}
		case name.Local != "":
			return typeRef{definition: s.lookUp(n, attribute, "type")}
		case inside != nil:
			return typeRef{definition: inside}
		case n.is("attribute"):
			return typeRef{builtin: "anySimpleType"}
		}
		// An element with no type of its own has that of its substitution group's head.
		n = s.lookUp(n, "substitutionGroup", "element")
		if n == nil {
			break
		}
	}
	return anyType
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

// derivationOf returns a definition's restriction or extension, or nil.
func derivationOf(definition *node) *node {
	return cmp.Or(definition.child("simpleContent", "complexContent"), definition).child("extension", "restriction")
}

func (s *Schema) contentOf(t typeRef, depth int) (c content) {
	n := t.definition
	switch {
	case t == anyType:
		n = laxElement().child("complexType")
	case n == nil || n.is("simpleType"):
		return content{text: s.simpleOf(t, depth)}
	}
	holder := n
	mixed := isOn(n, "mixed")
	if derivation := derivationOf(n); derivation != nil && depth < deepestDerivation {
		holder = derivation
		c = s.inherited(derivation, depth)
		if _, stated := derivation.parent.lookup("mixed"); stated {
			mixed = isOn(derivation.parent, "mixed")
		}
	}
	c.mixed = c.text == nil && (c.mixed || mixed)
	if particle := holder.child(compositors...); particle != nil && !isExplicitlyEmpty(particle) {
		c.particles = append(slices.Clip(c.particles), particle)
	}
	own := s.addAttributes(&c, holder, 0)
	c.wildcard = own.union(c.wildcard)
	return c
}

// inherited returns what a derived type keeps of its base.
func (s *Schema) inherited(derivation *node, depth int) content {
	base := s.contentOf(s.typeOf(derivation, "base"), depth+1)
	if derivation.is("extension") {
		return base
	}
	kept := content{attributes: base.attributes}
	if derivation.parent.is("simpleContent") {
		kept.text = cmp.Or(base.text, &simpleType{builtin: "anySimpleType"})
		if inside := derivation.child("simpleType"); inside != nil {
			kept.text = s.simpleOf(typeRef{definition: inside}, depth+1)
		}
		kept.text = kept.text.restricted(derivation)
	}
	return kept
}

// isExplicitlyEmpty follows XSD 1.0, 3.4.2.
func isExplicitlyEmpty(particle *node) bool {
	least, most := occurs(particle)
	childless := !slices.ContainsFunc(particle.children, func(child *node) bool { return !child.is("annotation") })
	return most == 0 || (childless && particle.is("sequence", "all")) || (childless && particle.is("choice") && least == 0)
}

func isOn(n *node, attribute string) bool {
	return n.get(attribute) == "true" || n.get(attribute) == "1"
}

// addAttributes takes in the attributes that a tag and its groups declare. It
// returns what all of their wildcards allow, or nil if they have none.
func (s *Schema) addAttributes(c *content, holder *node, depth int) (allowed *wildcard) {
	if own := holder.child("anyAttribute"); own != nil {
		allowed = wildcardOf(own)
	}
	for _, child := range holder.children {
		switch {
		case child.is("attributeGroup") && depth < deepestDerivation:
			allowed = allowed.intersection(s.addAttributes(c, s.declaration(child), depth+1))
		case child.is("attribute"):
			use := attributeUse{s.nameOf(child), child, s.declaration(child)}
			prohibited := child.get("use") == "prohibited"
			// Only a restriction can take away what its base has.
			if !prohibited || holder.is("restriction") {
				c.attributes = slices.DeleteFunc(slices.Clone(c.attributes), func(a attributeUse) bool { return a.name == use.name })
			}
			if !prohibited {
				c.attributes = append(c.attributes, use)
			}
		}
	}
	return allowed
}

// preset returns the value that an element has if it is left empty.
func preset(declaration *node) (value string, ok bool) {
	if value, ok = declaration.lookup("fixed"); ok {
		return value, true
	}
	return declaration.lookup("default")
}
