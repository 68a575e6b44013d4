// Package pattern matches ECMA-262 regular expressions within a budget.
// Regular ones run on a lazily built automaton; those with lookaround or
// backreferences run on regexp2.
package pattern

import (
	"fmt"
	"regexp/syntax"
	"strings"
	"sync"
	"time"

	"github.com/dlclark/regexp2"
)

// Pattern is a compiled expression. It is safe for concurrent use.
type Pattern struct {
	// Source is the expression as written.
	Source string
	// At most one of these is set.
	tree         *syntax.Regexp
	backtracking *regexp2.Regexp
	// The automaton is built from the tree on first use.
	build     sync.Once
	automaton *Automaton
}

// Compile reads an expression with Unicode semantics. Like browsers, it lets
// any punctuation be escaped, and a lone brace or bracket stand for itself.
func Compile(source string) (*Pattern, error) {
	portable, err := translator{}.translate(source)
	if err != nil {
		return nil, err
	}
	p := &Pattern{Source: source}
	if tree, err := syntax.Parse(portable, syntax.Perl); err == nil {
		p.tree = tree
		return p, nil
	}
	if p.backtracking, err = regexp2.Compile(portable, regexp2.ECMAScript); err != nil {
		return nil, err
	}
	p.backtracking.MatchTimeout = time.Second / 2
	return p, nil
}

// HasRareProperty reports whether an expression that compiles names a Unicode property that Go has no table for.
func HasRareProperty(source string) bool {
	if !strings.Contains(source, `\p`) && !strings.Contains(source, `\P`) {
		return false
	}
	_, err := translator{commonOnly: true}.translate(source)
	return err != nil
}

// MustCompile is Compile, for expressions in the program's own text.
func MustCompile(source string) *Pattern {
	p, err := Compile(source)
	if err != nil {
		panic(err)
	}
	return p
}

// Valid reports whether source is an expression, with none of Compile's leniency.
func Valid(source string) bool {
	_, err := translator{strict: true}.translate(source)
	return err == nil
}

// Backtracks reports whether matching is limited by time, and not by steps.
func (p *Pattern) Backtracks() bool { return p.backtracking != nil }

// Untimed returns the pattern itself, or for one that backtracks a copy whose every match uses up the budget.
func (p *Pattern) Untimed() *Pattern {
	if p.Backtracks() {
		return &Pattern{Source: p.Source}
	}
	return p
}

// Automaton returns nil for an expression that needs backtracking.
func (p *Pattern) Automaton() *Automaton {
	if p.tree != nil {
		p.build.Do(func() { p.automaton = newAutomaton(p.tree) })
	}
	return p.automaton
}

// Outline returns an automaton that matches all that the pattern does, and
// perhaps more; or nil.
func (p *Pattern) Outline() *Automaton {
	if p.tree != nil {
		return p.Automaton()
	}
	portable, _ := translator{loose: true}.translate(p.Source) // Compile has accepted it.
	tree, err := syntax.Parse(portable, syntax.Perl)
	if err != nil {
		return nil
	}
	return newAutomaton(tree)
}

// Literal returns an expression that matches a text.
func Literal(text string) string {
	var escaped []byte
	for _, r := range text {
		escaped = fmt.Appendf(escaped, `\u{%x}`, r)
	}
	return string(escaped)
}

// Match reports whether s holds a match, and takes the work from the budget.
// If that goes below zero, the answer means nothing.
func (p *Pattern) Match(s []byte, budget *int64) bool {
	if p.tree != nil {
		return p.Automaton().Match(s, budget)
	}
	if p.backtracking == nil {
		*budget = -1
		return false
	}
	// regexp2 counts no steps, so its time stands in for them.
	const step = 20 * time.Nanosecond
	matched, took, err := p.backtrack(s)
	// A second try tells a slow match from a stall of the machine, which must change no verdict.
	if took > time.Millisecond {
		var again time.Duration
		matched, again, err = p.backtrack(s)
		took = 2 * min(took, again)
	}
	*budget -= int64(took / step)
	if err != nil {
		*budget = -1
	}
	return matched
}

func (p *Pattern) backtrack(s []byte) (matched bool, took time.Duration, err error) {
	start := time.Now()
	matched, err = p.backtracking.MatchString(string(s))
	return matched, time.Since(start), err
}
