package kafka

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"

	"github.com/schemahub/schemahub/registry/audit"
)

// A part is one worker's file of JSON Lines, which is only ever appended to. Its first line is a heading, and each
// other is an entry. Every worker cuts a partition into the same cells, so work that was done twice is easy to tell.

const partFormat = 1

// cellSize is the number of offsets whose counts are kept together. It is the most that a killed worker loses in a partition.
const cellSize = 10_000

// cellEnd returns where the cell that an offset is in ends.
func cellEnd(offset int64, whole span) int64 { return min((offset/cellSize+1)*cellSize, whole.To) }

// heading is what all the parts of one audit have in common.
type heading struct {
	Format int    `json:"schemahubpart"`
	Commit string `json:"commit"`
	// Settings is a hash of all else that decides a verdict.
	Settings string `json:"settings"`
	Cluster  string `json:"cluster"`
	From     string `json:"from"`
	To       string `json:"to"`
	// Partitions counts those of each topic.
	Partitions map[string]int32 `json:"partitions"`
}

// differsIn says how another heading differs, or is empty if it does not.
func (h heading) differsIn(other heading) string {
	switch {
	case h.Commit != other.Commit:
		return fmt.Sprintf("another commit (%.12s, not %.12s)", other.Commit, h.Commit)
	case h.Cluster != other.Cluster:
		return "another cluster"
	case !maps.Equal(h.Partitions, other.Partitions):
		return fmt.Sprintf("other topics or partitions (%v, not %v)", other.Partitions, h.Partitions)
	case h.From != other.From || h.To != other.To:
		return fmt.Sprintf("another range (--from %q --to %q, not %q and %q)", other.From, other.To, h.From, h.To)
	case h.Settings != other.Settings:
		return "other flags, or another configuration"
	}
	return ""
}

// entry says that some offsets of a partition have been read. With none, it only states the partition's range.
type entry struct {
	partitionID
	Range span `json:"range"`
	// Read is one cell, or several that had no records.
	Read   span               `json:"read"`
	Counts *audit.EventReport `json:"counts,omitempty"`
}

// partWriter appends to a part.
type partWriter struct{ file *os.File }

// openPart starts a part, or goes on with one of the same audit.
func openPart(name string, own heading) (*partWriter, error) {
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return nil, err
	}
	w := &partWriter{file}
	if err := w.begin(own); err != nil {
		return nil, errors.Join(fmt.Errorf("--part %s: %w", name, err), file.Close())
	}
	// A new file is durable only once its directory is. Not every system can sync one.
	if dir, err := os.Open(filepath.Dir(name)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return w, nil
}

func (w *partWriter) begin(own heading) error {
	earlier, err := readHeading(bufio.NewReader(w.file))
	if errors.Is(err, errEmptyPart) {
		return w.write(encodeLine(nil, own))
	} else if err != nil {
		return err
	}
	if difference := own.differsIn(earlier); difference != "" {
		return fmt.Errorf("it is of %s; give a new file, and a new --group", difference)
	}
	// A worker that was killed may have left half a line. This ends it.
	return w.write([]byte("\n"))
}

func encodeLine[T any](buffer []byte, value T) []byte {
	encoded, _ := json.Marshal(value) // The package's own types always marshal.
	return append(append(buffer, encoded...), '\n')
}

// write returns once the lines are on the disk.
func (w *partWriter) write(lines []byte) error {
	if _, err := w.file.Write(lines); err != nil {
		return err
	}
	return w.file.Sync()
}

var errEmptyPart = errors.New("it is empty")

func readHeading(lines *bufio.Reader) (h heading, err error) {
	line, err := lines.ReadBytes('\n')
	if err != nil && !errors.Is(err, io.EOF) {
		return h, err
	} else if len(line) == 0 {
		return h, errEmptyPart
	}
	if json.Unmarshal(bytes.TrimPrefix(line, []byte("\uFEFF")), &h) != nil || h.Format == 0 {
		return h, errors.New("it is not a part that `audit events --part` wrote, or it is no longer UTF-8")
	} else if h.Format > partFormat {
		return h, errors.New("it needs a newer schemahub")
	}
	return h, nil
}
