package particle

import "slices"

// Rivals lists, for each leaf, the others that can come at the same place and share a name with it.
// XSD forbids that, but libxml2 allows it between an element and a wildcard.
func (ts *Terms) Rivals(t *Term) map[*Leaf][]*Leaf {
	r := rivalry{Terms: ts, rivals: map[*Leaf][]*Leaf{}}
	r.compare(t.firstOr(nil))
	r.walk(t, nil)
	return r.rivals
}

type rivalry struct {
	*Terms
	rivals map[*Leaf][]*Leaf
}

// firstOr lists the leaves that can come first, given those that follow the term.
func (t *Term) firstOr(following []*Leaf) (leaves []*Leaf) {
	t.eachFirst(func(l *Leaf) { leaves = append(leaves, l) })
	if t.allowsEmpty() {
		return append(leaves, following...)
	}
	return leaves
}

func (r rivalry) walk(t *Term, following []*Leaf) {
	switch {
	case *r.budget < 0:
		return
	case t.kind == leaf:
		r.compare(following)
	case t.kind == sequence:
		r.walk(t.parts[0], t.parts[1].firstOr(following))
		r.walk(t.parts[1], following)
		return
	case t.kind == interleaving || (t.kind == repetition && t.most > 1):
		following = append(t.firstOr(nil), following...)
	}
	for _, part := range t.parts {
		r.walk(part, following)
	}
}

// compare looks at leaves that can all come next.
func (r rivalry) compare(leaves []*Leaf) {
	for _, one := range leaves {
		// A leaf of one name is an element, which libxml2 prefers.
		if len(one.Names) == 1 {
			continue
		}
		*r.budget -= int64(len(leaves))
		for _, other := range leaves {
			if other != one && !slices.Contains(r.rivals[one], other) && slices.ContainsFunc(other.Names, one.Matches) {
				r.rivals[one] = append(r.rivals[one], other)
			}
		}
	}
}
