package check

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/merge"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// rewriteJudge finds the served versions that the change would alter or withdraw. No waiver approves that.
type rewriteJudge struct{ *sides }

func (j rewriteJudge) remarks(ctx context.Context) ([]remark, error) {
	if gap := j.layoutGap(); gap != nil {
		why := gap.Finding("files and exclude apply to all history")
		finding := format.Finding{Rule: rules.OutOfReach, Message: "the edit was not checked: " + why.Message, Fix: why.Fix}
		j.placeInConfig(&finding, 0)
		return append([]remark{{Finding: finding}}, j.rewrittenIDs()...), nil
	}
	rewrites, err := j.merge.Rewrites(ctx)
	var remarks []remark
	for _, rewrite := range rewrites {
		remarks = append(remarks, j.rewriteRemark(rewrite))
	}
	return append(remarks, j.rewrittenIDs()...), err
}

func (j rewriteJudge) layoutGap() *unit.Gap {
	if !j.merge.LayoutChanged() {
		return nil
	}
	if gap := j.merge.Before.HistoryGap(); gap != nil {
		return gap
	}
	return j.merge.After.HistoryGap()
}

func (j rewriteJudge) rewriteRemark(rewrite merge.Rewrite) remark {
	id := rewrite.Served.ID
	address := fmt.Sprintf("%s@%s", id, rewrite.Version)
	finding := format.Finding{Rule: rules.HistoryRewritten, Schema: id.String(), Line: 1}
	if rewrite.Displaced {
		finding.File = rewrite.Served.Latest.Path()
		finding.Message = fmt.Sprintf("under edition 1 the change gives the id %s to an older kind of schema, which withdraws the served version %s", id, address)
		finding.Fix = fmt.Sprintf("Set edition: 2 or later in %s first, in this change or an earlier one.", config.FileName)
		return remark{Finding: finding}
	}
	if rewrite.Former {
		finding.File = j.merge.After.Schema(id).Latest.Path()
		finding.Message = fmt.Sprintf("%s was once served from %s, and stored events may point at it; this would give it other content", address, rewrite.Served.Latest.Path())
		finding.Fix = fmt.Sprintf("Use another id: rename the file, or add to %s: files: [{path: %q, id: GROUP/SCHEMA}]", config.FileName, finding.File)
		return remark{Finding: finding}
	}
	finding.Message = "the edit to files or exclude would change or withdraw the served version " + address
	if !rewrite.Served.Live() {
		finding.Message += ", which stays served although its schema is deleted"
	}
	finding.Fix = "Those rules apply to all history: keep the ones that old commits need, and add new ones that match only new paths."
	j.placeInConfig(&finding, j.merge.After.Config.Layout.LineFor(rewrite.Served.Latest.Path()))
	return remark{Finding: finding, cause: fmt.Sprint(finding.Rule.ID, finding.Line)}
}

// rewrittenIDs gives one remark for each file that causes any. No waiver approves them.
func (j rewriteJudge) rewrittenIDs() (remarks []remark) {
	byRecord := map[string][]string{}
	for _, rewrite := range j.before.Directory().RewrittenBy(j.after.Directory()) {
		byRecord[rewrite.Record] = append(byRecord[rewrite.Record], rewrite.What)
	}
	for _, record := range slices.Sorted(maps.Keys(byRecord)) {
		finding := format.Finding{
			Rule: rules.HistoryRewritten, File: record, Line: 1,
			Message: "stored Kafka records and running clients rely on what would change or go: " + format.Listing(byRecord[record]),
			Fix:     "The records of an import can only be added to. Restore this file.",
		}
		if record == "" {
			j.placeInConfig(&finding, 0)
			finding.Fix = "Undo the edit to files, exclude or subjects, or remove the new import record, that causes this."
		}
		remarks = append(remarks, remark{Finding: finding})
	}
	return remarks
}
