package check

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// tightened reports whether the change configures a mode, or strictness, that demands more than the base's.
func (s *subject) tightened() bool {
	was := s.forkPolicy
	now := s.newPolicy
	moreDirections := mode.Stricter(was.Compatibility, now.Compatibility) != mode.Stricter(was.Compatibility, mode.None)
	becomesStrict := now.Strict.On() && !was.Strict.On()
	return now.Compatibility.Compares() && (moreDirections || becomesStrict)
}

func (s *subject) validationSwitchedOn() bool {
	return s.newPolicy.Validation.On() && !s.forkPolicy.Validation.On()
}

func (s *subject) exempted() bool {
	return live(s.now) && s.newPolicy.Compatibility == mode.None && s.forkPolicy.Compatibility != mode.None
}

// judgeUnchanged asks whether a schema that stays as it is meets the policy that the change switches on.
func (g *gate) judgeUnchanged(s *subject) (ruling, error) {
	if !live(s.now) {
		return ruled(unaffected, ""), nil
	}
	current := s.was.Latest()
	if s.validationSwitchedOn() && current.Err() != nil {
		return ruled(Breaking, "validation is switched on, and "+whyBroken(current), unmetValidation(current)...), nil
	}
	if s.exempted() {
		return ruled(Exempt, "the change sets its compatibility to none"), nil
	}
	served := lastServed(s.was)
	if !s.tightened() || served == nil || served.Previous() == nil || served.Waived() {
		return ruled(unaffected, ""), nil
	}
	baseline := served.Previous().Baseline()
	switch {
	case served.Err() != nil:
		return uncompared(s, whyBroken(served)), nil
	case baseline == nil || baseline.Err() != nil:
		return ruled(unaffected, ""), nil
	}
	result, err := g.compare(s, baseline, served, registry.CompareOptions{Mode: string(s.newPolicy.Compatibility), Strict: s.newPolicy.Strict.On()})
	if err != nil || result.outOfReach {
		return result, err
	}
	result.remarks = slices.DeleteFunc(result.remarks, func(r remark) bool { return !isError(r.Finding) })
	if result.outcome == Compatible {
		return ruled(unaffected, ""), nil
	}
	for i := range result.remarks {
		asUnmet(&result.remarks[i].Finding, served)
	}
	return result, nil
}

func unmetValidation(version *registry.Version) (remarks []remark) {
	for _, finding := range version.Findings() {
		if isError(finding) && finding.Rule != rules.Withheld.ID {
			cause := causeOf(finding)
			asUnmet(&finding, version)
			remarks = append(remarks, remark{Finding: finding, cause: "unmet " + cause})
		}
	}
	return remarks
}

func asUnmet(f *registry.Finding, version *registry.Version) {
	f.Message = fmt.Sprintf("%s does not meet the policy that is being switched on: %s (%s)", version.Address(), f.Message, f.Rule)
	f.Rule = rules.PolicyUnmet.ID
	f.Fix = "Mend or waive that first, or leave this schema out of the policy."
}

// exemption warns in the change that sets a schema's mode to none, since no later one is compared.
func (g *gate) exemption(s *subject) []remark {
	if !s.exempted() {
		return nil
	}
	finding := under(rules.SchemaExempted, registry.Finding{
		Schema:  s.id.String(),
		Message: fmt.Sprintf("%s becomes exempt, so later changes to it will pass without being compared", s.id),
		Fix:     "To approve one break and keep the gate, use a waiver.",
	})
	g.placeInConfig(&finding, g.merge.After.Config.LineOf(s.id, config.KeyCompatibility))
	return []remark{{Finding: finding, cause: fmt.Sprint("exempted ", finding.Line)}}
}

// withholding fails the gate for each version that the server would withhold,
// unless an error already says what is wrong with that schema.
func (g *gate) withholding(subjects []*subject, others []remark) (remarks []remark) {
	failing := map[string]bool{}
	for _, r := range others {
		failing[r.Schema] = failing[r.Schema] || isError(r.Finding)
	}
	for _, s := range subjects {
		if !s.differs || !live(s.now) || failing[s.id.String()] {
			continue
		}
		latest := s.now.Latest()
		record := g.merge.After.Schema(s.id)
		switch {
		case s.validationSwitchedOn() && latest.Err() != nil:
			remarks = append(remarks, unmetValidation(latest)...)
		case latest.Withheld() && (latest.Err() != nil || !g.merge.Overlaps(record)):
			why := record.Latest.Withheld
			remarks = append(remarks, remark{Finding: under(rules.Withheld, registry.Finding{
				Schema: s.id.String(), File: why.File, Line: 1,
				Message: "once this is merged, " + why.Message, Fix: "Mend the schema in this change, or leave it out of the policy.",
			})})
		}
	}
	return remarks
}
