package kafka

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/schemahub/schemahub/registry/audit"
)

// merger adds up parts.
type merger struct {
	// first is the file that gave the heading.
	first      string
	heading    heading
	tally      *audit.Tally
	partitions map[partitionID]*coverage
}

// coverage is what the parts say of one partition.
type coverage struct {
	whole span
	// statedBy is the part that gave whole.
	statedBy string
	read     []span
	// counted holds the start of each cell that is in the tally.
	counted map[int64]bool
}

// Merge gives the report that one process would have. Its Errors name the offsets that no part covers.
// The error is for a file that cannot be read, or that is of another audit.
func Merge(files []string) (audit.EventReport, error) {
	m := &merger{tally: audit.NewTally(), partitions: map[partitionID]*coverage{}}
	for _, name := range files {
		if err := m.addFile(name); err != nil {
			return audit.EventReport{}, fmt.Errorf("%s cannot be merged: %w", name, err)
		}
	}
	if m.first == "" {
		return audit.EventReport{}, errors.New("every part is empty")
	}
	report := m.tally.Report(nil)
	report.Commit = m.heading.Commit
	report.Errors = m.gaps()
	return report, nil
}

func (m *merger) addFile(name string) error {
	file, err := os.Open(name)
	if err != nil {
		return errors.Unwrap(err)
	}
	defer file.Close()
	lines := bufio.NewReader(file)
	own, err := readHeading(lines)
	switch {
	case errors.Is(err, errEmptyPart):
		// Its worker was killed before it began.
		return nil
	case err != nil:
		return err
	case m.first == "":
		m.first = name
		m.heading = own
	case m.heading.differsIn(own) != "":
		return fmt.Errorf("beside %s, it is of %s", m.first, m.heading.differsIn(own))
	}
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		// A line that a kill has cut short was never committed, so another part has its offsets, or there is a gap.
		var e entry
		if json.Unmarshal(line, &e) == nil && e.Topic != "" {
			if err := m.add(name, e); err != nil {
				return err
			}
		}
		if err != nil {
			return nil
		}
	}
}

func (m *merger) add(name string, e entry) error {
	c := m.partitions[e.partitionID]
	if c == nil {
		c = &coverage{whole: e.Range, statedBy: name, counted: map[int64]bool{}}
		m.partitions[e.partitionID] = c
	}
	if c.whole != e.Range {
		return fmt.Errorf("its range of %s is the %s, and that of %s is the %s", e.partitionID, e.Range, c.statedBy, c.whole)
	}
	c.read = append(c.read, e.Read)
	if e.Counts != nil && !c.counted[e.Read.From] {
		c.counted[e.Read.From] = true
		m.tally.Add(*e.Counts)
	}
	return nil
}

func (m *merger) gaps() (gaps []string) {
	for _, topic := range slices.Sorted(maps.Keys(m.heading.Partitions)) {
		for partition := range m.heading.Partitions[topic] {
			id := partitionID{topic, partition}
			c := m.partitions[id]
			if c == nil {
				gaps = append(gaps, fmt.Sprintf("there is a gap: no part has anything of %s", id))
				continue
			}
			for _, gap := range c.gaps() {
				gaps = append(gaps, fmt.Sprintf("there is a gap: no part has %s@%d to %s@%d", id, gap.From, id, gap.To-1))
			}
		}
	}
	return gaps
}

func (c *coverage) gaps() (gaps []span) {
	slices.SortFunc(c.read, func(a, b span) int { return cmp.Compare(a.From, b.From) })
	reached := c.whole.From
	for _, read := range append(c.read, span{From: c.whole.To, To: c.whole.To}) {
		if read.From > reached {
			gaps = append(gaps, span{From: reached, To: read.From})
		}
		reached = max(reached, read.To)
	}
	return gaps
}
