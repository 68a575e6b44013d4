package xsd

import (
	"fmt"
	"slices"
	"strings"
)

// simpleType is a built-in type, a list or a union, with the facets of every restriction of it.
type simpleType struct {
	// Exactly one of these three is set.
	builtin string
	item    *simpleType
	members []*simpleType

	facets []facet
}

// facet holds several values for one step's patterns or enumeration, of which one must hold.
type facet struct {
	name   string
	values []string
}

var builtinLists = map[string]string{"NMTOKENS": "NMTOKEN", "IDREFS": "IDREF", "ENTITIES": "ENTITY"}

func builtinType(name string) *simpleType {
	if item, isList := builtinLists[name]; isList {
		return (&simpleType{item: builtinType(item)}).with("minLength", "1")
	}
	if name == "" || name == "anyType" {
		name = "anySimpleType"
	}
	return &simpleType{builtin: name}
}

func (s *Schema) simpleOf(t typeRef, depth int) *simpleType {
	if t.definition == nil || depth > deepestDerivation {
		return builtinType(t.builtin)
	}
	if list := t.definition.child("list"); list != nil {
		return &simpleType{item: s.simpleOf(s.typeOf(list, "itemType"), depth+1)}
	}
	if union := t.definition.child("union"); union != nil {
		return s.unionOf(union, depth)
	}
	if restriction := t.definition.child("restriction"); restriction != nil {
		return s.simpleOf(s.typeOf(restriction, "base"), depth+1).restricted(restriction)
	}
	return builtinType("")
}

func (s *Schema) unionOf(union *node, depth int) *simpleType {
	t := &simpleType{}
	for written := range strings.FieldsSeq(union.get("memberTypes")) {
		t.members = append(t.members, s.simpleOf(s.namedType(union.qualified(written)), depth+1))
	}
	for _, child := range union.children {
		if child.is("simpleType") {
			t.members = append(t.members, s.simpleOf(typeRef{definition: child}, depth+1))
		}
	}
	return t
}

// with returns the type restricted by one more facet.
func (t *simpleType) with(name string, values ...string) *simpleType {
	next := *t
	next.facets = append(slices.Clip(t.facets), facet{name: name, values: values})
	return &next
}

func (t *simpleType) restricted(restriction *node) *simpleType {
	var names []string
	values := map[string][]string{}
	for _, child := range restriction.children {
		value, ok := child.lookup("value")
		if !ok {
			continue
		}
		name := child.name.Local
		if values[name] == nil {
			names = append(names, name)
		}
		// A QName means what its prefix does where it is written.
		if name == "enumeration" && (t.builtin == "QName" || t.builtin == "NOTATION") {
			value = expanded(child.qualified(strings.TrimSpace(value)))
		}
		values[name] = append(values[name], value)
	}
	for _, name := range names {
		t = t.with(name, values[name]...)
	}
	return t
}

// facet returns the values of the last restriction that has a facet, or nil.
func (t *simpleType) facet(name string) []string {
	for _, f := range slices.Backward(t.facets) {
		if f.name == name {
			return f.values
		}
	}
	return nil
}

func (t *simpleType) name() string {
	switch {
	case t.item != nil:
		return "a list of " + t.item.name()
	case t.members != nil:
		return "a union"
	}
	return t.builtin
}

// signature is the same for types that are defined alike.
func (t *simpleType) signature() string {
	signature := fmt.Sprintf("%s%q", t.builtin, t.facets)
	if t.item != nil {
		signature += " list " + t.item.signature()
	}
	for _, member := range t.members {
		signature += " (" + member.signature() + ")"
	}
	return signature
}

// textParents gives the built-in type that each kind of string restricts.
var textParents = map[string]string{
	"anySimpleType": "", "string": "anySimpleType", "normalizedString": "string", "token": "normalizedString",
	"language": "NCName", "NMTOKEN": "token", "Name": "NMTOKEN", "NCName": "Name", "ID": "NCName", "IDREF": "NCName", "ENTITY": "NCName",
}

// isText reports whether the type's values are just their normalised texts.
func (t *simpleType) isText() bool {
	_, ok := textParents[t.builtin]
	return ok
}

// isKindOf reports whether the type's built-in type is one of text that allows no more than another.
func (t *simpleType) isKindOf(builtin string) bool {
	for name := t.builtin; name != ""; name = textParents[name] {
		if name == builtin {
			return true
		}
	}
	return false
}

// valueSpace is the same for types in which the same texts are equal.
func (t *simpleType) valueSpace() string {
	switch {
	case t.item != nil:
		return "list of " + t.item.valueSpace()
	case t.members != nil:
		return t.signature()
	case t.isDecimal():
		return "decimal"
	case t.isText():
		return fmt.Sprint("text ", t.whiteSpace())
	}
	return t.builtin
}

// whiteSpace is what a type does to a text before it looks at it. A later one does more.
type whiteSpace int

const (
	preserve whiteSpace = iota
	replace
	collapse
)

func (t *simpleType) whiteSpace() whiteSpace {
	stated := ""
	if values := t.facet("whiteSpace"); values != nil {
		stated = strings.TrimSpace(values[0])
	}
	switch {
	case stated == "collapse":
		return collapse
	case stated == "replace" || t.builtin == "normalizedString":
		return replace
	case t.builtin == "string" || t.builtin == "anySimpleType" || t.members != nil:
		return preserve
	}
	return collapse
}

var spaces = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")

func (w whiteSpace) apply(text string) string {
	if w == preserve {
		return text
	}
	text = spaces.Replace(text)
	if w == replace {
		return text
	}
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' }), " ")
}
