package xsd

import (
	"encoding/xml"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/xsd/particle"
)

// contentModel is the sequences of children that a type allows.
type contentModel struct {
	term   *particle.Term
	leaves []*particle.Leaf
	slots  map[*particle.Leaf]slot
	// tooLarge is set if parts were left out.
	tooLarge bool
}

// slot is what a leaf is in the schema.
type slot struct {
	// tag is the element or the wildcard.
	tag *node
	// governors gives the declaration that each of the leaf's names is held to.
	governors map[xml.Name]*node
}

func (m *contentModel) governor(child particle.Child) *node {
	return m.slots[child.Leaf].governors[child.Name]
}

// leafFor returns the first leaf that matches a name, or nil. An element comes before a wildcard.
func (m *contentModel) leafFor(name xml.Name) (found *particle.Leaf) {
	for _, leaf := range m.leaves {
		if leaf.Matches(name) && (found == nil || (m.slots[found].tag.is("any") && !m.slots[leaf].tag.is("any"))) {
			found = leaf
		}
	}
	return found
}

// rivals spares the search in a model with no wildcard.
func (m *contentModel) rivals(terms *particle.Terms) map[*particle.Leaf][]*particle.Leaf {
	if !slices.ContainsFunc(m.leaves, func(leaf *particle.Leaf) bool { return m.slots[leaf].tag.is("any") }) {
		return nil
	}
	return terms.Rivals(m.term)
}

// modelReader turns particles into a term.
type modelReader struct {
	*Schema
	terms *particle.Terms
	// names are those that wildcards are tried with, and without are left out of every leaf.
	names   []xml.Name
	without map[xml.Name]bool

	model *contentModel
	parts int
}

func (r modelReader) read(c content) *contentModel {
	r.model = &contentModel{slots: map[*particle.Leaf]slot{}}
	r.model.term = r.terms.Sequence(r.each(c.particles)...)
	return r.model
}

func (r *modelReader) each(particles []*node) (terms []*particle.Term) {
	for _, n := range particles {
		// A particle that cannot occur is as if it were not written, even in a choice.
		if least, most := occurs(n); most > 0 && (n.is("element", "any") || n.is(compositors...)) {
			terms = append(terms, r.terms.Repeat(r.once(n), least, most))
		}
	}
	return terms
}

func (r *modelReader) once(n *node) *particle.Term {
	// Groups that refer to one another can multiply without bound.
	const mostParts = 20_000
	r.parts++
	switch {
	case r.parts > mostParts:
		r.model.tooLarge = true
		return r.terms.Sequence()
	case n.is("group"):
		return r.terms.Sequence(r.each(r.declaration(n).children)...)
	case n.is("choice"):
		return r.terms.Choice(r.each(n.children)...)
	case n.is("sequence"):
		return r.terms.Sequence(r.each(n.children)...)
	case n.is("all"):
		return r.terms.All(r.each(n.children)...)
	}
	return r.leaf(n)
}

func (r *modelReader) leaf(n *node) *particle.Term {
	var names []xml.Name
	governors := map[xml.Name]*node{}
	add := func(name xml.Name, governor *node) {
		if governor != nil && !r.without[name] && r.concrete(governor) != nil {
			names = append(names, name)
			governors[name] = governor
		}
	}
	if n.is("any") {
		allowed := wildcardOf(n)
		for _, name := range r.names {
			add(name, r.governor(allowed, name))
		}
	} else {
		for _, declaration := range r.substitutes(r.declaration(n)) {
			add(r.nameOf(declaration), declaration)
		}
	}
	term, leaf := r.terms.Leaf(names)
	r.model.leaves = append(r.model.leaves, leaf)
	r.model.slots[leaf] = slot{tag: n, governors: governors}
	return term
}

// localNames lists the names of the elements in some particles, and reports whether they have a wildcard.
func (s *Schema) localNames(particles []*node) (names []xml.Name, hasWildcard bool) {
	pending := slices.Clone(particles)
	entered := map[*node]bool{}
	for i := 0; i < len(pending); i++ {
		switch n := pending[i]; {
		case n.is("element"):
			names = append(names, s.nameOf(n))
		case n.is("any"):
			hasWildcard = true
		case n.is(compositors...) && !entered[s.declaration(n)]:
			entered[s.declaration(n)] = true
			pending = append(pending, s.declaration(n).children...)
		}
	}
	return names, hasWildcard
}
