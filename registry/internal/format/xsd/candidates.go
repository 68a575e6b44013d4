package xsd

import (
	"cmp"
	"encoding/base64"

	"github.com/schemahub/schemahub/registry/internal/pattern"

	"math/big"
	"slices"
	"strings"
)

// This file makes up values. None need be right, since the validator has the last word.

// builtinSamples holds values of each built-in type: an ordinary one, and then some that few other types allow.
var builtinSamples = map[string][]string{
	"boolean":      {"true", "false", "1", "0"},
	"decimal":      {"1", "1.5", "1.0"},
	"float":        {"1", "1.5", "1e0", "INF", "-INF", "NaN"},
	"double":       {"1", "1.5", "1e0", "INF", "-INF", "NaN"},
	"duration":     {"P1D", "P9999Y", "-P9999Y"},
	"dateTime":     {"2026-01-01T00:00:00Z", "2026-01-01T00:00:00", "0001-01-02T00:00:00Z", "9999-01-01T00:00:00Z"},
	"date":         {"2026-01-01", "2026-01-01Z", "2026-01-01+01:00", "0001-01-02", "9999-01-01"},
	"time":         {"00:00:00", "12:00:00Z", "23:59:59"},
	"gYear":        {"2026", "2026Z", "0001", "9999"},
	"gYearMonth":   {"2026-01", "0001-01", "9999-01"},
	"gMonth":       {"--01", "--12"},
	"gMonthDay":    {"--01-01", "--12-31"},
	"gDay":         {"---01", "---31"},
	"hexBinary":    {"ff", ""},
	"base64Binary": {"YQ==", ""},
	"language":     {"en", "en-GB"},
}

var anyTextSamples = []string{"a", "", "a b", "1", "a:b", "a:b:c", "%zz", "-", "a  b", "a\tb", "é", "_"}

// sample returns a value that the type is likely to allow.
func (t *simpleType) sample(budget *int64) string {
	if t.builtin == "ID" && t.facets == nil {
		return uniqueID
	}
	own := t.ownCandidates(builtinType(""), budget)
	suits := func(text string) bool {
		return t.mayAccept(text, budget) && (!t.isFloat() || number(text) == nil || t.numbers().has(number(text)))
	}
	if i := slices.IndexFunc(own, suits); i >= 0 {
		return own[i]
	}
	return ""
}

// candidates lists texts that the type may allow, and a reader may not.
func (t *simpleType) candidates(reader *simpleType, budget *int64) (texts []string) {
	const most = 60
	own := slices.DeleteFunc(t.ownCandidates(reader, budget), func(text string) bool { return !t.mayAccept(text, budget) })
	all := slices.Clone(own)
	for _, text := range own[:min(len(own), 3)] {
		all = append(all, respellings(text, reader)...)
	}
	for _, text := range all {
		if len(texts) < most && !slices.Contains(texts, text) && t.mayAccept(text, budget) && !reader.accepts(text, budget) {
			texts = append(texts, text)
		}
	}
	return texts
}

// respellings returns other texts that may have the same value.
func respellings(text string, reader *simpleType) []string {
	padding := 1
	for _, part := range append([]*simpleType{reader}, reader.members...) {
		if most := part.lengths().most; most < 1<<16 {
			padding = max(padding, most+1)
		}
	}
	zeros := strings.Repeat("0", padding)
	unsigned := strings.TrimPrefix(text, "-")
	sign := strings.TrimSuffix(text, unsigned)
	return []string{
		" " + text, "\n" + text, text + strings.Repeat(" ", padding), strings.ReplaceAll(text, " ", "\t"),
		"+" + text, sign + "0" + unsigned, sign + zeros + unsigned, text + ".0", text + "0", text + "e0",
	}
}

func (t *simpleType) ownCandidates(reader *simpleType, budget *int64) (texts []string) {
	if listed := t.facet("enumeration"); listed != nil {
		return slices.Clone(listed)
	}
	if t.item != nil {
		return t.listCandidates(reader, budget)
	}
	for _, member := range t.members {
		texts = append(texts, member.sample(budget))
		texts = append(texts, member.ownCandidates(reader, budget)...)
	}
	texts = append(texts, builtinSamples[t.builtin]...)
	parts := append([]*simpleType{t, reader}, reader.members...)
	if reader.item != nil {
		parts = append(parts, reader.item)
	}
	switch {
	case t.isDecimal() || t.isFloat():
		texts = append(texts, numberCandidates(parts)...)
	case t.isText() || t.builtin == "anyURI" || t.builtin == "QName":
		texts = append(texts, anyTextSamples...)
	default:
		texts = append(texts, facetCandidates(t.builtin, parts)...)
	}
	own := t.normalised(budget)
	if t.isText() || own.patterns != nil {
		texts = append(texts, own.examples()...)
	}
	for _, part := range parts[1:] {
		texts = append(texts, own.unlike(part)...)
	}
	return texts
}

