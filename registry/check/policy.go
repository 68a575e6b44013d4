package check

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// ruleOnUnchanged asks whether a schema that stays as it is meets the policy that the change switches on.
func (j judge) ruleOnUnchanged() (ruling, error) {
	if !j.now.Live() {
		return ruled(unaffected, ""), nil
	}
	current := j.was.Latest()
	if j.validationSwitchedOn() && current.Err() != nil {
		return ruled(Breaking, "validation is switched on, and "+whyBroken(current), unmetValidation(current)...), nil
	}
	if j.exempted() {
		return ruled(Exempt, "the change sets its compatibility to none"), nil
	}
	served := j.was.LastServed()
	if !j.tightened() || served == nil || served.Previous() == nil || served.Waived() {
		return ruled(unaffected, ""), nil
	}
	baseline := served.Previous().Baseline()
	switch {
	case served.Err() != nil:
		return uncompared(j.candidate, whyBroken(served)), nil
	case baseline == nil:
		return ruled(unaffected, ""), nil
	case baseline.Err() != nil:
		return uncompared(j.candidate, whyBroken(baseline)), nil
	}
	result, err := j.compare(baseline, served, engine.Demand{Mode: j.newPolicy.Compatibility, Strict: j.newPolicy.Strict.On()})
	if err != nil || result.outOfReach {
		return result, err
	}
	result.remarks = slices.DeleteFunc(result.remarks, func(r remark) bool { return !r.IsError() })
	if result.outcome == Compatible {
		return ruled(unaffected, ""), nil
	}
	for i := range result.remarks {
		asUnmet(&result.remarks[i].Finding, served)
	}
	return result, nil
}

func unmetValidation(version *engine.Version) (remarks []remark) {
	for _, finding := range version.Findings() {
		if finding.IsError() && finding.Rule != rules.Withheld {
			cause := causeOf(finding)
			asUnmet(&finding, version)
			remarks = append(remarks, remark{Finding: finding, cause: "unmet " + cause})
		}
	}
	return remarks
}

func asUnmet(f *format.Finding, version *engine.Version) {
	f.Message = fmt.Sprintf("%s does not meet the policy that is being switched on: %s (%s)", version.Address(), f.Message, f.Rule.ID)
	f.Rule = rules.PolicyUnmet
	f.Fix = "Mend or waive that first, or leave this schema out of the policy."
}

// exemption warns in the change that sets a schema's mode to none, since no later one is compared.
func (c *candidate) exemption() []remark {
	if !c.exempted() {
		return nil
	}
	finding := format.Finding{
		Rule: rules.SchemaExempted, Schema: c.id.String(),
		Message: fmt.Sprintf("%s becomes exempt, so later changes to it will pass without being compared", c.id),
		Fix:     "To approve one break and keep the gate, use a waiver.",
	}
	c.placeInConfig(&finding, c.merge.After.Config.LineOf(c.id, config.KeyCompatibility))
	return []remark{{Finding: finding, cause: fmt.Sprint("exempted ", finding.Line)}}
}

// withholding fails the gate for each version that the server would withhold,
// unless an error already says what is wrong with that schema.
func withholding(candidates []*candidate, others []remark) (remarks []remark) {
	failing := map[string]bool{}
	for _, r := range others {
		failing[r.Schema] = failing[r.Schema] || r.IsError()
	}
	for _, c := range candidates {
		if !c.differs || !c.now.Live() || failing[c.id.String()] {
			continue
		}
		latest := c.now.Latest()
		record := c.merge.After.Schema(c.id)
		switch {
		case c.validationSwitchedOn() && latest.Err() != nil:
			remarks = append(remarks, unmetValidation(latest)...)
		case latest.Withheld() && (latest.Err() != nil || !c.merge.Overlaps(record)):
			why := record.Latest.Withheld
			remarks = append(remarks, remark{Finding: format.Finding{
				Rule: rules.Withheld, Schema: c.id.String(), File: why.File, Line: 1,
				Message: "once this is merged, " + why.Message, Fix: "Mend the schema in this change, or leave it out of the policy.",
			}})
		}
	}
	return remarks
}
