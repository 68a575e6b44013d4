package plan

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// This file guesses which alternative an author meant, when a value matches none. It spends only
// the evaluator's spare steps, so that a better message never costs a verdict.

// trial is how a value fares against one alternative.
type trial struct {
	index     int
	faults    []fault
	truncated bool
	// tags counts the members that have a value which the alternative lists, and wrongTags those that do not.
	tags, wrongTags int
	// known counts the members that the alternative names.
	known int
	// reach is twice the depth of the deepest fault, and one less for a fault in a name.
	reach int
}

// isTagged reports whether a discriminating member picks the alternative.
func (t *trial) isTagged() bool { return t.tags > 0 && t.wrongTags == 0 }

// failMeant notes the faults of the one candidate that the value comes closest to, and reports whether there is one.
func (e *evaluator) failMeant(branches []*Node, candidates []int, v tape.Value, keyword string) bool {
	if e.spare <= 0 {
		return false
	}
	trials, complete := e.tryAll(branches, candidates, v)
	if !complete {
		return false
	}
	someHaveWrongTags := slices.ContainsFunc(trials, func(t trial) bool { return t.wrongTags > 0 })
	if someHaveWrongTags && slices.ContainsFunc(trials, func(t trial) bool { return t.isTagged() }) {
		trials = slices.DeleteFunc(trials, func(t trial) bool { return !t.isTagged() })
	}
	closerFirst := func(a, b trial) int { return cmp.Or(b.reach-a.reach, b.known-a.known) }
	slices.SortStableFunc(trials, closerFirst)
	if len(trials) > 1 && closerFirst(trials[0], trials[1]) == 0 {
		return false
	}
	meant := trials[0]
	first := len(e.faults)
	e.faults = append(e.faults, meant.faults...)
	e.truncated = meant.truncated
	e.quiet = meant.truncated
	e.under(first, keyword, strconv.Itoa(meant.index))
	return true
}

// tryAll leaves the evaluator as it finds it, but for its spare steps. complete is false if those ran out.
func (e *evaluator) tryAll(branches []*Node, candidates []int, v tape.Value) (trials []trial, complete bool) {
	if !e.guessing {
		steps := e.steps
		e.guessing = true
		e.steps = e.spare
		defer func() {
			e.guessing = false
			e.spare = e.steps
			e.steps = steps
		}()
	}
	first := len(e.faults)
	for _, index := range candidates {
		t := trial{index: index}
		e.evaluate(branches[index], v, noMarks)
		t.truncated = e.truncated
		for _, f := range e.faults[first:] {
			f.path = slices.Clone(f.path)
			t.faults = append(t.faults, f)
			t.reach = max(t.reach, e.reachOf(v, f))
		}
		e.faults = e.faults[:first]
		e.truncated = false
		e.quiet = false
		e.countMembers(&t, branches[index], v, 0)
		trials = append(trials, t)
	}
	return trials, e.steps >= 0
}

func (e *evaluator) reachOf(v tape.Value, f fault) int {
	e.steps -= int64(f.at.Offset()-v.Offset()) >> 4
	reach := 2 * strings.Count(v.PointerTo(f.at), "/")
	afterValue := f.at.Source()[f.at.Offset()+len(f.at.Raw()):]
	if isName := bytes.HasPrefix(bytes.TrimLeft(afterValue, " \t\r\n"), []byte(":")); isName {
		reach--
	}
	return reach
}

// countMembers looks at a node's own properties, and at those that it takes on by reference or allOf.
func (e *evaluator) countMembers(t *trial, n *Node, v tape.Value, depth int) {
	const deepest = 8
	if n == nil || v.Kind() != tape.Object || depth > deepest || e.steps < 0 {
		return
	}
	e.steps--
	for key, member := range v.Members() {
		e.steps--
		i := n.names.Find(key.Bytes())
		if i < 0 || n.Properties[i].Schema == nil {
			continue
		}
		t.known++
		property := n.Properties[i].Schema
		switch target := cmp.Or(property.shortcut, property); {
		case target.Const == nil && target.Enum == nil:
		case e.probe(property, member, noMarks):
			t.tags++
		default:
			t.wrongTags++
		}
	}
	e.countMembers(t, n.Ref, v, depth+1)
	for _, part := range n.AllOf {
		e.countMembers(t, part, v, depth+1)
	}
}
