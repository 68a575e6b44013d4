package xreg

import (
	"bufio"
	"bytes"
	"encoding/json"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// encoder streams indented JSON, with members in the order given.
type encoder struct {
	out   *bufio.Writer
	err   error
	depth int
	// filled is set once the open object has a member.
	filled  bool
	scratch bytes.Buffer
}

func (e *encoder) raw(text string) {
	if e.err == nil {
		_, e.err = e.out.WriteString(text)
	}
}

func (e *encoder) indent() string { return strings.Repeat("  ", e.depth) }

func (e *encoder) open() {
	e.raw("{")
	e.depth++
	e.filled = false
}

func (e *encoder) close() {
	e.depth--
	if e.filled {
		e.raw("\n" + e.indent())
	}
	e.raw("}")
	e.filled = true
}

func (e *encoder) key(name string) {
	if e.filled {
		e.raw(",")
	}
	e.filled = true
	e.raw("\n" + e.indent() + string(quoted(name)) + ": ")
}

// value writes JSON that is known to be well formed. Its numbers stay as written.
func (e *encoder) value(encoded []byte) {
	e.scratch.Reset()
	if e.err == nil && (encoded[0] == '{' || encoded[0] == '[') {
		e.err = json.Indent(&e.scratch, encoded, e.indent(), "  ")
		encoded = e.scratch.Bytes()
	}
	if e.err == nil {
		_, e.err = e.out.Write(encoded)
	}
}

func (e *encoder) members(list attributes) {
	for _, a := range list {
		e.key(a.name)
		e.value(a.value)
	}
}

func quoted(text string) []byte { return tape.AppendString(make([]byte, 0, len(text)+2), text) }

// marshal is for the package's own types, which always marshal.
func marshal[T any](value T) []byte {
	encoded, _ := json.Marshal(value)
	return encoded
}
