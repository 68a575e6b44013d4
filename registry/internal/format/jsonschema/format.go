// Package jsonschema is the JSON Schema format, drafts 4 to 2020-12, written in
// JSON or YAML.
//
// A file is parsed to a tape and walked once, to find its subschemas, resources,
// anchors and references. Compiling links those, has jsonschema v5 compile what
// each subschema asserts, and lowers the result to a plan.
package jsonschema

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Format implements format.Format.
type Format struct{}

const mediaType = "application/schema+json"

var description = format.Description{
	Family:             "JsonSchema",
	Names:              []string{draft4.name(), draft6.name(), draft7.name(), draft2019.name(), draft2020.name()},
	Extensions:         []string{".schema.json", ".schema.yaml", ".schema.yml"},
	PossibleExtensions: []string{".json", ".yaml", ".yml"},
	Syntax:             "json",
	DocumentTypes:      []string{"application/json", "application/yaml"},
	ConfluentType:      "JSON",
	RecordType:         "application/json",
}

// Description implements format.Format.
func (Format) Description() format.Description { return description }

var looseName = regexp.MustCompile(`^json[-_ ]?schema/(?:draft)?[-/_ ]?0?(4|6|7|2019-09|2020-12)$`)

// Canonical implements format.Format.
func (Format) Canonical(name string) (string, bool) {
	if parts := looseName.FindStringSubmatch(strings.ToLower(name)); parts != nil {
		for _, d := range newestFirst {
			if strings.HasSuffix(d.name(), parts[1]) {
				return d.name(), true
			}
		}
	}
	return "", false
}

// NameUnder implements format.Configurable. A taxonomy that states no draft is draft-04.
func (Format) NameUnder(facts *format.Facts, settings format.Settings) string {
	if facts.Guessed && settings.Profile == format.ProfileTaxonomy {
		return draft4.name()
	}
	return facts.Format
}

var statedDraft = regexp.MustCompile(`\$schema["']?\s*:\s*["']?(https?://json-schema\.org/[\w/-]*schema)`)

// Scan implements format.Format.
func (Format) Scan(file format.File) format.Facts {
	t := tape.Borrow()
	defer t.Release()
	f := &File{Path: file.Path}
	if err := f.parse(file.Content, t); err != nil {
		return malformedFacts(file, err)
	}
	f.read(file.Declared, "", false)
	facts := format.Facts{
		NotSchema: whyNotSchema(f.Root), Format: f.draft.name(), Guessed: f.guessed, MediaType: mediaType,
		Title: f.Root.GetText("title"), Description: f.Root.GetText("description"),
		Declares: f.declares, Resembles: assertsSomething(f.Root),
	}
	if f.yaml != nil && f.yaml.HasSlashEscape {
		unread := malformedFacts(file, errSlashEscape)
		facts.Unread = &unread
	}
	seen := map[format.Reference]bool{}
	if f.metaschema.Text != "" {
		seen[f.metaschema] = true
		facts.Metaschema = f.metaschema
		facts.References = append(facts.References, f.metaschema)
	}
	for _, r := range f.references {
		if f.own(r) == nil && !isBuiltin(r.Name) && !seen[r.Reference] {
			seen[r.Reference] = true
			facts.References = append(facts.References, r.Reference)
		}
	}
	return facts
}

var errSlashEscape = errors.New(`edition 1 does not read YAML's escape \/`)

func malformedFacts(file format.File, cause error) format.Facts {
	facts := format.Facts{Malformed: true, NotSchema: "it cannot be parsed: " + cause.Error()}
	var stated draft
	if bytes.Contains(file.Content, []byte("json-schema.org")) {
		if parts := statedDraft.FindSubmatch(file.Content); parts != nil {
			stated, _ = draftAt(string(parts[1]))
			facts.NotSchema = ""
		}
	}
	stated = cmp.Or(draftNamed(file.Declared), stated)
	facts.Guessed = stated == 0
	facts.Format = cmp.Or(stated, draft2020).name()
	return facts
}

func whyNotSchema(root tape.Value) string {
	if root.Kind() != tape.Object {
		return "it is not an object"
	}
	if root.Has("$schema") {
		if _, ok := draftAt(root.GetText("$schema")); !ok {
			return "its $schema does not name a JSON Schema draft"
		}
		return ""
	}
	for _, name := range []string{"properties", "definitions", "$defs"} {
		if value, ok := root.Get(name); ok && isSchemaMap(value) {
			return ""
		}
	}
	if items, ok := root.Get("items"); ok && hasTypeNames(root) && (root.GetText("type") == "array" || resemblesSchema(items)) {
		return ""
	}
	return "it has no $schema, and no properties, items, definitions or $defs that hold schemas"
}

