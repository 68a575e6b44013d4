package pattern_test

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

func TestECMASemantics(t *testing.T) {
	for _, test := range []struct{ source, yes, no string }{
		{`^abc$`, "abc", "abc\n"},
		{`^\d\w\s$`, "1a\u00a0", "٣a "},
		{`^.$`, "😀", "\r"},
		{`^\ud83d\ude00\u{1F600}$`, "😀😀", "😀"},
		{`^\p{Letter}+\P{Script=Greek}$`, "éa", "éα"},
		{`^(?!x)[\w-.]{1,2000}$`, "a-.", "xa"},
		{`^(?<q>['"]).*\k<q>$`, `"a"`, `"a'`},
		{`^[^]$|[]`, "\n", ""},
		{`\bk\b`, "a k", "ak"},
		{`^{a}\_]$`, "{a}_]", "a"},
	} {
		p, err := pattern.Compile(test.source)
		if budget := int64(1e9); err != nil || !p.Match([]byte(test.yes), &budget) || p.Match([]byte(test.no), &budget) {
			t.Errorf("%s must match %q and not %q: %v", test.source, test.yes, test.no, err)
		}
	}
	for _, source := range []string{`(`, `)`, `[a`, `a**`, `\A`, `(?i)a`, `[z-a]`, `a{2,1}`, `\2(a)`, `\p{Nope}`, `\`} {
		if _, err := pattern.Compile(source); err == nil {
			t.Errorf("%s was accepted", source)
		}
	}
}

func TestBacktrackingEndsWithinTheBudget(t *testing.T) {
	budget := int64(1e9)
	pattern.MustCompile(`^(?=a)(a+)+$`).Match([]byte(strings.Repeat("a", 100)+"!"), &budget)
	if budget >= 0 {
		t.Error("the budget was not used up")
	}
}

func TestAutomatonAgreesWithRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	join := func(most int, parts ...string) (s string) {
		for range random.IntN(most) {
			s += parts[random.IntN(len(parts))]
		}
		return s
	}
	for i := range 1000 {
		source := join(6, "a", "b?", "é+", "[ab]*", "[^a]", "(a|b )", "^", "$", `\b`, "|", ".{2,3}")
		if i == 0 {
			source = "a[ab]{14}$" // More states than are kept.
		}
		p := pattern.MustCompile(source)
		oracle := regexp.MustCompile(source)
		for range 20 {
			s := join(8, "a", "b", "é", " ")
			budget := int64(1e9)
			if i == 0 {
				s = join(3000, "a", "b")
			}
			if p.Match([]byte(s), &budget) != oracle.MatchString(s) {
				t.Fatalf("%s on %q", source, s)
			}
		}
	}
}
