package xsd

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"maps"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// probePrefix starts the name of an element that is made up to use a named type or group.
const probePrefix = "probe-"

// compareTypes covers a file that declares no element. No document starts in it, so nothing breaks; but other files import its types.
func (s *Schema) compareTypes(c format.Comparison) (warnings []format.Change) {
	writer := c.Writer.(*Schema)
	own := s.files[0]
	if c.Forward {
		own = writer.files[0]
	}
	warn := func(name, message string, change format.Change) {
		if change.File == "" || change.File == probePrefix {
			change.Place = format.Place{File: own.path, Line: own.root.line}
		}
		warnings = append(warnings, format.Change{
			Weight: format.Warning, Rule: rules.DefinitionChanged, Location: name, Place: change.Place, Edit: cmp.Or(change.Edit, name),
			Message: fmt.Sprintf("for those who import %s: %s", name, message),
		})
	}

	var kept []global
	for _, kind := range []string{"type", "group", "attributeGroup", "attribute"} {
		for _, name := range writer.globalNames(kind) {
			switch key := (global{kind, name}); {
			case writer.globals[key].file != writer.files[0]:
			case s.globals[key] == nil && !c.Forward:
				warn(name.Local, "it is gone", format.Change{})
			case s.globals[key] != nil:
				kept = append(kept, key)
			}
		}
	}
	if len(kept) == 0 {
		return warnings
	}
	c.Writer = writer.withProbes(kept)
	reader, compiles := s.withProbes(kept).(*Schema)
	if !compiles || c.Writer == nil {
		warn(own.path, "its types could not be compared", format.Change{})
		return warnings
	}
	changes, _ := reader.Compare(c) // There are no fragments.
	for _, change := range changes {
		if path, isProbe := strings.CutPrefix(change.Location, "/"+probePrefix); isProbe && change.Weight <= format.Unknown {
			probe, _, _ := strings.Cut(path, "/")
			kind, name, _ := strings.Cut(probe, ".")
			warn(name, strings.ReplaceAll(change.Message, "/"+probePrefix+kind+".", ""), change)
		}
	}
	return warnings
}

// withProbes compiles a file that includes the schema, and has an element for each of some of its definitions. It may return nil.
func (s *Schema) withProbes(definitions []global) format.Schema {
	var text bytes.Buffer
	text.WriteString(`<xs:schema xmlns:xs="` + schemaNamespace + `"`)
	if namespace := html.EscapeString(s.files[0].namespace); namespace != "" {
		fmt.Fprintf(&text, ` xmlns="%s" targetNamespace="%[1]s"`, namespace)
	}
	text.WriteString(`><xs:include schemaLocation="own"/>`)
	for _, d := range definitions {
		probe := `<xs:element name="%s%s.%s"><xs:complexType><xs:%[2]s ref="%[3]s"/></xs:complexType></xs:element>`
		if d.kind == "type" {
			probe = `<xs:element name="%s%s.%s" type="%[3]s"/>`
		}
		fmt.Fprintf(&text, probe, probePrefix, d.kind, d.name.Local)
	}
	text.WriteString("</xs:schema>")

	files := []format.Linked{{File: format.File{Path: probePrefix, Content: text.Bytes()}, Links: map[format.Reference]int{{Text: "own"}: 1}}}
	for _, f := range s.files {
		links := maps.Clone(f.links)
		for reference := range links {
			links[reference]++
		}
		files = append(files, format.Linked{File: format.File{Path: f.path, Content: f.content}, Links: links})
	}
	schema, _ := Format{}.Compile(format.Unit{Files: files})
	return schema
}
