package validation

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

func (r *run) fromJSON(value tape.Value) (Outcome, error) {
	r.event.ReadJSON(value, r.Dialect)
	return r.judge(&r.event)
}

// judge takes an event whose envelope has been read through the other stages.
func (r *run) judge(e *event.Event) (Outcome, error) {
	r.outcome = Outcome{Checked: CheckedEnvelope}
	for _, found := range e.Faults {
		fault := r.fault(Envelope, found.Attribute, found.Offset, found.Message)
		if found.Warning {
			r.warn(fault)
		} else {
			r.fail(fault)
		}
	}
	byRule := r.Resolver.eventType(e.Get(event.Type).Value)
	attrschema := r.choose(e, event.AttrSchema, cmp.Or(r.Attributes, byRule.attributes))
	if err := r.checkAttributes(e, attrschema); err != nil {
		return Outcome{}, r.withWholeBudget(err)
	}
	dataschema := r.choose(e, event.DataSchema, byRule.data)
	if err := r.checkData(e, dataschema); err != nil {
		return Outcome{}, r.withWholeBudget(err)
	}
	return r.outcome, nil
}

// withWholeBudget makes a refusal state the value of --max-steps, and not the event's share of it.
func (r *run) withWholeBudget(err error) error {
	if limit, ok := errors.AsType[*exceeded.Error](err); ok && limit.Limit == exceeded.MaxSteps {
		limit.Value = r.Limits.Steps
	}
	return err
}

// choose returns the schema that an attribute names, or else the fallback. It
// is nil if there is none; one that cannot be used is reported.
func (r *run) choose(e *event.Event, attribute string, fallback *Binding) *Binding {
	bound := fallback
	named := e.Get(attribute)
	if named.Value != nil {
		bound = r.Resolver.Address(named.Value)
	}
	if bound == nil {
		return nil
	}
	if bound.AsOf != nil && r.AsOfEventTime {
		if when, err := time.Parse(time.RFC3339, strings.ToUpper(string(e.Get(event.Time).Value))); err == nil {
			bound = bound.AsOf(when)
		} else {
			r.warn(r.fault(Schema, event.Time, e.Offset, "the event has no usable time, so the default version is taken"))
		}
	}
	if bound.Caveat != "" && named.Value != nil {
		r.warn(r.fault(Schema, attribute, named.Offset, bound.Caveat))
	}
	if bound.Err != nil {
		r.fail(r.fault(Schema, attribute, named.Offset, strings.ReplaceAll(bound.Err.Error(), "\n", " ")))
	}
	return bound
}

func (r *run) checkAttributes(e *event.Event, bound *Binding) error {
	if bound == nil || bound.Err != nil {
		return nil
	}
	validator, able := bound.Validator.(format.AttributeValidator)
	if !able {
		message := fmt.Sprintf("an attrschema must be a JSON Schema, but %s is %s", bound.Version.Address(), bound.Version.Format())
		r.fail(r.fault(Schema, event.AttrSchema, e.Offset, message))
		return nil
	}
	r.outcome.Checked |= CheckedAttributes
	r.attributeJSON = e.AttributeMap(r.attributeJSON[:0])
	if err := r.attributeTape.Parse(r.attributeJSON, 1); err != nil {
		return err
	}
	result, err := validator.ValidateValue(r.attributeTape.Root(), r.allowance)
	if len(result.Faults) > 0 {
		offsets := make(map[string]int, len(e.Attributes))
		for _, attribute := range e.Attributes {
			offsets[jsonpointer.Step(string(attribute.Name))] = attribute.Offset
		}
		r.adopt(Attributes, result, func(fault *format.Fault) { r.moveTo(fault, cmp.Or(offsets[fault.InstanceLocation], e.Offset)) })
	}
	for _, attribute := range e.Attributes {
		declared := event.ValueType(validator.AttributeType(attribute.Name))
		if wanted := declared.Misfit(attribute.Value); wanted != "" {
			message := fmt.Sprintf("its cetype is %s, so it should be %s, got %.80q", declared, wanted, attribute.Value)
			r.warn(r.fault(Attributes, string(attribute.Name), attribute.Offset, message))
		}
	}
	return err
}

