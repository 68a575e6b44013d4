package xsd

import (
	"encoding/xml"
	"slices"
	"strings"
)

// This file covers the two ways in which a document departs from what is declared: it
// gives an element a derived type with xsi:type, or uses a member of its substitution group.

const instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"

// hierarchy is worked out once for a schema.
type hierarchy struct {
	// derived lists the names of the types that come from each, directly or not.
	derived map[typeRef][]xml.Name
	// members lists the elements of each head's substitution group, directly or not.
	members map[*node][]*node
}

func (s *Schema) indexHierarchy() *hierarchy {
	h := &hierarchy{derived: map[typeRef][]xml.Name{}, members: map[*node][]*node{}}
	for _, name := range s.globalNames("type") {
		t := s.namedType(name)
		for depth := 0; t != anyType && depth < deepestDerivation; depth++ {
			t, _ = s.baseOf(t)
			// A document could also name a restriction of a built-in simple type, but that would tie every type to every element.
			if t.definition != nil || t == anyType {
				h.derived[t] = append(h.derived[t], name)
			}
		}
	}
	for _, name := range s.globalNames("element") {
		member := s.globals[global{"element", name}]
		head := s.lookUp(member, "substitutionGroup", "element")
		for depth := 0; head != nil && depth < deepestDerivation; depth++ {
			h.members[head] = append(h.members[head], member)
			head = s.lookUp(head, "substitutionGroup", "element")
		}
	}
	return h
}

// baseOf returns the type that one is derived from, and how. Built-in types are taken to restrict anyType.
func (s *Schema) baseOf(t typeRef) (base typeRef, method string) {
	if t.definition == nil || derivationOf(t.definition) == nil {
		return anyType, "restriction"
	}
	derivation := derivationOf(t.definition)
	return s.typeOf(derivation, "base"), derivation.name.Local
}

// blocks reports whether an element or a complex type refuses a kind of stand-in.
func blocks(n *node, kind string) bool {
	if n == nil || n.is("simpleType") {
		return false
	}
	stated, ok := n.lookup("block")
	if !ok {
		stated = n.file.root.get("blockDefault")
	}
	return slices.ContainsFunc(strings.Fields(stated), func(item string) bool { return item == kind || item == "#all" })
}

// lineage returns the types from one up to an ancestor, which is included, and the methods of derivation on the way.
func (s *Schema) lineage(t, ancestor typeRef) (types []typeRef, methods []string) {
	for len(types) < deepestDerivation && t != ancestor && t != anyType {
		base, method := s.baseOf(t)
		t = base
		types = append(types, base)
		methods = append(methods, method)
	}
	return types, methods
}

// instanceTypes lists the names that xsi:type can have on an element, other than that of its own type.
func (s *Schema) instanceTypes(declaration *node) (names []xml.Name) {
	own := s.typeOf(declaration, "type")
	for _, name := range s.hierarchy().derived[own] {
		t := s.namedType(name)
		_, methods := s.lineage(t, own)
		refused := func(method string) bool { return blocks(declaration, method) || blocks(own.definition, method) }
		if !t.abstract() && !slices.ContainsFunc(methods, refused) {
			names = append(names, name)
		}
	}
	return names
}

// substitutes lists the declarations of the elements that can stand where one is declared, starting with itself.
func (s *Schema) substitutes(head *node) (all []*node) {
	if !isOn(head, "abstract") {
		all = append(all, head)
	}
	if blocks(head, "substitution") {
		return all
	}
	for _, member := range s.hierarchy().members[head] {
		types, methods := s.lineage(s.typeOf(member, "type"), s.typeOf(head, "type"))
		refused := func(method string) bool {
			return blocks(head, method) || slices.ContainsFunc(types, func(t typeRef) bool { return blocks(t.definition, method) })
		}
		if !isOn(member, "abstract") && !slices.ContainsFunc(methods, refused) {
			all = append(all, member)
		}
	}
	return all
}

// typed returns a stand-in for an element's declaration, as a document that names a type sees it.
func (n *node) typed(name xml.Name) *node {
	standIn := *n
	standIn.declared = n
	standIn.instanceType = name
	return &standIn
}

// concrete returns the declaration, with a derived type if its own is abstract. It is nil if no document can have the element.
func (s *Schema) concrete(declaration *node) *node {
	if !s.typeOf(declaration, "type").abstract() {
		return declaration
	}
	if names := s.instanceTypes(declaration); len(names) > 0 {
		return declaration.typed(names[0])
	}
	return nil
}
