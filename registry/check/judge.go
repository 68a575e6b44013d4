package check

import (
	"cmp"
	"fmt"
	"time"

	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/mode"
)

// judge rules on one candidate.
type judge struct {
	*candidate
	// clock decides whether a removal has come.
	clock time.Time
}

func (j judge) rule() (ruling, error) {
	if j.unread != nil {
		return outOfReach(j.candidate, "", j.unread), nil
	}
	if gap := j.exampleGap(); gap != nil {
		return outOfReach(j.candidate, "its examples must be run", gap), nil
	}
	if need := j.needOfThePast(); need != "" {
		if gap := j.merge.Before.PastGap(j.id); gap != nil {
			return outOfReach(j.candidate, need, gap), nil
		}
	}
	switch {
	case !j.differs:
		return j.ruleOnUnchanged()
	case !j.now.Live():
		return deletion(j).rule(), nil
	case j.was == nil:
		return ruled(New, "the base does not have it"), nil
	case j.was.LastServed() == nil:
		return ruled(New, "the base has never served it"), nil
	case j.modeOf(j.id) == mode.None:
		return ruled(Exempt, "its compatibility is none"), nil
	case j.merge.OnlyLeavesLFS(j.id):
		return ruled(Compatible, "it is taken out of LFS as it is"), nil
	}
	return j.ruleOnChange()
}

// ruleOnChange rules on a schema that the base has served, and whose mode is not none.
func (j judge) ruleOnChange() (ruling, error) {
	served := j.was.LastServed()
	baseline := served.Baseline()
	updated := j.now.Latest()
	switch {
	case baseline == nil || baseline.Err() != nil:
		return uncompared(j.candidate, whyBroken(cmp.Or(baseline, served))), nil
	case updated.Err() != nil:
		// Lint reports the faults themselves.
		return ruled(Breaking, "it is no longer a valid schema: "+firstError(updated)), nil
	}
	result, err := j.compare(baseline, updated, j.demandOf(j.id))
	if baseline != served && !result.outOfReach {
		message := fmt.Sprintf("%s was not compared with the base's version, but with version %s: %s", j.id, baseline.ID(), whyBroken(served))
		result.remarks = append(result.remarks, notCompared(j.candidate, message))
	}
	return result, err
}

func whyBroken(version *engine.Version) string {
	return fmt.Sprintf("%s is itself broken (%s)", version.Address(), firstError(version))
}

func firstError(version *engine.Version) string {
	for _, f := range version.Findings() {
		if f.IsError() {
			return fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Message)
		}
	}
	return ""
}
