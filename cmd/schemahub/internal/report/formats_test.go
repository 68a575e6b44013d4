package report

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
	"github.com/schemahub/schemahub/registry/check"
)

type rendering struct {
	name  string
	write func(io.Writer) error
}

// hostileRenderings gives each report in each of its formats, with hostile in every field that holds other people's text.
func hostileRenderings() (all []rendering) {
	const inJSON = registry.JSON("\"\u009b\u202e\"")
	finding := registry.Finding{
		Severity: registry.SeverityError, Rule: "required-added", Schema: hostile, File: hostile, Line: 1, Column: 3, Source: hostile,
		Message: hostile, Fix: hostile, Counterexample: inJSON, Affects: hostile, EventTypes: hostile, Topics: hostile,
	}
	findings := []registry.Finding{finding}
	versions := []audit.VersionUse{{Schema: hostile, Count: 1}}
	events := audit.EventReport{
		Total: 2, Errors: []string{hostile}, Versions: versions, Topics: []audit.TopicUse{{Topic: hostile, Total: 1, Versions: versions}},
		Causes: []audit.Cause{{Schema: hostile, InstanceLocation: hostile, Message: hostile, Examples: []string{hostile}}},
	}
	history := audit.HistoryReport{Findings: []audit.HistoryFinding{{Finding: finding, Version: hostile, Author: hostile}}}
	fault := registry.Fault{InstanceLocation: hostile, KeywordLocation: hostile, Message: hostile}
	verdict := registry.Verdict{Schema: hostile, Checked: onlyData, Errors: []registry.Fault{fault, {Message: hostile, Line: 1, Column: 1}}}
	in := registry.Input{File: hostile, Line: 1, Content: []byte(hostile)}

	add := func(name string, more []string, write func(w io.Writer, format string) error) {
		for _, format := range slices.Concat([]string{"text", "json"}, more) {
			all = append(all, rendering{name: name + " as " + format, write: func(w io.Writer) error { return write(w, format) }})
		}
	}
	add("lint", FindingFormats, func(w io.Writer, format string) error { return Lint{Findings: findings}.Write(w, format, hostile) })
	add("check", FindingFormats, func(w io.Writer, format string) error {
		return Check(w, check.Report{Base: hostile, Findings: findings, Schemas: []check.SchemaOutcome{{Schema: hostile}}}, format)
	})
	add("events", AuditFormats, func(w io.Writer, format string) error { return EventAudit(w, events, format) })
	add("history", AuditFormats, func(w io.Writer, format string) error { return HistoryAudit(w, history, false, format) })
	add("verdicts", nil, func(w io.Writer, format string) error {
		return NewVerdicts(w, w, format == "json", true).Add(in, verdict)
	})
	add("decoded", nil, func(w io.Writer, format string) error {
		return NewDecodings(w, io.Discard, format == "json").Add(in, registry.Decoded{JSON: inJSON, Verdict: valid})
	})
	add("skipped", nil, func(w io.Writer, format string) error {
		return Skipped(w, []registry.Skipped{{File: hostile, Reason: hostile, Fix: hostile}}, format == "json")
	})
	add("log", nil, func(w io.Writer, format string) error {
		record := slog.Record{Message: hostile}
		return NewServerLog(w, format == "json", slog.LevelInfo).Logger.Handler().Handle(context.Background(), record)
	})
	return all
}

func TestNoReportCanSteerATerminal(t *testing.T) {
	for _, c := range hostileRenderings() {
		t.Run(c.name, func(t *testing.T) {
			got := written(t, c.write)
			if strings.ContainsAny(got, "\x1b\r\u009b\u202e") {
				t.Errorf("a control character is in %q", got)
			}
			// It must be escaped, and not just left out.
			wantPart(t, got, `\u202e`)
		})
	}
}

func TestAFailureToWriteIsReported(t *testing.T) {
	for _, c := range hostileRenderings() {
		t.Run(c.name, func(t *testing.T) {
			if err := c.write(fullDisk{}); !errors.Is(err, errFull) {
				t.Errorf("got %v", err)
			}
		})
	}
}
