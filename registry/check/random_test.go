package check_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// model is a small repository that random edits change, and that can be written out as files.
type model struct {
	schemas map[string]schemaModel
	// settings holds the lines of schemahub.yaml, by their top-level key.
	settings map[string][]string
	notes    int
}

// schemaModel is one file. Each field has a line to itself, so that Git can merge two sides' edits.
type schemaModel struct {
	// fields gives each declared name the values that it may have, or with "$ref" the file that says so.
	fields    map[string]string
	required  bool
	malformed bool
}

var (
	schemaPaths = []string{"a/x.schema.json", "a/y.json", "a/v1alpha.schema.json", "b/z.schema.json", "b/w.avsc", "schemas/a/x.schema.json", "old/u.json", sharedPath}
	fieldNames  = []string{"p", "q", "r"}
	valueSets   = []string{`"A"`, `"A", "B"`, `"A", "B", "C"`, `"B"`, `"A", "B", "C", "D"`}
	modes       = []string{"none", "backward", "backward", "forward", "full", "backward_transitive"}
)

const (
	sharedPath = "common/types.schema.json"
	reference  = "$ref"
)

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

func (m model) clone() model {
	own := model{schemas: map[string]schemaModel{}, settings: maps.Clone(m.settings), notes: m.notes}
	for path, schema := range m.schemas {
		schema.fields = maps.Clone(schema.fields)
		own.schemas[path] = schema
	}
	return own
}

func (s schemaModel) text(path string) string {
	if s.malformed {
		return `{"$schema": "http://json-schema.org/draft-07/schema#", "type": "objekt"}` + "\n"
	}
	if strings.HasSuffix(path, ".avsc") {
		return `{"type": "enum", "name": "W", "symbols": [` + strings.Replace(s.fields["p"], reference, `"A"`, 1) + "]}\n"
	}
	if path == sharedPath {
		return `{"$defs": {"v": {"enum": [` + strings.Replace(s.fields["p"], reference, `"A"`, 1) + "]}}}\n"
	}
	var text strings.Builder
	text.WriteString(`{"type": "object",` + "\n")
	if s.required {
		text.WriteString(`"required": ["p"],`)
	}
	text.WriteString("\n\n\n" + `"properties": {` + "\n")
	for _, name := range fieldNames {
		switch values := s.fields[name]; values {
		case "":
		case reference:
			fmt.Fprintf(&text, `"%s": {"$ref": "%s%s#/$defs/v"},`, name, strings.Repeat("../", strings.Count(path, "/")), sharedPath)
		default:
			fmt.Fprintf(&text, `"%s": {"enum": [%s]},`, name, values)
		}
		fmt.Fprintf(&text, "\n\"after-%s\":\n{},\n", name)
	}
	return text.String() + `"id": {"type": "string"}}}` + "\n"
}

func (m model) write(repo *gittest.Repo) {
	for _, path := range schemaPaths {
		if schema, present := m.schemas[path]; present {
			repo.Write(path, schema.text(path))
		} else {
			repo.Remove(path)
		}
	}
	var configuration strings.Builder
	for _, key := range []string{"defaults", "groups", "schemas", "files", "exclude", "events", "waivers"} {
		fmt.Fprintf(&configuration, "# %s\n%[1]s:\n", key)
		for _, line := range m.settings[key] {
			fmt.Fprintf(&configuration, "  %s\n", line)
		}
	}
	repo.Write("schemahub.yaml", configuration.String())
	repo.Write("NOTES.md", fmt.Sprintln(m.notes))
}

func randomModel(random *rand.Rand) model {
	m := model{schemas: map[string]schemaModel{sharedPath: {fields: map[string]string{"p": valueSets[1]}}}, settings: map[string][]string{}}
	for range 3 {
		m.add(random)
	}
	m.setDefaults(random)
	return m
}

func (m *model) add(random *rand.Rand) {
	path := pick(random, schemaPaths)
	if _, present := m.schemas[path]; !present {
		m.schemas[path] = schemaModel{fields: map[string]string{"p": pick(random, append([]string{reference}, valueSets[:3]...))}}
	}
}

func (m *model) setDefaults(random *rand.Rand) {
	m.settings["defaults"] = nil
	for _, line := range []string{"validation: true", "compatibility: " + pick(random, modes), "compatibilityauthority: server"} {
		if random.IntN(2) == 0 {
			m.settings["defaults"] = append(m.settings["defaults"], line)
		}
	}
}

// idOf is the id that a path has without a files rule.
func idOf(path string) string {
	id, _, _ := strings.Cut(strings.TrimPrefix(path, "schemas/"), ".")
	return id
}

// edit makes one change of any kind. Most are harmless, so that many pull requests pass.
func (m *model) edit(random *rand.Rand) {
	if len(m.schemas) == 0 {
		m.add(random)
		return
	}
	path := pick(random, slices.Sorted(maps.Keys(m.schemas)))
	schema := m.schemas[path]
	switch roll := random.IntN(40); {
	case roll < 12:
		schema.malformed = false
		schema.fields["p"] = wider(schema.fields["p"])
	case roll < 16:
		schema.fields[pick(random, fieldNames)] = pick(random, valueSets)
	case roll < 18:
		schema.fields[pick(random, fieldNames)] = reference
	case roll < 20:
		delete(schema.fields, pick(random, fieldNames[1:]))
	case roll < 21:
		schema.required = !schema.required
	case roll < 23:
		schema.malformed = !schema.malformed
	case roll < 26:
		m.add(random)
	case roll < 28:
		delete(m.schemas, path)
		return
	case roll < 30:
		m.move(random, path)
		return
	case roll < 32:
		m.notes++
	default:
		m.configure(random, idOf(path))
	}
	m.schemas[path] = schema
}

func wider(values string) string {
	switch values {
	case reference:
		return values
	case `"A"`, `"B"`:
		return `"A", "B"`
	}
	return fmt.Sprintf(`%s, "V%d"`, values, len(values))
}

func (m *model) move(random *rand.Rand, from string) {
	to := pick(random, schemaPaths)
	if _, taken := m.schemas[to]; taken {
		return
	}
	m.schemas[to] = m.schemas[from]
	delete(m.schemas, from)
	if random.IntN(2) == 0 {
		m.settings["files"] = append(slices.Clip(m.settings["files"]), fmt.Sprintf("- {path: %s, id: %s}", to, idOf(from)))
	}
}

func (m *model) configure(random *rand.Rand, id string) {
	switch random.IntN(9) {
	case 0, 1:
		m.setDefaults(random)
	case 2:
		m.settings["groups"] = []string{fmt.Sprintf("%s: {compatibility: %s}", pick(random, []string{"a", "b", `"*"`}), pick(random, modes))}
	case 3:
		m.settings["schemas"] = []string{`"*/v1alpha*": {compatibility: none}`}
	case 4:
		m.settings["schemas"] = []string{fmt.Sprintf("%s: {deprecated: {removal: %d-01-01}}", id, pick(random, []int{2020, 2020, 2999}))}
	case 5:
		m.settings["schemas"] = []string{fmt.Sprintf(`%s: {defaultversion: "%d"}`, id, 1+random.IntN(3))}
	case 6:
		m.settings["exclude"] = []string{"- " + pick(random, []string{"old", "b", "a/x.schema.json", "nothing"})}
	case 7:
		m.settings[pick(random, []string{"exclude", "files"})] = nil
	case 8:
		m.settings["events"] = []string{`- {type: t, schema: "common/types#/$defs/v"}`}
	}
}
