package plan

import (
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// The methods here return false, so that a caller can note a fault and fail in one step.

type fault struct {
	at      tape.Value
	message string
	// path is the keyword's, innermost token first.
	path []string
}

func (e *evaluator) fail(at tape.Value, keyword, message string) bool {
	switch {
	case e.quiet:
	case len(e.faults) == e.mostFaults:
		e.truncated = true
		e.quiet = true
	default:
		// Reusing the old slot, and not appending a new one, reuses the memory of its path.
		e.faults = slices.Grow(e.faults, 1)[:len(e.faults)+1]
		f := &e.faults[len(e.faults)-1]
		f.at = at
		f.message = message
		f.path = f.path[:0]
		if keyword != "" {
			f.path = append(f.path, keyword)
		}
	}
	return false
}

// under puts the faults from first on below a keyword.
func (e *evaluator) under(first int, tokens ...string) bool {
	for i := first; i < len(e.faults); i++ {
		for _, token := range slices.Backward(tokens) {
			e.faults[i].path = append(e.faults[i].path, token)
		}
	}
	return false
}

func (e *evaluator) underReferences(first, hops int) bool {
	for range hops {
		e.under(first, "$ref")
	}
	return false
}

func (e *evaluator) result(root tape.Value) format.Result {
	slices.SortStableFunc(e.faults, func(a, b fault) int { return a.at.Offset() - b.at.Offset() })
	result := format.Result{Faults: make([]format.Fault, len(e.faults)), Truncated: e.truncated}
	cursor := text.Cursor{Content: root.Source()}
	for i, f := range e.faults {
		path := make([]byte, 0, 128)
		for _, token := range slices.Backward(f.path) {
			if strings.ContainsAny(token, "~/") {
				token = jsonpointer.Step(token)[1:]
			}
			path = append(append(path, '/'), token...)
		}
		line, column := cursor.Position(f.at.Offset())
		result.Faults[i] = format.Fault{InstanceLocation: root.PointerTo(f.at), KeywordLocation: string(path), Message: f.message, Line: line, Column: column}
		e.faults[i].at = tape.Value{}
	}
	return result
}

// Brief shows a value in a message.
func Brief(v tape.Value) string {
	const longest = 60
	switch raw := v.Raw(); {
	case v.Kind() >= tape.Array && (len(raw) > longest || slices.Contains(raw, '\n')):
		return "an " + v.Kind().String()
	case len(raw) > longest:
		return strings.ToValidUTF8(string(raw[:longest]), "") + "…"
	default:
		return string(raw)
	}
}

func (e *evaluator) failGot(v tape.Value, keyword, demand, detail string) bool {
	return !e.quiet && e.fail(v, keyword, demand+detail+", got "+Brief(v))
}

func (e *evaluator) failType(types Types, v tape.Value) bool {
	if e.quiet || types == 0 {
		return e.fail(v, "", "no value is allowed here")
	}
	return e.failGot(v, "type", "must be of type ", types.String())
}

func (e *evaluator) failValues(set *ValueSet, v tape.Value, keyword string) bool {
	if e.quiet || len(set.Values) == 0 {
		return e.fail(v, keyword, "no value is allowed here")
	}
	return e.failGot(v, keyword, "must be ", set.String())
}

func (s *ValueSet) String() string {
	const mostShown = 10
	if len(s.Values) == 1 {
		return Brief(s.Values[0])
	}
	var shown []string
	for _, value := range s.Values[:min(len(s.Values), mostShown)] {
		shown = append(shown, Brief(value))
	}
	if more := len(s.Values) - mostShown; more > 0 {
		shown = append(shown, "or "+strconv.Itoa(more)+" more")
	}
	return "one of " + strings.Join(shown, ", ")
}

func (e *evaluator) failCount(v tape.Value, allowed Range, count int, keyword, noun string) bool {
	if e.quiet {
		return false
	}
	end := "min"
	relation := "at least "
	limit := allowed.Min
	if count > allowed.Max {
		end = "max"
		relation = "at most "
		limit = allowed.Max
	}
	if limit != 1 {
		noun += "s"
	}
	return e.fail(v, end+keyword, "must have "+relation+strconv.Itoa(limit)+" "+noun+", got "+strconv.Itoa(count))
}

func (e *evaluator) failRequired(n *Node, v tape.Value) bool {
	if e.quiet {
		return false
	}
	present := e.push(len(n.Properties))
	for key := range v.Members() {
		if i := n.names.Find(key.Bytes()); i >= 0 {
			e.mark(present, i)
		}
	}
	for i, property := range n.Properties {
		if property.Required && !e.flags[int(present)+i] {
			e.fail(v, "required", strconv.Quote(property.Name)+" is required")
		}
	}
	e.flags = e.flags[:present]
	return false
}

func (e *evaluator) failExtra(n *Node, key tape.Value, keyword string) bool {
	const mostCompared = 200
	if e.quiet {
		return false
	}
	// Only a name of about the same length can be a slip, and comparing is slow.
	var similar []string
	for _, property := range n.Properties[:min(len(n.Properties), mostCompared)] {
		if difference := len(property.Name) - len(key.Bytes()); difference >= -1 && difference <= 1 && property.Schema != nil {
			similar = append(similar, property.Name)
		}
	}
	return e.fail(key, keyword, "the property "+Brief(key)+" is not allowed"+text.DidYouMean(key.Text(), similar))
}

// failAlternatives reports a value that matches no branch. If its type, a discriminating member
// or the depth that it reaches shows which branch was meant, the faults are that branch's.
func (e *evaluator) failAlternatives(branches []*Node, v tape.Value, keyword string) bool {
	if e.quiet {
		return false
	}
	var types Types
	var typed, tagged []int
	for i, branch := range branches {
		for branch.Ref != nil && branch.Types == Any && !branch.asserts {
			branch = branch.Ref
		}
		types |= branch.Types
		if branch.Types&TypeOf(v) != 0 {
			typed = append(typed, i)
			if !e.wrongTag(branch, v) {
				tagged = append(tagged, i)
			}
		}
	}
	if len(typed) == 0 && types != 0 {
		return e.failGot(v, keyword, "must be of type ", types.String())
	}
	if len(tagged) == 0 && len(typed) == 1 {
		tagged = typed
	}
	if len(tagged) > 1 && e.failMeant(branches, tagged, v, keyword) {
		return false
	}
	if len(tagged) != 1 {
		e.failGot(v, keyword, "must match one of ", strconv.Itoa(len(branches))+" alternatives")
	}
	if first := len(e.faults); len(tagged) > 0 && !e.quiet {
		e.evaluate(branches[tagged[0]], v, noMarks)
		e.under(first, keyword, strconv.Itoa(tagged[0]))
	}
	return false
}

// wrongTag reports whether a member differs from the one value that a branch allows it.
func (e *evaluator) wrongTag(branch *Node, v tape.Value) bool {
	if v.Kind() != tape.Object {
		return false
	}
	for key, member := range v.Members() {
		e.steps--
		if i := branch.names.Find(key.Bytes()); i >= 0 {
			if tag := branch.Properties[i].Schema; tag != nil && (tag.Const != nil || (tag.Enum != nil && len(tag.Enum.Values) == 1)) && !e.probe(tag, member, noMarks) {
				return true
			}
		}
	}
	return false
}
