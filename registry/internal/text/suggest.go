package text

import (
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// DidYouMean returns a clause that suggests the closest candidate, or "" if none is close.
func DidYouMean(word string, candidates []string) string {
	if closest, likely := Closest(word, candidates); likely {
		return "; did you mean " + strconv.Quote(closest) + "?"
	}
	return ""
}

// Closest returns the candidate spelt most like word, and whether it is close
// enough to be a likely typing mistake.
func Closest(word string, candidates []string) (closest string, likely bool) {
	const longestCompared = 256
	word = strings.ToLower(word[:min(len(word), longestCompared)])
	best := -1
	for _, candidate := range candidates {
		distance := levenshtein.ComputeDistance(word, strings.ToLower(candidate))
		if best < 0 || distance < best {
			closest = candidate
			best = distance
		}
	}
	return closest, best >= 0 && best <= max(2, len(word)/3)
}
