package subjects

import (
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
)

// Rewrite is something that clients have been given, and that would change or go.
type Rewrite struct {
	// What is like "id:7" or "version 3 of orders-value".
	What string
	// Record is the import record that has it, if one does.
	Record string
	// Uncommitted is set if only the work tree has it.
	Uncommitted bool
}

// RewrittenBy lists the ids and the numbers of imported subjects that another Directory would not keep.
// An id that merely goes with its version is left out, since the version's own guard speaks of that.
func (d *Directory) RewrittenBy(next *Directory) (rewrites []Rewrite) {
	sameSubjects := maps.EqualFunc(d.catalog.Config.Subjects, next.catalog.Config.Subjects, config.Subject.SameAs)
	if next.catalog.Continues(d.catalog) && sameSubjects {
		return nil
	}
	for _, was := range d.archive().absent {
		if !slices.ContainsFunc(next.catalog.ImportRecords(), func(now catalog.ImportRecord) bool { return now.Blob == was.Blob }) {
			rewrites = append(rewrites, Rewrite{What: "whatever " + was.Path + " holds, which this clone cannot read", Record: was.Path})
		}
	}
	for _, was := range d.ids().inOrder {
		if !next.keeps(was) {
			rewrites = append(rewrites, Rewrite{What: fmt.Sprintf("id:%d", was.ID), Record: was.record(), Uncommitted: was.Uncommitted()})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.archive().subjects)) {
		rewrites = append(rewrites, d.renumbered(name, next)...)
	}
	return rewrites
}

func (e *Entry) record() string {
	if e.imported == nil {
		return ""
	}
	return e.imported.path
}

func (d *Directory) keeps(was *Entry) bool {
	table := d.ids()
	holder := table.byID[was.ID]
	if was.imported == nil {
		now := table.byContent[contentOf(was.version.Unit, was.Part)]
		return now == holder && (now == nil || table.byGUID[was.GUID] == now)
	}
	lacksGUID := func(guid uuid.UUID) bool { return table.byGUID[guid] == nil }
	return holder != nil && holder.imported != nil && holder.imported.Equal(was.imported.Schema) && !slices.ContainsFunc(was.imported.guids, lacksGUID)
}

func (d *Directory) renumbered(name string, next *Directory) (rewrites []Rewrite) {
	was, _ := d.Subject(name) // An imported subject always has a version.
	now, err := next.Subject(name)
	if err != nil {
		now = &Subject{}
	}
	for _, v := range was.Versions {
		if kept, found := now.Numbered(v.Number); !found || kept.ID != v.ID {
			rewrites = append(rewrites, Rewrite{What: fmt.Sprintf("version %d of %s", v.Number, name), Record: v.record(), Uncommitted: v.Uncommitted()})
		}
	}
	return rewrites
}
