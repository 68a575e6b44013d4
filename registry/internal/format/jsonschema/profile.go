package jsonschema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// profileCheck gathers where one file breaks a profile's rules.
type profileCheck struct {
	file   *File
	faults []fault
}

// ProfileFindings implements format.Profiled.
func (s *Schema) ProfileFindings() []format.Finding {
	p := &profileCheck{file: s.compilation.files[0]}
	switch s.compilation.unit.Settings.Profile {
	case format.ProfileTaxonomy:
		p.taxonomy()
	case format.ProfileAttrschema:
		p.attrschema()
	}
	slices.SortStableFunc(p.faults, func(a, b fault) int { return a.offset - b.offset })
	return p.file.findings(p.faults)
}

func (p *profileCheck) note(rule *rules.Rule, at tape.Value, fix, message string, args ...any) {
	p.faults = append(p.faults, fault{rule: rule, offset: at.Offset(), message: fmt.Sprintf(message, args...), fix: fix})
}

// inPlace lists the node and, once each, the schemas that apply to the same value.
func (n *node) inPlace() []*node {
	return format.Reachable(n, func(from *node) (next []*node) {
		for _, r := range from.references {
			next = append(next, r.target)
		}
		for _, e := range from.children {
			if slices.Contains(inPlace, e.keyword) && e.keyword != "not" {
				next = append(next, e.node)
			}
		}
		return next
	})
}

// child returns the subschema under a keyword and, for a map, a name; or nil.
func (n *node) child(keyword, name string) *node {
	for _, e := range n.children {
		if e.keyword == keyword && e.key.name == name {
			return e.node
		}
	}
	return nil
}

// referent follows plain references.
func (n *node) referent() *node {
	for n != nil && len(n.references) > 0 && n.references[0].keyword == "$ref" && n.references[0].target != nil {
		n = n.references[0].target
	}
	return n
}

var (
	attributeTypeNames = []string{"boolean", "integer", "string", "binary", "uri", "uri-reference", "timestamp"}
	pairedFormats      = map[string]string{"uri": "uri", "uri-reference": "uri-reference", "timestamp": "date-time"}
)

// attributeTypes gives the cetype of each property that has one. n may be nil.
func (n *node) attributeTypes() (types map[string]string) {
	if n == nil {
		return nil
	}
	for _, part := range n.inPlace() {
		for _, e := range part.children {
			if e.keyword != "properties" || types[e.key.name] != "" {
				continue
			}
			if name := cmp.Or(e.node.value.GetText("cetype"), e.node.referent().value.GetText("cetype")); name != "" {
				if types == nil {
					types = map[string]string{}
				}
				types[e.key.name] = name
			}
		}
	}
	return types
}

func (p *profileCheck) attrschema() {
	for _, n := range p.file.nodes {
		declared, ok := n.value.Get("cetype")
		switch name := n.value.GetText("cetype"); {
		case !ok:
		case !slices.Contains(attributeTypeNames, name):
			p.note(rules.AttrschemaCEType, declared, "Use one of "+strings.Join(attributeTypeNames, ", ")+".",
				"%s is not a CloudEvents type%s", brief(declared), text.DidYouMean(name, attributeTypeNames))
		case pairedFormats[name] != "" && n.value.GetText("format") != pairedFormats[name]:
			p.note(rules.AttrschemaFormat, declared, `Add "format": "`+pairedFormats[name]+`" beside it.`,
				"the cetype %s needs the format %s", name, pairedFormats[name])
		}
	}
	for _, part := range p.file.top.inPlace() {
		for _, e := range part.children {
			if part.file == p.file && slices.Contains([]string{"properties", "patternProperties", "additionalProperties"}, e.keyword) {
				p.attributeIsString(e.node)
			}
		}
	}
}

func (p *profileCheck) attributeIsString(attribute *node) {
	stated, ok := attribute.referent().value.Get("type")
	isString := func(name tape.Value) bool { return string(name.Raw()) == `"string"` }
	if !ok || isString(stated) || slices.ContainsFunc(itemsOf(stated), isString) {
		return
	}
	at, direct := attribute.value.Get("type")
	if !direct {
		at = attribute.value
	}
	p.note(rules.AttrschemaType, at, `Use "type": "string", and state the attribute's type with "cetype".`,
		"attributes are validated as strings, so the type %s can never match", stated.Raw())
}
