package pattern_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

// Version 2 of regexp2 fails these, so moving to it would change verdicts and what is withheld.
func TestWhatTheBacktrackingEngineMustMatch(t *testing.T) {
	for _, c := range []struct{ name, source, text string }{
		{name: "a repeated lookbehind", source: `(?<=a)+b`, text: "ab"},
		{name: "an anchor after a lookahead", source: `(?=k{0,2})^`, text: "aſ  "},
	} {
		t.Run(c.name, func(t *testing.T) {
			compiled, err := pattern.Compile(c.source)
			if err != nil {
				t.Fatal(err)
			}
			budget := int64(1 << 40)
			if !compiled.Match([]byte(c.text), &budget) {
				t.Errorf("%s does not match %q", c.source, c.text)
			}
		})
	}
}
