package input

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
)

// looksLikeLines tells JSON Lines from a value that spans lines, even when the first line is bad.
func looksLikeLines(head []byte, complete bool) bool {
	const sampled = 20
	lines := 0
	whole := 0
	for line := range bytes.Lines(head) {
		trimmed := bytes.TrimSpace(line)
		if len(trimmed) == 0 || (!complete && !bytes.HasSuffix(line, []byte("\n"))) {
			continue
		}
		lines++
		if lines == 1 && string(trimmed) == "[" {
			return false
		}
		if (lines == 1 || line[0] == '{') && json.Valid(trimmed) {
			if lines == 1 {
				return true
			}
			whole++
		}
		if lines == sampled {
			break
		}
	}
	return whole > 0 && 2*whole >= lines && !json.Valid(head)
}

// readLine returns the next line with its end, or as much as shows that it is too long.
func (s *splitter) readLine() ([]byte, error) {
	line, err := s.reader.ReadSlice('\n')
	if !errors.Is(err, bufio.ErrBufferFull) {
		return line, err
	}
	s.buffer = s.buffer[:0]
	for s.keep(line); errors.Is(err, bufio.ErrBufferFull); s.keep(line) {
		line, err = s.reader.ReadSlice('\n')
	}
	return s.buffer, err
}

func (s *splitter) lines() error {
	for ; ; s.line++ {
		line, err := s.readLine()
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if emitErr := s.emitLine(line); emitErr != nil || err != nil {
			return emitErr
		}
	}
}

func (s *splitter) emitLine(line []byte) error {
	// Files that were concatenated keep their byte-order marks, at the start of a line.
	line = bytes.TrimPrefix(bytes.TrimSuffix(line, []byte("\n")), byteOrderMark)
	switch content := bytes.TrimSpace(line); {
	case len(content) == 0 && int64(len(line)) <= s.Limits.Size:
		return nil
	case s.Events && int64(len(line)) <= s.Limits.Size && content[0] == '[':
		return s.splitBatch(line, s.line, s.yield)
	}
	return s.emit(Record{Content: line, MediaType: JSON, Line: s.line, Origin: Origin{Column: 1}})
}

// splitBatch yields the events of an array that is already in memory.
func (s *splitter) splitBatch(content []byte, line int, yield func(Record) bool) error {
	inner := &splitter{Options: s.Options, reader: bufio.NewReader(bytes.NewReader(content)), yield: yield, line: line, column: 1}
	return inner.values()
}
