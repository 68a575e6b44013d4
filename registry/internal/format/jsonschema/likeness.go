package jsonschema

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

// The parts of a likeness, besides the share of traits in common, which is from 0 to 1.
const (
	sameMeaning    = 4.0
	sameDefinition = 2.0
	// samePosition only breaks ties, since inserting a branch moves all after it.
	samePosition = 0.1
)

// plainlyAlike is a likeness that a type in common does not give by itself.
const plainlyAlike = 0.3

// likeness scores how probably a subschema of the writer and one of the reader are two states of the same text.
func (t *tracer) likeness(writer, reader *plan.Node) (score float64) {
	if t.same(writer, reader) {
		return sameMeaning
	}
	if writer.Ref != nil && reader.Ref != nil && t.writer.sourceOf(writer.Ref).name == t.reader.sourceOf(reader.Ref).name {
		score += sameDefinition
	}
	if t.writer.sourceOf(writer).name == t.reader.sourceOf(reader).name {
		score += samePosition
	}
	own := t.traitsOf(t.writer, writer)
	t.budget -= int64(len(own))
	return score + own.shareInCommon(t.traitsOf(t.reader, reader))
}

func (t *tracer) highestLikeness(writers []*plan.Node, reader *plan.Node) (highest float64) {
	for _, writer := range writers {
		highest = max(highest, t.likeness(writer, reader))
	}
	return highest
}

// traits is what a reader of a subschema would recognise it by: types, names and values.
type traits map[string]bool

func (t traits) shareInCommon(other traits) float64 {
	common := 0
	for trait := range t {
		if other[trait] {
			common++
		}
	}
	return float64(common) / float64(max(1, len(t)+len(other)-common))
}

func (t *tracer) traitsOf(s side, n *plan.Node) traits {
	if t.traits[n] == nil {
		t.traits[n] = traits{}
		t.traits[n].gather(s, n)
	}
	return t.traits[n]
}

// gather covers a subschema, those that it combines, and the tops of their items and members.
func (t traits) gather(s side, root *plan.Node) {
	const mostCombined = 50
	queue := []*plan.Node{root}
	for i := 0; i < min(len(queue), mostCombined); i++ {
		n := queue[i]
		queue = slices.Concat(queue, conjuncts(n), n.AnyOf, n.OneOf)
		t.addOwn(s, "", n)
		t.addOwn(s, "items/", n.Items)
		t.addOwn(s, "additional/", n.Additional)
		for _, p := range n.PatternProperties {
			t["patternProperties "+p.Pattern.Source] = true
		}
		for _, p := range n.Properties {
			if p.Schema != nil {
				t.addValues(p.Name+"=", p.Schema.Referent())
			}
		}
	}
}

func (t traits) addOwn(s side, prefix string, n *plan.Node) {
	if n == nil {
		return
	}
	if n.Ref != nil {
		t[prefix+"$ref "+s.sourceOf(n.Ref).name.String()] = true
	}
	for _, kind := range []plan.Types{plan.Null, plan.Boolean, plan.Numbers, plan.String, plan.Array, plan.Object} {
		if n.Types != plan.Any && n.Types&kind != 0 {
			t[prefix+"type "+kind.String()] = true
		}
	}
	if n.Pattern != nil {
		t[prefix+"pattern"] = true
		t[prefix+"pattern "+n.Pattern.Source] = true
	}
	if n.Format != nil {
		t[prefix+"format "+n.Format.Name] = true
	}
	for _, bound := range n.Bounds {
		t[prefix+bound.Keyword] = true
	}
	for _, p := range n.Properties {
		if p.Schema != nil {
			t[prefix+"property "+p.Name] = true
		}
		if p.Required {
			t[prefix+"required "+p.Name] = true
		}
	}
	t.addValues(prefix+"value ", n)
}

func (t traits) addValues(prefix string, n *plan.Node) {
	const mostValues = 20
	for _, set := range []*plan.ValueSet{n.Enum, n.Const} {
		if set == nil {
			continue
		}
		t[prefix] = true
		for _, value := range set.Values[:min(len(set.Values), mostValues)] {
			t[prefix+plan.Brief(value)] = true
		}
	}
}
