package formattest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Rules lists the ids of rules, in the order in which they are reported.
type Rules []string

// Edit is a change to a schema, and all that comparing must say of it. With no rules, it is compatible.
type Edit struct {
	Name            string
	Old, New        string
	Forward, Strict bool

	Breaks, Unknowns, Assumptions, Warnings Rules
	// Example, if set, is the first change's counterexample.
	Example string
}

// RunEdits puts each edit's texts in a template at %s, and compares the results.
func RunEdits(t *testing.T, language format.Format, template string, edits []Edit) {
	t.Helper()
	for _, edit := range edits {
		t.Run(edit.Name, func(t *testing.T) {
			old := Compile(t, language, fmt.Sprintf(template, edit.Old))
			updated := Compile(t, language, fmt.Sprintf(template, edit.New))
			edit.Check(t, old, updated)
		})
	}
}

// Check compares two schemas that are already compiled, and returns the changes.
func (e Edit) Check(t *testing.T, old, updated format.Schema) []format.Change {
	t.Helper()
	writer, reader := format.OldAndNew(e.Forward, old, updated)
	changes, err := reader.(format.Comparable).Compare(format.Comparison{Writer: writer, Forward: e.Forward, Strict: e.Strict, Limits: Limits})
	if err != nil {
		t.Fatal(err)
	}
	got := map[format.Weight]Rules{}
	for _, change := range changes {
		got[change.Weight] = append(got[change.Weight], change.Rule.ID)
	}
	want := func(kind string, weight format.Weight, wanted Rules) {
		t.Helper()
		if !slices.Equal(got[weight], wanted) {
			t.Errorf("%s = %q, want %q", kind, got[weight], wanted)
		}
	}
	want("breaks", format.Breaking, e.Breaks)
	want("unknowns", format.Unknown, e.Unknowns)
	want("assumptions", format.Assumed, e.Assumptions)
	want("warnings", format.Warning, e.Warnings)
	if e.Example != "" && (len(changes) == 0 || string(changes[0].Example) != e.Example) {
		t.Errorf("the first counterexample is not %s", e.Example)
	}
	if t.Failed() {
		for _, change := range changes {
			t.Logf("%s: %s; %s", change.Rule.ID, change.Message, change.Example)
		}
	}
	return changes
}

// Locations lists the instance locations of faults, in order. The whole document is "".
type Locations []string

// Document is data, and all that validating must say of it. With no locations, it is valid.
type Document struct {
	Name                string
	Fragment, MediaType string
	Content             string
	Charset             string
	BareUnions          bool

	Faults, Warnings Locations
	Malformed        bool
	// Says is part of the first message.
	Says string
}

// RunDocuments validates each document against a schema.
func RunDocuments(t *testing.T, schema format.Schema, documents []Document) {
	t.Helper()
	for _, document := range documents {
		t.Run(document.Name, func(t *testing.T) {
			validator, err := schema.Select(document.Fragment)
			if err != nil {
				t.Fatal(err)
			}
			result, err := validator.Validate(format.Document{
				Content: []byte(document.Content), MediaType: document.MediaType, Charset: document.Charset, BareUnions: document.BareUnions,
			}, Limits)
			if err != nil {
				t.Fatal(err)
			}
			document.Check(t, result)
		})
	}
}

// Check holds a result to what the document expects.
func (d Document) Check(t *testing.T, result format.Result) {
	t.Helper()
	if got := locationsOf(result.Faults); !slices.Equal(got, d.Faults) {
		t.Errorf("faults are at %q, want %q: %+v", got, d.Faults, result.Faults)
	}
	if got := locationsOf(result.Warnings); !slices.Equal(got, d.Warnings) {
		t.Errorf("warnings are at %q, want %q: %+v", got, d.Warnings, result.Warnings)
	}
	if result.Malformed != d.Malformed {
		t.Errorf("Malformed = %t", result.Malformed)
	}
	if all := slices.Concat(result.Faults, result.Warnings); len(all) > 0 && !strings.Contains(all[0].Message, d.Says) {
		t.Errorf("the first message is %q, want it to say %q", all[0].Message, d.Says)
	}
}

func locationsOf(faults []format.Fault) (locations Locations) {
	for _, fault := range faults {
		locations = append(locations, fault.InstanceLocation)
	}
	return locations
}

// Flaw is a schema about which compiling has exactly one finding.
type Flaw struct {
	Name, Content string

	Rule *rules.Rule
	// Usable is set if the finding is only a warning.
	Usable bool
	// Line and Column are checked if they are not zero.
	Line, Column int
	// Says is part of the message.
	Says string
}

// RunFlaws puts each flaw's content in a template at %s, and compiles it.
func RunFlaws(t *testing.T, language format.Format, template string, flaws []Flaw) {
	t.Helper()
	name := FileName(language)
	for _, flaw := range flaws {
		t.Run(flaw.Name, func(t *testing.T) {
			schema, findings := NewRoot(language, Files{name: fmt.Sprintf(template, flaw.Content)}).Compile(name, format.Settings{})
			flaw.Check(t, schema, findings)
		})
	}
}

// Check holds the outcome of compiling to what the flaw expects.
func (f Flaw) Check(t *testing.T, schema format.Schema, findings []format.Finding) {
	t.Helper()
	if len(findings) != 1 {
		t.Fatalf("want one finding, got %+v", findings)
	}
	found := findings[0]
	if found.Rule != f.Rule || !strings.Contains(found.Message, f.Says) {
		t.Errorf("got %s: %s; want %s, saying %q", found.Rule.ID, found.Message, f.Rule.ID, f.Says)
	}
	if usable := schema != nil; usable != f.Usable || found.IsError() == f.Usable {
		t.Errorf("usable = %t, with a finding of severity %s", usable, found.Severity())
	}
	if (f.Line != 0 && found.Line != f.Line) || (f.Column != 0 && found.Column != f.Column) {
		t.Errorf("the finding is at %d:%d, want %d:%d", found.Line, found.Column, f.Line, f.Column)
	}
}
