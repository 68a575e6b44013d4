package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// seriesJudge compares the members of a series with each other.
type seriesJudge struct{ *sides }

// steps gives each changed member of a series the steps that it takes part in. A step
// between two changed members goes to the newer.
func (j seriesJudge) steps(candidates []*candidate) map[config.ID][]catalog.Step {
	byID := map[config.ID]*candidate{}
	for _, c := range candidates {
		byID[c.id] = c
	}
	differs := func(id config.ID) bool { return byID[id] != nil && byID[id].differs }
	exempt := func(id config.ID) bool { return j.modeOf(id) == mode.None }
	after := j.merge.After
	steps := map[config.ID][]catalog.Step{}
	for _, in := range j.allSeries() {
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
			for _, step := range after.StepsTo(in, i, catalog.Reach{Transitive: j.modeOf(id).Transitive(), Exempt: exempt}) {
				owner := id
				if !differs(owner) {
					owner = step.Older.ID
				}
				for _, file := range step.Earlier {
					// A name that an earlier release gains may have another meaning in a later one.
					if earlier, _ := after.MemberAt(file); !differs(owner) && !step.Rule.Suggested() {
						owner = earlier.ID
					}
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
func (j seriesJudge) allSeries() []*series.Series {
	files := j.merge.After.SeriesFiles()
	ofBase, _ := series.Find(j.merge.Base.Config.Series, files)
	ofChange, unmatched := series.Find(j.merge.After.Config.Series, files)
	_, unmatched = series.Find(j.merge.Base.Config.Series, unmatched)
	return slices.Concat(ofBase, ofChange, series.Suggest(unmatched))
}

// addSteps adds a member's steps to its ruling.
func (j seriesJudge) addSteps(c *candidate, steps []catalog.Step) error {
	if c.ruling.outOfReach || len(steps) == 0 || c.now.Latest().Err() != nil {
		return nil
	}
	for _, step := range steps {
		result, err := j.ruleOn(c, step)
		if err != nil {
			return err
		}
		if step.Rule.Suggested() {
			c.ruling.remarks = append(c.ruling.remarks, asSuggestions(result.remarks, step)...)
		} else {
			c.ruling = c.ruling.joined(result)
		}
	}
	return nil
}

func (j seriesJudge) ruleOn(c *candidate, step catalog.Step) (ruling, error) {
	for _, member := range []catalog.Member{step.Older, step.Newer} {
		if member.Gap != nil {
			return outOfReach(c, "it must be compared with the other releases of its series", member.Gap), nil
		}
		if !member.Version.Compiles() {
			return uncompared(c, fmt.Sprintf("its neighbour %s is itself broken", member.ID)), nil
		}
	}
	demand := j.demandOf(step.Newer.ID)
	changes, err := j.after.CompareStep(step, demand)
	if err != nil {
		return ruling{}, err
	}
	inherited := j.inheritedChanges(step)
	result := ruled(Compatible, fmt.Sprintf("%s, from release %s to %s", demand.Mode.Direct(), step.Older.Release, step.Newer.Release))
	for _, change := range changes {
		isOthers := change.Verdict == engine.Unknown && c.id != step.Older.ID && c.id != step.Newer.ID
		if !isOthers && !slices.Contains(inherited, essenceOf(change)) {
			result.remarks = append(result.remarks, stepRemark(c, step, change))
		}
	}
	if c.was == nil && c.id == step.Newer.ID && c.ruling.summary == nil {
		old, updated := j.after.TargetsOf(step)
		result.summary = new(engine.Summarize(old, updated, demand.Strict, changes.Proofs(demand.Mode.Direct())))
		result.remarks = append(result.remarks, c.readersFirst(result.summary, changes, demand)...)
	}
	j.conclude(&result, config.Waiver{Schema: step.Newer.ID, From: step.Older.Version.Digest, To: step.Newer.Version.Digest})
	for _, skipped := range step.Skipped {
		message := fmt.Sprintf("%s was not compared with %s, which is broken, but with %s", step.Newer.ID, skipped.ID, step.Older.ID)
		result.remarks = append(result.remarks, notCompared(c, message))
	}
	return result, nil
}

// essence is what stays the same in a change when lines move.
type essence struct{ direction, rule, location, evidence string }

func essenceOf(c engine.Change) essence {
	return essence{direction: string(c.Direction), rule: c.Rule.ID, location: c.Location, evidence: cmp.Or(c.Counterexample, c.Message)}
}

// inheritedChanges lists what already stood between the two members in the base. The change does not answer for that.
func (j seriesJudge) inheritedChanges(step catalog.Step) (inherited []essence) {
	for _, member := range []*catalog.Member{&step.Older, &step.Newer} {
		was, ok := j.merge.Before.MemberAt(member.Member)
		if !ok || was.Gap != nil {
			return nil
		}
		*member = was
	}
	changes, _ := j.before.CompareStep(step, j.demandOf(step.Newer.ID)) // If either was broken, nothing is inherited.
	for _, change := range changes {
		// What was undecided may have been compatible, and may no longer be.
		if change.Verdict != engine.Unknown {
			inherited = append(inherited, essenceOf(change))
		}
	}
	return inherited
}

func stepRemark(c *candidate, step catalog.Step, change engine.Change) remark {
	finding := change.Word(step.Older.ID.String())
	finding.Schema = c.id.String()
	switch {
	case !finding.IsError():
	case c.id != step.Newer.ID:
		finding.Fix = fmt.Sprintf("The edit to %s causes this. Make it in the later release too, or leave it out.", c.path())
	case step.Rule.Breaks == series.Never:
		finding.Fix = fmt.Sprintf("Keep release %s compatible with %s.", step.Newer.Release, step.Older.Release)
	default:
		finding.Fix = fmt.Sprintf("Keep release %s compatible with %s, or publish it as a new %s release.", step.Newer.Release, step.Older.Release, step.Rule.Breaks)
	}
	return remark{Finding: finding, cause: change.Edit, change: change}
}

// asSuggestions turns the errors of a step that no rule asks for into warnings, and drops the rest.
func asSuggestions(remarks []remark, step catalog.Step) (warnings []remark) {
	for _, r := range remarks {
		if !r.IsError() {
			continue
		}
		if r.Rule == rules.OutOfReach {
			r.Rule = rules.Uncompared
		}
		r.Exception = rules.Warning
		r.waiver = config.Waiver{}
		r.Fix = fmt.Sprintf("These files look like releases of one schema. To gate them, add to %s: series: [%s]", config.FileName, step.Rule)
		warnings = append(warnings, r)
	}
	return warnings
}
