package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// StdinName is the path that stands for standard input.
const StdinName = "-"

// Files reads the records of files and directories.
type Files struct {
	Options
	Stdin io.Reader
	// OnSkip is told of each file in a directory whose name is not that of data. It may be nil.
	OnSkip func(path string)
	// OnRead is told of the bytes taken from files, before any decompression. It may be nil.
	OnRead func(count int)
}

// Read yields each record, until yield returns false. An error is for a file
// that cannot be read to its end; the other files still follow.
func (f Files) Read(paths []string, yield func(file string, record Record, err error) bool) {
	for _, root := range paths {
		files, err := f.list(root)
		if err != nil && !yield(root, Record{}, withoutPath(err)) {
			return
		}
		for _, file := range files {
			more := true
			err := f.split(file, func(record Record) bool {
				more = yield(file, record, nil)
				return more
			})
			if more && err != nil {
				more = yield(file, Record{}, withoutPath(err))
			}
			if !more {
				return
			}
		}
	}
}

// list returns the data files under a directory. Any other path stands for itself.
func (f Files) list(root string) (files []string, err error) {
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
		case f.MediaType != "" || IsData(path):
			files = append(files, path)
		case f.OnSkip != nil:
			f.OnSkip(path)
		}
		return nil
	})
	if len(files)+len(failures) == 0 {
		return nil, errors.New("the directory holds no data files; name the files, or give their type with --content-type")
	}
	return files, errors.Join(failures...)
}

func (f Files) split(file string, yield func(Record) bool) error {
	source := f.Stdin
	if file != StdinName || source == nil {
		opened, err := os.Open(file)
		if err != nil {
			return err
		}
		defer opened.Close()
		source = opened
	}
	if f.OnRead != nil {
		source = countingReader{source, f.OnRead}
	}
	return Split(file, source, f.Options, yield)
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

// withoutPath drops the file's name, which is yielded beside the error.
func withoutPath(err error) error {
	if inner, ok := err.(*fs.PathError); ok { //nolint:errorlint // A wrapped one is about another file.
		return inner.Err
	}
	return err
}