// assertsSomething looks for the keywords that files other than schemas seldom have at their top.
func assertsSomething(root tape.Value) bool {
	telling := []string{"$ref", "allOf", "anyOf", "oneOf", "not", "enum", "const", "properties", "patternProperties", "required", "pattern"}
	return slices.ContainsFunc(telling, root.Has) || hasTypeNames(root)
}

func isSchemaMap(value tape.Value) bool {
	if value.Kind() != tape.Object {
		return false
	}
	evidence := false
	for _, member := range value.Members() {
		if member.Kind() != tape.Object && !isBoolean(member) {
			return false
		}
		evidence = evidence || resemblesSchema(member)
	}
	return evidence
}

func resemblesSchema(value tape.Value) bool {
	if value.Kind() != tape.Object {
		return false
	}
	if value.Has("type") {
		return hasTypeNames(value)
	}
	for key := range value.Members() {
		if _, known := keywords[string(key.Bytes())]; known && key.Text() != "id" {
			return true
		}
	}
	return value.Len() == 0
}

func hasTypeNames(schema tape.Value) bool {
	value, ok := schema.Get("type")
	if ok && value.Kind() == tape.Array && value.Len() > 0 {
		value = value.First()
	}
	return ok && isTypeName(value)
}

// Resolve implements format.Format.
func (Format) Resolve(from string, reference format.Reference, index format.Index) format.Target {
	written := strings.TrimPrefix(reference.Text, "file://")
	beside, isBeside := format.Relative(from, text.PercentDecoded(written), index)
	isURI := strings.Contains(reference.Name, ":")
	if isURI {
		declaring := index.Declaring(reference.Name)
		// Copies of a folder often keep their ids. The path then tells which copy is meant.
		if isBeside && slices.Contains(declaring, beside) {
			return format.Target{Path: beside}
		}
		if found, ok := format.Nearest(from, declaring); ok {
			return format.Target{Path: found}
		}
		if found, ok := format.Vendored(reference.Name, index); ok {
			return format.Target{Path: found}
		}
	}
	if isBeside {
		return format.Target{Path: beside}
	}
	if found, ok := format.Nearest(from, index.Declaring(reference.Name)); ok {
		return format.Target{Path: found}
	}
	location := written
	if isURI {
		_, location, _ = strings.Cut(reference.Name, ":")
	}
	location, _, _ = strings.Cut(location, "?")
	return format.Guess(from, text.PercentDecoded(written), reference.Name, text.PercentDecoded(location), index)
}

// Document implements format.Format. YAML that cannot be converted is served as it is.
func (Format) Document(file format.File) ([]byte, string) {
	if isYAML(file.Path, file.Content) {
		converted, err := oneDocument(file.Content, schemaLimits)
		if err != nil {
			return file.Content, "application/yaml"
		}
		return converted.JSON, mediaType
	}
	return file.Content, mediaType
}

// Locations implements format.Locating. A file's $id is often not where it is served from, so the reference as written comes first.
func (Format) Locations(reference format.Reference) []string {
	if format.HostOf(reference.Name) == "" {
		return []string{reference.Text}
	}
	return []string{reference.Text, reference.Name}
}

// Statements implements format.Stating, with each const and one-value enum. Its key is the member that holds it.
func (Format) Statements(file format.File) ([]byte, []format.Statement) {
	f, err := Parse(file)
	if err != nil {
		return file.Content, nil
	}
	var statements []format.Statement
	var visit func(value tape.Value, key string)
	visit = func(value tape.Value, key string) {
		for _, item := range itemsOf(value) {
			visit(item, key)
		}
		for _, m := range membersOf(value) {
			if only, ok := onlyValue(m); ok {
				statements = append(statements, format.Statement{Key: key, Text: string(only.Raw()), Offset: only.Offset()})
			} else {
				visit(m.value, m.name)
			}
		}
	}
	visit(f.Root, "")
	return f.JSON, statements
}

// onlyValue returns the one string or number that a keyword allows.
func onlyValue(keyword member) (value tape.Value, ok bool) {
	value = keyword.value
	if keyword.name == "enum" && value.Kind() == tape.Array && value.Len() == 1 {
		value = value.First()
	} else if keyword.name != "const" {
		return value, false
	}
	return value, value.Kind() == tape.String || value.Kind() == tape.Number
}
