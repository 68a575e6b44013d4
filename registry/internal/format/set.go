package format

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Set is the formats that a registry understands.
type Set []Format

// ForPath returns the format with the strongest claim on a file name, or nil.
func (s Set) ForPath(path string) (Format, Claim) {
	var best Format
	strongest := NotMine
	for _, candidate := range s {
		if claim := candidate.Description().Claim(path); claim > strongest {
			best = candidate
			strongest = claim
		}
	}
	return best, strongest
}

// ForName returns the format that a name like "JsonSchema/draft-07" belongs
// to, with the name's proper spelling. A name of another family gets Opaque.
// ok is false for an unknown version of a known family.
func (s Set) ForName(name string) (language Format, canonical string, ok bool) {
	family, _, _ := strings.Cut(name, "/")
	for _, candidate := range s {
		if canonical, ok := candidate.Canonical(name); ok {
			return candidate, canonical, true
		}
		if d := candidate.Description(); len(d.Names) > 0 && strings.EqualFold(d.Family, family) {
			return candidate, name, false
		}
	}
	return Opaque{}, name, true
}

// Family returns the format of a family, or nil.
func (s Set) Family(name string) Format {
	for _, candidate := range s {
		if name != "" && candidate.Description().Family == name {
			return candidate
		}
	}
	return nil
}

// NewerKind returns the family that recognizes a file which would otherwise be read in a language, or "".
// Only the first format, which is assumed for any file, gives way, and a name that was merely stored.
func (s Set) NewerKind(file File, otherwise Format) string {
	declared, _, _ := strings.Cut(file.Declared, "/")
	for _, candidate := range s {
		family := candidate.Description().Family
		givesWay := otherwise == s[0] || (otherwise == Opaque{} && strings.EqualFold(declared, family))
		if recognizing, ok := candidate.(Recognizing); ok && givesWay && recognizing.Recognizes(file) {
			return family
		}
	}
	return ""
}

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
