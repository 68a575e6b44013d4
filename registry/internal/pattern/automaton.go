package pattern

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"sync"
	"sync/atomic"
	"unicode"
	"unicode/utf8"
)

// automatonBytes bounds the states that one automaton keeps. Past it, each
// step is worked out afresh, in time that is still linear.
const automatonBytes = 1 << 20

// Automaton is a deterministic automaton whose states are built on first use.
type Automaton struct {
	program  *syntax.Prog
	anchored bool
	// bounds holds the first rune of each class of runes that act alike.
	bounds []rune
	ascii  [utf8.RuneSelf]uint8
	start  *state

	mutex  sync.Mutex
	states map[string]*state
	size   int
}

// state is what has been read so far.
type state struct {
	next []atomic.Pointer[state]
	// settled is set when no more input can change accepts.
	settled bool
	// accepts is set if the text would match, were it to end here.
	accepts bool
	// key is the same for equal states.
	key string

	threads []uint32
	// previous stands for the last rune, as far as \b and ^ can tell.
	previous rune
}

var (
	matched = &state{settled: true, accepts: true, key: "+"}
	failed  = &state{settled: true, key: "-"}
)

func newAutomaton(tree *syntax.Regexp) *Automaton {
	program, _ := syntax.Compile(tree.Simplify()) // It never fails.
	a := &Automaton{program: program, anchored: program.StartCond()&syntax.EmptyBeginText != 0, states: map[string]*state{}}
	bounds := map[rune]bool{0: true}
	split := func(low, high rune) {
		bounds[low] = true
		bounds[high+1] = true
	}
	for _, r := range shorthands['w'] {
		split(r.low, r.high)
	}
	split('\n', '\n')
	for _, instruction := range program.Inst {
		runes := instruction.Rune
		for i := 0; i+1 < len(runes); i += 2 {
			split(runes[i], runes[i+1])
		}
		if len(runes) == 1 {
			split(runes[0], runes[0])
			for r := unicode.SimpleFold(runes[0]); r != runes[0]; r = unicode.SimpleFold(r) {
				split(r, r)
			}
		}
	}
	for r := range bounds {
		if r <= unicode.MaxRune {
			a.bounds = append(a.bounds, r)
		}
	}
	slices.Sort(a.bounds)
	for r := range a.ascii {
		a.ascii[r] = uint8(a.classOf(rune(r)))
	}
	a.start = a.intern([]uint32{uint32(program.Start)}, -1)
	return a
}

func (a *Automaton) classOf(r rune) int {
	class, found := slices.BinarySearch(a.bounds, r)
	if !found {
		class--
	}
	return class
}

// Match is like Pattern.Match.
func (a *Automaton) Match(s []byte, budget *int64) bool {
	*budget -= int64(len(s) >> 3)
	at := a.start
	for i := 0; i < len(s); i++ {
		if c := s[i]; c < utf8.RuneSelf {
			if class := int(a.ascii[c]); class < len(at.next) {
				// Most bytes leave the state as it is. Testing for that lets the processor run ahead, where an
				// assignment would make it wait for the load.
				if next := at.next[class].Load(); next == at {
					continue
				} else if next != nil {
					at = next
					continue
				}
			}
		}
		if at.settled {
			break
		}
		r, size := utf8.DecodeRune(s[i:])
		at = a.step(at, r)
		i = i + size - 1
		if at.next == nil {
			*budget -= int64(16 + 4*len(at.threads))
		}
		if *budget < 0 {
			return false
		}
	}
	return at.accepts
}

// step returns the state after one more rune.
func (a *Automaton) step(from *state, r rune) *state {
	if from.settled {
		return from
	}
	class := a.classOf(r)
	if from.next != nil {
		if known := from.next[class].Load(); known != nil {
			return known
		}
	}
	to := matched
	if waiting, done := a.closure(from.threads, from.previous, r); !done {
		var threads []uint32
		for _, pc := range waiting {
			if instruction := &a.program.Inst[pc]; instruction.MatchRune(r) {
				threads = append(threads, instruction.Out)
			}
		}
		if !a.anchored {
			threads = append(threads, uint32(a.program.Start))
		}
		previous := ' '
		if syntax.IsWordChar(r) {
			previous = 'a'
		}
		slices.Sort(threads)
		to = a.intern(slices.Compact(threads), previous)
	}
	if from.next != nil && (to.next != nil || to.settled) {
		from.next[class].Store(to)
	}
	return to
}

// closure follows what consumes no input, between two runes.
func (a *Automaton) closure(threads []uint32, previous, next rune) (waiting []uint32, done bool) {
	context := syntax.EmptyOpContext(previous, next)
	seen := map[uint32]bool{}
	for pending := slices.Clone(threads); len(pending) > 0; {
		pc := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[pc] {
			continue
		}
		seen[pc] = true
		switch instruction := &a.program.Inst[pc]; instruction.Op {
		case syntax.InstMatch:
			return nil, true
		case syntax.InstAlt, syntax.InstAltMatch:
			pending = append(pending, instruction.Out, instruction.Arg)
		case syntax.InstCapture, syntax.InstNop:
			pending = append(pending, instruction.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(instruction.Arg)&^context == 0 {
				pending = append(pending, instruction.Out)
			}
		case syntax.InstFail:
		default:
			waiting = append(waiting, pc)
		}
	}
	return waiting, false
}

func (a *Automaton) intern(threads []uint32, previous rune) *state {
	if len(threads) == 0 {
		return failed
	}
	key := []byte{byte(previous)}
	for _, pc := range threads {
		key = binary.AppendUvarint(key, uint64(pc))
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if known := a.states[string(key)]; known != nil {
		return known
	}
	made := &state{key: string(key), threads: threads, previous: previous}
	_, made.accepts = a.closure(threads, previous, -1)
	if a.size < automatonBytes {
		a.states[made.key] = made
		made.next = make([]atomic.Pointer[state], len(a.bounds))
		a.size += 128 + 8*len(a.bounds) + 6*len(threads)
	}
	return made
}
