package registry

import (
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Decoded is binary data as JSON.
type Decoded struct {
	// JSON is as much as could be read, on one line. It is empty if that is nothing.
	JSON JSON
	// Verdict says what is wrong with the data.
	Verdict Verdict
}

// Decoder shows Avro and Protobuf data as JSON. It is safe for concurrent use.
type Decoder struct {
	snapshot *Snapshot
	options  DecodeOptions
	fallback *validation.Binding
}

// DecodeOptions say how to read data.
type DecodeOptions struct {
	// Schema, if set, is for data that has no frame.
	Schema *Target
	// PlainAvroJSON does not wrap the value of a union in its branch's name.
	PlainAvroJSON bool
}

// Decoder fails with the error of the Schema's [Target.Err].
func (s *Snapshot) Decoder(options DecodeOptions) (*Decoder, error) {
	d := &Decoder{snapshot: s, options: options}
	if options.Schema != nil {
		d.fallback = options.Schema.bind()
		return d, d.fallback.Err
	}
	return d, nil
}

// Decode reads one Input under the schema that its Confluent frame or Avro single-object header names.
// The error says that it has no schema, or is past a limit.
func (d *Decoder) Decode(in Input) (Decoded, error) {
	if in.origin.Err != nil {
		return Decoded{}, exportError(in.origin.Err)
	}
	var decoded validation.Decoded
	var err error
	switch {
	case in.Tombstone():
		return Decoded{JSON: "null", Verdict: Verdict{Valid: true, Checked: checkedStages[0]}}, nil
	case in.Record != nil:
		decoded, err = d.snapshot.recordsUnder(d.fallback, d.options.PlainAvroJSON).DecodeRecord(in.kafkaRecord())
	default:
		document := in.document()
		document.BareUnions = d.options.PlainAvroJSON
		decoded, err = d.snapshot.resolver.Decode(document, d.fallback, d.snapshot.limits.forValidation())
	}
	return Decoded{JSON: JSON(decoded.JSON), Verdict: verdictOf(decoded.Outcome)}, exportError(err)
}
