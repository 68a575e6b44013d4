package registry

import (
	"errors"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
)

// Target is what an address names: a version, or a part of one.
type Target struct {
	Version *Version
	// Fragment is a JSON pointer, record, message or element, without the "#".
	Fragment string
}

// Validate checks a document against the schema at an address. See
// [Snapshot.Resolve] and [Target.Validate].
func (s *Snapshot) Validate(address string, document []byte, contentType string) (Verdict, error) {
	// A larger document, or a longer validation, is not worth the risk of doing twice.
	const quickSize, quickSteps = 32 << 10, 1 << 20
	bound := s.bind([]byte(address))
	if validator, ok := bound.validator.(*jsonschema.Validator); ok && (contentType == "" || contentType == "application/json") &&
		int64(len(document)) <= min(quickSize, s.limits.DocumentSize) && validator.Passes(document, s.limits.Depth, min(quickSteps, s.limits.Steps)) {
		return Verdict{Valid: true, Schema: bound.Version.xid, Checked: checkedData}, nil
	}
	return bound.validate(format.Document{Content: document, MediaType: mediaType(contentType)})
}

// Err returns what would stop Validate whatever the document: a *BrokenError,
// or a *NotFoundError for the fragment.
func (t Target) Err() error {
	_, err := t.validator()
	return err
}

var (
	checkedData   = []Stage{StageData}
	checkedSyntax = []Stage{StageSyntax}
)

// Validate checks one document. contentType tells encodings apart, such as
// JSON and YAML; if it is empty, the format's usual one is assumed.
//
// An invalid or malformed document is a Verdict. An error means that there is
// none: it is one of those from Err, or a *LimitError.
func (t Target) Validate(document []byte, contentType string) (Verdict, error) {
	bound := t.bind()
	return bound.validate(format.Document{Content: document, MediaType: mediaType(contentType)})
}

// InputValidator appends the verdicts on an Input, with faults placed in its
// file. An error means that there are none. It is safe for concurrent use.
type InputValidator func(verdicts []Verdict, in Input) ([]Verdict, error)

// InputValidator is Validate for the documents of files.
func (t Target) InputValidator() InputValidator {
	bound := t.bind()
	return func(verdicts []Verdict, in Input) ([]Verdict, error) {
		verdict, err := bound.validateInput(in)
		if err != nil {
			return verdicts, err
		}
		return append(verdicts, verdict), nil
	}
}

func (b *binding) validateInput(in Input) (Verdict, error) {
	if in.err != nil {
		return malformedVerdict(in.err)
	}
	verdict, err := b.validate(format.Document{Content: in.Content, MediaType: in.ContentType, WriterSchema: in.writerSchema})
	in.place(verdict)
	return verdict, err
}

func (b *binding) validate(document format.Document) (Verdict, error) {
	if b.err != nil {
		return Verdict{}, b.err
	}
	limits := &b.Version.schema.snapshot.limits
	if err := limits.checkSize(document.Content); err != nil {
		return Verdict{}, err
	}
	result, err := b.validator.Validate(document, limits.forValidation())
	if err != nil {
		return Verdict{}, exportError(err)
	}
	verdict := Verdict{Valid: len(result.Faults) == 0, Schema: b.Version.xid, Checked: checkedData, Truncated: result.Truncated}
	stage := StageData
	if result.Malformed {
		stage, verdict.Checked = StageSyntax, checkedSyntax
	}
	verdict.Errors = appendFaults(nil, stage, result.Faults)
	verdict.Warnings = appendFaults(nil, stage, result.Warnings)
	return verdict, nil
}

// malformedVerdict turns a parser's error into a Verdict, unless it is a limit.
func malformedVerdict(err error) (Verdict, error) {
	result, err := format.Malformed(err)
	if err != nil {
		return Verdict{}, exportError(err)
	}
	return Verdict{Checked: checkedSyntax, Errors: appendFaults(nil, StageSyntax, result.Faults)}, nil
}

func (t Target) validator() (format.Validator, error) {
	compiled := t.Version.record.Compile()
	if compiled == nil {
		return nil, &BrokenError{Subject: t.Version.Address(), Findings: t.Version.Findings()}
	}
	validator, err := compiled.Select(t.Fragment)
	if uncheckable, ok := errors.AsType[*format.UncheckableError](err); ok {
		finding := format.Finding{Rule: "not-validated", File: t.Version.Path(), Message: uncheckable.Reason}
		return nil, &BrokenError{Subject: t.Version.Address(), Findings: t.Version.export([]format.Finding{finding})}
	}
	if err != nil {
		return nil, &NotFoundError{Address: strings.TrimSuffix(t.Version.Address()+"#"+t.Fragment, "#"), Reason: err.Error()}
	}
	return validator, nil
}

func (l Limits) checkSize(content []byte) error {
	if int64(len(content)) > l.DocumentSize {
		return exportError(format.TooManyBytes(l.DocumentSize))
	}
	return nil
}

func mediaType(contentType string) string {
	if contentType == "" || contentType == "application/json" {
		return contentType
	}
	essence, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(essence))
}
