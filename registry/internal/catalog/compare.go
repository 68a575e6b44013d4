package catalog

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Comparison asks whether New may follow Old. Both must compile.
type Comparison struct {
	Old, New                 *Version
	OldFragment, NewFragment string
	Mode                     mode.Mode
	Strict                   bool
	// Waivers are those configured for the schema. A transitive mode compares with no version from
	// before a waived break.
	Waivers  []config.Waiver
	Releases Releases
	Limits   format.Limits
	// Edition is Today, unless the question is what an edition withholds.
	Edition format.Edition
}

// Difference is a change against one version, in one direction.
type Difference struct {
	format.Change
	Against   *Version
	Direction mode.Mode
}

// Waives reports whether a waiver approves going from one digest to another, which is empty for a deletion.
func Waives(waivers []config.Waiver, from, to string) bool {
	return slices.ContainsFunc(waivers, func(w config.Waiver) bool { return w.From == from && w.To == to })
}

// Baseline returns the newest served version, from v back, that compiles; or nil.
func (v *Version) Baseline() *Version { return v.baselineUnder(format.Today) }

func (v *Version) baselineUnder(edition format.Edition) *Version {
	for v = v.LastServed(); v != nil; v = v.Previous.LastServed() {
		// One that cannot be judged may be the baseline, so it is not passed over.
		if sound, err := v.soundUnder(edition); sound || err != nil {
			break
		}
	}
	return v
}

// olds lists the versions that New is compared with, nearest first. It also
// reports whether they go back to the schema's start.
func (c Comparison) olds() (versions []*Version, toTheStart bool) {
	for old := c.Old; ; {
		versions = append(versions, old)
		if !c.Mode.Transitive() || old.Waived {
			return versions, false
		}
		earlier := old.Previous.baselineUnder(c.Edition)
		if earlier == nil {
			return versions, true
		}
		if Waives(c.Waivers, earlier.Digest, old.Digest) {
			return versions, false
		}
		old = earlier
	}
}

// Run lists the differences, nearest version first, with each edit once for a
// direction. The error is for a fragment that names nothing.
func (c Comparison) Run() (differences []Difference, err error) {
	type identity struct {
		direction mode.Mode
		weight    format.Weight
		place     format.Place
		edit      string
	}
	reported := map[identity]bool{}
	olds, _ := c.olds()
	for _, old := range olds {
		for _, asked := range c.Mode.Directions() {
			changes, err := c.against(old, asked == mode.Forward)
			if err != nil && old == c.Old {
				return nil, err
			}
			for _, change := range changes {
				direction := asked
				if change.Opposite {
					direction = asked.Opposite()
				}
				key := identity{direction, change.Weight, change.Place, change.EditName()}
				if change.Weight == format.Warning {
					key.direction = ""
				}
				if !reported[key] {
					reported[key] = true
					differences = append(differences, Difference{change, old, direction})
				}
			}
		}
	}
	return differences, nil
}

func (c Comparison) against(old *Version, forward bool) ([]format.Change, error) {
	if old.Digest == c.New.Digest && c.OldFragment == c.NewFragment {
		return nil, nil
	}
	question := format.Comparison{
		Writer: c.compileOld(old), WriterFragment: c.OldFragment, ReaderFragment: c.NewFragment,
		Earlier: c.schemasBefore(old), Past: c.pastOf(old),
		Forward: forward, Strict: c.Strict, Limits: c.Limits, Edition: c.Edition,
	}
	reader := c.New.compiledFor(c.Edition)
	if forward {
		question.Writer, reader = reader, question.Writer
		question.WriterFragment = c.NewFragment
		question.ReaderFragment = c.OldFragment
	}
	able, ok := reader.(format.Comparable)
	_, writerToo := question.Writer.(format.Comparable)
	if !ok || !writerToo || old.languageUnder(c.Edition) != c.New.languageUnder(c.Edition) {
		if _, err := old.soundUnder(c.Edition); err != nil {
			return []format.Change{{Weight: format.Unknown, Rule: rules.Undecided, Message: err.Error()}}, nil
		}
		return []format.Change{{Weight: format.Unknown, Rule: rules.Undecided, Message: fmt.Sprintf("%s cannot be compared with %s", old.FormatName(), c.New.FormatName())}}, nil
	}
	return able.Compare(question)
}

func (c Comparison) compileOld(old *Version) format.Schema {
	if c.Releases == (Releases{}) {
		return old.compiledFor(c.Edition)
	}
	return old.restatedAs(c.New, c.Releases)
}
