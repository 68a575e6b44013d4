// Package cause groups the faults of many events by what is wrong, in bounded memory.
package cause

import (
	"cmp"
	"slices"
	"strings"
)

// Fault is one error of one event.
type Fault struct {
	Schema, Stage, InstanceLocation, KeywordLocation, Message string
}

// Place is where an event is.
type Place struct {
	File string
	Line int
}

// Cause is faults that differ only in their values. Its InstanceLocation has * for any index.
type Cause struct {
	Fault
	// Count is of events, and Places holds the first few.
	Count  int
	Places []Place
	// Example is the first fault in full.
	Example string

	lastEvent int
}

// Tally depends on the order in which events are added, and on nothing else.
type Tally struct {
	causes map[Fault]*Cause
	events int
}

// NewTally returns an empty Tally.
func NewTally() *Tally { return &Tally{causes: map[Fault]*Cause{}} }

// Add takes in one event's faults.
func (t *Tally) Add(faults []Fault, file string, line int) {
	const mostCauses, mostPlaces, longestText = 10_000, 5, 1000
	t.events++
	for _, fault := range faults {
		key := generalise(fault)
		if t.causes[key] == nil && (len(t.causes) >= mostCauses || len(key.InstanceLocation)+len(key.Message) > longestText) {
			key = Fault{Stage: fault.Stage, Message: "other causes, too many or too long to list"}
		}
		c := t.causes[key]
		if c == nil {
			c = &Cause{Fault: key, Example: strings.TrimPrefix(fault.InstanceLocation+": ", ": ") + fault.Message}
			t.causes[key] = c
			c.Example = strings.ToValidUTF8(strings.Clone(c.Example[:min(len(c.Example), longestText)]), "")
		}
		if c.lastEvent == t.events {
			continue
		}
		c.lastEvent = t.events
		c.Count++
		if len(c.Places) < mostPlaces {
			c.Places = append(c.Places, Place{file, line})
		}
	}
}

func generalise(f Fault) Fault {
	f.Message, _, _ = strings.Cut(f.Message, ", got ")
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
