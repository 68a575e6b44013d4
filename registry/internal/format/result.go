package format

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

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

// Stage is one part of what a validation looks at.
type Stage string

// Fault is one thing wrong with a document.
type Fault struct {
	// Stage is left empty by a format.
	Stage Stage
	// InstanceLocation and KeywordLocation are JSON pointers, or the nearest
	// thing that the format has.
	InstanceLocation string
	KeywordLocation  string
	Message          string
	// Line and Column, from 1, place the fault in the document; 0 is unknown.
	Line, Column int
}

// String gives the location in the document, if any, and the message.
func (f Fault) String() string {
	if f.InstanceLocation == "" {
		return f.Message
	}
	return f.InstanceLocation + ": " + f.Message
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

	// A format leaves the rest empty. Schema is the GROUP/SCHEMA concerned, Source the text of Line, and Counterexample JSON.
	Schema, Source, Counterexample string
}

// Severity returns the rule's, unless this is an exception.
func (f Finding) Severity() rules.Severity { return cmp.Or(f.Exception, f.Rule.Severity) }

// IsError reports whether the finding makes a schema unusable.
func (f Finding) IsError() bool { return f.Severity() == rules.Error }

// Withholds reports whether an edition counts the finding against a version.
func (f Finding) Withholds(edition rules.Edition) bool {
	return !f.FromHost && f.Rule.Withholds(edition, f.IsError())
}

// IsUnshown reports whether the finding matters only to an old edition.
func (f Finding) IsUnshown() bool { return f.Severity() == rules.Unshown }

// String gives the place, the message and the fix on one line.
func (f Finding) String() string {
	place := ""
	switch {
	case f.File != "" && f.Column > 0:
		place = fmt.Sprintf("%s:%d:%d: ", f.File, f.Line, f.Column)
	case f.File != "":
		place = fmt.Sprintf("%s:%d: ", f.File, f.Line)
	}
	return strings.TrimSpace(fmt.Sprintf("%s%s (%s). %s", place, f.Message, f.Rule.ID, f.Fix))
}

// Quoted copies a schema's findings, and gives each the text of its line. One about a whole file is put at line 1.
func Quoted(schema string, findings []Finding, content func(path string) []byte) []Finding {
	quoted := slices.Clone(findings)
	lines := map[string][][]byte{}
	for i := range quoted {
		f := &quoted[i]
		f.Schema = schema
		if f.Line == 0 {
			f.Line = 1
			continue
		}
		if _, ok := lines[f.File]; !ok {
			lines[f.File] = bytes.Split(content(f.File), []byte{'\n'})
		}
		if f.Line <= len(lines[f.File]) {
			f.Source = string(bytes.TrimSuffix(lines[f.File][f.Line-1], []byte{'\r'}))
		}
	}
	return quoted
}

// Limits bound one validation.
type Limits struct {
	// Size bounds what a document may expand to. The caller has bounded its text.
	Size   int64
	Depth  int
	Errors int
	Steps  int64
}
