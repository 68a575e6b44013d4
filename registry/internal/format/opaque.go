package format

import (
	"fmt"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// UncheckableError says that documents cannot be validated against a schema
// here, although nothing is wrong with the schema.
type UncheckableError struct{ Reason string }

func (e *UncheckableError) Error() string { return e.Reason }

// Opaque stores and serves a format that the registry does not understand.
type Opaque struct{}

// Description implements Format.
func (Opaque) Description() Description { return Description{Family: "other"} }

// Canonical implements Format.
func (Opaque) Canonical(name string) (string, bool) { return name, true }

// Scan implements Format.
func (Opaque) Scan(file File) Facts { return Facts{Format: file.Declared} }

// Resolve implements Format.
func (Opaque) Resolve(string, Reference, Index) Target { return Target{} }

// Document implements Format.
func (Opaque) Document(file File) ([]byte, string) {
	if utf8.Valid(file.Content) {
		return file.Content, "text/plain"
	}
	return file.Content, "application/octet-stream"
}

// Compile implements Format.
func (Opaque) Compile(unit Unit) (Schema, []Finding) {
	file := unit.Files[0]
	reason := fmt.Sprintf("the format %s is stored and served, but not validated", file.Declared)
	return opaqueSchema(reason), []Finding{{Rule: rules.NotValidated, File: file.Path, Message: reason}}
}

type opaqueSchema string

func (s opaqueSchema) Select(string) (Validator, error) {
	return nil, &UncheckableError{Reason: string(s)}
}
