package registry

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// eventRun is the reusable state for validating the events of one text, which
// is scanned once for envelopes and data.
type eventRun struct {
	*EventValidator
	limits               format.Limits
	cursor               text.Cursor
	envelope, attributed tape.Tape
	attributeMap         []byte
	event                event.Event
	verdict              Verdict
}

var eventRuns = sync.Pool{New: func() any { return new(eventRun) }}

func (v *EventValidator) start(source []byte) *eventRun {
	r := eventRuns.Get().(*eventRun)
	r.EventValidator, r.limits, r.cursor = v, v.snapshot.limits.forValidation(), text.Cursor{Content: source}
	return r
}

func (r *eventRun) finish() {
	const largestKept = 1 << 20
	if r.EventValidator = nil; len(r.cursor.Content) <= largestKept {
		eventRuns.Put(r)
	}
}

func (r *eventRun) parse() error {
	if err := r.snapshot.limits.checkSize(r.cursor.Content); err != nil {
		return err
	}
	return r.envelope.Parse(r.cursor.Content, r.limits.Depth)
}

// share gives an event its part of the work budget, so that a batch cannot multiply it.
func (r *eventRun) share(size int) {
	whole := r.snapshot.limits
	r.limits.Steps = whole.Steps/int64(whole.Batch) + int64(float64(whole.Steps)*float64(size)/float64(len(r.cursor.Content))) + 1
}

func (r *eventRun) fromJSON(value tape.Value) (Verdict, error) {
	r.event.ReadJSON(value, r.dialect)
	return r.judge(&r.event)
}

