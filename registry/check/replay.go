package check

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/cause"
)

// Replay counts captured events.
type Replay struct {
	Total int `json:"total"`
	// Passing counts those that are valid under the base, and Unchecked those among them whose data has no schema.
	Passing   int `json:"passing"`
	Unchecked int `json:"unchecked"`
	// Failing counts those that pass under the base and would no longer.
	Failing int `json:"failing"`
}

func (g *gate) replay() error {
	if len(g.Options.Replay) == 0 {
		return nil
	}
	before, err := g.base.EventValidator(g.Events)
	if err != nil {
		return err
	}
	after, err := g.head.EventValidator(g.Events)
	if err != nil {
		return err
	}
	counts, tally := &Replay{}, cause.NewTally()
	g.Inputs.Events = true
	var was, now []registry.Verdict
	var firstFailing string
	failsToday := func(in registry.Input, why string) {
		if firstFailing == "" {
			firstFailing = fmt.Sprintf("%s:%d: %s", in.File, in.Line, why)
		}
	}
	for in, err := range g.head.Inputs(g.Options.Replay, g.Inputs) {
		if err != nil {
			return fmt.Errorf("%s cannot be replayed: %w", in.File, err)
		}
		// An event past a limit under the base does not pass today.
		if was, err = before.ValidateInput(was[:0], in); err != nil {
			counts.Total++
			failsToday(in, err.Error())
			continue
		}
		if now, err = after.ValidateInput(now[:0], in); err != nil {
			return fmt.Errorf("%s:%d cannot be replayed: %w", in.File, in.Line, err)
		}
		for i, verdict := range was {
			if counts.Total++; !verdict.Valid {
				failsToday(in, verdict.Errors[0].Message)
				continue
			}
			if counts.Passing++; !slices.Contains(verdict.Checked, registry.StageData) {
				counts.Unchecked++
			}
			if !now[i].Valid {
				counts.Failing++
				tally.Add(causesOf(now[i]), in.File, in.Line)
			}
		}
	}
	g.Report.Replay = counts
	if firstFailing != "" {
		g.Findings = append(g.Findings, registry.Finding{
			Severity: registry.SeverityWarning, Rule: "replay-unchecked", Fix: "Run schemahub audit events on them to see every cause.",
			Message: fmt.Sprintf("%d of the %d events already fail, and so say nothing about this change; first at %s", counts.Total-counts.Passing, counts.Total, firstFailing),
		})
	}
	for _, c := range tally.Causes() {
		f := registry.Finding{Severity: registry.SeverityError, Rule: "replay-fails", File: c.Places[0].File, Line: c.Places[0].Line, Fix: "Keep the schema open to what producers really send."}
		f.Message = fmt.Sprintf("%d of the %d events that pass today would fail, first at %s:%d: %s", c.Count, counts.Passing, f.File, f.Line, c.Example)
		if target, err := g.head.Resolve(c.Schema); err == nil {
			f.Schema, f.File, f.Line = target.Version.Schema().Address(), target.Version.Path(), 1
		}
		g.Findings = append(g.Findings, f)
	}
	return nil
}

func causesOf(verdict registry.Verdict) (faults []cause.Fault) {
	for _, f := range verdict.Errors {
		faults = append(faults, cause.Fault{Schema: verdict.Schema, Stage: string(f.Stage), InstanceLocation: f.InstanceLocation, KeywordLocation: f.KeywordLocation, Message: f.Message})
	}
	return faults
}
