package validation

import (
	"sync"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// run is the reusable state for validating the events of one text, which is
// scanned once for envelopes and data.
type run struct {
	*Events
	// allowance is Limits, with the current event's share of the steps.
	allowance format.Limits
	cursor    text.Cursor
	envelope  tape.Tape
	// attributeJSON is the event's attributes as the object that an attrschema sees, and attributeTape its tape.
	attributeJSON []byte
	attributeTape tape.Tape
	event         event.Event
	outcome       Outcome
	// These are set for a Kafka record: the schema that it has if it names none, and what its header names.
	fallback *Binding
	inHeader *Framed
}

var runs = sync.Pool{New: func() any { return new(run) }}

func (v *Events) start(source []byte) *run {
	r := runs.Get().(*run)
	r.Events = v
	r.allowance = v.Limits
	r.cursor = text.Cursor{Content: source}
	return r
}

// finish keeps the run for reuse, unless it would pin a large text.
func (r *run) finish() {
	const largestKept = 1 << 20
	r.Events = nil
	r.fallback = nil
	r.inHeader = nil
	if len(r.cursor.Content) <= largestKept {
		runs.Put(r)
	}
}

func (r *run) parse() error {
	if err := checkSize(r.cursor.Content, r.Limits); err != nil {
		return err
	}
	return r.envelope.Parse(r.cursor.Content, r.Limits.Depth)
}

// share gives an event its part of the work budget, so that a batch cannot
// multiply it: an equal part as the least, and more by its size.
func (r *run) share(size int) {
	equalPart := r.Limits.Steps / int64(r.MostInBatch)
	bySize := float64(r.Limits.Steps) * float64(size) / float64(len(r.cursor.Content))
	r.allowance.Steps = equalPart + int64(bySize) + 1
}

// fault makes a fault about an attribute, or with none about the event, at an offset of the text.
func (r *run) fault(stage format.Stage, attribute string, offset int, message string) format.Fault {
	fault := format.Fault{Stage: stage, Message: message}
	if attribute != "" {
		fault.InstanceLocation = jsonpointer.Step(attribute)
	}
	r.moveTo(&fault, offset)
	return fault
}

func (r *run) moveTo(fault *format.Fault, offset int) {
	fault.Line = 0
	fault.Column = 0
	if offset != event.NoOffset {
		fault.Line, fault.Column = r.cursor.Position(offset)
	}
}

func (r *run) fail(fault format.Fault) {
	if len(r.outcome.Errors) < r.Limits.Errors {
		r.outcome.Errors = append(r.outcome.Errors, fault)
	} else {
		r.outcome.Truncated = true
	}
}

func (r *run) warn(fault format.Fault) {
	if len(r.outcome.Warnings) < r.Limits.Errors {
		r.outcome.Warnings = append(r.outcome.Warnings, fault)
	}
}

// adopt takes in a validator's result. place moves each fault into the event's text.
func (r *run) adopt(stage format.Stage, result format.Result, place func(*format.Fault)) {
	if result.Truncated {
		r.outcome.Truncated = true
	}
	for _, fault := range staged(stage, result.Faults) {
		place(&fault)
		r.fail(fault)
	}
	for _, fault := range staged(stage, result.Warnings) {
		place(&fault)
		r.warn(fault)
	}
}
