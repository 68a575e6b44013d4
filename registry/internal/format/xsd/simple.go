package xsd

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

// simpleType is a built-in type with the facets of every restriction of it.
type simpleType struct {
	builtin string
	facets  []facet
	// unread is a list or a union that it comes from, or nil.
	unread *node
}

// facet holds several values for one step's patterns or enumeration, of which one must hold.
type facet struct {
	name   string
	values []string
	at     *node
}

func (s *Schema) simpleOf(t typeRef, depth int) *simpleType {
	if t.definition == nil {
		return &simpleType{builtin: t.builtin}
	}
	restriction := t.definition.child("restriction")
	if restriction == nil || depth > deepestDerivation {
		return &simpleType{unread: t.definition}
	}
	return s.simpleOf(s.typeOf(restriction, "base"), depth+1).restricted(restriction)
}

func (t *simpleType) restricted(restriction *node) *simpleType {
	next := &simpleType{builtin: t.builtin, facets: slices.Clone(t.facets), unread: t.unread}
	for _, child := range restriction.children {
		value, ok := child.lookup("value")
		if at := slices.IndexFunc(next.facets[len(t.facets):], func(f facet) bool { return f.name == child.name.Local }); ok && at >= 0 {
			next.facets[len(t.facets)+at].values = append(next.facets[len(t.facets)+at].values, value)
		} else if ok {
			next.facets = append(next.facets, facet{child.name.Local, []string{value}, child})
		}
	}
	return next
}

// integers gives the range of each built-in integer type.
var integers = map[string][2]string{
	"integer": {}, "long": {"-9223372036854775808", "9223372036854775807"}, "int": {"-2147483648", "2147483647"}, "short": {"-32768", "32767"}, "byte": {"-128", "127"},
	"nonNegativeInteger": {"0", ""}, "positiveInteger": {"1", ""}, "nonPositiveInteger": {"", "0"}, "negativeInteger": {"", "-1"},
	"unsignedLong": {"0", "18446744073709551615"}, "unsignedInt": {"0", "4294967295"}, "unsignedShort": {"0", "65535"}, "unsignedByte": {"0", "255"},
}

var narrowerThan = map[string]string{"language": "Name", "NCName": "Name", "Name": "NMTOKEN", "decimal": "double", "float": "double"}

func (t *simpleType) isInteger() bool {
	_, ok := integers[t.builtin]
	return ok
}

// allFacets adds those that a built-in integer type implies.
func (t *simpleType) allFacets() []facet {
	facets := slices.Clone(t.facets)
	for i, limit := range integers[t.builtin] {
		if limit != "" {
			facets = append(facets, facet{name: [...]string{"minInclusive", "maxInclusive"}[i], values: []string{limit}})
		}
	}
	return facets
}

// within reports whether every text of the type is provably one of reader's.
func (t *simpleType) within(reader *simpleType, budget *int64) bool {
	anyText := slices.Contains([]string{"anySimpleType", "string", "normalizedString", "token"}, reader.builtin)
	if anyText && len(reader.facets) == 0 {
		return true
	}
	related := t.builtin == reader.builtin || (t.isInteger() && (reader.builtin == "decimal" || (reader.builtin == "double" && reader.facets == nil) ||
		(reader.isInteger() && (!strings.HasPrefix(reader.builtin, "unsigned") || strings.HasPrefix(t.builtin, "unsigned"))))) ||
		(narrowerThan[t.builtin] == reader.builtin && reader.facets == nil)
	whiteSpace := func(of *simpleType) (mode string) {
		for _, f := range of.facets {
			if f.name == "whiteSpace" {
				mode = f.values[0]
			}
		}
		return mode
	}
	if !related || t.unread != nil || reader.unread != nil || whiteSpace(t) != whiteSpace(reader) {
		return false
	}
	return !slices.ContainsFunc(reader.allFacets(), func(wanted facet) bool {
		return !slices.ContainsFunc(t.allFacets(), func(has facet) bool { return t.implies(has, wanted, budget) })
	})
}

func number(text string) *big.Rat {
	if len(text) > 100 || strings.ContainsAny(text, "eE/") {
		return nil
	}
	n, _ := new(big.Rat).SetString(strings.TrimSpace(text))
	return n
}

