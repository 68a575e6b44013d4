// Package xsd is the XML Schema format.
//
// Schemas are read here, so that ids and versions are the same on any machine.
// Validation is libxml2's, which is loaded on first use.
package xsd

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/xsd/libxml"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Format implements format.Format.
type Format struct{}

var description = format.Description{
	Family:        "XSD",
	Names:         []string{"XSD/1.0", "XSD/1.1"},
	Extensions:    []string{".xsd"},
	Syntax:        "xml",
	DocumentTypes: []string{"application/xml"},
	HostLibrary:   "libxml2",
}

// Description implements format.Format.
func (Format) Description() format.Description { return description }

var looseName = regexp.MustCompile(`(?i)^(?:xsd|xml[-_ ]?schema)/(1\.[01])$`)

// Canonical implements format.Format.
func (Format) Canonical(name string) (string, bool) { return description.Canonical(looseName, name) }

// referenceOf returns what an include, import or redefine refers to.
func referenceOf(n *node) (format.Reference, bool) {
	reference := format.Reference{Text: n.get("schemaLocation"), Name: n.get("namespace")}
	builtIn := reference.Name == xmlNamespace || reference.Name == schemaNamespace
	return reference, n.is("include", "import", "redefine", "override") && reference != format.Reference{} && !builtIn
}

// Scan implements format.Format.
func (Format) Scan(source format.File) format.Facts {
	facts := format.Facts{Format: cmp.Or(source.Declared, "XSD/1.0")}
	f, err := parse(source)
	facts.Malformed = err != nil
	if facts.Malformed {
		return facts
	}
	if f.firstEntity > 0 {
		facts.Unread = &format.Facts{Format: facts.Format, Malformed: true}
	}
	minVersion := xml.Name{Space: "http://www.w3.org/2007/XMLSchema-versioning", Local: "minVersion"}
	labelled := slices.Contains(f.root.attributes, xml.Attr{Name: minVersion, Value: "1.1"})
	if source.Declared == "" && (labelled || len(newerConstructs(f)) > 0) {
		facts.Format = "XSD/1.1"
	}
	facts.Description = f.root.documentation()
	if f.namespace != "" {
		facts.Declares = []string{f.namespace}
	}
	for _, n := range f.root.children {
		if reference, ok := referenceOf(n); ok && !slices.Contains(facts.References, reference) {
			facts.References = append(facts.References, reference)
		}
	}
	return facts
}

