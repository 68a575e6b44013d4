package format

import "fmt"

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
	Warning bool
	// Rule is a stable id, like "unresolved-reference".
	Rule         string
	File         string
	Line, Column int
	Message      string
	// Fix says what to do, as a sentence.
	Fix string
	// FromHost marks a finding that depends on a library of this machine. It
	// never withholds a version, since every clone must withhold the same ones.
	FromHost bool
}

// Limits bound one validation.
type Limits struct {
	// Size bounds what a document may expand to. The caller has bounded its text.
	Size   int64
	Depth  int
	Errors int
	Steps  int64
}

// The names of the limits, which are also the names of their flags.
const (
	LimitDocumentSize = "max-document-size"
	LimitSchemaSize   = "max-schema-size"
	LimitDepth        = "max-depth"
	LimitBatch        = "max-batch"
	LimitSteps        = "max-steps"
)

// LimitError refuses input that is past a limit.
type LimitError struct {
	// Limit is one of the Limit names.
	Limit string
	Value int64
	// What is the clause that says what happened, like "the document nests too deeply".
	What string
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("%s: the limit is %d; raise it with --%s", e.What, e.Value, e.Limit)
}

// TooDeep refuses a document that nests past a limit.
func TooDeep(limit int) *LimitError {
	return &LimitError{Limit: LimitDepth, Value: int64(limit), What: "the document nests too deeply"}
}

// TooManySteps refuses a validation that has used up its budget.
func TooManySteps(limit int64) *LimitError {
	return &LimitError{Limit: LimitSteps, Value: limit, What: "validation takes too many steps"}
}

// TooManyBytes refuses a document that is larger than a limit.
func TooManyBytes(limit int64) *LimitError {
	return &LimitError{Limit: LimitDocumentSize, Value: limit, What: "the document has too many bytes"}
}
