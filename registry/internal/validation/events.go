package validation

import (
	"bytes"
	"errors"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Events checks envelopes, attributes and data. It is safe for concurrent use.
// An invalid or malformed event is an Outcome; an error says that input is past a limit.
type Events struct {
	Resolver *Resolver
	Limits   format.Limits
	// MostInBatch bounds the events of one batch.
	MostInBatch int
	Dialect     event.Dialect
	// Attributes, if set, is the schema for events that name none for their attributes.
	Attributes *Binding
	// Fallback, if set, is the schema for Kafka records that name none.
	Fallback *Binding
	// RequireSchema fails an event whose data is not checked.
	RequireSchema bool
	// AsOfEventTime takes, where an address names no version, the newest one at the event's time.
	AsOfEventTime bool
	// BareUnions is passed on to the validators of data.
	BareUnions bool
	// ReadAsDefault asks of framed data whether the default version of its schema can read it.
	ReadAsDefault bool
}

// Outcomes is the answer about a message. Unless it is a batch, there is one.
type Outcomes struct {
	All   []Outcome
	Batch bool
}

// One checks one event in the JSON format, or data whose frame names its schema.
func (v *Events) One(content []byte) (Outcome, error) {
	if framed := v.Resolver.PlainlyFramed(content); framed != nil {
		return v.framed(framed, framed.Body(content))
	}
	r := v.start(text.Plain(content))
	defer r.finish()
	if err := r.parse(); err != nil {
		return Malformed(err)
	}
	return r.fromJSON(r.envelope.Root())
}

func (v *Events) framed(framed *Framed, body []byte) (Outcome, error) {
	return framed.Validate(body, v.readerOf(framed), v.Limits)
}

// readerOf returns nil if framed data is held to the version that wrote it.
func (v *Events) readerOf(framed *Framed) *Binding {
	if v.ReadAsDefault && framed.Err == nil {
		return framed.Default()
	}
	return nil
}

// XML checks an event or a batch in the XML format.
func (v *Events) XML(document format.Document) (Outcomes, error) { return v.xml(document, eitherShape) }

// shape is whether a media type promises one event or a batch.
type shape int

const (
	eitherShape shape = iota
	oneEvent
	eventBatch
)

func shapeOf(mediaType string) shape {
	switch {
	case strings.HasPrefix(mediaType, "application/cloudevents-batch"):
		return eventBatch
	case strings.HasPrefix(mediaType, "application/cloudevents"):
		return oneEvent
	}
	return eitherShape
}

// mismatch says why content of the found shape is refused, or is empty. syntax is json or xml.
func (s shape) mismatch(found shape, syntax string) string {
	switch {
	case s == oneEvent && found == eventBatch:
		return "this is a batch, but the media type is that of one event; send it as application/cloudevents-batch+" + syntax
	case s == eventBatch && found == oneEvent:
		return "this is not a batch, but the media type is that of one; send one event as application/cloudevents+" + syntax
	}
	return ""
}

// Message checks an HTTP message: an event in structured or binary mode, or a
// batch, as its Content-Type and ce- headers tell.
func (v *Events) Message(header event.Header, body []byte) (Outcomes, error) {
	if err := checkSize(body, v.Limits); err != nil {
		return Outcomes{}, err
	}
	declared := format.Essence(header.ContentType())
	promised := shapeOf(declared)
	document := format.Document{Content: body, Charset: format.CharsetOf(header.ContentType())}
	switch {
	case promised == eitherShape && header.HasAttributes():
		r := v.start(nil)
		defer r.finish()
		r.event.ReadBinary(header, body, v.Dialect)
		return single(r.judge(&r.event))
	case promised == eitherShape && v.Resolver.PlainlyFramed(body) != nil:
		return single(v.One(body))
	case format.IsXML(declared):
		return v.xml(document, promised)
	case format.IsJSON(declared):
		return v.json(document, promised)
	case promised != eitherShape:
		return refused(Syntax, "the event format "+declared+" is not supported; send JSON or XML")
	case bytes.HasPrefix(bytes.TrimSpace(text.Plain(body)), []byte("<")):
		return v.xml(document, promised)
	}
	return v.json(document, promised)
}

func single(outcome Outcome, err error) (Outcomes, error) {
	return Outcomes{All: []Outcome{outcome}}, err
}

// refused is the answer about a message that is wrong as a whole, in its syntax or its envelope.
func refused(stage format.Stage, message string) (Outcomes, error) {
	checked := CheckedSyntax
	if stage == Envelope {
		checked = CheckedEnvelope
	}
	return single(Outcome{Checked: checked, Errors: []format.Fault{{Stage: stage, Message: message}}}, nil)
}

func (v *Events) json(document format.Document, promised shape) (Outcomes, error) {
	content, _, err := document.Text()
	if err != nil {
		return single(Malformed(err))
	}
	r := v.start(content)
	defer r.finish()
	if err := r.parse(); err != nil {
		return single(Malformed(err))
	}
	root := r.envelope.Root()
	found := oneEvent
	if root.Kind() == tape.Array {
		found = eventBatch
	}
	if why := promised.mismatch(found, "json"); why != "" {
		return refused(Envelope, why)
	}
	if found == oneEvent {
		return single(r.fromJSON(root))
	}
	if root.Len() > v.MostInBatch {
		return Outcomes{}, v.batchTooLarge()
	}
	batch := Outcomes{Batch: true}
	for _, item := range root.Items() {
		r.share(len(item.Raw()))
		outcome, err := r.fromJSON(item)
		if err != nil {
			return Outcomes{}, err
		}
		batch.All = append(batch.All, outcome)
	}
	return batch, nil
}

func (v *Events) batchTooLarge() error {
	return &exceeded.Error{Limit: exceeded.MaxBatch, Value: int64(v.MostInBatch), What: "the batch has too many events"}
}

func (v *Events) xml(document format.Document, promised shape) (Outcomes, error) {
	if v.Dialect == event.CloudNative {
		return refused(Syntax, "Cloud Native Events have no XML format; send JSON")
	}
	content, err := document.XML()
	if err != nil {
		return single(Malformed(err))
	}
	r := v.start(content)
	defer r.finish()
	var all []Outcome
	isBatch, err := event.ReadXML(r.cursor.Content, v.Limits.Depth, func(e *event.Event) error {
		if len(all) == v.MostInBatch {
			return v.batchTooLarge()
		}
		// Only with the second event is it known that there are several to share the budget.
		if len(all) > 0 {
			r.share(len(e.Data.Bytes))
		}
		outcome, err := r.judge(e)
		all = append(all, outcome)
		return err
	})
	if _, pastALimit := errors.AsType[*exceeded.Error](err); pastALimit {
		return Outcomes{}, err
	}
	if err != nil {
		return single(Malformed(err))
	}
	found := oneEvent
	if isBatch {
		found = eventBatch
	}
	if why := promised.mismatch(found, "xml"); why != "" {
		return refused(Envelope, why)
	}
	return Outcomes{All: all, Batch: isBatch}, nil
}
