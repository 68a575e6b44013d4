package pages

import (
	"net/url"
	"slices"
	"strings"
	"testing"
)

func TestPaginate(t *testing.T) {
	for _, c := range []struct {
		name, items, page, shown string
		want                     pager
	}{
		{name: "nothing", want: pager{From: 1}},
		{name: "one full page", items: "ab", page: "2", shown: "ab", want: pager{From: 1, To: 2, Total: 2}},
		{name: "the first", items: "abcde", shown: "ab", want: pager{From: 1, To: 2, Total: 5, Next: "?page=2&q=x"}},
		{name: "before the first", items: "abc", page: "-1", shown: "ab", want: pager{From: 1, To: 2, Total: 3, Next: "?page=2&q=x"}},
		{
			name: "the middle", items: "abcde", page: "2", shown: "cd",
			want: pager{From: 3, To: 4, Total: 5, Previous: "?page=1&q=x", Next: "?page=3&q=x"},
		},
		{name: "past the last", items: "abcde", page: "9", shown: "e", want: pager{From: 5, To: 5, Total: 5, Previous: "?page=2&q=x"}},
	} {
		if shown, got := paginate([]byte(c.items), 2, url.Values{"q": {"x"}, "page": {c.page}}); string(shown) != c.shown || got != c.want {
			t.Errorf("%s: %q, with %+v", c.name, shown, got)
		}
	}
}

func TestTextIsClippedByCharacters(t *testing.T) {
	if got := clip("ééé", 3); got != "ééé" {
		t.Errorf("at the limit: %q", got)
	}
	if got := clip("éééé", 3); got != "ééé…" {
		t.Errorf("past the limit: %q", got)
	}
}

func TestArrowsRunFromUsersToWhatTheyUse(t *testing.T) {
	got := layOut([]graphNode{{Label: "user"}}, "self", []graphNode{{Label: "used"}})
	nodes := []graphNode{
		{Label: "user", Shown: "user", X: 50, Y: 1, Width: 248},
		{Label: "self", Shown: "self", X: 26, Y: 37, Width: 248, Self: true},
		{Label: "used", Shown: "used", X: 50, Y: 73, Width: 248},
	}
	edges := []string{"M50 15 H8 V51 H24", "M34 65 V87 H48"}
	if !slices.Equal(got.Nodes, nodes) || !slices.Equal(got.Edges, edges) || got.Height != 108 {
		t.Errorf("got %+v", got)
	}
	if alone := layOut(nil, "self", nil); alone.Nodes != nil {
		t.Errorf("a schema on its own has %+v", alone)
	}
}

func TestAGraphIsKeptSmall(t *testing.T) {
	const mostShown = 12
	longest := strings.Repeat("é", 32)
	for _, c := range []struct {
		name, label, last string
		count             int
	}{
		{name: "the most nodes, with the longest label", count: mostShown, label: longest, last: longest},
		{name: "one node more", count: mostShown + 1, label: "a", last: "and 2 more"},
		{name: "a longer label keeps its end", count: mostShown, label: longest + "z", last: "…" + strings.Repeat("é", 30) + "z"},
	} {
		got := layOut(nil, "self", slices.Repeat([]graphNode{{Label: c.label}}, c.count)).Nodes[1:]
		if len(got) != mostShown || got[mostShown-1].Shown != c.last {
			t.Errorf("%s: %+v", c.name, got)
		}
	}
}
