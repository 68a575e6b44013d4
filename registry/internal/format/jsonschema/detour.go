package jsonschema

import (
	"bytes"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// detour is an edit that sends a value to a subschema which did not apply to
// it before. The faults found there are consequences, and the detour is the cause.
type detour struct {
	place format.Place
	// rule is nil, and the rest empty, if each fault is still best named by its own keyword.
	rule *rules.Rule
	edit string
	// lead starts the message.
	lead string
}

func (t *tracer) throughDetour(at *stop, change format.Change) format.Change {
	d := at.detour
	if d == nil {
		return change
	}
	change.Place = d.place
	if d.rule != nil {
		change.Rule = d.rule
		change.Edit = d.edit
		change.Message = d.lead + ": " + change.Message
	}
	return change
}

// changedReference finds a $ref that is new, or has a new target, and leads to text that need not be new.
func (t *tracer) changedReference(at *stop) *detour {
	if t.namesake(at, at.node.Ref) != nil {
		return nil
	}
	oldNode, newNode := format.OldAndNew(t.Forward, t.namesake(at, at.node), at.node)
	if newNode == nil || newNode.Ref == nil || t.isNewDefinition(newNode.Ref) {
		return nil
	}
	updated := t.newer.sourceOf(newNode)
	now, written := updated.keyword("$ref")
	if !written {
		return nil
	}
	d := &detour{place: updated.placeOf(now)}
	if oldNode == nil {
		return d
	}
	was, wasReference := t.older.sourceOf(oldNode).keyword("$ref")
	switch {
	case !wasReference:
	case bytes.Equal(was.Bytes(), now.Bytes()):
		return nil
	default:
		d.rule = rules.ReferenceChanged
		d.edit = "$ref"
		d.lead = fmt.Sprintf("the reference was to %s, and is now to %s", brief(was), brief(now))
	}
	return d
}

// isNewDefinition reports whether a subschema of the new version was added to a file that the old one has too.
func (t *tracer) isNewDefinition(n *plan.Node) bool {
	name := t.newer.sourceOf(n).name
	old := t.older.file(name.file)
	if old == nil {
		return false
	}
	_, existed := old.Root.Find(name.pointer)
	return !existed
}

// changedCondition finds a then or else that both versions have, and that only the reader applies.
func (t *tracer) changedCondition(at *stop, edge plan.Edge) *detour {
	twin := at.accepted.find(func(n *plan.Node) bool {
		own := n.Then
		if edge.Keyword == "else" {
			own = n.Else
		}
		return n.If != nil && own != nil && t.same(own, edge.Node) && !t.same(n.If, at.node.If)
	})
	if twin == nil {
		return nil
	}
	_, updated := format.OldAndNew(t.Forward, t.writer.sourceOf(twin), t.reader.sourceOf(at.node))
	return &detour{place: updated.place("/if"), rule: rules.ConditionChanged, edit: "if", lead: "the condition has changed"}
}

// undeclaredProperty finds a property that only the writer declares, and that the reader's additionalProperties takes.
func (t *tracer) undeclaredProperty(at *stop, name string) *detour {
	if !declares(t.counterpart(at), name) {
		return nil
	}
	return &detour{
		place: t.placeOfProperty(at, name, "additionalProperties"),
		rule:  t.Rule(rules.Property),
		edit:  "property " + name,
		lead:  fmt.Sprintf(t.Worded("%q is no longer declared", "%q is declared now"), name),
	}
}
