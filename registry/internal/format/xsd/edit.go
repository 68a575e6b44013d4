package xsd

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// aspect is one side of a declaration's meaning, by the tags and attributes that decide it.
type aspect struct {
	name string
	// tags are those to look into, and attributes those to compare.
	tags, attributes []string
	// leaves are tags of which only the name and the bounds count.
	leaves []string
}

var (
	valuesAspect = aspect{
		name: "values",
		tags: []string{
			"simpleType", "complexType", "simpleContent", "restriction", "extension", "list", "union", "enumeration", "pattern", "whiteSpace",
			"length", "minLength", "maxLength", "minInclusive", "minExclusive", "maxInclusive", "maxExclusive", "totalDigits", "fractionDigits",
		},
		attributes: []string{"type", "base", "itemType", "memberTypes", "fixed", "value", "mixed"},
	}
	childrenAspect = aspect{
		name:       "children",
		tags:       append([]string{"complexType", "complexContent", "restriction", "extension"}, compositors...),
		attributes: []string{"type", "base", "ref", "minOccurs", "maxOccurs"},
		leaves:     []string{"element", "any"},
	}
)

var leafAttributes = []string{"name", "ref", "namespace", "processContents", "minOccurs", "maxOccurs"}

// edited returns the site with the tag at which its two declarations first differ in one aspect.
// All the elements that share an edited type get the same tag.
func (x *comparison) edited(at site, a aspect) site {
	search := editSearch{aspect: a, seen: map[*node]bool{}}
	search.old, search.updated = format.OldAndNew(x.Forward, x.writer, x.reader)
	old, updated := format.OldAndNew(x.Forward, at.writer, at.reader)
	if tag := search.find(old, updated); tag != nil {
		at.edit = edit{tag: tag, name: a.name}
	}
	return at
}

// edit is where a change is placed, and what tells it from others there.
type edit struct {
	tag  *node
	name string
}

type editSearch struct {
	aspect
	old, updated *Schema
	seen         map[*node]bool
}

// find returns a tag of the new version, or nil.
func (s editSearch) find(old, updated *node) *node {
	if old == nil || updated == nil || s.seen[updated] {
		return nil
	}
	s.seen[updated] = true
	if !sameTag(old, updated, s.attributes) {
		return updated
	}
	was := s.childrenOf(old)
	now := s.childrenOf(updated)
	for i, child := range now {
		switch {
		case i == len(was):
			return child
		case child.is(s.leaves...):
			if !sameTag(was[i], child, leafAttributes) {
				return child
			}
		default:
			if found := s.find(was[i], child); found != nil {
				return found
			}
		}
	}
	switch {
	case len(was) > len(now) && len(now) > 0:
		return now[len(now)-1]
	case len(was) > len(now):
		return updated
	}
	return s.find(s.old.referent(old), s.updated.referent(updated))
}

func (s editSearch) childrenOf(n *node) []*node {
	return slices.DeleteFunc(slices.Clone(n.children), func(child *node) bool { return !child.is(s.tags...) && !child.is(s.leaves...) })
}

func sameTag(a, b *node, attributes []string) bool {
	return a.name == b.name && !slices.ContainsFunc(attributes, func(name string) bool { return a.get(name) != b.get(name) })
}

// referent returns the definition that a tag names, or nil.
func (s *Schema) referent(n *node) *node {
	switch {
	case n.get("ref") != "":
		return s.lookUp(n, "ref", n.name.Local)
	case n.get("base") != "":
		return s.lookUp(n, "base", "type")
	case n.get("itemType") != "":
		return s.lookUp(n, "itemType", "type")
	}
	return s.typeOf(n, "type").definition
}
