package pattern_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

func TestWhatIsValidAndWhatIsOnlyTolerated(t *testing.T) {
	for _, c := range []struct {
		name, source    string
		compiles, valid bool
	}{
		{name: "a repeated group", source: `(a)+(?:b){2,2}?\1`, compiles: true, valid: true},
		{name: "an escaped operator", source: `\{\-\/`, compiles: true, valid: true},
		{name: "the last code point", source: `\u{10FFFF}`, compiles: true, valid: true},
		{name: "a lone brace", source: `a{`, compiles: true},
		{name: "a lone bracket", source: `]`, compiles: true},
		{name: "escaped punctuation", source: `\@`, compiles: true},
		{name: "an escaped letter beyond ASCII", source: `\é`, compiles: true},
		{name: "a range from a class", source: `[\d-z]`, compiles: true},
		{name: "a repeated lookahead", source: `(?=a)?`, compiles: true},
		{name: "past the last code point", source: `\u{110000}`},
		{name: "a control escape of no letter", source: `\c{`},
		{name: "a cut control escape", source: `\c`},
		{name: "a repeated anchor", source: `^*`},
		{name: "a reference to a later name", source: `\k<a>(?<a>b)`},
		{name: "a property with no braces", source: `\pL}`},
		{name: "an open property", source: `\p{L`},
		{name: "a bad escape in a class", source: `[\q]`},
		{name: "one at the end of a range", source: `[a-\q]`},
		{name: "a cut range", source: `[a-`},
		{name: "too long once it is spelt out", source: strings.Repeat(`\p{L}`, 300)},
	} {
		_, err := pattern.Compile(c.source)
		if (err == nil) != c.compiles || pattern.Valid(c.source) != c.valid {
			t.Errorf("%s: valid: %t; the error is %v", c.name, pattern.Valid(c.source), err)
		}
	}
}

func TestWhatEachEscapeMatches(t *testing.T) {
	for _, c := range []struct{ name, source, yes, no string }{
		{name: "controls", source: `^\t\n\v\f\r[\b]\0$`, yes: "\t\n\v\f\r\b\x00", no: "tnvfrb0"},
		{name: "control letters", source: `^\cA\cz$`, yes: "\x01\x1a", no: "Az"},
		{name: "codes", source: `^\x41\u0080\u{7f}$`, yes: "A\u0080\x7f", no: "A\u0081\x7f"},
		{name: "a range of one", source: `^[a-a]$`, yes: "a", no: "-"},
		{name: "a final dash", source: `^[a-]$`, yes: "-", no: "b"},
		{name: "ranges with one letter between", source: `^[a-bd-e]+$`, yes: "abde", no: "c"},
		{name: "the gap of a complement", source: `^[^\0ac]+$`, yes: "\x01`bd\U0010FFFF", no: "\x00"},
		{name: "around the surrogates", source: `^[\uD7FF-\uE000]+$`, yes: "\uD7FF\uE000", no: "\uFFFD"},
		{name: "leading zeros", source: `^a{02,003}$`, yes: "aaa", no: "aaaa"},
		{name: "a group that ignores case", source: `^(?i:k)a$`, yes: "\u212Aa", no: "KA"},
		{name: "a property with gaps", source: `^\p{Lu}+$`, yes: "ĀĂĮ", no: "ā"},
		{name: "a derived property", source: `^\p{ASCII}$`, yes: "\x7f", no: "\u0080"},
		{name: "a rare property", source: `^\p{Emoji_Presentation}+$`, yes: "⌚⌛😀", no: "⌜"},
		{name: "any text as a literal", source: "^" + pattern.Literal("a.\\😀") + "$", yes: "a.\\😀", no: "ab\\😀"},
	} {
		p, err := pattern.Compile(c.source)
		budget := int64(1e9)
		if err != nil || !p.Match([]byte(c.yes), &budget) || p.Match([]byte(c.no), &budget) {
			t.Errorf("%s must match %q and not %q: %v", c.name, c.yes, c.no, err)
		}
	}
}
