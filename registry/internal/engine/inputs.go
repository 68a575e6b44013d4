package engine

import (
	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/input"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Files returns what splits files into documents. contentType overrides what names and content say, and may be empty.
func (s *Snapshot) Files(contentType string) input.Files {
	return input.Files{Options: input.Options{
		MediaType: format.Essence(contentType), Charset: format.CharsetOf(contentType), Limits: s.limits.ForValidation(), Formats: formats.All,
		IsFramed: func(head []byte) bool { return s.resolver.PlainlyFramed(head) != nil },
	}}
}

// Checker validates what Files yields. With a Fallback those are documents, and otherwise events. It is safe for concurrent use.
type Checker struct{ validation.Events }

// Checker returns one that holds documents to a schema, or with nil one for events.
func (s *Snapshot) Checker(fallback *validation.Binding) *Checker {
	return &Checker{validation.Events{Resolver: &s.resolver, Limits: s.limits.ForValidation(), MostInBatch: s.limits.Batch, Fallback: fallback}}
}

// Check yields the outcomes, with faults placed in the file. A tombstone has none, and an XML batch has several.
func (c *Checker) Check(in *input.Record, yield func(validation.Outcome)) error {
	var outcome validation.Outcome
	var err error
	switch {
	case in.Err != nil:
		outcome, err = validation.Malformed(in.Err)
	case IsTombstone(in):
		return nil
	case in.Envelope != nil:
		outcome, err = c.Record(kafkaRecord(in))
	case c.Fallback != nil:
		outcome, err = c.Resolver.Document(c.Fallback, c.document(in), c.Limits)
		place(in, outcome)
	case format.IsXML(in.MediaType):
		batch, err := c.XML(c.document(in))
		for i := 0; err == nil && i < len(batch.All); i++ {
			place(in, batch.All[i])
			yield(batch.All[i])
		}
		return err
	default:
		outcome, err = c.One(in.Content)
		place(in, outcome)
	}
	if err == nil {
		yield(outcome)
	}
	return err
}

// Decode shows binary data as JSON, under the schema that its frame names, or else under the Fallback.
func (c *Checker) Decode(in *input.Record) (validation.Decoded, error) {
	switch {
	case in.Err != nil:
		return validation.Decoded{}, in.Err
	case IsTombstone(in):
		return validation.Decoded{JSON: []byte("null")}, nil
	case in.Envelope != nil:
		return c.DecodeRecord(kafkaRecord(in))
	}
	return c.Resolver.Decode(c.document(in), c.Fallback, c.Limits)
}

// IsTombstone reports whether a Kafka record only deletes its key. An event with no data has a null value too.
func IsTombstone(in *input.Record) bool {
	return in.Envelope != nil && in.Content == nil && !event.RecordHeaders(in.Envelope.Headers).HasAttributes()
}

func kafkaRecord(in *input.Record) validation.Record {
	return validation.Record{Topic: in.Envelope.Topic, Time: in.Envelope.Time, Headers: in.Envelope.Headers, Value: in.Content, ContentType: in.MediaType}
}

func (c *Checker) document(in *input.Record) format.Document {
	return format.Document{Content: in.Content, MediaType: in.MediaType, Charset: in.Charset, WriterSchema: in.WriterSchema, BareUnions: c.BareUnions}
}

func place(in *input.Record, outcome validation.Outcome) {
	for _, faults := range [...][]format.Fault{outcome.Errors, outcome.Warnings} {
		for i := range faults {
			faults[i].Line, faults[i].Column = in.InFile(faults[i].Line, faults[i].Column)
		}
	}
}
