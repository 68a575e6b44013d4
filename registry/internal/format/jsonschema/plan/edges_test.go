package plan_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
)

func TestFollow(t *testing.T) {
	inner := node(func(n *plan.Node) { n.Location = "inner" })
	middle := node(func(n *plan.Node) {
		n.Location = "middle"
		n.AllOf = []*plan.Node{only(plan.Null), inner}
	})
	top := node(func(n *plan.Node) {
		n.Location = "top"
		n.Not = middle
		n.Properties = []plan.Property{{Name: "a/b", Schema: middle}, {Name: "bare", Required: true}, {Name: "made", Schema: only(0)}}
	})
	for _, test := range []struct{ name, location, last, rest string }{
		{name: "nowhere", last: "top"},
		{name: "to a subschema", location: "/not/allOf/1", last: "inner"},
		{name: "to its keyword", location: "/properties/a~1b/allOf/1/type", last: "inner", rest: "/type"},
		{name: "an index that only starts alike", location: "/not/allOf/10", last: "middle", rest: "/allOf/10"},
		{name: "a subschema that is written nowhere", location: "/not/allOf/0", last: "middle", rest: "/allOf/0"},
		{name: "a property that is written nowhere", location: "/properties/made", last: "top", rest: "/properties/made"},
		{name: "a name that is only required", location: "/properties/bare", last: "top", rest: "/properties/bare"},
		{name: "an unknown name", location: "/properties/x", last: "top", rest: "/properties/x"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if last, rest := top.Follow(test.location); last.Location != test.last || rest != test.rest {
				t.Errorf("got %s, with %q left", last.Location, rest)
			}
		})
	}
}

func TestBriefShowsSixtyBytes(t *testing.T) {
	text := func(size int) string { return `"` + strings.Repeat("a", size-2) + `"` }
	for _, test := range []struct{ name, value, want string }{
		{name: "the longest string", value: text(60), want: text(60)},
		{name: "one byte more", value: text(61), want: text(61)[:60] + "…"},
		{name: "the longest array", value: "[" + text(58) + "]", want: "[" + text(58) + "]"},
		{name: "a longer one", value: "[" + text(59) + "]", want: "an array"},
		{name: "several lines", value: "{\n}", want: "an object"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := plan.Brief(parsed(t, test.value)); got != test.want {
				t.Errorf("got %s", got)
			}
		})
	}
}
