package engine

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Problems returns the errors in the root as it stands.
func (s *Snapshot) Problems() []format.Finding {
	return slices.Concat(s.stalled, s.problems())
}

func (s *Snapshot) findProblems() []format.Finding {
	findings := s.eachCurrent(s.schemas, func(latest *Version) []format.Finding {
		if latest.record.Compiles() && !latest.Withheld() {
			return nil
		}
		return latest.Findings()
	})
	findings = append(findings, s.rootFindings()...)
	return tidyFindings(slices.DeleteFunc(findings, func(f format.Finding) bool { return !f.IsError() }))
}

// Lint checks some files, or with none all of them, under a profile or else under the configured ones.
func (s *Snapshot) Lint(files []string, profile string) ([]format.Finding, error) {
	if profile != "" && profile != format.ProfileTaxonomy && profile != format.ProfileAttrschema {
		return nil, fmt.Errorf("there is no profile %q; use %s or %s", profile, format.ProfileTaxonomy, format.ProfileAttrschema)
	}
	schemas := s.schemas
	findings := slices.Concat(s.rootFindings(), s.danglingAddresses(), s.subjectWarnings())
	if len(files) > 0 {
		findings = slices.DeleteFunc(findings, func(f format.Finding) bool { return !slices.Contains(files, f.File) })
		var err error
		if schemas, err = s.schemasOf(files, findings); err != nil {
			return nil, err
		}
	}
	findings = append(findings, s.eachCurrent(schemas, func(latest *Version) []format.Finding { return latest.lint(profile) })...)
	return tidyFindings(findings), nil
}

func (v *Version) lint(profile string) []format.Finding {
	content := v.record.Unit
	findings := v.Findings()
	if profile != "" {
		content = content.WithProfile(profile)
		findings = v.Quoted(content.Findings())
	}
	var more []format.Finding
	if content.Settings.Profile != "" {
		if profiled, ok := content.Compile().(format.Profiled); ok {
			more = profiled.ProfileFindings()
		}
	}
	more = slices.Concat(more, content.LintFindings(), v.schema.snapshot.catalog.Doubts(v.record))
	return slices.Concat(findings, v.Quoted(more), v.runExamples())
}

// schemasOf finds the schema at each path, or else those that reference it.
func (s *Snapshot) schemasOf(paths []string, reported []format.Finding) ([]*Schema, error) {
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
		if len(schemas) == before && path != s.catalog.Config.File && !slices.ContainsFunc(reported, func(f format.Finding) bool { return f.File == path }) {
			return nil, fmt.Errorf("%s was not checked: %s", path, s.catalog.WhySkipped(path))
		}
	}
	return schemas, nil
}

// danglingAddresses finds the events rules and examples that name no schema.
func (s *Snapshot) danglingAddresses() []format.Finding {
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
	return configuration.Quoted(findings...)
}

func (s *Snapshot) rootFindings() []format.Finding {
	return slices.Concat(s.catalog.Problems, format.Quoted("", s.directory.Errors(), s.sourceOf))
}

func (s *Snapshot) subjectWarnings() []format.Finding {
	findings := format.Quoted("", s.directory.Warnings(), s.sourceOf)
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
func (s *Snapshot) eachCurrent(schemas []*Schema, examine func(latest *Version) []format.Finding) []format.Finding {
	results := make([][]format.Finding, len(schemas))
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

// tidyFindings sorts by place, and keeps one of the copies that a fault in a
// shared file leaves in each schema that references it.
func tidyFindings(findings []format.Finding) []format.Finding {
	compare := func(a, b format.Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column),
			cmp.Compare(a.Rule.ID, b.Rule.ID), cmp.Compare(a.Message, b.Message))
	}
	slices.SortStableFunc(findings, compare)
	return slices.CompactFunc(findings, func(a, b format.Finding) bool { return compare(a, b) == 0 })
}
