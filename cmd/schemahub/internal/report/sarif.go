package report

import (
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

type (
	sarifText struct {
		Text string `json:"text"`
	}
	sarifRule struct {
		ID          string    `json:"id"`
		Description sarifText `json:"shortDescription"`
		Help        sarifText `json:"help"`
		Default     struct {
			Level registry.Severity `json:"level"`
		} `json:"defaultConfiguration"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				Line   int `json:"startLine"`
				Column int `json:"startColumn,omitempty"`
			} `json:"region"`
		} `json:"physicalLocation"`
	}
	sarifResult struct {
		Rule      string            `json:"ruleId"`
		Level     registry.Severity `json:"level"`
		Message   sarifText         `json:"message"`
		Locations []sarifLocation   `json:"locations,omitempty"`
	}
	sarifRun struct {
		Tool struct {
			Driver struct {
				Name  string      `json:"name"`
				Rules []sarifRule `json:"rules"`
			} `json:"driver"`
		} `json:"tool"`
		ColumnKind string        `json:"columnKind"`
		Results    []sarifResult `json:"results"`
	}
)

// In SARIF's plain text, brackets make a link and braces a placeholder. A backslash before a bracket would undo its escape.
var sarifEscaper = strings.NewReplacer(`\](`, `\] (`, "](", `\](`, "{", "{{", "}", "}}")

func (g gate) sarif(w io.Writer) error {
	run := sarifRun{ColumnKind: "unicodeCodePoints", Results: []sarifResult{}}
	run.Tool.Driver.Name = "schemahub"
	run.Tool.Driver.Rules = g.sarifRules()
	for _, f := range g.findings {
		result := sarifResult{Rule: f.Rule, Level: f.Severity, Message: sarifText{sarifEscaper.Replace(fullText(f))}}
		if f.File != "" {
			var at sarifLocation
			at.Physical.Artifact.URI = (&url.URL{Path: f.File}).String()
			at.Physical.Region.Line = max(f.Line, 1)
			at.Physical.Region.Column = f.Column
			result.Locations = []sarifLocation{at}
		}
		run.Results = append(run.Results, result)
	}
	return writeJSON(w, struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}{"https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json", "2.1.0", []sarifRun{run}}, indented)
}

// sarifRules describes the rules that the findings are under.
func (g gate) sarifRules() []sarifRule {
	described := []sarifRule{}
	for _, rule := range registry.Rules() {
		if !slices.ContainsFunc(g.findings, func(f registry.Finding) bool { return f.Rule == rule.ID }) {
			continue
		}
		entry := sarifRule{ID: rule.ID, Description: sarifText{sarifEscaper.Replace(rule.Reason)}, Help: sarifText{sarifEscaper.Replace(explanation(rule))}}
		entry.Default.Level = rule.Severity
		described = append(described, entry)
	}
	return described
}
