package kafka

import (
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

// claim is a worker's work on one partition, from its assignment until it is taken away.
type claim struct {
	id partitionID
	*cursor
	snapshot *registry.Snapshot
	// agreed is set once the group has the range, so that no other worker can choose another.
	agreed bool
	// cell is where the open cell starts, and tally its counts, or nil if it has none.
	cell  int64
	tally *audit.Tally
	// unwritten holds the entries that are not in the part yet. written and committed are offsets.
	unwritten          []entry
	written, committed int64
}

func newClaim(id partitionID, whole span, position int64, snapshot *registry.Snapshot) *claim {
	c := &claim{id: id, cursor: &cursor{span: whole, next: position}, snapshot: snapshot, cell: position, written: position, committed: position}
	c.unwritten = []entry{{partitionID: id, Range: whole, Read: span{From: position, To: position}}}
	return c
}

func (c *claim) count(in *registry.Input, verdicts []registry.Verdict) {
	c.reach(in.Record.Offset)
	if c.tally == nil {
		c.tally = audit.NewTally()
	}
	c.tally.Count(in, verdicts)
}

// reach closes the cells that end at an offset, or before it.
func (c *claim) reach(offset int64) {
	if end := cellEnd(c.cell, c.span); c.tally != nil && end <= offset {
		c.close(end, new(c.tally.Report(c.snapshot)))
		c.tally = nil
	}
	lastBoundary := offset / cellSize * cellSize
	if offset >= c.To {
		lastBoundary = c.To
	}
	if c.tally == nil && lastBoundary > c.cell {
		c.close(lastBoundary, nil)
	}
}

func (c *claim) close(end int64, counts *audit.EventReport) {
	if counts != nil {
		// The heading has the commit, and the one topic has the versions.
		counts.Commit = ""
		counts.Versions = nil
	}
	c.unwritten = append(c.unwritten, entry{partitionID: c.id, Range: c.span, Read: span{From: c.cell, To: end}, Counts: counts})
	c.cell = end
}