// Resolve implements format.Format. An import that its location does not
// find means the nearest file with that target namespace.
func (Format) Resolve(from string, reference format.Reference, index format.Index) format.Target {
	location := text.PercentDecoded(strings.ReplaceAll(reference.Text, `\`, "/"))
	if found, ok := format.Relative(from, location, index); ok {
		return format.Target{Path: found}
	}
	declaring := index.Declaring(reference.Name)
	if named := slices.DeleteFunc(slices.Clone(declaring), func(p string) bool { return path.Base(p) != path.Base(location) }); len(named) > 0 {
		declaring = named
	}
	if found, ok := format.Nearest(from, declaring); ok {
		return format.Target{Path: found}
	}
	return format.Guess(from, location, location, location, index)
}

// Locations implements format.Locating. A namespace only looks like a location.
func (Format) Locations(reference format.Reference) []string { return []string{reference.Text} }

// Document implements format.Format.
func (Format) Document(file format.File) ([]byte, string) {
	content := file.Content
	// A file in UTF-16 has been converted by now, and must no longer say that it is not.
	if strings.HasPrefix(strings.ToUpper(text.DeclaredEncoding(content)), "UTF") {
		content = text.DeclareUTF8(content)
	}
	return content, "application/xml"
}

// Compile implements format.Format.
func (Format) Compile(unit format.Unit) (format.Schema, []format.Finding) {
	var findings []format.Finding
	files := make([]*file, len(unit.Files))
	for i, linked := range unit.Files {
		var err error
		if files[i], err = parse(linked.File); err != nil {
			findings = append(findings, format.SyntaxFinding(linked.Path, err))
		}
	}
	if len(findings) > 0 {
		return nil, findings
	}
	unresolved, missingImports := link(files, unit)
	if len(unresolved) > 0 {
		return nil, append(unresolved, missingImports...)
	}
	s := newSchema(files)
	findings = s.checkStructure()
	if len(findings) > 0 {
		return nil, append(missingImports, findings...)
	}
	for _, f := range files {
		findings = append(findings, newerConstructs(f)...)
	}
	warnings := append(missingImports, entityWarnings(files)...)
	if len(findings) > 0 {
		s.uncheckable = fmt.Sprintf("%s:%d: %s", findings[0].File, findings[0].Line, findings[0].Message)
		return s, append(findings, warnings...)
	}
	compiled, findings := s.compileNative(unit)
	return compiled, append(findings, warnings...)
}

func entityWarnings(files []*file) (warnings []format.Finding) {
	for _, f := range files {
		if f.needsEntities {
			line, column := text.Position(f.content, f.firstEntity)
			warnings = append(warnings, format.Finding{
				Rule: rules.EntityExpanded, File: f.path, Line: line, Column: column,
				Message: "an entity is used here, and parsers that refuse a DOCTYPE cannot read the file", Fix: "Write its text in its place.",
			})
		}
	}
	return warnings
}

// link reports what cannot be resolved, and lends namespaces to included files that have none.
func link(files []*file, unit format.Unit) (findings, missingImports []format.Finding) {
	for i, f := range files {
		f.links = unit.Files[i].Links
		for _, n := range f.root.children {
			reference, ok := referenceOf(n)
			target, linked := unit.Files[i].Links[reference]
			switch {
			case !ok:
			case linked && !n.is("import") && files[target].namespace == "" && target > 0:
				files[target].namespace = f.namespace
			case !linked && reference.Text != "" && n.is("import"):
				finding := n.finding(rules.ImportMissing, fmt.Sprintf("cannot resolve %q, so nothing of its namespace is known", reference.Text),
					"Correct the path, add the schema to the repository, or remove the import.")
				finding.Wanted = reference.Text
				missingImports = append(missingImports, finding)
			case !linked && reference.Text != "":
				finding := n.finding(rules.UnresolvedReference, fmt.Sprintf("cannot resolve %q: no single file here has that path", reference.Text),
					"Correct the path, or add the schema to the repository; references never use the network.")
				finding.Wanted = reference.Text
				findings = append(findings, finding)
			}
		}
	}
	return findings, missingImports
}

const locationScheme = "schemahub:///"

// xmlAttributes declares the attributes that every XML processor knows, for schemas that import them.
const xmlAttributes = `<schema xmlns="` + schemaNamespace + `" targetNamespace="` + xmlNamespace + `">
<attribute name="lang"><simpleType><union memberTypes="language">
<simpleType><restriction base="string"><length value="0"/></restriction></simpleType></union></simpleType></attribute>
<attribute name="space"><simpleType><restriction base="NCName"><enumeration value="default"/><enumeration value="preserve"/></restriction></simpleType></attribute>
<attribute name="base" type="anyURI"/><attribute name="id" type="ID"/>
<attributeGroup name="specialAttrs"><attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/></attributeGroup>
</schema>`

var locationAttribute = regexp.MustCompile(`\sschemaLocation\s*=\s*("[^"]*"|'[^']*')`)

// relocated returns a file's text with each location replaced by one that
// only the loader knows, so that libxml2 resolves nothing by itself.
func (f *file) relocated(links map[format.Reference]int) []byte {
	var out []byte
	copied := 0
	for _, n := range f.root.children {
		if !n.is("include", "import", "redefine") {
			continue
		}
		location := ""
		if reference, _ := referenceOf(n); reference.Name == xmlNamespace {
			location = ` schemaLocation="` + locationScheme + `xml"`
		} else if target, ok := links[reference]; ok {
			location = ` schemaLocation="` + locationScheme + strconv.Itoa(target) + `"`
		}
		tag := locationAttribute.ReplaceAllStringFunc(string(f.content[n.start:n.end]), func(attribute string) string {
			return strings.Repeat("\n", strings.Count(attribute, "\n"))
		})
		afterName := strings.IndexAny(tag, " \t\r\n/>")
		out = append(append(out, f.content[copied:n.start]...), tag[:afterName]+location+tag[afterName:]...)
		copied = n.end
	}
	return append(out, f.content[copied:]...)
}

func (s *Schema) compileNative(unit format.Unit) (format.Schema, []format.Finding) {
	sources := map[string][]byte{locationScheme + "xml": []byte(xmlAttributes)}
	paths := map[string]string{}
	var renames []string
	for i, f := range slices.Backward(s.files) {
		location := locationScheme + strconv.Itoa(i)
		sources[location] = f.relocated(unit.Files[i].Links)
		paths[location] = f.path
		renames = append(renames, location, f.path)
	}
	native, faults, err := libxml.Compile(locationScheme+"0", sources)
	if err != nil {
		s.uncheckable = err.Error()
		return s, []format.Finding{{FromHost: true, Rule: rules.NotValidated, File: s.files[0].path, Message: "only partly checked: " + err.Error()}}
	}
	s.native = native
	if native != nil {
		return s, nil
	}
	var findings []format.Finding
	for _, fault := range faults {
		findings = append(findings, format.Finding{
			FromHost: true, Rule: rules.InvalidSchema, File: cmp.Or(paths[fault.File], s.files[0].path), Line: fault.Line,
			Message: strings.NewReplacer(renames...).Replace(strings.ReplaceAll(fault.Message, "{"+schemaNamespace+"}", "xs:")),
		})
	}
	return nil, findings
}

var fixedOrValue = regexp.MustCompile(`\s(?:fixed|value)\s*=\s*["']([^"']*)`)

// Statements implements format.Stating, with the target namespace, fixed values, and enumerations of one value.
func (Format) Statements(source format.File) ([]byte, []format.Statement) {
	f, err := parse(source)
	if err != nil {
		return source.Content, nil
	}
	var statements []format.Statement
	if f.namespace != "" {
		statements = append(statements, format.Statement{Key: "namespace", Text: f.namespace, Offset: format.Everywhere})
	}
	var visit func(n *node, key string)
	visit = func(n *node, key string) {
		if name := n.get("name") + n.get("ref"); name != "" {
			key = name
		}
		if n.is("element", "attribute") || n.isOnlyEnumeration() {
			if at := fixedOrValue.FindSubmatchIndex(f.content[n.start:n.end]); at != nil {
				start := n.start + at[2]
				statements = append(statements, format.Statement{Key: key, Text: string(f.content[start : n.start+at[3]]), Offset: start})
			}
		}
		for _, child := range n.children {
			visit(child, key)
		}
	}
	visit(f.root, "")
	return f.content, statements
}

func (n *node) isOnlyEnumeration() bool {
	return n.is("enumeration") && !slices.ContainsFunc(n.parent.children, func(other *node) bool { return other != n && other.is("enumeration") })
}
