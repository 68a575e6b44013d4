package kafka

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/schemahub/schemahub/registry"
)

// Rejects appends failing records to a file, for an audit that can be restarted. A nil *Rejects keeps nothing.
type Rejects struct {
	file     *os.File
	buffered *bufio.Writer
}

// OpenRejects returns nil for an empty name.
func OpenRejects(name string) (*Rejects, error) {
	if name == "" {
		return nil, nil
	}
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return nil, err
	}
	r := &Rejects{file: file, buffered: bufio.NewWriter(file)}
	// A run that was killed may have left half a line.
	last := []byte{'\n'}
	if info, err := file.Stat(); err == nil && info.Size() > 0 {
		_, _ = file.ReadAt(last, info.Size()-1)
	}
	if last[0] != '\n' {
		_ = r.buffered.WriteByte('\n') // The next write or Sync reports a failure.
	}
	return r, nil
}

// Keep writes a record if any verdict on it is not valid.
func (r *Rejects) Keep(in *registry.Input, verdicts []registry.Verdict) error {
	if r == nil || !slices.ContainsFunc(verdicts, func(v registry.Verdict) bool { return !v.Valid }) {
		return nil
	}
	if _, err := r.buffered.Write(in.AppendLine(r.buffered.AvailableBuffer())); err != nil {
		return fmt.Errorf("writing the rejects: %w", err)
	}
	return nil
}

// Sync returns once all that was kept is on the disk.
func (r *Rejects) Sync() error {
	if r == nil {
		return nil
	}
	if err := r.buffered.Flush(); err != nil {
		return err
	}
	if info, err := r.file.Stat(); err == nil && !info.Mode().IsRegular() {
		return nil
	}
	return r.file.Sync()
}

// Close syncs the file first.
func (r *Rejects) Close() error {
	if r == nil {
		return nil
	}
	return errors.Join(r.Sync(), r.file.Close())
}
