package xsd

import (
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format/xsd/particle"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// This file covers key, keyref, unique and IDREF, which tie values in different places together.

// identity is what a schema's identity constraints look at.
type identity struct {
	// fields holds the local names of the elements and attributes whose values count. It has * if any may.
	fields map[string]bool
	// hasIDREF is set if some value must match an ID.
	hasIDREF bool
}

func constraintsOf(declaration *node) []*node {
	return slices.DeleteFunc(slices.Clone(declaration.children), func(n *node) bool { return !n.is("key", "keyref", "unique") })
}

func identityOf(s *Schema) identity {
	found := identity{fields: map[string]bool{}}
	s.walk(func(n *node) {
		if n.is("field") {
			for _, name := range lastSteps(n) {
				found.fields[name] = true
			}
		}
		for _, m := range n.mentions() {
			found.hasIDREF = found.hasIDREF || (m.name.Space == schemaNamespace && strings.HasPrefix(m.name.Local, "IDREF"))
		}
	})
	return found
}

// lastSteps returns the local name that each alternative of a field or selector ends in.
func lastSteps(n *node) (names []string) {
	for alternative := range strings.SplitSeq(n.get("xpath"), "|") {
		name := strings.TrimSpace(alternative[strings.LastIndexAny(alternative, "/@:")+1:])
		switch selector := n.parent.child("selector"); {
		case name != ".":
			names = append(names, name)
		case n != selector && selector != nil && strings.TrimSpace(alternative) == ".":
			names = append(names, lastSteps(selector)...)
		default:
			names = append(names, "*")
		}
	}
	return names
}

var xpathPrefix = regexp.MustCompile(`[\pL_][\pL\d_.-]*:`)

// paths spells out a constraint's selector and fields, with namespaces in place of prefixes.
func paths(constraint *node) (spelt string) {
	for _, n := range constraint.children {
		xpath := strings.Join(strings.Fields(n.get("xpath")), "")
		spelt += xpathPrefix.ReplaceAllStringFunc(xpath, func(prefix string) string {
			return "{" + n.prefixes[strings.TrimSuffix(prefix, ":")] + "}"
		}) + " "
	}
	return strings.TrimSpace(spelt)
}

// meaningOf is the same for constraints that demand the same, whatever they are called.
func (s *Schema) meaningOf(constraint *node) string {
	meaning := paths(constraint)
	if !constraint.is("keyref") {
		return meaning
	}
	key := constraint.qualified(constraint.get("refer"))
	s.walk(func(n *node) {
		if n.is("key", "unique") && n.get("name") == key.Local && n.file.namespace == key.Space {
			meaning += fmt.Sprintf(" refers to %s in %s", paths(n), expanded(s.nameOf(n.parent)))
		}
	})
	return meaning
}

// constraints finds those of the reader's that the writer does not have.
func (x *comparison) constraints(at site) {
	for _, wanted := range constraintsOf(at.reader) {
		implies := func(has *node) bool {
			kindSuits := has.name == wanted.name || (has.is("key") && wanted.is("unique"))
			return kindSuits && x.writer.meaningOf(has) == x.reader.meaningOf(wanted)
		}
		if !slices.ContainsFunc(constraintsOf(at.writer), implies) {
			at.edit = edit{tag: x.newOf(nil, wanted), name: "constraint " + wanted.get("name")}
			message := fmt.Sprintf("the %s %s of %s is %s", wanted.name.Local, wanted.get("name"), at.path, x.Worded("new, or has changed", "gone, or has changed"))
			x.report(at, x.Rule(rules.Constraint), message, x.withRepeatedChildren(at)...)
		}
	}
}

// withRepeatedChildren gives an element two equal children of each kind in turn, with all of their attributes and with the fewest.
func (x *comparison) withRepeatedChildren(at site) (variations []variation) {
	terms := particle.NewTerms(&x.budget)
	c := x.writer.contentOf(x.writer.typeOf(at.writer, "type"), 0)
	model := modelReader{Schema: x.writer, terms: terms, names: x.sampler.vocabulary.elements}.read(c)
	for _, leaf := range model.leaves {
		sequence, _ := terms.Through(model.term, leaf, 2).Shortest()
		fewest := func(e *instance) { e.children = x.sampler.children(model, sequence) }
		fullest := func(e *instance) {
			fewest(e)
			for i, child := range sequence {
				declaration := model.governor(child)
				e.children[i] = x.sampler.element(declaration, child.Name)
				for _, a := range x.writer.contentOf(x.writer.typeOf(declaration, "type"), 0).attributes {
					e.children[i].setAttribute(a.name, x.sampler.attributeValue(a))
				}
			}
		}
		variations = append(variations, fewest, fullest)
	}
	return variations
}

// valueIdentity is for a value that stays valid. It can still come to equal another, or stop being an ID.
func (x *comparison) valueIdentity(at site, name xml.Name, v valueSets) {
	isField := x.identity.fields[name.Local] || x.identity.fields["*"]
	if isField && v.writer.valueSpace() != v.reader.valueSpace() {
		x.report(at, rules.TypeChanged, "an identity constraint looks at "+at.path+", whose type has changed")
	}
	if x.identity.hasIDREF && v.writer.builtin == "ID" && v.reader.builtin != "ID" {
		x.report(at, rules.TypeChanged, at.path+" is an ID, but not for the reader, so an IDREF may not find it")
	}
}

// defaultIdentity is for a default, which an identity constraint sees as if the document had it.
func (x *comparison) defaultIdentity(at site, name xml.Name, was, now *string) {
	isField := x.identity.fields[name.Local] || x.identity.fields["*"]
	if isField && ((was == nil) != (now == nil) || (was != nil && *was != *now)) {
		x.report(at, rules.DefaultRemoved, "an identity constraint looks at "+at.path+", whose default has changed")
	}
}
