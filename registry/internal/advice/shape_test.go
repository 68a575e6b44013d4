package advice

import (
	"slices"
	"testing"
)

func TestCover(t *testing.T) {
	for _, c := range []struct {
		name                 string
		wanted, others, want []string
	}{
		{name: "nothing", others: []string{"a.json"}},
		{name: "one file", wanted: []string{"a/b.json"}, want: []string{"a/b.json"}},
		{
			name: "one extension", wanted: []string{"a/b.json", "a/c.json"}, others: []string{"a/d.txt", "a/e/f.json"},
			want: []string{"a/*.json"},
		},
		{name: "two extensions", wanted: []string{"a/b.json", "a/c.yaml"}, want: []string{"a/*"}},
		{name: "a number is no extension", wanted: []string{"a/1.0", "a/2.0"}, want: []string{"a/*"}},
		{
			name: "one name in many directories", wanted: []string{"a/s.json", "b/s.json"}, others: []string{"a/t.json"},
			want: []string{"*/s.json"},
		},
		{name: "each depth, shallowest first", wanted: []string{"a/b/c", "z"}, want: []string{"z", "a/b/c"}},
		{name: "a neighbour in the way", wanted: []string{"a/c", "a/b"}, others: []string{"a/d"}, want: []string{"a/b", "a/c"}},
		{name: "split by directory", wanted: []string{"a/x", "a/y", "b/z"}, others: []string{"c/x"}, want: []string{"a/*", "b/z"}},
		{name: "split by name", wanted: []string{"a/x", "b/x", "c/y"}, others: []string{"a/z"}, want: []string{"*/x", "c/y"}},
		{name: "a tie goes to the directory", wanted: []string{"a/x", "a/y", "b/x"}, others: []string{"c/z"}, want: []string{"a/*", "b/x"}},
		{name: "characters of patterns", wanted: []string{`{a}[b]*?\`}, want: []string{`\{a\}\[b]\*\?\\`}},
	} {
		t.Run(c.name, func(t *testing.T) {
			var got []string
			for _, s := range cover(c.wanted, slices.Concat(c.wanted, c.others)) {
				got = append(got, s.glob())
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
