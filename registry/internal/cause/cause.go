// Package cause groups the faults of many events by what is wrong, in bounded memory.
package cause

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/input"
)

// Key is what tells one error of an event from another.
type Key struct {
	Schema, Stage, InstanceLocation, KeywordLocation, Message string
}

// Place is where an event is: a line of a file, or else a Kafka record.
type Place struct {
	File string
	Line int

	Topic     string
	Partition int32
	Offset    int64
}

// PlaceOf takes a nil record for an event that is not in one.
func PlaceOf(file string, line int, record *input.Envelope) Place {
	if record != nil {
		return Place{Topic: record.Topic, Partition: record.Partition, Offset: record.Offset}
	}
	return Place{File: file, Line: line}
}

func (p Place) String() string {
	if p.File != "" {
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s/%d@%d", p.Topic, p.Partition, p.Offset)
}

// RecordAt reads what String gives for a Kafka record.
func RecordAt(written string) (p Place) {
	slash := strings.LastIndexByte(written, '/')
	p.Topic = written[:max(slash, 0)]
	_, _ = fmt.Sscanf(written[slash+1:], "%d@%d", &p.Partition, &p.Offset) // What is not there stays 0.
	return p
}

// precedes leaves the places in files as they come, and puts records after them in order. Partitions are read in no set order.
func (p Place) precedes(other Place) bool {
	return cmp.Or(cmp.Compare(p.Topic, other.Topic), cmp.Compare(p.Partition, other.Partition), cmp.Compare(p.Offset, other.Offset)) < 0
}

// Cause is faults that differ only in their values. Its InstanceLocation has * for any index.
type Cause struct {
	Key
	// Count is of events, and Places holds the first few.
	Count  int
	Places []Place
	// Example is the first fault in full.
	Example string

	lastEvent int
}

// Tally depends on the order in which events are added only for the places in files, and past mostCauses.
type Tally struct {
	causes map[Key]*Cause
	events int
	place  Place
}

// NewTally returns an empty Tally.
func NewTally() *Tally { return &Tally{causes: map[Key]*Cause{}} }

// Begin starts on the faults of one more event.
func (t *Tally) Begin(place Place) {
	t.events++
	t.place = place
}

// Add takes in one fault of that event.
func (t *Tally) Add(fault Key) {
	c := t.find(generalise(fault))
	if c.lastEvent == t.events {
		return
	}
	c.lastEvent = t.events
	c.Count++
	if c.addPlace(t.place) == 0 {
		example := strings.TrimPrefix(fault.InstanceLocation+": ", ": ") + fault.Message
		c.Example = strings.ToValidUTF8(strings.Clone(example[:min(len(example), longestText)]), "")
	}
}

// AddCause takes in a Cause of another Tally.
func (t *Tally) AddCause(other Cause) {
	c := t.find(other.Key)
	c.Count += other.Count
	for _, place := range other.Places {
		c.addPlace(place)
	}
}

const mostCauses, mostPlaces, longestText = 10_000, 5, 1000

func (t *Tally) find(key Key) *Cause {
	if t.causes[key] == nil && (len(t.causes) >= mostCauses || len(key.InstanceLocation)+len(key.Message) > longestText) {
		key = Key{Stage: key.Stage, Message: "other causes, too many or too long to list"}
	}
	if t.causes[key] == nil {
		t.causes[key] = &Cause{Key: key}
	}
	return t.causes[key]
}

// addPlace returns the position that the place has, or would have had.
func (c *Cause) addPlace(place Place) int {
	position := slices.IndexFunc(c.Places, place.precedes)
	if position < 0 {
		position = len(c.Places)
	}
	if position < mostPlaces {
		c.Places = slices.Insert(c.Places, position, place)
		c.Places = c.Places[:min(len(c.Places), mostPlaces)]
	}
	return position
}

func generalise(f Key) Key {
	f.Message, _, _ = strings.Cut(f.Message, ", got ")
	// A report that has been through JSON must have the same causes.
	f.Message = strings.ToValidUTF8(f.Message, "\uFFFD")
	f.InstanceLocation = strings.ToValidUTF8(f.InstanceLocation, "\uFFFD")
	if strings.ContainsAny(f.InstanceLocation, "0123456789") {
		tokens := strings.Split(f.InstanceLocation, "/")
		for i, token := range tokens {
			if token != "" && strings.Trim(token, "0123456789") == "" {
				tokens[i] = "*"
			}
		}
		f.InstanceLocation = strings.Join(tokens, "/")
	}
	if f.Stage != "data" {
		f.Schema = ""
	}
	return f
}

// Causes lists the commonest first.
func (t *Tally) Causes() (causes []Cause) {
	for _, c := range t.causes {
		causes = append(causes, *c)
	}
	slices.SortFunc(causes, func(a, b Cause) int {
		return cmp.Or(b.Count-a.Count, slices.Compare([]string{a.Schema, a.Stage, a.InstanceLocation, a.KeywordLocation, a.Message}, []string{b.Schema, b.Stage, b.InstanceLocation, b.KeywordLocation, b.Message}))
	})
	return causes
}
