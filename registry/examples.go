package registry

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/input"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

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
	var examples []Example
	for _, file := range s.snapshot.examples()[s.record.ID] {
		example := Example{File: file, ContentType: input.MediaTypeOf(file), snapshot: s.snapshot}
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

// Read returns the file's content.
func (e Example) Read() ([]byte, error) { return e.snapshot.catalog.ReadExample(e.File) }

func (v *Version) runExamples() (findings []Finding) {
	if !v.record.Compiles() {
		return nil
	}
	for _, example := range v.schema.Examples() {
		run := exampleRun{Example: example, version: v}
		if err := run.all(); err != nil {
			run.note(rules.ExampleUnchecked, Finding{Line: 1, Message: "the example was not checked: " + strings.ReplaceAll(err.Error(), "\n", " ")})
		}
		findings = append(findings, run.findings...)
	}
	return findings
}

// exampleRun validates the documents of one example file.
type exampleRun struct {
	Example
	version  *Version
	findings []Finding
}

func (r *exampleRun) note(rule *rules.Rule, finding Finding) {
	finding.Severity = Severity(rule.Severity)
	finding.Rule = rule.ID
	finding.Schema = r.version.schema.Address()
	finding.File = r.File
	r.findings = append(r.findings, finding)
}

func (r *exampleRun) all() error {
	content, err := r.Read()
	if err != nil {
		return err
	}
	validate := Target{Version: r.version, Fragment: r.Fragment}.InputValidator()
	for in, err := range r.snapshot.Inputs([]string{StdinName}, InputOptions{Stdin: bytes.NewReader(content), ContentType: r.ContentType}) {
		if err != nil {
			return err
		}
		verdicts, err := validate(nil, in)
		if err != nil {
			return err
		}
		r.judge(in, verdicts[0])
	}
	return nil
}

func (r *exampleRun) judge(in Input, verdict Verdict) {
	address := r.version.schema.Address()
	if verdict.Valid && !r.Valid {
		r.note(rules.ExampleAccepted, Finding{
			Line: in.Line, Source: in.SourceLine(in.Line),
			Message: address + " accepts this invalid example", Fix: "Tighten the schema, or move the file to valid/.",
		})
	}
	for _, fault := range verdict.Errors {
		finding := Finding{Line: cmp.Or(fault.Line, in.Line), Column: fault.Column, Source: in.SourceLine(fault.Line), Message: fault.Message}
		switch {
		case verdict.Malformed():
			r.note(rules.ExampleMalformed, finding)
		case r.Valid:
			finding.Message = fmt.Sprintf("%s rejects this valid example: %s", address, fault)
			finding.Fix = "Correct the example or the schema."
			r.note(rules.ExampleRejected, finding)
		}
	}
}