// checkedStages is indexed by whether the attributes, and then the data, were checked.
var checkedStages = [2][2][]Stage{
	{{StageEnvelope}, {StageEnvelope, StageData}},
	{{StageEnvelope, StageAttributes}, {StageEnvelope, StageAttributes, StageData}},
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

func (r *eventRun) judge(e *event.Event) (Verdict, error) {
	r.verdict = Verdict{}
	for _, fault := range e.Faults {
		r.note(fault.Warning, StageEnvelope, fault.Attribute, fault.Offset, fault.Message)
	}
	ruled := r.snapshot.bindType(e.Get(event.Type).Value)
	attributes, err := r.checkAttributes(e, r.choose(e, event.AttrSchema, cmp.Or(r.attributes, ruled.attributes)))
	if err != nil {
		return Verdict{}, r.refusal(err)
	}
	data, err := r.checkData(e, r.choose(e, event.DataSchema, ruled.data))
	if err != nil {
		return Verdict{}, r.refusal(err)
	}
	r.verdict.Valid, r.verdict.Checked = len(r.verdict.Errors) == 0, checkedStages[bit(attributes)][bit(data)]
	return r.verdict, nil
}

// refusal states the whole budget, of which an event may have had a share.
func (r *eventRun) refusal(err error) error {
	err = exportError(err)
	if limit, ok := errors.AsType[*LimitError](err); ok && limit.Limit == format.LimitSteps {
		limit.Value = r.snapshot.limits.Steps
	}
	return err
}

// choose returns the schema that an attribute names, or else the fallback. It
// is nil if there is none; one that cannot be used is reported.
func (r *eventRun) choose(e *event.Event, attribute string, fallback *binding) *binding {
	bound, named := fallback, e.Get(attribute)
	if named.Value != nil {
		bound = r.snapshot.bind(named.Value)
	}
	if bound != nil && bound.floating && r.options.AsOfEventTime {
		if when, err := time.Parse(time.RFC3339, strings.ToUpper(string(e.Get(event.Time).Value))); err == nil {
			bound = bound.asOf(when)
		} else {
			r.note(true, StageSchema, event.Time, e.Offset, "the event has no usable time, so the default version is taken")
		}
	}
	if bound != nil && bound.err != nil {
		r.note(false, StageSchema, attribute, named.Offset, strings.ReplaceAll(bound.err.Error(), "\n", " "))
	}
	return bound
}

func (r *eventRun) note(warning bool, stage Stage, attribute string, offset int, message string) {
	fault := Fault{Stage: stage, Message: message}
	if attribute != "" {
		fault.InstanceLocation = format.PointerToken(attribute)
	}
	if offset != event.NoOffset {
		fault.Line, fault.Column = r.cursor.Position(offset)
	}
	r.add(warning, fault)
}

func (r *eventRun) add(warning bool, fault Fault) {
	switch v := &r.verdict; {
	case warning && len(v.Warnings) < r.limits.Errors:
		v.Warnings = append(v.Warnings, fault)
	case warning:
	case len(v.Errors) < r.limits.Errors:
		v.Errors = append(v.Errors, fault)
	default:
		v.Truncated = true
	}
}

// adopt takes in a validator's result. place, if not nil, moves each fault into the event's text.
func (r *eventRun) adopt(stage Stage, result format.Result, place func(*Fault)) {
	r.verdict.Truncated = r.verdict.Truncated || result.Truncated
	for i, found := range [...][]format.Fault{result.Faults, result.Warnings} {
		for _, fault := range appendFaults(nil, stage, found) {
			if place != nil {
				place(&fault)
			}
			r.add(i == 1, fault)
		}
	}
}

func (r *eventRun) moveTo(fault *Fault, offset int) {
	if fault.Line, fault.Column = 0, 0; offset != event.NoOffset {
		fault.Line, fault.Column = r.cursor.Position(offset)
	}
}

func (r *eventRun) checkAttributes(e *event.Event, bound *binding) (checked bool, err error) {
	if bound == nil || bound.err != nil {
		return false, nil
	}
	validator, ok := bound.validator.(*jsonschema.Validator)
	if !ok {
		r.note(false, StageSchema, event.AttrSchema, e.Offset, fmt.Sprintf("an attrschema must be a JSON Schema, but %s is %s", bound.Version.Address(), bound.Version.Format()))
		return false, nil
	}
	r.attributeMap = e.AttributeMap(r.attributeMap[:0])
	if err := r.attributed.Parse(r.attributeMap, 1); err != nil {
		return false, err
	}
	result, err := validator.ValidateValue(r.attributed.Root(), r.limits)
	if len(result.Faults) > 0 {
		offsets := make(map[string]int, len(e.Attributes))
		for _, attribute := range e.Attributes {
			offsets[format.PointerToken(string(attribute.Name))] = attribute.Offset
		}
		r.adopt(StageAttributes, result, func(fault *Fault) { r.moveTo(fault, cmp.Or(offsets[fault.InstanceLocation], e.Offset)) })
	}
	for _, attribute := range e.Attributes {
		declared := event.ValueType(validator.AttributeType(attribute.Name))
		if wanted := declared.Misfit(attribute.Value); wanted != "" {
			r.note(true, StageAttributes, string(attribute.Name), attribute.Offset, fmt.Sprintf("its cetype is %s, so it should be %s, got %.80q", declared, wanted, attribute.Value))
		}
	}
	return true, err
}

func (r *eventRun) checkData(e *event.Event, bound *binding) (checked bool, err error) {
	if bound == nil && r.options.RequireSchema {
		r.note(false, StageSchema, event.DataSchema, e.Offset, "a schema is required, but the event has no dataschema and no events rule matches its type")
	}
	if bound == nil || bound.err != nil {
		return false, nil
	}
	data, why := &e.Data, ""
	switch r.verdict.Schema = bound.Version.xid; {
	case data.Form == event.UnreadableData:
		return false, nil
	case data.Form == event.NoData:
		why = "the event has no data"
	case data.MediaType == "":
		why = "the event has no datacontenttype, and none is assumed for binary data"
	case !bound.validator.Reads(data.MediaType):
		why = fmt.Sprintf("%s does not describe %s data", bound.Version.Format(), data.MediaType)
	}
	if why != "" {
		r.note(!r.options.RequireSchema, StageData, "", e.Offset, fmt.Sprintf("nothing was checked against %s: %s", bound.Version.Address(), why))
		return false, nil
	}
	if validator, ok := bound.validator.(*jsonschema.Validator); ok && data.Form == event.JSONData {
		result, err := validator.ValidateValue(data.Value, r.limits)
		if key, repeated := r.envelope.Duplicate(); repeated && key.Offset() > data.Offset && key.Offset() < data.Offset+len(data.Value.Raw()) {
			result.Warnings = append(result.Warnings, jsonschema.RepeatWarning(data.Value, key))
		}
		r.adopt(StageData, result, nil)
		return true, err
	}
	return true, r.checkEncodedData(data, bound.validator)
}

func (r *eventRun) checkEncodedData(data *event.Data, validator format.Validator) error {
	document := format.Document{Content: data.Bytes, MediaType: data.MediaType}
	if data.Form == event.JSONData {
		document.Content = data.Value.Raw()
	}
	result, err := validator.Validate(document, r.limits)
	stage := StageData
	// In binary mode the data is the body, so its syntax is the message's.
	if result.Malformed && data.Offset == event.NoOffset {
		stage = StageSyntax
	}
	r.adopt(stage, result, func(fault *Fault) {
		switch {
		case data.Offset == event.NoOffset:
		case data.Form == event.JSONData && fault.Line > 0:
			r.moveTo(fault, data.Offset+text.Offset(document.Content, fault.Line, fault.Column))
		default:
			r.moveTo(fault, data.Offset)
		}
	})
	return err
}
