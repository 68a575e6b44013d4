package plan

import (
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// deepestNesting keeps a chain of references from exhausting the stack.
const deepestNesting = 20_000

// combined evaluates a node that applies other schemas to the same value.
func (e *evaluator) combined(n *Node, v tape.Value, outer marks) bool {
	if e.nesting >= deepestNesting {
		e.steps = -1
		return false
	}
	e.nesting++
	scopes := len(e.scopes)
	if n.scope != nil && !slices.Contains(e.scopes, n.scope) {
		e.scopes = append(e.scopes, n.scope)
	}
	m := outer
	rest := (*Node)(nil)
	if n.UnevaluatedProperties != nil && v.Kind() == tape.Object {
		rest = n.UnevaluatedProperties
		m = e.push(v.Len())
	} else if n.UnevaluatedItems != nil && v.Kind() == tape.Array {
		rest = n.UnevaluatedItems
		m = e.push(v.Len())
	}
	valid := !n.asserts || e.own(n, v, m)
	if valid || !e.quiet {
		valid = e.inPlace(n, v, m) && valid
	}
	if rest != nil {
		// After a failure, what a failed branch would have evaluated is unknown.
		valid = valid && e.unevaluated(n, rest, v, m, outer)
		e.flags = e.flags[:m]
	}
	e.nesting--
	e.scopes = e.scopes[:scopes]
	return valid
}

func (e *evaluator) inPlace(n *Node, v tape.Value, m marks) bool {
	valid := true
	if first := len(e.faults); n.Ref != nil && !e.evaluate(n.Ref, v, m) {
		valid = e.under(first, "$ref")
	}
	if first := len(e.faults); n.Dynamic != nil && !e.evaluate(e.target(n.Dynamic), v, m) {
		valid = e.under(first, n.Dynamic.Keyword)
	}
	for i, part := range n.AllOf {
		if first := len(e.faults); (valid || !e.quiet) && !e.evaluate(part, v, m) {
			valid = e.under(first, "allOf", strconv.Itoa(i))
		}
	}
	if !valid && e.quiet {
		return false
	}
	if n.AnyOf != nil && !e.anyOf(n, v, m) {
		valid = e.failAlternatives(n.AnyOf, v, "anyOf")
	}
	if n.OneOf != nil {
		valid = e.oneOf(n, v, m) && valid
	}
	if n.Not != nil && e.probe(n.Not, v, noMarks) {
		valid = e.failGot(v, "not", "must not match the schema in not", "")
	}
	if n.If != nil {
		branch := n.Else
		keyword := "else"
		if e.attempt(n.If, v, m) {
			branch = n.Then
			keyword = "then"
		}
		if first := len(e.faults); branch != nil && !e.evaluate(branch, v, m) {
			valid = e.under(first, keyword)
		}
	}
	if n.Dependents != nil && v.Kind() == tape.Object {
		valid = e.dependents(n, v, m) && valid
	}
	return valid
}

// target returns the anchor of the outermost resource that has it.
func (e *evaluator) target(reference *DynamicRef) *Node {
	if reference.Static != nil {
		return reference.Static
	}
	for _, s := range e.scopes {
		if n := s.anchors[reference.Anchor]; n != nil {
			return n
		}
	}
	return reference.Fallback
}

// attempt probes a branch, whose marks count only if it passes.
func (e *evaluator) attempt(n *Node, v tape.Value, m marks) bool {
	if m == noMarks {
		return e.probe(n, v, noMarks)
	}
	own := e.push(v.Len())
	valid := e.probe(n, v, own)
	for i, marked := range e.flags[own:] {
		if valid && marked {
			e.mark(m, i)
		}
	}
	e.flags = e.flags[:own]
	return valid
}

func (e *evaluator) anyOf(n *Node, v tape.Value, m marks) (valid bool) {
	for _, branch := range n.AnyOf {
		valid = e.attempt(branch, v, m) || valid
		if valid && m == noMarks {
			break
		}
	}
	return valid
}

func (e *evaluator) oneOf(n *Node, v tape.Value, m marks) bool {
	matched := -1
	for i, branch := range n.OneOf {
		if !e.attempt(branch, v, m) {
			continue
		}
		if matched >= 0 {
			return !e.quiet && e.fail(v, "oneOf", "must match exactly one alternative, but matches "+strconv.Itoa(matched)+" and "+strconv.Itoa(i))
		}
		matched = i
	}
	return matched >= 0 || e.failAlternatives(n.OneOf, v, "oneOf")
}

func (e *evaluator) dependents(n *Node, v tape.Value, m marks) bool {
	valid := true
	count := int64(v.Len())
	has := func(name string) bool {
		e.steps -= count
		return e.steps >= 0 && v.Has(name)
	}
	for _, dependent := range n.Dependents {
		if !has(dependent.Name) {
			continue
		}
		first := len(e.faults)
		met := dependent.Schema == nil || e.evaluate(dependent.Schema, v, m)
		for _, name := range dependent.Required {
			if !has(name) {
				met = !e.quiet && e.fail(v, "", strconv.Quote(name)+" is required when "+strconv.Quote(dependent.Name)+" is present")
			}
		}
		if !met {
			valid = e.under(first, dependent.Keyword, dependent.Name)
		}
	}
	return valid
}

func (e *evaluator) unevaluated(n, rest *Node, v tape.Value, m, outer marks) bool {
	valid := true
	for i, child := 0, v.First(); child != v.End() && (valid || !e.quiet); i, child = i+1, child.Next() {
		evaluated := e.flags[int(m)+i]
		if v.Kind() == tape.Object {
			valid = (evaluated || e.extraMember(n, rest, child, "unevaluatedProperties")) && valid
			child = child.Next()
		} else if first := len(e.faults); !evaluated && !e.evaluate(rest, child, noMarks) {
			valid = e.under(first, "unevaluatedItems")
		}
		e.mark(outer, i)
	}
	return valid
}
