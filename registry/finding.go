package registry

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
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
func (f Finding) String() string {
	place := ""
	switch {
	case f.File != "" && f.Column > 0:
		place = fmt.Sprintf("%s:%d:%d: ", f.File, f.Line, f.Column)
	case f.File != "":
		place = fmt.Sprintf("%s:%d: ", f.File, f.Line)
	}
	return strings.TrimSpace(fmt.Sprintf("%s%s (%s). %s", place, f.Message, f.Rule, f.Fix))
}

// exportFindings attaches source lines, read through content, to a schema's findings.
func exportFindings(schema string, findings []format.Finding, content func(path string) []byte) []Finding {
	exported := make([]Finding, len(findings))
	lines := map[string][][]byte{}
	for i, f := range findings {
		exported[i] = Finding{
			Severity: Severity(f.Severity()), Rule: f.Rule.ID, Schema: schema,
			File: f.File, Line: max(f.Line, 1), Column: f.Column, Message: f.Message, Fix: f.Fix,
		}
		if f.Line == 0 {
			continue
		}
		if _, ok := lines[f.File]; !ok {
			lines[f.File] = bytes.Split(content(f.File), []byte{'\n'})
		}
		if f.Line <= len(lines[f.File]) {
			exported[i].Source = string(bytes.TrimSuffix(lines[f.File][f.Line-1], []byte{'\r'}))
		}
	}
	return exported
}

// tidyFindings sorts by place, and keeps one of the copies that a fault in a
// shared file leaves in each schema that references it.
func tidyFindings(findings []Finding) []Finding {
	compare := func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column),
			cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Message, b.Message))
	}
	slices.SortStableFunc(findings, compare)
	return slices.CompactFunc(findings, func(a, b Finding) bool { return compare(a, b) == 0 })
}
