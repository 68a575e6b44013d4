package text_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/text"
)

func TestClosest(t *testing.T) {
	long := strings.Repeat("a", 256)
	for _, c := range []struct {
		name, word, closest string
		candidates          []string
		likely              bool
	}{
		{name: "no candidates", word: "a"},
		{name: "the nearest", word: "plased", candidates: []string{"paid", "placed", "plaices"}, closest: "placed", likely: true},
		{name: "the first of equals", word: "ab", candidates: []string{"ax", "ay"}, closest: "ax", likely: true},
		{name: "the word itself", word: "ab", candidates: []string{"ab", "wxyz"}, closest: "ab", likely: true},
		{name: "case does not count", word: "ABCdef", candidates: []string{"abcDEF"}, closest: "abcDEF", likely: true},
		{name: "two mistakes in a short word", word: "abcd", candidates: []string{"abxx"}, closest: "abxx", likely: true},
		{name: "three mistakes in it", word: "abcd", candidates: []string{"axxx"}, closest: "axxx"},
		{name: "a third of a long word", word: "abcdefghijkl", candidates: []string{"abcdefgh"}, closest: "abcdefgh", likely: true},
		{name: "more than a third", word: "abcdefghijkl", candidates: []string{"abcdefg"}, closest: "abcdefg"},
		{name: "only the start of a huge word is compared", word: long + long, candidates: []string{long}, closest: long, likely: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if closest, likely := text.Closest(c.word, c.candidates); closest != c.closest || likely != c.likely {
				t.Errorf("got %q, likely: %t", closest, likely)
			}
			clause := ""
			if c.likely {
				clause = `; did you mean "` + c.closest + `"?`
			}
			if got := text.DidYouMean(c.word, c.candidates); got != clause {
				t.Errorf("the clause is %q", got)
			}
		})
	}
}
