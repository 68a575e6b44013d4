package catalog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// The directions of a comparison.
const (
	Backward = "backward"
	Forward  = "forward"
)

// Comparison asks whether New may follow Old. Both must compile.
type Comparison struct {
	Old, New                 *Version
	OldFragment, NewFragment string
	// Mode is backward, forward or full, perhaps with _transitive.
	Mode   string
	Strict bool
	// Waivers are the schema's. A transitive mode goes back no further than a waived break.
	Waivers []config.Waiver
	Limits  format.Limits
}

// Difference is a change against one version, in one direction.
type Difference struct {
	format.Change
	Against   *Version
	Direction string
}

// Waives reports whether a waiver approves going from one digest to another, which is empty for a deletion.
func Waives(waivers []config.Waiver, from, to string) bool {
	return slices.ContainsFunc(waivers, func(w config.Waiver) bool { return w.From == from && w.To == to })
}

// Baseline returns the newest served version, from v back, that compiles; or nil.
func (v *Version) Baseline() *Version {
	for v = v.LastServed(); v != nil; v = v.Previous.LastServed() {
		if sound, _ := v.checkCompiles(); sound {
			break
		}
	}
	return v
}

// Run lists the differences, nearest version first. The error is for a fragment that names nothing.
func (c Comparison) Run() (differences []Difference, err error) {
	mode, transitive := strings.CutSuffix(c.Mode, "_transitive")
	type identity struct{ direction, rule, location, message string }
	reported := map[identity]bool{}
	for old := c.Old; old != nil; {
		for _, direction := range []string{Backward, Forward} {
			if mode != direction && mode != "full" {
				continue
			}
			changes, err := c.against(old, direction == Forward)
			if err != nil && old == c.Old {
				return nil, err
			}
			for _, change := range changes {
				key := identity{direction, change.Rule, change.Location, change.Message}
				if change.Weight == format.Warning {
					key.direction = ""
				}
				if !reported[key] {
					reported[key], differences = true, append(differences, Difference{change, old, direction})
				}
			}
		}
		earlier := old.Previous.Baseline()
		if !transitive || old.Waived || earlier == nil || Waives(c.Waivers, earlier.Digest, old.Digest) {
			break
		}
		old = earlier
	}
	return differences, nil
}

func (c Comparison) against(old *Version, forward bool) ([]format.Change, error) {
	if old.Digest == c.New.Digest && c.OldFragment == c.NewFragment {
		return nil, nil
	}
	question := format.Comparison{Writer: old.Compile(), WriterFragment: c.OldFragment, ReaderFragment: c.NewFragment, Forward: forward, Strict: c.Strict, Limits: c.Limits}
	reader := c.New.Compile()
	if forward {
		question.Writer, reader = reader, question.Writer
		question.WriterFragment, question.ReaderFragment = c.NewFragment, c.OldFragment
	}
	question.Earlier = func(yield func(format.Schema) bool) {
		for v := old.Previous.Baseline(); v != nil; v = v.Previous.Baseline() {
			if v.language == old.language && v.Compile() != nil && !yield(v.Compile()) {
				return
			}
		}
	}
	able, ok := reader.(format.Comparable)
	if !ok || question.Writer == nil || old.language != c.New.language {
		return []format.Change{{Weight: format.Unknown, Rule: "undecided", Message: fmt.Sprintf("%s cannot be compared with %s", old.FormatName(), c.New.FormatName())}}, nil
	}
	return able.Compare(question)
}
