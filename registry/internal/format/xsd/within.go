package xsd

import (
	"regexp"
	"slices"
	"strings"
)

// within reports whether every text of the type is provably one of the reader's.
func (t *simpleType) within(reader *simpleType, budget *int64) bool {
	*budget -= int64(10 * (1 + len(t.facets) + len(reader.facets)))
	switch {
	case reader.allowsAnything() || t.signature() == reader.signature():
		return true
	case *budget < 0:
		return false
	case reader.members != nil && reader.facets != nil:
		return t.bare().signature() == reader.bare().signature() && t.hasFacetsOf(reader, "")
	case t.members != nil:
		return t.unionWithin(reader, budget)
	case reader.members != nil:
		return t.withinUnion(reader, budget)
	case reader.item != nil:
		return t.withinList(reader, budget)
	}
	return t.withinAtomic(reader, budget)
}

// accepts reports whether the type provably allows a text.
func (t *simpleType) accepts(text string, budget *int64) bool {
	return builtinType("string").with("enumeration", text).within(t, budget)
}

func (t *simpleType) bare() *simpleType {
	return &simpleType{builtin: t.builtin, item: t.item, members: t.members}
}

func (t *simpleType) allowsAnything() bool {
	if slices.ContainsFunc(t.facets, func(f facet) bool { return f.name == "pattern" || f.name == "enumeration" }) || t.lengths() != anyLength {
		return false
	}
	if t.item != nil {
		return t.item.allowsAnything()
	}
	return builtinType("token").isKindOf(t.builtin) || slices.ContainsFunc(t.members, (*simpleType).allowsAnything)
}

// hasFacetsOf reports whether each of the reader's facets is implied by one that is written alike.
// With a name, only the facets of that name count.
func (t *simpleType) hasFacetsOf(reader *simpleType, name string) bool {
	return !slices.ContainsFunc(reader.facets, func(wanted facet) bool {
		implies := func(has facet) bool { return has.name == wanted.name && isSubset(has.values, wanted.values) }
		return (name == "" || wanted.name == name) && !slices.ContainsFunc(t.facets, implies)
	})
}

func (t *simpleType) unionWithin(reader *simpleType, budget *int64) bool {
	listed := t.facet("enumeration")
	return !slices.ContainsFunc(t.members, func(member *simpleType) bool {
		if listed == nil || !member.isText() {
			return !member.within(reader, budget)
		}
		return !member.with("enumeration", listed...).within(reader, budget)
	})
}

func (t *simpleType) withinUnion(reader *simpleType, budget *int64) bool {
	inSomeMember := func(part *simpleType) bool {
		return slices.ContainsFunc(reader.members, func(member *simpleType) bool { return part.within(member, budget) })
	}
	if inSomeMember(t) {
		return true
	}
	listed := t.facet("enumeration")
	return len(listed) > 1 && !slices.ContainsFunc(listed, func(value string) bool { return !inSomeMember(t.with("enumeration", value)) })
}

// asItem returns the type as a list uses it, on words that hold no white space.
func (t *simpleType) asItem() *simpleType {
	if t.members == nil {
		return t.with("whiteSpace", "collapse")
	}
	item := *t
	item.members = nil
	for _, member := range t.members {
		item.members = append(item.members, member.asItem())
	}
	return &item
}

func (t *simpleType) withinList(reader *simpleType, budget *int64) bool {
	words := t.seenBy(collapse, budget)
	if !words.matchPatterns(reader) {
		return false
	}
	if t.item != nil {
		sameValues := reader.facet("enumeration") == nil || (t.item.valueSpace() == reader.item.valueSpace() && t.hasFacetsOf(reader, "enumeration"))
		item := t.item.asItem()
		if item.members == nil {
			item = item.with("pattern", `\S+`)
		}
		return sameValues && t.lengths().within(reader.lengths()) && (t.lengths().most == 0 || item.within(reader.item.asItem(), budget))
	}
	if reader.facet("enumeration") != nil {
		return false
	}
	counts := lengths{least: min(words.shortest(), 1), most: 1}
	if !words.allMatch(wholly(`[^ ]*`)) {
		counts.most = unbounded
		return counts.within(reader.lengths()) && reader.item.allowsAnything()
	}
	return counts.within(reader.lengths()) && (words.allHave(lengths{}) || t.within(reader.item.asItem(), budget))
}

// withinAtomic is for a writer that is atomic or a list, and a reader that is atomic.
func (t *simpleType) withinAtomic(reader *simpleType, budget *int64) bool {
	seen := t.seenBy(reader.whiteSpace(), budget)
	if !seen.matchPatterns(reader) || !t.hasFormOf(reader, seen) {
		return false
	}
	switch {
	case reader.isText():
		return seen.allHave(reader.lengths()) && (reader.listedTexts() == nil || seen.allMatch(oneOf(reader.listedTexts())))
	case reader.isDecimal() || reader.isFloat():
		return t.hasNumbersOf(reader, seen)
	case t.builtin != reader.builtin:
		return !slices.ContainsFunc(reader.facets, func(f facet) bool { return f.name != "pattern" && f.name != "whiteSpace" })
	}
	return t.lengths().within(reader.lengths()) && t.hasFacetsOf(reader, "enumeration") && t.hasBoundsOf(reader)
}

