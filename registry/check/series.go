package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/inside"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// seriesSteps gives each changed member of a series the steps that it takes part in. A step
// between two changed members goes to the newer.
func (g *gate) seriesSteps(subjects []*subject) map[config.ID][]catalog.Step {
	byID := map[config.ID]*subject{}
	for _, s := range subjects {
		byID[s.id] = s
	}
	differs := func(id config.ID) bool { return byID[id] != nil && byID[id].differs }
	exempt := func(id config.ID) bool { return g.modeOf(id) == mode.None }
	after := g.merge.After
	steps := map[config.ID][]catalog.Step{}
	for _, in := range g.allSeries() {
		members := make([]config.ID, len(in.Members))
		for i, file := range in.Members {
			member, _ := after.MemberAt(file)
			members[i] = member.ID
		}
		if _, _, twins := in.Twins(); twins || !slices.ContainsFunc(members, differs) {
			continue
		}
		for i, id := range members {
			if exempt(id) {
				continue
			}
			for _, step := range after.StepsTo(in, i, catalog.Reach{Transitive: g.modeOf(id).Transitive(), Exempt: exempt}) {
				owner := id
				if !differs(owner) {
					owner = step.Older.ID
				}
				isKnown := slices.ContainsFunc(steps[owner], func(other catalog.Step) bool {
					return other.Older.ID == step.Older.ID && other.Newer.ID == step.Newer.ID
				})
				if differs(owner) && !isKnown {
					steps[owner] = append(steps[owner], step)
				}
			}
		}
	}
	return steps
}

// allSeries lists those of both sides' rules, so that a change cannot excuse itself, and then those that the other paths suggest.
func (g *gate) allSeries() []*series.Series {
	files := g.merge.After.SeriesFiles()
	ofBase, _ := series.Find(g.merge.Base.Config.Series, files)
	ofChange, unmatched := series.Find(g.merge.After.Config.Series, files)
	_, unmatched = series.Find(g.merge.Base.Config.Series, unmatched)
	return slices.Concat(ofBase, ofChange, series.Suggest(unmatched))
}

// judgeSteps adds a member's steps to its ruling.
func (g *gate) judgeSteps(s *subject, steps []catalog.Step) error {
	if s.ruling.outOfReach || len(steps) == 0 || s.now.Latest().Err() != nil {
		return nil
	}
	for _, step := range steps {
		result, err := g.judgeStep(s, step)
		if err != nil {
			return err
		}
		if step.Rule.Suggested() {
			s.ruling.remarks = append(s.ruling.remarks, asSuggestions(result.remarks, step)...)
		} else {
			s.ruling = s.ruling.joined(result)
		}
	}
	return nil
}

func (g *gate) judgeStep(s *subject, step catalog.Step) (ruling, error) {
	for _, member := range []catalog.Member{step.Older, step.Newer} {
		if member.Gap != nil {
			return outOfReach(s, "it must be compared with the other releases of its series", member.Gap), nil
		}
		if !member.Version.Compiles() {
			return uncompared(s, fmt.Sprintf("its neighbour %s is itself broken", member.ID)), nil
		}
	}
	comparison, err := g.compareStep(g.after, step)
	if err != nil {
		return ruling{}, err
	}
	inherited := g.inheritedChanges(step)
	result := ruled(Compatible, fmt.Sprintf("%s, from release %s to %s", comparison.Mode, step.Older.Release, step.Newer.Release))
	for _, change := range slices.Concat(comparison.Changes, comparison.Warnings) {
		if !slices.Contains(inherited, essenceOf(change)) {
			result.remarks = append(result.remarks, stepRemark(s, step, comparison, change))
		}
	}
	g.conclude(&result, config.Waiver{Schema: step.Newer.ID, From: step.Older.Version.Digest, To: step.Newer.Version.Digest})
	for _, skipped := range step.Skipped {
		message := fmt.Sprintf("%s was not compared with %s, which is broken, but with %s", step.Newer.ID, skipped.ID, step.Older.ID)
		result.remarks = append(result.remarks, notCompared(s, message))
	}
	return result, nil
}

func (g *gate) compareStep(in *registry.Snapshot, step catalog.Step) (registry.Comparison, error) {
	id := step.Newer.ID
	comparison, err := inside.CompareStep(in, step, g.modeOf(id), g.isStrict(id))
	return comparison.(registry.Comparison), err
}

// essence is what stays the same in a change when lines move.
type essence struct{ direction, rule, location, evidence string }

func essenceOf(c registry.Change) essence {
	return essence{direction: c.Direction, rule: c.Rule, location: c.Location, evidence: cmp.Or(string(c.Counterexample), c.Message)}
}

// inheritedChanges lists what already stood between the two members in the base. The change does not answer for that.
func (g *gate) inheritedChanges(step catalog.Step) (changes []essence) {
	for _, member := range []*catalog.Member{&step.Older, &step.Newer} {
		was, ok := g.merge.Before.MemberAt(member.Member)
		if !ok || was.Gap != nil {
			return nil
		}
		*member = was
	}
	comparison, _ := g.compareStep(g.before, step) // If either was broken, nothing is inherited.
	for _, change := range slices.Concat(comparison.Changes, comparison.Warnings) {
		// What was undecided may have been compatible, and may no longer be.
		if change.Verdict != registry.Unknown {
			changes = append(changes, essenceOf(change))
		}
	}
	return changes
}

func stepRemark(s *subject, step catalog.Step, comparison registry.Comparison, change registry.Change) remark {
	finding := comparison.Finding(change, step.Older.ID.String())
	finding.Schema = s.id.String()
	switch {
	case !isError(finding):
	case s.id == step.Older.ID:
		finding.Fix = fmt.Sprintf("The edit to %s causes this. Make it in the later release too, or leave it out.", step.Older.Path)
	case step.Rule.Breaks == series.Never:
		finding.Fix = fmt.Sprintf("Keep release %s compatible with %s.", step.Newer.Release, step.Older.Release)
	default:
		finding.Fix = fmt.Sprintf("Keep release %s compatible with %s, or publish it as a new %s release.", step.Newer.Release, step.Older.Release, step.Rule.Breaks)
	}
	return remark{Finding: finding, cause: change.Edit, verdict: change.Verdict, direction: change.Direction, change: change.Message}
}

// asSuggestions turns the errors of a step that no rule asks for into warnings, and drops the rest.
func asSuggestions(remarks []remark, step catalog.Step) (warnings []remark) {
	for _, r := range remarks {
		if !isError(r.Finding) {
			continue
		}
		if r.Rule == rules.OutOfReach.ID {
			r.Rule = rules.Uncompared.ID
		}
		r.Severity = registry.SeverityWarning
		r.Waiver = ""
		r.Fix = fmt.Sprintf("These files look like releases of one schema. To gate them, add to %s: series: [%s]", config.FileName, step.Rule)
		warnings = append(warnings, r)
	}
	return warnings
}
