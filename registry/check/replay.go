package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/input"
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

func (s *sides) replay(options Options, report *Report) error {
	if len(options.Replay) == 0 {
		return nil
	}
	events := options.Events
	// A framed record is always valid under the version that wrote it. What a change can break is the reading of it.
	events.ReadAsDefault = true
	// Events are run through the public API, as a service would run them.
	merged := (*registry.Snapshot)(s.after)
	before, err := (*registry.Snapshot)(s.before).EventValidator(events)
	if err != nil {
		return err
	}
	after, err := merged.EventValidator(events)
	if err != nil {
		return err
	}
	run := &replayRun{before: before, after: after, tally: cause.NewTally()}
	inputs := options.Inputs
	inputs.Events = true
	for in, err := range merged.Inputs(options.Replay, inputs) {
		if err != nil {
			return fmt.Errorf("%s cannot be replayed: %w (%d events had been read)", in.File, err, run.Total)
		}
		if err := run.take(in); err != nil {
			return err
		}
	}
	report.Replay = &run.Replay
	for _, finding := range run.findings(s.after) {
		report.Findings = append(report.Findings, exported(finding))
	}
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
			r.count(in, now[i])
		}
	}
	return nil
}

func (r *replayRun) count(in registry.Input, verdict registry.Verdict) {
	r.tally.Begin(cause.PlaceOf(in.File, in.Line, (*input.Envelope)(in.Record)))
	for _, f := range verdict.Errors {
		r.tally.Add(cause.Key{Schema: verdict.Schema, Stage: string(f.Stage), InstanceLocation: f.InstanceLocation, KeywordLocation: f.KeywordLocation, Message: f.Message})
	}
}

func (r *replayRun) failsToday(in registry.Input, why string) {
	r.Total++
	if r.firstFailing == "" {
		r.firstFailing = fmt.Sprintf("%s: %s", in.Place(), why)
	}
}

func (r *replayRun) findings(after *engine.Snapshot) (findings []format.Finding) {
	if r.firstFailing != "" {
		findings = append(findings, format.Finding{
			Rule: rules.ReplayUnchecked, Fix: "Run schemahub audit events on them to see every cause.",
			Message: fmt.Sprintf("%d of the %d events already fail, and so say nothing about this change; first at %s", r.Total-r.Passing, r.Total, r.firstFailing),
		})
	}
	for _, c := range r.tally.Causes() {
		first := c.Places[0]
		f := format.Finding{
			Rule: rules.ReplayFails, File: cmp.Or(first.File, after.Config().File), Line: max(first.Line, 1), Fix: "Keep the schema open to what producers really send.",
			Message: fmt.Sprintf("%d of the %d events that pass today would fail, first at %s: %s", c.Count, r.Passing, first, c.Example),
		}
		if target, _, err := after.Resolve(c.Schema); err == nil {
			f.Schema = target.Version.Schema().Address()
			f.File = target.Version.Path()
			f.Line = 1
		}
		findings = append(findings, f)
	}
	return findings
}
