package solve_test

import (
	"slices"
	"strings"
	"testing"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

const plenty = 10_000_000

// plainSource serves schemas with no patterns, formats or dynamic references.
var plainSource = plan.Source{
	Format:      func(*v5.Schema) *plan.Format { return nil },
	Resource:    func(*v5.Schema) *plan.Resource { return nil },
	DynamicName: func(*v5.Schema) string { return "" },
}

func lowered(t *testing.T, schema string) *plan.Node {
	t.Helper()
	compiled, err := v5.CompileString("s.json", schema)
	if err != nil {
		t.Fatal(err)
	}
	return plan.Lower(compiled, plainSource)
}

func accepts(t *testing.T, n *plan.Node, document string) bool {
	t.Helper()
	var parsed tape.Tape
	if err := parsed.Parse([]byte(document), 100); err != nil {
		t.Fatal(err)
	}
	budget := int64(plenty)
	return n.Accepts(parsed.Root(), &budget)
}

func TestCompare(t *testing.T) {
	const conditional = `"if":{"properties":{"a":{"const":1}},"required":["a"]},"then":{"properties":{"b":{}}},"else":{"properties":{"c":{}}}`
	for _, test := range []struct {
		name, writer, reader string
		// witness is one of those that must be found. If it is empty, inclusion must be proved.
		witness string
	}{
		{name: "an integer between exclusive bounds", writer: `{"type":"integer","exclusiveMinimum":0,"exclusiveMaximum":2}`, reader: `{"const":1}`},
		{name: "the one value at a bound", writer: `{"type":"integer","minimum":0}`, reader: `{"exclusiveMinimum":0}`, witness: "0"},
		{name: "a contradiction accepts nothing", writer: `{"allOf":[{"minLength":2},{"not":{"minLength":2}}]}`, reader: `false`},
		{name: "only two booleans are distinct", writer: `{"type":"array","items":{"type":"boolean"},"uniqueItems":true}`, reader: `{"maxItems":2}`},
		{name: "but there are two", writer: `{"type":"array","items":{"type":"boolean"},"uniqueItems":true}`, reader: `{"maxItems":1}`, witness: "[false,true]"},
		{name: "no finite value has endless children", writer: `{"type":"object","required":["a"],"properties":{"a":{"$ref":"#"}}}`, reader: `false`},
		{name: "contains twice needs two items", writer: `{"type":"array","contains":{"const":1},"minContains":2}`, reader: `{"minItems":2}`},
		{
			name: "a branch's names count as evaluated", writer: `{"type":"object",` + conditional + `,"unevaluatedProperties":false}`,
			reader: `{"propertyNames":{"enum":["a","b","c"]}}`,
		},
		{
			name: "so those of else may be there", writer: `{"type":"object",` + conditional + `,"unevaluatedProperties":false}`,
			reader: `{"properties":{"c":false}}`, witness: `{"c":"a"}`,
		},
		{
			name: "and those of then", writer: `{"type":"object",` + conditional + `,"unevaluatedProperties":false}`,
			reader: `{"properties":{"b":false}}`, witness: `{"a":1,"b":"a"}`,
		},
		{
			name: "a dependent schema evaluates too", writer: `{"type":"object","properties":{"a":{"const":1}},"dependentSchemas":{"a":{"properties":{"b":{"const":2}}}},"unevaluatedProperties":false}`,
			reader: `{"properties":{"b":false}}`, witness: `{"a":1,"b":2}`,
		},
		{
			name: "contains evaluates an item", writer: `{"type":"array","contains":{"const":1},"unevaluatedItems":false}`,
			reader: `{"maxItems":0}`, witness: `[1]`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			writer := lowered(t, test.writer)
			reader := lowered(t, test.reader)
			outcome := solve.Compare(writer, reader, solve.Options{Steps: plenty})
			if test.witness == "" && (len(outcome.Witnesses) > 0 || outcome.Doubt != nil) {
				t.Errorf("no proof: witnesses %q, doubt %+v", outcome.Witnesses, outcome.Doubt)
			}
			same := func(found string) bool { return accepts(t, lowered(t, `{"const":`+test.witness+`}`), found) }
			if test.witness != "" && !slices.ContainsFunc(outcome.Witnesses, same) {
				t.Errorf("witnesses = %q, doubt %+v; want %s among them", outcome.Witnesses, outcome.Doubt, test.witness)
			}
			for _, witness := range outcome.Witnesses {
				if !accepts(t, writer, witness) || accepts(t, reader, witness) {
					t.Errorf("%s is no witness", witness)
				}
			}
		})
	}
}

func TestRunningOutOfStepsIsNoProof(t *testing.T) {
	outcome := solve.Compare(lowered(t, `{"type":"integer"}`), lowered(t, `{"type":"number"}`), solve.Options{Steps: 1})
	if outcome.Doubt == nil || outcome.Doubt.Reason != solve.OutOfSteps {
		t.Errorf("the doubt is %+v", outcome.Doubt)
	}
}

func TestAnAssumptionIsMadeOnlyIfAllowed(t *testing.T) {
	writer := lowered(t, `{"properties":{"a":{}}}`)
	reader := lowered(t, `{"properties":{"a":{},"b":{"type":"string"}}}`)
	for _, allowed := range []bool{true, false} {
		outcome := solve.Compare(writer, reader, solve.Options{Steps: plenty, MayAssume: func(*plan.Node, string) bool { return allowed }})
		assumed := len(outcome.Assumptions) == 1 && outcome.Assumptions[0].Name == "b"
		broken := len(outcome.Witnesses) > 0
		if assumed != allowed || broken == allowed {
			t.Errorf("allowed = %t: %+v", allowed, outcome)
		}
	}
}

func TestClassesIgnoreOnlyWhatSaysNothing(t *testing.T) {
	const schema = `{"title":"A","properties":{"a":{"items":{"enum":[1,2]}}}}`
	for _, test := range []struct {
		name, old, new string
		same           bool
	}{
		{name: "an annotation", old: `"A"`, new: `"B"`, same: true},
		{name: "the order of values", old: "1,2", new: "2,1.0", same: true},
		{name: "a value, deep inside", old: "1,2", new: "1,3"},
		{name: "a name", old: `"a"`, new: `"b"`},
	} {
		t.Run(test.name, func(t *testing.T) {
			first := lowered(t, schema)
			second := lowered(t, strings.Replace(schema, test.old, test.new, 1))
			if got := solve.Classify(first, second).Same(first, second); got != test.same {
				t.Errorf("Same = %t", got)
			}
		})
	}
}

func TestADoubtSaysWhereItIs(t *testing.T) {
	writer := lowered(t, `{"properties":{"a":{"type":"array","minItems":100000000}}}`)
	reader := lowered(t, `{"properties":{"a":{"maxItems":1}}}`)
	outcome := solve.Compare(writer, reader, solve.Options{Steps: plenty})
	if outcome.Doubt == nil || outcome.Doubt.Node != reader.Property("a").Schema {
		t.Errorf("the doubt is %+v", outcome.Doubt)
	}
}