func (t *simpleType) implies(has, wanted facet, budget *int64) bool {
	if (has.name == wanted.name && !slices.ContainsFunc(has.values, func(v string) bool { return !slices.Contains(wanted.values, v) })) || (wanted.name == "fractionDigits" && t.isInteger()) {
		return true
	}
	if has.name == "pattern" && wanted.name == "pattern" {
		must := automatonOf(has.values, false)
		mustNot := automatonOf(wanted.values, false)
		search := pattern.Search{Must: []*pattern.Automaton{must}, MustNot: []*pattern.Automaton{mustNot}, Longest: unbounded, Budget: budget}
		if must == nil || mustNot == nil {
			return false
		}
		_, empty := search.Find(func(string) bool { return true })
		return empty
	}
	if has.name == "enumeration" && wanted.name != "enumeration" {
		return !slices.ContainsFunc(has.values, func(value string) bool {
			length := facet{name: "length", values: []string{strconv.Itoa(len([]rune(value)))}}
			return (t.builtin != "string" || !t.implies(length, wanted, budget)) &&
				!t.implies(facet{name: "minInclusive", values: []string{value}}, wanted, budget) && !t.implies(facet{name: "maxInclusive", values: []string{value}}, wanted, budget)
		})
	}
	own := number(has.values[0])
	limit := number(wanted.values[0])
	if own == nil || limit == nil {
		return false
	}
	order := own.Cmp(limit)
	if strings.HasPrefix(wanted.name, "min") {
		order = -order
	}
	switch {
	case !strings.HasSuffix(wanted.name, "clusive"):
		return order <= 0 && wanted.name != "length" && wanted.name != "enumeration" && wanted.name != "pattern" &&
			(has.name == wanted.name || (has.name == "length" && strings.HasSuffix(wanted.name, "Length")))
	case !strings.HasSuffix(has.name, "clusive") || has.name[:3] != wanted.name[:3]:
		return false
	}
	return order < 0 || (order == 0 && (strings.HasSuffix(has.name, "Exclusive") || strings.HasSuffix(wanted.name, "Inclusive")))
}

// automatonOf reads the patterns that mean the same in XSD as in ECMA-262;
// roughly, it reads more, for making examples.
func automatonOf(patterns []string, roughly bool) *pattern.Automaton {
	source := strings.NewReplacer(`\\`, `\\`, `\d`, `\p{Nd}`, "$", `\$`).Replace(strings.Join(patterns, "|"))
	unescaped := strings.NewReplacer(`\\`, "", `\.`, "", `\-`, "", `\p{Nd}`, "", "[^", "", `\$`, "").Replace(source)
	if !roughly && (strings.ContainsAny(unescaped, `\.^`) || strings.Contains(unescaped, "-[")) {
		return nil
	}
	compiled, err := pattern.Compile("^(?:" + source + ")$")
	if err != nil {
		return nil
	}
	return compiled.Automaton()
}

var builtinSamples = map[string][]string{
	"boolean": {"true"}, "decimal": {"1", "1.5"}, "float": {"1", "1.5", "1e1"}, "double": {"1", "1.5", "1e300"}, "duration": {"P1D"}, "dateTime": {"2026-01-01T00:00:00Z"},
	"date": {"2026-01-01"}, "time": {"00:00:00"}, "gYear": {"2026"}, "gYearMonth": {"2026-01"}, "gMonth": {"--01"}, "gMonthDay": {"--01-01"}, "gDay": {"---01"},
	"hexBinary": {"ff"}, "base64Binary": {"YQ=="}, "language": {"en"},
}

// candidates lists texts that the type may allow, the likeliest first, and then
// those near its limits and the other type's. Only the validator can tell.
func (t *simpleType) candidates(other *simpleType, budget *int64) (texts []string) {
	var shortest int
	for _, f := range slices.Backward(t.facets) {
		if f.name == "enumeration" {
			return f.values
		}
		if f.name == "minLength" || f.name == "length" {
			shortest, _ = strconv.Atoi(f.values[0])
		}
	}
	for _, f := range t.facets {
		if automaton := automatonOf(f.values, true); f.name == "pattern" && automaton != nil {
			search := pattern.Search{Must: []*pattern.Automaton{automaton}, Shortest: shortest, Longest: unbounded, Budget: budget}
			for _, theirs := range other.facets {
				if avoided := automatonOf(theirs.values, true); theirs.name == "pattern" && avoided != nil {
					search.MustNot = append(search.MustNot, avoided)
				}
			}
			search.Find(func(text string) bool { texts = append(texts, text); return false })
		}
	}
	for i, f := range slices.Concat(t.facets, []facet{{}}, t.allFacets(), other.allFacets()) {
		if i == len(t.facets) && t.isInteger() {
			texts = append(texts, cmp.Or(map[string]string{"0": "0", "-1": "-1"}[integers[t.builtin][1]], "1"))
		} else if i == len(t.facets) {
			texts = append(append(texts, builtinSamples[t.builtin]...), "a", "", "a b", "1")
		} else {
			texts = append(texts, near(f)...)
		}
	}
	return append(texts, "-1", "0", "1.5", "zz")
}

func near(f facet) (texts []string) {
	limit := number(f.values[0])
	if strings.HasSuffix(f.name, "clusive") && limit == nil {
		return f.values
	}
	for _, offset := range []int64{0, 1, -1} {
		if limit == nil || f.name == "pattern" {
			break
		}
		moved := new(big.Rat).Add(limit, big.NewRat(offset, 1))
		digits, _ := moved.FloatPrec()
		switch count := int(min(max(moved.Num().Int64(), 0), 1<<20)); {
		case strings.HasSuffix(f.name, "ength"):
			texts = append(texts, strings.Repeat("a", count))
		case f.name == "totalDigits":
			texts = append(texts, strings.Repeat("1", count))
		case f.name == "fractionDigits":
			texts = append(texts, "0."+strings.Repeat("1", count))
		default:
			texts = append(texts, moved.FloatString(digits))
		}
	}
	return texts
}
