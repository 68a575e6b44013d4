package solve_test

import (
	"math/rand/v2"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
)

// randomPlan has so few kinds of node that many say the same, often through cycles of different lengths.
func randomPlan(random *rand.Rand) *plan.Node {
	nodes := make([]*plan.Node, 1+random.IntN(6))
	for i := range nodes {
		nodes[i] = plan.New()
	}
	some := func() *plan.Node { return nodes[random.IntN(len(nodes))] }
	for _, n := range nodes {
		n.Unique = random.IntN(4) == 0
		switch random.IntN(6) {
		case 0:
		case 1:
			n.AnyOf = []*plan.Node{some(), some()}
		case 2:
			n.Properties = []plan.Property{{Name: "a", Schema: some()}, {Name: "b", Schema: some()}}
		default:
			n.Items = some()
		}
		n.Seal()
	}
	return nodes[0]
}

func TestMeaningsAgreeWithClassify(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 6))
	same := 0
	for round := range 20_000 {
		one := randomPlan(random)
		other := randomPlan(random)
		classes := solve.Classify(one, other)
		others := solve.Meanings(other)
		for a, meaning := range solve.Meanings(one) {
			for b := range others {
				if classes.Same(a, b) != (meaning == others[b]) {
					t.Fatalf("round %d: Classify says %t", round, classes.Same(a, b))
				}
				if meaning == others[b] && a.Items != nil {
					same++
				}
			}
		}
	}
	if same < 1000 {
		t.Errorf("only %d pairs are the same", same)
	}
}
