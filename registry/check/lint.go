package check

import (
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// linter reports all that it finds in a file that was edited, and elsewhere only what the base did not have.
type linter struct{ *sides }

func (l linter) remarks(candidates []*candidate) ([]remark, error) {
	var paths, basePaths []string
	unreachable := map[string]bool{}
	for _, c := range candidates {
		unreachable[c.id.String()] = c.ruling.outOfReach
		if c.ruling.outOfReach || !c.now.Live() || !c.edited() {
			continue
		}
		paths = append(paths, c.now.Path())
		if c.was.Live() {
			basePaths = append(basePaths, c.was.Path())
		}
	}
	for path := range l.merge.Changed {
		if l.merge.After.Waits(path) {
			paths = append(paths, path)
		}
	}
	before, err := findingsOf(l.before, basePaths)
	if err != nil {
		return nil, err
	}
	now, err := findingsOf(l.after, paths)
	if err != nil {
		return nil, err
	}
	isNew := l.newnessTest(before)
	var remarks []remark
	for _, f := range now {
		if f.Rule != rules.Withheld && !unreachable[f.Schema] && isNew(f) {
			remarks = append(remarks, remark{Finding: f, cause: causeOf(f)})
		}
	}
	return append(remarks, brokenDependants(candidates, remarks)...), nil
}

func findingsOf(s *engine.Snapshot, paths []string) ([]format.Finding, error) {
	findings, err := s.Lint(append(paths, s.Config().File), "")
	return append(findings, s.Problems()...), err
}

// newnessTest tells the findings that the change answers for from those that it only inherits.
func (l linter) newnessTest(before []format.Finding) func(format.Finding) bool {
	// Lines move, so they are no part of this.
	type identity struct{ file, rule, message string }
	inherited := map[identity]bool{}
	for _, f := range before {
		inherited[identity{f.File, f.Rule.ID, f.Message}] = true
	}
	return func(f format.Finding) bool {
		// While the configuration is broken, nobody can say what policy it means.
		brokenConfig := f.Rule == rules.Config
		edited := l.merge.Changed[f.File] && f.File != config.FileName
		return brokenConfig || edited || !inherited[identity{f.File, f.Rule.ID, f.Message}]
	}
}

func causeOf(f format.Finding) string {
	return fmt.Sprintf("%s:%d:%d: %s: %s", f.File, f.Line, f.Column, f.Rule.ID, f.Message)
}

// brokenDependants gives each schema that stops compiling its share in the faults, which lint reports only once.
// If lint has none to share, the remark is the schema's own, so that it cannot pass.
func brokenDependants(candidates []*candidate, reported []remark) (remarks []remark) {
	known := map[string]bool{}
	for _, r := range reported {
		known[r.cause] = true
	}
	for _, c := range candidates {
		if !c.differs || c.ruling.outOfReach || !c.now.Live() || c.now.Latest().Err() == nil {
			continue
		}
		for _, f := range c.now.Latest().Findings() {
			if f.IsError() && f.Rule != rules.Withheld && (known[causeOf(f)] || c.ruling.outcome == Breaking) {
				remarks = append(remarks, remark{Finding: f, cause: causeOf(f)})
			}
		}
	}
	return remarks
}

// notGated names the edited files that look like schemas, and that no schema is made of.
func (s *sides) notGated() []remark {
	var files []string
	for _, path := range s.merge.Unused() {
		side := s.merge.After
		if !side.HasFile(path) {
			side = s.merge.Before
		}
		if side.LooksLikeSchema(path) {
			files = append(files, path)
		}
	}
	if files == nil {
		return nil
	}
	return []remark{{Finding: format.Finding{
		Rule: rules.NotGated, File: files[0], Line: 1,
		Message: "the change edits what looks like a schema, and is not gated: " + format.Listing(files),
		Fix:     "`schemahub ls --skipped` says why, and how to gate it.",
	}}}
}
