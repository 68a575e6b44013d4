// Package openapi is the format of API descriptions: OpenAPI 2.0, 3.0 and 3.1, and AsyncAPI 2 and 3.
//
// A description is a set of parts: its named schemas and its bodies. Each is translated from its
// dialect to plain JSON Schema, or copied out as Avro, and those formats do the rest.
package openapi

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Format implements format.Format, for one of the two families.
type Format string

// The families.
const (
	OpenAPI  Format = "OpenAPI"
	AsyncAPI Format = "AsyncAPI"
)

// Description implements format.Format. No name of a file makes it a description.
func (f Format) Description() format.Description {
	return format.Description{Family: string(f), Syntax: "json", DocumentTypes: []string{"application/json", "application/yaml"}}
}

// Canonical implements format.Format. A description states its own version, so a files rule cannot.
func (Format) Canonical(string) (string, bool) { return "", false }

// NameUnder implements format.Configurable.
func (Format) NameUnder(facts *format.Facts, _ format.Settings) string { return facts.Format }

// versionKeys gives the top-level members by which a file says what it is.
var versionKeys = map[Format][]string{OpenAPI: {"openapi", "swagger"}, AsyncAPI: {"asyncapi"}}

var (
	statedVersion = regexp.MustCompile(`^["']?\s*:\s*["']?\d`)
	// openingMember is all there is to go by in JSON that cannot be parsed.
	openingMember = regexp.MustCompile(`^[^{]*\{\s*"(\w+)"\s*:\s*"[23]\.\d`)
	majorAndMinor = regexp.MustCompile(`^\d+\.\d+`)
)

// mayStateVersion spares nearly every other file a second parse.
func (f Format) mayStateVersion(content []byte) bool {
	for _, key := range versionKeys[f] {
		for _, rest, found := bytes.Cut(content, []byte(key)); found; _, rest, found = bytes.Cut(rest, []byte(key)) {
			if statedVersion.Match(rest) {
				return true
			}
		}
	}
	return false
}

// versionOf returns the first two numbers of the version that a file states, or "".
func (f Format) versionOf(root node) string {
	for _, key := range versionKeys[f] {
		// YAML reads 2.0 as a number.
		if stated := root.get(key); stated.exists() {
			return majorAndMinor.FindString(strings.Trim(string(stated.value.Raw()), `"`))
		}
	}
	return ""
}

// Recognizes implements format.Recognizing. Other tools' settings can have a version under the same key, but have no info.
func (f Format) Recognizes(file format.File) bool {
	if !f.mayStateVersion(file.Content) {
		return false
	}
	// Parsing YAML is slow. In its usual layout, the top-level members are those that start a line.
	if top := topLevelLines(file.Content); len(top) > 0 && !bytes.HasPrefix(bytes.TrimSpace(file.Content), []byte("{")) {
		statesVersion := slices.ContainsFunc(versionKeys[f], func(key string) bool { return majorAndMinor.MatchString(top[key]) })
		_, hasInfo := top["info"]
		return statesVersion && hasInfo
	}
	parsed, err := parse(format.Linked{File: file})
	if err != nil {
		opening := openingMember.FindSubmatch(file.Content)
		return opening != nil && slices.Contains(versionKeys[f], string(opening[1])) && bytes.Contains(file.Content, []byte(`"info"`))
	}
	return f.versionOf(parsed.root()) != "" && parsed.root().get("info").isObject()
}

// topLevelLines maps the key of each line that is not indented to what follows it, without quotes.
func topLevelLines(content []byte) map[string]string {
	const padding = " \t\"'"
	members := map[string]string{}
	for line := range bytes.FieldsFuncSeq(content, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if key, value, isMember := bytes.Cut(line, []byte(":")); isMember && !strings.ContainsRune(" \t#", rune(line[0])) {
			members[string(bytes.Trim(key, padding))] = string(bytes.Trim(value, padding))
		}
	}
	return members
}

// Scan implements format.Format. It also reads the files that a description refers to.
func (f Format) Scan(file format.File) format.Facts {
	facts := format.Facts{Format: string(f) + "/unknown"}
	parsed, err := parse(format.Linked{File: file})
	if err != nil {
		facts.Malformed = true
		return facts
	}
	facts.MediaType = "application/json"
	root := parsed.root()
	if version := f.versionOf(root); version != "" {
		facts.Format = string(f) + "/" + version
	}
	facts.Title = root.get("info").get("title").text()
	facts.Description = root.get("info").get("description").text()
	collectReferences(root.value, &facts.References)
	return facts
}

func collectReferences(value tape.Value, into *[]format.Reference) {
	switch value.Kind() {
	case tape.Array:
		for _, item := range value.Items() {
			collectReferences(item, into)
		}
	case tape.Object:
		for key, member := range value.Members() {
			if string(key.Bytes()) != "$ref" || member.Kind() != tape.String {
				collectReferences(member, into)
				continue
			}
			location, _, _ := strings.Cut(member.Text(), "#")
			if reference := (format.Reference{Text: location, Name: location}); location != "" && !slices.Contains(*into, reference) {
				*into = append(*into, reference)
			}
		}
	}
}

// Resolve implements format.Format.
func (Format) Resolve(from string, reference format.Reference, index format.Index) format.Target {
	return jsonschema.Format{}.Resolve(from, reference, index)
}

// Locations implements format.Locating.
func (Format) Locations(reference format.Reference) []string { return []string{reference.Text} }

// Document implements format.Format. YAML is served as JSON, if it can be converted.
func (Format) Document(file format.File) ([]byte, string) {
	content, mediaType := jsonschema.Format{}.Document(file)
	return content, strings.Replace(mediaType, "schema+json", "json", 1)
}

// Statements implements format.Stating.
func (Format) Statements(file format.File) ([]byte, []format.Statement) {
	return jsonschema.Format{}.Statements(file)
}

// Outline implements format.Outlining.
func (Format) Outline(file format.File) (format.Item, bool) { return jsonschema.Format{}.Outline(file) }
