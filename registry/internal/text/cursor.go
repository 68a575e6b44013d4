package text

import (
	"bytes"
	"unicode/utf8"
)

// Cursor gives the positions of many offsets in one text, in linear time when they rise.
type Cursor struct {
	Content      []byte
	offset       int
	line, column int
}

// Position is like the package's Position.
func (c *Cursor) Position(offset int) (line, column int) {
	offset = min(offset, len(c.Content))
	if offset < c.offset || c.line == 0 {
		c.offset = 0
		c.line = 1
		c.column = 1
	}
	line, column = Position(c.Content[c.offset:], offset-c.offset)
	c.line, c.column = Shift(line, column, c.line, c.column)
	c.offset = offset
	return c.line, c.column
}

// Shift turns a position in an excerpt into one in the text, given where the excerpt starts.
func Shift(line, column, startLine, startColumn int) (int, int) {
	if line == 1 && column > 0 {
		column += startColumn - 1
	}
	return line + startLine - 1, column
}

// Offset is the reverse of Position.
func Offset(content []byte, line, column int) int {
	rest := content
	for ; line > 1; line-- {
		_, rest, _ = bytes.Cut(rest, []byte("\n"))
	}
	for ; column > 1 && len(rest) > 0; column-- {
		_, size := utf8.DecodeRune(rest)
		rest = rest[size:]
	}
	return len(content) - len(rest)
}
