package registry

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/input"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// StdinName is the path that stands for standard input.
const StdinName = "-"

// Input is one document or event of a file.
type Input struct {
	File string
	// Line is where it starts, from 1. In an Avro container it is the record's number.
	Line int
	// Content is valid only until the next Input is read. YAML has become JSON.
	Content     []byte
	ContentType string

	column       int
	converted    *input.Conversion
	writerSchema []byte
	// err is why there is no document here.
	err error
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
}

// Inputs yields the documents in files and directories: one value, JSON Lines,
// YAML, XML, binary or an Avro container, also under gzip or zstd. An error is
// for a file that cannot be read to its end; the other files still follow.
func (s *Snapshot) Inputs(paths []string, options InputOptions) iter.Seq2[Input, error] {
	return func(yield func(Input, error) bool) {
		for _, root := range paths {
			files, err := dataFiles(root, options)
			if err != nil && !yield(Input{File: root}, withoutPath(err)) {
				return
			}
			for _, file := range files {
				more, err := s.readInputs(file, options, yield)
				if !more || err != nil && !yield(Input{File: file}, withoutPath(err)) {
					return
				}
			}
		}
	}
}

func dataFiles(root string, options InputOptions) (files []string, err error) {
	if info, err := os.Stat(root); root == StdinName || err != nil || !info.IsDir() {
		return []string{root}, nil
	}
	var failures []error
	_ = filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		hidden := err == nil && entry.Name()[0] == '.' && filepath.Clean(path) != filepath.Clean(root)
		switch {
		case err != nil:
			failures = append(failures, fmt.Errorf("%s: %w", path, withoutPath(err)))
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden, entry.IsDir():
		case options.ContentType != "" || input.IsData(path):
			files = append(files, path)
		case options.OnSkip != nil:
			options.OnSkip(path)
		}
		return nil
	})
	if len(files)+len(failures) == 0 {
		return nil, errors.New("the directory holds no data files; name the files, or give their type with --content-type")
	}
	return files, errors.Join(failures...)
}

func (s *Snapshot) readInputs(file string, options InputOptions, yield func(Input, error) bool) (more bool, err error) {
	source := options.Stdin
	if file != StdinName || source == nil {
		opened, err := os.Open(file)
		if err != nil {
			return true, err
		}
		defer opened.Close()
		source = opened
	}
	if options.OnRead != nil {
		source = countingReader{source, options.OnRead}
	}
	more = true
	split := input.Options{Events: options.Events, MediaType: mediaType(options.ContentType), MaxSize: s.limits.DocumentSize, MaxDepth: s.limits.Depth, MaxSteps: s.limits.Steps}
	err = input.Split(file, source, split, func(r input.Record) bool {
		more = yield(Input{File: file, Line: r.Line, Content: r.Content, ContentType: r.MediaType, column: r.Column, converted: r.Converted, writerSchema: r.WriterSchema, err: r.Err}, nil)
		return more
	})
	return more, exportError(err)
}

type countingReader struct {
	source io.Reader
	report func(int)
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	r.report(n)
	return n, err
}

// withoutPath drops the file's name, which the Input has.
func withoutPath(err error) error {
	if inner, ok := err.(*fs.PathError); ok { //nolint:errorlint // A wrapped one is about another file.
		return inner.Err
	}
	return err
}

// place turns positions in the content into positions in the file.
func (in *Input) place(verdict Verdict) {
	for _, faults := range [...][]Fault{verdict.Errors, verdict.Warnings} {
		for i := range faults {
			switch fault := &faults[i]; {
			case fault.Line == 0:
			case in.converted != nil:
				fault.Line, fault.Column = in.converted.Position(fault.Line, fault.Column)
			default:
				fault.Line, fault.Column = text.Shift(fault.Line, fault.Column, in.Line, in.column)
			}
		}
	}
}

// SourceLine returns a line of the file, if it is text and part of the Input.
// What precedes the Input on its first line is blank.
func (in Input) SourceLine(number int) string {
	const longestIndent = 1 << 12
	source, first, indent := in.Content, in.Line, in.column-1
	if in.converted != nil {
		source, first, indent = in.converted.Source, in.converted.Line, 0
	}
	if number < first || number == first && indent > longestIndent {
		return ""
	}
	line, _, _ := bytes.Cut(source[text.Offset(source, number-first+1, 1):], []byte("\n"))
	if bytes.IndexByte(line, 0) >= 0 || !utf8.Valid(line) || in.ContentType == input.Binary {
		return ""
	}
	if number > first || indent < 0 {
		indent = 0
	}
	return strings.Repeat(" ", indent) + strings.TrimSuffix(string(line), "\r")
}
