package check

import (
	"context"
	"fmt"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// rewrites finds the served versions that the change would alter or withdraw. No waiver approves that.
func (g *gate) rewrites(ctx context.Context) ([]remark, error) {
	if gap := g.layoutGap(); gap != nil {
		why := gap.Finding("files and exclude apply to all history")
		finding := under(rules.OutOfReach, registry.Finding{Message: "the edit was not checked: " + why.Message, Fix: why.Fix})
		g.placeInConfig(&finding, 0)
		return []remark{{Finding: finding}}, nil
	}
	rewrites, err := g.merge.Rewrites(ctx)
	var remarks []remark
	for _, rewrite := range rewrites {
		remarks = append(remarks, g.rewriteRemark(rewrite))
	}
	return remarks, err
}

func (g *gate) layoutGap() *catalog.Gap {
	if !g.merge.LayoutChanged() {
		return nil
	}
	if gap := g.merge.Before.HistoryGap(); gap != nil {
		return gap
	}
	return g.merge.After.HistoryGap()
}

func (g *gate) rewriteRemark(rewrite catalog.Rewrite) remark {
	id := rewrite.Served.ID
	address := fmt.Sprintf("%s@%s", id, rewrite.Version)
	finding := under(rules.HistoryRewritten, registry.Finding{Schema: id.String(), Line: 1})
	if rewrite.Displaced {
		finding.File = rewrite.Served.Latest.Path()
		finding.Message = fmt.Sprintf("under edition 1 the change gives the id %s to an older kind of schema, which withdraws the served version %s", id, address)
		finding.Fix = fmt.Sprintf("Set edition: 2 in %s first, in this change or an earlier one.", config.FileName)
		return remark{Finding: finding}
	}
	if rewrite.Former {
		finding.File = g.merge.After.Schema(id).Latest.Path()
		finding.Message = fmt.Sprintf("%s was once served from %s, and stored events may point at it; this would give it other content", address, rewrite.Served.Latest.Path())
		finding.Fix = fmt.Sprintf("Use another id: rename the file, or add to %s: files: [{path: %q, id: GROUP/SCHEMA}]", config.FileName, finding.File)
		return remark{Finding: finding}
	}
	finding.Message = "the edit to files or exclude would change or withdraw the served version " + address
	if !rewrite.Served.Live() {
		finding.Message += ", which stays served although its schema is deleted"
	}
	finding.Fix = "Those rules apply to all history: keep the ones that old commits need, and add new ones that match only new paths."
	g.placeInConfig(&finding, g.merge.After.Config.Layout.LineFor(rewrite.Served.Latest.Path()))
	return remark{Finding: finding, cause: fmt.Sprint(finding.Rule, finding.Line)}
}
