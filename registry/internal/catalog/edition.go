package catalog

import (
	"fmt"
	"maps"
	"path"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Edition returns the edition in force.
func (c *Catalog) Edition() format.Edition { return c.state.edition }

// raiseEdition looks at every schema again. Only those that the new rules read differently get a version.
func (t *step) raiseEdition(edition format.Edition) {
	t.edition = edition
	for _, path := range slices.Sorted(maps.Keys(t.files)) {
		if f := t.files[path]; f.scan != nil && f.scan.whole != nil {
			reread := *f
			reread.scan = f.scan.whole
			t.change(reread)
		}
	}
	for _, schema := range t.schemas {
		t.stale[schema.path] = true
	}
}

// under returns the scan as an edition sees it.
func (s *scan) under(edition format.Edition) *scan {
	if s == nil || s.Facts.Intolerant == nil || edition.Tolerates() {
		return s
	}
	seen := *s
	seen.Facts = *s.Facts.Intolerant
	seen.Facts.MediaType = s.Facts.MediaType
	seen.whole = s
	return &seen
}

// loweredEdition reports a configuration that asks for an older edition than the one in force.
func (s *state) loweredEdition(c *config.Config) []format.Finding {
	if c.Edition >= s.edition {
		return nil
	}
	return []format.Finding{{
		Rule: rules.EditionLowered, File: c.File, Line: c.EditionLine,
		Message: fmt.Sprintf("an earlier commit set edition %d, and an edition cannot be lowered, so it stays in force", s.edition),
		Fix:     fmt.Sprintf("Write edition: %d in %s.", s.edition, config.FileName),
	}}
}

// differInExtension reports whether two paths are the same but for their extensions, of which .schema is a part.
func differInExtension(a, b string) bool {
	return path.Dir(a) == path.Dir(b) && config.Stem(path.Base(a)) == config.Stem(path.Base(b))
}

// heirUnderNewerEdition warns of a waiting file that would continue a deleted schema under the newest edition.
func (s *state) heirUnderNewerEdition(f *file) []format.Finding {
	holder := s.schemas[f.role.id.Folded()]
	if s.edition.PassesIDs() || holder == nil || holder.Deleted == nil || !differInExtension(holder.path, f.path) {
		return nil
	}
	return []format.Finding{{
		Rule: rules.EditionDiffers, File: f.path,
		Message: fmt.Sprintf("under edition %d, %s would take the id %s from the deleted %s", format.Newest, f.path, holder.ID, holder.path),
		Fix:     moveEdition,
	}}
}

var moveEdition = fmt.Sprintf("Set edition: %d in %s; `schemahub check` then shows what that changes.", format.Newest, config.FileName)
