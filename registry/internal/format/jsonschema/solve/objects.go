package solve

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/pattern"
)

// matching is the goal of being a name that matches a pattern.
func (s *solver) matching(p *pattern.Pattern) goal {
	return meeting(s.made("pattern "+p.Source, func(n *plan.Node) { n.Pattern = p }), otherCondition)
}

func (s *solver) notMatching(p *pattern.Pattern) goal {
	return failing(s.matching(p).node, otherCondition)
}

// unlisted is the goals of being a name to which none of the nodes gives a schema.
func (s *solver) unlisted(nodes []*plan.Node) []goal {
	var names []string
	var goals []goal
	for _, n := range nodes {
		for _, p := range n.Properties {
			if p.Schema != nil {
				names = append(names, quote(p.Name))
			}
		}
		for _, p := range n.PatternProperties {
			goals = append(goals, s.notMatching(p.Pattern))
		}
	}
	return append(goals, s.noneOf(names))
}

// listed returns the schemas that a node gives a name itself.
func (s *solver) listed(n *plan.Node, name string) (schemas []*plan.Node) {
	if p := n.Property(name); p != nil && p.Schema != nil {
		schemas = append(schemas, p.Schema)
	}
	for _, p := range n.PatternProperties {
		if p.Pattern.Match([]byte(name), &s.budget) {
			schemas = append(schemas, p.Schema)
		}
	}
	return schemas
}

func evaluatesAll(n *plan.Node, parts []*plan.Node) bool {
	return slices.ContainsFunc(parts, func(part *plan.Node) bool {
		return part.Additional != nil || (part != n && part.UnevaluatedProperties != nil)
	})
}

func (s *solver) memberGoals(sh *shape, name string) (goals []goal) {
	for _, g := range sh.met {
		n := g.node
		schemas := s.listed(n, name)
		if schemas == nil && n.Additional != nil {
			schemas = []*plan.Node{n.Additional}
		} else if schemas == nil && n.UnevaluatedProperties != nil {
			parts := s.evaluators(sh, n, possibly)
			if !evaluatesAll(n, parts) && !slices.ContainsFunc(parts, func(part *plan.Node) bool { return s.listed(part, name) != nil }) {
				schemas = []*plan.Node{n.UnevaluatedProperties}
			}
		}
		for _, schema := range schemas {
			goals = append(goals, g.at(schema))
		}
	}
	for _, x := range sh.slots {
		if x.name == name {
			goals = append(goals, x.goals...)
		}
	}
	s.budget -= int64(len(sh.met) + len(sh.slots))
	return goals
}

func nameGoals(sh *shape) (goals []goal) {
	for _, g := range sh.met {
		if g.node.Names != nil {
			goals = append(goals, meeting(g.node.Names, otherCondition))
		}
	}
	return goals
}

func (s *solver) member(sh *shape, name string) answer {
	if goals := nameGoals(sh); slices.Contains(sh.absent, name) || (goals != nil && !s.meets(quote(name), goals...)) {
		return answer{}
	}
	return s.solve(s.memberGoals(sh, name))
}

// presentNames lists the names that the object must have. The newest slots come first, since they
// are the likeliest to be impossible, which ends the work early.
func presentNames(sh *shape) (names []string) {
	seen := map[string]bool{}
	add := func(name string) {
		if !seen[name] {
			seen[name] = true
			names = append(names, name)
		}
	}
	for _, x := range slices.Backward(sh.slots) {
		add(x.name)
	}
	for _, g := range slices.Backward(sh.met) {
		for _, p := range g.node.Properties {
			if p.Required {
				add(p.Name)
			}
		}
	}
	return names
}

