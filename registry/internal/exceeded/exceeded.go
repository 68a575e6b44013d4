// Package exceeded is the error with which any reader refuses input that is past a limit.
package exceeded

import "fmt"

// The names of the limits, which are also the names of their flags.
const (
	MaxDocumentSize = "max-document-size"
	MaxSchemaSize   = "max-schema-size"
	MaxDepth        = "max-depth"
	MaxBatch        = "max-batch"
	MaxSteps        = "max-steps"
)

// Error refuses input that is past a limit.
type Error struct {
	// Limit is one of the names above.
	Limit string
	Value int64
	// What is the clause that says what happened, like "the document nests too deeply".
	What string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s: the limit is %d; raise it with --%s", e.What, e.Value, e.Limit)
}

// Depth refuses a document that nests past a limit.
func Depth(limit int) *Error {
	return &Error{Limit: MaxDepth, Value: int64(limit), What: "the document nests too deeply"}
}

// Steps refuses a validation that has used up its budget.
func Steps(limit int64) *Error {
	return &Error{Limit: MaxSteps, Value: limit, What: "validation takes too many steps"}
}

// Size refuses a document that is larger than a limit.
func Size(limit int64) *Error {
	return &Error{Limit: MaxDocumentSize, Value: limit, What: "the document has too many bytes"}
}
