package registry

import (
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Target is what an address names: a version, or a part of one.
type Target struct {
	Version *Version
	// Fragment is a JSON pointer, record, message or element, without the "#".
	Fragment string
	// PlainAvroJSON reads Avro JSON as many tools write it, with the value of a union not wrapped in its branch's name.
	PlainAvroJSON bool
}

// Validate checks a document against the schema at an address. See
// [Snapshot.Resolve] and [Target.Validate].
func (s *Snapshot) Validate(address string, document []byte, contentType string) (Verdict, error) {
	bound := s.resolver.Address([]byte(address))
	if s.passesQuickly(bound, document, contentType) {
		return Verdict{Valid: true, Schema: bound.XID, Checked: checkedStages[validation.CheckedData]}, nil
	}
	return exportOutcome(s.resolver.Document(bound, documentOf(document, contentType), s.limits.forValidation()))
}

func documentOf(content []byte, contentType string) format.Document {
	return format.Document{Content: content, MediaType: format.Essence(contentType), Charset: format.CharsetOf(contentType)}
}

// passesQuickly is a shortcut for the commonest case, which is small, valid JSON.
// Anything else is then validated again, so a large document or a long validation is not tried.
func (s *Snapshot) passesQuickly(bound *validation.Binding, document []byte, contentType string) bool {
	const largest, mostSteps = 32 << 10, 1 << 20
	quick, able := bound.Validator.(format.QuickValidator)
	isJSON := contentType == "" || contentType == "application/json"
	isSmall := int64(len(document)) <= min(largest, s.limits.DocumentSize)
	return able && isJSON && isSmall && quick.Passes(document, s.limits.Depth, min(mostSteps, s.limits.Steps))
}

// Err returns what would stop Validate whatever the document: a *BrokenError,
// or a *NotFoundError for the fragment.
func (t Target) Err() error {
	_, err := t.validator()
	return err
}

// Validate checks one document. contentType tells encodings apart, such as
// JSON and YAML; if it is empty, the format's usual one is assumed. If a Confluent
// frame names the version that wrote it, the question is whether this one can read it.
//
// An invalid or malformed document is a Verdict. An error means that there is
// none: it is one of those from Err, or a *LimitError.
func (t Target) Validate(document []byte, contentType string) (Verdict, error) {
	data := documentOf(document, contentType)
	data.BareUnions = t.PlainAvroJSON
	return exportOutcome(t.resolver().Document(t.bind(), data, t.limits()))
}

func (t Target) resolver() *validation.Resolver { return &t.Version.schema.snapshot.resolver }

func (t Target) limits() format.Limits { return t.Version.schema.snapshot.limits.forValidation() }

// InputValidator appends the verdicts on an Input, with faults placed in its
// file. An error means that there are none. It is safe for concurrent use.
type InputValidator func(verdicts []Verdict, in Input) ([]Verdict, error)

// InputValidator is Validate for the documents of files. A Kafka [Record] is held to the Target only if it names no schema itself.
func (t Target) InputValidator() InputValidator {
	bound := t.bind()
	limits := t.limits()
	records := t.Version.schema.snapshot.recordsUnder(bound, t.PlainAvroJSON)
	return func(verdicts []Verdict, in Input) ([]Verdict, error) {
		if in.Record != nil {
			return appendRecordVerdict(verdicts, records, in)
		}
		if in.origin.Err != nil {
			return appendMalformed(verdicts, in.origin.Err)
		}
		data := in.document()
		data.BareUnions = t.PlainAvroJSON
		outcome, err := t.resolver().Document(bound, data, limits)
		if err != nil {
			return verdicts, exportError(err)
		}
		return append(verdicts, in.placed(outcome)), nil
	}
}

// appendMalformed appends the verdict on an Input that has no document, unless the cause is a limit.
func appendMalformed(verdicts []Verdict, cause error) ([]Verdict, error) {
	verdict, err := exportOutcome(validation.Malformed(cause))
	if err != nil {
		return verdicts, err
	}
	return append(verdicts, verdict), nil
}
