package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// aboutTheMerge warns where the merge that was judged may not be the one that happens.
func (g *gate) aboutTheMerge(ctx context.Context, anyOutcome bool) ([]registry.Finding, error) {
	var findings []registry.Finding
	if g.branch.MergeBase == g.branch.Head && !g.branch.Head.IsZero() && !anyOutcome && g.merge.Empty() {
		findings = append(findings, g.nothingCompared())
	} else if g.branch.ownUpstream {
		findings = append(findings, under(rules.BaseIsHead, registry.Finding{
			Message: "origin/HEAD points at this branch, so only what has not been pushed was compared",
			Fix:     "Give --base the branch that this will be merged into.",
		}))
	}
	for _, path := range g.merge.Overlap {
		findings = append(findings, under(rules.BaseMoved, registry.Finding{
			Schema: g.ownerOf(path), File: path, Line: 1,
			Message: fmt.Sprintf("%s has changed this file too, so it was compared from the merge base, and the merged file was not checked", g.branch.baseName),
			Fix:     fmt.Sprintf("Update the branch from %s, and check again.", g.branch.baseName),
		}))
	}
	remarks, err := g.commitByCommit(ctx)
	return append(findings, fold(remarks, g.ownerOf)...), err
}

func (g *gate) nothingCompared() registry.Finding {
	relation := "is HEAD itself"
	if g.branch.Base != g.branch.Head {
		relation = "already holds HEAD"
	}
	return under(rules.BaseIsHead, registry.Finding{
		Message: fmt.Sprintf("nothing was compared: the base, %s, %s, and no schema is edited", g.branch.baseName, relation),
		Fix:     "Give --base the branch that this will be merged into, or after a push the commit before it.",
	})
}

// commitByCommit warns where a rebase or a fast-forward would serve something else than one squashed change.
func (g *gate) commitByCommit(ctx context.Context) (remarks []remark, err error) {
	stepwise, err := g.merge.CommitByCommit(ctx, g.branch.commits)
	if gap, lacking := errors.AsType[*catalog.Gap](err); lacking {
		return g.stepsUnchecked(gap), nil
	}
	if err != nil || stepwise == nil {
		return nil, err
	}
	snapshot := g.snapshotOf(stepwise)
	for _, record := range stepwise.Schemas {
		id := record.ID
		squashed := g.merge.After.Schema(id)
		if squashed != nil && g.merge.Withheld(squashed) != nil {
			continue
		}
		if withheld := g.merge.Withheld(record); withheld != nil {
			remarks = append(remarks, squashWarning(record, withheld.Withheld.Message))
		} else if defaultDigest(snapshot.Schema(id.Group, id.Schema)) != defaultDigest(g.after.Schema(id.Group, id.Schema)) {
			remarks = append(remarks, squashWarning(record, fmt.Sprintf("the default version of %s is not the one that was checked", id)))
		}
	}
	return remarks, nil
}

// defaultDigest is empty for a schema that is not listed.
func defaultDigest(schema *registry.Schema) string {
	if schema == nil || !schema.Listed() {
		return ""
	}
	return schema.Default().Digest()
}

const squashFix = "Merge it by squash or by merge commit, not by rebase or fast-forward; or squash the branch's commits."

func squashWarning(schema *catalog.Schema, consequence string) remark {
	return remark{cause: "squash", Finding: under(rules.SquashNeeded, registry.Finding{
		Schema: schema.ID.String(), File: schema.Latest.Path(), Line: 1,
		Message: "if this is merged commit by commit, " + consequence, Fix: squashFix,
	})}
}

// stepsUnchecked is a warning only: the verdict is about the whole change, and the clone has that.
func (g *gate) stepsUnchecked(gap *catalog.Gap) []remark {
	mayWithhold := slices.ContainsFunc(g.merge.After.Schemas, func(schema *catalog.Schema) bool {
		return g.merge.After.Config.PolicyFor(schema.ID).Withholds() || g.merge.Base.Config.PolicyFor(schema.ID).Withholds()
	})
	if !mayWithhold && gap.File != g.after.ConfigFile() {
		return nil
	}
	return []remark{{Finding: under(rules.SquashNeeded, registry.Finding{
		File: gap.File, Line: 1,
		Message: "merging commit by commit was not checked, and may withhold a version: " + gap.Reason, Fix: squashFix,
	})}}
}
