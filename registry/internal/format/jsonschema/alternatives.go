package jsonschema

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// amongAlternatives names the edit that makes a value fail an anyOf or a oneOf.
func (t *tracer) amongAlternatives(at *stop, keyword string) []format.Change {
	branches := at.node.AnyOf
	if keyword == "oneOf" {
		branches = at.node.OneOf
	}
	var matching []int
	for i, candidate := range branches {
		if candidate.Accepts(at.value, &t.budget) {
			matching = append(matching, i)
		}
	}
	change := format.Change{Rule: t.Rule(rules.Constraint), Location: at.location + "/" + keyword, Edit: keyword}
	change.Message = fmt.Sprintf("%s does not match %s %s", t.subjectAt(at), t.Worded("the new", "the old"), keyword)
	_, updated := t.versionsAt(at)
	change.Place = updated.place("/" + keyword)

	switch {
	case t.budget < 0, len(matching) == 1:
		// There is no more to say: the steps ran out, or a dynamic reference means something else from here.
	case len(matching) > 1:
		t.describeOverlap(&change, at, branches, matching)
	default:
		if changes := t.intoSuccessor(at, keyword, branches); len(changes) > 0 {
			return changes
		}
		t.describeMissingBranch(&change, at, branches)
	}
	return []format.Change{t.throughDetour(at, change)}
}

func (t *tracer) subjectAt(at *stop) string { return subject(t.document.PointerTo(at.value)) }

// faultsOf is empty if validation reaches a limit.
func (t *tracer) faultsOf(n *plan.Node, at *stop) []format.Fault {
	t.budget -= int64(len(at.value.Raw()))
	result, _ := n.ValidateLiterally(at.value, t.Limits)
	return result.Faults
}

// intoSuccessor traces the faults of the branch that stands for the one by which the writer accepts the value.
func (t *tracer) intoSuccessor(at *stop, keyword string, branches []*plan.Node) []format.Change {
	index, predecessor := t.successor(at, branches)
	if predecessor == nil {
		return nil
	}
	next := t.along(at, plan.Edge{Keyword: keyword, Key: strconv.Itoa(index), Keyed: true, Node: branches[index]})
	// This choice is settled. Only those inside the predecessor are still open.
	inner := accept(at.value, &t.budget, predecessor)
	next.accepted = &acceptance{nodes: at.accepted.nodes, chosen: inner.chosen, rivals: inner.rivals}
	return t.trace(next, t.faultsOf(next.node, at))
}

// successor pairs one of the reader's branches with the writer's accepting one that it is most like, or with nil.
// A branch that is more like one of the writer's others stands for that other.
func (t *tracer) successor(at *stop, branches []*plan.Node) (index int, predecessor *plan.Node) {
	var accepting []*plan.Node
	for _, chosen := range at.accepted.chosen {
		accepting = append(accepting, chosen.node)
	}
	highest := 0.0
	if len(accepting) == 0 {
		// The writer's subschema may have become one of the branches.
		accepting = at.accepted.nodes
		highest = plainlyAlike
	}
	for i, candidate := range branches {
		for _, earlier := range accepting {
			score := t.likeness(earlier, candidate)
			if score > highest && score >= t.highestLikeness(at.accepted.rivals, candidate) {
				index = i
				predecessor = earlier
				highest = score
			}
		}
	}
	return index, predecessor
}

func (t *tracer) describeOverlap(change *format.Change, at *stop, branches []*plan.Node, matching []int) {
	// The intruder is the match that is least like the branch by which the writer accepts the value.
	intruder := slices.MinFunc(matching, func(a, b int) int {
		return cmp.Compare(t.highestLikeness(at.accepted.nodes, branches[a]), t.highestLikeness(at.accepted.nodes, branches[b]))
	})
	other := matching[0]
	if other == intruder {
		other = matching[1]
	}
	change.Rule = rules.AlternativesOverlap
	change.Message = t.inReader(fmt.Sprintf("%s matches both %s and %s, and oneOf allows only one", t.subjectAt(at),
		t.reader.branchName(branches[other], other), t.reader.branchName(branches[intruder], intruder)))
	if t.Forward || at.accepted.find(func(n *plan.Node) bool { return t.same(n, branches[intruder]) }) != nil {
		return
	}
	// A definition that was widened is one edit, however many lists it is in.
	edited := branches[intruder]
	wasListed := t.highestLikeness(at.accepted.rivals, edited) >= sameDefinition
	if wasListed {
		edited = edited.Referent()
	}
	change.Place = t.reader.sourceOf(edited).place("")
}

// describeMissingBranch covers a value for which the reader has no branch at all.
func (t *tracer) describeMissingBranch(change *format.Change, at *stop, branches []*plan.Node) {
	holder := t.namesake(at, at.node)
	listed := slices.IndexFunc(at.accepted.chosen, func(b branch) bool { return b.parent == holder })
	if listed < 0 {
		listed = slices.IndexFunc(at.accepted.chosen, func(b branch) bool { return t.likeness(b.parent, at.node) > plainlyAlike })
	}
	if listed < 0 {
		change.Message = t.inReader(t.subjectAt(at) + " must meet one of these demands: " + t.demands(at, branches))
		return
	}
	missing := at.accepted.chosen[listed]
	name := t.writer.branchName(missing.node, missing.index)
	change.Rule = t.Rule(rules.Alternative)
	change.Edit = name
	change.Message = fmt.Sprintf(t.Worded("%s is gone, which allowed %s to be %s", "%s is new, and allows %s to be %s"),
		name, t.subjectAt(at), plan.Brief(at.value))
	if t.Forward {
		change.Place = t.writer.sourceOf(missing.node).place("")
	}
}

// demands gives the first fault of each of the first few branches.
func (t *tracer) demands(at *stop, branches []*plan.Node) string {
	const mostShown = 3
	var demands []string
	for _, candidate := range branches[:min(len(branches), mostShown)] {
		if faults := t.faultsOf(candidate, at); len(faults) > 0 {
			demands = append(demands, strings.TrimSpace(faults[0].InstanceLocation+" "+faults[0].Message))
		}
	}
	if more := len(branches) - mostShown; more > 0 {
		demands = append(demands, fmt.Sprintf("those of %d more", more))
	}
	return strings.Join(demands, "; or ")
}

// branchName calls an alternative by its definition, or else by its position and type.
func (s side) branchName(n *plan.Node, index int) string {
	if n.Ref != nil {
		return "the alternative " + s.sourceOf(n.Ref).name.String()
	}
	if n.Types == plan.Any {
		return fmt.Sprintf("alternative %d", index)
	}
	return fmt.Sprintf("alternative %d (%s)", index, n.Types)
}
