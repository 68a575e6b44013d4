package check

import (
	"fmt"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// lint reports all that it finds in a file that was edited, and elsewhere only what the base did not have.
func (g *gate) lint(subjects []*subject) ([]remark, error) {
	var paths, basePaths []string
	unreachable := map[string]bool{}
	for _, s := range subjects {
		unreachable[s.id.String()] = s.ruling.outOfReach
		if s.ruling.outOfReach || !live(s.now) || !s.edited() {
			continue
		}
		paths = append(paths, s.now.Path())
		if live(s.was) {
			basePaths = append(basePaths, s.was.Path())
		}
	}
	for path := range g.merge.Changed {
		if g.merge.After.Waits(path) {
			paths = append(paths, path)
		}
	}
	before, err := findingsOf(g.before, basePaths)
	if err != nil {
		return nil, err
	}
	now, err := findingsOf(g.after, paths)
	if err != nil {
		return nil, err
	}
	isNew := g.newnessTest(before)
	var remarks []remark
	for _, f := range now {
		if f.Rule != rules.Withheld.ID && !unreachable[f.Schema] && isNew(f) {
			remarks = append(remarks, remark{Finding: f, cause: causeOf(f)})
		}
	}
	return append(remarks, brokenDependants(subjects, remarks)...), nil
}

func findingsOf(s *registry.Snapshot, paths []string) ([]registry.Finding, error) {
	findings, err := s.Lint(registry.LintOptions{Files: append(paths, s.ConfigFile())})
	return append(findings, s.Problems()...), err
}

// newnessTest tells the findings that the change answers for from those that it only inherits.
func (g *gate) newnessTest(before []registry.Finding) func(registry.Finding) bool {
	// Lines move, so they are no part of this.
	type identity struct{ file, rule, message string }
	inherited := map[identity]bool{}
	for _, f := range before {
		inherited[identity{f.File, f.Rule, f.Message}] = true
	}
	return func(f registry.Finding) bool {
		// While the configuration is broken, nobody can say what policy it means.
		brokenConfig := f.Rule == rules.Config.ID
		edited := g.merge.Changed[f.File] && f.File != config.FileName
		return brokenConfig || edited || !inherited[identity{f.File, f.Rule, f.Message}]
	}
}

func causeOf(f registry.Finding) string {
	return fmt.Sprintf("%s:%d:%d: %s: %s", f.File, f.Line, f.Column, f.Rule, f.Message)
}

// brokenDependants gives each schema that stops compiling its share in the faults, which lint reports only once.
// If lint has none to share, the remark is the schema's own, so that it cannot pass.
func brokenDependants(subjects []*subject, reported []remark) (remarks []remark) {
	known := map[string]bool{}
	for _, r := range reported {
		known[r.cause] = true
	}
	for _, s := range subjects {
		if !s.differs || s.ruling.outOfReach || !live(s.now) || s.now.Latest().Err() == nil {
			continue
		}
		for _, f := range s.now.Latest().Findings() {
			if isError(f) && f.Rule != rules.Withheld.ID && (known[causeOf(f)] || s.ruling.outcome == Breaking) {
				remarks = append(remarks, remark{Finding: f, cause: causeOf(f)})
			}
		}
	}
	return remarks
}
