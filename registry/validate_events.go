package registry

import (
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/event"
)

// The values of EventOptions.Envelope.
const (
	EnvelopeCloudEvents = "cloudevents"
	EnvelopeCloudNative = "cne"
)

// EventOptions say what events are held to. The zero value checks CloudEvents.
type EventOptions struct {
	Envelope string
	// Attrschema is the address of the schema for events that name none for their attributes.
	Attrschema string
	// AttrschemaTarget takes Attrschema's place, for a schema of another Snapshot.
	AttrschemaTarget *Target
	// RequireSchema fails an event whose data is not checked.
	RequireSchema bool
	// AsOfEventTime takes, where an address names no version, the newest one at the event's time.
	AsOfEventTime bool
	// PlainAvroJSON is as in Target.
	PlainAvroJSON bool
	// ReadAsDefault holds framed data to the default version of its schema, as a consumer with
	// that version would read it. Otherwise it is held to the version that wrote it.
	ReadAsDefault bool
}

// EventValidator checks envelopes, attributes and data. It is safe for concurrent use.
type EventValidator struct{ events *engine.Checker }

// EventValidator fails for an unknown envelope, or with the error of Attrschema's [Target.Err].
func (s *Snapshot) EventValidator(options EventOptions) (*EventValidator, error) {
	events := s.core().Checker(nil)
	events.RequireSchema = options.RequireSchema
	events.AsOfEventTime = options.AsOfEventTime
	events.BareUnions = options.PlainAvroJSON
	events.ReadAsDefault = options.ReadAsDefault
	switch options.Envelope {
	case "", EnvelopeCloudEvents:
	case EnvelopeCloudNative:
		events.Dialect = event.CloudNative
	default:
		return nil, fmt.Errorf("there is no envelope %q; use %s or %s", options.Envelope, EnvelopeCloudEvents, EnvelopeCloudNative)
	}
	if options.Attrschema != "" {
		events.Attributes = events.Resolver.Address([]byte(options.Attrschema))
	} else if options.AttrschemaTarget != nil {
		events.Attributes = options.AttrschemaTarget.core().Bind()
	}
	if events.Attributes != nil && events.Attributes.Err != nil {
		return nil, exportError(events.Attributes.Err)
	}
	return &EventValidator{events}, nil
}

// Validate checks one event in the JSON format. An invalid or malformed event
// is a Verdict; the error is a *LimitError.
func (v *EventValidator) Validate(content []byte) (Verdict, error) {
	return exportOutcome(v.events.One(content))
}

// ValidateInput is an [InputValidator], for an event, an XML batch of them, framed data or a Kafka record.
func (v *EventValidator) ValidateInput(verdicts []Verdict, in Input) ([]Verdict, error) {
	return appendVerdicts(verdicts, v.events, &in)
}

// ValidateMessage checks an HTTP message: an event in structured or binary
// mode, or a batch, as its Content-Type and ce- headers tell.
func (v *EventValidator) ValidateMessage(header map[string][]string, body []byte) (Verdicts, error) {
	outcomes, err := v.events.Message(header, body)
	if err != nil {
		return Verdicts{}, exportError(err)
	}
	all := Verdicts{Valid: true, Batch: outcomes.Batch, Results: make([]Verdict, len(outcomes.All))}
	for i, outcome := range outcomes.All {
		all.Results[i] = verdictOf(outcome)
		all.Valid = all.Valid && all.Results[i].Valid
	}
	return all, nil
}
