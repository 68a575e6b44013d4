package merge

import (
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Unread returns, by id, each schema that the change may affect and that cannot
// be read on one side. It includes the files that may be schemas, for all that
// the clone can tell. What a file references is not known without reading it,
// so the change may affect it if it edits any file of that format, or the configuration.
func (m *Merge) Unread() map[config.ID]*unit.Gap {
	touched := m.touchedFormats()
	gaps := map[config.ID]*unit.Gap{}
	for _, c := range []*catalog.Catalog{m.Before, m.After} {
		for _, schema := range c.Schemas {
			gap := schema.Latest.Gap()
			if !schema.Live() || gap == nil || m.needsNoContent(schema.ID, gap) {
				continue
			}
			if m.Differs(schema.ID) || touched[claimedBy(schema)] || (m.ConfigChanged() && !gap.LFS) {
				gaps[schema.ID] = gap
			}
		}
		for _, path := range c.Files() {
			f := c.File(path)
			if _, isSchema := c.SchemaAt(path); f.Scan == nil || isSchema {
				continue
			}
			// A file of another format can matter too: a build tool's configuration decides what imports mean.
			consulted := len(touched) > 0 && c.Consulted(path)
			affected := m.Changed[path] || touched[f.Role.Language] || consulted || m.ConfigChanged()
			if gap := m.doubtAbout(c, f); gap != nil && affected {
				gaps[f.Role.ID] = gap
			}
		}
	}
	return gaps
}

// touchedFormats finds the formats whose schemas may reference a changed file.
func (m *Merge) touchedFormats() map[format.Format]bool {
	touched := map[format.Format]bool{}
	for _, c := range []*catalog.Catalog{m.Before, m.After} {
		for path := range m.Changed {
			f := c.File(path)
			hidden := strings.HasPrefix(path, ".") || strings.Contains(path, "/.")
			if f != nil && f.Role.Language != nil && !hidden && !catalog.IsExample(path) && !m.leavesLFS(path) {
				touched[f.Role.Language] = true
			}
		}
		for _, schema := range c.Schemas {
			if schema.Live() && m.Differs(schema.ID) && !m.OnlyLeavesLFS(schema.ID) {
				touched[claimedBy(schema)] = true
			}
		}
	}
	return touched
}

// claimedBy returns the format that the name of a schema's file suggests, which is all that is known of a file that cannot be read.
func claimedBy(schema *catalog.Schema) format.Format {
	return schema.Latest.Members[0].File.Role.Language
}

// doubtAbout says why a file that is no schema here may count in a full clone, or is nil.
func (m *Merge) doubtAbout(c *catalog.Catalog, f *unit.File) *unit.Gap {
	gap := m.Base.Store().Gap(f.Path, f.Scan.Lack)
	switch {
	case f.Role.Barred != "":
		// An excluded file still declares names.
		if gap != nil && !gap.LFS && slices.ContainsFunc(c.Schemas, (*catalog.Schema).FindsByName) {
			return gap
		}
		return nil
	case gap != nil && gap.LFS:
		// The server takes a pointer for no schema, but whoever changes it may not know that.
		if c == m.After && m.Changed[f.Path] && m.mayPointToSchema(f) {
			return gap
		}
		return nil
	case gap != nil:
		return gap
	case f.Scan.Facts.Resembles && (m.Changed[f.Path] || len(f.Scan.Facts.References) > 0):
		// A file that once was plainly a schema stays one.
		if c.IsShallow() || c.LacksStateOf(f.Path) {
			return c.PastGap(f.Role.ID)
		}
	}
	return nil
}

func (m *Merge) mayPointToSchema(pointer *unit.File) bool {
	smudged := m.smudged[pointer.Path]
	if smudged == nil {
		return true
	}
	scanned, err := m.Base.Store().Scanned(&unit.File{Path: pointer.Path, Blob: smudged.Blob, Role: pointer.Role, Edit: smudged}, pointer.Role.Language)
	return err != nil || scanned.Facts.NotSchema == "" || scanned.NewerKind != ""
}

// needsNoContent reports whether a change to a schema in LFS can be judged as it is.
func (m *Merge) needsNoContent(id config.ID, gap *unit.Gap) bool {
	return gap.LFS && (!m.After.Schema(id).Live() || m.OnlyLeavesLFS(id))
}

// OnlyLeavesLFS reports whether all that the change does to a schema is to take its files out of LFS, as they are.
func (m *Merge) OnlyLeavesLFS(id config.ID) bool {
	was := m.Before.Schema(id)
	now := m.After.Schema(id)
	if !was.Live() || !now.Live() || was.Latest.Gap() == nil || now.Latest.Gap() != nil {
		return false
	}
	return was.Latest.Settings == now.Latest.Settings &&
		!slices.ContainsFunc(now.Latest.Paths(), func(path string) bool { return m.Changed[path] && !m.leavesLFS(path) })
}

func (m *Merge) leavesLFS(path string) bool {
	was := m.Before.File(path)
	now := m.After.File(path)
	if was == nil || now == nil || (was.Scan != nil && was.Scan.Lack != unit.LackLFS) {
		return false
	}
	content, err := m.Base.Store().ReadRaw(now)
	return err == nil && m.Base.Store().PointsTo(was.Blob, content)
}
