package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"

	"github.com/schemahub/schemahub/registry"
)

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
	for _, s := range g.schemas {
		if !slices.ContainsFunc(g.findings, func(f registry.Finding) bool { return concerns(f, s.Schema) }) {
			suite.Cases = append(suite.Cases, junitCase{Class: s.Schema, Name: "no findings"})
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
