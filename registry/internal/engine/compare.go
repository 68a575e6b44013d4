package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/series"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Verdict is what a comparison concludes. None of the three is a guess.
type Verdict string

// The verdicts.
const (
	Compatible Verdict = "compatible"
	Breaking   Verdict = "breaking"
	Unknown    Verdict = "unknown"
)

// Changes is the result of a comparison: the breaks, then what is undecided, then assumptions and warnings.
type Changes []Change

// Verdict returns that of the gravest.
func (all Changes) Verdict() Verdict {
	if len(all) == 0 {
		return Compatible
	}
	return all[0].Verdict
}

// Failures leaves out the assumptions and the warnings.
func (all Changes) Failures() Changes {
	return slices.DeleteFunc(slices.Clone(all), func(c Change) bool { return c.Verdict == Compatible })
}

// Change is one difference that matters. Its Finding is placed in the new version, and is not worded for a report yet.
type Change struct {
	format.Finding
	Verdict   Verdict
	Direction mode.Mode
	// Against is the id of the earlier version.
	Against string
	// Location is in the schema that reads.
	Location string
	// Assumed is set for what a verdict of compatible rests on, and Property is the name that it is about.
	Assumed  bool
	Property string
	// Edit is the same for all the changes that one edit causes, in any schema and in either direction.
	Edit string
	// Shared is set if File is one that the new version only refers to.
	Shared bool
}

// Word makes a finding of the change, for the schema at an address.
func (c Change) Word(address string) format.Finding {
	finding := c.Finding
	finding.Schema = address
	finding.Exception = rules.Warning
	if c.Verdict == Compatible {
		return finding
	}
	finding.Exception = rules.Error
	finding.Message = fmt.Sprintf("%s (%s, against %s@%s): %s", c.Verdict, c.Direction, address, c.Against, c.Message)
	finding.Fix = fmt.Sprintf("Publish the change under a new id, such as %s, or keep it compatible.", nextID(address))
	if c.Shared {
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

// Demand is what a comparison is to prove.
type Demand struct {
	Mode   mode.Mode
	Strict bool
	// undirected is as in a format.Comparison.
	undirected bool
}

// Compare decides whether updated may follow old. They may be of different Snapshots. The error is a *BrokenError,
// which may be Lacking, or a *NotFoundError for a fragment, or says that there is no such mode.
func Compare(old, updated Target, demand Demand) (Changes, error) {
	return compare(old, updated, demand, pairingOf(old.Version.schema, updated.Version.schema))
}

// CompareStep compares two members of a series, and no earlier version of either.
func (s *Snapshot) CompareStep(step catalog.Step, demand Demand) (Changes, error) {
	old, updated := s.TargetsOf(step)
	demand.Mode = demand.Mode.Direct()
	return compare(old, updated, demand, s.pairingAfter(step.Earlier, step.Releases()))
}

// TargetsOf returns the two sides of a step.
func (s *Snapshot) TargetsOf(step catalog.Step) (old, updated Target) {
	return Target{Version: s.byID[step.Older.ID].Show(step.Older.Version)}, Target{Version: s.byID[step.Newer.ID].Show(step.Newer.Version)}
}

// pairingAfter starts a pairing of two releases, given those that precede both.
func (s *Snapshot) pairingAfter(earlier []series.Member, releases unit.Releases) pairing {
	p := pairing{releases: releases}
	for _, file := range earlier {
		member, _ := s.catalog.MemberAt(file)
		if member.Gap == nil && member.Version != nil {
			p.earlierReleases = append(p.earlierReleases, member.Version)
		}
		p.releaseGap = cmp.Or(p.releaseGap, member.Gap)
	}
	return p
}

func compare(old, updated Target, demand Demand, p pairing) (Changes, error) {
	if !demand.Mode.Compares() {
		return nil, fmt.Errorf("there is no mode %q; use one of %s", demand.Mode, strings.Join(mode.Names(), ", "))
	}
	for _, side := range []Target{old, updated} {
		if err := side.Version.Err(); err != nil {
			return nil, err
		} else if side.Fragment != "" && side.Err() != nil {
			return nil, side.Err()
		}
	}
	schema := updated.Version.schema
	p.oldFragment = old.Fragment
	p.newFragment = updated.Fragment
	p.mode = demand.Mode
	p.strict = demand.Strict
	p.undirected = demand.undirected
	p.reachBack(old.Version.record, schema.snapshot.Config().WaiversFor(schema.record.ID))
	past := old.Version.schema
	if p.toTheStart && old.Fragment == "" && updated.Fragment == "" {
		p.forerunners = past.snapshot.directory.Forerunners(past.record)
	}
	return p.answer(past, updated.Version)
}

// answer runs a pairing whose olds are of the schema past, which may be nil. It never calls a version compatible
// on the strength of a history that the clone has only in part.
func (p *pairing) answer(past *Schema, updated *Version) (Changes, error) {
	p.updated = updated.record.Unit
	p.limits = updated.schema.snapshot.limits.ForValidation()
	differences, err := p.differences()
	if err != nil {
		return nil, &NotFoundError{Address: updated.Address(), Reason: err.Error()}
	}
	changes := changesOf(differences, updated)
	if changes.Verdict() != Compatible || past == nil {
		return changes, nil
	}
	if gap := p.gap(past); gap != nil {
		return nil, past.OutOfReach("a transitive mode covers every earlier version", gap)
	}
	if p.restsOn == "" {
		return changes, nil
	}
	gap := p.releaseGap
	if past.record.ID == updated.schema.record.ID {
		gap = past.snapshot.catalog.PastGap(past.record.ID)
	}
	if gap != nil {
		return nil, past.OutOfReach(fmt.Sprintf("an earlier version may have declared %s differently", p.restsOn), gap)
	}
	return changes, nil
}

// gap returns what a transitive comparison has passed over in this clone, or nil.
func (p *pairing) gap(past *Schema) *unit.Gap {
	if p.toTheStart {
		return past.snapshot.catalog.PastGap(past.record.ID)
	}
	for v := p.olds[0]; v != p.olds[len(p.olds)-1]; v = v.Previous {
		if gap := v.Absence(); gap != nil {
			return gap
		}
	}
	return nil
}

var verdicts = map[format.Weight]Verdict{format.Breaking: Breaking, format.Unknown: Unknown, format.Assumed: Compatible, format.Warning: Compatible}

func changesOf(differences []difference, updated *Version) Changes {
	slices.SortStableFunc(differences, func(a, b difference) int { return cmp.Compare(a.Weight, b.Weight) })
	findings := make([]format.Finding, len(differences))
	for i, d := range differences {
		findings[i] = format.Finding{
			Rule: d.Rule, File: cmp.Or(d.File, updated.Path()), Line: d.Line, Column: d.Column, Message: d.Message, Counterexample: string(d.Example),
		}
	}
	changes := make(Changes, len(differences))
	for i, f := range updated.Quoted(findings) {
		d := differences[i]
		changes[i] = Change{
			Finding: f, Verdict: verdicts[d.Weight], Direction: d.direction, Against: d.against.ID, Location: d.Location,
			Assumed: d.Weight == format.Assumed, Property: d.Property, Shared: f.File != updated.Path(),
			Edit: fmt.Sprintf("%s:%d:%d: %s", f.File, f.Line, f.Column, d.EditName()),
		}
	}
	return changes
}
