package format

import (
	"cmp"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Result is the outcome of one validation. No faults means valid.
type Result struct {
	// Malformed is set when the document could not be parsed.
	Malformed bool
	// Faults come in a stable order, at most Limits.Errors of them.
	Faults   []Fault
	Warnings []Fault
	// Truncated is set when there were more faults than Limits.Errors.
	Truncated bool
}

// Fault is one thing wrong with a document.
type Fault struct {
	// InstanceLocation and KeywordLocation are JSON pointers, or the nearest
	// thing that the format has.
	InstanceLocation string
	KeywordLocation  string
	Message          string
	// Line and Column, from 1, place the fault in the document; 0 is unknown.
	Line, Column int
}

// Finding is one thing wrong with a schema file.
type Finding struct {
	Rule *rules.Rule
	// Exception replaces the rule's severity, in the cases that its reason names.
	Exception    rules.Severity
	File         string
	Line, Column int
	Message      string
	// Fix says what to do, as a sentence.
	Fix string
	// Wanted is set for a reference that means no file. It is the reference as written.
	Wanted string
	// FromHost marks a finding that depends on a library of this machine. It
	// never withholds a version, since every clone must withhold the same ones.
	FromHost bool
	// LeftOut marks an error that another build of the program would not have. Whether the schema is valid is then unknown.
	LeftOut bool
}

// Severity returns the rule's, unless this is an exception.
func (f Finding) Severity() rules.Severity { return cmp.Or(f.Exception, f.Rule.Severity) }

// IsError reports whether the finding makes a schema unusable.
func (f Finding) IsError() bool { return f.Severity() == rules.Error }

// Limits bound one validation.
type Limits struct {
	// Size bounds what a document may expand to. The caller has bounded its text.
	Size   int64
	Depth  int
	Errors int
	Steps  int64
}
