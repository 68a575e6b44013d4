package format_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

func TestACollectorPlacesFaults(t *testing.T) {
	c := format.Collector{Limits: format.Limits{Errors: 2}, Cursor: text.Cursor{Content: []byte("a\nbc")}}
	c.Field("a/b")
	c.Item(0)
	c.Fail(3, "rule", "got %d", 1)
	c.Leave()
	c.Fail(0, "", "outside")
	want := []format.Fault{
		{InstanceLocation: "/a~1b/0", KeywordLocation: "rule", Message: "got 1", Line: 2, Column: 2},
		{InstanceLocation: "/a~1b", Message: "outside", Line: 1, Column: 1},
	}
	if !slices.Equal(c.Result.Faults, want) {
		t.Errorf("got %#v", c.Result.Faults)
	}
}

func TestACollectorKeepsOnlySoManyFaults(t *testing.T) {
	for count, truncated := range map[int]bool{2: false, 3: true} {
		c := format.Collector{Limits: format.Limits{Errors: 2}}
		for range count {
			c.Fail(0, "", "a fault")
			c.Warn(0, "", "a warning")
		}
		if len(c.Result.Faults) != 2 || len(c.Result.Warnings) != 2 || c.Result.Truncated != truncated || c.Result.Faults[0].Line != 0 {
			t.Errorf("of %d: %+v", count, c.Result)
		}
	}
}

func TestACollectorStopsAtTheFirstLimit(t *testing.T) {
	for _, test := range []struct {
		name string
		// walk has ( to descend, ) to ascend, and . for a step.
		walk, limit string
	}{
		{name: "at both limits", walk: "(()())."},
		{name: "one level more", walk: "(((", limit: exceeded.MaxDepth},
		{name: "one step more", walk: "(()())..", limit: exceeded.MaxSteps},
		{name: "depth, and then steps", walk: "(((..", limit: exceeded.MaxDepth},
		{name: "steps, and then depth", walk: ".....(((", limit: exceeded.MaxSteps},
	} {
		t.Run(test.name, func(t *testing.T) {
			c := format.Collector{Limits: format.Limits{Depth: 2, Steps: 4}}
			var mayGoOn bool
			for _, move := range test.walk {
				switch move {
				case '(':
					mayGoOn = c.Descend()
				case ')':
					c.Ascend()
				default:
					mayGoOn = c.Step()
				}
			}
			refusal, refused := errors.AsType[*exceeded.Error](c.Err)
			if mayGoOn != (test.limit == "") || refused == mayGoOn || (refused && refusal.Limit != test.limit) {
				t.Errorf("mayGoOn = %t, with the error %v", mayGoOn, c.Err)
			}
		})
	}
}

func TestAParsersErrorKeepsItsPlace(t *testing.T) {
	syntax := &text.Error{Line: 2, Column: 3, Message: "bad", Fix: "Mend it."}
	if result, err := format.Malformed(syntax); err != nil || !result.Malformed || result.Faults[0].Line != 2 || result.Faults[0].Column != 3 {
		t.Errorf("got %+v, %v", result, err)
	}
	if result, err := format.Malformed(exceeded.Depth(1)); err == nil || result.Malformed {
		t.Errorf("a limit gives %+v, %v", result, err)
	}
	want := format.Finding{Rule: rules.Syntax, File: "f", Line: 2, Column: 3, Message: "bad", Fix: "Mend it."}
	if got := format.SyntaxFinding("f", syntax); got != want {
		t.Errorf("got %+v", got)
	}
	if got := format.SyntaxFinding("f", exceeded.Depth(1)); got.Rule != rules.SchemaTooLarge {
		t.Errorf("a limit gives %+v", got)
	}
}

func TestPick(t *testing.T) {
	names := []string{"p.A", "q.A", "q.p.A", "p.BB"}
	for _, test := range []struct{ name, fragment, want, says string }{
		{name: "a full name beats an ending", fragment: "p.A", want: "p.A"},
		{name: "a leading dot", fragment: ".q.A", want: "q.A"},
		{name: "the only ending", fragment: "BB", want: "p.BB"},
		{name: "several endings", fragment: "A", says: "A could be p.A, q.A, q.p.A;"},
		{name: "part of a word", fragment: "B", says: "has no type B"},
	} {
		t.Run(test.name, func(t *testing.T) {
			got, err := format.Pick(test.fragment, "type", names)
			if got != test.want || (err != nil) != (test.says != "") || (err != nil && !strings.Contains(err.Error(), test.says)) {
				t.Errorf("got %q, %v", got, err)
			}
		})
	}
}

func TestListingShowsTwentyNames(t *testing.T) {
	twenty := strings.Repeat("a, ", 19) + "a"
	for count, want := range map[int]string{0: "none", 1: "a", 20: twenty, 21: twenty + " and 1 more"} {
		if got := format.Listing(slices.Repeat([]string{"a"}, count)); got != want {
			t.Errorf("%d names are %q", count, got)
		}
	}
}
