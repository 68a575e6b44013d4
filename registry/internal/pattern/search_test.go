package pattern_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

func automataOf(sources ...string) (automata []*pattern.Automaton) {
	for _, source := range sources {
		automata = append(automata, pattern.MustCompile(source).Automaton())
	}
	return automata
}

func TestFind(t *testing.T) {
	const unbounded = 1 << 40
	type sources = []string
	for _, c := range []struct {
		name              string
		must, mustNot     sources
		shortest, longest int
		found             bool
		want              string
	}{
		{name: "the empty string", found: true},
		{name: "the shortest, in plain letters", must: sources{`^\w{2,}$`}, longest: unbounded, found: true, want: "aa"},
		{name: "all that must match", must: sources{`^\d`, `-$`}, longest: unbounded, found: true, want: "0-"},
		{name: "none that must not", must: sources{`^[a-c]$`}, mustNot: sources{"a", "b"}, longest: unbounded, found: true, want: "c"},
		{name: "a printable letter first", must: sources{`^[\x01é]$`}, longest: 1, found: true, want: "é"},
		{name: "past the surrogates", must: sources{`^[\uD800-\uE000]$`}, longest: 1, found: true, want: "\uE000"},
		{name: "the least length that fits", must: sources{`^(abc)*$`}, shortest: 7, longest: 9, found: true, want: "abcabcabc"},
		{name: "no length fits", must: sources{`^(abc)*$`}, shortest: 7, longest: 8},
		{name: "nor one far out", must: sources{`^x(ab)*$`}, shortest: 1_000_000, longest: 1_000_000},
		{name: "one language holds the other", must: sources{`^a+$`}, mustNot: sources{`^[ab]*$`}, longest: unbounded},
	} {
		t.Run(c.name, func(t *testing.T) {
			budget := int64(1e7)
			search := pattern.Search{
				Must: automataOf(c.must...), MustNot: automataOf(c.mustNot...),
				Shortest: c.shortest, Longest: c.longest, Budget: &budget,
			}
			var got string
			found, empty := search.Find(func(text string) bool {
				got = text
				return true
			})
			if found != c.found || empty == c.found || got != c.want {
				t.Errorf("found: %t, %q; empty: %t", found, got, empty)
			}
		})
	}
}

func TestGivingUpIsNoProof(t *testing.T) {
	for _, c := range []struct {
		name, source      string
		shortest, longest int
		budget            int64
		offers            int
	}{
		{name: "no budget", source: "^abc$", longest: 10, budget: 10},
		{name: "too long to build", source: "^a*$", shortest: pattern.LongestFound + 1, longest: 1 << 40, budget: 1e9},
		{name: "the only length is refused", source: "^a$", longest: 1 << 40, budget: 1e9, offers: 3},
		{name: "all that fit are refused", source: "^a*$", longest: 1, budget: 1e9, offers: 2 * 3},
		{name: "twelve lengths are refused", source: "^(aaa)*$", longest: 1 << 40, budget: 1e9, offers: 12 * 3},
	} {
		offers := 0
		search := pattern.Search{Must: automataOf(c.source), Shortest: c.shortest, Longest: c.longest, Budget: &c.budget}
		found, empty := search.Find(func(string) bool {
			offers++
			return false
		})
		if found || empty || offers != c.offers {
			t.Errorf("%s: found: %t; empty: %t; after %d offers", c.name, found, empty, offers)
		}
	}
}

func TestFindAgreesWithTryingEveryString(t *testing.T) {
	const longest = 5
	all := []string{""}
	for i := 0; len(all[i]) < longest; i++ {
		all = append(all, all[i]+"a", all[i]+"b", all[i]+"c")
	}
	random := rand.New(rand.NewPCG(3, 4))
	parts := []string{"a", "b?", "[ab]*", "[^a]", "(ab)+", "^", "$", "|", "a{2}"}
	draw := func() (source string) {
		for range 1 + random.IntN(4) {
			source += parts[random.IntN(len(parts))]
		}
		return source
	}
	for range 300 {
		must := regexp.MustCompile(draw())
		mustNot := regexp.MustCompile(draw())
		shortest := random.IntN(longest)
		fits := func(text string) bool {
			length := utf8.RuneCountInString(text)
			return length >= shortest && length <= longest && must.MatchString(text) && !mustNot.MatchString(text)
		}
		budget := int64(1e7)
		search := pattern.Search{
			Must: automataOf(must.String()), MustNot: automataOf(mustNot.String()),
			Shortest: shortest, Longest: longest, Budget: &budget,
		}
		_, empty := search.Find(func(text string) bool {
			if !fits(text) {
				t.Errorf("%s and not %s, from %d: %q is offered", must, mustNot, shortest, text)
			}
			return false
		})
		if empty == slices.ContainsFunc(all, fits) {
			t.Errorf("%s and not %s, from %d: empty: %t", must, mustNot, shortest, empty)
		}
	}
}
