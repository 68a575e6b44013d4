package jsonschema

import (
	"cmp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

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
			if name := cmp.Or(stringMember(e.node.value, "cetype"), stringMember(e.node.referent().value, "cetype")); name != "" {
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
		switch name := stringMember(n.value, "cetype"); {
		case !ok:
		case !slices.Contains(attributeTypeNames, name):
			p.note(rules.AttrschemaCEType, declared, "Use one of "+strings.Join(attributeTypeNames, ", ")+".",
				"%s is not a CloudEvents type%s", brief(declared), text.DidYouMean(name, attributeTypeNames))
		case pairedFormats[name] != "" && stringMember(n.value, "format") != pairedFormats[name]:
			p.note(rules.AttrschemaFormat, declared, `Add "format": "`+pairedFormats[name]+`" beside it.`, "the cetype %s needs the format %s", name, pairedFormats[name])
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
	p.note(rules.AttrschemaType, at, `Use "type": "string", and state the attribute's type with "cetype".`, "attributes are validated as strings, so the type %s can never match", stated.Raw())
}
