package xsd

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

// texts is a set of texts that has all of those that a writer allows, and perhaps more.
type texts struct {
	matching []*pattern.Automaton
	lengths
	// patterns lists the pattern facets that every text is known to match, also those that could not be read.
	patterns []facet
	budget   *int64
}

// lengths is a range, inclusively.
type lengths struct{ least, most int }

var anyLength = lengths{0, unbounded}

func (t *simpleType) lengths() lengths {
	found := anyLength
	for _, f := range t.facets {
		limit, err := strconv.Atoi(strings.TrimSpace(f.values[0]))
		if err != nil {
			limit = unbounded
		}
		if f.name == "length" || f.name == "minLength" {
			found.least = max(found.least, limit)
		}
		if f.name == "length" || f.name == "maxLength" {
			found.most = min(found.most, limit)
		}
	}
	return found
}

func (l lengths) within(other lengths) bool { return l.least >= other.least && l.most <= other.most }

// normalForms holds, for each kind of white space, the automaton of the XML texts that it leaves as they are.
var normalForms = sync.OnceValue(func() map[whiteSpace]*pattern.Automaton {
	const visible = `[\x21-\uFFFD\u{10000}-\u{10FFFF}]`
	return map[whiteSpace]*pattern.Automaton{
		preserve: wholly(`(?:[ \t\n\r]|` + visible + `)*`),
		replace:  wholly(`(?: |` + visible + `)*`),
		collapse: wholly(`(?:` + visible + `+(?: ` + visible + `+)*)?`),
	}
})

func anyText(w whiteSpace, l lengths, budget *int64) texts {
	return texts{matching: []*pattern.Automaton{normalForms()[w]}, lengths: l, budget: budget}
}

func (s texts) and(automaton *pattern.Automaton) texts {
	if automaton != nil {
		s.matching = append(slices.Clip(s.matching), automaton)
	}
	return s
}

// normalised returns the type's texts as they are once it has dealt with white space.
func (t *simpleType) normalised(budget *int64) texts {
	found := anyText(t.whiteSpace(), anyLength, budget)
	switch {
	case t.isText() || t.builtin == "anyURI":
		found.lengths = t.lengths()
	case t.item != nil:
		found.least = min(t.lengths().least, 1)
	}
	if form := formOf(t, wider); form != "" {
		found = found.and(automatonOf(wider, form))
	}
	for _, f := range t.facets {
		if f.name == "pattern" && t.members == nil {
			found = found.and(automatonOf(wider, f.values...))
			found.patterns = append(found.patterns, f)
		}
	}
	if listed := t.listedTexts(); listed != nil {
		found = found.and(oneOf(listed))
	}
	return found
}

// listedTexts returns the normalised texts that the type's enumerations leave, or nil if those do not fix its texts.
func (t *simpleType) listedTexts() []string {
	if !t.isText() || t.facet("enumeration") == nil {
		return nil
	}
	var listed []string
	for _, value := range t.facet("enumeration") {
		listed = append(listed, t.whiteSpace().apply(value))
	}
	return listed
}

// seenBy returns the type's texts as they are once a reader has dealt with white space in its own way.
func (t *simpleType) seenBy(reader whiteSpace, budget *int64) texts {
	own := t.normalised(budget)
	writer := t.whiteSpace()
	switch {
	case writer == reader || (writer < reader && own.allMatch(normalForms()[reader])):
		return own
	case writer < reader && t.listedTexts() != nil:
		var listed []string
		for _, text := range t.listedTexts() {
			listed = append(listed, reader.apply(text))
		}
		return anyText(reader, anyLength, budget).and(oneOf(listed))
	case writer == replace && reader == preserve && own.allMatch(wholly(`[^ ]*`)):
		return own
	case writer == collapse:
		// Any amount of white space may have been there.
		return anyText(reader, lengths{own.shortest(), unbounded}, budget)
	case reader == collapse:
		return anyText(reader, lengths{0, own.most}, budget)
	}
	return anyText(reader, own.lengths, budget)
}

func (s texts) search(avoiding ...*pattern.Automaton) pattern.Search {
	return pattern.Search{Must: s.matching, MustNot: avoiding, Shortest: s.least, Longest: s.most, Budget: s.budget}
}

// isEmpty reports whether there is provably no text but those that some automata match.
func (s texts) isEmpty(avoiding ...*pattern.Automaton) bool {
	if s.least > s.most {
		return true
	}
	search := s.search(avoiding...)
	_, empty := search.Find(func(string) bool { return true })
	return empty
}

// allMatch is false for a nil automaton, which is one that could not be read.
func (s texts) allMatch(automaton *pattern.Automaton) bool {
	return automaton != nil && s.isEmpty(automaton)
}

// outside returns the texts that are too short for a range, and those that are too long.
func (s texts) outside(allowed lengths) (short, long texts) {
	short = s
	short.most = min(s.most, allowed.least-1)
	long = s
	long.least = max(s.least, allowed.most+1)
	return short, long
}

func (s texts) allHave(allowed lengths) bool {
	short, long := s.outside(allowed)
	return short.isEmpty() && (allowed.most == unbounded || long.isEmpty())
}

// shortest returns a length that no text is under.
func (s texts) shortest() int {
	const mostTried = 64
	least := s.least
	for least < s.least+mostTried && s.allHave(lengths{least + 1, unbounded}) {
		least++
	}
	return least
}

// matchPatterns reports whether every text provably meets a reader's pattern facets.
func (s texts) matchPatterns(reader *simpleType) bool {
	return !slices.ContainsFunc(reader.facets, func(wanted facet) bool {
		known := slices.ContainsFunc(s.patterns, func(has facet) bool { return isSubset(has.values, wanted.values) })
		return wanted.name == "pattern" && !known && !s.allMatch(automatonOf(narrower, wanted.values...))
	})
}

func isSubset(some, all []string) bool {
	return !slices.ContainsFunc(some, func(item string) bool { return !slices.Contains(all, item) })
}

// examples returns a few texts that none of some automata match.
func (s texts) examples(avoiding ...*pattern.Automaton) (found []string) {
	const most = 3
	if s.least > s.most || slices.Contains(avoiding, nil) {
		return nil
	}
	search := s.search(avoiding...)
	search.Find(func(text string) bool {
		found = append(found, text)
		return len(found) == most
	})
	return found
}
