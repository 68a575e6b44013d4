package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/inside"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Replay counts captured events.
type Replay struct {
	Total int `json:"total"`
	// Passing counts those that are valid under the base, and Unchecked those among them whose data has no schema.
	Passing   int `json:"passing"`
	Unchecked int `json:"unchecked"`
	// Failing counts those that pass under the base and would no longer.
	Failing int `json:"failing"`
	// Tombstones counts the Kafka records with a null value, which are not in Total.
	Tombstones int `json:"tombstones,omitempty"`
}

func (g *gate) replay(report *Report) error {
	if len(g.options.Replay) == 0 {
		return nil
	}
	events := g.options.Events
	// A framed record is always valid under the version that wrote it. What a change can break is the reading of it.
	events.ReadAsDefault = true
	before, err := g.before.EventValidator(events)
	if err != nil {
		return err
	}
	after, err := g.after.EventValidator(events)
	if err != nil {
		return err
	}
	run := &replayRun{before: before, after: after, tally: cause.NewTally()}
	inputs := g.options.Inputs
	inputs.Events = true
	for in, err := range g.after.Inputs(g.options.Replay, inputs) {
		if err != nil {
			return fmt.Errorf("%s cannot be replayed: %w (%d events had been read)", in.File, err, run.Total)
		}
		if err := run.take(in); err != nil {
			return err
		}
	}
	report.Replay = &run.Replay
	report.Findings = append(report.Findings, run.findings(g.after)...)
	return nil
}

// replayRun validates each event on both sides.
type replayRun struct {
	Replay
	before, after *registry.EventValidator
	tally         *cause.Tally
	// firstFailing says where and why the first event fails that does so today.
	firstFailing string
}

func (r *replayRun) take(in registry.Input) error {
	if in.Tombstone() {
		r.Tombstones++
	}
	was, err := r.before.ValidateInput(nil, in)
	if err != nil {
		// An event past a limit under the base does not pass today.
		r.failsToday(in, err.Error())
		return nil
	}
	now, err := r.after.ValidateInput(nil, in)
	if err != nil {
		return fmt.Errorf("%s cannot be replayed: %w", in.Place(), err)
	}
	for i, verdict := range was {
		if !verdict.Valid {
			r.failsToday(in, verdict.Errors[0].Message)
			continue
		}
		r.Total++
		r.Passing++
		if !slices.Contains(verdict.Checked, registry.StageData) {
			r.Unchecked++
		}
		if !now[i].Valid {
			r.Failing++
			r.tally.Add(inside.FaultsOf(now[i]), inside.PlaceOf(&in))
		}
	}
	return nil
}

func (r *replayRun) failsToday(in registry.Input, why string) {
	r.Total++
	if r.firstFailing == "" {
		r.firstFailing = fmt.Sprintf("%s: %s", in.Place(), why)
	}
}

func (r *replayRun) findings(after *registry.Snapshot) (findings []registry.Finding) {
	if r.firstFailing != "" {
		findings = append(findings, under(rules.ReplayUnchecked, registry.Finding{
			Fix:     "Run schemahub audit events on them to see every cause.",
			Message: fmt.Sprintf("%d of the %d events already fail, and so say nothing about this change; first at %s", r.Total-r.Passing, r.Total, r.firstFailing),
		}))
	}
	for _, c := range r.tally.Causes() {
		first := c.Places[0]
		f := under(rules.ReplayFails, registry.Finding{
			File: cmp.Or(first.File, after.ConfigFile()), Line: max(first.Line, 1), Fix: "Keep the schema open to what producers really send.",
			Message: fmt.Sprintf("%d of the %d events that pass today would fail, first at %s: %s", c.Count, r.Passing, first, c.Example),
		})
		if target, err := after.Resolve(c.Schema); err == nil {
			f.Schema = target.Version.Schema().Address()
			f.File = target.Version.Path()
			f.Line = 1
		}
		findings = append(findings, f)
	}
	return findings
}
