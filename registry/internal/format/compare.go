package format

import (
	"cmp"
	"iter"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Comparable is a Schema that can tell whether it reads what another of its family wrote.
type Comparable interface {
	// Compare lists what stands in the way; nothing but warnings and assumptions
	// is a proof. The error is for a fragment that names nothing.
	Compare(c Comparison) ([]Change, error)
}

// Comparison asks whether a reader, the receiver, reads all that Writer writes.
type Comparison struct {
	Writer                         Schema
	WriterFragment, ReaderFragment string
	// Forward is set when the writer is the new version. It decides only the wording and the places.
	Forward bool
	// Strict drops the assumption about names that an open object does not mention.
	Strict bool
	// Earlier yields the versions before the old one.
	Earlier iter.Seq[Schema]
	// Past may be nil. It tells of the same versions.
	Past Past
	// RestsOnPast may be nil. It is told of each name whose verdict of compatible holds only if Earlier is complete.
	RestsOnPast func(name string)
	Limits      Limits
	// ByTheLetter leaves out what real readers do beyond their specifications.
	ByTheLetter bool
	// Untimed gives up on a pattern that is limited by time, so that machines of any speed agree.
	Untimed bool
	// Undirected has a Directed schema compare every part in the direction that is asked for.
	Undirected bool
}

// Directed is a Schema with parts that are always compared in a direction of their own, as an API's requests and responses are.
type Directed interface{ Directed() }

// Select picks from each side the part that its fragment names.
func (c Comparison) Select(receiver Schema) (writer, reader Validator, err error) {
	if writer, err = c.Writer.Select(c.WriterFragment); err == nil {
		reader, err = receiver.Select(c.ReaderFragment)
	}
	return writer, reader, err
}

// Worded picks the words for the comparison's direction.
func (c Comparison) Worded(backward, forward string) string {
	if c.Forward {
		return forward
	}
	return backward
}

// Rule picks the rule for the comparison's direction.
func (c Comparison) Rule(pair rules.Pair) *rules.Rule {
	if c.Forward {
		return pair.Forward
	}
	return pair.Backward
}

// OldAndNew says which of a writer's thing and a reader's is the old version's. Given the old and the new, it returns the writer's and the reader's.
func OldAndNew[T any](forward bool, writer, reader T) (old, updated T) {
	if forward {
		return reader, writer
	}
	return writer, reader
}

// Weight is how much a Change counts.
type Weight int

// The weights.
const (
	Breaking Weight = iota
	Unknown
	Assumed
	Warning
)

// WeightOf returns the weight of a change that is known to be one of a rule.
func WeightOf(rule *rules.Rule) Weight {
	if rule.Severity == rules.Warning {
		return Warning
	}
	return Breaking
}

// Change is one difference that matters.
type Change struct {
	Weight Weight
	Rule   *rules.Rule
	// Location is in the reader's schema: a JSON pointer, or the nearest thing that the format has.
	Location string
	Message  string
	// Example is JSON: a document that the writer allows and the reader does
	// not, or for XML a string that holds one. It may be nil, except for a break
	// of JSON Schema or XSD.
	Example []byte
	// Opposite is set if the change is of the other direction than the one asked for, because its part is always compared that way.
	Opposite bool
	// Property is the name that an assumption is about.
	Property string
	// Place is in the new version, at the edit or as near to it as is known.
	Place
	// Edit tells apart the edits that share a Place. It is the same in either
	// direction, and in every schema that the edit reaches. If it is empty, Message serves.
	Edit string
}

// EditName returns Edit, or its stand-in.
func (c Change) EditName() string { return cmp.Or(c.Edit, c.Message) }

// SameEdit reports whether two changes come of one edit.
func (c Change) SameEdit(other Change) bool {
	return c.Place == other.Place && c.EditName() == other.EditName()
}

// Place is where something is defined. Line is 0 if that is unknown.
type Place struct {
	File         string
	Line, Column int
}

// Finding returns one that is at the place.
func (p Place) Finding(rule *rules.Rule, message, fix string) Finding {
	return Finding{Rule: rule, File: p.File, Line: p.Line, Column: p.Column, Message: message, Fix: fix}
}
