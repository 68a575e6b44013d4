package pattern_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

func TestARegularPatternCostsAStepForEightBytes(t *testing.T) {
	// A backtracking matcher would never get past the first alternative.
	p := pattern.MustCompile(`^(?:(a+)+b|a+)$`)
	budget := int64(1000)
	if p.Backtracks() || !p.Match([]byte(strings.Repeat("a", 8000)), &budget) || budget != 0 {
		t.Errorf("it backtracks: %t; %d steps are left", p.Backtracks(), budget)
	}
}

func TestStatesThatAreNotKeptCostMore(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	text := make([]byte, 40_000)
	for i := range text {
		text[i] = "ab"[random.IntN(2)]
	}
	budget := int64(len(text))
	pattern.MustCompile(`a[ab]{20}c`).Match(text, &budget)
	// It stops at the first step that it cannot pay for.
	if budget >= 0 || budget < -200 {
		t.Errorf("%d steps are left", budget)
	}
}

func TestAnUntimedPatternNeverBacktracks(t *testing.T) {
	for _, c := range []struct {
		name, source string
		answers      bool
	}{
		{name: "regular", source: "a", answers: true},
		{name: "with a lookahead", source: "(?=a)"},
	} {
		budget := int64(100)
		matches := pattern.MustCompile(c.source).Untimed().Match([]byte("a"), &budget)
		if matches != c.answers || (budget >= 0) != c.answers {
			t.Errorf("%s: matches: %t; %d steps are left", c.name, matches, budget)
		}
	}
}

func TestAnOutlineMatchesAllThatItsPatternDoes(t *testing.T) {
	for _, c := range []struct {
		name, source string
		yes, no      []string
	}{
		{name: "a regular pattern is its own", source: `^a{1,30}$`, yes: []string{"a"}, no: []string{strings.Repeat("a", 31)}},
		{name: "a lookahead goes", source: `^x(?!a)(b|a)$`, yes: []string{"xa", "xb"}, no: []string{"xc", "a"}},
		{name: "a backreference is anything", source: `^(a)\1z$`, yes: []string{"aaz", "a\nz"}, no: []string{"aa"}},
		{name: "a small count stays", source: `^(?=a)a{1,20}$`, yes: []string{strings.Repeat("a", 20)}, no: []string{strings.Repeat("a", 21)}},
		{name: "a large one is opened", source: `^a{30,2000}$`, yes: []string{strings.Repeat("a", 20)}, no: []string{strings.Repeat("a", 19)}},
	} {
		t.Run(c.name, func(t *testing.T) {
			outline := pattern.MustCompile(c.source).Outline()
			budget := int64(1e6)
			for _, text := range c.yes {
				if !outline.Match([]byte(text), &budget) {
					t.Errorf("%q is not matched", text)
				}
			}
			for _, text := range c.no {
				if outline.Match([]byte(text), &budget) {
					t.Errorf("%q is matched", text)
				}
			}
		})
	}
}
