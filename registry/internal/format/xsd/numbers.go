package xsd

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// integers gives the range of each built-in integer type. An empty end is open.
var integers = map[string]struct{ least, most string }{
	"integer":            {},
	"long":               {"-9223372036854775808", "9223372036854775807"},
	"int":                {"-2147483648", "2147483647"},
	"short":              {"-32768", "32767"},
	"byte":               {"-128", "127"},
	"nonNegativeInteger": {least: "0"},
	"positiveInteger":    {least: "1"},
	"nonPositiveInteger": {most: "0"},
	"negativeInteger":    {most: "-1"},
	"unsignedLong":       {"0", "18446744073709551615"},
	"unsignedInt":        {"0", "4294967295"},
	"unsignedShort":      {"0", "65535"},
	"unsignedByte":       {"0", "255"},
}

func (t *simpleType) isInteger() bool {
	_, ok := integers[t.builtin]
	return ok
}

func (t *simpleType) isDecimal() bool { return t.builtin == "decimal" || t.isInteger() }

func (t *simpleType) isFloat() bool { return t.builtin == "float" || t.builtin == "double" }

// numeral is compiled on first use, since its counted repeats would cost every program 300 KB at start.
var numeral = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[+-]?(\d{1,100}(\.\d{0,100})?|\.\d{1,100})([eE][+-]?\d{1,3})?$`)
})

// number returns nil for what is not a finite number of a workable size.
func number(text string) *big.Rat {
	text = strings.TrimSpace(text)
	if !numeral().MatchString(text) {
		return nil
	}
	n, _ := new(big.Rat).SetString(text)
	return n
}

func spell(n *big.Rat) string {
	digits, _ := n.FloatPrec()
	return n.FloatString(digits)
}

// bound is one end of a range. It is open if value is nil.
type bound struct {
	value     *big.Rat
	exclusive bool
}

// The directions of a bound: the sign of the comparison that puts a number beyond it.
const (
	below = -1
	above = 1
)

// within reports whether the bound allows nothing, in a direction, that another does not.
func (b bound) within(other bound, direction int) bool {
	if other.value == nil || b.value == nil {
		return other.value == nil
	}
	order := b.value.Cmp(other.value)
	return order == -direction || (order == 0 && (b.exclusive || !other.exclusive))
}

func (b bound) tighter(other bound, direction int) bound {
	if b.within(other, direction) {
		return b
	}
	return other
}

// onGrid moves the bound inwards to the nearest number with some digits of fraction.
func (b bound) onGrid(digits, direction int) bound {
	if b.value == nil {
		return b
	}
	// The work is done as for an upper bound, in units of the last digit.
	scale := new(big.Rat).Mul(powerOfTen(digits), big.NewRat(int64(direction), 1))
	scaled := new(big.Rat).Mul(b.value, scale)
	floor := new(big.Int).Div(scaled.Num(), scaled.Denom())
	if b.exclusive && scaled.IsInt() {
		floor.Sub(floor, big.NewInt(1))
	}
	return bound{value: new(big.Rat).Quo(new(big.Rat).SetInt(floor), scale)}
}

func powerOfTen(exponent int) *big.Rat {
	return new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(exponent)), nil))
}

// numbers is the values that a numeric type allows.
type numbers struct {
	low, high bound
	// These are unbounded if there is no limit.
	totalDigits, fractionDigits int
	// listed is nil unless the values are enumerated.
	listed []*big.Rat
	// unread is set if a facet has a value that is no finite number.
	unread bool
}

// mostDigits bounds the digits that are computed with. A facet that allows more is as good as none.
const mostDigits = 1000

func (t *simpleType) numbers() numbers {
	n := numbers{totalDigits: unbounded, fractionDigits: unbounded}
	n.low.value = number(integers[t.builtin].least)
	n.high.value = number(integers[t.builtin].most)
	if t.isInteger() {
		n.fractionDigits = 0
	}
	for _, f := range t.facets {
		limit := bound{value: number(f.values[0]), exclusive: strings.HasSuffix(f.name, "Exclusive")}
		count, _ := strconv.Atoi(strings.TrimSpace(f.values[0]))
		switch f.name {
		case "minInclusive", "minExclusive":
			n.low = n.low.tighter(limit, below)
		case "maxInclusive", "maxExclusive":
			n.high = n.high.tighter(limit, above)
		case "totalDigits":
			n.totalDigits = min(n.totalDigits, count)
		case "fractionDigits":
			n.fractionDigits = min(n.fractionDigits, count)
		case "enumeration":
			n.listed = nil
			for _, value := range f.values {
				n.listed = append(n.listed, number(value))
			}
		default:
			continue
		}
		n.unread = n.unread || limit.value == nil || slices.Contains(n.listed, nil)
	}
	return n.tightened()
}

// tightened works the digits into the bounds.
func (n numbers) tightened() numbers {
	n.fractionDigits = min(n.fractionDigits, n.totalDigits)
	if n.totalDigits <= mostDigits {
		largest := new(big.Rat).Sub(powerOfTen(n.totalDigits), big.NewRat(1, 1))
		n.high = n.high.tighter(bound{value: largest}, above)
		n.low = n.low.tighter(bound{value: new(big.Rat).Neg(largest)}, below)
	}
	if n.fractionDigits <= mostDigits {
		n.low = n.low.onGrid(n.fractionDigits, below)
		n.high = n.high.onGrid(n.fractionDigits, above)
	}
	return n
}

// digitsOf counts a number's digits before the point, without leading zeros, and after it.
func digitsOf(value *big.Rat) (whole, fraction int) {
	before, after, _ := strings.Cut(strings.TrimLeft(spell(value), "-0"), ".")
	return len(before), len(after)
}

func (n numbers) has(value *big.Rat) bool {
	whole, fraction := digitsOf(value)
	isValue := func(listed *big.Rat) bool { return listed != nil && listed.Cmp(value) == 0 }
	point := bound{value: value}
	return point.within(n.low, below) && point.within(n.high, above) &&
		fraction <= n.fractionDigits && whole+fraction <= n.totalDigits &&
		(n.listed == nil || slices.ContainsFunc(n.listed, isValue))
}

// each lists all the values, if they are few.
func (n numbers) each() (values []*big.Rat, few bool) {
	const most = 1000
	if n.listed != nil {
		return slices.DeleteFunc(slices.Clone(n.listed), func(value *big.Rat) bool { return !n.has(value) }), true
	}
	if n.low.value == nil || n.high.value == nil || n.fractionDigits > mostDigits {
		return nil, false
	}
	step := new(big.Rat).Inv(powerOfTen(n.fractionDigits))
	for value := n.low.value; value.Cmp(n.high.value) <= 0; value = new(big.Rat).Add(value, step) {
		if len(values) == most {
			return nil, false
		}
		values = append(values, value)
	}
	return values, true
}

// within reports whether the reader provably has every value.
func (n numbers) within(reader numbers) bool {
	if n.unread || reader.unread {
		return false
	}
	inRange := n.low.within(reader.low, below) && n.high.within(reader.high, above)
	if inRange && reader.listed == nil && n.fractionDigits <= reader.fractionDigits && n.mostTotalDigits() <= reader.totalDigits {
		return true
	}
	values, few := n.each()
	return few && !slices.ContainsFunc(values, func(value *big.Rat) bool { return !reader.has(value) })
}

func (n numbers) mostTotalDigits() int {
	if n.low.value == nil || n.high.value == nil || n.fractionDigits == unbounded {
		return n.totalDigits
	}
	low, _ := digitsOf(n.low.value)
	high, _ := digitsOf(n.high.value)
	return min(n.totalDigits, max(low, high)+n.fractionDigits)
}
