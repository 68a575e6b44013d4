package xreg

import (
	"bytes"
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

type importedConfig struct {
	ID      string                   `yaml:"id,omitempty"`
	About   importedEntry            `yaml:",inline"`
	Files   []importedRule           `yaml:"files,omitempty"`
	Groups  map[string]importedEntry `yaml:"groups,omitempty"`
	Schemas map[string]importedEntry `yaml:"schemas,omitempty"`
}

type importedRule struct {
	Path   string `yaml:"path"`
	ID     string `yaml:"id"`
	Format string `yaml:"format,omitempty"`
}

type importedEntry struct {
	Name           string               `yaml:"name,omitempty"`
	Description    string               `yaml:"description,omitempty"`
	Documentation  string               `yaml:"documentation,omitempty"`
	Labels         map[string]string    `yaml:"labels,omitempty"`
	Attributes     map[string]yaml.Node `yaml:"attributes,omitempty"`
	Deprecated     *importedDeprecation `yaml:"deprecated,omitempty"`
	Compatibility  string               `yaml:"compatibility,omitempty"`
	DefaultVersion string               `yaml:"defaultversion,omitempty"`
}

type importedDeprecation struct {
	Effective     string `yaml:"effective,omitempty"`
	Removal       string `yaml:"removal,omitempty"`
	Alternative   string `yaml:"alternative,omitempty"`
	Documentation string `yaml:"documentation,omitempty"`
}

// encode returns nil if there is nothing to say.
func (c importedConfig) encode() ([]byte, error) {
	if reflect.ValueOf(c).IsZero() {
		return nil, nil
	}
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := encoder.Encode(c); err != nil {
		return nil, err
	}
	if parsed, findings := config.Parse(config.FileName, out.Bytes(), formats.All); parsed == nil {
		return nil, fmt.Errorf("%s", findings[0].Message)
	}
	return out.Bytes(), nil
}

// notExtensions have a meaning to xRegistry or to schemahub, even where the tables of the model lack them.
var notExtensions = []string{"format", "ancestor", "validation", "compatibility", "compatibilityauthority", "constraints"}

// entryOf reads how entities of a level present themselves. The first to say something wins.
func entryOf(at level, entities ...tape.Value) (entry importedEntry) {
	entry.Name = scalar("name", entities...)
	entry.Description = scalar("description", entities...)
	entry.Documentation = scalar("documentation", entities...)
	for _, entity := range slices.Backward(entities) {
		labels, _ := entity.Get("labels")
		for name := range entitiesOf(entity, "labels") {
			entry.Labels = with(entry.Labels, name, scalar(name, labels))
		}
		if deprecated, ok := entity.Get("deprecated"); ok && deprecated.Kind() == tape.Object {
			entry.Deprecated = &importedDeprecation{
				scalar("effective", deprecated), scalar("removal", deprecated), scalar("alternative", deprecated),
				cmp.Or(scalar("documentation", deprecated), scalar("docs", deprecated)),
			}
		}
		if at == registryLevel || entity.Kind() != tape.Object {
			continue
		}
		for key, value := range entity.Members() {
			var node yaml.Node
			name := key.Text()
			known := declares(at, name) || declares(metaLevel, name) || slices.Contains(notExtensions, name)
			if !known && value.Kind() != tape.Null && yaml.Unmarshal(value.Raw(), &node) == nil {
				entry.Attributes = with(entry.Attributes, name, *node.Content[0])
			}
		}
	}
	return entry
}

func with[V any](m map[string]V, key string, value V) map[string]V {
	if m == nil {
		m = map[string]V{}
	}
	m[key] = value
	return m
}

// accepts tries settings on the configuration's own parser.
func (m *importer) accepts(what string, settings importedConfig) bool {
	content, err := settings.encode()
	if err != nil {
		m.leaveOut("the description, labels and attributes of %s: %v", what, err)
	}
	return content != nil
}

func (m *importer) describeRegistry(root tape.Value) {
	if own := (importedConfig{ID: scalar("registryid", root), About: entryOf(registryLevel, root)}); m.accepts("the registry", own) {
		m.settings = own
	}
	for key, value := range root.Members() {
		if name := key.Text(); value.Kind() == tape.Object && value.Len() > 0 && !declares(registryLevel, name) {
			m.leaveOut("%s (%d): only schemas are imported", name, value.Len())
		}
	}
	for written, group := range entitiesOf(root, "schemagroups") {
		if schemas, ok := group.Get("schemas"); !ok || schemas.Kind() != tape.Object || schemas.Len() == 0 {
			m.leaveOut("the group %q: it has no schemas in the document", written)
			continue
		}
		id := m.groupID(written)
		entry := entryOf(groupLevel, group)
		if !reflect.ValueOf(entry).IsZero() && m.accepts(written, importedConfig{Groups: with(nil, id, entry)}) {
			m.settings.Groups = with(m.settings.Groups, id, entry)
		}
	}
}

func (m *importer) describeSchema(id config.ID, s documentSchema, pinned string) {
	chosen := s.versions[s.chosen]
	meta, _ := s.resource.Get("meta")
	entry := entryOf(resourceLevel, s.resource, chosen.entity, meta)
	// What the schema says itself need not be configured.
	if content := string(chosen.Content); chosen.Digest != "" {
		if entry.Name == s.id || strings.Contains(content, entry.Name) {
			entry.Name = ""
		}
		if strings.Contains(content, entry.Description) {
			entry.Description = ""
		}
	}
	if stated := scalar("compatibility", meta); mode.Mode(stated) != mode.None {
		entry.Compatibility = stated
	}
	if !reflect.ValueOf(entry).IsZero() && !m.accepts(id.String(), importedConfig{Schemas: with(nil, id.String(), entry)}) {
		entry = importedEntry{}
	}
	entry.DefaultVersion = pinned
	if !reflect.ValueOf(entry).IsZero() {
		m.settings.Schemas = with(m.settings.Schemas, id.String(), entry)
	}
}
