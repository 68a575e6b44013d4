package plan

import (
	"cmp"
	"math/bits"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

func (e *evaluator) object(n *Node, v tape.Value, m marks) bool {
	const inWord = 64
	valid := true
	count := 0
	required := 0
	// A repeated name must not count twice as a required one.
	var seen uint64
	seenPastWord := noMarks
	if len(n.Properties) > inWord && n.required > 0 {
		seenPastWord = e.push(len(n.Properties))
	}
	unlisted := n.PatternProperties != nil || n.Names != nil
	end := v.End()
	for key := v.First(); !key.Is(end) && (valid || !e.quiet); count++ {
		name, value := key.Member()
		covered := false
		if i := n.names.Find(name); i >= 0 {
			property := &n.Properties[i]
			if i < inWord {
				seen |= 1 << (i & 63)
			} else if property.Required && !e.flags[int(seenPastWord)+i] {
				required++
				e.flags[int(seenPastWord)+i] = true
			}
			covered = property.Schema != nil
			if covered && property.Schema.passes>>value.Class()&1 == 0 {
				if first := len(e.faults); !e.evaluate(property.Schema, value, noMarks) {
					valid = e.under(first, "properties", property.Name)
				}
			}
		}
		if !unlisted && !covered && n.Additional != nil {
			covered = true
			valid = (n.Additional.passes>>value.Class()&1 != 0 || e.extraMember(n, n.Additional, key, "additionalProperties")) && valid
		} else if unlisted {
			var ok bool
			covered, ok = e.otherMember(n, key, covered)
			valid = valid && ok
		}
		if covered {
			e.mark(m, count)
		}
		key = value.Next()
	}
	e.steps -= int64(count)
	if seenPastWord != noMarks {
		e.flags = e.flags[:seenPastWord]
	}
	if required+bits.OnesCount64(seen&n.requiredBits) < n.required {
		valid = e.failRequired(n, v)
	}
	if n.PropertyCount != Open && v.MayRepeatKeys() {
		count = distinctKeys(v)
	}
	if !n.PropertyCount.Has(count) {
		valid = e.failCount(v, n.PropertyCount, count, "Properties", "member")
	}
	return valid
}

func distinctKeys(object tape.Value) int {
	names := map[string]bool{}
	for key := range object.Members() {
		names[key.Text()] = true
	}
	return len(names)
}

// otherMember applies the keywords that do not list names.
func (e *evaluator) otherMember(n *Node, key tape.Value, declared bool) (covered, valid bool) {
	covered = declared
	valid = true
	e.steps -= int64(len(n.PatternProperties))
	for _, p := range n.PatternProperties {
		if p.Pattern.Match(key.Bytes(), &e.steps) {
			covered = true
			if first := len(e.faults); !e.evaluate(p.Schema, key.Next(), noMarks) {
				valid = e.under(first, "patternProperties", p.Pattern.Source)
			}
		}
	}
	if !covered && n.Additional != nil {
		covered = true
		valid = e.extraMember(n, n.Additional, key, "additionalProperties")
	}
	if first := len(e.faults); n.Names != nil && !e.evaluate(n.Names, key, noMarks) {
		for i := first; i < len(e.faults); i++ {
			e.faults[i].message = "the name " + e.faults[i].message
		}
		valid = e.under(first, "propertyNames")
	}
	return covered, valid
}

func (e *evaluator) extraMember(n, schema *Node, key tape.Value, keyword string) bool {
	if schema.Types == 0 {
		return e.failExtra(n, key, keyword)
	}
	first := len(e.faults)
	return e.evaluate(schema, key.Next(), noMarks) || e.under(first, keyword)
}

// ItemKeywords returns the keywords that Prefix and Items are written as.
func (n *Node) ItemKeywords() (prefix, rest string) {
	if n.Tuple {
		return "items", "additionalItems"
	}
	return "prefixItems", "items"
}

func (e *evaluator) array(n *Node, v tape.Value, m marks) bool {
	valid := true
	count := 0
	matches := 0
	end := v.End()
	for item := v.First(); !item.Is(end); item = item.Next() {
		schema := n.Items
		if count < len(n.Prefix) {
			schema = n.Prefix[count]
		}
		if schema != nil {
			e.mark(m, count)
			if first := len(e.faults); schema.passes>>item.Class()&1 == 0 && !e.evaluate(schema, item, noMarks) {
				if e.quiet {
					e.steps -= int64(count)
					return e.underItem(first, n, count)
				}
				valid = e.underItem(first, n, count)
			}
		}
		if n.Contains != nil && e.probe(n.Contains, item, noMarks) {
			matches++
			if n.ContainsEvaluates {
				e.mark(m, count)
			}
		}
		count++
	}
	e.steps -= int64(count)
	if !n.ItemCount.Has(count) {
		valid = e.failCount(v, n.ItemCount, count, "Items", "item")
	}
	if n.Contains != nil && n.ContainsCount == (Range{1, Unlimited}) && matches == 0 {
		valid = e.fail(v, "contains", "must have an item that matches the schema in contains")
	} else if n.Contains != nil && !n.ContainsCount.Has(matches) {
		valid = e.failCount(v, n.ContainsCount, matches, "Contains", "matching item")
	}
	if n.Unique && count > 1 {
		if earlier, later, found := e.repeatedItem(v); found {
			valid = e.fail(v, "uniqueItems", "items must be unique, but items "+strconv.Itoa(earlier)+" and "+strconv.Itoa(later)+" are equal")
		}
	}
	return valid
}

func (e *evaluator) underItem(first int, n *Node, index int) bool {
	prefix, rest := n.ItemKeywords()
	if index < len(n.Prefix) {
		return e.under(first, prefix, strconv.Itoa(index))
	}
	return e.under(first, rest)
}

type hashedItem struct {
	hash  uint64
	index int
	value tape.Value
}

// repeatedItem finds the first item that equals an earlier one.
func (e *evaluator) repeatedItem(v tape.Value) (earlier, later int, found bool) {
	e.steps -= int64(4*v.Size() + len(v.Raw())>>4)
	if e.steps < 0 {
		return 0, 0, false
	}
	items := e.hashes[:0]
	for i, item := range v.Items() {
		items = append(items, hashedItem{tape.Hash(item), i, item})
	}
	slices.SortFunc(items, func(a, b hashedItem) int { return cmp.Or(cmp.Compare(a.hash, b.hash), a.index-b.index) })
	for i := 1; i < len(items); i++ {
		a := items[i-1]
		b := items[i]
		if a.hash == b.hash && (!found || b.index < later) && tape.Equal(a.value, b.value) {
			earlier = a.index
			later = b.index
			found = true
		}
	}
	clear(items)
	e.hashes = items
	return earlier, later, found
}
