package catalog

import (
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// Unread returns, by id, each schema that the change may affect and that cannot
// be read on one side. It includes the files that may be schemas, for all that
// the clone can tell. What a file references is not known without reading it,
// so the change may affect it if it edits any file of that format, or the configuration.
func (m *Merge) Unread() map[config.ID]*Gap {
	touched := m.touchedFormats()
	gaps := map[config.ID]*Gap{}
	for _, c := range []*Catalog{m.Before, m.After} {
		for _, schema := range c.Schemas {
			gap := schema.Latest.Gap()
			if !schema.Live() || gap == nil || m.needsNoContent(schema.ID, gap) {
				continue
			}
			if m.Differs(schema.ID) || touched[schema.Latest.claimedBy()] || (m.ConfigChanged() && !gap.LFS) {
				gaps[schema.ID] = gap
			}
		}
		for _, path := range slices.Sorted(maps.Keys(c.state.files)) {
			f := c.state.files[path]
			if f.scan == nil || c.state.schemaAt(path) != nil {
				continue
			}
			// A file of another format can matter too: a build tool's configuration decides what imports mean.
			consulted := len(touched) > 0 && c.state.everAsked[lookup{byPath, path}] != nil
			affected := m.Changed[path] || touched[f.role.language] || consulted || m.ConfigChanged()
			if gap := m.doubtAbout(c, f); gap != nil && affected {
				gaps[f.role.id] = gap
			}
		}
	}
	return gaps
}

// touchedFormats finds the formats whose schemas may reference a changed file.
func (m *Merge) touchedFormats() map[format.Format]bool {
	touched := map[format.Format]bool{}
	for _, c := range []*Catalog{m.Before, m.After} {
		for path := range m.Changed {
			f := c.state.files[path]
			hidden := strings.HasPrefix(path, ".") || strings.Contains(path, "/.")
			if f != nil && f.role.language != nil && !hidden && !isExample(path) && !m.leavesLFS(path) {
				touched[f.role.language] = true
			}
		}
		for _, schema := range c.Schemas {
			if schema.Live() && m.Differs(schema.ID) && !m.OnlyLeavesLFS(schema.ID) {
				touched[schema.Latest.claimedBy()] = true
			}
		}
	}
	return touched
}

// claimedBy returns the format that the name of the version's file suggests, which is all that is known of a file that cannot be read.
func (v *Version) claimedBy() format.Format { return v.members[0].file.role.language }

// doubtAbout says why a file that is no schema here may count in a full clone, or is nil.
func (m *Merge) doubtAbout(c *Catalog, f *file) *Gap {
	gap := m.server.store.gap(f.path, f.scan.Lack)
	switch {
	case f.role.barred != "":
		// An excluded file still declares names.
		if gap != nil && !gap.LFS && slices.ContainsFunc(c.Schemas, (*Schema).findsByName) {
			return gap
		}
		return nil
	case gap != nil && gap.LFS:
		// The server takes a pointer for no schema, but whoever changes it may not know that.
		if c == m.After && m.Changed[f.path] && m.mayPointToSchema(f) {
			return gap
		}
		return nil
	case gap != nil:
		return gap
	case f.scan.Facts.Resembles && (m.Changed[f.path] || len(f.scan.Facts.References) > 0):
		// A file that once was plainly a schema stays one.
		if c.state.unseen.start || c.state.unseen.paths[f.role.id.Folded()] == f.path {
			return c.PastGap(f.role.id)
		}
	}
	return nil
}

func (m *Merge) mayPointToSchema(pointer *file) bool {
	smudged := m.smudged[pointer.path]
	if smudged == nil {
		return true
	}
	scanned, err := m.server.store.scanned(&file{path: pointer.path, blob: smudged.Blob, role: pointer.role, edit: smudged}, pointer.role.language)
	return err != nil || scanned.Facts.NotSchema == "" || scanned.NewerKind != ""
}

// needsNoContent reports whether a change to a schema in LFS can be judged as it is.
func (m *Merge) needsNoContent(id config.ID, gap *Gap) bool {
	return gap.LFS && (!m.After.Schema(id).Live() || m.OnlyLeavesLFS(id))
}

// OnlyLeavesLFS reports whether all that the change does to a schema is to take its files out of LFS, as they are.
func (m *Merge) OnlyLeavesLFS(id config.ID) bool {
	was := m.Before.Schema(id)
	now := m.After.Schema(id)
	if !was.Live() || !now.Live() || was.Latest.Gap() == nil || now.Latest.Gap() != nil {
		return false
	}
	return was.Latest.settings == now.Latest.settings &&
		!slices.ContainsFunc(now.Latest.Paths(), func(path string) bool { return m.Changed[path] && !m.leavesLFS(path) })
}

func (m *Merge) leavesLFS(path string) bool {
	was := m.Before.state.files[path]
	now := m.After.state.files[path]
	if was == nil || now == nil || (was.scan != nil && was.scan.Lack != lackLFS) {
		return false
	}
	content, err := m.server.store.readRaw(now)
	return err == nil && m.server.store.pointsTo(was.blob, content)
}
