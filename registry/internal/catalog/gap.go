package catalog

import (
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// unseen is the parts of a history that a shallow or partial clone lacks.
type unseen struct {
	// start is set if the history goes on before its first commit here.
	start bool
	// config is set if some state of the configuration is absent.
	config bool
	// paths holds each file that may be a schema and has an absent state, by the folded id that it would claim.
	paths map[config.ID]string
}

// mayBeAbsentSchema reports whether a partial clone lacks the content that would tell if the file is a schema.
func (f *file) mayBeAbsentSchema() bool {
	return f.Scan != nil && f.Scan.Lack == unit.LackAbsent && f.Role.Barred == ""
}

func (u *unseen) note(f *file) {
	if f.mayBeAbsentSchema() {
		u.paths[f.Role.ID.Folded()] = f.Path
	}
}

// HistoryGap says why the clone may not show all that was ever served, or is nil.
func (c *Catalog) HistoryGap() *unit.Gap {
	if gap := c.startGap(); gap != nil {
		return gap
	}
	if paths := slices.Collect(maps.Values(c.state.unseen.paths)); len(paths) > 0 {
		return c.state.store.Gap(slices.Min(paths), unit.LackAbsent)
	}
	return c.configGap()
}

func (c *Catalog) startGap() *unit.Gap {
	if !c.state.unseen.start {
		return nil
	}
	return &unit.Gap{Reason: "this shallow clone lacks the earlier commits", Fix: unit.ShallowFix}
}

func (c *Catalog) configGap() *unit.Gap {
	if !c.state.unseen.config {
		return nil
	}
	return c.state.store.Gap(config.FileName, unit.LackAbsent)
}

// PastGap says why the clone may not show every version that an id has had, or is nil.
func (c *Catalog) PastGap(id config.ID) *unit.Gap {
	s := c.state
	if gap := c.startGap(); gap != nil {
		return gap
	}
	if path := s.unseen.paths[id.Folded()]; path != "" {
		return s.store.Gap(path, unit.LackAbsent)
	}
	schema := s.schemas[id.Folded()]
	if schema == nil {
		// Other files and exclude rules may have given the id to some file.
		return c.configGap()
	}
	for v := schema.Latest; v != nil; v = v.Previous {
		if gap := v.Absence(); gap != nil {
			return gap
		}
	}
	if schema.FindsByName() {
		// Any absent file may have declared the name.
		return c.HistoryGap()
	}
	if schema.Latest.Previous != nil {
		// The policy of their day decided which versions were withheld.
		return c.configGap()
	}
	return nil
}

// FindsByName reports whether a reference of the schema is looked up by the names that files declare.
func (s *Schema) FindsByName() bool {
	return slices.ContainsFunc(s.lookups, func(question lookup) bool { return question.kind == byDeclaredName || question.kind == byDeclaredHost })
}

// Overtaken returns the gap of a newer version that only this clone withholds, because it cannot read it.
func (s *Schema) Overtaken() *unit.Gap {
	for v := s.Latest; v != nil && v.Withheld != nil; v = v.Previous {
		if gap := v.Absence(); gap != nil {
			return gap
		}
	}
	return nil
}

// LacksStateOf reports whether a partial clone lacks a state of a file that may have made it a schema.
func (c *Catalog) LacksStateOf(path string) bool {
	return slices.Contains(slices.Collect(maps.Values(c.state.unseen.paths)), path)
}

// IsShallow reports whether the history goes on before its first commit here.
func (c *Catalog) IsShallow() bool { return c.state.unseen.start }
