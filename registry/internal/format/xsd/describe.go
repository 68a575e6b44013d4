package xsd

import (
	"cmp"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Describe implements format.Described. It shows declarations as they are written, and links to named types.
func (s *Schema) Describe() (fields []format.Field) {
	for _, n := range s.files[0].root.children {
		if n.get("name") != "" {
			field := s.describe(n)
			field.Fragment = fragmentOf(n)
			field.Required = false
			fields = append(fields, field)
		}
	}
	return fields
}

func fragmentOf(global *node) string {
	if global.is("element") {
		return global.get("name")
	}
	return global.name.Local + ":" + global.get("name")
}

func (s *Schema) describe(n *node) format.Field {
	field := format.Field{
		Name: cmp.Or(n.get("name"), n.get("ref"), "("+n.name.Local+")"), Type: cmp.Or(n.get("type"), n.get("ref")),
		Description: n.documentation(),
	}
	least, most := occurs(n)
	field.Required = n.is("element") && least > 0
	if n.is("attribute") {
		field.Name = "@" + field.Name
		field.Required = n.get("use") == "required"
	}
	if most == unbounded {
		field.Constraints = append(field.Constraints, fmt.Sprintf("occurs %d or more times", least))
	} else if most != 1 {
		field.Constraints = append(field.Constraints, fmt.Sprintf("occurs %d to %d times", least, most))
	}
	for _, name := range []string{"default", "fixed", "nillable"} {
		if n.get(name) != "" {
			field.Constraints = append(field.Constraints, name+" "+n.get(name))
		}
	}
	s.link(&field, cmp.Or(s.lookUp(n, "type", "type"), s.lookUp(n, "ref", n.name.Local)))
	s.describeInside(&field, n)
	return field
}

func (s *Schema) link(field *format.Field, target *node) {
	if target != nil {
		field.RefFile = target.file.path
		field.RefFragment = fragmentOf(target)
	}
}

func (s *Schema) describeInside(field *format.Field, n *node) {
	for _, child := range n.children {
		switch least, most := occurs(child); {
		case child.is("restriction", "extension", "list", "union"):
			field.Type = cmp.Or(child.get("base"), child.name.Local+" of "+child.get("itemType")+child.get("memberTypes"))
			s.link(field, s.lookUp(child, "base", "type"))
			for _, f := range new(simpleType).restricted(child).facets {
				field.Constraints = append(field.Constraints, f.name+" "+format.Listing(f.values))
			}
			s.describeInside(field, child)
		case child.is("complexType", "simpleType", "complexContent", "simpleContent"), child.is("sequence", "all") && least == 1 && most == 1 && !n.is("choice"):
			s.describeInside(field, child)
		case child.is("element", "attribute", "any", "anyAttribute", "attributeGroup") || child.is(compositors...):
			inner := s.describe(child)
			inner.Required = inner.Required && !n.is("choice")
			field.Fields = append(field.Fields, inner)
		}
	}
}
