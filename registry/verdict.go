package registry

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Stage is one part of what a validation looks at.
type Stage string

// The stages, in the order in which they run.
const (
	StageSyntax     Stage = "syntax"
	StageEnvelope   Stage = "envelope"
	StageSchema     Stage = "schema"
	StageAttributes Stage = "attributes"
	StageData       Stage = "data"
)

// Verdict is the answer about one document or event.
type Verdict struct {
	Valid bool `json:"valid"`
	// Schema is the xid of the version that the data was held to.
	Schema string `json:"schema,omitempty"`
	// Checked lists what was really looked at. It must not be modified.
	Checked []Stage `json:"checked"`
	// Errors come in a stable order.
	Errors   []Fault `json:"errors,omitempty"`
	Warnings []Fault `json:"warnings,omitempty"`
	// Truncated is set when there were more errors than Limits.Errors.
	Truncated bool `json:"truncated,omitempty"`
}

// Malformed reports whether the input could not be parsed.
func (v Verdict) Malformed() bool { return len(v.Errors) > 0 && v.Errors[0].Stage == StageSyntax }

// Fault is one thing wrong with a document or event.
type Fault struct {
	Stage Stage `json:"stage"`
	// InstanceLocation is a JSON pointer into the data or the attributes.
	InstanceLocation string `json:"instanceLocation"`
	// KeywordLocation is a JSON pointer to the rule in the schema.
	KeywordLocation string `json:"keywordLocation,omitempty"`
	Message         string `json:"message"`
	// Line and Column, from 1, place the fault in the input, where that is known.
	Line   int `json:"line,omitempty"`
	Column int `json:"column,omitempty"`
}

// String gives the location in the document, if any, and the message.
func (f Fault) String() string {
	if f.InstanceLocation == "" {
		return f.Message
	}
	return f.InstanceLocation + ": " + f.Message
}

// Verdicts is the answer about an HTTP message: one event, or a batch.
type Verdicts struct {
	Valid   bool      `json:"valid"`
	Results []Verdict `json:"results"`
	// Batch is false when Results holds the one verdict on the whole message.
	Batch bool `json:"-"`
}

// checkedStages has one list for each set of stages, which all verdicts share.
var checkedStages = func() (lists [validation.CheckedSets][]Stage) {
	for set := range validation.CheckedSets {
		lists[set] = []Stage{}
		for _, stage := range set.Stages() {
			lists[set] = append(lists[set], Stage(stage))
		}
		lists[set] = slices.Clip(lists[set])
	}
	return lists
}()

func verdictOf(outcome validation.Outcome) Verdict {
	return Verdict{
		Valid: len(outcome.Errors) == 0, Schema: outcome.Schema, Checked: checkedStages[outcome.Checked],
		Errors: exportFaults(outcome.Errors), Warnings: exportFaults(outcome.Warnings), Truncated: outcome.Truncated,
	}
}

func exportFaults(found []validation.Fault) (faults []Fault) {
	for _, f := range found {
		faults = append(faults, Fault{
			Stage: Stage(f.Stage), InstanceLocation: f.InstanceLocation, KeywordLocation: f.KeywordLocation,
			Message: f.Message, Line: f.Line, Column: f.Column,
		})
	}
	return faults
}

func exportOutcome(outcome validation.Outcome, err error) (Verdict, error) {
	if err != nil {
		return Verdict{}, exportError(err)
	}
	return verdictOf(outcome), nil
}
