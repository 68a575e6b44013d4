package engine

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/input"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Example is registry.Example: a file under examples/GROUP/SCHEMA/valid or invalid.
type Example struct {
	File, Fragment, ContentType string
	Valid                       bool
}

// Examples lists the schema's examples, in order of path.
func (s *Schema) Examples() []Example {
	var examples []Example
	for _, file := range s.snapshot.examples()[s.record.ID] {
		example := Example{File: file, ContentType: input.MediaTypeOf(file)}
		_, example.Valid, _ = catalog.ExampleAt(file)
		if segments := strings.Split(file, "/"); len(segments) > 5 && s.Default() != nil && (Target{Version: s.Default()}).Err() != nil {
			example.Fragment = segments[4]
		}
		if !strings.EqualFold(path.Ext(file), ".md") {
			examples = append(examples, example)
		}
	}
	return examples
}

func (v *Version) runExamples() (findings []format.Finding) {
	if !v.record.Compiles() {
		return nil
	}
	for _, example := range v.schema.Examples() {
		run := exampleRun{Example: example, version: v}
		if err := run.all(); err != nil {
			run.note(format.Finding{Rule: rules.ExampleUnchecked, Line: 1, Message: "the example was not checked: " + strings.ReplaceAll(err.Error(), "\n", " ")})
		}
		findings = append(findings, run.findings...)
	}
	return findings
}

// exampleRun validates the documents of one example file.
type exampleRun struct {
	Example
	version  *Version
	findings []format.Finding
}

func (r *exampleRun) note(finding format.Finding) {
	finding.Schema = r.version.schema.Address()
	finding.File = r.File
	r.findings = append(r.findings, finding)
}

func (r *exampleRun) all() error {
	snapshot := r.version.schema.snapshot
	content, err := snapshot.catalog.ReadExample(r.File)
	if err != nil {
		return err
	}
	checker := snapshot.Checker(Target{Version: r.version, Fragment: r.Fragment}.Bind())
	files := snapshot.Files(r.ContentType)
	files.Stdin = bytes.NewReader(content)
	files.Read([]string{input.StdinName}, func(_ string, in input.Record, unreadable error) bool {
		err = unreadable
		if err == nil {
			err = checker.Check(&in, func(outcome validation.Outcome) { r.judge(in, outcome) })
		}
		return err == nil
	})
	return err
}

func (r *exampleRun) judge(in input.Record, outcome validation.Outcome) {
	address := r.version.schema.Address()
	if len(outcome.Errors) == 0 && !r.Valid {
		r.note(format.Finding{
			Rule: rules.ExampleAccepted, Line: in.Line, Source: in.SourceLine(in.Line),
			Message: address + " accepts this invalid example", Fix: "Tighten the schema, or move the file to valid/.",
		})
	}
	for _, fault := range outcome.Errors {
		finding := format.Finding{
			Rule: rules.ExampleMalformed, Line: cmp.Or(fault.Line, in.Line), Column: fault.Column, Source: in.SourceLine(fault.Line), Message: fault.Message,
		}
		switch {
		case outcome.Errors[0].Stage == validation.Syntax:
			r.note(finding)
		case r.Valid:
			finding.Rule = rules.ExampleRejected
			finding.Message = fmt.Sprintf("%s rejects this valid example: %s", address, fault)
			finding.Fix = "Correct the example or the schema."
			r.note(finding)
		}
	}
}
