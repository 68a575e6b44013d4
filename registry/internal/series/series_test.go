package series_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/series"
)

func TestReleasesSortByTheirNumbers(t *testing.T) {
	want := []series.Release{"0.9", "v1alpha1", "v1beta2", "v1beta10", "v1", "1-0-2", "1.9.0", "1.10.0-rc1", "1.10.0", "v2", "10"}
	got := slices.Clone(want)
	slices.Reverse(got)
	slices.SortFunc(got, series.Release.Compare)
	if !slices.Equal(got, want) {
		t.Errorf("order = %q, want %q", got, want)
	}
}

func TestStepsThatMayBreak(t *testing.T) {
	for _, c := range []struct {
		breaks       series.Breaks
		older, newer series.Release
		allowed      bool
	}{
		{breaks: series.Major, older: "1.9.0", newer: "1.10.0"},
		{breaks: series.Major, older: "1.9.0", newer: "2.0.0", allowed: true},
		{breaks: series.Major, older: "0.1.0", newer: "0.1.1"},
		{breaks: series.Major, older: "0.1.0", newer: "0.2.0", allowed: true},
		{breaks: series.Minor, older: "1-0-1", newer: "1-0-2"},
		{breaks: series.Minor, older: "1-0-2", newer: "1-1-0", allowed: true},
		{breaks: series.Minor, older: "1.1", newer: "2.1", allowed: true},
		{breaks: series.Never, older: "0.1", newer: "2.0"},
	} {
		if got := c.breaks.Allows(c.older, c.newer); got != c.allowed {
			t.Errorf("under %s, %s to %s may break: %t", c.breaks, c.older, c.newer, got)
		}
	}
}

func TestMaskHidesOnlyTheOwnRelease(t *testing.T) {
	for text, want := range map[string]string{
		"1.9.0": "#", "shop.v1_9": "shop.v#", "urn:a/1-9-0/b": "urn:a/#/b", "1.9": "#",
		"11.9.0": "11.9.0", "1.9.1": "1.9.1", "v1": "v1",
	} {
		if got := strings.ReplaceAll(series.Release("1.9.0").Mask(text), "\x00", "#"); got != want {
			t.Errorf("Mask(%q) = %q, want %q", text, got, want)
		}
	}
}

func outline(found []*series.Series) (lines []string) {
	for _, s := range found {
		line := s.Name + ":"
		for _, member := range s.Members {
			line += fmt.Sprint(" ", member.Release)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestFind(t *testing.T) {
	for _, c := range []struct {
		name, path  string
		files, want []string
	}{
		{
			name: "other captures tell series apart", path: "s/{name}/{version}.json",
			files: []string{"s/a/1.10.json", "s/a/1.9.json", "s/b/1.0.json", "s/a/latest.json"},
			want:  []string{"s/a/{version}.json: 1.9 1.10", "s/b/{version}.json: 1.0"},
		},
		{
			name: "a name with digits and hyphens", path: "{name}-{version}.json",
			files: []string{"a-2fa-1.0.json", "a-2fa-1.1-rc1.json"},
			want:  []string{"a-2fa-{version}.json: 1.0 1.1-rc1"},
		},
		{
			name: "a version that is captured twice must agree", path: "k-{version}/m-{version}.xsd",
			files: []string{"k-4.2/m-4.2.xsd", "k-4.3/m-4.1.xsd"},
			want:  []string{"k-{version}/m-{version}.xsd: 4.2"},
		},
		{
			name: "a wildcard does not", path: "a/{version}.*",
			files: []string{"a/1.0.json", "a/1.1.schema.yaml"},
			want:  []string{"a/{version}.*: 1.0 1.1"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			rule, err := series.NewRule(c.path, series.Major)
			if err != nil {
				t.Fatal(err)
			}
			found, _ := series.Find([]series.Rule{rule}, c.files)
			if got := outline(found); !slices.Equal(got, c.want) {
				t.Errorf("found %q, want %q", got, c.want)
			}
		})
	}
}

func TestSuggestNeedsTwoNumbersAndTwoFiles(t *testing.T) {
	files := []string{"v1/a.json", "v2/a.json", "lone-1.0.json", "k-4.2/m-1.0.xsd", "k-4.10/m-1.0.xsd", "{x}/1-0-0", "{x}/1-0-1"}
	want := []string{"k-{version}/m-1.0.xsd: 4.2 4.10", "{x}/{version}: 1-0-0 1-0-1"}
	if got := outline(series.Suggest(files)); !slices.Equal(got, want) {
		t.Errorf("suggested %q, want %q", got, want)
	}
}
