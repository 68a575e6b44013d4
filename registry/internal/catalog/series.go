package catalog

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/series"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// SeriesFiles lists the files that can be members of a series: those of the schemas, and those
// that may be schemas for all that a partial clone can tell.
func (c *Catalog) SeriesFiles() (paths []string) {
	for path, f := range c.state.files {
		if f.mayBeAbsentSchema() || c.state.schemaAt(path) != nil {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return paths
}

// InOneSeries returns a test for schemas that are all members of one series, under some rules.
func (c *Catalog) InOneSeries(rules []series.Rule) func(...*Schema) bool {
	seriesOf := map[string]*series.Series{}
	if len(rules) > 0 {
		found, _ := series.Find(rules, c.SeriesFiles())
		for _, in := range found {
			for _, member := range in.Members {
				seriesOf[member.Path] = in
			}
		}
	}
	return func(schemas ...*Schema) bool {
		first := seriesOf[schemas[0].path]
		return first != nil && !slices.ContainsFunc(schemas, func(s *Schema) bool { return seriesOf[s.path] != first })
	}
}

// Step is two members of a series, of which the newer may not break the older.
type Step struct {
	Rule         *series.Rule
	Older, Newer Member
	// Skipped is the members in between that are not valid schemas.
	Skipped []Member
	// Earlier is the members before Older that bind Newer, nearest first.
	Earlier []series.Member
}

// Releases returns those of the two members.
func (s Step) Releases() unit.Releases {
	return unit.Releases{Old: s.Older.Release, New: s.Newer.Release}
}

// Member is a file of a series, with its newest served version, or else its newest.
type Member struct {
	series.Member
	ID config.ID
	// Version is nil only if there is a Gap.
	Version *Version
	Gap     *unit.Gap
}

// MemberAt looks a file of a series up. ok is false if the catalogue does not have it.
func (c *Catalog) MemberAt(file series.Member) (member Member, ok bool) {
	member = Member{Member: file}
	if schema := c.state.schemaAt(file.Path); schema != nil {
		member.ID = schema.ID
		member.Version = schema.Latest
		if served := schema.Latest.LastServed(); served != nil && schema.Overtaken() == nil {
			member.Version = served
		}
		member.Gap = member.Version.Absence()
		return member, true
	}
	f := c.state.files[file.Path]
	if f == nil || f.Scan == nil || f.Scan.Lack != unit.LackAbsent {
		return member, false
	}
	member.ID = f.Role.ID
	member.Gap = c.state.store.Gap(file.Path, unit.LackAbsent)
	return member, true
}

// Reach says which earlier members one is compared with.
type Reach struct {
	Transitive bool
	// Exempt tells the members that bind no later one.
	Exempt func(config.ID) bool
}

// StepsTo lists the steps that end at one member of a series, nearest first. If no earlier
// member is sound, there is one step from the nearest. A transitive reach ends at a waived break.
func (c *Catalog) StepsTo(in *series.Series, index int, reach Reach) (steps []Step) {
	newer, _ := c.MemberAt(in.Members[index])
	var skipped []Member
	following := newer
	earlier := in.Before(index)
	for i, file := range earlier {
		older, _ := c.MemberAt(file)
		switch {
		case reach.Exempt(older.ID):
			continue
		case older.Gap == nil && !older.Version.Compiles():
			skipped = append(skipped, older)
			continue
		}
		isWaived := older.Gap == nil && following.Gap == nil && c.Config.Waives(following.ID, older.Version.Digest, following.Version.Digest)
		if isWaived && len(steps) > 0 {
			break
		}
		steps = append(steps, Step{Rule: in.Rule, Older: older, Newer: newer, Skipped: skipped, Earlier: earlier[i+1:]})
		if isWaived || !reach.Transitive {
			break
		}
		skipped = nil
		following = older
	}
	if len(steps) == 0 && len(skipped) > 0 {
		steps = append(steps, Step{Rule: in.Rule, Older: skipped[0], Newer: newer})
	}
	return steps
}

// seriesFaults finds the rules that match nothing, or that give two files one release.
func (c *Catalog) seriesFaults() (findings []format.Finding) {
	if len(c.Config.Series) == 0 {
		return nil
	}
	found, _ := series.Find(c.Config.Series, c.SeriesFiles())
	for i := range c.Config.Series {
		rule := &c.Config.Series[i]
		own := slices.DeleteFunc(slices.Clone(found), func(s *series.Series) bool { return s.Rule != rule })
		if len(own) == 0 {
			findings = append(findings, format.Finding{
				Rule: rules.ConfigUnused, File: c.Config.File, Line: rule.Line,
				Message: fmt.Sprintf("no schema's file matches the series %q, so it gates nothing", rule.Path),
				Fix:     "The path must match a whole file, as `schemahub ls` shows it.",
			})
		}
		for _, s := range own {
			if first, second, twins := s.Twins(); twins {
				findings = append(findings, format.Finding{
					Rule: rules.SeriesClash, File: c.Config.File, Line: rule.Line,
					Message: fmt.Sprintf("%s and %s are both release %s of one series", first.Path, second.Path, first.Release),
					Fix:     "Capture what tells them apart, by writing {name} in place of *.",
				})
				break
			}
		}
	}
	return findings
}
