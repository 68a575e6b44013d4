package tape

import (
	"bytes"
	"hash/maphash"
)

// Equal compares by value: 1 equals 1.0, and the order of members does not count.
func Equal(a, b Value) bool {
	if a.Kind() != b.Kind() {
		return false
	}
	switch a.Kind() {
	case Number:
		return bytes.Equal(a.Raw(), b.Raw()) || a.Decimal().Compare(b.Decimal()) == 0
	case String:
		return bytes.Equal(a.Bytes(), b.Bytes())
	case Array:
		x := a.First()
		y := b.First()
		for x != a.End() && y != b.End() && Equal(x, y) {
			x = x.Next()
			y = y.Next()
		}
		return x == a.End() && y == b.End()
	case Object:
		return equalMembers(a, b)
	}
	return bytes.Equal(a.Raw(), b.Raw())
}

func equalMembers(a, b Value) bool {
	const mostSearched = 64
	count := a.Len()
	if count != b.Len() {
		return false
	}
	var index map[string]Value
	if count > mostSearched {
		index = make(map[string]Value, count)
		for key, member := range b.Members() {
			index[key.Text()] = member
		}
	}
	for key, member := range a.Members() {
		other, ok := index[string(key.Bytes())]
		for candidate := b.First(); index == nil && !ok && candidate != b.End(); candidate = other.Next() {
			other = candidate.Next()
			ok = bytes.Equal(candidate.Bytes(), key.Bytes())
		}
		if !ok || !Equal(member, other) {
			return false
		}
	}
	return true
}

// Hash is the same for values that are Equal, within one process.
func Hash(v Value) uint64 {
	mix := func(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }
	hash := uint64(v.Kind())
	switch v.Kind() {
	case Number:
		d := v.Decimal()
		var digits maphash.Hash
		digits.SetSeed(seed)
		_, _ = digits.Write(d.head) // A hash never fails.
		_, _ = digits.Write(d.tail)
		return mix(digits.Sum64(), uint64(d.point*4+int64(d.sign)))
	case String:
		return maphash.Bytes(seed, v.Bytes())
	case Array:
		for _, item := range v.Items() {
			hash = mix(hash, Hash(item))
		}
	case Object:
		for key, member := range v.Members() {
			hash += mix(Hash(key), Hash(member))
		}
	default:
		return mix(hash, uint64(v.Raw()[0]))
	}
	return hash
}
