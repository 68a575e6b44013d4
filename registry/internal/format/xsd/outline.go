package xsd

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Outline implements format.Outlining.
func (Format) Outline(source format.File) (format.Item, bool) {
	f, err := parse(source)
	if err != nil {
		return format.Item{}, false
	}
	return f.root.outline(format.Item{}), true
}

var (
	// impliedValues are what an attribute means if it is left out. minOccurs and use only make something required.
	impliedValues = map[string]string{"maxOccurs": "1", "nillable": "false", "abstract": "false", "mixed": "false", "use": "optional"}
	holdsNames    = strings.Fields("type base ref itemType substitutionGroup memberTypes refer")
)

// outline gives a tag, given the nearest one around it that has a name.
func (n *node) outline(owner format.Item) format.Item {
	kind := n.name.Local
	it := format.Item{Location: owner.Location, InOrder: n.parent.is("sequence"), Line: func() int { return n.line }}
	switch name := cmp.Or(n.get("name"), n.qualified(n.get("ref")).Local); {
	case n == n.file.root:
		it.Label = "the schema"
		owner = it
	case name != "":
		it.Key = kind + " " + name
		it.Label = fmt.Sprintf("the %s %q", kind, name)
		it.IsField = n.is("element", "attribute") && n.parent != n.file.root
		if n.is("attribute") {
			name = "@" + name
		}
		it.Location += "/" + name
		owner = it
	case n.is("enumeration", "pattern", "import", "include"):
		value := cmp.Or(n.get("value"), n.get("schemaLocation"), n.get("namespace"))
		it.Key = kind + " " + value
		it.Label = fmt.Sprintf("the %s %q of %s", kind, value, owner.Label)
	default:
		it.Key = kind
		it.Label = fmt.Sprintf("the %s of %s", kind, owner.Label)
		it.Value = n.get("value")
	}

	items := append(n.outlineAttributes(it), it.Doc(n.documentation())...)
	for _, child := range n.children {
		if !child.is("annotation") {
			items = append(items, child.outline(owner))
			continue
		}
		for _, note := range child.children {
			if note != child.child("documentation") || len(note.children) > 0 {
				items = append(items, format.Item{Label: fmt.Sprintf("the %s of %s", note.name.Local, it.Label), Value: note.flattened(), IsDoc: note.is("documentation")})
			}
		}
	}
	return it.Holding(items...)
}

// flattened gives all that a tag of an annotation holds, in one layout.
func (n *node) flattened() string {
	var words []string
	for _, attribute := range n.attributes {
		words = append(words, attribute.Name.Local+"="+attribute.Value)
	}
	slices.Sort(words)
	words = append(words, strings.Fields(n.text)...)
	for _, child := range n.children {
		words = append(words, fmt.Sprintf("%s(%s)", child.name.Local, child.flattened()))
	}
	return strings.Join(words, " ")
}

var prefixedName = regexp.MustCompile(`[\w.-]+:[\w.*-]+`)

func (n *node) outlineAttributes(owner format.Item) (items []format.Item) {
	least, _ := occurs(n)
	if owner.IsField && (n.get("use") == "required" || (n.is("element") && least > 0)) {
		items = append(items, owner.Being(format.IsRequired))
	}
	for _, attribute := range n.attributes {
		name := attribute.Name.Local
		value := attribute.Value
		isNamespace := attribute.Name.Space == "xmlns" || name == "xmlns"
		isSaid := name == "name" || (name == "value" && owner.Value != "") || (name == "use" && value == "required")
		isUsualMinimum := name == "minOccurs" && (least == 1 || (least == 0 && owner.IsField))
		if isNamespace || isSaid || isUsualMinimum || (value != "" && value == impliedValues[name]) {
			continue
		}
		it := format.Item{Key: attribute.Name.Space + "@" + name, Label: fmt.Sprintf("%q of %s", name, owner.Label), Value: value}
		if attribute.Name.Space == "" && slices.Contains(holdsNames, name) {
			it.Value = n.withoutPrefixes(value)
		} else if name == "xpath" {
			it.Value = prefixedName.ReplaceAllStringFunc(value, func(step string) string { return expanded(n.qualified(step)) })
		}
		items = append(items, it)
	}
	return items
}

// withoutPrefixes writes some names in a way that does not depend on the file's prefixes.
func (n *node) withoutPrefixes(written string) string {
	names := strings.Fields(written)
	for i := range names {
		switch name := n.qualified(names[i]); name.Space {
		case schemaNamespace:
			names[i] = "xs:" + name.Local
		case n.file.namespace:
			names[i] = name.Local
		default:
			names[i] = expanded(name)
		}
	}
	return strings.Join(names, " ")
}
