package registry

import (
	"io"
	"iter"
	"time"

	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/input"
)

// StdinName is the path that stands for standard input.
const StdinName = input.StdinName

// Input is one document or event of a file.
type Input struct {
	File string
	// Line is where it starts, from 1. In an Avro container it is the record's number.
	Line int
	// Content is valid only until the next Input is read. YAML has become JSON.
	Content     []byte
	ContentType string
	// Record is set for a Kafka record, whose Content stays valid.
	Record *Record

	origin input.Origin
}

// InputOptions say how to read files.
type InputOptions struct {
	// Events makes an array at the top a batch, and each item an Input.
	Events bool
	// ContentType overrides what names and content say.
	ContentType string
	Stdin       io.Reader
	// OnSkip is told of each file in a directory whose name is not that of data.
	OnSkip func(path string)
	// OnRead is told of the bytes taken from files, before any decompression.
	OnRead func(count int)
	// Open, if set, is asked about each path first. It returns nil for one that is to be read as a file.
	Open func(path string) iter.Seq2[Input, error]
}

// Inputs yields the documents in files and directories: one value, JSON Lines,
// YAML, XML, binary, an Avro container or the Kafka records of `kcat -J`, also under gzip, zstd, xz or bzip2.
// An error is
// for a file that cannot be read to its end; the other files still follow.
func (s *Snapshot) Inputs(paths []string, options InputOptions) iter.Seq2[Input, error] {
	files := s.core().Files(options.ContentType)
	files.Events = options.Events
	files.Stdin = options.Stdin
	files.OnSkip = options.OnSkip
	files.OnRead = options.OnRead
	return func(yield func(Input, error) bool) {
		for _, path := range paths {
			var inputs iter.Seq2[Input, error]
			if options.Open != nil {
				inputs = options.Open(path)
			}
			if inputs == nil {
				inputs = inputsOf(files, path)
			}
			for in, err := range inputs {
				if !yield(in, err) {
					return
				}
			}
		}
	}
}

func inputsOf(files input.Files, path string) iter.Seq2[Input, error] {
	return func(yield func(Input, error) bool) {
		files.Read([]string{path}, func(file string, r input.Record, err error) bool {
			in := Input{File: file, Line: r.Line, Content: r.Content, ContentType: r.MediaType, Record: (*Record)(r.Envelope), origin: r.Origin}
			return yield(in, exportError(err))
		})
	}
}

func (in *Input) record() input.Record {
	return input.Record{Content: in.Content, MediaType: in.ContentType, Line: in.Line, Envelope: (*input.Envelope)(in.Record), Origin: in.origin}
}

// SourceLine returns a line of the file, if it is text and part of the Input.
// What precedes the Input on its first line is blank.
func (in Input) SourceLine(number int) string { return in.record().SourceLine(number) }

// Record is what a Kafka record has beside its value, which is the Content of its Input. Nil Content is a null value.
//
// Its schema comes from the first of these that it has: CloudEvents attributes, a Confluent frame or header, Avro's
// single-object header, the Target that it is validated against, and the subject TOPIC-value. Keys are not checked.
type Record struct {
	Topic     string
	Partition int32
	Offset    int64
	// Time is zero if the record has none.
	Time    time.Time
	Key     []byte
	Headers []RecordHeader
}

// RecordHeader is one header. Names can repeat, and a Value can be nil.
type RecordHeader = struct {
	Key   string
	Value []byte
}

// Place returns TOPIC/PARTITION@OFFSET for a Kafka record, and else FILE:LINE.
func (in Input) Place() string {
	return cause.PlaceOf(in.File, in.Line, (*input.Envelope)(in.Record)).String()
}

// Tombstone reports whether the Input is a Kafka record that only deletes its key. It gets no verdict.
// An event with no data has a null value too, and is no tombstone.
func (in Input) Tombstone() bool {
	record := in.record()
	return engine.IsTombstone(&record)
}

// AppendLine appends the Input in a form that Inputs reads back, and a line feed. A Kafka record is written as `kcat -J` would.
func (in Input) AppendLine(buffer []byte) []byte {
	if in.Record == nil {
		return append(append(buffer, in.Content...), '\n')
	}
	return input.AppendDump(buffer, (*input.Envelope)(in.Record), in.Content)
}

// Decoded is binary data as JSON.
type Decoded struct {
	// JSON is as much as could be read, on one line. It is empty if that is nothing.
	JSON JSON
	// Verdict says what is wrong with the data.
	Verdict Verdict
}

// Decoder shows Avro and Protobuf data as JSON. It is safe for concurrent use.
type Decoder struct{ checker *engine.Checker }

// DecodeOptions say how to read data.
type DecodeOptions struct {
	// Schema, if set, is for data that has no frame.
	Schema *Target
	// PlainAvroJSON does not wrap the value of a union in its branch's name.
	PlainAvroJSON bool
}

// Decoder fails with the error of the Schema's [Target.Err].
func (s *Snapshot) Decoder(options DecodeOptions) (*Decoder, error) {
	d := &Decoder{s.core().Checker(nil)}
	d.checker.BareUnions = options.PlainAvroJSON
	if options.Schema != nil {
		d.checker.Fallback = options.Schema.core().Bind()
		return d, exportError(d.checker.Fallback.Err)
	}
	return d, nil
}

// Decode reads one Input under the schema that its Confluent frame or Avro single-object header names.
// The error says that it has no schema, or is past a limit.
func (d *Decoder) Decode(in Input) (Decoded, error) {
	record := in.record()
	decoded, err := d.checker.Decode(&record)
	return Decoded{JSON: JSON(decoded.JSON), Verdict: verdictOf(decoded.Outcome)}, exportError(err)
}
