package registry

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Problems returns the errors in the root as it stands: broken and withheld
// schemas, id clashes, and a reload that could not be applied. The first call
// compiles whatever is not known to compile.
func (s *Snapshot) Problems() []Finding {
	return slices.Concat(s.stalled, s.problems())
}

func (s *Snapshot) findProblems() []Finding {
	findings := s.eachCurrent(s.schemas, func(latest *Version) []Finding {
		if latest.record.Compiles() && !latest.Withheld() {
			return nil
		}
		return latest.Findings()
	})
	findings = append(findings, s.rootFindings()...)
	return tidyFindings(slices.DeleteFunc(findings, func(f Finding) bool { return f.Severity != SeverityError }))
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
	if options.Profile != "" && options.Profile != format.ProfileTaxonomy && options.Profile != format.ProfileAttrschema {
		return nil, fmt.Errorf("there is no profile %q; use %s or %s", options.Profile, format.ProfileTaxonomy, format.ProfileAttrschema)
	}
	schemas := s.schemas
	findings := slices.Concat(s.rootFindings(), s.danglingAddresses(), s.subjectWarnings())
	if len(options.Files) > 0 {
		findings = slices.DeleteFunc(findings, func(f Finding) bool { return !slices.Contains(options.Files, f.File) })
		var err error
		if schemas, err = s.schemasOf(options.Files, findings); err != nil {
			return nil, err
		}
	}
	findings = append(findings, s.eachCurrent(schemas, func(latest *Version) []Finding { return latest.lint(options.Profile) })...)
	return tidyFindings(findings), nil
}

func (v *Version) lint(profile string) []Finding {
	findings := slices.Concat(v.Findings(), v.export(v.record.ProfileFindings()))
	record := v.record
	if profile != "" {
		record = v.record.WithProfile(profile)
		findings = v.export(slices.Concat(record.Findings(), record.ProfileFindings()))
	}
	warnings := slices.Concat(record.LintFindings(), v.schema.snapshot.catalog.Doubts(v.record))
	return slices.Concat(findings, v.export(warnings), v.runExamples())
}

// schemasOf finds the schema at each path, or else those that reference it.
func (s *Snapshot) schemasOf(paths []string, reported []Finding) ([]*Schema, error) {
	var schemas []*Schema
	for _, path := range paths {
		if schema := s.SchemaAt(path); schema != nil {
			schemas = append(schemas, schema)
			continue
		}
		before := len(schemas)
		if id, _, ok := catalog.ExampleAt(path); ok && s.byID[id] != nil {
			schemas = append(schemas, s.byID[id])
		}
		for _, schema := range s.schemas {
			if schema.record.Deleted == nil && slices.Contains(schema.record.Latest.Paths(), path) {
				schemas = append(schemas, schema)
			}
		}
		if len(schemas) == before && path != s.catalog.Config.File && !slices.ContainsFunc(reported, func(f Finding) bool { return f.File == path }) {
			return nil, fmt.Errorf("%s was not checked: %s", path, s.catalog.WhySkipped(path))
		}
	}
	return schemas, nil
}

// danglingAddresses finds the events rules and examples that name no schema.
func (s *Snapshot) danglingAddresses() []Finding {
	var findings []format.Finding
	configuration := s.catalog.Config
	for _, rule := range configuration.Events {
		for _, address := range []string{rule.Schema, rule.Attrschema} {
			if address == "" {
				continue
			}
			if err, missing := errors.AsType[*NotFoundError](s.bind(address).Err); missing {
				findings = append(findings, format.Finding{Rule: rules.EventRule, File: configuration.File, Line: rule.Line, Message: err.Error(), Fix: "Correct the address, or remove the rule."})
			}
		}
	}
	for id, files := range s.examples() {
		if schema := s.byID[id]; schema == nil || schema.record.Deleted != nil {
			findings = append(findings, format.Finding{Rule: rules.ExampleUnused, File: files[0],
				Message: fmt.Sprintf("there is no schema %s, so its examples are not run", id), Fix: "Move them under examples/GROUP/SCHEMA, or remove them."})
		}
	}
	return exportFindings("", findings, func(string) []byte { return configuration.Content })
}

func (s *Snapshot) rootFindings() []Finding {
	var findings []Finding
	for _, problem := range s.catalog.Problems {
		findings = append(findings, exportFindings(problem.Schema, problem.Findings, problem.Source)...)
	}
	return append(findings, exportFindings("", s.directory.Errors(), s.sourceOf)...)
}

func (s *Snapshot) subjectWarnings() []Finding {
	findings := exportFindings("", s.directory.Warnings(), s.sourceOf)
	for i := range findings {
		findings[i].Schema = s.SchemaAt(findings[i].File).Address()
	}
	return findings
}

// sourceOf returns the text of the configuration or of a schema's file, or else nil.
func (s *Snapshot) sourceOf(path string) []byte {
	if schema := s.SchemaAt(path); schema != nil {
		return schema.record.Latest.Source(path)
	} else if path == s.catalog.Config.File {
		return s.catalog.Config.Content
	}
	return nil
}

// eachCurrent examines, on every core, the newest version of each schema that
// is not deleted. A fault in a file that is itself a schema is credited to it.
func (s *Snapshot) eachCurrent(schemas []*Schema, examine func(latest *Version) []Finding) []Finding {
	results := make([][]Finding, len(schemas))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, schema := range schemas {
		if schema.record.Deleted != nil {
			continue
		}
		workers.Go(func() error {
			results[i] = examine(schema.Latest())
			return nil
		})
	}
	_ = workers.Wait() // No worker fails.
	findings := slices.Concat(results...)
	for i := range findings {
		if owner := s.SchemaAt(findings[i].File); owner != nil {
			findings[i].Schema = owner.Address()
		}
	}
	return findings
}
