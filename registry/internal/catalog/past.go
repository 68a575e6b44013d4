package catalog

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// ancestry is what all the versions of one schema share.
type ancestry struct {
	mutex   sync.Mutex
	ledgers map[ledgerKey]*ledger
}

type ledgerKey struct {
	edition      rules.Edition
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

// Past is the versions before one, as an edition reads them.
type Past struct {
	Of      *Version
	Edition rules.Edition
	// Releases are the members of its series that precede it, nearest first.
	Releases []*Version
}

// earlier yields them, nearest first.
func (p Past) earlier() iter.Seq[*Version] {
	return func(yield func(*Version) bool) {
		for v := p.Of.Previous.BaselineUnder(p.Edition); v != nil; v = v.Previous.BaselineUnder(p.Edition) {
			if p.readsAlike(v) && !yield(v) {
				return
			}
		}
	}
}

func (p Past) readsAlike(v *Version) bool {
	return v.Under(p.Edition).Reader() == p.Of.Under(p.Edition).Reader()
}

// comparableForm returns nil for a version that cannot be compared.
func (p Past) comparableForm(v *Version) format.Schema {
	schema := v.Under(p.Edition).Compile()
	if _, isComparable := schema.(format.Comparable); !isComparable {
		return nil
	}
	return schema
}

// Schemas yields those that can be compared, nearest first.
func (p Past) Schemas() iter.Seq[format.Schema] {
	return func(yield func(format.Schema) bool) {
		for _, versions := range []iter.Seq[*Version]{p.earlier(), slices.Values(p.Releases)} {
			for v := range versions {
				if schema := p.comparableForm(v); schema != nil && p.readsAlike(v) && !yield(schema) {
					return
				}
			}
		}
	}
}

// Ledgers tells what they have declared. It may be nil.
func (p Past) Ledgers() format.Past {
	if p.Of.Previous == nil || p.Of.ancestry == nil || len(p.Releases) > 0 {
		return nil
	}
	return func(part string, list format.Lister) format.Ledger {
		shared := p.Of.ancestry
		shared.mutex.Lock()
		defer shared.mutex.Unlock()
		l := shared.ledgerFor(ledgerKey{edition: p.Edition, family: p.Of.Under(p.Edition).Reader().Description().Family, part: part}, p.Of.Previous)
		p.extend(l, list)
		before := int32(p.Of.Number)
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

func (p Past) extend(l *ledger, list format.Lister) {
	var unseen []*Version
	for v := range p.earlier() {
		if l.last != nil && v.Number <= l.last.Number {
			break
		}
		unseen = append(unseen, v)
	}
	for _, v := range slices.Backward(unseen) {
		l.last = v
		if schema := p.comparableForm(v); schema != nil && l.unlisted == never {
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
