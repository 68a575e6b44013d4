// Package event reads CloudEvents and Cloud Native Events from JSON, XML and
// HTTP headers into one form, and checks the rules of their envelopes.
package event

import (
	"fmt"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Dialect is the specification that an envelope is held to.
type Dialect int

// The dialects.
const (
	CloudEvents Dialect = iota
	CloudNative
)

// The attributes that decide how an event is validated.
const (
	Type            = "type"
	Time            = "time"
	DataContentType = "datacontenttype"
	DataSchema      = "dataschema"
	AttrSchema      = "attrschema"
)

// NoOffset is the offset of what has no place in a text, such as a header.
const NoOffset = -1

// Event is an envelope and its data. It shares memory with what it was read
// from, and can be reused.
type Event struct {
	// Attributes holds those that are set, in canonical string form.
	Attributes []Attribute
	Data       Data
	Faults     []Fault
	// Offset is where the event starts in its text.
	Offset int

	dialect Dialect
	// core gives, for each of coreAttributes, its place in Attributes plus one.
	core [len(coreAttributes)]int
	// mentioned marks the core attributes that are present but unusable, so
	// that they are not also reported as missing.
	mentioned [len(coreAttributes)]bool
}

// Attribute is one context attribute.
type Attribute struct {
	Name, Value []byte
	Offset      int
}

// Form is how an event carries its data.
type Form int

// The forms.
const (
	NoData Form = iota
	// JSONData is a JSON value inside a JSON envelope.
	JSONData
	// ByteData is to be read as its content type says.
	ByteData
	// UnreadableData has already been reported as a fault of the envelope.
	UnreadableData
)

// Data is an event's payload.
type Data struct {
	Form   Form
	Value  tape.Value
	Bytes  []byte
	Offset int
	// MediaType is lower case, without parameters, and empty if nothing declares or implies it.
	MediaType string
	// Charset is the encoding of Bytes, if the event says it.
	Charset string
	// EmptyBody is set with NoData in binary mode, where no bytes at all may be a message too.
	EmptyBody bool
}

// Fault is one broken rule.
type Fault struct {
	Warning bool
	// Attribute is empty for a fault of the event as a whole.
	Attribute string
	Message   string
	Offset    int
}

// mostFaults bounds the memory that one event's faults can take.
const mostFaults = 10_000

func (e *Event) reset(dialect Dialect, offset int) {
	*e = Event{Attributes: e.Attributes[:0], Faults: e.Faults[:0], Offset: offset, dialect: dialect}
}

// Get returns one of the attributes that the specifications define. Its Value is nil if it is unset.
func (e *Event) Get(name string) Attribute {
	if i := coreIndex(name); i >= 0 && e.core[i] > 0 {
		return e.Attributes[e.core[i]-1]
	}
	return Attribute{Offset: e.Offset}
}

func (e *Event) fail(name []byte, offset int, message string, args ...any) {
	if len(e.Faults) < mostFaults {
		e.Faults = append(e.Faults, Fault{Attribute: string(name), Message: fmt.Sprintf(message, args...), Offset: offset})
	}
}

func (e *Event) warn(name []byte, offset int, message string, args ...any) {
	// Warnings may fill only half of mostFaults, so that there is always room for an error.
	if len(e.Faults) < mostFaults/2 {
		e.Faults = append(e.Faults, Fault{Warning: true, Attribute: string(name), Message: fmt.Sprintf(message, args...), Offset: offset})
	}
}

// quote shows input in a message, clipped.
func quote(value []byte) string {
	const longest = 80
	if len(value) > longest {
		return strconv.Quote(string(value[:longest])) + "…"
	}
	return strconv.Quote(string(value))
}
