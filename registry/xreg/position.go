package xreg

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/schemahub/schemahub/registry"
)

// Position is how far a listener has got: past Seen of the Total events that lead from one commit to another.
// It is the id of an event between two committed Snapshots, and so means the same on every replica.
type Position struct {
	From, To    string
	Seen, Total int
}

// PositionAt is the Position of a listener that has seen all of a Snapshot. It is false for one with uncommitted edits.
func PositionAt(s *registry.Snapshot) (Position, bool) {
	return Position{From: s.Commit(), To: s.Commit()}, s.IsCommitted()
}

func (p Position) String() string { return fmt.Sprintf("%s-%s-%d-%d", p.From, p.To, p.Seen, p.Total) }

var positionSyntax = regexp.MustCompile(`^([\da-f]{40})-([\da-f]{40})-(\d{1,9})-(\d{1,9})$`)

// ParsePosition is false for the id of an event about uncommitted edits.
func ParsePosition(id string) (Position, bool) {
	parts := positionSyntax.FindStringSubmatch(id)
	if parts == nil {
		return Position{}, false
	}
	// The syntax allows only small numbers.
	seen, _ := strconv.Atoi(parts[3])
	total, _ := strconv.Atoi(parts[4])
	return Position{From: parts[1], To: parts[2], Seen: seen, Total: total}, seen <= total
}
