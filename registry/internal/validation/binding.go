package validation

import (
	"cmp"
	"time"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/frame"
)

// Version is what messages and outcomes say of a schema's version.
type Version interface {
	Address() string
	Format() string
}

// Binding is an address made ready to validate against, or why it cannot be.
type Binding struct {
	// Err is set if there is nothing to validate against.
	Err       error
	Validator format.Validator
	Version   Version
	XID       string
	// Caveat is a warning for an event whose dataschema this is.
	Caveat string
	// AsOf is set if the address names no version. It binds the one that was the newest at a time.
	AsOf func(when time.Time) *Binding
}

// Validate checks one document. The error is Err, or says that the document is past a limit.
func (b *Binding) Validate(document format.Document, limits format.Limits) (Outcome, error) {
	if b.Err != nil {
		return Outcome{}, b.Err
	}
	if err := checkSize(document.Content, limits); err != nil {
		return Outcome{}, err
	}
	result, err := b.Validator.Validate(document, limits)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Schema: b.XID, Checked: CheckedData, Truncated: result.Truncated}
	stage := Data
	if result.Malformed {
		stage = Syntax
		outcome.Checked = CheckedSyntax
	}
	outcome.Errors = staged(stage, result.Faults)
	outcome.Warnings = staged(stage, result.Warnings)
	return outcome, nil
}

func checkSize(content []byte, limits format.Limits) error {
	if int64(len(content)) > limits.Size {
		return exceeded.Size(limits.Size)
	}
	return nil
}

// Resolver remembers what addresses and types of event mean, since requests name the same few again and again.
type Resolver struct {
	// Bind works out what an address means.
	Bind func(address string) *Binding
	// BindFrame works out what a frame means. indexes is nil at first.
	BindFrame func(name frame.Name, indexes []int) *Framed
	// BindTopic works out the schema of a topic's subject, and returns nil if it has none.
	BindTopic func(topic string) *Binding
	// Rules give schemas to the events that name none.
	Rules []config.EventRule

	byAddress memo[*Binding]
	byFrame   memo[*Framed]
	byTopic   memo[*Binding]
	byType    memo[ruled]
}

// Address returns the Binding of an address.
func (r *Resolver) Address(address []byte) *Binding {
	bound, known := r.byAddress.get(address)
	if !known {
		bound = r.Bind(string(address))
		r.byAddress.put(address, bound)
	}
	return bound
}

// Addresses applies the rules to a type of event. For each kind of schema, the first rule that matches and names one wins. Either may be empty.
func (r *Resolver) Addresses(eventType string) (data, attributes string) {
	for _, rule := range r.Rules {
		if rule.Matches(eventType) {
			data = cmp.Or(data, rule.Schema)
			attributes = cmp.Or(attributes, rule.Attrschema)
		}
	}
	return data, attributes
}

// ruled is what the rules give one type of event. Either may be nil.
type ruled struct{ data, attributes *Binding }

// eventType binds what Addresses gives.
func (r *Resolver) eventType(eventType []byte) ruled {
	if len(r.Rules) == 0 || eventType == nil {
		return ruled{}
	}
	bound, known := r.byType.get(eventType)
	if known {
		return bound
	}
	data, attributes := r.Addresses(string(eventType))
	if data != "" {
		bound.data = r.Address([]byte(data))
	}
	if attributes != "" {
		bound.attributes = r.Address([]byte(attributes))
	}
	r.byType.put(eventType, bound)
	return bound
}
