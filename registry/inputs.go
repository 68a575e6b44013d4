package registry

import (
	"io"
	"iter"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/input"
	"github.com/schemahub/schemahub/registry/internal/validation"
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
	files := input.Files{
		Options: input.Options{
			Events: options.Events, MediaType: format.Essence(options.ContentType), Charset: format.CharsetOf(options.ContentType),
			Limits: s.limits.forValidation(), Formats: formats.All,
			IsFramed: func(head []byte) bool { return s.resolver.PlainlyFramed(head) != nil },
		},
		Stdin: options.Stdin, OnSkip: options.OnSkip, OnRead: options.OnRead,
	}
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
	return input.Record{Content: in.Content, MediaType: in.ContentType, Line: in.Line, Origin: in.origin}
}

func (in *Input) document() format.Document {
	return format.Document{Content: in.Content, MediaType: in.ContentType, Charset: in.origin.Charset, WriterSchema: in.origin.WriterSchema}
}

// placed returns a verdict whose faults have their places in the file, and not in the content.
func (in *Input) placed(outcome validation.Outcome) Verdict {
	verdict := verdictOf(outcome)
	for _, faults := range [...][]Fault{verdict.Errors, verdict.Warnings} {
		for i := range faults {
			fault := &faults[i]
			fault.Line, fault.Column = in.record().InFile(fault.Line, fault.Column)
		}
	}
	return verdict
}

// SourceLine returns a line of the file, if it is text and part of the Input.
// What precedes the Input on its first line is blank.
func (in Input) SourceLine(number int) string { return in.record().SourceLine(number) }
