package check

import (
	"bytes"
	"cmp"
	"fmt"
	"time"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// deletion rules on a schema that has a file in the base, and none after the merge.
type deletion judge

func (d deletion) rule() ruling {
	served := d.was.LastServed()
	if served == nil {
		return ruled(Deleted, "the base has never served it")
	}
	// A deleted schema's versions are still served. Those of one that files or exclude leave out are not.
	withdrawn := d.now == nil
	removal := d.removal()
	if why := d.whyHarmless(); why != "" && !withdrawn {
		return ruled(Deleted, why)
	}

	r := remark{Finding: d.finding(withdrawn)}
	if !withdrawn && !removal.IsZero() {
		r.Message += "; its removal is announced for " + removal.UTC().Format(time.RFC3339)
	}
	if withdrawn {
		r.cause = fmt.Sprint(r.Rule.ID, r.File, r.Line)
	}
	reason := r.Message
	r.waiver = config.Waiver{Schema: d.id, From: served.Digest()}
	switch {
	case withdrawn && d.merge.Changed[d.was.Path()] && !d.merge.After.HasFile(d.was.Path()):
		// The file goes, so the rule does nothing but take its versions from stored events.
		r.Fix = "Delete the file without changing files or exclude for it, so that its versions stay served."
		r.waiver = config.Waiver{}
	case d.waived(r.waiver):
		r.waive()
		reason = r.Message
	}
	return ruled(Deleted, reason, r)
}

// removal returns the time that the base has announced, for the schema or else for its group. It may be zero.
func (d deletion) removal() time.Time {
	announced := d.base.Config()
	return cmp.Or(announced.Schemas[d.id].Deprecated, announced.Groups[d.id.Group].Deprecated, &config.Deprecation{}).Removal
}

// whyHarmless says why the base lets the schema, or a name of it, go without a waiver. It may be empty.
func (d deletion) whyHarmless() string {
	switch removal := d.removal(); {
	case !removal.IsZero() && !removal.After(d.clock):
		return "its removal was announced for " + removal.UTC().Format(time.RFC3339)
	case d.basePolicy.Compatibility == mode.None:
		return "its compatibility is none"
	}
	return ""
}

func (d deletion) finding(withdrawn bool) format.Finding {
	f := format.Finding{
		Rule: rules.SchemaDeleted, Schema: d.id.String(), File: d.was.Path(), Line: 1,
		Message: d.id.String() + " is deleted, and services may still use it",
		Fix:     "Restore it; or set deprecated: {removal: TIME} for it, and delete it after that time.",
	}
	if withdrawn {
		f.Message = d.id.String() + " is left out by the edit to files or exclude, which withdraws all of its versions"
		f.Fix = "Narrow the rule. To retire a schema and keep its versions served, deprecate it and delete its file."
	}
	if heir := d.heir(); heir != nil {
		f.Rule = rules.IDChanged
		f.File = heir.Path()
		f.Message = fmt.Sprintf("%s becomes %s, which deletes the old id", d.id, heir.Address())
		f.Fix = fmt.Sprintf("Keep the id in %s: files: [{path: %q, id: %q}]", config.FileName, heir.Path(), d.id)
	}
	if withdrawn {
		d.placeInConfig(&f, d.merge.After.Config.Layout.LineFor(d.was.Path()))
	}
	return f
}

// heir finds a new id for the same file, or for the same content.
func (d deletion) heir() *engine.Schema {
	if heir := d.after.SchemaAt(d.was.Path()); heir != nil {
		return heir
	}
	for _, schema := range d.after.Schemas() {
		isNew := schema.Live() && d.before.Schema(schema.Record().ID) == nil
		if isNew && sameDocument(d.was.Latest(), schema.Latest()) {
			return schema
		}
	}
	return nil
}

func sameDocument(a, b *engine.Version) bool {
	first, _, firstErr := a.Record().Document()
	second, _, secondErr := b.Record().Document()
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}
