package registry

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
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

	// ownFile is the new version's.
	ownFile string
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
	return compare(old, updated, options, releasesOf(old.Version.schema, updated.Version.schema))
}

func compare(old, updated Target, options CompareOptions, releases catalog.Releases) (Comparison, error) {
	chosen := mode.Mode(options.Mode).OrDefault()
	if !chosen.Compares() {
		return Comparison{}, fmt.Errorf("there is no mode %q; use one of %s", chosen, strings.Join(Modes(), ", "))
	}
	for _, side := range []Target{old, updated} {
		if err := side.Version.Err(); err != nil {
			return Comparison{}, err
		} else if side.Fragment != "" && side.Err() != nil {
			return Comparison{}, side.Err()
		}
	}
	schema := updated.Version.schema
	question := catalog.Comparison{
		Old: old.Version.record, New: updated.Version.record, OldFragment: old.Fragment, NewFragment: updated.Fragment, Mode: chosen, Strict: options.Strict,
		Releases: releases, Waivers: schema.snapshot.catalog.Config.WaiversFor(schema.record.ID), Limits: schema.snapshot.limits.forValidation(),
	}
	differences, err := question.Run()
	if err != nil {
		return Comparison{}, &NotFoundError{Address: updated.Version.Address(), Reason: err.Error()}
	}
	result := exportComparison(differences, updated.Version)
	result.Mode = string(chosen)
	result.Old = old.Version.xid
	if result.Verdict != Compatible {
		return result, nil
	}
	past := old.Version.schema
	if gap := question.Gap(past.snapshot.catalog, past.record.ID); gap != nil {
		return Comparison{}, past.outOfReach("a transitive mode covers every earlier version", gap)
	}
	if len(result.Assumptions) > 0 && past.record.ID == schema.record.ID {
		if gap := past.snapshot.catalog.PastGap(past.record.ID); gap != nil {
			return Comparison{}, past.outOfReach(fmt.Sprintf("an earlier version may have declared %q differently", result.Assumptions[0].Property), gap)
		}
	}
	return result, nil
}

func (s *Schema) outOfReach(need string, gap *catalog.Gap) *BrokenError {
	finding := gap.Finding(need)
	finding.File = s.Path()
	return &BrokenError{Subject: "the history of " + s.Address(), Findings: s.Latest().export([]format.Finding{finding})}
}

func exportComparison(differences []catalog.Difference, updated *Version) Comparison {
	result := Comparison{Verdict: Compatible, New: updated.xid, Changes: []Change{}, ownFile: updated.Path()}
	slices.SortStableFunc(differences, func(a, b catalog.Difference) int { return cmp.Compare(a.Weight, b.Weight) })
	places := make([]format.Finding, len(differences))
	for i, d := range differences {
		places[i] = format.Finding{Rule: d.Rule, File: cmp.Or(d.File, updated.Path()), Line: d.Line, Column: d.Column}
	}
	for i, at := range updated.export(places) {
		d := differences[i]
		change := Change{
			Verdict: compatibilityOf(d.Weight), Direction: string(d.Direction), Against: d.Against.ID,
			Rule: d.Rule.ID, Location: d.Location, Message: d.Message, Counterexample: JSON(d.Example), Property: d.Property,
			File: at.File, Line: at.Line, Column: at.Column, Source: at.Source,
			Edit: fmt.Sprintf("%s:%d:%d: %s", at.File, at.Line, at.Column, d.EditName()),
		}
		if d.Weight == format.Assumed {
			result.Assumptions = append(result.Assumptions, change)
		}
		if change.Verdict == Compatible {
			result.Warnings = append(result.Warnings, change)
		} else {
			result.Changes = append(result.Changes, change)
			result.Verdict = result.Changes[0].Verdict
		}
	}
	return result
}

func compatibilityOf(weight format.Weight) Compatibility {
	switch weight {
	case format.Breaking:
		return Breaking
	case format.Unknown:
		return Unknown
	}
	return Compatible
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
	finding := Finding{
		Severity: SeverityWarning, Rule: change.Rule, Schema: address, File: change.File, Line: change.Line, Column: change.Column, Source: change.Source,
		Message: change.Message, Counterexample: change.Counterexample,
	}
	if change.Verdict == Compatible {
		return finding
	}
	finding.Severity = SeverityError
	finding.Message = fmt.Sprintf("%s (%s, against %s@%s): %s", change.Verdict, change.Direction, address, change.Against, change.Message)
	finding.Fix = fmt.Sprintf("Publish the change under a new id, such as %s, or keep it compatible.", nextID(address))
	if c.ownFile != "" && change.File != c.ownFile {
		finding.Fix = "Other schemas use this definition. Publish the change beside it under a new name, or keep it compatible."
	}
	return finding
}

// nextID counts up a suffix like ".v2".
func nextID(address string) string {
	if at := strings.LastIndex(address, ".v"); at >= 0 {
		if n, err := strconv.Atoi(address[at+2:]); err == nil {
			return address[:at+2] + strconv.Itoa(n+1)
		}
	}
	return address + ".v2"
}
