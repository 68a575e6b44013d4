package tape

import (
	"bytes"
	"cmp"
	"math/big"
	"strconv"
)

// Decimal is a JSON number, exactly. Nothing here depends on the size of its exponent.
type Decimal struct {
	// The value is sign × 0.<head><tail> × 10^point. The digits neither start nor end in 0.
	head, tail []byte
	point      int64
	sign       int
}

// Decimal returns a number's value.
func (v Value) Decimal() Decimal { return ParseDecimal(v.Raw()) }

// Floor returns the greatest integer that is not above a number, and whether the number is more than that.
// ok is false for a number that is long, or has an exponent.
func (v Value) Floor() (floor int64, isMore, ok bool) {
	const digitsThatAlwaysFit = 18
	written := v.Raw()
	if len(written) > digitsThatAlwaysFit {
		return 0, false, false
	}
	isNegative := written[0] == '-'
	if isNegative {
		written = written[1:]
	}
	at := 0
	for ; at < len(written) && written[at]-'0' < 10; at++ {
		floor = floor*10 + int64(written[at]-'0')
	}
	for _, c := range written[at:] {
		if c > '9' {
			return 0, false, false
		}
		isMore = isMore || c > '0'
	}
	if isNegative {
		floor = -floor
	}
	if isNegative && isMore {
		floor--
	}
	return floor, isMore, true
}

// FitsFloat reports whether a number is not too large for a float of 32 or 64 bits.
func (v Value) FitsFloat(bits int) bool {
	const digitsOfAFloat32 = 38
	written := v.Raw()
	if len(written) <= digitsOfAFloat32 && !hasExponent(written) {
		return true
	}
	_, err := strconv.ParseFloat(string(written), bits)
	return err == nil
}

// hasExponent relies on e and E being the only characters of a number that come after 9.
func hasExponent(written []byte) bool {
	for _, c := range written {
		if c > '9' {
			return true
		}
	}
	return false
}

// FitsInt reports whether a number is written as digits alone, and fits a signed integer of 32 or 64 bits.
func (v Value) FitsInt(bits int) bool {
	const digitsThatAlwaysFit = 9
	written := v.Raw()
	if v.Class() != PlainInteger || len(written) <= digitsThatAlwaysFit {
		return v.Class() == PlainInteger
	}
	_, err := strconv.ParseInt(string(written), 10, bits)
	return err == nil
}

// ParseDecimal reads a well-formed JSON number.
func ParseDecimal(written []byte) Decimal {
	d := Decimal{sign: 1}
	if written[0] == '-' {
		d.sign = -1
		written = written[1:]
	}
	end := digitsEnd(written, 0)
	d.head = written[:end]
	written = written[end:]
	if len(written) > 0 && written[0] == '.' {
		end = digitsEnd(written, 1)
		d.tail = written[1:end]
		written = written[end:]
	}
	for _, c := range written {
		if c-'0' < 10 {
			d.point = min(d.point*10+int64(c-'0'), 1<<59)
		}
	}
	if len(written) > 0 && written[1] == '-' {
		d.point = -d.point
	}
	if d.head[0] == '0' {
		d.head = bytes.TrimLeft(d.tail, "0")
		d.point = d.point - int64(len(d.tail)-len(d.head))
		d.tail = nil
	} else {
		d.point += int64(len(d.head))
	}
	d.tail = bytes.TrimRight(d.tail, "0")
	if len(d.tail) == 0 {
		d.head = bytes.TrimRight(d.head, "0")
	}
	if len(d.head) == 0 {
		return Decimal{}
	}
	return d
}

// Digits returns the number of significant digits.
func (d Decimal) Digits() int { return len(d.head) + len(d.tail) }

func (d Decimal) digit(i int) byte {
	if i < len(d.head) {
		return d.head[i] - '0'
	}
	return d.tail[i-len(d.head)] - '0'
}

// IsInteger reports whether there is no fractional part.
func (d Decimal) IsInteger() bool { return int64(d.Digits()) <= d.point }

// Compare returns -1, 0 or 1 as d is less than, equal to or greater than other.
func (d Decimal) Compare(other Decimal) int {
	if d.sign != other.sign {
		return cmp.Compare(d.sign, other.sign)
	}
	order := cmp.Compare(d.point, other.point)
	for i := 0; order == 0 && i < min(d.Digits(), other.Digits()); i++ {
		order = cmp.Compare(d.digit(i), other.digit(i))
	}
	return d.sign * cmp.Or(order, cmp.Compare(d.Digits(), other.Digits()))
}

// IsMultipleOf reports whether d divided by a positive divisor is an integer.
func (d Decimal) IsMultipleOf(divisor Decimal) bool {
	zeros := (d.point - int64(d.Digits())) - (divisor.point - int64(divisor.Digits()))
	if d.sign == 0 || zeros < 0 {
		return d.sign == 0
	}
	// Each trailing zero multiplies by two and five. A divisor of n digits has fewer than 4n such
	// factors, so more zeros than that change nothing.
	length := d.Digits() + int(min(zeros, 4*int64(divisor.Digits())))
	digit := func(i int) uint64 {
		if i < d.Digits() {
			return uint64(d.digit(i))
		}
		return 0
	}
	if divisor.Digits() <= 18 {
		var modulus, remainder uint64
		for i := range divisor.Digits() {
			modulus = modulus*10 + uint64(divisor.digit(i))
		}
		for i := range length {
			remainder = (remainder*10 + digit(i)) % modulus
		}
		return remainder == 0
	}
	modulus, _ := new(big.Int).SetString(string(divisor.head)+string(divisor.tail), 10)
	remainder := new(big.Int)
	next := new(big.Int)
	ten := big.NewInt(10)
	for i := range length {
		remainder.Mod(remainder.Add(remainder.Mul(remainder, ten), next.SetUint64(digit(i))), modulus)
	}
	return remainder.Sign() == 0
}
