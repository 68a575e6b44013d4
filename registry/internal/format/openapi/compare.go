package openapi

import (
	"bytes"
	"fmt"
	"iter"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Compare implements format.Comparable. Without fragments it covers every part, and bodies go in their own direction.
func (s *Schema) Compare(c format.Comparison) (changes []format.Change, err error) {
	if c.WriterFragment+c.ReaderFragment != "" {
		return s.compareFragments(c)
	}
	old, updated := format.OldAndNew(c.Forward, c.Writer.(*Schema), s)
	counterparts := map[string]*compiledPart{}
	for _, p := range updated.parts {
		counterparts[p.key] = p
	}
	for _, was := range old.parts {
		now := counterparts[was.key]
		if now == nil && was.name != "" && !c.Forward {
			changes = append(changes, format.Change{
				Rule: rules.DefinitionRemoved, Location: was.fragment, Message: was.label + " is gone", Place: updated.files[0].root().place(),
			})
		}
		// A body that is gone is a change to its operation.
		if now == nil || (old.dialect == updated.dialect && old.unit.Settings == updated.unit.Settings && was.sameAs(now)) {
			continue
		}
		found, err := comparePart(c, was, now)
		if err != nil {
			return nil, err
		}
		changes = appendDistinct(changes, found)
	}
	return append(changes, compareOperations(old, updated)...), nil
}

// Directed implements format.Directed.
func (*Schema) Directed() {}

func (s *Schema) compareFragments(c format.Comparison) ([]format.Change, error) {
	writer, err := c.Writer.(*Schema).partAt(c.WriterFragment)
	if err != nil {
		return nil, err
	}
	reader, err := s.partAt(c.ReaderFragment)
	if err != nil {
		return nil, err
	}
	was, now := format.OldAndNew(c.Forward, writer, reader)
	// Whoever names a part also chooses the direction.
	asked := *now
	asked.direction = ""
	return comparePart(c, was, &asked)
}

func (p *compiledPart) sameAs(other *compiledPart) bool {
	if p.json != nil && other.json != nil {
		return p.inner == other.inner && p.json.sameIn(other.json, p.reading.name())
	}
	return p.dialect == other.dialect && bytes.Equal(p.output.content, other.output.content)
}

func comparePart(c format.Comparison, was, now *compiledPart) ([]format.Change, error) {
	if was.schema == nil || now.schema == nil || was.dialect.isJSONSchema() != now.dialect.isJSONSchema() {
		return []format.Change{{
			Weight: format.Unknown, Rule: rules.Undecided, Location: now.fragment, Place: now.node.place(),
			Message: fmt.Sprintf("%s has changed, and %s cannot be compared with %s", now.label, was.dialect, now.dialect),
		}}, nil
	}
	inner := c
	if now.direction != "" && !c.Undirected {
		inner.Forward = now.direction == mode.Forward
	}
	writer, reader := format.OldAndNew(inner.Forward, was, now)
	inner.Writer = writer.schema
	inner.WriterFragment = writer.inner
	inner.ReaderFragment = reader.inner
	inner.Earlier = earlierTranslations(c.Earlier)
	inner.Past = pastTranslations(c.Past)
	changes, err := reader.schema.(format.Comparable).Compare(inner)
	for i := range changes {
		change := &changes[i]
		change.Edit = withPlainNames(change.EditName())
		change.Message = fmt.Sprintf("in %s, %s", now.label, withPlainNames(change.Message))
		change.Location = now.fragment + change.Location
		change.Opposite = inner.Forward != c.Forward
		change.Place = now.placeOf(change.Line)
	}
	return changes, err
}

func (p *compiledPart) placeOf(line int) format.Place {
	if line == 0 {
		return p.node.place()
	}
	return p.output.placeOf(line)
}

func earlierTranslations(earlier iter.Seq[format.Schema]) iter.Seq[format.Schema] {
	return func(yield func(format.Schema) bool) {
		if earlier == nil {
			return
		}
		for schema := range earlier {
			if !yield(schema.(*Schema).json.schema) {
				return
			}
		}
	}
}

func pastTranslations(past format.Past) format.Past {
	if past == nil {
		return nil
	}
	return func(part string, list format.Lister) format.Ledger {
		return past(part, func(schema format.Schema) (iter.Seq[format.Declaration], bool) {
			return list(schema.(*Schema).json.schema)
		})
	}
}

// appendDistinct keeps an edit to the first part that shows it, in each direction.
func appendDistinct(known, found []format.Change) []format.Change {
	for _, change := range found {
		isKnown := slices.ContainsFunc(known, func(other format.Change) bool {
			return other.SameEdit(change) && other.Weight == change.Weight && other.Opposite == change.Opposite
		})
		if !isKnown {
			known = append(known, change)
		}
	}
	return known
}
