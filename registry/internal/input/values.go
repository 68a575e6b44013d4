package input

import (
	"bytes"
	"errors"
	"io"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// values yields JSON values that follow one another, whatever lines they span.
// It only finds where each ends; parsing is left to the validator.
func (s *splitter) values() error {
	for {
		next, err := s.skipSpace()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case next == '[' && s.Events:
			err = s.batch()
		case next == '{' || next == '[':
			err = s.value(false)
		default:
			return s.whole(JSON)
		}
		if err != nil {
			return err
		}
	}
}

// buffered returns at least one byte, without consuming any.
func (s *splitter) buffered() ([]byte, error) {
	if _, err := s.reader.Peek(1); err != nil {
		return nil, err
	}
	return s.reader.Peek(s.reader.Buffered())
}

// consume moves past the start of what is buffered.
func (s *splitter) consume(chunk []byte) {
	line, column := text.Position(chunk, len(chunk))
	s.line, s.column = text.Shift(line, column, s.line, s.column)
	_, _ = s.reader.Discard(len(chunk)) // The bytes are buffered.
}

func (s *splitter) skipSpace() (next byte, err error) {
	for {
		chunk, err := s.buffered()
		if err != nil {
			return 0, err
		}
		rest := bytes.TrimLeft(chunk, " \t\r\n")
		s.consume(chunk[:len(chunk)-len(rest)])
		if len(rest) > 0 {
			return rest[0], nil
		}
	}
}

// batch streams the items of an array, so that its size does not matter.
func (s *splitter) batch() error {
	s.consume([]byte("["))
	var comma *text.Error
	for {
		next, err := s.skipSpace()
		switch {
		case errors.Is(err, io.EOF):
			return s.emitFault(&text.Error{Line: s.line, Column: s.column, Message: "the array of events is not closed", Fix: "The file may be truncated."})
		case err != nil:
			return err
		case next == ']':
			s.consume([]byte("]"))
			if comma != nil {
				return s.emitFault(comma)
			}
			return nil
		}
		if err := s.value(true); err != nil {
			return err
		}
		comma = nil
		if chunk, _ := s.reader.Peek(1); string(chunk) == "," {
			comma = &text.Error{Line: s.line, Column: s.column, Message: "JSON does not allow a trailing comma", Fix: "Remove it."}
			s.consume(chunk)
		}
	}
}

func (s *splitter) emitFault(fault *text.Error) error {
	return s.emit(Record{MediaType: JSON, Line: fault.Line, Origin: Origin{Column: fault.Column, Err: fault}})
}

// value yields the text up to the bracket that closes it, or in an array up to the next comma.
func (s *splitter) value(inArray bool) error {
	record := Record{MediaType: JSON, Line: s.line, Origin: Origin{Column: s.column}}
	s.buffer = s.buffer[:0]
	finder := endFinder{inArray: inArray}
	for done := false; !done; {
		chunk, err := s.buffered()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		var length int
		length, done = finder.scan(chunk)
		s.keep(chunk[:length])
		s.consume(chunk[:length])
	}
	record.Content = s.buffer
	return s.emit(record)
}

type endFinder struct {
	inArray, inString, escaped bool
	depth                      int
}

func (f *endFinder) scan(chunk []byte) (length int, found bool) {
	for i, c := range chunk {
		switch {
		case f.escaped:
			f.escaped = false
		case f.inString:
			// A JSON string cannot span lines. Ending it at the line's end keeps a missing quote from spoiling
			// the values that follow.
			f.escaped = c == '\\'
			f.inString = c != '"' && c != '\n'
		case c == '"':
			f.inString = true
		case c == '{' || c == '[':
			f.depth++
		case f.inArray && f.depth == 0 && (c == ',' || c == ']'):
			return i, true
		case c == '}' || c == ']':
			f.depth = max(f.depth-1, 0)
			if f.depth == 0 && !f.inArray {
				return i + 1, true
			}
		}
	}
	return len(chunk), false
}
