package check

import (
	"bytes"
	"slices"

	"github.com/schemahub/schemahub/registry"
)

// lint reports all that it finds in a file that was edited, and elsewhere only what the base did not have.
func (g *gate) lint(changed []*registry.Schema) error {
	edited := map[string]bool{}
	var paths, basePaths []string
	for _, schema := range g.head.AllSchemas() {
		was := live(g.base, schema)
		if live(g.head, schema) == nil || !slices.Contains(changed, schema) && sameExamples(was, schema) {
			continue
		}
		if paths = append(paths, schema.Path()); was != nil {
			basePaths = append(basePaths, was.Path())
		}
		edited[schema.Path()] = was == nil || !sameDocument(was.Latest(), schema.Latest())
	}
	now, err := findingsOf(g.head, paths)
	if err != nil {
		return err
	}
	before, err := findingsOf(g.base, basePaths)
	type identity struct{ file, rule, message string }
	old, reported := map[identity]bool{}, map[registry.Finding]bool{}
	for _, f := range before {
		old[identity{f.File, f.Rule, f.Message}] = true
	}
	for _, f := range now {
		// The branch's own versions are never served: the merge makes one.
		if f.Rule != "withheld" && !reported[f] && (edited[f.File] || !old[identity{f.File, f.Rule, f.Message}]) {
			reported[f], g.Findings = true, append(g.Findings, f)
		}
	}
	return err
}

func findingsOf(s *registry.Snapshot, paths []string) ([]registry.Finding, error) {
	findings, err := s.Lint(registry.LintOptions{Files: append(paths, s.ConfigFile())})
	return append(findings, s.Problems()...), err
}

func sameDocument(a, b *registry.Version) bool {
	first, _, _ := a.Document() // An unreadable file is a finding of its own.
	second, _, _ := b.Document()
	return bytes.Equal(first, second)
}

func sameExamples(a, b *registry.Schema) bool {
	return slices.EqualFunc(a.Examples(), b.Examples(), func(x, y registry.Example) bool {
		first, _ := x.Read() // An unreadable file is a finding of its own.
		second, _ := y.Read()
		return x.File == y.File && bytes.Equal(first, second)
	})
}