// hasFormOf reports whether every text is provably one of the reader's built-in type, leaving aside its range.
func (t *simpleType) hasFormOf(reader *simpleType, seen texts) bool {
	unsigned := func(of *simpleType) bool { return strings.HasPrefix(of.builtin, "unsigned") }
	switch {
	case t.isKindOf(reader.builtin) || builtinType("token").isKindOf(reader.builtin) || (unsigned(t) && unsigned(reader)):
		return true
	case formOf(reader, narrower) == "":
		return false
	}
	return seen.allMatch(automatonOf(narrower, formOf(reader, narrower)))
}

// hasNumbersOf is for texts that are known to have the form of the reader's numbers.
func (t *simpleType) hasNumbersOf(reader *simpleType, seen texts) bool {
	wanted := reader.numbers()
	var own numbers
	switch {
	case reader.isFloat() && !slices.ContainsFunc(reader.facets, func(f facet) bool { return f.name != "pattern" && f.name != "whiteSpace" }):
		return true
	case reader.isFloat() && t.builtin != reader.builtin:
		// Rounding can take a number onto an exclusive bound. A float's own bounds are rounded, and so say nothing of its text.
		if wanted.low.exclusive || wanted.high.exclusive || !t.isDecimal() {
			return false
		}
		own = t.numbers()
	case t.isDecimal() || t.builtin == reader.builtin:
		if t.builtin == reader.builtin && t.hasFacetsOf(reader, "") {
			return true
		}
		own = t.numbers()
	case t.listedTexts() != nil:
		own = builtinType("decimal").with("enumeration", t.listedTexts()...).numbers()
	default:
		own = seen.numbers()
	}
	return own.within(wanted)
}

// numbers bounds the values of texts that are all decimal numerals, by their length and their sign.
func (s texts) numbers() numbers {
	const mostTried = 20
	n := numbers{totalDigits: unbounded, fractionDigits: unbounded}
	for digits := mostTried; digits > 0 && s.allHave(lengths{0, digits}); digits-- {
		n.totalDigits = digits
	}
	if s.allMatch(wholly(`[^.]*`)) {
		n.fractionDigits = 0
	}
	if s.allMatch(wholly(`[^-]*`)) {
		n.low.value = number("0")
	}
	return n.tightened()
}

// hasBoundsOf compares the bounds of dates and times, where they are written alike enough to be ordered as texts.
func (t *simpleType) hasBoundsOf(reader *simpleType) bool {
	return !slices.ContainsFunc(reader.facets, func(wanted facet) bool {
		if !strings.HasSuffix(wanted.name, "clusive") {
			return false
		}
		inBound := func(value string) bool {
			return impliesBound(facet{name: wanted.name[:3] + "Inclusive", values: []string{value}}, wanted)
		}
		listed := t.facet("enumeration")
		if listed != nil && !slices.ContainsFunc(listed, func(value string) bool { return !inBound(value) }) {
			return false
		}
		return !slices.ContainsFunc(t.facets, func(has facet) bool { return impliesBound(has, wanted) })
	})
}

func impliesBound(has, wanted facet) bool {
	own := strings.TrimSpace(has.values[0])
	limit := strings.TrimSpace(wanted.values[0])
	sameSide := strings.HasSuffix(has.name, "clusive") && has.name[:3] == wanted.name[:3]
	if !sameSide || (own != limit && !orderedAsTexts(own, limit)) {
		return false
	}
	order := strings.Compare(own, limit)
	if strings.HasPrefix(wanted.name, "min") {
		order = -order
	}
	return order < 0 || (order == 0 && (strings.HasSuffix(has.name, "Exclusive") || strings.HasSuffix(wanted.name, "Inclusive")))
}

var zoneOffset = regexp.MustCompile(`[+-]\d\d:\d\d$`)

// orderedAsTexts reports whether two dates or times differ only in their digits, and not in their zones.
func orderedAsTexts(a, b string) bool {
	layout := func(text string) string {
		return strings.Map(func(r rune) rune {
			if r >= '0' && r <= '9' {
				return '0'
			}
			return r
		}, text)
	}
	isPlain := !strings.Contains(a, "P") && !strings.HasPrefix(layout(a), "-0") && !strings.HasPrefix(a, "24:") && !strings.HasPrefix(b, "24:")
	return isPlain && layout(a) == layout(b) && zoneOffset.FindString(a) == zoneOffset.FindString(b)
}
