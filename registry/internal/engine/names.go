package engine

import (
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// NameKind is a sort of name that clients hold.
type NameKind struct {
	// Noun is like "the event type".
	Noun string
	// Configured is set for a name that only the configuration or an import gives.
	Configured bool

	// list gives those of a Snapshot. It may look at another, to tell apart all the names that the two resolve differently.
	list func(s, other *Snapshot) []string
	// resolve asks what the server asks.
	resolve func(s *Snapshot, name string) Lead
}

// The kinds. All that clients can hold must be among nameKinds, since the gate judges no other.
var (
	ID               = &NameKind{Noun: "the id", list: listIDs, resolve: (*Snapshot).follow}
	DeclaredName     = &NameKind{Noun: "the name", list: listDeclaredNames, resolve: (*Snapshot).follow}
	EventType        = &NameKind{Noun: "the event type", Configured: true, list: listEventTypes, resolve: followEventType}
	EventAttributes  = &NameKind{Noun: "the attrschema of the event type", Configured: true, list: listEventTypes, resolve: followEventAttributes}
	Subject          = &NameKind{Noun: "the Kafka subject", Configured: true, list: listSubjects, resolve: followSubject}
	AutomaticSubject = &NameKind{Noun: "the automatic Kafka subject", list: listAutomaticSubjects, resolve: followSubject}
	TypeName         = &NameKind{Noun: "the type name", list: listTypeNames, resolve: (*Snapshot).follow}

	nameKinds = []*NameKind{ID, DeclaredName, EventType, EventAttributes, Subject, AutomaticSubject, TypeName}
)

// Name is what a client holds in place of a file.
type Name struct {
	Kind *NameKind
	Text string
}

func (n Name) String() string { return n.Kind.Noun + " " + n.Text }

// Lead is where a name leads. Its Version is nil if that is nowhere.
type Lead struct {
	Target
	// Floating is set if a newer version would take the Target's place.
	Floating bool
	// Via is the address that the configuration gives the name, if it gives one.
	Via string
}

// Names lists all that the Snapshot's clients may hold, given the Snapshot that it is to be compared with. With no kinds, it lists those of every kind.
func (s *Snapshot) Names(other *Snapshot, kinds ...*NameKind) (names []Name) {
	if kinds == nil {
		kinds = nameKinds
	}
	for _, kind := range kinds {
		for _, text := range kind.list(s, other) {
			names = append(names, Name{Kind: kind, Text: text})
		}
	}
	return names
}

// Follow resolves a name.
func (s *Snapshot) Follow(name Name) Lead { return name.Kind.resolve(s, name.Text) }

func (s *Snapshot) follow(address string) Lead {
	target, floating, err := s.Resolve(address)
	if err != nil {
		return Lead{}
	}
	return Lead{Target: target, Floating: floating}
}

func listIDs(s, _ *Snapshot) (ids []string) {
	for _, schema := range s.schemas {
		if schema.Listed() {
			ids = append(ids, schema.Address())
		}
	}
	return ids
}

func listDeclaredNames(s, _ *Snapshot) []string { return slices.Sorted(maps.Keys(s.byDeclaredName())) }

// listTypeNames gives the full names of nested types. Those at the top are subjects.
// Only an edited file can change what one means, so it leaves out the rest, which are many and slow to look up.
func listTypeNames(s, other *Snapshot) (names []string) {
	isNested := map[string]bool{}
	isAtTop := map[string]bool{}
	for _, side := range [][2]*Snapshot{{s, other}, {other, s}} {
		for _, schema := range side[0].schemas {
			if !schema.Listed() || schema.Default().record.Language().Description().ConfluentType == "" {
				continue
			}
			own := schema.Default().record
			counterpart := side[1].byID[schema.record.ID]
			isEdited := !counterpart.Listed() || counterpart.Default().record.Members[0].Scan.Sum != own.Members[0].Scan.Sum
			for _, definition := range own.Facts().Definitions {
				if isEdited {
					names = append(names, definition.Name)
				}
				if side[0] == s && definition.TopLevel {
					isAtTop[definition.Name] = true
				} else if side[0] == s {
					isNested[definition.Name] = true
				}
			}
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !isNested[name] || isAtTop[name] })
	slices.Sort(names)
	return slices.Compact(names)
}

func followEventType(s *Snapshot, eventType string) Lead {
	data, _ := s.resolver.Addresses(eventType)
	return s.followRule(data)
}

func followEventAttributes(s *Snapshot, eventType string) Lead {
	_, attributes := s.resolver.Addresses(eventType)
	return s.followRule(attributes)
}

func (s *Snapshot) followRule(address string) (lead Lead) {
	if address != "" {
		lead = s.follow(address)
	}
	lead.Via = address
	return lead
}

// listEventTypes gives one type for each way in which a rule of the Snapshot and another rule can both match. A "*" in it stands for itself.
func listEventTypes(s, other *Snapshot) (types []string) {
	rules := slices.Concat(s.Config().Events, other.Config().Events)
	for i, rule := range rules {
		types = append(types, rule.Type)
		if i >= len(s.Config().Events) || !strings.Contains(rule.Type, "*") {
			continue
		}
		for _, rival := range rules {
			if rival.Type != rule.Type && strings.Contains(rival.Type, "*") {
				types = append(types, matchingBoth(rule.Type, rival.Type)...)
			}
		}
	}
	slices.Sort(types)
	return slices.Compact(types)
}

// matchingBoth returns the most general texts that two patterns match, if there are any.
func matchingBoth(a, b string) []string {
	first := strings.Split(a, "*")
	second := strings.Split(b, "*")
	longer := func(a, b string) string {
		return slices.MaxFunc([]string{a, b}, func(a, b string) int { return len(a) - len(b) })
	}
	start := []string{longer(first[0], second[0])}
	end := []string{longer(first[len(first)-1], second[len(second)-1])}
	texts := []string{
		strings.Join(slices.Concat(start, first[1:len(first)-1], second[1:len(second)-1], end), "*"),
		strings.Join(slices.Concat(start, second[1:len(second)-1], first[1:len(first)-1], end), "*"),
	}
	return slices.DeleteFunc(texts, func(both string) bool { return !text.Wildcard(first, both) || !text.Wildcard(second, both) })
}

func listSubjects(s, _ *Snapshot) []string          { return s.directory.Explicit() }
func listAutomaticSubjects(s, _ *Snapshot) []string { return s.directory.Automatic() }

func followSubject(s *Snapshot, name string) (lead Lead) {
	record, part, _ := s.directory.SchemaOf(name)
	if configured, ok := s.Config().Subjects[name]; ok {
		lead.Via = configured.Schema.String()
	}
	if record.Listed() {
		lead.Target = Target{Version: s.byID[record.ID].Default(), Fragment: part}
		lead.Floating = true
	}
	return lead
}
