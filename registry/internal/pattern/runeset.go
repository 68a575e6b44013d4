package pattern

import (
	"cmp"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"
)

type runeRange struct{ low, high rune }

// runeSet is sorted and without overlaps, once merged.
type runeSet []runeRange

var (
	lineEnds   = runeSet{{'\n', '\n'}, {'\r', '\r'}, {0x2028, 0x2029}}
	shorthands = map[rune]runeSet{
		'd': {{'0', '9'}},
		'w': {{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}},
		's': slices.Concat(runeSet{{'\t', '\r'}, {0xFEFF, 0xFEFF}}, lineEnds, setOf(unicode.Zs)).merged(),
	}
)

func setOf(tables ...*unicode.RangeTable) (set runeSet) {
	add := func(low, high, stride rune) {
		if stride == 1 {
			set = append(set, runeRange{low, high})
		}
		for r := low; stride > 1 && r <= high; r += stride {
			set = append(set, runeRange{r, r})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return set.merged()
}

func (s runeSet) single() bool { return len(s) == 1 && s[0].low == s[0].high }

func (s runeSet) merged() (merged runeSet) {
	for _, r := range slices.SortedFunc(slices.Values(s), func(a, b runeRange) int { return cmp.Compare(a.low, b.low) }) {
		if last := len(merged) - 1; last >= 0 && r.low <= merged[last].high+1 {
			merged[last].high = max(merged[last].high, r.high)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

func (s runeSet) complement() (others runeSet) {
	next := rune(0)
	for _, r := range append(slices.Clip(s), runeRange{unicode.MaxRune + 1, 0}) {
		if r.low > next {
			others = append(others, runeRange{next, r.low - 1})
		}
		next = r.high + 1
	}
	return others
}

// appendTo writes the set as a class. Surrogates are left out: no text holds one.
func (s runeSet) appendTo(out []byte) []byte {
	const firstSurrogate, lastSurrogate = 0xD800, 0xDFFF
	appendRune := func(r rune) {
		if r < utf8.RuneSelf {
			out = fmt.Appendf(out, `\x%02x`, r)
		} else {
			out = utf8.AppendRune(out, r)
		}
	}
	out = append(out, '[')
	start := len(out)
	for _, r := range s {
		for _, part := range []runeRange{{r.low, min(r.high, firstSurrogate-1)}, {max(r.low, lastSurrogate+1), r.high}} {
			if part.low <= part.high {
				appendRune(part.low)
			}
			if part.low < part.high {
				out = append(out, '-')
				appendRune(part.high)
			}
		}
	}
	if len(out) == start {
		out = append(out, "^\\x00-\U0010FFFF"...)
	}
	return append(out, ']')
}
