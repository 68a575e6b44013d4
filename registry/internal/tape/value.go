// Package tape parses JSON into a flat list of tokens that point into the
// text. No tree is built, and a reused Tape allocates nothing.
package tape

import (
	"iter"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
)

// Kind is a JSON type.
type Kind uint8

// The kinds.
const (
	Null Kind = iota
	Bool
	Number
	String
	Array
	Object
)

func (k Kind) String() string {
	return [...]string{"null", "boolean", "number", "string", "array", "object"}[k]
}

// token is a value or a key. An escaped string is followed by one more, whose
// start and end are in Tape.unescaped.
type token struct {
	start, end uint32
	// meta is the kind, the flags, and the index of the token after this value.
	meta uint32
}

const (
	kindMask = 7
	// flagged marks a string with escapes, or a number written as digits alone.
	flagged   = 8
	wide      = 16
	nextShift = 5
	// mostTokens is what meta has room for.
	mostTokens = 1 << (32 - nextShift)
)

// Tape is a parsed text. Once parsed, it is safe for concurrent reading.
type Tape struct {
	text      []byte
	tokens    []token
	unescaped []byte
	open      []openContainer
	hashes    []uint64
	// duplicate is the first key that repeats another, or 0.
	duplicate uint32
}

var spare = sync.Pool{New: func() any { return new(Tape) }}

// Borrow returns a Tape that may have been used before. Release it when none of its values is needed any more.
func Borrow() *Tape { return spare.Get().(*Tape) }

// Release keeps the Tape for reuse, unless that would pin a large text.
func (t *Tape) Release() {
	const largestKept = 1 << 20
	if len(t.text) <= largestKept {
		spare.Put(t)
	}
}

// Root returns the whole value.
func (t *Tape) Root() Value { return Value{t, 0} }

// Duplicate returns a key that appears twice in one object, if there is one.
func (t *Tape) Duplicate() (Value, bool) { return Value{t, t.duplicate}, t.duplicate != 0 }

// Value is a place on a Tape, valid until the Tape parses again.
type Value struct {
	tape  *Tape
	index uint32
}

func (v Value) token() *token { return &v.tape.tokens[v.index] }

// MayRepeatKeys reports whether some object in the value's text has a key twice.
func (v Value) MayRepeatKeys() bool { return v.tape.duplicate != 0 }

// Kind returns the value's type.
func (v Value) Kind() Kind { return Kind(v.token().meta & kindMask) }

// Class is like Kind, but tells plainly written integers from other numbers.
type Class uint8

// PlainInteger is the class of a number with no fraction and no exponent.
const PlainInteger = Class(Number) | flagged

// Classes returns the classes of a kind, as a set of bits.
func (k Kind) Classes() uint16 { return 1<<k | 1<<(k|flagged) }

// Class returns the value's class.
func (v Value) Class() Class { return Class(v.token().meta & (kindMask | flagged)) }

// Offset returns where the value starts in the text.
func (v Value) Offset() int { return int(v.token().start) }

// Source returns the whole text that the value is part of.
func (v Value) Source() []byte { return v.tape.text }

// Raw returns the value as written.
func (v Value) Raw() []byte {
	t := v.token()
	return v.tape.text[t.start:t.end]
}

// Bytes returns a string's content, unescaped. It must not be modified.
func (v Value) Bytes() []byte {
	t := v.token()
	if t.meta&flagged == 0 {
		return v.tape.text[t.start+1 : t.end-1]
	}
	t = &v.tape.tokens[v.index+1]
	return v.tape.unescaped[t.start:t.end]
}

// Text returns a string's content.
func (v Value) Text() string { return string(v.Bytes()) }

// Length returns the code points in a string.
func (v Value) Length() int {
	if t := v.token(); t.meta&(flagged|wide) == 0 {
		return int(t.end-t.start) - 2
	}
	return utf8.RuneCount(v.Bytes())
}

// First returns a container's first item or key, or End if it is empty.
func (v Value) First() Value { return Value{v.tape, v.index + 1} }

// Next returns what follows the value: after a key its value, after the last child End.
func (v Value) Next() Value { return Value{v.tape, v.token().meta >> nextShift} }

// Is reports whether two places on one Tape are the same.
func (v Value) Is(other Value) bool { return v.index == other.index }

// Member returns a key's Bytes and its value.
func (v Value) Member() ([]byte, Value) {
	t := v.tape
	if key := &t.tokens[v.index]; key.meta&flagged == 0 {
		return t.text[key.start+1 : key.end-1], Value{t, v.index + 1}
	}
	name := &t.tokens[v.index+1]
	return t.unescaped[name.start:name.end], Value{t, v.index + 2}
}

// End returns the place after a container's last child.
func (v Value) End() Value { return v.Next() }

// Size returns the number of tokens in the value, a measure of the work to read it.
func (v Value) Size() int { return int(v.Next().index - v.index) }

// Len returns the number of items or members.
func (v Value) Len() (n int) {
	end := v.End()
	for child := v.First(); child.index < end.index; child = child.Next() {
		n++
	}
	if v.Kind() == Object {
		return n / 2
	}
	return n
}

// Items yields an array's items.
func (v Value) Items() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		item := v.First()
		end := v.End()
		for i := 0; item != end && yield(i, item); i++ {
			item = item.Next()
		}
	}
}

// Members yields an object's keys and values, repeats included.
func (v Value) Members() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		end := v.End()
		for key := v.First(); key != end && yield(key, key.Next()); {
			key = key.Next().Next()
		}
	}
}

// Get returns the last member with a name. A value that is no object has none.
func (v Value) Get(name string) (found Value, ok bool) {
	if v.Kind() != Object {
		return v, false
	}
	found = v
	for key, member := range v.Members() {
		if string(key.Bytes()) == name {
			found = member
			ok = true
		}
	}
	return found, ok
}

// Has reports whether the value is an object with a member of a name.
func (v Value) Has(name string) bool {
	_, ok := v.Get(name)
	return ok
}

// GetText returns the content of a member that is a string, and otherwise "".
func (v Value) GetText(name string) string {
	if member, ok := v.Get(name); ok && member.Kind() == String {
		return member.Text()
	}
	return ""
}

// Find follows a JSON pointer.
func (v Value) Find(pointer string) (Value, bool) {
	for _, name := range strings.Split(pointer, "/")[1:] {
		child, ok := v.Get(jsonpointer.Name(name))
		if index, err := strconv.Atoi(name); err == nil && v.Kind() == Array {
			for i, item := range v.Items() {
				child = item
				ok = i == index
				if ok {
					break
				}
			}
		}
		if !ok {
			return v, false
		}
		v = child
	}
	return v, true
}

// PointerTo returns the JSON pointer to a value inside v. A key stands for its member.
func (v Value) PointerTo(inner Value) string {
	pointer := make([]byte, 0, 64)
	for v.index < inner.index && v.Kind() >= Array {
		child := v.First()
		position := 0
		if v.Kind() == Array {
			for ; child.Next().index <= inner.index; position++ {
				child = child.Next()
			}
			v = child
			pointer = strconv.AppendInt(append(pointer, '/'), int64(position), 10)
			continue
		}
		for child.Next().Next().index <= inner.index {
			child = child.Next().Next()
		}
		v = child.Next()
		pointer = append(pointer, jsonpointer.Step(child.Text())...)
	}
	return string(pointer)
}