func (r *run) checkData(e *event.Event, bound *Binding) error {
	if r.inHeader != nil && (e.Data.Form == event.ByteData || e.Data.EmptyBody) {
		return r.checkFramedData(e.Data.Bytes, e.Data.Offset, r.inHeader, bound)
	}
	if framed := r.frameOf(&e.Data, bound); framed != nil {
		return r.checkFramedData(framed.Body(e.Data.Bytes), e.Data.Offset, framed, bound)
	}
	if bound == nil && r.fallback != nil {
		bound = r.choose(e, event.DataSchema, r.fallback)
	}
	if bound == nil && r.RequireSchema {
		r.fail(r.fault(Schema, event.DataSchema, e.Offset, "a schema is required, but the event has no dataschema and no events rule matches its type"))
	}
	if bound == nil || bound.Err != nil {
		return nil
	}
	r.outcome.Schema = bound.XID
	data := &e.Data
	if data.Form == event.UnreadableData {
		return nil
	}
	if why := whyUnchecked(data, bound); why != "" {
		fault := r.fault(Data, "", e.Offset, fmt.Sprintf("nothing was checked against %s: %s", bound.Version.Address(), why))
		if r.RequireSchema {
			r.fail(fault)
		} else {
			r.warn(fault)
		}
		return nil
	}
	r.outcome.Checked |= CheckedData
	if validator, able := bound.Validator.(format.ValueValidator); able && data.Form == event.JSONData {
		return r.checkParsedData(data, validator)
	}
	return r.checkEncodedData(data, bound.Validator)
}

// frameOf returns the frame that an event's data starts with, if that names a schema here.
func (r *run) frameOf(data *event.Data, bound *Binding) (framed *Framed) {
	switch {
	case data.Form != event.ByteData:
	case bound == nil:
		framed = r.Resolver.Unframe(data.Bytes)
	default:
		framed = r.Resolver.framedFor(bound, format.Document{Content: data.Bytes, MediaType: data.MediaType}, r.allowance)
	}
	if framed == nil || !framed.Known {
		return nil
	}
	return framed
}

func (r *run) checkFramedData(body []byte, offset int, framed *Framed, bound *Binding) error {
	if bound != nil && bound.Err != nil {
		// choose has reported it.
		return nil
	}
	outcome, err := framed.Validate(body, cmp.Or(bound, r.readerOf(framed)), r.allowance)
	r.outcome.Schema = outcome.Schema
	r.outcome.Checked |= outcome.Checked & CheckedData
	r.outcome.Truncated = r.outcome.Truncated || outcome.Truncated
	for _, fault := range outcome.Errors {
		if fault.Stage == Syntax {
			fault.Stage = Data
		}
		r.moveTo(&fault, offset)
		r.fail(fault)
	}
	for _, fault := range outcome.Warnings {
		r.moveTo(&fault, offset)
		r.warn(fault)
	}
	return err
}

func whyUnchecked(data *event.Data, bound *Binding) string {
	switch {
	case data.Form == event.NoData && !isEmptyMessage(data, bound):
		return "the event has no data"
	case data.MediaType == "":
		return "the event has no datacontenttype, and none is assumed for binary data"
	case !bound.Validator.Reads(data.MediaType):
		return fmt.Sprintf("%s does not describe %s data", bound.Version.Format(), data.MediaType)
	}
	return ""
}

// isEmptyMessage reports whether an empty body is data. It is in a binary encoding, where a message with nothing set takes no bytes.
func isEmptyMessage(data *event.Data, bound *Binding) bool {
	isText := format.IsJSON(data.MediaType) || format.IsXML(data.MediaType) || format.IsYAML(data.MediaType)
	return data.EmptyBody && data.MediaType != "" && !isText && bound.Validator.Reads(data.MediaType)
}

// checkParsedData validates the data where it is on the envelope's tape.
func (r *run) checkParsedData(data *event.Data, validator format.ValueValidator) error {
	result, err := validator.ValidateValue(data.Value, r.allowance)
	if key, repeated := r.envelope.Duplicate(); repeated {
		isInData := key.Offset() > data.Offset && key.Offset() < data.Offset+len(data.Value.Raw())
		if isInData {
			result.Warnings = append(result.Warnings, format.RepeatWarning(data.Value, key))
		}
	}
	// The faults have their places in the event's text already.
	r.adopt(Data, result, func(*format.Fault) {})
	return err
}

func (r *run) checkEncodedData(data *event.Data, validator format.Validator) error {
	document := format.Document{Content: data.Bytes, MediaType: data.MediaType, Charset: data.Charset, BareUnions: r.BareUnions}
	if data.Form == event.JSONData {
		document.Content = data.Value.Raw()
		document.Charset = format.UTF8
	}
	result, err := validator.Validate(document, r.allowance)
	// In binary mode the data is the body, so its syntax is the message's, and so are its places.
	isBody := data.Offset == event.NoOffset
	stage := Data
	if result.Malformed && isBody {
		stage = Syntax
	}
	r.adopt(stage, result, func(fault *format.Fault) {
		switch {
		case isBody:
		case data.Form == event.JSONData && fault.Line > 0:
			r.moveTo(fault, data.Offset+text.Offset(document.Content, fault.Line, fault.Column))
		default:
			r.moveTo(fault, data.Offset)
		}
	})
	return err
}
