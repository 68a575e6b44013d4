package xsd

import (
	"cmp"
	"encoding/xml"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// This file covers xsi:type, by which a document gives an element a type derived from its declared one.

const instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"

// indexDerivations lists, for each complex type, those that extend or restrict it, directly or not.
func (s *Schema) indexDerivations() map[*node][]xml.Name {
	derived := map[*node][]xml.Name{}
	for key, n := range s.globals {
		for depth := 0; n.is("complexType") && depth < deepestDerivation; depth++ {
			wrapper := n.child("simpleContent", "complexContent")
			if wrapper == nil || wrapper.child("extension", "restriction") == nil {
				break
			}
			n = s.lookUp(wrapper.child("extension", "restriction"), "base", "type")
			if n == nil || !n.is("complexType") {
				break
			}
			derived[n] = append(derived[n], key.name)
		}
	}
	for _, names := range derived {
		slices.SortFunc(names, func(a, b xml.Name) int { return cmp.Compare(expanded(a), expanded(b)) })
	}
	return derived
}

// typed returns a stand-in for an element's declaration, as a document that names a type sees it.
func (n *node) typed(name xml.Name) *node {
	standIn := *n
	standIn.declared = n
	standIn.instanceType = name
	return &standIn
}

func (t typeRef) abstract() bool { return t.definition != nil && isOn(t.definition, "abstract") }

// concrete returns the declaration, with a derived type if its own is abstract.
func (s *Schema) concrete(declaration *node) *node {
	if own := s.typeOf(declaration, "type"); own.abstract() {
		for _, name := range s.derived()[own.definition] {
			if typed := declaration.typed(name); !s.typeOf(typed, "type").abstract() {
				return typed
			}
		}
	}
	return declaration
}

// blocks returns the kinds of derivation that an element refuses, and those that its type does.
func blocks(declaration *node, t typeRef) (kinds [2]string) {
	for i, n := range []*node{declaration, t.definition} {
		if n != nil {
			var stated bool
			kinds[i], stated = n.lookup("block")
			if !stated {
				kinds[i] = n.file.root.get("blockDefault")
			}
		}
	}
	return kinds
}

// derivedTypes compares an element under each type that a document may name for it.
func (x *comparison) derivedTypes(at site) {
	writer := x.writer.typeOf(at.writer, "type")
	reader := x.reader.typeOf(at.reader, "type")
	wasBlocked := blocks(at.writer, writer)
	nowBlocked := blocks(at.reader, reader)
	if slices.Contains(wasBlocked[:], "#all") {
		return
	}
	for _, name := range x.writer.derived()[writer.definition] {
		typed := site{writer: at.writer.typed(name), reader: at.reader.typed(name), path: at.path + "[" + name.Local + "]", enclose: at.enclose}
		was := x.writer.typeOf(typed.writer, "type")
		now := x.reader.typeOf(typed.reader, "type")
		x.budget -= int64(len(x.reader.derived()[reader.definition]))
		if was.abstract() {
			continue
		}
		allowed := now.definition != nil && (now == reader || reader.builtin == "anyType" || slices.Contains(x.reader.derived()[reader.definition], name))
		switch {
		case !allowed:
			x.report(typed, x.Rule(rules.DerivedType), at.path+x.Worded(" can no longer", " could not")+" have the type "+name.Local, func(*instance) {})
		case wasBlocked == nowBlocked && preset(at.writer) == preset(at.reader) && x.unchanged(was.definition, now.definition):
		case nowBlocked != [2]string{}:
			x.report(typed, rules.TypeChanged, "the type "+name.Local+" has changed, or the derivations that "+at.path+" blocks", func(*instance) {})
		default:
			x.contents(typed)
		}
	}
}
