package check

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry"
)

// stricter returns the mode that demands all that two do.
func stricter(a, b string) string {
	if a == "none" || a == "" || b == "none" || b == "" {
		return cmp.Or(strings.TrimPrefix(a, "none"), strings.TrimPrefix(b, "none"))
	}
	first, firstTransitive := strings.CutSuffix(a, "_transitive")
	second, secondTransitive := strings.CutSuffix(b, "_transitive")
	if first != second {
		first = "full"
	}
	if firstTransitive || secondTransitive {
		return first + "_transitive"
	}
	return first
}

func (g *gate) compare(changed []*registry.Schema) error {
	schemas := g.head.AllSchemas()
	results := make([][]registry.Finding, len(schemas))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, schema := range schemas {
		was := g.base.Schema(schema.GroupID(), schema.ID())
		if was == nil || live(g.head, schema) == nil {
			continue
		}
		workers.Go(func() (err error) {
			if slices.Contains(changed, schema) || was.Latest().Withheld() && was.Policy() != schema.Policy() {
				results[i], err = g.compareChanged(was, schema)
			} else {
				results[i], err = g.checkNewPolicy(was, schema)
			}
			return err
		})
	}
	err := workers.Wait()
	g.Findings = append(g.Findings, slices.Concat(results...)...)
	return err
}

// compareChanged holds a change to the base's policy as well as its own, so that it cannot excuse itself.
func (g *gate) compareChanged(was, now *registry.Schema) ([]registry.Finding, error) {
	before, after := was.Policy(), now.Policy()
	mode := stricter(cmp.Or(before.Compatibility, "backward"), after.Compatibility)
	return g.judge(was.Latest().Baseline(), now.Latest(), registry.CompareOptions{Mode: mode, Strict: before.Strict || after.Strict})
}

func (g *gate) judge(old, updated *registry.Version, options registry.CompareOptions) ([]registry.Finding, error) {
	// A version that does not compile is lint's to report.
	if options.Mode == "" || old == nil || old.Err() != nil || updated.Err() != nil {
		return nil, nil
	}
	address := updated.Schema().Address()
	comparison, err := registry.Compare(registry.Target{Version: old}, registry.Target{Version: updated}, options)
	findings, waived := comparison.Findings(address), g.head.Waived(address, old.Digest(), updated.Digest())
	for i := range comparison.Changes {
		f := &findings[i]
		if f.Waiver = waiver(address, old.Digest(), updated.Digest()); waived {
			f.Severity, f.Message, f.Fix, f.Waiver = registry.SeverityWarning, "waived: "+f.Message, "", ""
		}
	}
	return findings, err
}

func waiver(address, from, to string) string {
	if to != "" {
		to = fmt.Sprintf(", to: %q", to)
	}
	return fmt.Sprintf(`- {schema: %s, from: %q%s, reason: "WHY IT IS SAFE"}`, address, from, to)
}

// checkNewPolicy asks whether an unchanged schema meets what is being switched on.
func (g *gate) checkNewPolicy(was, now *registry.Schema) (findings []registry.Finding, err error) {
	before, after, current := was.Policy(), now.Policy(), was.Latest()
	if after.Validation && !before.Validation && current.Err() != nil {
		findings = slices.DeleteFunc(current.Findings(), func(f registry.Finding) bool { return f.Severity != registry.SeverityError })
	}
	tightened := stricter(before.Compatibility, after.Compatibility) != stricter(before.Compatibility, "") || after.Strict && !before.Strict
	if mode := stricter(after.Compatibility, ""); tightened && current.Previous() != nil && !current.Withheld() && !current.Waived() {
		var breaks []registry.Finding
		breaks, err = g.judge(current.Previous().Baseline(), current, registry.CompareOptions{Mode: mode, Strict: after.Strict})
		findings = append(findings, slices.DeleteFunc(breaks, func(f registry.Finding) bool { return f.Severity != registry.SeverityError })...)
	}
	for i := range findings {
		f := &findings[i]
		f.Message = fmt.Sprintf("%s does not meet the policy that is being switched on: %s (%s)", current.Address(), f.Message, f.Rule)
		f.Rule, f.Fix = "policy-unmet", "Mend or waive that first, or leave this schema out of the policy."
	}
	return findings, err
}

func (g *gate) deletions() {
	for _, was := range g.base.Schemas() {
		if live(g.head, was) != nil {
			continue
		}
		g.Changed = append(g.Changed, was.Address())
		digest := was.Versions()[len(was.Versions())-1].Digest()
		f := registry.Finding{
			Severity: registry.SeverityError, Rule: "schema-deleted", Schema: was.Address(), File: was.Path(), Line: 1, Waiver: waiver(was.Address(), digest, ""),
			Message: was.Address() + " is deleted, and services may still use it",
			Fix:     "Restore it; or set deprecated: {removal: TIME} for it, and delete it after that time.",
		}
		if heir := g.heirOf(was); heir != nil {
			f.Rule, f.File, f.Message = "id-changed", heir.Path(), fmt.Sprintf("%s becomes %s, which deletes the old id", was.Address(), heir.Address())
			f.Fix = fmt.Sprintf("Keep the id in schemahub.yaml: files: [{path: %q, id: %q}]", heir.Path(), was.Address())
		}
		deprecation := cmp.Or(was.Metadata().Deprecated, g.base.Group(was.GroupID()).Metadata().Deprecated, &registry.Deprecation{})
		switch removal := deprecation.Removal; {
		case !removal.IsZero() && !removal.After(g.Now):
			continue
		case g.head.Waived(was.Address(), digest, ""):
			f.Severity, f.Message, f.Fix, f.Waiver = registry.SeverityWarning, "waived: "+f.Message, "", ""
		case !removal.IsZero():
			f.Message += "; its removal is announced for " + removal.UTC().Format(time.RFC3339)
		}
		g.Findings = append(g.Findings, f)
	}
}

// heirOf finds a new id for the same file, or for the same content.
func (g *gate) heirOf(was *registry.Schema) *registry.Schema {
	if heir := g.head.SchemaAt(was.Path()); heir != nil {
		return heir
	}
	for _, address := range g.Changed {
		group, id, _ := strings.Cut(address, "/")
		if schema := g.head.Schema(group, id); schema != nil && g.base.Schema(group, id) == nil && sameDocument(was.Latest(), schema.Latest()) {
			return schema
		}
	}
	return nil
}
