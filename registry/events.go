package registry

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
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
}

// EventValidator checks envelopes, attributes and data. It is safe for concurrent use.
type EventValidator struct {
	snapshot   *Snapshot
	options    EventOptions
	dialect    event.Dialect
	attributes *binding
}

// EventValidator fails for an unknown envelope, or with the error of Attrschema's [Target.Err].
func (s *Snapshot) EventValidator(options EventOptions) (*EventValidator, error) {
	v := &EventValidator{snapshot: s, options: options}
	switch options.Envelope {
	case "", EnvelopeCloudEvents:
	case EnvelopeCloudNative:
		v.dialect = event.CloudNative
	default:
		return nil, fmt.Errorf("there is no envelope %q; use %s or %s", options.Envelope, EnvelopeCloudEvents, EnvelopeCloudNative)
	}
	if options.Attrschema != "" {
		v.attributes = s.bind([]byte(options.Attrschema))
	} else if options.AttrschemaTarget != nil {
		v.attributes = new(options.AttrschemaTarget.bind())
	}
	if v.attributes != nil && v.attributes.err != nil {
		return nil, v.attributes.err
	}
	return v, nil
}

// Validate checks one event in the JSON format. An invalid or malformed event
// is a Verdict; the error is a *LimitError.
func (v *EventValidator) Validate(content []byte) (Verdict, error) {
	run := v.start(text.Plain(content))
	defer run.finish()
	if err := run.parse(); err != nil {
		return malformedVerdict(err)
	}
	return run.fromJSON(run.envelope.Root())
}

// ValidateInput is an [InputValidator], for an event or an XML batch of them.
func (v *EventValidator) ValidateInput(verdicts []Verdict, in Input) ([]Verdict, error) {
	first := len(verdicts)
	switch {
	case in.err != nil:
		verdict, err := malformedVerdict(in.err)
		if err != nil {
			return verdicts, err
		}
		return append(verdicts, verdict), nil
	case format.IsXML(in.ContentType):
		all, err := v.validateXML(in.Content, eitherShape)
		if err != nil {
			return verdicts, err
		}
		verdicts = append(verdicts, all.Results...)
	default:
		verdict, err := v.Validate(in.Content)
		if err != nil {
			return verdicts, err
		}
		verdicts = append(verdicts, verdict)
	}
	for _, verdict := range verdicts[first:] {
		in.place(verdict)
	}
	return verdicts, nil
}

// shape is whether a media type promises one event or a batch.
type shape int

const (
	eitherShape shape = iota
	oneEvent
	eventBatch
)

// ValidateMessage checks an HTTP message: an event in structured or binary
// mode, or a batch, as its Content-Type and ce- headers tell.
func (v *EventValidator) ValidateMessage(header map[string][]string, body []byte) (Verdicts, error) {
	if err := v.snapshot.limits.checkSize(body); err != nil {
		return Verdicts{}, err
	}
	declared, promised := mediaType(event.Header(header).ContentType()), eitherShape
	if rest, ok := strings.CutPrefix(declared, "application/cloudevents"); ok {
		if promised = oneEvent; strings.HasPrefix(rest, "-batch") {
			promised = eventBatch
		}
	}
	switch {
	case promised == eitherShape && event.Header(header).HasAttributes():
		run := v.start(nil)
		defer run.finish()
		run.event.ReadBinary(header, body, v.dialect)
		return single(run.judge(&run.event))
	case format.IsXML(declared):
		return v.validateXML(body, promised)
	case format.IsJSON(declared):
	case promised != eitherShape:
		return refused(StageSyntax, "the event format "+declared+" is not supported; send JSON or XML")
	case bytes.HasPrefix(bytes.TrimSpace(text.Plain(body)), []byte("<")):
		return v.validateXML(body, promised)
	}
	return v.validateJSON(body, promised)
}

func single(verdict Verdict, err error) (Verdicts, error) {
	return Verdicts{Valid: verdict.Valid, Results: []Verdict{verdict}}, err
}

func refused(stage Stage, message string) (Verdicts, error) {
	return single(Verdict{Checked: []Stage{stage}, Errors: []Fault{{Stage: stage, Message: message}}}, nil)
}

func (s shape) refusal(batch bool, syntax string) string {
	switch {
	case s == oneEvent && batch:
		return "this is a batch, but the media type is that of one event; send it as application/cloudevents-batch+" + syntax
	case s == eventBatch && !batch:
		return "this is not a batch, but the media type is that of one; send one event as application/cloudevents+" + syntax
	}
	return ""
}

func (v *EventValidator) validateJSON(body []byte, promised shape) (Verdicts, error) {
	run := v.start(text.Plain(body))
	defer run.finish()
	if err := run.parse(); err != nil {
		return single(malformedVerdict(err))
	}
	root := run.envelope.Root()
	if why := promised.refusal(root.Kind() == tape.Array, "json"); why != "" {
		return refused(StageEnvelope, why)
	}
	if root.Kind() != tape.Array {
		return single(run.fromJSON(root))
	}
	all, count := Verdicts{Valid: true, Batch: true, Results: []Verdict{}}, root.Len()
	if count > v.snapshot.limits.Batch {
		return Verdicts{}, v.batchTooLarge()
	}
	for _, item := range root.Items() {
		run.share(len(item.Raw()))
		verdict, err := run.fromJSON(item)
		if err != nil {
			return Verdicts{}, err
		}
		all.Valid, all.Results = all.Valid && verdict.Valid, append(all.Results, verdict)
	}
	return all, nil
}

func (v *EventValidator) batchTooLarge() error {
	return &LimitError{Limit: format.LimitBatch, Value: int64(v.snapshot.limits.Batch), What: "the batch has too many events"}
}

func (v *EventValidator) validateXML(body []byte, promised shape) (all Verdicts, err error) {
	if v.dialect == event.CloudNative {
		return refused(StageSyntax, "Cloud Native Events have no XML format; send JSON")
	}
	run := v.start(text.Plain(body))
	defer run.finish()
	all = Verdicts{Valid: true, Results: []Verdict{}}
	all.Batch, err = event.ReadXML(run.cursor.Content, run.limits.Depth, func(e *event.Event) error {
		if len(all.Results) == v.snapshot.limits.Batch {
			return v.batchTooLarge()
		}
		if len(all.Results) > 0 {
			run.share(len(e.Data.Bytes))
		}
		verdict, err := run.judge(e)
		all.Valid, all.Results = all.Valid && verdict.Valid, append(all.Results, verdict)
		return err
	})
	if limit, ok := errors.AsType[*LimitError](err); ok {
		return Verdicts{}, limit
	} else if err != nil {
		return single(malformedVerdict(err))
	}
	if why := promised.refusal(all.Batch, "xml"); why != "" {
		return refused(StageEnvelope, why)
	}
	return all, nil
}
