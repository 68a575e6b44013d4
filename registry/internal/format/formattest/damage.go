package formattest

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// DamageBytes changes, adds or drops a byte or two.
func DamageBytes(random *rand.Rand, content []byte) []byte {
	damaged := slices.Clone(content)
	for range 1 + random.IntN(2) {
		at := random.IntN(len(damaged))
		switch random.IntN(5) {
		case 0:
			damaged = slices.Delete(damaged, at, at+1)
		case 1:
			damaged = slices.Insert(damaged, at, byte(random.Uint32()))
		case 2:
			damaged[at] = byte(random.IntN(8))
		default:
			damaged[at] ^= 1 << random.IntN(8)
		}
	}
	return damaged
}

// edgeValues lie on either side of what the JSON encodings of Avro and Protobuf allow.
var edgeValues = strings.Fields(`null true [] {} [null] [1] ["a"] {"a":1,"a":1} {"string":"a","int":1} {"null":null} {"1":1,"01":1} {"0":1,"-0":1} {"true":1}
	0 -0 -1 1.0 1.5 1e2 1e39 1e309 2147483647 2147483648 -2147483649 4294967296 9223372036854775808 18446744073709551616 999999999999999999999999999999999999999
	"" "a" "1" "01" "-1" "+1" "1e2" "NaN" "ab" "é" "Ā" "\ud800" "\ud83d\ude00" "YQ==" "YQ" "Y" "_-8=" "1s" "1.s" "-0.5s" "1.0000000001s" "999999999999s"
	"2026-03-02T09:30:00Z" "2026-03-02t09:30:00Z" "2026-03-02T09:30:00z" "2016-12-31T23:59:60Z" "0000-01-01T00:00:00Z" "2026-03-02T09:30:00.1234567891Z"
	"9999-12-31T23:59:59-01:00"`)

// DamageJSON replaces a value by one on some edge, or a key by another, or drops a member.
func DamageJSON(random *rand.Rand, content []byte, otherKeys ...string) []byte {
	var t tape.Tape
	_ = t.Parse(content, Limits.Depth) // It is a test's own.
	var keys []tape.Value
	values := []tape.Value{t.Root()}
	for i := 0; i < len(values); i++ {
		switch values[i].Kind() {
		case tape.Object:
			for key, member := range values[i].Members() {
				keys = append(keys, key)
				values = append(values, member)
			}
		case tape.Array:
			for _, item := range values[i].Items() {
				values = append(values, item)
			}
		}
	}
	replace := func(value tape.Value, with string) []byte {
		return slices.Concat(content[:value.Offset()], []byte(with), content[value.Offset()+len(value.Raw()):])
	}
	key := keys[random.IntN(len(keys))]
	switch end := key.Next().Offset() + len(key.Next().Raw()); random.IntN(8) {
	case 0:
		return replace(key, string(keys[random.IntN(len(keys))].Raw()))
	case 1:
		return replace(key, `"`+otherKeys[random.IntN(len(otherKeys))]+`"`)
	case 2:
		if content[end] == ',' {
			return slices.Concat(content[:key.Offset()], content[end+1:])
		}
	}
	return replace(values[random.IntN(len(values))], edgeValues[random.IntN(len(edgeValues))])
}

// SometimesTight returns Limits, or now and then ones that a small document may be past.
func SometimesTight(random *rand.Rand) format.Limits {
	limits := Limits
	switch random.IntN(10) {
	case 0:
		limits.Steps = random.Int64N(100)
	case 1:
		limits.Depth = random.IntN(5)
	}
	return limits
}
