package openapi

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Schema is a compiled description.
type Schema struct {
	unit  format.Unit
	files []*source
	// dialect and view are those of a schema that says nothing else.
	dialect dialect
	view    view
	parts   []*compiledPart
	// json holds every part that is in a dialect of JSON Schema.
	json       *translation
	operations map[string]operation
}

// compiledPart is a part as another format has it.
type compiledPart struct {
	part
	// schema is nil for a dialect that is not understood. inner is the part's fragment in it.
	schema format.Schema
	inner  string
	output *output
	// json is set if output is a translation's.
	json *translation
}

// dialectOfVersion returns "" for a version that is not supported.
func (f Format) dialectOfVersion(version string) dialect {
	switch {
	case f == OpenAPI && (version == "2.0" || version == "3.0"):
		return extendedSubset
	case f == OpenAPI && strings.HasPrefix(version, "3."):
		return draft2020
	case f == AsyncAPI && (strings.HasPrefix(version, "2.") || strings.HasPrefix(version, "3.")):
		return draft7
	}
	return ""
}

// Compile implements format.Format.
func (f Format) Compile(unit format.Unit) (format.Schema, []format.Finding) {
	s := &Schema{unit: unit}
	for i, linked := range unit.Files {
		// Another file's syntax matters only if a schema is read from it. It may be Protobuf, say.
		parsed, err := parse(linked)
		if err != nil && i == 0 {
			return nil, []format.Finding{format.SyntaxFinding(linked.Path, err)}
		}
		parsed.number = i
		s.files = append(s.files, parsed)
	}
	root := s.files[0].root()
	s.dialect = f.dialectOfVersion(f.versionOf(root))
	if s.dialect == "" {
		return nil, []format.Finding{root.place().Finding(rules.InvalidSchema, fmt.Sprintf("the file states no version of %s that is supported", f),
			"Use OpenAPI 2.0, 3.0 or 3.1, or AsyncAPI 2 or 3, or exclude the file.")}
	}
	found := &survey{resolver: newResolver(s.files), root: root, dialect: s.dialect, keys: map[string]bool{}}
	if f == OpenAPI {
		s.view = either
		found.openAPI()
	} else {
		s.view = literal
		found.asyncAPI()
	}
	var findings []format.Finding
	s.parts, s.json, findings = s.compileParts(found.resolver, found.parts)
	if slices.ContainsFunc(findings, format.Finding.IsError) {
		return nil, findings
	}
	s.operations = operationsOf(s.files, found.parts)
	return s, findings
}

func (s *Schema) compileParts(r *resolver, parts []part) (compiled []*compiledPart, json *translation, findings []format.Finding) {
	var roots []reading
	for _, p := range parts {
		if p.dialect.isJSONSchema() {
			roots = append(roots, p.reading)
		}
	}
	json = translate(r, s.unit, s.dialect, roots)
	json.schema, findings = json.compile(jsonschema.Format{}, s.unit)
	for _, p := range parts {
		c := &compiledPart{part: p}
		compiled = append(compiled, c)
		if p.dialect.isJSONSchema() {
			*c = compiledPart{part: p, schema: json.schema, inner: definitionsPointer + p.reading.name(), output: json.output, json: json}
			continue
		}
		findings = append(findings, s.compileForeign(r, c)...)
	}
	findings = append(r.findings, findings...)
	// A schema is translated once for each view, and so are its faults.
	slices.SortStableFunc(findings, func(a, b format.Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column)
	})
	return compiled, json, slices.Compact(findings)
}

// compileForeign is for a part that is not JSON Schema.
func (s *Schema) compileForeign(r *resolver, c *compiledPart) (findings []format.Finding) {
	c.output = newOutput(c.node)
	if c.dialect != avroDialect {
		c.output.writeOpaque(c.node, r)
		return []format.Finding{c.node.place().Finding(rules.NotValidated, c.whyUnchecked(), "")}
	}
	c.output.inline(c.node, r, 0)
	if len(r.findings) == 0 {
		c.schema, findings = c.output.compile(avro.Format{}, s.unit)
	}
	return findings
}

func (p part) whyUnchecked() string {
	return fmt.Sprintf("a schema in the format %s is neither validated nor compared", p.dialect)
}

