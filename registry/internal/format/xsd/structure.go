package xsd

import (
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

var (
	elementNames = strings.Fields(`all annotation any anyAttribute attribute attributeGroup choice complexContent complexType element
		enumeration extension field fractionDigits group import include key keyref length list maxExclusive maxInclusive maxLength
		minExclusive minInclusive minLength notation pattern redefine restriction schema selector sequence simpleContent simpleType
		totalDigits union unique whiteSpace`)
	builtInTypes = strings.Fields(`anyType anySimpleType string normalizedString token language Name NCName ID IDREF IDREFS ENTITY
		ENTITIES NMTOKEN NMTOKENS boolean decimal integer nonPositiveInteger negativeInteger long int short byte nonNegativeInteger
		unsignedLong unsignedInt unsignedShort unsignedByte positiveInteger float double duration dateTime time date gYearMonth gYear
		gMonthDay gDay gMonth hexBinary base64Binary anyURI QName NOTATION`)

	// These came with XSD 1.1.
	newerElements   = strings.Fields("assert assertion alternative openContent defaultOpenContent override explicitTimezone")
	newerAttributes = strings.Fields("notNamespace notQName defaultAttributes defaultAttributesApply inheritable xpathDefaultNamespace")
	newerTypes      = strings.Fields("anyAtomicType dateTimeStamp dayTimeDuration yearMonthDuration error")

	occurrences = regexp.MustCompile(`^\+?\d+$`)
)

const mostFindings = 100

// global names a top-level component. Simple and complex types share the kind "type".
type global struct {
	kind string
	name xml.Name
}

func globalOf(n *node) global {
	kind := n.name.Local
	if n.is("simpleType", "complexType") {
		kind = "type"
	}
	return global{kind, xml.Name{Space: n.file.namespace, Local: n.get("name")}}
}

func newSchema(files []*file) *Schema {
	s := &Schema{files: files, globals: map[global]*node{}, redefined: map[global][]*node{}}
	s.hierarchy = sync.OnceValue(s.indexHierarchy)
	s.usesIDs = sync.OnceValue(s.mentionsID)
	for _, f := range files {
		for _, n := range f.root.children {
			if key := globalOf(n); key.name.Local != "" && s.globals[key] == nil {
				s.globals[key] = n
			}
			if n.is("redefine") {
				for _, child := range n.children {
					s.redefined[globalOf(child)] = append(s.redefined[globalOf(child)], child)
				}
			}
		}
	}
	return s
}

// mention is a name that a node uses, as written and resolved.
type mention struct {
	global
	written string
}

func (n *node) mentions() []mention {
	var all []mention
	add := func(attribute, kind string) {
		for written := range strings.FieldsSeq(n.get(attribute)) {
			all = append(all, mention{global{kind, n.qualified(written)}, written})
		}
	}
	for _, attribute := range []string{"type", "base", "itemType", "memberTypes"} {
		add(attribute, "type")
	}
	add("substitutionGroup", "element")
	add("ref", n.name.Local)
	return all
}

// checkStructure finds the common faults without libxml2, and so on any machine.
func (s *Schema) checkStructure() (findings []format.Finding) {
	s.walk(func(n *node) {
		if len(findings) >= mostFindings {
			return
		}
		if !n.is(elementNames...) && !n.is(newerElements...) {
			findings = append(findings, n.finding(rules.InvalidSchema,
				fmt.Sprintf("<%s> is not part of XML Schema%s", n.name.Local, text.DidYouMean(n.name.Local, elementNames)), "Correct it, or move it into an annotation."))
		}
		for _, bound := range []string{"minOccurs", "maxOccurs"} {
			if _, stated := n.lookup(bound); stated && !occurrences.MatchString(n.get(bound)) && (bound == "minOccurs" || n.get(bound) != "unbounded") {
				findings = append(findings, n.finding(rules.InvalidSchema,
					fmt.Sprintf("%s cannot be %q", bound, n.get(bound)), `Write a count, or "unbounded" for maxOccurs.`))
			}
		}
		for _, m := range n.mentions() {
			if known, ok := s.defines(m.global); !ok && !n.is("key", "keyref", "unique") {
				findings = append(findings, n.finding(rules.UnresolvedReference,
					fmt.Sprintf("the %s %s is not defined%s", m.kind, m.written, text.DidYouMean(m.name.Local, known)),
					"Correct the name or its prefix, or include or import the file that defines it."))
			}
		}
	})
	return findings
}

// defines reports whether a name is defined, and if not what it might have been.
func (s *Schema) defines(wanted global) (alternatives []string, ok bool) {
	if s.globals[wanted] != nil || wanted.name.Space == xmlNamespace {
		return nil, true
	}
	if wanted.name.Space == schemaNamespace {
		return builtInTypes, wanted.kind != "type" || slices.Contains(builtInTypes, wanted.name.Local) || slices.Contains(newerTypes, wanted.name.Local)
	}
	// A file with no namespace may be included into several.
	if s.chameleon(wanted) {
		return nil, true
	}
	for other := range s.globals {
		if other.kind == wanted.kind && other.name.Space == wanted.name.Space {
			alternatives = append(alternatives, other.name.Local)
		}
	}
	slices.Sort(alternatives)
	return alternatives, false
}

func (s *Schema) chameleon(wanted global) bool {
	return slices.ContainsFunc(s.files, func(f *file) bool {
		n := s.globals[global{wanted.kind, xml.Name{Space: f.namespace, Local: wanted.name.Local}}]
		return n != nil && n.file == f && f.namespace != f.root.get("targetNamespace")
	})
}

// newerConstructs names what a file uses of XSD 1.1. Such a schema is sound, but cannot be validated against.
func newerConstructs(f *file) (findings []format.Finding) {
	note := func(n *node, construct string) {
		if len(findings) < mostFindings {
			finding := n.finding(rules.XSDUnsupported, construct+" is XSD 1.1, which is not supported, so nothing can be validated against this schema",
				"Use only XSD 1.0.")
			findings = append(findings, finding)
		}
	}
	f.root.walk(func(n *node) {
		if n.is(newerElements...) {
			note(n, "xs:"+n.name.Local)
		}
		for _, name := range newerAttributes {
			if _, stated := n.lookup(name); stated {
				note(n, "the attribute "+name)
			}
		}
		for _, m := range n.mentions() {
			if m.name.Space == schemaNamespace && slices.Contains(newerTypes, m.name.Local) {
				note(n, "the type "+m.written)
			}
		}
		for _, child := range n.children {
			if most := child.get("maxOccurs"); n.is("all") && (child.is("any", "group") || (most != "" && most != "0" && most != "1")) {
				note(child, "a repeated element, wildcard or group in xs:all")
			}
		}
	})
	return findings
}
