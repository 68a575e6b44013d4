package check

import (
	"bytes"
	"cmp"
	"fmt"
	"time"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// judgeDeletion rules on a schema that has a file in the base, and none after the merge.
func (g *gate) judgeDeletion(s *subject) ruling {
	served := lastServed(s.was)
	if served == nil {
		return ruled(Deleted, "the base has never served it")
	}
	// A deleted schema's versions are still served. Those of one that files or exclude leave out are not.
	withdrawn := s.now == nil
	removal := g.removalOf(s.id)
	if !withdrawn && !removal.IsZero() && !removal.After(g.options.Now) {
		return ruled(Deleted, "its removal was announced for "+removal.UTC().Format(time.RFC3339))
	}
	r := remark{Finding: g.deletionFinding(s, withdrawn)}
	if !withdrawn && !removal.IsZero() {
		r.Message += "; its removal is announced for " + removal.UTC().Format(time.RFC3339)
	}
	if withdrawn {
		r.cause = fmt.Sprint(r.Rule, r.File, r.Line)
	}
	reason := r.Message
	waiver := config.Waiver{Schema: s.id, From: served.Digest()}
	switch {
	case withdrawn && g.merge.Changed[s.was.Path()] && !g.merge.After.HasFile(s.was.Path()):
		// The file goes, so the rule does nothing but take its versions from stored events.
		r.Fix = "Delete the file without changing files or exclude for it, so that its versions stay served."
	case g.waived(waiver):
		r.waive()
		reason = r.Message
	default:
		r.Waiver = "- " + waiver.String()
	}
	return ruled(Deleted, reason, r)
}

// removalOf returns the time that the base has announced, for the schema or else for its group. It may be zero.
func (g *gate) removalOf(id config.ID) time.Time {
	announced := g.merge.Base.Config
	return cmp.Or(announced.Schemas[id].Deprecated, announced.Groups[id.Group].Deprecated, &config.Deprecation{}).Removal
}

func (g *gate) deletionFinding(s *subject, withdrawn bool) registry.Finding {
	f := under(rules.SchemaDeleted, registry.Finding{
		Schema: s.id.String(), File: s.was.Path(), Line: 1,
		Message: s.id.String() + " is deleted, and services may still use it",
		Fix:     "Restore it; or set deprecated: {removal: TIME} for it, and delete it after that time.",
	})
	if withdrawn {
		f.Message = s.id.String() + " is left out by the edit to files or exclude, which withdraws all of its versions"
		f.Fix = "Narrow the rule. To retire a schema and keep its versions served, deprecate it and delete its file."
	}
	if heir := g.heirOf(s.was); heir != nil {
		f.Rule = rules.IDChanged.ID
		f.File = heir.Path()
		f.Message = fmt.Sprintf("%s becomes %s, which deletes the old id", s.id, heir.Address())
		f.Fix = fmt.Sprintf("Keep the id in %s: files: [{path: %q, id: %q}]", config.FileName, heir.Path(), s.id)
	}
	if withdrawn {
		g.placeInConfig(&f, g.merge.After.Config.Layout.LineFor(s.was.Path()))
	}
	return f
}

// heirOf finds a new id for the same file, or for the same content.
func (g *gate) heirOf(was *registry.Schema) *registry.Schema {
	if heir := g.after.SchemaAt(was.Path()); heir != nil {
		return heir
	}
	for _, schema := range g.after.AllSchemas() {
		isNew := live(schema) && g.before.Schema(schema.GroupID(), schema.ID()) == nil
		if isNew && sameDocument(was.Latest(), schema.Latest()) {
			return schema
		}
	}
	return nil
}

func sameDocument(a, b *registry.Version) bool {
	first, _, firstErr := a.Document()
	second, _, secondErr := b.Document()
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}
