package registry

import (
	"github.com/schemahub/schemahub/registry/internal/advice"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Problems returns the errors in the root as it stands: broken and withheld
// schemas, id clashes, and a reload that could not be applied. The first call
// compiles whatever is not known to compile.
func (s *Snapshot) Problems() []Finding { return each(s.core().Problems(), exportFinding) }

// Findings returns what is wrong with the version, warnings included.
func (v *Version) Findings() []Finding {
	return append([]Finding{}, each(v.core().Findings(), exportFinding)...)
}

// LintOptions narrow or widen Lint.
type LintOptions struct {
	// Files are paths from the root. If there are none, everything is checked.
	Files []string
	// Profile applies to every schema checked, in place of the configured ones.
	Profile string
}

// Lint checks the newest state of each schema, runs its examples, and returns errors and
// warnings in order of place. It fails for a file that is no part of any schema.
func (s *Snapshot) Lint(options LintOptions) ([]Finding, error) {
	findings, err := s.core().Lint(options.Files, options.Profile)
	return each(findings, exportFinding), err
}

// Example is a file under examples/GROUP/SCHEMA/valid or invalid.
type Example struct {
	// File is relative to the root.
	File string
	// Valid is the verdict that the file's directory promises.
	Valid bool
	// Fragment is the directory below that one, for a schema that needs a fragment.
	Fragment string
	// ContentType is what the file's name tells, if anything.
	ContentType string

	snapshot *Snapshot
}

// Examples lists the schema's examples, in order of path.
func (s *Schema) Examples() []Example {
	return each(s.core().Examples(), func(e engine.Example) Example {
		return Example{File: e.File, Valid: e.Valid, Fragment: e.Fragment, ContentType: e.ContentType, snapshot: s.Snapshot()}
	})
}

// Read returns the file's content.
func (e Example) Read() ([]byte, error) { return e.snapshot.core().Catalog().ReadExample(e.File) }

// Skipped is a file that might have been a schema, and is not.
type Skipped struct {
	File   string `json:"file"`
	Reason string `json:"reason"`
	// Fix says how to make it a schema, if it looks like one.
	Fix string `json:"fix,omitempty"`
}

// Skipped returns the candidates left out, and other files that look like schemas, in path order.
func (s *Snapshot) Skipped() []Skipped {
	return each(s.core().Catalog().Skipped(), func(file catalog.Skipped) Skipped { return Skipped(file) })
}

// SuggestedConfig returns, as YAML, the files, exclude and series keys that the root seems to
// need. It is empty if there are none, and is meant for a root that has no configuration yet.
func (s *Snapshot) SuggestedConfig() string { return advice.For(s.core().Catalog()) }

// Rule explains the findings that have its ID.
type Rule struct {
	ID string `json:"id"`
	// Severity is the usual one. Reason names any exception.
	Severity Severity `json:"severity"`
	Topic    string   `json:"topic"`
	Reason   string   `json:"reason"`
	// Example is shell commands that produce the finding, in a new Git repository whose branch is main.
	Example string `json:"example"`
}

// Rules lists every rule, topic by topic.
func Rules() []Rule {
	var all []Rule
	for _, rule := range rules.All() {
		all = append(all, Rule{ID: rule.ID, Severity: Severity(rule.Severity), Topic: rule.Topic, Reason: rule.Explanation(), Example: rule.Example()})
	}
	return all
}
