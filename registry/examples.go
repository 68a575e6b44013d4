package registry

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/input"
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
		found, err := v.runExample(example)
		if err != nil {
			found = append(found, Finding{Rule: "example-unchecked", Line: 1, Message: "the example was not checked: " + strings.ReplaceAll(err.Error(), "\n", " ")})
		}
		for _, finding := range found {
			finding.Severity, finding.Schema, finding.File = SeverityError, v.schema.Address(), example.File
			findings = append(findings, finding)
		}
	}
	return findings
}

func (v *Version) runExample(example Example) (findings []Finding, err error) {
	content, err := example.Read()
	if err != nil {
		return nil, err
	}
	bound := Target{Version: v, Fragment: example.Fragment}.bind()
	for in, err := range v.schema.snapshot.Inputs([]string{StdinName}, InputOptions{Stdin: bytes.NewReader(content), ContentType: example.ContentType}) {
		if err != nil {
			return findings, err
		}
		verdict, err := bound.validateInput(in)
		if err != nil {
			return findings, err
		}
		if verdict.Valid && !example.Valid {
			findings = append(findings, Finding{Rule: "example-accepted", Line: in.Line, Source: in.SourceLine(in.Line),
				Message: fmt.Sprintf("%s accepts this invalid example", v.schema.Address()), Fix: "Tighten the schema, or move the file to valid/."})
		}
		for _, fault := range verdict.Errors {
			finding := Finding{Rule: "example-rejected", Line: cmp.Or(fault.Line, in.Line), Column: fault.Column, Source: in.SourceLine(fault.Line),
				Message: fmt.Sprintf("%s rejects this valid example: %s", v.schema.Address(), fault), Fix: "Correct the example or the schema."}
			// A typing slip must not pass for the fault that an invalid example is meant to show.
			if verdict.Malformed() {
				finding.Rule, finding.Message, finding.Fix = "example-malformed", fault.Message, ""
			}
			if example.Valid || verdict.Malformed() {
				findings = append(findings, finding)
			}
		}
	}
	return findings, nil
}
