package report

import (
	"encoding/xml"
	"testing"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

// These spell out JUnit's names again, so that a wrong one in the writer shows.
type (
	testSuite struct {
		Name     string     `xml:"name,attr"`
		Tests    int        `xml:"tests,attr"`
		Failures int        `xml:"failures,attr"`
		Cases    []testCase `xml:"testcase"`
	}
	testCase struct {
		Class    string        `xml:"classname,attr"`
		Name     string        `xml:"name,attr"`
		File     string        `xml:"file,attr"`
		Failures []testFailure `xml:"failure"`
		Output   string        `xml:"system-out"`
	}
	testFailure struct {
		Type    string `xml:"type,attr"`
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
)

func suiteIn(t *testing.T, document string) testSuite {
	t.Helper()
	var root struct {
		XMLName xml.Name  `xml:"testsuites"`
		Suite   testSuite `xml:"testsuite"`
	}
	if err := xml.Unmarshal([]byte(document), &root); err != nil {
		t.Fatalf("%v in %s", err, document)
	}
	return root.Suite
}

func TestJUnitHasACaseForEachFindingAndEachSoundSchema(t *testing.T) {
	schemas := []check.SchemaOutcome{{Schema: "shop/order"}, {Schema: "shop/cart"}, {Schema: "shop/sound"}}
	got := suiteIn(t, checked(t, "junit", check.Report{Schemas: schemas, Findings: []registry.Finding{aBreak, aWarning}}))
	wantEqual(t, "the suite", got, testSuite{Name: "schemahub check", Tests: 3, Failures: 1, Cases: []testCase{
		{
			Class: "shop/order", Name: "order.json:3:2: required-added (1)", File: "order.json",
			Failures: []testFailure{{Type: "required-added", Message: "id is required", Text: aBreakInFull}},
		},
		{Name: "edition-differs (2)", Output: "look"},
		{Class: "shop/sound", Name: "no findings"},
	}})
}

func TestAJUnitSuiteIsNeverEmpty(t *testing.T) {
	only := testCase{Class: "schemahub", Name: "1 file checked: 0 errors, 0 warnings"}
	wantEqual(t, "the suite", suiteIn(t, linted(t, "junit")), testSuite{Name: "schemahub lint", Tests: 1, Cases: []testCase{only}})
}

func TestMarkupStaysTextInJUnit(t *testing.T) {
	const markup = `"/>]]></failure><testcase name="&x;">`
	finding := registry.Finding{Severity: registry.SeverityError, Rule: "r", File: markup, Message: markup + hostile}
	wantEqual(t, "the cases", suiteIn(t, linted(t, "junit", finding)).Cases, []testCase{{
		Class: markup, Name: markup + ": r (1)", File: markup,
		Failures: []testFailure{{Type: "r", Message: markup + tamed, Text: markup + tamed}},
	}})
}
