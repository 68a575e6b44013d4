package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// pairing asks whether a version may follow some earlier ones. All must compile. Only answer and withholding run one.
type pairing struct {
	// olds are nearest first.
	olds                     []*catalog.Version
	updated                  *unit.Unit
	oldFragment, newFragment string
	mode                     mode.Mode
	strict, undirected       bool
	releases                 unit.Releases
	limits                   format.Limits
	// edition is Today, unless the question is what an edition withholds.
	edition rules.Edition
	// toTheStart is set if olds is to be all the versions that the schema has had.
	toTheStart bool
	// forerunners come before the start. They have no bearing on what is withheld.
	forerunners []subjects.Forerunner
	// earlierReleases precede the old version in its series. releaseGap is set if one of them is out of reach.
	earlierReleases []*catalog.Version
	releaseGap      *unit.Gap
	// restsOn is the first name found whose verdict needs the versions before olds.
	restsOn string
}

// reachBack sets olds to a version and, in a transitive mode, to those before it as far as the last waived break.
func (p *pairing) reachBack(old *catalog.Version, waivers []config.Waiver) {
	for {
		p.olds = append(p.olds, old)
		if !p.mode.Transitive() || old.Waived {
			return
		}
		earlier := old.Previous.BaselineUnder(p.edition)
		p.toTheStart = earlier == nil
		if p.toTheStart || slices.ContainsFunc(waivers, func(w config.Waiver) bool { return w.From == earlier.Digest && w.To == old.Digest }) {
			return
		}
		old = earlier
	}
}

// difference is a change against one version, in one direction.
type difference struct {
	format.Change
	against   *catalog.Version
	direction mode.Mode
}

// differences lists them, nearest version first, with each edit once for a direction. The error is for a fragment that names nothing.
func (p *pairing) differences() (all []difference, err error) {
	type identity struct {
		direction mode.Mode
		weight    format.Weight
		place     format.Place
		edit      string
	}
	reported := map[identity]bool{}
	olds := slices.Clone(p.olds)
	newFragments := slices.Repeat([]string{p.newFragment}, len(olds))
	for _, forerunner := range p.forerunners {
		olds = append(olds, forerunner.Version)
		newFragments = append(newFragments, forerunner.Part)
	}
	for i, old := range olds {
		for _, asked := range p.mode.Directions() {
			changes, err := p.against(old, newFragments[i], asked == mode.Forward)
			if err != nil && i == 0 {
				return nil, err
			}
			for _, change := range changes {
				if change.Rule == rules.FieldReturns && p.mode.Transitive() {
					// The version that had the field is among olds, and gives a break.
					continue
				} else if change.Weight == format.Assumed {
					p.restsOn = cmp.Or(p.restsOn, strconv.Quote(change.Property))
				}
				direction := asked
				if change.Opposite {
					direction = asked.Opposite()
				}
				key := identity{direction, change.Weight, change.Place, change.EditName()}
				if change.Weight == format.Warning || change.Rule == rules.NumberReused {
					key.direction = ""
				}
				if !reported[key] {
					reported[key] = true
					all = append(all, difference{change, old, direction})
				}
			}
		}
	}
	return all, nil
}

func (p *pairing) against(old *catalog.Version, newFragment string, forward bool) ([]format.Change, error) {
	if old.Digest == p.updated.Digest && p.oldFragment == newFragment {
		return nil, nil
	}
	was := old.Under(p.edition)
	now := p.updated.Under(p.edition)
	past := catalog.Past{Of: old, Edition: p.edition, Releases: p.earlierReleases}
	question := format.Comparison{
		Earlier: past.Schemas(), Past: past.Ledgers(), Forward: forward, Strict: p.strict, Limits: p.limits,
		ByTheLetter: p.edition.ComparesByTheLetter(), Untimed: p.edition.IgnoresClock(), Undirected: p.undirected,
		RestsOnPast: func(name string) { p.restsOn = cmp.Or(p.restsOn, name) },
	}
	var reader format.Schema
	question.Writer, reader = format.OldAndNew(forward, was.RestatedAs(now, p.releases), now.Compile())
	question.WriterFragment, question.ReaderFragment = format.OldAndNew(forward, p.oldFragment, newFragment)
	able, ok := reader.(format.Comparable)
	_, writerToo := question.Writer.(format.Comparable)
	if !ok || !writerToo || was.Reader() != now.Reader() {
		message := fmt.Sprintf("%s cannot be compared with %s", old.FormatName(), p.updated.FormatName())
		if _, err := old.SoundUnder(p.edition); err != nil {
			message = err.Error()
		}
		return []format.Change{{Weight: format.Unknown, Rule: rules.Undecided, Message: message}}, nil
	}
	return able.Compare(question)
}

// withholdingLimits are part of the stored format: with others, a clone could withhold other versions.
var withholdingLimits = format.Limits{Depth: 512, Errors: 100, Steps: 100_000_000}

// withholding is the catalogue's Judge.
func withholding(old, updated *catalog.Version, waivers []config.Waiver, edition rules.Edition) (found unit.Ruling) {
	p := pairing{updated: updated.Unit, mode: updated.Policy.Compatibility, strict: updated.Policy.Strict.On(), limits: withholdingLimits, edition: edition}
	p.reachBack(old, waivers)
	differences, _ := p.differences() // There are no fragments.
	for _, d := range slices.Backward(differences) {
		if d.Weight == format.Unknown {
			found.Unproven = "it could not be decided: " + d.Message
		} else if d.Weight == format.Breaking && d.Rule.Withholds(edition, true) {
			found.Break = fmt.Sprintf("%s (%s)", d.Message, d.Rule.ID)
		}
	}
	return found
}
