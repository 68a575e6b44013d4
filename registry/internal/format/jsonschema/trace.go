package jsonschema

import (
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// tracer finds the edits that a counterexample shows. It follows each of the
// reader's faults from the root, beside the way that the writer accepts the
// same value. It decides only what is said of a break, never whether there is one.
type tracer struct {
	*comparison
	budget  int64
	classes *solve.Classes
	edges   map[*plan.Node][]plan.Edge
	traits  map[*plan.Node]traits
	// document is the counterexample being traced.
	document tape.Value
}

func newTracer(x *comparison) *tracer {
	return &tracer{comparison: x, budget: x.Limits.Steps, edges: map[*plan.Node][]plan.Edge{}, traits: map[*plan.Node]traits{}}
}

// same reports whether two subschemas, of either side, say the same.
func (t *tracer) same(a, b *plan.Node) bool {
	if t.classes == nil {
		t.classes = solve.Classify(t.writer.root, t.reader.root)
	}
	return t.classes.Same(a, b)
}

// stop is one of the reader's subschemas, applied to one value of the counterexample.
type stop struct {
	previous *stop
	node     *plan.Node
	value    tape.Value
	// location is the keyword location of node.
	location string
	accepted *acceptance
	// detour is set from where an edit first sent the value another way.
	detour *detour
}

// edits returns at least one change if there is a fault.
func (t *tracer) edits(document tape.Value, faults []format.Fault) []format.Change {
	t.document = document
	start := &stop{node: t.reader.root, value: document, accepted: accept(document, &t.budget, t.writer.root)}
	return t.trace(start, faults)
}

// trace takes faults whose locations start at a stop.
func (t *tracer) trace(from *stop, faults []format.Fault) (changes []format.Change) {
	type choice struct {
		location string
		offset   int
	}
	explained := map[choice]bool{}
	for _, fault := range faults {
		at, rest := t.walk(from, fault)
		fault.InstanceLocation = t.document.PointerTo(from.value) + fault.InstanceLocation
		keyword, _, _ := strings.Cut(strings.TrimPrefix(rest, "/"), "/")
		if keyword != "anyOf" && keyword != "oneOf" {
			fault.KeywordLocation = at.location + rest
			changes = append(changes, t.throughDetour(at, t.describe(at, keyword, fault)))
			continue
		}
		// The evaluator reports the faults of a branch that it guessed. They are replaced, all at once.
		key := choice{at.location + "/" + keyword, at.value.Offset()}
		if !explained[key] {
			explained[key] = true
			changes = append(changes, t.amongAlternatives(at, keyword)...)
		}
	}
	return changes
}

// failsAsAWhole lists the keywords that have a subschema and yet can be a fault's own place.
var failsAsAWhole = []string{"not", "contains", "additionalProperties", "unevaluatedProperties"}

// walk follows a fault's keyword location up to its keyword, or to the first
// anyOf or oneOf, and returns what is left of it.
func (t *tracer) walk(at *stop, fault format.Fault) (last *stop, rest string) {
	rest = fault.KeywordLocation
	tokens := strings.Split(fault.InstanceLocation, "/")[1:]
	for {
		edge, after, found := t.firstEdge(at.node, rest)
		switch {
		case !found, edge.Keyword == "anyOf", edge.Keyword == "oneOf":
			return at, rest
		case after == "" && slices.Contains(failsAsAWhole, edge.Keyword):
			return at, rest
		case appliesInPlace(edge):
			at = t.along(at, edge)
		case len(tokens) == 0:
			return at, rest
		default:
			at = t.into(at, edge, jsonpointer.Name(tokens[0]))
			tokens = tokens[1:]
		}
		rest = after
	}
}

func appliesInPlace(edge plan.Edge) bool {
	return slices.Contains(inPlace, edge.Keyword) || strings.HasPrefix(edge.Keyword, "$")
}

// firstEdge finds the edge that a keyword location starts with, if it leads to something written.
func (t *tracer) firstEdge(n *plan.Node, location string) (edge plan.Edge, rest string, found bool) {
	if _, known := t.edges[n]; !known {
		t.edges[n] = n.Edges()
	}
	for _, edge := range t.edges[n] {
		rest, isPrefix := strings.CutPrefix(location, edge.Pointer())
		if isPrefix && (rest == "" || rest[0] == '/') && edge.Node.Location != "" {
			return edge, rest, true
		}
	}
	return plan.Edge{}, location, false
}

// along goes to a subschema that applies to the same value.
func (t *tracer) along(at *stop, edge plan.Edge) *stop {
	next := &stop{previous: at, node: edge.Node, value: at.value, location: at.location + edge.Pointer(), accepted: at.accepted, detour: at.detour}
	switch {
	case next.detour != nil:
	case edge.Keyword == "$ref":
		next.detour = t.changedReference(at)
	case edge.Keyword == "then", edge.Keyword == "else":
		next.detour = t.changedCondition(at, edge)
	}
	return next
}

// into goes to a subschema that applies to a member, an item or a name.
func (t *tracer) into(at *stop, edge plan.Edge, token string) *stop {
	next := t.along(at, edge)
	var schemas []*plan.Node
	if at.value.Kind() == tape.Array {
		index, _ := strconv.Atoi(token) // The evaluator wrote it.
		next.value, _ = at.value.Find("/" + token)
		schemas = at.accepted.forItem(index)
	}
	for _, m := range membersOf(at.value) {
		switch {
		case m.name != token:
		case edge.Keyword == "propertyNames":
			next.value = m.key
			schemas = at.accepted.forNames()
		default:
			next.value = m.value
			schemas = at.accepted.forMember(token, &t.budget)
		}
	}
	next.accepted = accept(next.value, &t.budget, schemas...)
	if next.detour == nil && edge.Keyword == "additionalProperties" {
		next.detour = t.undeclaredProperty(at, token)
	}
	return next
}

// namesake returns the writer's subschema that stands where the reader's does, if it applies to the value.
func (t *tracer) namesake(at *stop, n *plan.Node) *plan.Node {
	own := t.reader.sourceOf(n)
	return at.accepted.find(func(other *plan.Node) bool {
		theirs := t.writer.sourceOf(other)
		return theirs.file != nil && own.file != nil && theirs.name == own.name
	})
}

// counterpart returns the writer's subschema that does the job of the reader's at a stop.
// Where the writer leaves the value free, it is the nearest one around it.
func (t *tracer) counterpart(at *stop) *plan.Node {
	for ; at != nil; at = at.previous {
		if namesake := t.namesake(at, at.node); namesake != nil {
			return namesake
		}
		var best *plan.Node
		highest := -1.0
		for _, n := range at.accepted.nodes {
			// On a tie the innermost wins, since a mere reference has all the traits of its target.
			if score := t.likeness(n, at.node); score >= highest && t.writer.sourceOf(n).file != nil {
				best = n
				highest = score
			}
		}
		if best != nil {
			return best
		}
	}
	return t.writer.root
}

// versionsAt returns the subschema of a stop, as the old version and the new one have it.
func (t *tracer) versionsAt(at *stop) (old, updated source) {
	return format.OldAndNew(t.Forward, t.writer.sourceOf(t.counterpart(at)), t.reader.sourceOf(at.node))
}
