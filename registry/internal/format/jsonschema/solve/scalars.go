package solve

import (
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/pattern"
	"github.com/schemahub/schemahub/registry/internal/stringformat"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

func (s *solver) isExcluded(sh *shape, value string) bool {
	return len(sh.excluded) > 0 && s.scratch.Parse([]byte(value), 1000) == nil &&
		slices.ContainsFunc(sh.excluded, func(set *plan.ValueSet) bool { return set.Has(s.scratch.Root()) })
}

func divides(divisor, n *big.Rat) bool { return new(big.Rat).Quo(n, divisor).IsInt() }

func leastCommonMultiple(a, b *big.Rat) *big.Rat {
	if a == nil {
		return b
	}
	ratio := new(big.Rat).Quo(a, b)
	return ratio.Mul(a, new(big.Rat).SetInt(ratio.Denom()))
}

func (s *solver) buildNumber(sh *shape) answer {
	one := big.NewRat(1, 1)
	var step *big.Rat
	var avoided []*big.Rat
	if sh.kind == plan.Integer {
		step = one
	} else {
		avoided = append(avoided, one)
	}
	for _, n := range sh.nonMultiples {
		avoided = append(avoided, n.Exact)
	}
	bounds := sh.bounds
	digits := 1
	for _, g := range sh.met {
		bounds = plus(bounds, g.node.Bounds...)
		if g.node.MultipleOf != nil {
			step = leastCommonMultiple(step, g.node.MultipleOf.Exact)
		}
	}
	if step != nil {
		return s.onGrid(sh, step, bounds, avoided)
	}
	// A grid that is finer than every number in play has a point in each gap between them.
	inPlay := slices.Clone(avoided)
	for _, b := range bounds {
		inPlay = append(inPlay, b.Limit.Exact)
	}
	for _, exact := range inPlay {
		places, _ := exact.FloatPrec()
		digits = max(digits, places+2)
	}
	finest := new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(digits)), nil))
	for _, step := range []*big.Rat{big.NewRat(1, 2), big.NewRat(1, 10), finest} {
		if found := s.onGrid(sh, step, bounds, avoided); len(found.values) > 0 {
			return found
		}
	}
	if hasGap(bounds) {
		return doubt("no number was found between the bounds")
	}
	return answer{}
}

func hasGap(bounds []plan.Bound) bool {
	return !slices.ContainsFunc(bounds, func(low plan.Bound) bool {
		return !low.Upper && slices.ContainsFunc(bounds, func(high plan.Bound) bool { return high.Upper && high.Limit.Exact.Cmp(low.Limit.Exact) <= 0 })
	})
}

// onGrid tries the multiples of step within the bounds, from the nearest to zero.
func (s *solver) onGrid(sh *shape, step *big.Rat, bounds []plan.Bound, avoided []*big.Rat) answer {
	const mostTries = 5000
	if slices.ContainsFunc(avoided, func(divisor *big.Rat) bool { return divides(divisor, step) }) {
		return answer{}
	}
	var low, high *big.Int
	for _, b := range bounds {
		ratio := new(big.Rat).Quo(b.Limit.Exact, step)
		edge := new(big.Int).Div(ratio.Num(), ratio.Denom())
		if b.Upper && b.Exclusive && ratio.IsInt() {
			edge.Sub(edge, big.NewInt(1))
		} else if !b.Upper && (b.Exclusive || !ratio.IsInt()) {
			edge.Add(edge, big.NewInt(1))
		}
		if b.Upper && (high == nil || edge.Cmp(high) < 0) {
			high = edge
		} else if !b.Upper && (low == nil || edge.Cmp(low) > 0) {
			low = edge
		}
	}
	start := new(big.Int)
	if low != nil && low.Sign() > 0 {
		start = low
	} else if high != nil && high.Sign() < 0 {
		start = high
	}
	for distance := int64(0); distance < mostTries && s.budget >= 0; distance++ {
		inside := false
		for _, offset := range []int64{distance, -distance} {
			k := new(big.Int).Add(start, big.NewInt(offset))
			s.budget -= int64(40 + k.BitLen() + step.Denom().BitLen())
			if (low != nil && k.Cmp(low) < 0) || (high != nil && k.Cmp(high) > 0) {
				continue
			}
			inside = true
			n := new(big.Rat).Mul(new(big.Rat).SetInt(k), step)
			if text := plan.NewNumber(n).Text; !slices.ContainsFunc(avoided, func(divisor *big.Rat) bool { return divides(divisor, n) }) && !s.isExcluded(sh, text) {
				return answer{values: []string{text}}
			}
		}
		if !inside {
			return answer{}
		}
	}
	return doubt("no number was found that is a multiple of some and not of others")
}