// Select implements format.Schema, for a JSON pointer to a schema, or the name of a schema or a message.
func (s *Schema) Select(fragment string) (format.Validator, error) {
	p, err := s.partAt(fragment)
	if err != nil {
		return nil, err
	}
	if p.schema == nil {
		return nil, &format.UncheckableError{Reason: p.whyUnchecked()}
	}
	return p.schema.Select(p.inner)
}

func (s *Schema) partAt(fragment string) (*compiledPart, error) {
	var fragments []string
	for _, p := range s.parts {
		isPayload := p.fragment == fragment+"/payload"
		if fragment != "" && (p.fragment == fragment || p.name == fragment || isPayload) {
			return p, nil
		}
		fragments = append(fragments, "#"+p.fragment)
	}
	if len(fragments) == 0 {
		return nil, errors.New("the description has no schema")
	} else if fragment == "" {
		return nil, fmt.Errorf("an API description has many schemas, so add one to the address, as in %s", fragments[0])
	}
	if inner, ok := s.schemaAt(fragment); ok {
		compiled, _, findings := s.compileParts(newResolver(s.files), []part{inner})
		findings = slices.DeleteFunc(findings, format.Finding.IsUnshown)
		if len(findings) > 0 {
			return nil, fmt.Errorf("#%s is not a valid schema: %s", fragment, findings[0].Message)
		}
		return compiled[0], nil
	}
	closest, _ := text.Closest("#"+fragment, fragments)
	return nil, fmt.Errorf("the description has no schema at #%s; the nearest is %s", fragment, closest)
}

// schemaAt finds a schema that is no part: one inside a part, or a parameter's or a header's.
func (s *Schema) schemaAt(fragment string) (inner part, ok bool) {
	inner = part{label: "#" + fragment, fragment: fragment, reading: reading{node: s.files[0].root().at(fragment), dialect: s.dialect, view: s.view}}
	ok = strings.HasSuffix(fragment, "/schema")
	for _, outer := range s.parts {
		if strings.HasPrefix(fragment, outer.fragment+"/") {
			inner.dialect = outer.dialect
			inner.view = outer.view
			ok = outer.dialect.isJSONSchema() && leadsToSchema(strings.TrimPrefix(fragment, outer.fragment+"/"))
		}
	}
	return inner, ok && inner.node.isObject()
}

// leadsToSchema tells a pointer, from a schema, that ends at another. One that ends at a map of them would accept everything.
func leadsToSchema(pointer string) bool {
	isName := false
	for step := range strings.SplitSeq(pointer, "/") {
		isName = !isName && (slices.Contains(mapKeywords, step) || step == "properties" || step == "definitions" || step == "$defs")
	}
	return !isName
}

// Describe implements format.Described.
func (s *Schema) Describe() (fields []format.Field) {
	described := map[string]format.Field{}
	for _, field := range s.json.schema.(format.Described).Describe() {
		described[field.Fragment] = field
	}
	for _, p := range s.parts {
		field := format.Field{Type: string(p.dialect)}
		if p.json != nil {
			field = s.withOwnReferences(described[p.inner])
		} else if p.schema != nil {
			field = s.withOwnReferences(p.schema.(format.Described).Describe()[0])
		}
		field.Name = cmp.Or(p.name, strings.TrimPrefix(p.label, "the "))
		field.Fragment = p.fragment
		fields = append(fields, field)
	}
	return fields
}

// withOwnReferences makes a field point into the description, and not into its translation.
func (s *Schema) withOwnReferences(field format.Field) format.Field {
	target := s.json.definitions[strings.TrimPrefix(field.RefFragment, definitionsPointer)]
	field.RefFile = ""
	field.RefFragment = ""
	if target != nil {
		field.RefFile = target.node.file.Path
		field.RefFragment = target.node.pointer
	}
	field.Fields = slices.Clone(field.Fields)
	for i, inner := range field.Fields {
		field.Fields[i] = s.withOwnReferences(inner)
	}
	return field
}

// Footprint implements format.Sized.
func (s *Schema) Footprint() (size int) {
	const forEachByte = 12
	for _, file := range s.unit.Files {
		size += forEachByte * len(file.Content)
	}
	if sized, ok := s.json.schema.(format.Sized); ok {
		size += sized.Footprint()
	}
	return size
}
