package input

import (
	"bytes"
	"errors"
	"io"

	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

// Conversion leads from JSON back to the YAML that it came from.
type Conversion struct {
	// Source is the YAML, which starts at Line of the file.
	Source   []byte
	Line     int
	document yamljson.Document
	// start is the record's offset in the document's JSON.
	start int
}

// Position returns the place in the file of a place in the record's Content.
func (c *Conversion) Position(line, column int) (int, int) {
	line, column = c.document.Position(c.start + text.Offset(c.document.JSON[c.start:], line, column))
	return line + c.Line - 1, column
}

// yamlDocuments cuts at each --- before parsing, so that one bad document does not hide the rest.
func (s *splitter) yamlDocuments() error {
	var source []byte
	start := 1
	found := false
	directives := false
	for ; ; s.line++ {
		line, err := s.readLine()
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if isDocumentStart(line) && !directives {
			if emitErr := s.emitYAML(source, start, &found); emitErr != nil {
				return emitErr
			}
			source = nil
			start = s.line
		}
		directives = bytes.HasPrefix(line, []byte("%"))
		if int64(len(source)) <= s.Limits.Size {
			source = append(source, line...)
		}
		if err != nil {
			break
		}
	}
	if err := s.emitYAML(source, start, &found); err != nil || found {
		return err
	}
	return s.emitFault(&text.Error{Line: 1, Column: 1, Message: "the file holds no YAML document"})
}

func isDocumentStart(line []byte) bool {
	rest, ok := bytes.CutPrefix(line, []byte("---"))
	return ok && (len(rest) == 0 || rest[0] <= ' ')
}

func (s *splitter) emitYAML(source []byte, line int, found *bool) error {
	if int64(len(source)) > s.Limits.Size {
		*found = true
		return s.emit(Record{Content: source, Line: line, Origin: Origin{Column: 1}})
	}
	documents, err := yamljson.Convert(source, yamljson.Limits{Size: s.Limits.Size, Depth: s.Limits.Depth})
	*found = *found || err != nil || len(documents) > 0
	if placed, ok := errors.AsType[*text.Error](err); ok {
		placed.Line += line - 1
	}
	if err != nil {
		return s.emit(Record{Content: source, MediaType: YAML, Line: line, Origin: Origin{Column: 1, Err: err}})
	}
	for _, document := range documents {
		emitItem := func(content []byte, start int) bool {
			conversion := &Conversion{Source: source, Line: line, document: document, start: start}
			record := Record{Content: content, MediaType: JSON, Origin: Origin{Converted: conversion}}
			record.Line, record.Column = conversion.Position(1, 1)
			return s.yield(record)
		}
		if !s.Events || document.JSON[0] != '[' {
			if !emitItem(document.JSON, 0) {
				return errStopped
			}
			continue
		}
		searched := 0
		err := s.splitBatch(document.JSON, 1, func(item Record) bool {
			start := searched + bytes.Index(document.JSON[searched:], item.Content)
			searched = start + len(item.Content)
			return emitItem(item.Content, start)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
