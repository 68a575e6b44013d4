// Package text turns files as people save them into plain UTF-8, and byte
// offsets into lines and columns.
package text

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net/url"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

// Error is a fault at a place in a text. Line and Column count from 1.
type Error struct {
	Line, Column int
	Message      string
	// Fix says what to do, as a sentence.
	Fix string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

// Sentence joins the message and the fix.
func (e *Error) Sentence() string {
	if e.Fix == "" {
		return e.Message
	}
	return e.Message + ". " + e.Fix
}

// ErrorAt places a fault at a byte offset of content.
func ErrorAt(content []byte, offset int, message, fix string) *Error {
	line, column := Position(content, offset)
	return &Error{Line: line, Column: column, Message: message, Fix: fix}
}

// Position returns the line and the column, in characters, of a byte offset.
func Position(content []byte, offset int) (line, column int) {
	before := content[:min(offset, len(content))]
	start := bytes.LastIndexByte(before, '\n') + 1
	return bytes.Count(before, []byte{'\n'}) + 1, utf8.RuneCount(before[start:]) + 1
}

// UTF16 returns the decoder for a text that starts with head, or nil if it is
// not UTF-16. Without a mark, the zero bytes of ASCII characters tell.
func UTF16(head []byte) *encoding.Decoder {
	switch {
	case len(head) < 2:
		return nil
	case head[0] == 0xFF && head[1] == 0xFE, head[0] != 0 && head[1] == 0 && (len(head) < 4 || head[2] != 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case head[0] == 0xFE && head[1] == 0xFF, head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	}
	return nil
}

// Plain converts UTF-16 and drops a byte-order mark. Anything else comes back
// as it is, sharing raw's memory.
func Plain(raw []byte) []byte {
	if decoder := UTF16(raw); decoder != nil && len(raw)%2 == 0 {
		if converted, err := decoder.Bytes(raw); err == nil {
			raw = converted
		}
	}
	return bytes.TrimPrefix(raw, []byte("\xEF\xBB\xBF"))
}

// CheckUTF8 names the first byte of content that is not UTF-8, or returns nil.
func CheckUTF8(content []byte) *Error {
	if utf8.Valid(content) {
		return nil
	}
	offset := 0
	for {
		r, size := utf8.DecodeRune(content[offset:])
		if r == utf8.RuneError && size <= 1 {
			return ErrorAt(content, offset,
				fmt.Sprintf("byte 0x%02X is not UTF-8; this looks like a legacy code page such as Windows-1252", content[offset]),
				"Save the file as UTF-8.")
		}
		offset += size
	}
}

// Wildcard reports whether s is the parts, in order, with anything between them.
func Wildcard(parts []string, s string) bool {
	rest, ok := strings.CutPrefix(s, parts[0])
	if len(parts) == 1 || !ok {
		return ok && rest == ""
	}
	for _, part := range parts[1 : len(parts)-1] {
		if _, rest, ok = strings.Cut(rest, part); !ok {
			return false
		}
	}
	return strings.HasSuffix(rest, parts[len(parts)-1])
}

// PercentDecoded undoes the escapes of a URL. Text with a % that starts none is left as it is.
func PercentDecoded(written string) string {
	if plain, err := url.PathUnescape(written); err == nil {
		return plain
	}
	return written
}

// IsUTF8 is utf8.Valid, made faster for the short ASCII strings that fill binary records.
func IsUTF8(s []byte) bool {
	const highBits = 0x8080808080808080
	var all uint64
	switch n := len(s); {
	case n >= 8:
		all = binary.LittleEndian.Uint64(s[n-8:])
		for rest := s; len(rest) > 8; rest = rest[8:] {
			all |= binary.LittleEndian.Uint64(rest)
		}
	case n >= 4:
		all = uint64(binary.LittleEndian.Uint32(s) | binary.LittleEndian.Uint32(s[n-4:]))
	case n > 0:
		all = uint64(s[0] | s[n/2] | s[n-1])
	}
	return all&highBits == 0 || utf8.Valid(s)
}