var samples = map[string]string{
	"date-time": "2026-01-01T00:00:00Z", "date": "2026-01-01", "time": "00:00:00Z", "duration": "P1D", "email": "a@example.com", "idn-email": "é@example.com",
	"hostname": "example.com", "idn-hostname": "é.example", "ipv4": "192.0.2.1", "ipv6": "2001:db8::1",
	"uri": "https://example.com", "iri": "https://example.com/é",
	"uuid": "00000000-0000-4000-8000-000000000000", "json-pointer": "/a", "relative-json-pointer": "0", "byte": "YQ==",
}

// automata holds the expressions that the solver has compiled, by source.
type automata map[string]*pattern.Automaton

func (a automata) of(source string) *pattern.Automaton {
	if _, known := a[source]; !known {
		if p, err := pattern.Compile(source); err == nil {
			a[source] = p.Outline()
		}
	}
	return a[source]
}

func (s *solver) buildString(sh *shape) (found answer) {
	tries := []string{"a", "", "b", "(", " "}
	for _, g := range sh.met {
		n := g.node
		if (n.Pattern != nil && slices.ContainsFunc(sh.unmatched, func(other *plan.Node) bool { return other.Pattern.Source == n.Pattern.Source })) ||
			(n.Format != nil && slices.ContainsFunc(sh.unformatted, func(other *plan.Node) bool { return other.Format.Name == n.Format.Name })) {
			return answer{}
		}
		if n.Format != nil {
			tries = slices.Insert(tries, 0, samples[n.Format.Name])
		}
	}
	accept := func(text string) bool {
		if s.fitsString(sh, text) {
			found.values = []string{quote(text)}
		}
		return found.values != nil
	}
	if slices.ContainsFunc(tries, accept) {
		return found
	}
	search := s.searchFor(sh)
	if ok, empty := search.Find(accept); ok || empty {
		return found
	}
	if sh.count.Min > pattern.LongestFound {
		return doubt("a counterexample would be too long to show")
	}
	return doubt("a format, or a pattern with lookaround or a backreference, cannot be compared")
}

func (s *solver) fitsString(sh *shape, text string) bool {
	content := []byte(text)
	matches := func(n *plan.Node) bool { return n.Pattern.Match(content, &s.budget) }
	formatted := func(n *plan.Node) bool { return n.Format.String(content) }
	return sh.count.Has(utf8.RuneCount(content)) && !s.isExcluded(sh, quote(text)) &&
		!slices.ContainsFunc(sh.unmatched, matches) && !slices.ContainsFunc(sh.unformatted, formatted) &&
		!slices.ContainsFunc(sh.met, func(g goal) bool {
			return (g.node.Pattern != nil && !matches(g.node)) || (g.node.Format != nil && g.node.Format.String != nil && !formatted(g.node))
		})
}

// searchFor prepares a search for strings of a shape. It errs towards allowing more strings, so
// that finding none is a proof: an inexact pattern that must match is widened, and one that must
// not match is left out.
func (s *solver) searchFor(sh *shape) *pattern.Search {
	search := &pattern.Search{Shortest: sh.count.Min, Longest: sh.count.Max, Budget: &s.budget}
	add := func(list *[]*pattern.Automaton, source string) {
		if a := s.automata.of(source); a != nil && source != "" && !slices.Contains(*list, a) {
			*list = append(*list, a)
		}
	}
	for _, g := range sh.met {
		if g.node.Pattern != nil {
			add(&search.Must, g.node.Pattern.Source)
		}
		if g.node.Format != nil {
			outline, _ := stringformat.Outline(g.node.Format.Name)
			add(&search.Must, outline)
		}
	}
	for _, n := range sh.unmatched {
		if n.Pattern.Automaton() != nil {
			add(&search.MustNot, n.Pattern.Source)
		}
	}
	for _, n := range sh.unformatted {
		if outline, exact := stringformat.Outline(n.Format.Name); exact {
			add(&search.MustNot, outline)
		}
	}
	var literals []string
	for _, set := range sh.excluded {
		for _, value := range set.Values {
			if value.Kind() == tape.String && s.fitsString(&shape{met: sh.met, count: sh.count}, value.Text()) {
				literals = append(literals, pattern.Literal(value.Text()))
			}
		}
	}
	if literals != nil {
		add(&search.MustNot, "^(?:"+strings.Join(literals, "|")+")$")
	}
	return search
}
