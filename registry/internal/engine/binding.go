package engine

import (
	"errors"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Target is what an address names: a version, or a part of one.
type Target struct {
	Version  *Version
	Fragment string
}

func (t Target) String() string { return strings.TrimSuffix(t.Version.Address()+"#"+t.Fragment, "#") }

// Err returns what would stop a validation whatever the document.
func (t Target) Err() error {
	_, err := t.validator()
	return err
}

// bind makes an address ready to validate against. Snapshot.resolver remembers the answers.
func (s *Snapshot) bind(address string) *validation.Binding {
	target, floating, err := s.Resolve(address)
	bound := &validation.Binding{Err: err}
	if err == nil {
		bound = target.Bind()
	}
	if bound.Err == nil && target.Fragment == "" && floating {
		if indexed, ok := target.Version.record.Compile().(format.Indexed); ok && len(indexed.PartsAt([]int{0})) > 0 {
			bound.Caveat = "it names no message, and will mean nothing once the file has a second one; add #" + indexed.PartsAt([]int{0})[0][1:]
		}
	}
	if floating {
		bound.AsOf = func(when time.Time) *validation.Binding {
			current := target.Version.schema.newestAt(when)
			switch {
			case current == nil:
				return &validation.Binding{Err: &NotFoundError{Address: target.Version.schema.Address(), Reason: "it had no version yet at the event's time"}}
			case current == target.Version && bound.Err == nil:
				return bound
			}
			return Target{Version: current, Fragment: target.Fragment}.Bind()
		}
	}
	return bound
}

// newestAt returns the last served version that was committed by a time, or nil.
func (s *Schema) newestAt(when time.Time) (newest *Version) {
	for _, version := range s.History() {
		if !version.Withheld() && !version.record.Origin.Time.After(when) {
			newest = version
		}
	}
	return newest
}

// Bind makes the Target ready to validate against.
func (t Target) Bind() *validation.Binding {
	validator, err := t.validator()
	return &validation.Binding{Err: err, Validator: validator, Version: t.Version, XID: t.Version.xid}
}

func (t Target) validator() (format.Validator, error) {
	compiled := t.Version.record.Compile()
	if compiled == nil {
		return nil, &BrokenError{Subject: t.Version.Address(), Findings: t.Version.Findings()}
	}
	validator, err := compiled.Select(t.Fragment)
	if uncheckable, ok := errors.AsType[*format.UncheckableError](err); ok {
		finding := format.Finding{Rule: rules.NotValidated, Exception: rules.Error, File: t.Version.Path(), Message: uncheckable.Reason}
		return nil, &BrokenError{Subject: t.Version.Address(), Findings: t.Version.Quoted([]format.Finding{finding})}
	}
	if err != nil {
		return nil, &NotFoundError{Address: t.String(), Reason: err.Error()}
	}
	if neighbourly, ok := validator.(format.Neighbourly); ok {
		return neighbourly.Among(t.Version.schema.snapshot.definer), nil
	}
	return validator, nil
}

// definer implements format.Neighbours, with the newest served version of the one schema that defines a name.
func (s *Snapshot) definer(family, name string) format.Schema {
	if definers := s.definers()[catalog.TypeName{Family: family, Name: name}]; len(definers) == 1 {
		return definers[0].Compile()
	}
	return nil
}
