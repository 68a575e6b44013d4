package avro

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// takesAnyBranch reports whether a format name is of a release in which a union's default may fit any branch.
func takesAnyBranch(formatName string) bool {
	const firstSuchMinor = 12
	_, version, _ := strings.Cut(formatName, ".")
	minor, _, _ := strings.Cut(version, ".")
	number, _ := strconv.Atoi(minor)
	return number >= firstSuchMinor
}

// checkDefaults wants each default to fit its field, and warns of one that only a newer release could use.
func (p *parser) checkDefaults(formatName string) {
	for _, name := range p.declared {
		for _, f := range p.named[name].Fields {
			value, ok := f.source.Get("default")
			if !ok {
				continue
			}
			if fault := checkDefault(f.Type, value, anyBranch); fault != "" {
				p.fail(f.Place, "Give a default of the field's type.", "the default of %q does not fit: %s", f.Name, fault)
			} else if !takesAnyBranch(formatName) && checkDefault(f.Type, value, firstBranch) != "" {
				f.defaultUnusable = true
				p.warn(rules.DefaultNotFirst, f.Place, "Put the default's type first in the union, or label the file Avro/1.12.0 in a files rule.",
					fmt.Sprintf("the default of %q is not of its union's first branch, as %s requires", f.Name, formatName))
			}
		}
	}
}

func (p *parser) warn(rule *rules.Rule, at format.Place, fix, message string) {
	if len(p.warnings) < mostFindings || rule.WithheldOnce() {
		p.warnings = append(p.warnings, at.Finding(rule, message, fix))
	}
}

// recordsInDefaults finds the records of which some default, anywhere in a type, spells out a value.
func recordsInDefaults(root *Type) map[*Type]bool {
	found := map[*Type]bool{}
	for _, t := range format.Reachable(root, (*Type).parts) {
		for _, f := range t.Fields {
			if value, ok := f.source.Get("default"); ok {
				noteRecords(f.Type, value, found)
			}
		}
	}
	return found
}

// parts lists the types that one holds directly, and may have nil among them.
func (t *Type) parts() []*Type {
	parts := append([]*Type{t.Items}, t.Branches...)
	for _, f := range t.Fields {
		parts = append(parts, f.Type)
	}
	return parts
}

func noteRecords(t *Type, value tape.Value, found map[*Type]bool) {
	switch {
	case t.Kind == Union && len(t.Branches) > 0:
		noteRecords(t.Branches[0], value, found)
	case t.Kind == Array && value.Kind() == tape.Array:
		for _, item := range value.Items() {
			noteRecords(t.Items, item, found)
		}
	case t.Kind == Map && value.Kind() == tape.Object:
		for _, member := range value.Members() {
			noteRecords(t.Items, member, found)
		}
	case t.Kind == Record && value.Kind() == tape.Object:
		found[t] = true
		for _, f := range t.Fields {
			if member, ok := value.Get(f.Name); ok {
				noteRecords(f.Type, member, found)
			}
		}
	}
}
