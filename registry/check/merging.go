package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// merging warns where the merge that was judged may not be the one that happens.
type merging struct {
	*sides
	root   *engine.Root
	branch branch
}

func (m merging) remarks(ctx context.Context, anyOutcome bool) (remarks []remark, err error) {
	if m.branch.MergeBase == m.branch.Head && !m.branch.Head.IsZero() && !anyOutcome && m.merge.Empty() {
		remarks = append(remarks, remark{Finding: m.nothingCompared()})
	} else if m.branch.ownUpstream {
		remarks = append(remarks, remark{Finding: format.Finding{
			Rule: rules.BaseIsHead, Message: "origin/HEAD points at this branch, so only what has not been pushed was compared",
			Fix: "Give --base the branch that this will be merged into.",
		}})
	}
	for _, path := range m.merge.Overlap {
		remarks = append(remarks, remark{Finding: format.Finding{
			Rule: rules.BaseMoved, Schema: m.ownerOf(path), File: path, Line: 1,
			Message: fmt.Sprintf("%s has changed this file too, so it was compared from the merge base, and the merged file was not checked", m.branch.baseName),
			Fix:     fmt.Sprintf("Update the branch from %s, and check again.", m.branch.baseName),
		}})
	}
	stepwise, err := m.commitByCommit(ctx)
	return append(remarks, stepwise...), err
}

func (m merging) nothingCompared() format.Finding {
	relation := "is HEAD itself"
	if m.branch.Base != m.branch.Head {
		relation = "already holds HEAD"
	}
	return format.Finding{
		Rule: rules.BaseIsHead, Message: fmt.Sprintf("nothing was compared: the base, %s, %s, and no schema is edited", m.branch.baseName, relation),
		Fix: "Give --base the branch that this will be merged into, or after a push the commit before it.",
	}
}

// commitByCommit warns where a rebase or a fast-forward would serve something else than one squashed change.
func (m merging) commitByCommit(ctx context.Context) (remarks []remark, err error) {
	stepwise, err := m.merge.CommitByCommit(ctx, m.branch.commits)
	if gap, lacking := errors.AsType[*unit.Gap](err); lacking {
		return m.stepsUnchecked(gap), nil
	}
	if err != nil || stepwise == nil {
		return nil, err
	}
	snapshot := m.root.Snapshot(stepwise, "")
	for _, record := range stepwise.Schemas {
		id := record.ID
		squashed := m.merge.After.Schema(id)
		if squashed != nil && m.merge.Withheld(squashed) != nil {
			continue
		}
		if withheld := m.merge.Withheld(record); withheld != nil {
			remarks = append(remarks, squashWarning(record, withheld.Withheld.Message))
		} else if defaultDigest(snapshot.Schema(id)) != defaultDigest(m.after.Schema(id)) {
			remarks = append(remarks, squashWarning(record, fmt.Sprintf("the default version of %s is not the one that was checked", id)))
		}
	}
	return remarks, nil
}

// defaultDigest is empty for a schema that is not listed.
func defaultDigest(schema *engine.Schema) string {
	if !schema.Listed() {
		return ""
	}
	return schema.Default().Digest()
}

const squashFix = "Merge it by squash or by merge commit, not by rebase or fast-forward; or squash the branch's commits."

func squashWarning(schema *catalog.Schema, consequence string) remark {
	return remark{cause: "squash", Finding: format.Finding{
		Rule: rules.SquashNeeded, Schema: schema.ID.String(), File: schema.Latest.Path(), Line: 1,
		Message: "if this is merged commit by commit, " + consequence, Fix: squashFix,
	}}
}

// stepsUnchecked is a warning only: the verdict is about the whole change, and the clone has that.
func (m merging) stepsUnchecked(gap *unit.Gap) []remark {
	mayWithhold := slices.ContainsFunc(m.merge.After.Schemas, func(schema *catalog.Schema) bool {
		return m.merge.After.Config.PolicyFor(schema.ID).Withholds() || m.merge.Base.Config.PolicyFor(schema.ID).Withholds()
	})
	if !mayWithhold && gap.File != m.after.Config().File {
		return nil
	}
	return []remark{{Finding: format.Finding{
		Rule: rules.SquashNeeded, File: gap.File, Line: 1,
		Message: "merging commit by commit was not checked, and may withhold a version: " + gap.Reason, Fix: squashFix,
	}}}
}
