package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/check"
)

var outcomeOrder = []check.Outcome{check.Compatible, check.New, check.Waived, check.Exempt, check.Breaking, check.Unknown, check.Deleted, check.Uncompared}

// Check writes the outcome of the pull-request gate.
func Check(w io.Writer, r check.Report, format string) error {
	if format == "json" {
		return writeJSON(w, r, indented)
	}
	g := gate{command: "check", summary: checkSummary(r), ok: r.OK, findings: slices.Clone(r.Findings), schemas: r.Schemas, nextWaiver: r.NextWaiver}
	return g.write(w, format, r.Prefix)
}

func checkSummary(r check.Report) string {
	summary := fmt.Sprintf("%s changed since %s", Count(len(r.Changed), "schema"), r.Base)
	if r.BaseCommit != "" {
		summary += fmt.Sprintf(" (%s)", shortCommit(r.BaseCommit))
	}
	// A schema also has an outcome if it could not be read, or if its policy changes.
	if others := len(r.Schemas) - len(r.Changed); others > 0 {
		summary += fmt.Sprintf(", and %d more concerned", others)
	}
	summary += ": " + tallyText(r.Findings)
	if len(r.Schemas) > 0 {
		summary += "; " + outcomeCounts(r.Schemas)
	}
	if r.Written > 0 {
		summary += "; " + Count(r.Written, "waiver") + " written"
	}
	if replay := r.Replay; replay != nil {
		summary += fmt.Sprintf("; of %s replayed, %d pass today (%d with no schema for their data), and %d of those would fail",
			Count(replay.Total, "event"), replay.Passing, replay.Unchecked, replay.Failing) + andTombstones(replay.Tombstones)
	}
	return summary
}

// outcomeCounts leaves out the outcomes that do not occur.
func outcomeCounts(schemas []check.SchemaOutcome) string {
	counts := map[check.Outcome]int{}
	for _, s := range schemas {
		counts[s.Outcome]++
	}
	var parts []string
	for _, outcome := range outcomeOrder {
		if counts[outcome] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[outcome], outcome))
		}
	}
	return strings.Join(parts, ", ")
}
