package validation

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Record is a Kafka record that is no tombstone.
type Record struct {
	Topic   string
	Time    time.Time
	Headers event.RecordHeaders
	Value   []byte
	// ContentType, if set, overrides the header for a value that is no event.
	ContentType string
}

// Topic returns the Binding of a topic's subject, or nil.
func (r *Resolver) Topic(topic string) *Binding {
	bound, known := r.byTopic.get([]byte(topic))
	if !known {
		bound = r.BindTopic(topic)
		r.byTopic.put([]byte(topic), bound)
	}
	return bound
}

// headerFrame returns what the header of Confluent's serializers names, or nil if there is no such header.
func (r *Resolver) headerFrame(headers event.RecordHeaders) *Framed {
	written := headers.Last("__value_schema_id")
	if written == nil {
		return nil
	}
	if framed := r.Unframe(written); framed != nil {
		return framed
	}
	return &Framed{Err: errors.New("the header __value_schema_id holds neither an id nor a GUID")}
}

// recordRun is a run that knows the rest of a record.
type recordRun struct {
	*run
	Record
	declared string
}

// Record checks a Kafka record, as an event if it is one.
func (v *Events) Record(record Record) (Outcome, error) {
	if err := checkSize(record.Value, v.Limits); err != nil {
		return Outcome{}, err
	}
	r := recordRun{run: v.start(nil), Record: record, declared: string(record.Headers.Last("content-type"))}
	defer r.finish()
	r.fallback = cmp.Or(v.Fallback, v.Resolver.Topic(record.Topic))
	r.inHeader = v.Resolver.headerFrame(record.Headers)
	// A line and a column would be taken for a place in the topic's dump.
	return withoutPlaces(r.check())
}

func (r recordRun) check() (Outcome, error) {
	mediaType := format.Essence(r.declared)
	if shapeOf(mediaType) != eitherShape {
		return r.checkStructured(mediaType)
	}
	if !r.Headers.HasAttributes() {
		return r.checkValue()
	}
	lacking := r.Headers.Lacks(r.Dialect)
	hasSchema := r.fallback != nil || r.inHeader != nil || r.Resolver.PlainlyFramed(r.Value) != nil
	if lacking == "" || r.Value == nil || (!hasSchema && !r.mayBeStructured()) {
		r.event.ReadRecord(r.Headers, r.Value, r.Dialect)
		return r.judge(&r.event)
	}
	outcome, err := r.checkValue()
	if outcome.Checked&CheckedEnvelope == 0 {
		outcome.Warnings = append(outcome.Warnings, format.Fault{Stage: Envelope, Message: "the record has no " + lacking + ", so its other ce_ headers were not checked"})
	}
	return outcome, err
}

func (r recordRun) checkStructured(mediaType string) (Outcome, error) {
	document := format.Document{Content: r.Value, Charset: format.CharsetOf(r.declared)}
	if framed := r.Resolver.PlainlyFramed(r.Value); framed != nil || r.inHeader != nil {
		// A serializer has written the whole event under one schema.
		return r.checkValue()
	}
	var outcomes Outcomes
	var err error
	switch {
	case shapeOf(mediaType) == eventBatch:
		outcomes, err = refused(Envelope, "Kafka has no batch mode; send each event as a record")
	case format.IsXML(mediaType):
		outcomes, err = r.xml(document, oneEvent)
	case format.IsJSON(mediaType) || mediaType == "application/cloudevents":
		return r.checkJSONEvent(document)
	default:
		outcomes, err = refused(Syntax, "the event format "+mediaType+" is not supported; send JSON or XML")
	}
	if err != nil {
		return Outcome{}, err
	}
	return outcomes.All[0], nil
}

func (r recordRun) checkJSONEvent(document format.Document) (Outcome, error) {
	content, _, err := document.Text()
	if err == nil {
		r.cursor = text.Cursor{Content: content}
		err = r.parse()
	}
	if err != nil {
		return Malformed(err)
	}
	return r.fromJSON(r.envelope.Root())
}

// mayBeStructured looks for an event that has come without its content-type, which is optional.
func (r recordRun) mayBeStructured() bool {
	isObject := bytes.HasPrefix(bytes.TrimSpace(text.Plain(r.Value)), []byte("{"))
	return isObject && (r.Dialect == event.CloudNative || bytes.Contains(r.Value, []byte(`"specversion"`)))
}

