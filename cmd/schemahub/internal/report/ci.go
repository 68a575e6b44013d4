package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// fullText is a finding's message with all that goes with it, on several lines.
func fullText(f registry.Finding) string {
	lines := []string{clip(f.Message, messageWidth)}
	if f.Counterexample != "" {
		lines = append(lines, "Counterexample: "+counterexample(f))
	}
	if f.Affects != "" {
		lines = append(lines, "Affects: "+affected(f))
	}
	if f.Fix != "" {
		lines = append(lines, f.Fix)
	}
	if f.Waiver != "" {
		lines = append(lines, "Or add to waivers in schemahub.yaml:")
		lines = append(lines, strings.Split(f.Waiver, "\n")...)
	}
	for i := range lines {
		lines[i] = Line(lines[i])
	}
	return strings.Join(lines, "\n")
}

var (
	// The runner also obeys an older syntax, "##[", anywhere in a line.
	githubData     = strings.NewReplacer("%", "%25", "\n", "%0A", "##[", "## [")
	githubProperty = strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C", "##[", "## [")
)

func (g gate) github(w io.Writer) error {
	var text strings.Builder
	for _, f := range g.findings {
		at := ""
		if f.File != "" {
			at = fmt.Sprintf("file=%s,line=%d,col=%d,", githubProperty.Replace(Line(f.File)), max(f.Line, 1), max(f.Column, 1))
		}
		// The job's log shows only the message, and GitHub keeps no more than ten annotations of a kind.
		message := place(f.File, f.Line, f.Column) + fullText(f)
		fmt.Fprintf(&text, "::%s %stitle=%s::%s\n", f.Severity, at, f.Rule, githubData.Replace(message))
	}
	_, err := fmt.Fprintln(w, text.String()+githubData.Replace(Line(g.summary)))
	return err
}

type (
	sarifText struct {
		Text string `json:"text"`
	}
	sarifRule struct {
		ID string `json:"id"`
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

// In SARIF's plain text, brackets make a link and braces a placeholder.
var sarifEscaper = strings.NewReplacer("](", `\](`, "{", "{{", "}", "}}")

func (g gate) sarif(w io.Writer) error {
	run := sarifRun{ColumnKind: "unicodeCodePoints", Results: []sarifResult{}}
	driver := &run.Tool.Driver
	driver.Name, driver.Rules = "schemahub", []sarifRule{}
	for _, f := range g.findings {
		if !slices.Contains(driver.Rules, sarifRule{f.Rule}) {
			driver.Rules = append(driver.Rules, sarifRule{f.Rule})
		}
		result, at := sarifResult{Rule: f.Rule, Level: f.Severity, Message: sarifText{sarifEscaper.Replace(fullText(f))}}, sarifLocation{}
		at.Physical.Artifact.URI, at.Physical.Region.Line, at.Physical.Region.Column = (&url.URL{Path: f.File}).String(), max(f.Line, 1), f.Column
		if f.File != "" {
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

type (
	junitFailure struct {
		Type    string `xml:"type,attr"`
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
	junitCase struct {
		Class   string        `xml:"classname,attr"`
		Name    string        `xml:"name,attr"`
		File    string        `xml:"file,attr,omitempty"`
		Failure *junitFailure `xml:"failure"`
		Output  string        `xml:"system-out,omitempty"`
	}
	junitSuite struct {
		Name     string      `xml:"name,attr"`
		Tests    int         `xml:"tests,attr"`
		Failures int         `xml:"failures,attr"`
		Cases    []junitCase `xml:"testcase"`
	}
)

func (g gate) junit(w io.Writer) error {
	suite := junitSuite{Name: "schemahub " + g.command, Failures: countErrors(g.findings)}
	for i, f := range g.findings {
		c := junitCase{Class: Line(cmp.Or(f.Schema, f.File)), Name: fmt.Sprintf("%s%s (%d)", place(f.File, f.Line, f.Column), f.Rule, i+1), File: Line(f.File)}
		if f.Severity == registry.SeverityError {
			c.Failure = &junitFailure{f.Rule, Line(clip(f.Message, messageWidth)), fullText(f)}
		} else {
			c.Output = fullText(f)
		}
		suite.Cases = append(suite.Cases, c)
	}
	for _, subject := range g.subjects {
		if !slices.ContainsFunc(g.findings, func(f registry.Finding) bool { return concerns(f, subject) }) {
			suite.Cases = append(suite.Cases, junitCase{Class: subject, Name: "no findings"})
		}
	}
	if len(suite.Cases) == 0 {
		suite.Cases = []junitCase{{Class: "schemahub", Name: Line(g.summary)}}
	}
	suite.Tests = len(suite.Cases)
	encoded, err := xml.MarshalIndent(struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}{Suite: suite}, "", indented)
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, encoded)
	}
	return err
}

func concerns(f registry.Finding, address string) bool {
	return f.Schema == address || slices.Contains(f.Affects.Addresses(), address)
}

// fenced puts text in a code block, where no markup, mention or link works.
func fenced(language, text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + text + "\n" + fence + "\n"
}

func (g gate) markdown(w io.Writer) error {
	// GitHub refuses a comment of more than 65,536 characters.
	const longest = 50_000
	var text strings.Builder
	fmt.Fprintf(&text, "## schemahub %s %s\n\n%s", g.command, map[bool]string{true: "passed", false: "failed"}[g.ok], fenced("text", Line(g.summary)))
	ordered := slices.SortedStableFunc(slices.Values(g.findings), func(a, b registry.Finding) int { return cmp.Compare(a.Severity, b.Severity) })
	for i, f := range ordered {
		if text.Len() > longest {
			fmt.Fprintf(&text, "\n%d more are not shown; run `schemahub %s` to see them.\n", len(ordered)-i, g.command)
			break
		}
		var body strings.Builder
		_ = Findings(&body, []registry.Finding{f}) // A Builder never fails.
		fmt.Fprintf(&text, "\n### %s: `%s`\n\n%s", f.Severity, f.Rule, fenced("text", strings.TrimSuffix(body.String(), "\n")))
	}
	if len(g.waivers()) > 0 {
		fmt.Fprintf(&text, "\n%s\n\n%s", waiverAdvice, fenced("yaml", clip(g.waiverBlock(), longest/5)))
	}
	if g.outcomes != "" {
		fmt.Fprintf(&text, "\n### Outcomes\n\n%s", fenced("text", clip(g.outcomes, longest/15)))
	}
	_, err := io.WriteString(w, text.String())
	return err
}
