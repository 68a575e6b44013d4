package xsd_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

func TestADocumentIsLimitedExactly(t *testing.T) {
	validator := gittest.Must(ft.Compile(t, language, fmt.Sprintf(schema, `<xs:element name="f"/>`)).Select(""))(t)
	for _, test := range []struct {
		name, content string
		// These are the least limits that let it pass. A tag takes one step, and the square of its attributes.
		depth int
		steps int64
	}{
		{name: "one tag", content: `<f/>`, depth: 1, steps: 1},
		{name: "siblings", content: `<f><g></g><g/><g></g></f>`, depth: 2, steps: 4},
		{name: "attributes", content: `<f a="'" b='"' c="/>"><g/></f>`, depth: 2, steps: 11},
		{name: "markup that holds no tags", content: `<?p <g>?><f><![CDATA[<g>]]><!--<g>--></f>`, depth: 1, steps: 1},
	} {
		t.Run(test.name, func(t *testing.T) {
			for want, limits := range map[string]format.Limits{
				"":                {Depth: test.depth, Steps: test.steps, Errors: 1},
				exceeded.MaxDepth: {Depth: test.depth - 1, Steps: test.steps, Errors: 1},
				exceeded.MaxSteps: {Depth: test.depth, Steps: test.steps - 1, Errors: 1},
			} {
				_, err := validator.Validate(format.Document{Content: []byte(test.content)}, limits)
				if refusal, ok := errors.AsType[*exceeded.Error](err); ok != (want != "") || (ok && refusal.Limit != want) {
					t.Errorf("under %+v the error is %v; want the limit %q", limits, err, want)
				}
			}
		})
	}
}

func TestFaultsAreLimitedExactly(t *testing.T) {
	validator := gittest.Must(ft.Compile(t, language, fmt.Sprintf(inRoot, sequence(with(a, `maxOccurs="9"`)))).Select(""))(t)
	document := format.Document{Content: []byte("<r>" + strings.Repeat("\n<a>x</a>", 3) + "</r>")}
	for most, truncated := range map[int]bool{2: true, 3: false} {
		limits := ft.Limits
		limits.Errors = most
		result := gittest.Must(validator.Validate(document, limits))(t)
		if len(result.Faults) != most || result.Truncated != truncated || result.Faults[most-1].Line != most+1 {
			t.Errorf("with room for %d: %+v", most, result)
		}
	}
}

func TestASchemaIsLimitedExactly(t *testing.T) {
	// The schema, the annotation and the appinfo are three levels.
	nested := func(depth int) string {
		return "<xs:annotation><xs:appinfo>" + strings.Repeat("<n>", depth-3) + strings.Repeat("</n>", depth-3) + "</xs:appinfo></xs:annotation>"
	}
	for _, test := range []struct {
		name, content string
		findings      int
	}{
		{name: "the deepest", content: nested(256)},
		{name: "one deeper", content: nested(257), findings: 1},
		{name: "too many faults", content: strings.Repeat("<xs:nope/>", 101), findings: 100},
		{name: "too much of XSD 1.1", content: root(strings.Repeat(`<xs:assert test="1"/>`, 101)), findings: 100},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, findings := ft.NewRoot(language, ft.Files{"s.xsd": fmt.Sprintf(schema, test.content)}).Compile("s.xsd", format.Settings{})
			if len(findings) != test.findings {
				t.Errorf("got %d findings, want %d", len(findings), test.findings)
			}
		})
	}
}

func TestRunningOutOfStepsProvesNothing(t *testing.T) {
	old := ft.Compile(t, language, fmt.Sprintf(inRoot, sequence(b+a)))
	updated := ft.Compile(t, language, fmt.Sprintf(inRoot, all(strings.Replace(a, "int", "byte", 1)+b)))
	limits := ft.Limits
	for limits.Steps = 1; limits.Steps < ft.Limits.Steps; limits.Steps *= 2 {
		changes := gittest.Must(updated.(format.Comparable).Compare(format.Comparison{Writer: old, Limits: limits}))(t)
		switch {
		case len(changes) == 0:
			t.Fatalf("with %d steps a break is called compatible", limits.Steps)
		case changes[0].Weight == format.Breaking && limits.Steps < 1000:
			t.Fatalf("%d steps pay for no call of libxml2, yet there is a counterexample", limits.Steps)
		case changes[0].Weight == format.Breaking:
			return
		case !strings.Contains(changes[0].Message, "--max-steps"):
			t.Errorf("with %d steps the message is %q", limits.Steps, changes[0].Message)
		}
	}
	t.Error("the break is never found")
}
