// Package solve decides whether one JSON Schema accepts all that another does,
// by looking for a value that meets the first and fails the second.
//
// A question is a set of goals: schemas that a value must meet, or must fail.
// For each JSON type, a search turns the goals into plain constraints, branching
// where a schema offers alternatives or can fail in several ways. Members and
// items are new questions. Constraints may be left out, but none is ever
// invented, so "no such value" is a proof. Every value found is checked by the
// real evaluator, so a witness is one too. What is neither is unknown.
package solve

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Options tune a comparison.
type Options struct {
	Steps int64
	// MayAssume, if not nil, says whether an open object's documents may be
	// assumed not to use a name that only the reader's node mentions.
	MayAssume func(reader *plan.Node, name string) bool
	// HeedsListedNames counts a name that propertyNames lists as mentioned, so that it is never assumed unused.
	HeedsListedNames bool
}

// Outcome is a proof of inclusion if it has no witness and no doubt.
type Outcome struct {
	// Witnesses are JSON documents that the writer accepts and the reader rejects.
	Witnesses   []string
	Doubt       *Doubt
	Assumptions []Assumption
}

// Doubt is why a question was left open. Node is where, if that is known.
type Doubt struct {
	Node   *plan.Node
	Reason string
}

// Assumption is a name that the writer's documents are taken not to use.
type Assumption struct {
	Name           string
	Writer, Reader *plan.Node
}

// role is why a goal is there. Only a plain goal, which comes through no
// "not", "if" or rival oneOf branch, can rest on an assumption.
type role uint8

const (
	plainWriter role = iota
	plainReader
	writerCondition
	otherCondition
)

func (r role) conditional() role {
	if r == plainWriter || r == writerCondition {
		return writerCondition
	}
	return otherCondition
}

// goal is a schema that a value must meet, or fail.
type goal struct {
	node *plan.Node
	fail bool
	role role
}

func meeting(n *plan.Node, why role) goal { return goal{node: n, role: why} }

func failing(n *plan.Node, why role) goal { return goal{node: n, fail: true, role: why} }

// at returns the same demand of a subschema.
func (g goal) at(child *plan.Node) goal { return goal{child, g.fail, g.role} }

// answer is values that meet some goals. With none and no doubt, there are none.
type answer struct {
	values []string
	doubt  *Doubt
}

func (a answer) empty() bool { return len(a.values) == 0 && a.doubt == nil }

const mostValues = 200

func (a *answer) merge(other answer) {
	for _, value := range other.values {
		if len(a.values) < mostValues && !slices.Contains(a.values, value) {
			a.values = append(a.values, value)
		}
	}
	a.doubt = cmp.Or(a.doubt, other.doubt)
}

func doubt(reason string) answer { return answer{doubt: &Doubt{Reason: reason}} }

type solver struct {
	Options
	classes *Classes
	budget  int64
	known   map[string]*question
	// settled lists the questions answered, in order.
	settled     []string
	depth       int
	assumptions []Assumption
	scratch     tape.Tape
	synthetic   map[string]*plan.Node
	automata    automata
	idle        map[typedNode]bool
}

func newSolver(options Options, roots ...*plan.Node) *solver {
	return &solver{
		Options: options, classes: Classify(roots...), budget: options.Steps,
		known: map[string]*question{}, synthetic: map[string]*plan.Node{}, automata: automata{}, idle: map[typedNode]bool{},
	}
}

type question struct {
	answer
	// open is set while it is being answered, and leanedOn if that needed its own answer.
	open, leanedOn bool
}

// The work of the solver, in the evaluator's steps.
const (
	questionCost = 60
	branchCost   = 150
)

// Compare looks for documents that writer accepts and reader rejects.
func Compare(writer, reader *plan.Node, options Options) Outcome {
	s := newSolver(options, writer, reader)
	if s.classes.Same(writer, reader) {
		return Outcome{}
	}
	found := s.solve([]goal{meeting(writer, plainWriter), failing(reader, plainReader)})
	if found.doubt == nil && s.classes.pathDependent != nil {
		found.doubt = &Doubt{s.classes.pathDependent, "the target of a dynamic reference depends on the path that leads to it"}
	}
	if s.budget < 0 {
		found.doubt = &Doubt{Reason: OutOfSteps}
	}
	return Outcome{Witnesses: found.values, Doubt: found.doubt, Assumptions: s.assumptions}
}

// OutOfSteps is the Reason when the budget ran out.
const OutOfSteps = "the comparison takes too many steps; raise --max-steps"

// Example returns a small document that a schema accepts.
func Example(n *plan.Node, steps int64) (document string, ok bool) {
	if found := newSolver(Options{Steps: steps}, n).solve([]goal{{node: n}}); len(found.values) > 0 {
		return found.values[0], true
	}
	return "", false
}

