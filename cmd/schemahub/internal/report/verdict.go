package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// Tally counts documents by outcome.
type Tally struct {
	Valid, Invalid, Malformed int
	// Unchecked counts those that got no verdict.
	Unchecked  int
	Tombstones int
}

// Verdicts writes verdicts as they come, and counts them.
type Verdicts struct {
	stdout, stderr io.Writer
	asJSON, events bool
	tally          Tally
}

// NewVerdicts starts a report. As JSON it has one line for each document.
func NewVerdicts(stdout, stderr io.Writer, asJSON, events bool) *Verdicts {
	return &Verdicts{stdout: stdout, stderr: stderr, asJSON: asJSON, events: events}
}

// Add writes the verdict on an input.
func (v *Verdicts) Add(in registry.Input, verdict registry.Verdict) error {
	outcome := "invalid"
	switch {
	case verdict.Valid:
		outcome = "valid"
		v.tally.Valid++
	case verdict.Malformed():
		outcome = "malformed"
		v.tally.Malformed++
	default:
		v.tally.Invalid++
	}
	if v.asJSON {
		return writeVerdictJSON(v.stdout, in, verdict, "")
	}

	var text strings.Builder
	if in.Record != nil {
		text.WriteString(place(in.Place(), 0, 0) + outcome)
	} else {
		text.WriteString(place(in.File, in.Line, 0) + outcome)
	}
	if slices.Contains(verdict.Checked, registry.StageData) {
		text.WriteString(" under " + Line(xidToAddress.Replace(verdict.Schema)))
	} else if verdict.Valid {
		text.WriteString(", but its data was not checked")
	}
	text.WriteByte('\n')
	for _, fault := range verdict.Errors {
		text.WriteString(v.faultText(in, registry.SeverityError, fault))
	}
	for _, fault := range verdict.Warnings {
		text.WriteString(v.faultText(in, registry.SeverityWarning, fault))
	}
	if verdict.Truncated {
		text.WriteString("  There are more errors; raise --max-errors to see them.\n")
	}
	_, err := io.WriteString(v.stdout, text.String())
	return err
}

// writeVerdictJSON writes one line, which also says where the input is. data may be empty.
func writeVerdictJSON(w io.Writer, in registry.Input, verdict registry.Verdict, data registry.JSON) error {
	recordPlace := ""
	if in.Record != nil {
		recordPlace = in.Place()
	}
	return writeJSON(w, struct {
		File  string `json:"file"`
		Line  int    `json:"line"`
		Place string `json:"place,omitempty"`
		registry.Verdict
		Data registry.JSON `json:"data,omitempty"`
	}{in.File, in.Line, recordPlace, verdict, data}, oneLine)
}

// Tombstone counts a Kafka record that gets no verdict, since it has no value.
func (v *Verdicts) Tombstone() { v.tally.Tombstones++ }

var xidToAddress = strings.NewReplacer("/schemagroups/", "", "/schemas/", "/", "/versions/", "@")

func (v *Verdicts) faultText(in registry.Input, severity registry.Severity, fault registry.Fault) string {
	message := clip(fault.Message, messageWidth)
	if fault.InstanceLocation != "" {
		message = clip(fault.InstanceLocation, messageWidth) + ": " + message
	}
	if fault.KeywordLocation != "" {
		message += " (" + clip(fault.KeywordLocation, messageWidth) + ")"
	}
	if v.events && fault.Stage != registry.StageSyntax {
		message = string(fault.Stage) + " " + message
	}
	if fault.Line < 1 {
		return fmt.Sprintf("  %s: %s\n", severity, Line(message))
	}
	return fmt.Sprintf("%s%s: %s\n%s", place(in.File, fault.Line, fault.Column), severity, Line(message),
		excerpt(in.SourceLine(fault.Line), fault.Line, fault.Column))
}

// Unchecked says why a document in file got no verdict.
func (v *Verdicts) Unchecked(file string, cause error) {
	v.tally.Unchecked++
	Error(v.stderr, fmt.Errorf("%s was not checked: %w", file, cause))
}

// Finish sums up a text report of several documents, and returns the counts.
func (v *Verdicts) Finish() Tally {
	t := v.tally
	if total := t.Valid + t.Invalid + t.Malformed + t.Unchecked; (total > 1 || t.Tombstones > 0) && !v.asJSON {
		fmt.Fprintf(v.stdout, "%d in all: %d valid, %d invalid, %d malformed, %d not checked%s\n",
			total, t.Valid, t.Invalid, t.Malformed, t.Unchecked, andTombstones(t.Tombstones))
	}
	return t
}

func andTombstones(count int) string {
	if count == 0 {
		return ""
	}
	return "; and " + Count(count, "tombstone")
}
