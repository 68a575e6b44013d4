package avro

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Outline implements format.Outlining. Named types are listed side by side, since where one is defined is only layout.
func (Format) Outline(file format.File) (format.Item, bool) {
	p := parseAny(file)
	if p.root == nil {
		return format.Item{}, false
	}
	for _, u := range p.uses {
		*u.slot = cmp.Or(u.among(p.named), &Type{Name: u.Name})
	}
	whole := itemAt(p.root.Place, "", "", "the schema")
	var items []format.Item
	if p.root.Name == "" && !p.lacksRoot {
		whole.Value = spellUse(p.root)
	} else if p.idl != nil && p.root.Name != "" && len(p.collected) > 1 {
		whole.Value = p.root.Name
	}
	for _, name := range p.declared {
		it := outlineType(p.named[name])
		if p.named[name] == p.root && p.idl == nil {
			// It is what the address means, whatever it is called.
			it.Key = "/"
			it.Value += " " + name
		}
		items = append(items, it)
	}
	if p.idl != nil {
		for _, statement := range p.idl.Imports {
			items = append(items, format.Item{Key: "import " + statement.Path, Label: fmt.Sprintf("the import %q", statement.Path)})
		}
		for _, message := range p.idl.Messages {
			label := fmt.Sprintf("the message %q", message.Name)
			items = append(items, format.Item{Key: "message " + message.Name, Location: message.Name, Label: label, Value: message.Signature})
		}
	}
	if p.root.Name == "" {
		items = append(items, whole.Doc(p.root.Doc)...)
	}
	return whole.Holding(items...), true
}

func itemAt(place format.Place, key, location, label string) format.Item {
	return format.Item{Key: key, Location: location, Label: label, Line: func() int { return place.Line }}
}

func outlineType(t *Type) format.Item {
	it := itemAt(t.Place, t.Name, t.Name, "the type "+t.shortName())
	it.Value = t.source.GetText("type")
	items := attributesOf(it, t.source, "type name namespace fields symbols")
	for _, symbol := range t.Symbols {
		items = append(items, format.Item{Label: fmt.Sprintf("the symbol %s of %s", symbol, t.shortName()), Key: "symbol " + symbol, InOrder: true})
	}
	for _, f := range t.Fields {
		field := itemAt(f.Place, "field "+f.Name, t.Name+"/"+f.Name, fmt.Sprintf("the field %q of %s", f.Name, t.shortName()))
		field.Value = spellUse(f.Type)
		field.IsField = true
		field.InOrder = true
		items = append(items, field.Holding(attributesOf(field, f.source, "type name")...))
	}
	return it.Holding(items...)
}

// attributesOf lists the members of a definition, but for some names.
func attributesOf(owner format.Item, source tape.Value, except string) (items []format.Item) {
	for key, value := range source.Members() {
		switch name := key.Text(); {
		case slices.Contains(strings.Fields(except), name):
		case name == "doc" && value.Kind() == tape.String:
			items = append(items, owner.Doc(value.Text())...)
		case name == "deprecated" && string(value.Raw()) != "false":
			items = append(items, owner.Being(format.IsDeprecated))
		default:
			items = append(items, format.Item{Key: name, Label: fmt.Sprintf("%q of %s", name, owner.Label), Value: compact(value), Sum: tape.Hash(value)})
		}
	}
	return items
}

func compact(value tape.Value) string {
	var out bytes.Buffer
	_ = json.Compact(&out, value.Raw()) // It has been parsed.
	return out.String()
}

// spellUse writes a type as a field has it: a named one by its name, and any other with its properties.
func spellUse(t *Type) string {
	if t.Name != "" {
		return t.Name
	}
	spelled := string(t.Kind)
	switch {
	case t.Kind == Union:
		branches := make([]string, len(t.Branches))
		for i, branch := range t.Branches {
			branches[i] = spellUse(branch)
		}
		return strings.Join(branches, " | ")
	case t.Items != nil:
		spelled += "<" + spellUse(t.Items) + ">"
	case !t.hasSource:
		return spelled
	}
	var properties []string
	for key, value := range t.source.Members() {
		if name := key.Text(); name != "type" && name != "items" && name != "values" {
			properties = append(properties, name+" "+compact(value))
		}
	}
	slices.Sort(properties)
	if len(properties) > 0 {
		spelled += " (" + strings.Join(properties, ", ") + ")"
	}
	return spelled
}
