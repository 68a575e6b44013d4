//go:build interop

package interop

import (
	"slices"
	"strings"
)

func (g *xsdGenerator) toggle(t *tag, name, value string) {
	if t.attributes[name] != "" {
		value = ""
	}
	t.set(name, value)
}

func (g *xsdGenerator) dropChild(t *tag) {
	if len(t.children) > 0 {
		i := g.IntN(len(t.children))
		t.children = slices.Delete(t.children, i, i+1)
	}
}

// mutate makes one edit to some tag. It may make none, or an invalid schema.
func (g *xsdGenerator) mutate() {
	t := pick(g.dice, g.schema.descendants()...)
	switch {
	case t == g.schema:
		g.mutateGlobals()
	case t.is("element"):
		g.mutateElement(t)
	case t.is("attribute") && g.oneIn(3):
		g.toggle(t, "use", "required")
	case t.is("attribute"):
		g.mutateValues(t)
	case t.is("any") && g.oneIn(3):
		g.occurring(t)
	case t.is("any", "anyAttribute"):
		changed := pick(g.dice, "namespace", "processContents")
		t.set(changed, g.wildcard(t.name).attributes[changed])
	case t.is("sequence", "choice", "all"):
		g.mutateGroup(t)
	case t.is("complexType") && t.child("simpleContent", "complexContent") == nil:
		g.mutateComplexType(t)
	case t.is("restriction") && t.attributes["base"] != "t:Base":
		g.mutateRestriction(t)
	case t.is("union"):
		slices.Reverse(t.children)
		t.children = append(t.children[:1], g.restriction())
	}
}

func (g *xsdGenerator) mutateGlobals() {
	switch g.IntN(4) {
	case 0:
		g.schema.children = append(g.schema.children, g.giveValues(newTag(pick(g.dice, "element", "attribute"), "name=h")))
	case 1:
		g.schema.children = append(g.schema.children, newTag("element", "name=newcomer substitutionGroup=t:head"))
	case 2:
		g.toggle(g.schema, "blockDefault", pick(g.dice, "#all", "extension", "substitution"))
	default:
		g.dropChild(g.schema)
	}
}

func (g *xsdGenerator) mutateElement(t *tag) {
	isGlobal := slices.Contains(g.schema.children, t)
	switch roll := g.IntN(8); {
	case !isGlobal && (roll < 3 || t.attributes["ref"] != ""):
		g.occurring(t)
	case roll == 3:
		g.toggle(t, "nillable", "true")
	case t.attributes["name"] == "head":
		g.toggle(t, pick(g.dice, "abstract", "block"), "true")
		t.set("block", strings.Replace(t.attributes["block"], "true", pick(g.dice, "substitution", "restriction"), 1))
	case t.attributes["name"] == "member":
		t.set(pick(g.dice, "substitutionGroup", "type"), "")
	case t.attributes["type"] == "t:Base":
		g.toggle(t, "block", pick(g.dice, "extension", "restriction"))
	case t.child("complexType") == nil:
		g.mutateValues(t)
	}
}

func (g *xsdGenerator) mutateValues(t *tag) {
	switch builtin := t.attributes["type"]; {
	case !strings.HasPrefix(builtin, "xs:") || g.oneIn(4):
		g.giveValues(t)
	case g.oneIn(2):
		g.preset(t)
	default:
		t.set("type", "xs:"+pick(g.dice, familyOf(builtin).builtins...))
	}
}

func (g *xsdGenerator) mutateGroup(t *tag) {
	switch g.IntN(6) {
	case 0:
		t.name = pick(g.dice, "sequence", "choice", "all")
	case 1:
		g.occurring(t)
	case 2:
		g.dropChild(t)
	case 3:
		slices.Reverse(t.children)
	default:
		t.children = slices.Insert(t.children, g.IntN(len(t.children)+1), g.particle(0))
	}
}

func (g *xsdGenerator) mutateComplexType(t *tag) {
	switch roll := g.IntN(5); {
	case roll == 0:
		g.toggle(t, "mixed", "true")
	case roll == 1 && t.attributes["name"] != "":
		g.toggle(t, "abstract", "true")
	case roll == 2:
		g.dropChild(t)
	case t.child("anyAttribute") == nil:
		g.addAttributes(t)
	}
}

func (g *xsdGenerator) mutateRestriction(t *tag) {
	switch g.IntN(4) {
	case 0:
		g.dropChild(t)
	case 1:
		t.set("base", "xs:"+pick(g.dice, familyOf(t.attributes["base"]).builtins...))
	default:
		g.addFacet(t)
	}
}
