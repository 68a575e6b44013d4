package jsonschema

import (
	"bytes"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Transcribe implements format.Registrable.
func (Format) Transcribe(sent []byte) ([]byte, error) { return sent, nil }

// ForClients implements format.Servable.
func (s *Schema) ForClients(string) (text []byte, selfContained bool) {
	if bundle, err := s.Bundle(); err == nil {
		return bundle, true
	}
	return s.Files()[0].JSON, false
}

// Likeness implements format.Servable.
func (s *Schema) Likeness(_ string, sent format.Schema) format.Likeness {
	other := sent.(*Schema)
	own := s.whole().plan
	theirs := other.whole().plan
	if !solve.Classify(own, theirs).Same(own, theirs) {
		return format.Unlike
	}
	root := s.Files()[0].Root
	otherRoot := other.Files()[0].Root
	switch {
	case len(other.Files()) == 1 && s.bundlesAs(otherRoot):
		return format.AlikeInDetail
	case !(agreement{}).holds(s.Files()[0].top, other.Files()[0].top):
		return format.Unlike
	case tape.Equal(root, otherRoot):
		return format.AlikeInDetail
	case isOnlyDefinitions(root) || isOnlyDefinitions(otherRoot):
		// All such files accept everything, so their plans tell nothing.
		return format.Unlike
	}
	return format.AlikeInMeaning
}

func (s *Schema) bundlesAs(other tape.Value) bool {
	const deepest = 1024
	bundle, err := s.Bundle()
	var t tape.Tape
	return err == nil && t.Parse(bundle, deepest) == nil && tape.Equal(t.Root(), other)
}

func isOnlyDefinitions(root tape.Value) bool {
	return (root.Has("definitions") || root.Has("$defs")) && !assertsSomething(root)
}

// unread lists the members on which no reader acts: documentation, and what only lets references find their targets.
// The title is not among them, since Kafka Connect takes a column's type from it.
var unread = strings.Fields("description $comment examples $schema $id id $anchor definitions $defs")

// agreement holds the pairs of subschemas that say the same to any reader, or that are still being compared.
type agreement map[[2]*node]bool

func (seen agreement) holds(a, b *node) bool {
	pair := [2]*node{a.pastBareReferences(), b.pastBareReferences()}
	if seen[pair] {
		return true
	}
	seen[pair] = true
	own, ownParts := pair[0].inlinedContents()
	theirs, theirParts := pair[1].inlinedContents()
	return pair[0].resource.draft == pair[1].resource.draft && maps.Equal(own, theirs) && maps.EqualFunc(ownParts, theirParts, seen.holds)
}

// pastBareReferences follows those that have nothing beside them. A schema that compiles has no cycle of those.
func (n *node) pastBareReferences() *node {
	for len(n.references) == 1 && n.references[0].target != nil {
		if slices.ContainsFunc(n.members, func(m member) bool { return m.name != "$ref" && !slices.Contains(unread, m.name) }) {
			break
		}
		n = n.references[0].target
	}
	return n
}

// inlinedContents puts those of a reference's target in its place, unless the two state the same keyword.
func (n *node) inlinedContents() (values map[string]uint64, parts map[string]*node) {
	values, parts = n.contents()
	target := parts["$ref"]
	if target == nil || target.resource.draft != n.resource.draft {
		return values, parts
	}
	target = target.pastBareReferences()
	isInBoth := func(m member) bool { return !slices.Contains(unread, m.name) && target.value.Has(m.name) }
	if target.value.Kind() != tape.Object || slices.ContainsFunc(n.members, isInBoth) {
		return values, parts
	}
	delete(parts, "$ref")
	moreValues, moreParts := target.contents()
	maps.Copy(values, moreValues)
	maps.Copy(parts, moreParts)
	return values, parts
}

// contents gives a hash of each value that a subschema states, and the subschemas that it holds or refers to, by their places in it.
func (n *node) contents() (values map[string]uint64, parts map[string]*node) {
	values = map[string]uint64{}
	parts = map[string]*node{}
	for _, m := range n.members {
		if !slices.Contains(unread, m.name) {
			values[m.name] = hashOf(m)
		}
	}
	counts := map[string]int{}
	for _, e := range n.children {
		if slices.Contains(unread, e.keyword) {
			continue
		}
		place := e.key.name
		if e.listed {
			place = strconv.Itoa(counts[e.keyword])
			counts[e.keyword]++
		}
		parts[e.keyword+"/"+place] = e.node
		delete(values, e.keyword)
	}
	for _, r := range n.references {
		if r.target != nil {
			parts[r.keyword] = r.target
			delete(values, r.keyword)
		}
	}
	for _, m := range n.members {
		if _, isValue := values[m.name]; isValue && bytes.Contains(m.value.Raw(), []byte("#/")) {
			// A keyword that is not known here, such as discriminator, may point at any definition.
			n.file.top.addDefinitions(parts)
		}
	}
	return values, parts
}

func (n *node) addDefinitions(parts map[string]*node) {
	for _, e := range n.children {
		if e.keyword == "definitions" || e.keyword == "$defs" {
			parts["#/"+e.keyword+"/"+e.key.name] = e.node
		}
	}
}

// hashOf takes no notice of the order in the lists that are sets.
func hashOf(m member) (hash uint64) {
	if m.value.Kind() != tape.Array || !slices.Contains([]string{"required", "enum", "type"}, m.name) {
		return tape.Hash(m.value)
	}
	for _, item := range m.value.Items() {
		hash += tape.Hash(item)
	}
	return hash
}
