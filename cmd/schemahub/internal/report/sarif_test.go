package report

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
)

// These spell out SARIF's names again, so that a wrong one in the writer shows.
type (
	logFile struct {
		Version string
		Runs    []struct {
			Tool    struct{ Driver struct{ Rules []logRule } }
			Results []logResult
		}
	}
	logRule struct {
		ID                   string
		Help                 struct{ Text string }
		DefaultConfiguration struct{ Level string }
	}
	logResult struct {
		RuleID, Level string
		Message       struct{ Text string }
		Locations     []struct {
			PhysicalLocation struct {
				ArtifactLocation struct{ URI string }
				Region           struct{ StartLine, StartColumn int }
			}
		}
	}
)

func resultOf(t *testing.T, finding registry.Finding) logResult {
	t.Helper()
	return decoded[logFile](t, linted(t, "sarif", finding)).Runs[0].Results[0]
}

func TestSARIFDescribesAResultAndItsRule(t *testing.T) {
	log := decoded[logFile](t, linted(t, "sarif", aBreak, aBreak))
	wantEqual(t, "the version", log.Version, "2.1.0")
	result := log.Runs[0].Results[1]
	wantEqual(t, "the rule", result.RuleID, "required-added")
	wantEqual(t, "the level", result.Level, "error")
	wantEqual(t, "the message", result.Message.Text, strings.Replace(aBreakInFull, "{}", "{{}}", 1))

	rules := log.Runs[0].Tool.Driver.Rules
	wantEqual(t, "the rules", len(rules), 1)
	wantEqual(t, "its id", rules[0].ID, "required-added")
	wantEqual(t, "its level", rules[0].DefaultConfiguration.Level, "error")
	wantPart(t, rules[0].Help.Text, "For example")
}

func TestSARIFWithNoFindingsHasEmptyLists(t *testing.T) {
	run := decoded[logFile](t, linted(t, "sarif")).Runs[0]
	wantEqual(t, "the results", run.Results, []logResult{})
	wantEqual(t, "the rules", run.Tool.Driver.Rules, []logRule{})
}

func TestSARIFLocations(t *testing.T) {
	for _, c := range []struct {
		name         string
		finding      registry.Finding
		uri          string
		line, column int
	}{
		{name: "a place", finding: aBreak, uri: "order.json", line: 3, column: 2},
		{name: "a name that needs encoding", finding: registry.Finding{File: "a b/#?%.json"}, uri: "a%20b/%23%3F%25.json", line: 1},
		{name: "a name like a URL", finding: registry.Finding{File: "javascript:x"}, uri: "./javascript:x", line: 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := resultOf(t, c.finding).Locations[0].PhysicalLocation
			wantEqual(t, "the URI", got.ArtifactLocation.URI, c.uri)
			wantEqual(t, "the line", got.Region.StartLine, c.line)
			wantEqual(t, "the column", got.Region.StartColumn, c.column)
		})
	}
	wantEqual(t, "the locations of no file", len(resultOf(t, aWarning).Locations), 0)
}

func TestASARIFMessageHasNoLinkOrPlaceholder(t *testing.T) {
	for _, c := range []struct{ name, message, want string }{
		{name: "a link", message: "[here](x)", want: `[here\](x)`},
		{name: "a link whose backslash would undo the escape", message: `[here\](x)`, want: `[here\] (x)`},
		{name: "a placeholder", message: "{0}", want: "{{0}}"},
		{name: "a pattern", message: `^[a-z]\d$`, want: `^[a-z]\d$`},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, "the message", resultOf(t, registry.Finding{Message: c.message}).Message.Text, c.want)
		})
	}
}
