package plan

import (
	"cmp"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// evaluator is the state of one validation. It makes one pass: a fault is
// noted where it is found, and learns its keyword's path as the calls return.
type evaluator struct {
	steps int64
	// spare is the steps left for guessing which alternative was meant, and guessing is set while they are spent.
	spare    int64
	guessing bool
	// quiet is set where only yes or no matters, so that the first failure ends the work.
	quiet      bool
	faults     []fault
	mostFaults int
	truncated  bool
	// nesting counts the schemas that apply in place, which a document's depth does not bound.
	nesting int
	scopes  []*scope
	// flags is a stack of the marks that unevaluated* and required need.
	flags  []bool
	hashes []hashedItem
	// parsed is the tape that Passes uses. It is pooled with the evaluator, because a second pool is
	// measurably slower.
	parsed tape.Tape
}

// marks is the index in flags at which a container's children start. Each child's flag is set once
// a keyword has evaluated it.
type marks int

const noMarks marks = -1

var evaluators = sync.Pool{New: func() any { return new(evaluator) }}

func (e *evaluator) start(steps int64, mostFaults int) {
	e.steps = steps
	e.spare = 0
	e.mostFaults = mostFaults
	e.quiet = mostFaults == 0
	e.truncated = false
	e.faults = e.faults[:0]
	e.flags = e.flags[:0]
}

// Validate checks a value. The error is a *exceeded.Error.
func (n *Node) Validate(v tape.Value, limits format.Limits) (format.Result, error) {
	const spareShare = 100
	return n.validate(v, limits, limits.Steps/spareShare)
}

// ValidateLiterally is Validate without a guess at which alternative was meant. Comparing needs
// that, since its faults and steps decide what is withheld.
func (n *Node) ValidateLiterally(v tape.Value, limits format.Limits) (format.Result, error) {
	return n.validate(v, limits, 0)
}

func (n *Node) validate(v tape.Value, limits format.Limits, spare int64) (result format.Result, err error) {
	e := evaluators.Get().(*evaluator)
	e.start(limits.Steps, limits.Errors)
	e.spare = spare
	if valid := e.evaluate(n, v, noMarks); e.steps < 0 {
		err = exceeded.Steps(limits.Steps)
	} else if !valid {
		result = e.result(v)
	}
	evaluators.Put(e)
	return result, err
}

// Accepts is Validate without the faults. It takes its work from the budget;
// if that goes below zero, the answer means nothing.
func (n *Node) Accepts(v tape.Value, budget *int64) bool {
	e := evaluators.Get().(*evaluator)
	e.start(*budget, 0)
	valid := e.evaluate(n, v, noMarks)
	*budget = e.steps
	evaluators.Put(e)
	return valid
}

// Passes reports whether a small text is JSON that is valid, within the limits, and has no repeated key.
func (n *Node) Passes(content []byte, depth int, steps int64) bool {
	e := evaluators.Get().(*evaluator)
	e.start(steps, 0)
	passes := e.parsed.Parse(content, depth) == nil && e.evaluate(n, e.parsed.Root(), noMarks) && e.steps >= 0
	_, repeats := e.parsed.Duplicate()
	evaluators.Put(e)
	return passes && !repeats
}

func (e *evaluator) evaluate(n *Node, v tape.Value, m marks) bool {
	class := uint16(1) << v.Class()
	e.steps--
	if e.steps < 0 {
		e.quiet = true
		return false
	}
	if n.passes&class != 0 {
		return true
	}
	if n.shortcut != nil {
		first := len(e.faults)
		return e.evaluate(n.shortcut, v, m) || e.underReferences(first, n.hops)
	}
	if n.admits&class == 0 && n.Types&TypeOf(v) == 0 {
		return e.failType(n.Types, v)
	}
	if n.combines || n.scope != nil {
		return e.combined(n, v, m)
	}
	if n.Enum == nil && n.Const == nil && class&tape.Object.Classes() != 0 {
		return e.object(n, v, m)
	} else if n.Enum == nil && n.Const == nil && class&tape.String.Classes() != 0 {
		return e.text(n, v)
	}
	return e.own(n, v, m)
}

// own checks the keywords that need no other schema for the same value.
func (e *evaluator) own(n *Node, v tape.Value, m marks) bool {
	if (n.Enum != nil && !e.among(n.Enum, v, "enum")) || (n.Const != nil && !e.among(n.Const, v, "const")) {
		return false
	}
	switch v.Kind() {
	case tape.String:
		return !n.readsText || e.text(n, v)
	case tape.Object:
		return e.object(n, v, m)
	case tape.Array:
		return e.array(n, v, m)
	case tape.Number:
		return e.number(n, v)
	}
	return true
}

func (e *evaluator) among(set *ValueSet, v tape.Value, keyword string) bool {
	if v.Kind() == tape.String {
		return set.strings.Find(v.Bytes()) >= 0 || e.failValues(set, v, keyword)
	}
	e.steps -= int64(len(v.Raw()) >> 3)
	return set.Has(v) || e.failValues(set, v, keyword)
}

func (e *evaluator) text(n *Node, v tape.Value) bool {
	valid := true
	content := v.Bytes()
	e.steps -= int64(len(content) >> 4)
	if n.Length != Open && !n.Length.Has(v.Length()) {
		valid = e.failCount(v, n.Length, v.Length(), "Length", "character")
	}
	if n.Pattern != nil && !n.Pattern.Match(content, &e.steps) {
		valid = e.failGot(v, "pattern", "must match the pattern ", n.Pattern.Source)
	}
	if n.Format != nil && n.Format.String != nil && !n.Format.String(content) {
		valid = e.failGot(v, "format", "must be a valid ", n.Format.Name)
	}
	return valid
}

func (e *evaluator) number(n *Node, v tape.Value) bool {
	valid := true
	floor, isMore, isSmall := v.Floor()
	e.steps -= int64(len(v.Raw()) >> 3)
	for i := range n.Bounds {
		bound := &n.Bounds[i]
		order := cmp.Compare(floor, bound.Limit.small)
		if !isSmall || !bound.Limit.isSmall {
			order = v.Decimal().Compare(bound.Limit.decimal)
		} else if order == 0 && isMore {
			order = 1
		}
		if (order == 0 && bound.Exclusive) || (order != 0 && order > 0 == bound.Upper) {
			valid = e.failGot(v, bound.Keyword, "must be "+bound.Relation(), " "+bound.Limit.Text)
		}
	}
	if divisor := n.MultipleOf; divisor != nil {
		e.steps -= int64(len(v.Raw())+len(divisor.Text)) * int64(1+len(divisor.Text)>>4)
		if e.steps < 0 || !v.Decimal().IsMultipleOf(divisor.decimal) {
			valid = e.failGot(v, "multipleOf", "must be a multiple of ", divisor.Text)
		}
	}
	if n.Format != nil && n.Format.Number != nil && !e.probe(n.Format.Number, v, noMarks) {
		valid = e.failGot(v, "format", "must be a valid ", n.Format.Name)
	}
	return valid
}

// Relation words the bound, like "at least".
func (b Bound) Relation() string {
	switch {
	case b.Upper && b.Exclusive:
		return "less than"
	case b.Upper:
		return "at most"
	case b.Exclusive:
		return "greater than"
	}
	return "at least"
}

// probe evaluates without noting faults.
func (e *evaluator) probe(n *Node, v tape.Value, m marks) bool {
	quiet := e.quiet
	e.quiet = true
	valid := e.evaluate(n, v, m)
	e.quiet = quiet
	return valid
}

// push makes room for marks, until flags is cut back to them.
func (e *evaluator) push(count int) marks {
	start := len(e.flags)
	e.flags = append(e.flags, make([]bool, count)...)
	e.steps -= int64(count >> 3)
	return marks(start)
}

func (e *evaluator) mark(m marks, child int) {
	if m != noMarks {
		e.flags[int(m)+child] = true
	}
}
