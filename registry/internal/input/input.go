// Package input splits files, as people have them, into single documents: one
// value, JSON Lines, arrays of events or YAML; compressed or not; in UTF-8 or UTF-16.
package input

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// The media types that records have.
const (
	JSON      = "application/json"
	XML       = "application/xml"
	YAML      = "application/yaml"
	JSONLines = "application/jsonl"
	Binary    = "application/octet-stream"
)

var mediaTypes = map[string]string{
	".json": JSON, ".jsonl": JSONLines, ".ndjson": JSONLines, ".yaml": YAML, ".yml": YAML, ".xml": XML,
	".avro": Binary, ".bin": Binary, ".pb": Binary, ".binpb": Binary,
}

// Options say how to split.
type Options struct {
	// Events makes an array at the top a batch, whose items are the records.
	Events bool
	// MediaType overrides what the name and the content say.
	MediaType string
	// Charset is the encoding of a text that has no byte-order mark. It may be empty.
	Charset string
	Limits  format.Limits
	// Formats are asked whether a file is a container of theirs.
	Formats format.Set
	// IsFramed, if set, tells a file that is one record with a frame, whatever its name.
	IsFramed func(head []byte) bool
}

// MediaTypeOf returns what a file's name says of its content, or "".
func MediaTypeOf(name string) string {
	name = strings.ToLower(name)
	for _, compressed := range compressions {
		name = strings.TrimSuffix(name, compressed)
	}
	return mediaTypes[filepath.Ext(name)]
}

// IsData reports whether a file's name is that of documents or events.
func IsData(name string) bool {
	return MediaTypeOf(name) != "" || slices.Contains(compressions, strings.ToLower(filepath.Ext(name)))
}

var compressions = []string{".gz", ".gzip", ".zst", ".zstd", ".xz", ".bz2"}

// window is how much is read ahead, and looked at to tell a file's shape.
const window = 256 << 10

// errStopped ends the splitting when the caller wants no more.
var errStopped = errors.New("stopped")

type splitter struct {
	Options
	reader *bufio.Reader
	yield  func(Record) bool
	// line and column are the reader's position.
	line, column int
	buffer       []byte
	// decoded is set if a mark or Charset has said what the encoding is.
	decoded bool
	dump    dumpReader
}

// Split yields each document of a file. A fault in one document is that
// record's; the error is for a file that cannot be read to its end.
func Split(name string, source io.Reader, options Options, yield func(Record) bool) error {
	source, release, err := decompressed(source)
	if err != nil {
		return err
	}
	defer release()
	options.MediaType = cmp.Or(options.MediaType, MediaTypeOf(name))
	s := &splitter{Options: options, reader: bufio.NewReaderSize(&stickyReader{source: source}, window), yield: yield, line: 1, column: 1}
	switch err := s.split(); {
	case errors.Is(err, errStopped):
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the archive is truncated, at line %d of its content", s.line)
	default:
		return err
	}
}

var yamlStart = regexp.MustCompile(`^(---|%YAML|#|- |[A-Za-z_$][\w$.-]*:\s)`)

func (s *splitter) split() error {
	mediaType := s.MediaType
	head, _ := s.reader.Peek(512)
	for _, language := range s.Formats {
		if container, able := language.(format.Container); able && container.IsContainer(head) {
			return s.container(container)
		}
	}
	isFramed := s.IsFramed != nil && s.IsFramed(head)
	if mediaType == Binary && startsLikeDump(head) {
		mediaType = ""
	}
	if isFramed || (mediaType == "" && !s.Events && looksBinary(head)) {
		mediaType = Binary
	}
	if mediaType != "" && mediaType != JSONLines && !format.IsJSON(mediaType) && !format.IsYAML(mediaType) && !format.IsXML(mediaType) {
		return s.whole(mediaType)
	}
	if err := s.decodeText(); err != nil {
		return err
	}
	head, _ = s.reader.Peek(window)
	start := bytes.TrimSpace(head)
	isBatch := s.Events && bytes.HasPrefix(start, []byte("["))
	switch {
	case len(start) == 0 && len(head) < window:
		return s.whole(JSON)
	case format.IsXML(mediaType), mediaType == "" && bytes.HasPrefix(start, []byte("<")):
		return s.whole(XML)
	case mediaType == JSONLines && !isBatch, !format.IsYAML(mediaType) && looksLikeLines(start, len(head) < window):
		return s.lines()
	case format.IsYAML(mediaType), mediaType == "" && yamlStart.Match(start):
		return s.yamlDocuments()
	}
	return s.values()
}

// looksBinary tells by control characters, which no text has outside UTF-16.
func looksBinary(head []byte) bool {
	if text.UTF16(head) != nil {
		head = text.Plain(head[:len(head)&^1])
		return !yamlStart.Match(head) && bytes.IndexAny(bytes.TrimSpace(head), `{["<`) != 0
	}
	return bytes.ContainsFunc(head, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }) && bytes.IndexAny(head, `{[<`) != 0
}

func (s *splitter) container(container format.Container) error {
	return container.Split(s.reader, s.Limits, func(record, writerSchema []byte) bool {
		s.line++
		return s.yield(Record{Content: record, MediaType: Binary, Line: s.line - 1, Origin: Origin{WriterSchema: writerSchema}})
	})
}

// emit yields a record, or in its place the refusal of one that is too large.
func (s *splitter) emit(record Record) error {
	if int64(len(record.Content)) > s.Limits.Size {
		record.Content = nil
		record.Err = exceeded.Size(s.Limits.Size)
	}
	if envelope, value := s.dump.read(record.Content); envelope != nil && record.Converted == nil {
		record = Record{Content: value, Line: record.Line, Envelope: envelope}
	} else if s.decoded {
		record.Charset = format.UTF8
	}
	if !s.yield(record) {
		return errStopped
	}
	return nil
}

// keep adds bytes to the buffer, but stops once it holds enough to show that the document is too
// large.
func (s *splitter) keep(chunk []byte) {
	room := max(0, s.Limits.Size+1-int64(len(s.buffer)))
	s.buffer = append(s.buffer, chunk[:min(int64(len(chunk)), room)]...)
}

// whole yields all that is left as one document.
func (s *splitter) whole(mediaType string) error {
	content, err := io.ReadAll(io.LimitReader(s.reader, s.Limits.Size+1))
	if err != nil {
		return err
	}
	return s.emit(Record{Content: content, MediaType: mediaType, Line: s.line, Origin: Origin{Column: s.column}})
}
