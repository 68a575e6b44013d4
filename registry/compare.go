package registry

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Compatibility is the verdict of a comparison. None of the three is a guess.
type Compatibility string

// The verdicts.
const (
	Compatible Compatibility = "compatible"
	Breaking   Compatibility = "breaking"
	Unknown    Compatibility = "unknown"
)

// Modes lists the values of CompareOptions.Mode, the default first.
func Modes() []string { return mode.Names() }

// CompareOptions say what to compare for.
type CompareOptions struct {
	// Mode is one of Modes; the default is backward. A transitive one also covers
	// the versions before the old one, back to the last waived break.
	Mode string
	// Strict drops the assumption that an open object's documents do not use a
	// name that only the other schema mentions.
	Strict bool
}

// Comparison says whether a new schema may follow an old one.
type Comparison struct {
	Verdict Compatibility `json:"verdict"`
	Mode    string        `json:"mode"`
	// Old and New are xids.
	Old string `json:"old"`
	New string `json:"new"`
	// Changes are the breaks, then what is undecided.
	Changes []Change `json:"changes"`
	// Assumptions are what a verdict of compatible rests on. Each is among the Warnings too.
	Assumptions []Change `json:"assumptions,omitempty"`
	Warnings    []Change `json:"warnings,omitempty"`

	// Edits is every change of meaning or of documentation, whether or not it breaks anything.
	Edits EditList `json:"edits"`
	Order Order    `json:"order"`

	// ownFile is the new version's.
	ownFile string
}

// Order says whom to deploy first: those who read a schema's data, or those who write it.
type Order string

// The orders. Both directions are proved for OrderAny, only backward for OrderReadersFirst, and only forward for OrderWritersFirst.
const (
	OrderAny          Order = "any"
	OrderReadersFirst Order = "readers-first"
	OrderWritersFirst Order = "writers-first"
	OrderNeither      Order = "neither"
	OrderUnknown      Order = "unknown"
)

var ordersInWords = map[Order]string{
	OrderAny:          "deploy in any order",
	OrderReadersFirst: "deploy readers first",
	OrderWritersFirst: "deploy writers first",
	OrderNeither:      "no order of deployment is safe",
	OrderUnknown:      "no order of deployment is proved safe",
}

// InWords says it as advice.
func (o Order) InWords() string { return ordersInWords[o] }

// Edit is one thing that a change does.
type Edit struct {
	// Kind is added, removed, changed, deprecated or documented.
	Kind string `json:"kind"`
	// Location is a JSON pointer into File, or the nearest thing that its format has. It is empty for the whole.
	Location string `json:"location"`
	Message  string `json:"message"`
	// File and Line are in the new version. What is removed has the line of what held it.
	File string `json:"file"`
	Line int    `json:"line"`
}

// EditList is a JSON array of Edits. It is a string so that what holds one can be compared.
type EditList string

// Edits returns the items.
func (l EditList) Edits() (edits []Edit) {
	_ = json.Unmarshal([]byte(l), &edits) // An empty list has none.
	return edits
}

// MarshalJSON implements json.Marshaler.
func (l EditList) MarshalJSON() ([]byte, error) { return []byte(cmp.Or(l, "[]")), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (l *EditList) UnmarshalJSON(text []byte) error {
	var compact bytes.Buffer
	err := json.Compact(&compact, text)
	*l = EditList(strings.TrimPrefix(compact.String(), "[]"))
	return err
}

// Change is one difference that matters.
type Change struct {
	Verdict Compatibility `json:"verdict"`
	// Direction is backward or forward, and Against the id of the earlier version.
	Direction string `json:"direction"`
	Against   string `json:"against"`
	// Rule is a stable id, like "required-added".
	Rule string `json:"rule"`
	// Location is in the schema that reads: the new one, or going forward the old.
	Location string `json:"location"`
	Message  string `json:"message"`
	// Counterexample is valid under the schema that writes, and not under the one that reads.
	Counterexample JSON `json:"counterexample,omitempty"`
	// Property is the name that an assumption is about.
	Property string `json:"property,omitempty"`
	// File, Line and Column are in the new version. Source is the text of that line.
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column,omitempty"`
	Source string `json:"-"`
	// Edit is the same for all the changes that one edit causes, in any schema and in either direction.
	Edit string `json:"-"`
}

// Compare decides whether updated may follow old. They may be of different
// Snapshots. The error is a *BrokenError, a *NotFoundError for a fragment, or
// says that there is no such mode. A shallow or partial clone that lacks versions
// on which a verdict of compatible would rest gives a *BrokenError too.
//
// Between members of a series, it is no break that each states its own release.
func Compare(old, updated Target, options CompareOptions) (Comparison, error) {
	chosen := mode.Mode(options.Mode).OrDefault()
	changes, err := engine.Compare(old.core(), updated.core(), engine.Demand{Mode: chosen, Strict: options.Strict})
	if err != nil {
		return Comparison{}, exportError(err)
	}
	result := Comparison{
		Verdict: Compatibility(changes.Verdict()), Mode: string(chosen), Old: old.Version.XID(), New: updated.Version.XID(),
		Changes: []Change{}, ownFile: updated.Version.Path(),
	}
	summary := engine.Summarize(old.core(), updated.core(), options.Strict, changes.Proofs(chosen))
	result.Edits = EditList(summary.EditsAsJSON())
	result.Order = Order(summary.Order)
	for _, c := range changes {
		change := Change{
			Verdict: Compatibility(c.Verdict), Direction: string(c.Direction), Against: c.Against,
			Rule: c.Rule.ID, Location: c.Location, Message: c.Message, Counterexample: JSON(c.Counterexample), Property: c.Property,
			File: c.File, Line: c.Line, Column: c.Column, Source: c.Source, Edit: c.Edit,
		}
		if c.Assumed {
			result.Assumptions = append(result.Assumptions, change)
		}
		if change.Verdict == Compatible {
			result.Warnings = append(result.Warnings, change)
		} else {
			result.Changes = append(result.Changes, change)
		}
	}
	return result, nil
}

// Findings returns the changes as errors and the warnings as warnings, for the schema at an address.
func (c Comparison) Findings(address string) (findings []Finding) {
	for _, change := range slices.Concat(c.Changes, c.Warnings) {
		findings = append(findings, c.Finding(change, address))
	}
	return findings
}

// Finding words one of the changes or warnings, for the schema at an address.
func (c Comparison) Finding(change Change, address string) Finding {
	return exportFinding(engine.Change{
		Finding: format.Finding{
			Rule: &rules.Rule{ID: change.Rule}, File: change.File, Line: change.Line, Column: change.Column, Source: change.Source,
			Message: change.Message, Counterexample: string(change.Counterexample),
		},
		Verdict: engine.Verdict(change.Verdict), Direction: mode.Mode(change.Direction), Against: change.Against,
		Shared: c.ownFile != "" && change.File != c.ownFile,
	}.Word(address))
}

// Waived reports whether a waiver approved the step to this version, then or since.
func (v *Version) Waived() bool { return v.core().Waived() }

// Waived reports whether the configuration approves the schema's going from
// one digest to another. to is empty for a deletion.
func (s *Snapshot) Waived(address, from, to string) bool {
	group, id, _ := strings.Cut(address, "/")
	return s.core().Config().Waives(config.ID{Group: group, Schema: id}, from, to)
}
