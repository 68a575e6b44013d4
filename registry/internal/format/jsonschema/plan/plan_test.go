package plan_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

func node(fill func(*plan.Node)) *plan.Node {
	n := plan.New()
	fill(n)
	return n.Seal()
}

func only(types plan.Types) *plan.Node { return node(func(n *plan.Node) { n.Types = types }) }

func parsed(t testing.TB, text string) tape.Value {
	t.Helper()
	var document tape.Tape
	if err := document.Parse([]byte(text), ft.Limits.Depth); err != nil {
		t.Fatal(err)
	}
	return document.Root()
}

func TestEachEntryPointGivesTheSameVerdict(t *testing.T) {
	five := plan.NewNumber(big.NewRat(5, 1))
	named := node(func(n *plan.Node) { n.Properties = []plan.Property{{Name: "a", Schema: only(plan.String)}} })
	for _, test := range []struct {
		name           string
		fill           func(*plan.Node)
		valid, invalid string
		// keyword and instance are where the invalid document's one fault is.
		keyword, instance string
	}{
		{name: "1.0 is an integer", fill: func(n *plan.Node) { n.Types = plan.Integer }, valid: "1.0", invalid: "1.5", keyword: "/type"},
		{
			name: "an inclusive bound", valid: "5", invalid: "5.0000000000000000001", keyword: "/maximum",
			fill: func(n *plan.Node) { n.Bounds = []plan.Bound{{Limit: five, Upper: true, Keyword: "maximum"}} },
		},
		{
			name: "an exclusive bound", valid: "6", invalid: "5", keyword: "/exclusiveMinimum",
			fill: func(n *plan.Node) {
				n.Bounds = []plan.Bound{{Limit: five, Exclusive: true, Keyword: "exclusiveMinimum"}}
			},
		},
		{name: "a length counts code points", fill: func(n *plan.Node) { n.Length.Max = 2 }, valid: `"€😀"`, invalid: `"abc"`, keyword: "/maxLength"},
		{name: "unique by value", fill: func(n *plan.Node) { n.Unique = true }, valid: `[1,"1"]`, invalid: `[1,1.0]`, keyword: "/uniqueItems"},
		{
			name: "items after a prefix", valid: `["a",1]`, invalid: `["a",1,"b"]`, keyword: "/items/type", instance: "/2",
			fill: func(n *plan.Node) {
				n.Prefix = []*plan.Node{only(plan.String)}
				n.Items = only(plan.Numbers)
			},
		},
		{
			name: "a repeated name is not two required ones", valid: `{"a":1,"b":1}`, invalid: `{"a":1,"a":1}`, keyword: "/required",
			fill: func(n *plan.Node) {
				n.Properties = []plan.Property{{Name: "a", Required: true}, {Name: "b", Required: true}}
			},
		},
		{
			name: "exactly one", valid: "1.5", invalid: "1", keyword: "/oneOf",
			fill: func(n *plan.Node) { n.OneOf = []*plan.Node{only(plan.Integer), only(plan.Numbers)} },
		},
		{
			name: "a failed branch evaluates nothing", valid: `{"a":"x"}`, invalid: `{"a":1}`, keyword: "/unevaluatedProperties", instance: "/a",
			fill: func(n *plan.Node) {
				n.AnyOf = []*plan.Node{named, only(plan.Object)}
				n.UnevaluatedProperties = only(0)
			},
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			n := node(test.fill)
			for document, valid := range map[string]bool{test.valid: true, test.invalid: false} {
				budget := ft.Limits.Steps
				if n.Accepts(parsed(t, document), &budget) != valid || n.Passes([]byte(document), ft.Limits.Depth, ft.Limits.Steps) != valid {
					t.Errorf("Accepts or Passes does not say %t of %s", valid, document)
				}
			}
			if result, err := n.Validate(parsed(t, test.valid), ft.Limits); err != nil || len(result.Faults) > 0 {
				t.Errorf("%s: %+v, %v", test.valid, result, err)
			}
			result, err := n.Validate(parsed(t, test.invalid), ft.Limits)
			if err != nil || len(result.Faults) != 1 || result.Faults[0].KeywordLocation != test.keyword || result.Faults[0].InstanceLocation != test.instance {
				t.Errorf("%s: %+v, %v; want one fault, of %s at %q", test.invalid, result, err, test.keyword, test.instance)
			}
		})
	}
}

func TestEveryRequiredNameCountsPastTheFirst64(t *testing.T) {
	var members []string
	n := node(func(n *plan.Node) {
		for i := range 70 {
			name := fmt.Sprintf("a_name_with_equal_%02d_ends_of_eight", i)
			n.Properties = append(n.Properties, plan.Property{Name: name, Required: true})
			members = append(members, `"`+name+`":0`)
		}
	})
	faultsOf := func(members []string) int {
		result, err := n.Validate(parsed(t, "{"+strings.Join(members, ",")+"}"), ft.Limits)
		if err != nil {
			t.Fatal(err)
		}
		return len(result.Faults)
	}
	if faultsOf(members) != 0 {
		t.Error("the whole object is refused")
	}
	for i := range members {
		if got := faultsOf(slices.Delete(slices.Clone(members), i, i+1)); got != 1 {
			t.Errorf("without member %d there are %d faults", i, got)
		}
	}
}

func TestLimits(t *testing.T) {
	n := node(func(n *plan.Node) { n.Items = only(plan.String) })
	document := parsed(t, "[1,2,3]")
	limits := ft.Limits
	for errorLimit, truncated := range map[int]bool{2: true, 3: false} {
		limits.Errors = errorLimit
		if result, err := n.Validate(document, limits); err != nil || len(result.Faults) != errorLimit || result.Truncated != truncated {
			t.Errorf("with room for %d errors: %+v, %v", errorLimit, result, err)
		}
	}
	limits.Steps = 1
	_, err := n.Validate(document, limits)
	if _, refused := errors.AsType[*exceeded.Error](err); !refused {
		t.Errorf("with one step the error is %v", err)
	}
}
