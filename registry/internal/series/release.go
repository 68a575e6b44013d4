package series

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Release is a version as a path writes it, like 1.10.0, v2, 1-0-2 or 2.0.0-rc1.
type Release string

const (
	numbersPattern = `\d+(?:[._-]\d+)*`
	releasePattern = `[vV]?` + numbersPattern + `(?:[-.+]?[A-Za-z][\w.]*?)??`
)

var numberRun = regexp.MustCompile(numbersPattern)

func numbersIn(run string) (numbers []uint64) {
	for part := range strings.FieldsFuncSeq(run, func(r rune) bool { return r < '0' || r > '9' }) {
		number, _ := strconv.ParseUint(part, 10, 64) // One that is too large counts as the largest.
		numbers = append(numbers, number)
	}
	return numbers
}

// withoutFinalZeros makes 1.2 and 1.2.0 equal.
func withoutFinalZeros(numbers []uint64) []uint64 {
	for len(numbers) > 0 && numbers[len(numbers)-1] == 0 {
		numbers = numbers[:len(numbers)-1]
	}
	return numbers
}

// split returns the leading numbers, and what follows them.
func (r Release) split() (numbers []uint64, suffix string) {
	at := numberRun.FindStringIndex(string(r))
	if at == nil {
		return nil, string(r)
	}
	return numbersIn(string(r[at[0]:at[1]])), string(r[at[1]:])
}

// number returns the one at a position from 0, or 0 if there are not that many.
func (r Release) number(position int) uint64 {
	if numbers, _ := r.split(); position < len(numbers) {
		return numbers[position]
	}
	return 0
}

// Compare orders releases by their numbers. Of two with the same numbers, a pre-release comes first.
func (r Release) Compare(other Release) int {
	ownNumbers, ownSuffix := r.split()
	otherNumbers, otherSuffix := other.split()
	if order := slices.Compare(withoutFinalZeros(ownNumbers), withoutFinalZeros(otherNumbers)); order != 0 {
		return order
	}
	switch {
	case ownSuffix == "" && otherSuffix != "":
		return 1
	case ownSuffix != "" && otherSuffix == "":
		return -1
	}
	return cmp.Or(
		cmp.Compare(numberRun.ReplaceAllString(ownSuffix, ""), numberRun.ReplaceAllString(otherSuffix, "")),
		slices.Compare(numbersIn(ownSuffix), numbersIn(otherSuffix)),
		cmp.Compare(r, other),
	)
}

// Mask hides each mention of the release in a text, whichever separator it has. A mention
// may leave out final zeros, or all but the first two numbers.
func (r Release) Mask(text string) string {
	const mask = "\x00"
	own, suffix := r.split()
	var masked strings.Builder
	done := 0
	for _, at := range numberRun.FindAllStringIndex(text, -1) {
		mentioned := numbersIn(text[at[0]:at[1]])
		isWhole := slices.Equal(withoutFinalZeros(mentioned), withoutFinalZeros(own))
		isStart := len(mentioned) >= 2 && len(mentioned) < len(own) && slices.Equal(mentioned, own[:len(mentioned)])
		if at[0] < done || (!isWhole && !isStart) {
			continue
		}
		masked.WriteString(text[done:at[0]] + mask)
		done = at[1]
		if strings.HasPrefix(text[done:], suffix) {
			done += len(suffix)
		}
	}
	return masked.String() + text[done:]
}

// Breaks says which steps of a series may break compatibility.
type Breaks string

// The values of breaks.
const (
	Major Breaks = "major"
	Minor Breaks = "minor"
	Never Breaks = "never"
)

// Allows reports whether the step between two releases may break.
func (b Breaks) Allows(older, newer Release) bool {
	sameFirst := older.number(0) == newer.number(0)
	sameSecond := older.number(1) == newer.number(1)
	switch {
	case b == Never:
		return false
	case b == Minor || older.number(0) == 0:
		return !sameFirst || !sameSecond
	}
	return !sameFirst
}
