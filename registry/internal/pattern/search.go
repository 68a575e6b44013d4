package pattern

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Search looks for strings that some automata match and others do not.
type Search struct {
	Must, MustNot []*Automaton
	// Shortest and Longest bound the length, in runes.
	Shortest, Longest int
	// Budget is charged with the work.
	Budget *int64

	automata []*Automaton
	alphabet []rune
	states   []productState
	ids      map[string]int
	// layers[k] lists the states that k runes can reach. From period on, they repeat.
	layers [][]int
	period int
}

type productState struct {
	parts   []*state
	accepts bool
	// next is by letter of the alphabet, and -1 where no string can go on.
	next []int
}

const (
	// LongestFound bounds the strings that a Search builds.
	LongestFound = 1 << 21
	// pleasant is the runes that make the most readable examples, best first.
	pleasant = "abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-_.:/@+ "
)

// Find offers strings, shortest first, until accept takes one. It tries only a
// few, but empty is a proof that there is none at all.
func (s *Search) Find(accept func(string) bool) (found, empty bool) {
	const mostLengths = 12
	s.prepare()
	seen := map[string]int{}
	tried := 0
	// Once the layers have repeated, a whole period without a string shows that none will come.
	idle := 0
	for length := 0; length <= s.Longest && *s.Budget >= 0; length++ {
		if s.period < 0 {
			s.extend(seen)
		}
		if s.period >= 0 && length < s.Shortest {
			length = s.Shortest
		}
		end := slices.IndexFunc(s.layer(length), func(id int) bool { return s.states[id].accepts })
		switch {
		case length > s.Longest, length < s.Shortest:
		case end >= 0 && (length > LongestFound || tried == mostLengths):
			return false, false
		case end >= 0:
			for variant := range 3 {
				if text := s.spell(length, s.layer(length)[end], variant); *s.Budget >= 0 && accept(text) {
					return true, false
				}
			}
			tried++
			idle = 0
		case s.period >= 0:
			idle++
			if idle > len(s.layers) {
				return false, tried == 0
			}
		}
	}
	return false, tried == 0 && *s.Budget >= 0
}

func (s *Search) prepare() {
	s.automata = slices.Concat(s.Must, s.MustNot)
	s.ids = map[string]int{}
	s.period = -1
	bounds := []rune{0, 0xE000, unicode.MaxRune + 1}
	start := make([]*state, len(s.automata))
	for i, a := range s.automata {
		bounds = append(bounds, a.bounds...)
		start[i] = a.start
	}
	slices.Sort(bounds)
	bounds = slices.Compact(bounds)
	for i, low := range bounds[:len(bounds)-1] {
		if at := strings.IndexFunc(pleasant, func(r rune) bool { return r >= low && r < bounds[i+1] }); at >= 0 {
			low = rune(pleasant[at])
		}
		if !utf16.IsSurrogate(low) {
			s.alphabet = append(s.alphabet, low)
		}
	}
	rank := func(r rune) int {
		if at := strings.IndexRune(pleasant, r); at >= 0 {
			return at
		} else if unicode.IsPrint(r) {
			return len(pleasant) + int(r)
		}
		return 2*unicode.MaxRune + int(r)
	}
	slices.SortFunc(s.alphabet, func(a, b rune) int { return rank(a) - rank(b) })
	s.layers = nil
	s.intern(start)
}

func (s *Search) intern(parts []*state) int {
	var key []byte
	accepts := true
	for i, part := range parts {
		met := part.accepts == (i < len(s.Must))
		if !met && part.settled {
			return -1
		}
		accepts = accepts && met
		key = append(binary.AppendUvarint(key, uint64(len(part.key))), part.key...)
	}
	id, known := s.ids[string(key)]
	if !known {
		id = len(s.states)
		s.states = append(s.states, productState{parts: slices.Clone(parts), accepts: accepts})
		s.ids[string(key)] = id
	}
	return id
}

func (s *Search) successors(id int) []int {
	if s.states[id].next == nil {
		next := make([]int, len(s.alphabet))
		parts := make([]*state, len(s.automata))
		for letter, r := range s.alphabet {
			for i, a := range s.automata {
				parts[i] = a.step(s.states[id].parts[i], r)
				*s.Budget -= int64(20 + 4*len(parts[i].threads))
			}
			next[letter] = s.intern(parts)
		}
		s.states[id].next = next
	}
	return s.states[id].next
}

// extend adds the next layer, or notes that it is an earlier one.
func (s *Search) extend(seen map[string]int) {
	var layer []int
	if len(s.layers) == 0 && len(s.states) > 0 {
		layer = []int{0}
	} else if len(s.layers) > 0 {
		reached := map[int]bool{-1: true}
		for _, id := range s.layers[len(s.layers)-1] {
			*s.Budget -= int64(len(s.alphabet))
			if *s.Budget < 0 {
				break
			}
			for _, next := range s.successors(id) {
				if !reached[next] {
					reached[next] = true
					layer = append(layer, next)
				}
			}
		}
	}
	var key []byte
	for _, id := range slices.Sorted(slices.Values(layer)) {
		key = binary.AppendUvarint(key, uint64(id))
	}
	if earlier, repeated := seen[string(key)]; repeated {
		s.period = earlier
		return
	}
	seen[string(key)] = len(s.layers)
	s.layers = append(s.layers, layer)
}

func (s *Search) layer(length int) []int {
	if length >= len(s.layers) {
		length = s.period + (length-s.period)%(len(s.layers)-s.period)
	}
	return s.layers[length]
}

// spell walks back from a state. Each variant but 0 varies the letters.
func (s *Search) spell(length, end, variant int) string {
	runes := make([]rune, length)
	for at := length - 1; at >= 0 && *s.Budget >= 0; at-- {
		for _, id := range s.layer(at) {
			next := s.successors(id)
			*s.Budget -= 4
			letter := slices.Index(next, end)
			if letter < 0 {
				continue
			}
			for skips := variant * (at + 1) % 7; skips > 0; skips-- {
				letter += 1 + slices.Index(next[letter+1:], end)
			}
			runes[at] = s.alphabet[letter]
			end = id
			break
		}
	}
	return string(runes)
}
