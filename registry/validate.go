package registry

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/engine"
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

func exportTarget(t engine.Target) Target {
	return Target{Version: (*Version)(t.Version), Fragment: t.Fragment}
}
func (t Target) core() engine.Target {
	return engine.Target{Version: t.Version.core(), Fragment: t.Fragment}
}

// Resolve finds what an address names. An address is GROUP/SCHEMA, an xid, a
// registry URL on any host, a schema's own $id, or a type's full name; then optionally @VERSION
// or @sha256:DIGEST; then optionally #FRAGMENT. id:N is the version with a Confluent id. Nothing is fetched.
//
// A deleted schema's versions still resolve, by number or digest. The error
// is a *NotFoundError, or a *BrokenError if a partial clone lacks the default version.
func (s *Snapshot) Resolve(written string) (Target, error) {
	target, _, err := s.core().Resolve(written)
	if err != nil {
		return Target{}, exportError(err)
	}
	return exportTarget(target), nil
}

// Validate checks a document against the schema at an address. See
// [Snapshot.Resolve] and [Target.Validate].
func (s *Snapshot) Validate(address string, document []byte, contentType string) (Verdict, error) {
	bound := s.core().Resolver().Address([]byte(address))
	if s.passesQuickly(bound, document, contentType) {
		return Verdict{Valid: true, Schema: bound.XID, Checked: checkedStages[validation.CheckedData]}, nil
	}
	return exportOutcome(s.core().Resolver().Document(bound, documentOf(document, contentType), s.core().Limits().ForValidation()))
}

func documentOf(content []byte, contentType string) format.Document {
	return format.Document{Content: content, MediaType: format.Essence(contentType), Charset: format.CharsetOf(contentType)}
}

// passesQuickly is a shortcut for the commonest case, which is small, valid JSON.
// Anything else is then validated again, so a large document or a long validation is not tried.
func (s *Snapshot) passesQuickly(bound *validation.Binding, document []byte, contentType string) bool {
	const largest, mostSteps = 32 << 10, 1 << 20
	limits := s.core().Limits()
	quick, able := bound.Validator.(format.QuickValidator)
	isJSON := contentType == "" || contentType == "application/json"
	isSmall := int64(len(document)) <= min(largest, limits.DocumentSize)
	return able && isJSON && isSmall && quick.Passes(document, limits.Depth, min(mostSteps, limits.Steps))
}

// Err returns what would stop Validate whatever the document: a *BrokenError,
// or a *NotFoundError for the fragment.
func (t Target) Err() error {
	return exportError(t.core().Err())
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
	snapshot := t.Version.Schema().Snapshot().core()
	return exportOutcome(snapshot.Resolver().Document(t.core().Bind(), data, snapshot.Limits().ForValidation()))
}

// InputValidator appends the verdicts on an Input, with faults placed in its
// file. An error means that there are none. It is safe for concurrent use.
type InputValidator func(verdicts []Verdict, in Input) ([]Verdict, error)

// InputValidator is Validate for the documents of files. A Kafka [Record] is held to the Target only if it names no schema itself.
func (t Target) InputValidator() InputValidator {
	checker := t.Version.Schema().Snapshot().core().Checker(t.core().Bind())
	checker.BareUnions = t.PlainAvroJSON
	return func(verdicts []Verdict, in Input) ([]Verdict, error) { return appendVerdicts(verdicts, checker, &in) }
}

func appendVerdicts(verdicts []Verdict, checker *engine.Checker, in *Input) ([]Verdict, error) {
	record := in.record()
	err := checker.Check(&record, func(outcome validation.Outcome) { verdicts = append(verdicts, verdictOf(outcome)) })
	return verdicts, exportError(err)
}

// Sample makes up a small document that the target accepts. Only JSON Schema has one, and not always.
func (t Target) Sample() (document JSON, ok bool) {
	if sampler, able := t.core().Bind().Validator.(format.Sampler); able {
		sample, ok := sampler.Sample()
		return JSON(sample), ok
	}
	return "", false
}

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
	return format.Fault{InstanceLocation: f.InstanceLocation, Message: f.Message}.String()
}

func exportFault(f format.Fault) Fault {
	return Fault{Stage: Stage(f.Stage), InstanceLocation: f.InstanceLocation, KeywordLocation: f.KeywordLocation, Message: f.Message, Line: f.Line, Column: f.Column}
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
		Errors: each(outcome.Errors, exportFault), Warnings: each(outcome.Warnings, exportFault), Truncated: outcome.Truncated,
	}
}

func exportOutcome(outcome validation.Outcome, err error) (Verdict, error) {
	if err != nil {
		return Verdict{}, exportError(err)
	}
	return verdictOf(outcome), nil
}