// checkValue is for a record whose headers do not make it an event.
func (r recordRun) checkValue() (Outcome, error) {
	if r.inHeader != nil {
		return r.framed(r.inHeader, r.Value)
	}
	if framed := r.Resolver.PlainlyFramed(r.Value); framed != nil {
		outcome, err := r.framed(framed, framed.Body(r.Value))
		if err != nil || len(outcome.Errors) == 0 || r.fallback == nil {
			return outcome, err
		}
		// Bare Avro can start like a frame.
		if bare, err := r.checkPlain(); err == nil && len(bare.Errors) == 0 && bare.Checked == CheckedData && !framed.Known {
			return bare, nil
		}
		return outcome, nil
	}
	if !r.mayBeStructured() {
		return r.checkPlain()
	}
	r.cursor = text.Cursor{Content: text.Plain(r.Value)}
	if err := r.parse(); err != nil {
		return Malformed(err)
	}
	root := r.envelope.Root()
	if _, hasVersion := root.Get("specversion"); root.Kind() == tape.Object && (hasVersion || r.Dialect == event.CloudNative) {
		return r.fromJSON(root)
	}
	return r.checkPlain()
}

func (r recordRun) checkPlain() (Outcome, error) {
	bound := r.fallback
	if bound == nil {
		return r.unchecked(fmt.Sprintf("the record is no event, names no schema, and there is no subject %s-value", r.Topic)), nil
	}
	if bound.AsOf != nil && r.AsOfEventTime && !r.Time.IsZero() {
		bound = bound.AsOf(r.Time)
	}
	if bound.Err != nil {
		return unusable(bound.Err), nil
	}
	document := r.plainDocument(r.declared, bound)
	document.BareUnions = r.BareUnions
	if document.MediaType != "" && !bound.Validator.Reads(document.MediaType) {
		outcome := r.unchecked(fmt.Sprintf("%s does not describe %s data", bound.Version.Format(), document.MediaType))
		outcome.Schema = bound.XID
		return outcome, nil
	}
	return bound.Validate(document, r.Limits)
}

// plainDocument takes a value that declares no type to be binary, if the schema has such an encoding and the value is not a JSON object.
func (r Record) plainDocument(declared string, bound *Binding) format.Document {
	const binary = "application/octet-stream"
	contentType := cmp.Or(r.ContentType, declared)
	document := format.Document{Content: r.Value, MediaType: format.Essence(contentType), Charset: format.CharsetOf(contentType)}
	if contentType == "" && bound.Validator.Reads(binary) && (!bytes.HasPrefix(r.Value, []byte("{")) || !json.Valid(r.Value)) {
		document.MediaType = binary
	}
	return document
}

func (r recordRun) unchecked(why string) Outcome {
	faults := []format.Fault{{Stage: Schema, Message: "nothing was checked: " + why}}
	if r.RequireSchema {
		return Outcome{Errors: faults}
	}
	return Outcome{Warnings: faults}
}

// DecodeRecord shows a record's value, under the schema that Record would hold it to.
func (v *Events) DecodeRecord(record Record) (Decoded, error) {
	outcome, err := v.Record(record)
	if err != nil {
		return Decoded{}, err
	}
	var decoded Decoded
	if framed := v.Resolver.headerFrame(record.Headers); framed != nil {
		decoded, err = framed.Decode(record.Value, v.BareUnions, v.Limits)
	} else if framed := v.Resolver.PlainlyFramed(record.Value); framed != nil && framed.Known {
		decoded, err = framed.Decode(framed.Body(record.Value), v.BareUnions, v.Limits)
	} else if bound := v.plainSchemaOf(record); bound != nil && !json.Valid(record.Value) {
		document := record.plainDocument(string(record.Headers.Last("content-type")), bound)
		document.BareUnions = v.BareUnions
		decoded, err = decode(bound, document, outcome, v.Limits)
	} else {
		decoded = compacted(record.Value, outcome)
	}
	decoded.Outcome = outcome
	return decoded, err
}

// plainSchemaOf returns the schema of a binary value with no frame, or nil.
func (v *Events) plainSchemaOf(record Record) *Binding {
	bound := cmp.Or(v.Resolver.eventType(record.Headers.Last("ce_type")).data, v.Fallback, v.Resolver.Topic(record.Topic))
	if named := record.Headers.Last("ce_dataschema"); named != nil {
		bound = v.Resolver.Address(named)
	}
	if bound == nil || bound.Err != nil {
		return nil
	}
	if _, able := bound.Validator.(format.Decoder); !able {
		return nil
	}
	return bound
}
