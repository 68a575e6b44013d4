package xsd

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

// alphabet gives each element's name a letter, so that a content model becomes a regular expression.
type alphabet map[xml.Name]rune

func (a alphabet) letter(name xml.Name) rune {
	const first = 0x4E00
	if a[name] == 0 {
		a[name] = first + rune(len(a))
	}
	return a[name]
}

// contentModel is the sequences of children that a type allows.
type contentModel struct {
	// automaton is nil if the model is beyond this reading of it.
	automaton *pattern.Automaton
	// children holds each letter's declaration, or wildcard.
	children map[rune]*node
}

type modelReader struct {
	*Schema
	letters  alphabet
	children map[rune]*node
	// sorted reads an "all" in one order only, which is exact when both sides are one.
	sorted, failed bool
	parts          int
}

func (s *Schema) isAll(c content) bool {
	return len(c.particles) == 1 && (c.particles[0].is("all") || (c.particles[0].is("group") && s.declaration(c.particles[0]).child("all") != nil))
}

func (s *Schema) modelOf(c content, letters alphabet, sorted bool) contentModel {
	r := &modelReader{Schema: s, letters: letters, children: map[rune]*node{}, sorted: sorted}
	compiled, err := pattern.Compile("^" + strings.Join(r.each(c.particles), "") + "$")
	if err != nil || r.failed {
		return contentModel{children: r.children}
	}
	return contentModel{compiled.Automaton(), r.children}
}

func (r *modelReader) each(particles []*node) (expressions []string) {
	for _, n := range particles {
		if n.is("element", "any") || n.is(compositors...) {
			expressions = append(expressions, r.particle(n))
		}
	}
	return expressions
}

func (r *modelReader) particle(n *node) (expression string) {
	const mostParts, mostPermuted = 5000, 5
	r.parts++
	if r.parts > mostParts {
		r.failed = true
		return ""
	}
	switch {
	case n.is("element", "any"):
		name := r.nameOf(n)
		if n.is("any") {
			name = xml.Name{Space: n.file.namespace, Local: "* " + n.get("namespace") + " " + n.get("processContents")}
		}
		letter := r.letters.letter(name)
		if earlier := r.children[letter]; earlier != nil && n.is("element") && earlier.get("fixed")+earlier.get("nillable") != r.declaration(n).get("fixed")+r.declaration(n).get("nillable") {
			r.failed = true
		}
		expression = string(letter)
		r.children[letter] = r.declaration(n)
	case n.is("group"):
		expression = strings.Join(r.each(r.declaration(n).children), "")
	case n.is("choice"):
		expression = cmp.Or(strings.Join(r.each(n.children), "|"), "[]")
	case n.is("sequence"):
		expression = strings.Join(r.each(n.children), "")
	default:
		parts := slices.Sorted(slices.Values(r.each(n.children)))
		expression = strings.Join(parts, "")
		if !r.sorted && len(parts) <= mostPermuted {
			expression = permutations(parts)
		} else if !r.sorted {
			r.failed = true
		}
	}
	least, most := occurs(n)
	if most == unbounded {
		return fmt.Sprintf("(?:%s){%d,}", expression, least)
	}
	return fmt.Sprintf("(?:%s){%d,%d}", expression, least, most)
}

func permutations(parts []string) string {
	var orders []string
	for i, first := range parts {
		orders = append(orders, first+permutations(slices.Delete(slices.Clone(parts), i, i+1)))
	}
	return "(?:" + strings.Join(orders, "|") + ")"
}

// shortest returns the shortest sequence of the model that matches with, unless
// that is empty, and that avoid does not allow. If there is none, empty says whether that is proved.
func (m contentModel) shortest(with string, avoid *pattern.Automaton, budget *int64) (sequence []rune, found, empty bool) {
	if m.automaton == nil {
		return nil, false, false
	}
	search := pattern.Search{Must: []*pattern.Automaton{m.automaton, pattern.MustCompile(with).Automaton()}, Longest: unbounded, Budget: budget}
	if avoid != nil {
		search.MustNot = append(search.MustNot, avoid)
	}
	found, empty = search.Find(func(letters string) bool {
		sequence = []rune(letters)
		return true
	})
	return sequence, found, empty
}
