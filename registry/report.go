package registry

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Severity says whether a Finding fails a check.
type Severity string

// The severities.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
)

// Finding is one thing wrong in the repository.
type Finding struct {
	Severity Severity `json:"severity"`
	// Rule is a stable id, like "unresolved-reference".
	Rule string `json:"rule"`
	// Schema is the GROUP/SCHEMA concerned, if there is one.
	Schema string `json:"schema,omitempty"`
	// Name is set if the finding is about what clients hold in place of a file, such as an event type or a Kafka subject.
	Name string `json:"name,omitempty"`
	// File is relative to the root. Line and Column count from 1; a finding
	// about a whole file is at line 1.
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column,omitempty"`
	Message string `json:"message"`
	// Fix says what to do, as a sentence.
	Fix string `json:"fix,omitempty"`
	// Counterexample is a document that shows a break.
	Counterexample JSON `json:"counterexample,omitempty"`
	// Affects lists the other schemas of which the finding is true.
	Affects SchemaList `json:"affects,omitempty"`
	// EventTypes and Topics are those whose data has a schema that the finding breaks.
	EventTypes NameList `json:"eventtypes,omitempty"`
	Topics     NameList `json:"topics,omitempty"`
	// Waiver is the entry for schemahub.yaml that would approve a break, then
	// one more line for each schema in Affects.
	Waiver string `json:"waiver,omitempty"`
	// Source is the text of Line, where that is known.
	Source string `json:"-"`
}

// NameList is like SchemaList, for names that may hold spaces. It has a line feed between them.
type NameList string

// Names returns the items.
func (l NameList) Names() []string {
	return strings.FieldsFunc(string(l), func(r rune) bool { return r == '\n' })
}

// MarshalJSON implements json.Marshaler.
func (l NameList) MarshalJSON() ([]byte, error) { return json.Marshal(l.Names()) }

// UnmarshalJSON implements json.Unmarshaler.
func (l *NameList) UnmarshalJSON(text []byte) error {
	var names []string
	err := json.Unmarshal(text, &names)
	*l = NameList(strings.Join(names, "\n"))
	return err
}

// SchemaList is addresses with a space between them, and is marshalled as an
// array. It is a string so that Findings can be compared and be keys of maps.
type SchemaList string

// Addresses returns the items.
func (l SchemaList) Addresses() []string { return strings.Fields(string(l)) }

// MarshalJSON implements json.Marshaler.
func (l SchemaList) MarshalJSON() ([]byte, error) { return json.Marshal(l.Addresses()) }

// UnmarshalJSON implements json.Unmarshaler.
func (l *SchemaList) UnmarshalJSON(text []byte) error {
	var addresses []string
	err := json.Unmarshal(text, &addresses)
	*l = SchemaList(strings.Join(addresses, " "))
	return err
}

// JSON is the text of a JSON value, and is marshalled as that value. An XML
// document is a JSON string.
type JSON string

// MarshalJSON implements json.Marshaler.
func (j JSON) MarshalJSON() ([]byte, error) { return []byte(cmp.Or(j, "null")), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (j *JSON) UnmarshalJSON(text []byte) error {
	*j = JSON(text)
	return nil
}

// String gives the place, the message and the fix on one line.
func (f Finding) String() string { return f.core().String() }

func (f Finding) core() format.Finding {
	return format.Finding{Rule: &rules.Rule{ID: f.Rule, Severity: rules.Severity(f.Severity)}, File: f.File, Line: f.Line, Column: f.Column, Message: f.Message, Fix: f.Fix}
}

func exportFinding(f format.Finding) Finding {
	return Finding{
		Severity: Severity(f.Severity()), Rule: f.Rule.ID, Schema: f.Schema, File: f.File, Line: f.Line, Column: f.Column,
		Message: f.Message, Fix: f.Fix, Counterexample: JSON(f.Counterexample), Source: f.Source,
	}
}

// NotFoundError says that an address names nothing that is served.
type NotFoundError struct {
	Address string
	// Reason says why, and what may have been meant.
	Reason string
}

func (e *NotFoundError) Error() string { return (*engine.NotFoundError)(e).Error() }

// BrokenError says that a schema, or the configuration, cannot be used as it is.
type BrokenError struct {
	// Subject is a schema's address with its version, or the configuration file.
	Subject string
	// Findings holds at least one error.
	Findings []Finding
}

func (e *BrokenError) Error() string {
	return (&engine.BrokenError{Subject: e.Subject, Findings: each(e.Findings, Finding.core)}).Error()
}

// LimitError refuses input that is past one of the [Limits].
type LimitError struct {
	// Limit is the name of the limit's flag, like "max-depth".
	Limit string
	Value int64
	// What is the clause that says what happened.
	What string
}

func (e *LimitError) Error() string { return (*exceeded.Error)(e).Error() }

// RewriteError refuses a tip that would change or withdraw a served version.
type RewriteError struct {
	// Commit is the tip that was refused.
	Commit string
	// Versions lists the addresses of the versions that would change, or else the Confluent ids and the versions of imported subjects.
	Versions []string
}

func (e *RewriteError) Error() string {
	named := e.Versions[0]
	if more := len(e.Versions) - 1; more > 0 {
		named += fmt.Sprintf(" and %d more", more)
	}
	return fmt.Sprintf("commit %.12s rewrites served versions (%s); restore the first-parent history, the files and exclude rules and any import records, or accept it with --allow-rewrite",
		e.Commit, named)
}

// exportError replaces an internal error type with its public twin.
func exportError(err error) error {
	if limit, ok := errors.AsType[*exceeded.Error](err); ok {
		return (*LimitError)(limit)
	}
	if missing, ok := errors.AsType[*engine.NotFoundError](err); ok {
		return (*NotFoundError)(missing)
	}
	if broken, ok := errors.AsType[*engine.BrokenError](err); ok {
		return &BrokenError{Subject: broken.Subject, Findings: each(broken.Findings, exportFinding)}
	}
	return err
}
