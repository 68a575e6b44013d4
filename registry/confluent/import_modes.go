package confluent

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// startConfig gives a root that has nothing yet the newest edition, and the source's compatibility as its default.
func (m *importer) startConfig() {
	if root := m.before.Catalog(); len(root.Schemas) == 0 && !root.HasFile(config.FileName) && len(m.subjects) > 0 {
		m.files[config.FileName] = fmt.Appendf(nil, "edition: %d\n\ndefaults:\n  compatibility: %s\n", rules.Newest, m.level.OrDefault())
	}
}

// planModes adds to the configuration each subject's compatibility, where that is not in force already. It changes no line that is there.
func (m *importer) planModes(ctx context.Context) error {
	current := m.preview.Catalog().Config
	var entries []string
	for _, id := range slices.SortedFunc(maps.Keys(m.modes), config.ID.Compare) {
		wanted := m.modes[id].OrDefault()
		if current.PolicyFor(id).Compatibility.OrDefault() == wanted {
			continue
		}
		if entry, configured := current.Schemas[id]; configured {
			m.leaveOut("the compatibility %s of %s; to have it, edit %s:%d", wanted, id, current.File, entry.Line)
		} else {
			entries = append(entries, fmt.Sprintf("%q: {compatibility: %s}", id, wanted))
		}
	}
	if len(entries) == 0 {
		return nil
	}
	content := m.files[config.FileName]
	if content == nil {
		// The file need not exist. If it cannot be read, the root did not open.
		content, _ = os.ReadFile(m.tree().Full(config.FileName))
	}
	edited := withSchemaEntries(content, entries)
	parsed, _ := config.Parse(config.FileName, bytes.TrimPrefix(edited, []byte("\uFEFF")), formats.All)
	if parsed == nil || len(parsed.Schemas) != len(current.Schemas)+len(entries) {
		m.leaveOut("the subjects' compatibility, since %s is not laid out so that lines can be added; put this under schemas: %s",
			config.FileName, strings.Join(entries, ", "))
		return nil
	}
	m.files[config.FileName] = edited
	return m.refresh(ctx)
}

// withSchemaEntries puts entries first under schemas, and adds that key if it is not there. The caller checks the result.
func withSchemaEntries(content []byte, entries []string) []byte {
	newline := "\n"
	if bytes.Contains(content, []byte("\r\n")) {
		newline = "\r\n"
	}
	lines := strings.Split(strings.TrimSuffix(string(content), newline), newline)
	key := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(strings.TrimPrefix(line, "\uFEFF"), "schemas:") })
	if key < 0 {
		lines = append(lines, "", "schemas:")
		key = len(lines) - 1
	}
	indent := "  "
	for _, line := range lines[key+1:] {
		if text := strings.TrimLeft(line, " "); text != "" && text[0] != '#' {
			if text != line {
				indent = line[:len(line)-len(text)]
			}
			break
		}
	}
	added := indent + strings.Join(entries, newline+indent)
	lines = slices.Insert(lines, key+1, added)
	return []byte(strings.TrimLeft(strings.Join(lines, newline), "\r\n") + newline)
}
