package jsonschema

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// profileCheck gathers where one file breaks a profile's rules.
type profileCheck struct {
	file   *File
	faults []fault
}

// ProfileFindings implements format.Profiled.
func (s *Schema) ProfileFindings() (findings []format.Finding) {
	p := &profileCheck{file: s.compilation.files[0]}
	switch s.compilation.unit.Settings.Profile {
	case format.ProfileTaxonomy:
		p.taxonomy()
	case format.ProfileAttrschema:
		p.attrschema()
	}
	slices.SortStableFunc(p.faults, func(a, b fault) int { return a.offset - b.offset })
	for _, x := range p.faults[:min(len(p.faults), mostFindings)] {
		findings = append(findings, p.file.finding(x))
	}
	return findings
}

func (p *profileCheck) note(rule *rules.Rule, at tape.Value, fix, message string, args ...any) {
	p.faults = append(p.faults, fault{rule: rule, offset: at.Offset(), message: fmt.Sprintf(message, args...), fix: fix})
}

// inPlace lists the node and, once each, the schemas that apply to the same value.
func (n *node) inPlace() []*node {
	nodes := []*node{n}
	seen := map[*node]bool{n: true, nil: true}
	for i := 0; i < len(nodes); i++ {
		var next []*node
		for _, r := range nodes[i].references {
			next = append(next, r.target)
		}
		for _, e := range nodes[i].children {
			if slices.Contains(inPlace, e.keyword) && e.keyword != "not" {
				next = append(next, e.node)
			}
		}
		for _, other := range next {
			if !seen[other] {
				seen[other] = true
				nodes = append(nodes, other)
			}
		}
	}
	return nodes
}

// child returns the subschema under a keyword and, for a map, a name; or nil.
func (n *node) child(keyword, name string) *node {
	for _, e := range n.children {
		if e.keyword == keyword && e.key.name == name {
			return e.node
		}
	}
	return nil
}

// referent follows plain references.
func (n *node) referent() *node {
	for n != nil && len(n.references) > 0 && n.references[0].keyword == "$ref" && n.references[0].target != nil {
		n = n.references[0].target
	}
	return n
}