var typesInOrder = []plan.Types{plan.String, plan.Integer, plan.Fraction, plan.Boolean, plan.Null, plan.Object, plan.Array}

func (s *solver) solve(goals []goal) answer {
	const deepest = 200
	s.budget -= questionCost + int64(10*len(goals))
	if s.budget < 0 || s.depth > deepest {
		return doubt("the schemas nest too deeply")
	}
	key, contradictory := s.keyOf(goals)
	if contradictory {
		return answer{}
	}
	// The smallest value that answers a question never holds another that does,
	// so a question that comes up inside itself counts as having none.
	if q := s.known[key]; q != nil {
		q.leanedOn = q.leanedOn || q.open
		return q.answer
	}
	q := &question{open: true}
	firstInner := len(s.settled)
	s.known[key] = q
	s.depth++
	found := s.overTypes(goals)
	s.depth--
	q.answer = found
	q.open = false
	if q.leanedOn && !found.empty() {
		// This question has a value after all. The inner questions that were found to have none may have
		// relied on its having none, so they are forgotten.
		s.settled = append(s.settled[:firstInner], slices.DeleteFunc(slices.Clone(s.settled[firstInner:]), func(inner string) bool {
			withdrawn := len(s.known[inner].values) == 0
			if withdrawn {
				delete(s.known, inner)
			}
			return withdrawn
		})...)
	}
	s.settled = append(s.settled, key)
	return found
}

// goalKey is a goal, with its schema replaced by the class of schemas that say the same.
type goalKey struct {
	class int
	// fails is 1 for a goal that must fail, and 0 for one that must be met.
	fails uint8
	role  role
}

func (k goalKey) compare(other goalKey) int {
	return cmp.Or(cmp.Compare(k.class, other.class), cmp.Compare(k.fails, other.fails), cmp.Compare(k.role, other.role))
}

// keyOf names a question, whatever the order of its goals. It also reports
// whether the goals ask for one schema to be both met and failed.
func (s *solver) keyOf(goals []goal) (key string, contradictory bool) {
	keys := make([]goalKey, len(goals))
	for i, g := range goals {
		keys[i] = goalKey{class: s.classes.of(g.node), role: g.role}
		if g.fail {
			keys[i].fails = 1
		}
	}
	slices.SortFunc(keys, goalKey.compare)
	keys = slices.Compact(keys)
	var encoded []byte
	for i, k := range keys {
		if i > 0 && k.class == keys[i-1].class && k.fails != keys[i-1].fails {
			return "", true
		}
		encoded = binary.AppendUvarint(encoded, uint64(k.class))
		encoded = append(encoded, k.fails, byte(k.role))
	}
	return string(encoded), false
}

func (s *solver) overTypes(goals []goal) (found answer) {
	listAll := slices.ContainsFunc(goals, func(g goal) bool { return g.role == plainReader })
	for _, t := range typesInOrder {
		run := search{solver: s, goals: goals, listAll: listAll}
		run.start(t)
		found.merge(run.found)
		if len(found.values) > 0 && !listAll {
			return answer{values: found.values}
		}
	}
	if found.doubt != nil && found.doubt.Node == nil && len(goals) > 0 {
		place := max(slices.IndexFunc(goals, func(g goal) bool { return g.role == plainReader }), 0)
		found.doubt = &Doubt{goals[place].node, found.doubt.Reason}
	}
	return found
}

// meets reports whether a JSON text meets the goals, as the evaluator of documents judges it.
func (s *solver) meets(value string, goals ...goal) bool {
	s.budget -= int64(len(value) / 2)
	if s.scratch.Parse([]byte(value), 1000) != nil {
		return false
	}
	return !slices.ContainsFunc(goals, func(g goal) bool { return g.node.Accepts(s.scratch.Root(), &s.budget) == g.fail }) && s.budget >= 0
}

// made returns a schema of the solver's own, the same one for the same key.
func (s *solver) made(key string, fill func(*plan.Node)) *plan.Node {
	if s.synthetic[key] == nil {
		n := plan.New()
		fill(n)
		s.synthetic[key] = n.Seal()
	}
	return s.synthetic[key]
}

// noneOf is the goal of differing from some JSON values.
func (s *solver) noneOf(values []string) goal {
	list := "[" + strings.Join(values, ",") + "]"
	s.budget -= int64(len(list))
	return goal{fail: true, role: otherCondition, node: s.made(list, func(n *plan.Node) {
		parsed := new(tape.Tape)
		_ = parsed.Parse([]byte(list), 1001) // They have been parsed before.
		n.Enum = plan.NewValueSet(parsed.Root())
	})}
}

func quote(text string) string { return string(tape.AppendString(nil, text)) }
