package engine

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Order says whom to deploy first.
type Order string

// The orders.
const (
	AnyOrder     Order = "any"
	ReadersFirst Order = "readers-first"
	WritersFirst Order = "writers-first"
	NoOrder      Order = "neither"
	UnknownOrder Order = "unknown"
)

// Summary says what a change does, whether or not that breaks anything.
type Summary struct {
	Edits []format.Edit
	Order Order
}

// EditsAsJSON is empty if there are none.
func (s Summary) EditsAsJSON() string {
	if len(s.Edits) == 0 {
		return ""
	}
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s.Edits) // They hold only strings and numbers.
	return strings.TrimSpace(encoded.String())
}

// Between summarizes the newest states of a schema in two Snapshots. It is live in at least one. parts are as for Summarize.
func Between(was, now *Schema, strict bool, parts []string) Summary {
	switch {
	case !now.Live():
		return Summary{Edits: []format.Edit{{Kind: format.Removed, File: was.Path(), Line: 1, Message: "the schema is removed"}}, Order: NoOrder}
	case was.Live() && was.Latest().Digest() == now.Latest().Digest() && PinMoves(was, now):
		return Summarize(Target{Version: was.Default()}, Target{Version: now.Default()}, strict, nil, parts...)
	case was.Live():
		return Summarize(Target{Version: was.Latest()}, Target{Version: now.Latest()}, strict, nil, parts...)
	}
	if release, _ := now.Release(); release.Previous != nil {
		return Summarize(Target{Version: release.Previous.Latest()}, Target{Version: now.Latest()}, strict, nil)
	}
	return Summary{Edits: []format.Edit{{Kind: format.Added, File: now.Path(), Line: 1, Message: "the schema is added"}}, Order: AnyOrder}
}

// PinMoves reports whether a pin gives a schema's id other content in one Snapshot than in another.
func PinMoves(was, now *Schema) bool {
	return was.Listed() && now.Listed() && (was.Sticky() || now.Sticky()) && was.Default().Digest() != now.Default().Digest()
}

// Proofs holds the verdict in each direction that has been tried.
type Proofs map[mode.Mode]Verdict

// Proofs returns what the result of a comparison says of single directions, against the nearest version alone.
func (all Changes) Proofs(asked mode.Mode) Proofs {
	proofs := Proofs{}
	for _, direction := range asked.Directions() {
		if verdict := all.forDeployment(); verdict == Compatible || asked == direction {
			proofs[direction] = verdict
		}
	}
	return proofs
}

// forDeployment is the gravest verdict, where a definition that narrows counts as a break: some reader uses it.
func (all Changes) forDeployment() Verdict {
	switch {
	case slices.ContainsFunc(all, func(c Change) bool { return c.Verdict == Breaking || c.Rule == rules.DefinitionChanged }):
		return Breaking
	case len(all.Failures()) > 0:
		return Unknown
	}
	return Compatible
}

// Summarize lists the edits between two targets, and proves each direction that known leaves open. known may be nil.
// The order also covers the fragments in parts.
func Summarize(old, updated Target, strict bool, known Proofs, parts ...string) Summary {
	_, isDirected := updated.Version.record.Compile().(format.Directed)
	prove := func(direction mode.Mode) Verdict {
		if known[direction] != "" && !isDirected {
			return known[direction]
		}
		demand := Demand{Mode: direction, Strict: strict, undirected: true}
		changes, err := Compare(old, updated, demand)
		if err != nil {
			return Unknown
		}
		for _, part := range parts {
			// A part that only one side has is the gate's to judge.
			inPart, _ := Compare(Target{Version: old.Version, Fragment: part}, Target{Version: updated.Version, Fragment: part}, demand)
			changes = append(changes, inPart...)
		}
		return changes.forDeployment()
	}
	summary := Summary{Edits: editsBetween(old, updated), Order: UnknownOrder}
	backward := prove(mode.Backward)
	forward := prove(mode.Forward)
	switch {
	case backward == Compatible && forward == Compatible:
		summary.Order = AnyOrder
	case backward == Compatible:
		summary.Order = ReadersFirst
	case forward == Compatible:
		summary.Order = WritersFirst
	case backward == Breaking && forward == Breaking && !isDirected:
		// A server reads requests and writes responses, so for an API there may still be an order.
		summary.Order = NoOrder
	}
	return summary
}

// editsBetween goes through the two own files, and then each other file that both versions have.
func editsBetween(old, updated Target) (edits []format.Edit) {
	was := old.Version.record.Unit
	now := updated.Version.record.Unit
	note := func(differs bool, message string, args ...any) {
		if differs {
			edits = append(edits, format.Edit{Kind: format.Changed, File: now.Path(), Line: 1, Message: fmt.Sprintf(message, args...)})
		}
	}
	note(old.Fragment != updated.Fragment, "it is #%s in place of #%s", updated.Fragment, old.Fragment)
	note(was.Reader() != now.Reader(), "the format changes from %s to %s", was.FormatName(), now.FormatName())
	if was.Reader() != now.Reader() {
		return edits
	}
	note(was.Settings.AssertFormats != now.Settings.AssertFormats, "the setting %s changes", config.KeyAssertFormats)
	note(was.Settings.Profile != now.Settings.Profile, "the setting %s changes", config.KeyProfile)
	note(was.Members[0].Declared != now.Members[0].Declared, "it is read as %s, and was read as %s", now.FormatName(), was.FormatName())

	oldPaths := was.Paths()
	for i, member := range now.Members {
		at := slices.Index(oldPaths, member.File.Path)
		if i == 0 {
			at = 0
		} else if at < 0 {
			continue
		}
		edits = append(edits, now.EditsTo(member, was, was.Members[at])...)
		// A reference that is written as before may now mean another file.
		before := was.Members[at]
		for j, reference := range member.Scan.Facts.References {
			k := slices.Index(before.Scan.Facts.References, reference)
			if k < 0 || before.Links[k] < 0 || member.Links[j] < 0 {
				continue
			}
			from := was.Members[before.Links[k]]
			to := now.Members[member.Links[j]]
			if from.File.Path != to.File.Path {
				edits = append(edits, now.EditsTo(to, was, from)...)
			}
		}
	}
	return edits
}
