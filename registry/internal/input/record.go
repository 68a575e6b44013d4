package input

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// Record is one document.
type Record struct {
	// Content is valid only until the next record is read.
	Content   []byte
	MediaType string
	// Line is where Content starts. In a container it is the record's number.
	Line int
	// Envelope is set for a Kafka record. Content is then its value, in memory of its own.
	Envelope *Envelope
	Origin
}

// Origin is the rest of what is known of where a Record came from.
type Origin struct {
	Column int
	// Err, a *text.Error or an *exceeded.Error, is why there is no document here.
	Err error
	// Converted is set when Content is not the file's own text.
	Converted *Conversion
	// Charset is set if Content has been decoded, so that what it declares no longer holds.
	Charset string
	// WriterSchema is set for a record of a container.
	WriterSchema []byte
}

// InFile turns a position in Content into one in the file. Line 0 is no position, and stays so.
func (r Record) InFile(line, column int) (int, int) {
	switch {
	case line == 0:
		return line, column
	case r.Converted != nil:
		return r.Converted.Position(line, column)
	}
	return text.Shift(line, column, r.Line, r.Column)
}

// SourceLine returns a line of the file, if it is text and part of the record.
// What precedes the record on its first line is blank.
func (r Record) SourceLine(number int) string {
	const longestIndent = 1 << 12
	source := r.Content
	first := r.Line
	indent := 0
	if r.Converted != nil {
		source = r.Converted.Source
		first = r.Converted.Line
	} else if number == first {
		indent = max(r.Column-1, 0)
	}
	if number < first || indent > longestIndent {
		return ""
	}
	line, _, _ := bytes.Cut(source[text.Offset(source, number-first+1, 1):], []byte("\n"))
	if bytes.IndexByte(line, 0) >= 0 || !utf8.Valid(line) || r.MediaType == Binary {
		return ""
	}
	return strings.Repeat(" ", indent) + strings.TrimSuffix(string(line), "\r")
}