// unlike returns texts that miss each of a reader's demands in turn.
func (s texts) unlike(reader *simpleType) (found []string) {
	if reader.isText() {
		short, long := s.outside(reader.lengths())
		found = short.examples()
		if reader.lengths().most != unbounded {
			found = append(found, long.examples()...)
		}
	}
	if form := formOf(reader, wider); form != "" {
		found = append(found, s.examples(automatonOf(wider, form))...)
	}
	if listed := reader.facet("enumeration"); listed != nil {
		found = append(found, s.examples(oneOf(listed))...)
	}
	if reader.isDecimal() {
		found = append(found, s.and(wholly(`9{3,}|9{6,}|9{20}|0+|-1`)).examples()...)
	}
	for _, f := range reader.facets {
		if f.name == "pattern" {
			found = append(found, s.examples(automatonOf(wider, f.values...))...)
			found = append(found, s.and(wholly(`[ -~]*`)).examples(automatonOf(wider, f.values...))...)
		}
	}
	if reader.whiteSpace() == collapse {
		found = append(found, s.and(wholly(` +|.* .*`)).examples()...)
	}
	return found
}

// numberCandidates returns numbers at and around the limits of some types.
func numberCandidates(types []*simpleType) []string {
	texts := []string{"1", "0", "-1"}
	var limits []*big.Rat
	offsets := []*big.Rat{big.NewRat(0, 1), big.NewRat(1, 1), big.NewRat(1, 2), big.NewRat(1, 1000)}
	if types[0].isFloat() {
		// A float rounds these onto the limit, and a double does not.
		offsets = append(offsets, new(big.Rat).Inv(powerOfTen(9)), new(big.Rat).Inv(powerOfTen(50)))
	}
	for _, t := range types {
		n := t.numbers()
		limits = append(limits, n.low.value, n.high.value)
		limits = append(limits, n.listed[:min(len(n.listed), 3)]...)
		for _, digits := range []int{n.fractionDigits, n.totalDigits} {
			if digits < mostDigits {
				offsets = append(offsets, new(big.Rat).Inv(powerOfTen(digits)), new(big.Rat).Inv(powerOfTen(digits+1)))
			}
		}
	}
	limits = append(limits, big.NewRat(1, 1))
	for _, offset := range offsets {
		for _, limit := range limits {
			if limit != nil {
				texts = append(texts, spell(new(big.Rat).Add(limit, offset)), spell(new(big.Rat).Sub(limit, offset)))
			}
		}
	}
	return texts
}

// facetCandidates returns the values at the bounds of some types, and binary values of lengths near theirs.
func facetCandidates(builtin string, types []*simpleType) (texts []string) {
	for _, t := range types {
		for _, f := range t.facets {
			if strings.HasSuffix(f.name, "clusive") {
				texts = append(texts, f.values[0])
			}
		}
		for _, count := range t.lengths().edges() {
			switch builtin {
			case "hexBinary":
				texts = append(texts, strings.Repeat("ff", count))
			case "base64Binary":
				texts = append(texts, base64.StdEncoding.EncodeToString(make([]byte, count)))
			}
		}
	}
	return texts
}

// edges lists the counts at and just past the ends of the range, as far as they are small.
func (l lengths) edges() []int {
	edges := []int{l.least, l.least - 1, l.most, l.most + 1}
	return slices.DeleteFunc(edges, func(count int) bool { return count < 0 || count > 1<<16 })
}

func (t *simpleType) listCandidates(reader *simpleType, budget *int64) (texts []string) {
	word := t.item.with("pattern", `\S+`)
	if t.item.members != nil {
		word = t.item
	}
	first := word.sample(budget)
	repeated := func(item string, count int) string { return strings.Join(slices.Repeat([]string{item}, count), " ") }
	usual := max(t.lengths().least, 1)
	for _, count := range slices.Concat([]int{min(usual, 1<<16), 2}, t.lengths().edges(), reader.lengths().edges()) {
		texts = append(texts, repeated(first, count))
	}
	for _, item := range word.candidates(cmp.Or(reader.item, reader), budget) {
		texts = append(texts, repeated(item, min(usual, 1<<16)))
	}
	return texts
}

// mayAccept is false only for a text that the type surely refuses.
func (t *simpleType) mayAccept(text string, budget *int64) bool {
	if t.members != nil {
		return slices.ContainsFunc(t.members, func(member *simpleType) bool { return member.mayAccept(text, budget) })
	}
	text = t.whiteSpace().apply(text)
	if t.item != nil {
		words := strings.Fields(text)
		refused := func(word string) bool { return !t.item.mayAccept(word, budget) }
		return lengths{len(words), len(words)}.within(t.lengths()) && !slices.ContainsFunc(slices.Compact(words), refused)
	}
	if value := number(text); value != nil && t.isDecimal() && !t.numbers().has(value) {
		return false
	}
	for _, f := range t.facets {
		at := facet{name: f.name[:3] + "Inclusive", values: []string{text}}
		isOrdered := strings.HasSuffix(f.name, "clusive") && !t.isDecimal() && !t.isFloat() && orderedAsTexts(text, f.values[0])
		if isOrdered && !impliesBound(at, f) {
			return false
		}
	}
	own := t.normalised(budget)
	count := len([]rune(text))
	unmatched := func(automaton *pattern.Automaton) bool { return !automaton.Match([]byte(text), budget) }
	return lengths{count, count}.within(own.lengths) && !slices.ContainsFunc(own.matching, unmatched)
}
