package solve

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// valueNumbers gives equal JSON values one number.
type valueNumbers struct {
	values []tape.Value
	byHash map[uint64][]uint64
}

func (v *valueNumbers) of(set *plan.ValueSet) (numbers []uint64) {
	for _, value := range set.Values {
		hash := tape.Hash(value)
		at := slices.IndexFunc(v.byHash[hash], func(i uint64) bool { return tape.Equal(v.values[i], value) })
		if at < 0 {
			at = len(v.byHash[hash])
			v.byHash[hash] = append(v.byHash[hash], uint64(len(v.values)))
			v.values = append(v.values, value)
		}
		numbers = append(numbers, v.byHash[hash][at])
	}
	return numbers
}

// appendSignature appends what a node's own keywords say. numbersOf must give equal values one number.
func appendSignature(own []byte, n *plan.Node, numbersOf func(*plan.ValueSet) []uint64) []byte {
	own = append(own, byte(n.Types))
	for _, set := range []*plan.ValueSet{n.Enum, n.Const} {
		own = appendValues(own, set, numbersOf)
	}
	for _, counts := range []plan.Range{n.Length, n.ItemCount, n.PropertyCount} {
		// Unlimited becomes the shortest number.
		own = binary.AppendUvarint(binary.AppendUvarint(own, uint64(counts.Min)), uint64(plan.Unlimited-counts.Max))
	}
	if n.Unique {
		own = append(own, " unique"...)
	}
	for _, b := range n.Bounds {
		own = fmt.Append(own, " bound", b.Limit.Text, b.Upper, b.Exclusive)
	}
	if n.MultipleOf != nil {
		own = appendText(own, " multiple", n.MultipleOf.Text)
	}
	if n.Pattern != nil {
		own = appendText(own, " pattern", n.Pattern.Source)
	}
	if n.Format != nil {
		own = appendText(own, " format", n.Format.Name)
	}
	if n.Contains != nil {
		own = fmt.Append(own, " contains", n.ContainsCount, n.ContainsEvaluates)
	}
	if n.Dynamic != nil {
		own = appendText(own, " dynamic", n.Dynamic.Anchor)
	}
	for _, p := range n.Properties {
		if p.Required {
			own = appendText(own, " required", p.Name)
		}
	}
	for _, d := range n.Dependents {
		own = fmt.Appendf(own, " dependent%q%q", d.Name, slices.Sorted(slices.Values(d.Required)))
	}
	return own
}

func appendText(own []byte, keyword, text string) []byte {
	own = binary.AppendUvarint(append(own, keyword...), uint64(len(text)))
	return append(own, text...)
}

// appendValues starts with 0 for no set, and else with one more than its size.
func appendValues(own []byte, set *plan.ValueSet, numbersOf func(*plan.ValueSet) []uint64) []byte {
	if set == nil {
		return append(own, 0)
	}
	numbers := numbersOf(set)
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)
	own = binary.AppendUvarint(own, uint64(len(numbers)+1))
	for _, number := range numbers {
		own = binary.AppendUvarint(own, number)
	}
	return own
}
