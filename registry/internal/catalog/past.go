package catalog

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// ancestry is what all the versions of one schema share.
type ancestry struct {
	mutex   sync.Mutex
	ledgers map[ledgerKey]*ledger
}

type ledgerKey struct {
	edition      format.Edition
	family, part string
}

// ledger holds what a run of versions declare, from the first to last. It can answer for any start of that run.
type ledger struct {
	last    *Version
	entries map[uint64]entry
	// unlisted is the number of the first version that could not be listed.
	unlisted int32
}

// entry is a name's first meaning, with the numbers of the versions that first gave it that, and another.
type entry struct {
	meaning        uint64
	first, changed int32
}

const never = math.MaxInt32

// earlierThan yields the versions that count as the past of old, nearest first.
func (c Comparison) earlierThan(old *Version) iter.Seq[*Version] {
	return func(yield func(*Version) bool) {
		for v := old.Previous.baselineUnder(c.Edition); v != nil; v = v.Previous.baselineUnder(c.Edition) {
			if v.languageUnder(c.Edition) == old.languageUnder(c.Edition) && !yield(v) {
				return
			}
		}
	}
}

// comparableForm returns nil for a version that cannot be compared.
func (c Comparison) comparableForm(v *Version) format.Schema {
	schema := v.compiledFor(c.Edition)
	if _, isComparable := schema.(format.Comparable); !isComparable {
		return nil
	}
	return schema
}

func (c Comparison) schemasBefore(old *Version) iter.Seq[format.Schema] {
	return func(yield func(format.Schema) bool) {
		for v := range c.earlierThan(old) {
			if schema := c.comparableForm(v); schema != nil && !yield(schema) {
				return
			}
		}
	}
}

func (c Comparison) pastOf(old *Version) format.Past {
	if old.Previous == nil || old.ancestry == nil {
		return nil
	}
	return func(part string, list format.Lister) format.Ledger {
		shared := old.ancestry
		shared.mutex.Lock()
		defer shared.mutex.Unlock()
		l := shared.ledgerFor(ledgerKey{edition: c.Edition, family: old.languageUnder(c.Edition).Description().Family, part: part}, old.Previous)
		c.extend(l, old, list)
		before := int32(old.Number)
		if l.unlisted < before {
			return nil
		}
		return func(d format.Declaration) bool {
			shared.mutex.Lock()
			defer shared.mutex.Unlock()
			known, found := l.entries[d.Name]
			return found && known.first < before && (known.meaning != d.Meaning || known.changed < before)
		}
	}
}

// ledgerFor starts afresh if the known ledger is of another branch of the history.
func (s *ancestry) ledgerFor(key ledgerKey, v *Version) *ledger {
	if known := s.ledgers[key]; known != nil && (known.last == nil || known.last.leadsTo(v) || v.leadsTo(known.last)) {
		return known
	}
	if s.ledgers == nil {
		s.ledgers = map[ledgerKey]*ledger{}
	}
	s.ledgers[key] = &ledger{entries: map[uint64]entry{}, unlisted: never}
	return s.ledgers[key]
}

// leadsTo reports whether v is later, or one of those before it.
func (v *Version) leadsTo(later *Version) bool {
	for later != nil && later.Number > v.Number {
		later = later.Previous
	}
	return later == v
}

func (c Comparison) extend(l *ledger, old *Version, list format.Lister) {
	var unseen []*Version
	for v := range c.earlierThan(old) {
		if l.last != nil && v.Number <= l.last.Number {
			break
		}
		unseen = append(unseen, v)
	}
	for _, v := range slices.Backward(unseen) {
		l.last = v
		if schema := c.comparableForm(v); schema != nil && l.unlisted == never {
			l.add(int32(v.Number), schema, list)
		}
	}
}

func (l *ledger) add(number int32, schema format.Schema, list format.Lister) {
	declarations, ok := list(schema)
	if !ok {
		l.unlisted = number
		return
	}
	for d := range declarations {
		known, found := l.entries[d.Name]
		if !found {
			l.entries[d.Name] = entry{meaning: d.Meaning, first: number, changed: never}
		} else if known.meaning != d.Meaning && known.changed == never {
			known.changed = number
			l.entries[d.Name] = known
		}
	}
}
