package catalog

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// danglingSettings finds the settings that name something which is not there.
func (s *state) danglingSettings(c *config.Config) []format.Finding {
	var findings []format.Finding
	unknown := func(kind, name string, line int, known []string) {
		finding := format.Finding{Rule: rules.ConfigUnused, File: c.File, Line: line,
			Message: fmt.Sprintf("there is no %s %s, so these settings do nothing", kind, name), Fix: "Correct the id, or remove them."}
		if closest, likely := text.Closest(name, known); likely {
			finding.Fix = fmt.Sprintf("Did you mean %s?", closest)
		}
		findings = append(findings, finding)
	}
	for id, entry := range c.Groups {
		if _, ok := s.groups[id]; !ok {
			unknown("group", id, entry.Line, slices.Sorted(maps.Keys(s.groups)))
		}
	}
	findings = append(findings, s.idlePatterns(c)...)
	for _, waiver := range c.Waivers {
		if !waiver.HasReason() {
			findings = append(findings, format.Finding{Rule: rules.WaiverUnexplained, File: c.File, Line: waiver.Line,
				Message: fmt.Sprintf("the waiver for %s has only the placeholder as its reason", waiver.Schema), Fix: "Say why the break hurts nobody."})
		}
	}
	for id, entry := range c.Schemas {
		switch schema := s.schemas[id.Folded()]; {
		case schema == nil || schema.ID != id:
			unknown("schema", id.String(), entry.Line, s.idsLike(id))
		case entry.DefaultVersion != "" && !schema.serves(entry.DefaultVersion):
			findings = append(findings, format.Finding{Rule: rules.DefaultVersion, File: c.File, Line: entry.Line,
				Message: fmt.Sprintf("the defaultversion of %s is %s, which is not served, so the newest version is the default", id, entry.DefaultVersion),
				Fix:     fmt.Sprintf("Give a version that `schemahub log %s` shows.", id)})
		}
	}
	return findings
}

// idlePatterns finds the policy patterns that match nothing.
func (s *state) idlePatterns(c *config.Config) (findings []format.Finding) {
	check := func(kind string, patterns []config.Pattern, nameOf func(config.ID) string) {
		for _, pattern := range patterns {
			used := false
			for _, schema := range s.schemas {
				used = used || pattern.Matches(nameOf(schema.ID))
			}
			if !used {
				findings = append(findings, format.Finding{Rule: rules.ConfigUnused, File: c.File, Line: pattern.Line,
					Message: fmt.Sprintf("no %s matches %q, so these settings do nothing", kind, pattern.Text),
					Fix:     "A pattern must match a whole id, as `schemahub ls` shows it."})
			}
		}
	}
	check("group", c.GroupPatterns, func(id config.ID) string { return id.Group })
	check("schema", c.SchemaPatterns, config.ID.String)
	return findings
}

func (s *state) idsLike(id config.ID) []string {
	var ids []string
	for folded, schema := range s.schemas {
		if folded.Group == id.Folded().Group || folded.Schema == id.Folded().Schema {
			ids = append(ids, schema.ID.String())
		}
	}
	slices.Sort(ids)
	return ids
}

// serves counts a draft under the number that committing it would give.
func (s *Schema) serves(number string) bool {
	for v := s.Latest; v != nil; v = v.Previous {
		if strconv.Itoa(v.Number) == number {
			return v.Withheld == nil
		}
	}
	return false
}

// loweredEdition reports a configuration that asks for an older edition than the one in force.
func (s *state) loweredEdition(c *config.Config) []format.Finding {
	if c.Edition >= s.edition {
		return nil
	}
	return []format.Finding{{
		Rule: rules.EditionLowered, File: c.File, Line: c.EditionLine,
		Message: fmt.Sprintf("an earlier commit set edition %d, and an edition cannot be lowered, so it stays in force", s.edition),
		Fix:     fmt.Sprintf("Write edition: %d in %s.", s.edition, config.FileName),
	}}
}
