package particle

import (
	"encoding/xml"
	"slices"
)

// proof shows, from their shapes alone, that a reader's term allows all that a writer's does.
// It is made of other proofs, or else says which of the reader's leaves takes one of the writer's.
type proof struct {
	from           []*proof
	writer, reader *Leaf
}

// prove returns nil if the shapes do not show it, which says nothing.
func (ts *Terms) prove(writer, reader *Term) *proof {
	switch {
	case writer == ts.never || (writer == ts.empty && reader.allowsEmpty()):
		return &proof{}
	case writer.shortest < reader.shortest || reader == ts.empty || *ts.budget < 0:
		return nil
	}
	key := [2]*Term{writer, reader}
	found, known := ts.proofs[key]
	if !known {
		*ts.budget -= stepCost
		found = ts.takeApartWriter(writer, reader)
		if found == nil {
			found = ts.takeApartReader(writer, reader)
		}
		ts.proofs[key] = found
	}
	return found
}

func (ts *Terms) takeApartWriter(writer, reader *Term) *proof {
	isOptional := writer.kind == repetition && writer.most == 1
	if writer.kind != choice && !isOptional {
		return nil
	}
	all := &proof{}
	for _, part := range writer.parts {
		inner := ts.prove(part, reader)
		if inner == nil {
			return nil
		}
		all.from = append(all.from, inner)
	}
	return all
}

func (ts *Terms) takeApartReader(writer, reader *Term) *proof {
	switch reader.kind {
	case leaf:
		if writer.kind == leaf && isSubset(writer.leaf, reader.leaf) {
			return &proof{writer: writer.leaf, reader: reader.leaf}
		}
	case choice:
		for _, part := range reader.parts {
			if found := ts.prove(writer, part); found != nil {
				return found
			}
		}
	case sequence:
		return ts.proveSequence(writer, reader.parts[0], reader.parts[1])
	case interleaving:
		return ts.proveAnyOrder(writer, reader)
	case repetition:
		found, least, most := ts.countOf(writer, reader.parts[0])
		if least >= reader.least && most <= reader.most {
			return found
		}
	}
	return nil
}

func isSubset(writer, reader *Leaf) bool {
	return !slices.ContainsFunc(writer.Names, func(name xml.Name) bool { return !reader.Matches(name) })
}

func (ts *Terms) proveSequence(writer, first, rest *Term) *proof {
	if writer.kind == sequence {
		if head := ts.prove(writer.parts[0], first); head != nil {
			if tail := ts.prove(writer.parts[1], rest); tail != nil {
				return &proof{from: []*proof{head, tail}}
			}
		}
	}
	if first.allowsEmpty() {
		if found := ts.prove(writer, rest); found != nil {
			return found
		}
	}
	if rest.allowsEmpty() {
		return ts.prove(writer, first)
	}
	return nil
}

// proveAnyOrder gives each part of the writer a part of the reader to itself.
func (ts *Terms) proveAnyOrder(writer, reader *Term) *proof {
	var parts []*Term
	for writer.kind == sequence {
		parts = append(parts, writer.parts[0])
		writer = writer.parts[1]
	}
	if writer.kind == interleaving {
		parts = append(parts, writer.parts...)
	} else {
		parts = append(parts, writer)
	}
	all := &proof{}
	unused := slices.Clone(reader.parts)
	for _, part := range parts {
		i := slices.IndexFunc(unused, func(candidate *Term) bool { return ts.prove(part, candidate) != nil })
		if i < 0 {
			return nil
		}
		all.from = append(all.from, ts.prove(part, unused[i]))
		unused = slices.Delete(unused, i, i+1)
	}
	if !ts.All(unused...).allowsEmpty() {
		return nil
	}
	return all
}

// countOf shows that each of the writer's sequences is a body repeated, and says between how many times.
func (ts *Terms) countOf(writer, body *Term) (found *proof, least, most int) {
	if writer == ts.empty {
		return &proof{}, 0, 0
	}
	if once := ts.prove(writer, body); once != nil || len(writer.parts) == 0 {
		return once, 1, 1
	}
	found = &proof{}
	for i, part := range writer.parts {
		inner, partLeast, partMost := ts.countOf(part, body)
		if inner == nil {
			return nil, 0, 0
		}
		found.from = append(found.from, inner)
		if writer.kind == choice && i > 0 {
			least = min(least, partLeast)
			most = max(most, partMost)
		} else {
			least = add(least, partLeast)
			most = add(most, partMost)
		}
	}
	if writer.kind == repetition {
		return found, multiply(least, writer.least), multiply(most, writer.most)
	}
	return found, least, most
}
