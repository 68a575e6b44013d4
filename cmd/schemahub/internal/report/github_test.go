package report

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

func TestGitHubAnnotations(t *testing.T) {
	warning := func(file, message string) registry.Finding {
		return registry.Finding{Severity: registry.SeverityWarning, Rule: "r", File: file, Message: message}
	}
	for _, c := range []struct {
		name    string
		finding registry.Finding
		want    string
	}{
		{
			name: "every field", finding: aBreak,
			want: "::error file=order.json,line=3,col=2,title=required-added::order.json:3:2: " + strings.ReplaceAll(aBreakInFull, "\n", "%0A"),
		},
		{name: "no file", finding: warning("", "m"), want: "::warning title=r::m"},
		{name: "a whole file", finding: warning("f", "m"), want: "::warning file=f,line=1,col=1,title=r::f: m"},
		{name: "a command in a message", finding: warning("", "\n::error::x"), want: `::warning title=r::\u000a::error::x`},
		{name: "an encoded end of line", finding: warning("", "%0A"), want: "::warning title=r::%250A"},
		{name: "a command in the older syntax", finding: warning("", "###[error]x"), want: "::warning title=r::### [error]x"},
		{
			name: "properties in a file's name", finding: warning("%,a=b::##[", "m"),
			want: "::warning file=%25%2Ca=b%3A%3A## [,line=1,col=1,title=r::%25,a=b::## [: m",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			annotation, rest, _ := strings.Cut(linted(t, "github", c.finding), "\n")
			wantEqual(t, "the annotation", annotation, c.want)
			wantEqual(t, "the lines after it", strings.Count(rest, "\n"), 1)
		})
	}
}

func TestABranchsNameIsNoGitHubCommand(t *testing.T) {
	got := checked(t, "github", check.Report{Base: "##[error]\n::error::"})
	wantEqual(t, "the output", got, lines(`0 schemas changed since ## [error]\u000a::error::: 0 errors, 0 warnings`))
}