// eachName offers a name for every case that the shape tells apart and that
// meets the goals: each name mentioned, and a new one for each combination of
// patterns. It returns a doubt if some case may have been missed.
func (s *solver) eachName(sh *shape, goals []goal, visit func(name string) (stop bool)) *Doubt {
	var nodes []*plan.Node
	for _, g := range sh.met {
		nodes = append(nodes, g.node)
		if g.node.UnevaluatedProperties != nil {
			nodes = append(nodes, s.evaluators(sh, g.node, possibly)...)
		}
	}
	names := slices.Concat(presentNames(sh), sh.absent)
	var patterns []*pattern.Pattern
	for _, n := range nodes {
		for _, p := range n.Properties {
			names = append(names, p.Name)
		}
		for _, p := range n.PatternProperties {
			if !slices.ContainsFunc(patterns, func(other *pattern.Pattern) bool { return other.Source == p.Pattern.Source }) {
				patterns = append(patterns, p.Pattern)
			}
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)
	goals = slices.Concat(goals, nameGoals(sh))
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = quote(name)
		if s.meets(quoted[i], goals...) && visit(name) {
			return nil
		}
	}
	isString := goal{node: s.made("string", func(n *plan.Node) { n.Types = plan.String }), role: otherCondition}
	var missed *Doubt
	var split func(goals []goal, rest []*pattern.Pattern) (stop bool)
	split = func(goals []goal, rest []*pattern.Pattern) bool {
		found := s.solve(goals)
		switch {
		case found.empty():
			return false
		case len(rest) > 0 && s.budget >= 0:
			return split(plus(goals, s.notMatching(rest[0])), rest[1:]) || split(plus(goals, s.matching(rest[0])), rest[1:])
		case len(found.values) == 0:
			missed = &Doubt{Reason: found.doubt.Reason}
			return false
		}
		var name string
		_ = json.Unmarshal([]byte(found.values[0]), &name) // It is a string, by the goals.
		return visit(name)
	}
	split(plus(goals, isString, s.noneOf(quoted)), patterns)
	return missed
}

func (s *solver) placeMembers(sh shape) (found answer) {
	if len(sh.wanted) == 0 {
		return s.fillObject(&sh)
	}
	w := sh.wanted[0]
	sh.wanted = sh.wanted[1:]
	if w.unevaluatedBy != nil {
		parts := s.evaluators(&sh, w.unevaluatedBy, certainly)
		if evaluatesAll(w.unevaluatedBy, parts) {
			return answer{}
		}
		w.name = s.unlisted(parts)
	}
	listAll := len(sh.wanted) == 0 && slices.ContainsFunc(w.value, func(g goal) bool { return g.role == plainReader })
	missed := s.eachName(&sh, w.name, func(name string) bool {
		placed := sh
		placed.slots = plus(sh.slots, slot{name: name, goals: w.value})
		found.merge(s.placeMembers(placed))
		return (len(found.values) > 0 && !listAll) || len(found.values) == mostValues
	})
	found.merge(answer{doubt: missed})
	return found
}

func (s *solver) fillObject(sh *shape) answer {
	names := presentNames(sh)
	if len(names) > sh.count.Max {
		return answer{}
	}
	members := make(map[string]answer, len(names))
	for _, name := range names {
		members[name] = s.member(sh, name)
		if members[name].empty() {
			return answer{}
		}
	}
	for filled := *sh; len(members) < sh.count.Min; {
		if len(members) > mostDistinct {
			return tooLarge
		}
		var next answer
		missed := s.eachName(&filled, nil, func(name string) bool {
			if _, taken := members[name]; !taken {
				next.merge(s.member(sh, name))
				if len(next.values) > 0 {
					members[name] = answer{values: next.values[:1]}
					names = append(names, name)
					filled.slots = plus(filled.slots, slot{name: name})
				}
			}
			return len(next.values) > 0
		})
		next.merge(answer{doubt: missed})
		if len(next.values) == 0 {
			return next
		}
	}
	slices.Sort(names)
	parts := make([]answer, len(names))
	keys := make([]string, len(names))
	for i, name := range names {
		parts[i] = members[name]
		keys[i] = quote(name) + ":"
	}
	return s.assemble(parts, int64(10*len(parts)), func(values []string) string { return objectText(keys, values) })
}

// objectText takes keys that have their quotes and colons.
func objectText(keys, values []string) string {
	size := len("{}")
	for i := range keys {
		size += len(keys[i]) + len(values[i]) + len(",")
	}
	var text strings.Builder
	text.Grow(size)
	text.WriteByte('{')
	for i := range keys {
		if i > 0 {
			text.WriteByte(',')
		}
		text.WriteString(keys[i])
		text.WriteString(values[i])
	}
	text.WriteByte('}')
	return text.String()
}
