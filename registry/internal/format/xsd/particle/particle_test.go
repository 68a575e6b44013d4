package particle_test

import (
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format/xsd/particle"
)

func leaf(terms *particle.Terms, letter string) *particle.Term {
	term, _ := terms.Leaf([]xml.Name{{Local: letter}})
	return term
}

// randomModel returns a term over the letters a to c, and the same as a regular expression.
func randomModel(terms *particle.Terms, random *rand.Rand, depth int) (*particle.Term, string) {
	if depth == 0 {
		letter := string(rune('a' + random.IntN(3)))
		return leaf(terms, letter), letter
	}
	first, one := randomModel(terms, random, depth-1)
	second, other := randomModel(terms, random, random.IntN(depth))
	switch least := random.IntN(3); random.IntN(5) {
	case 0:
		return terms.Choice(first, second), fmt.Sprintf("(?:%s|%s)", one, other)
	case 1:
		return terms.Repeat(first, least, particle.Unbounded), fmt.Sprintf("(?:%s){%d,}", one, least)
	case 2:
		most := least + random.IntN(3)
		return terms.Repeat(first, least, most), fmt.Sprintf("(?:%s){%d,%d}", one, least, most)
	}
	return terms.Sequence(first, second), one + other
}

func TestInclusionAgreesWithRegularExpressions(t *testing.T) {
	words := []string{""}
	for i := 0; len(words[i]) < 6; i++ {
		words = append(words, words[i]+"a", words[i]+"b", words[i]+"c")
	}
	random := rand.New(rand.NewPCG(14, 0))
	proved := 0
	for range 3000 {
		budget := int64(10_000_000)
		terms := particle.NewTerms(&budget)
		writer, written := randomModel(terms, random, random.IntN(4))
		reader, read := randomModel(terms, random, 1+random.IntN(3))
		inWriter := regexp.MustCompile("^" + written + "$").MatchString
		inReader := regexp.MustCompile("^" + read + "$").MatchString
		outcome := terms.Include(writer, reader)
		if !outcome.Proved {
			var word strings.Builder
			for _, child := range outcome.Children {
				word.WriteString(child.Name.Local)
			}
			if !outcome.Refuted || !inWriter(word.String()) || inReader(word.String()) {
				t.Fatalf("%s in %s: %q is no counterexample", written, read, word.String())
			}
			continue
		}
		proved++
		for _, word := range words {
			if inWriter(word) && !inReader(word) {
				t.Fatalf("%s in %s is refuted by %q", written, read, word)
			}
		}
	}
	if proved < 100 {
		t.Errorf("only %d inclusions were proved", proved)
	}
}

func TestLargeBoundsAreNotUnrolled(t *testing.T) {
	budget := int64(10_000)
	terms := particle.NewTerms(&budget)
	nested := func(extra ...*particle.Term) *particle.Term {
		return terms.Repeat(terms.Sequence(append([]*particle.Term{terms.Repeat(leaf(terms, "a"), 1, 999_999), leaf(terms, "b")}, extra...)...), 0, 999_999)
	}
	if outcome := terms.Include(nested(), nested(terms.Repeat(leaf(terms, "c"), 0, 1))); !outcome.Proved || len(outcome.Matches) != 2 {
		t.Errorf("got %+v", outcome)
	}
}
