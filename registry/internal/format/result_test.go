package format_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestAFindingShowsAsMuchOfItsPlaceAsIsKnown(t *testing.T) {
	for want, place := range map[string]format.Place{"f:2:1: ": {File: "f", Line: 2, Column: 1}, "f:2: ": {File: "f", Line: 2}, "": {Line: 2, Column: 1}} {
		finding := format.Finding{Rule: rules.Syntax, File: place.File, Line: place.Line, Column: place.Column, Message: "bad"}
		if got := finding.String(); got != want+"bad (syntax)." {
			t.Errorf("%+v is shown as %q", place, got)
		}
	}
	for location, want := range map[string]string{"": "bad", "/a": "/a: bad"} {
		if got := (format.Fault{InstanceLocation: location, Message: "bad"}).String(); got != want {
			t.Errorf("a fault at %q is shown as %q", location, got)
		}
	}
}

func TestSeverity(t *testing.T) {
	for _, test := range []struct {
		name                        string
		finding                     format.Finding
		isError, withholds, unshown bool
	}{
		{name: "an error", finding: format.Finding{Rule: rules.Syntax}, isError: true, withholds: true},
		{name: "one that depends on the machine", finding: format.Finding{Rule: rules.Syntax, FromHost: true}, isError: true},
		{name: "an exception", finding: format.Finding{Rule: rules.MoreFindings, Exception: rules.Warning}},
		{name: "one for an old edition", finding: format.Finding{Rule: rules.SlashEscape}, unshown: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			f := test.finding
			if f.IsError() != test.isError || f.Withholds(rules.Newest) != test.withholds || f.IsUnshown() != test.unshown {
				t.Errorf("IsError = %t, Withholds = %t, IsUnshown = %t", f.IsError(), f.Withholds(rules.Newest), f.IsUnshown())
			}
		})
	}
}

func TestQuoted(t *testing.T) {
	content := func(string) []byte { return []byte("one\r\ntwo") }
	for line, source := range []string{"", "one", "two", ""} {
		findings := []format.Finding{{Line: line}}
		want := format.Finding{Schema: "g/s", Line: max(line, 1), Source: source}
		if got := format.Quoted("g/s", findings, content)[0]; got != want || findings[0].Schema != "" {
			t.Errorf("line %d is quoted as %#v", line, got)
		}
	}
}

func TestSameEdit(t *testing.T) {
	here := format.Place{File: "f", Line: 1}
	change := format.Change{Place: here, Edit: "e", Message: "m"}
	for _, test := range []struct {
		name  string
		other format.Change
		want  bool
	}{
		{name: "other words", other: format.Change{Place: here, Edit: "e"}, want: true},
		{name: "a message stands in", other: format.Change{Place: here, Message: "e"}, want: true},
		{name: "another edit", other: format.Change{Place: here, Edit: "x", Message: "m"}},
		{name: "another place", other: format.Change{Edit: "e", Message: "m"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := change.SameEdit(test.other); got != test.want {
				t.Errorf("got %t", got)
			}
		})
	}
}
