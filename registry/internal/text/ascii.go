package text

import (
	"encoding/binary"
	"unicode/utf8"
)

// IsUTF8 is utf8.Valid, made faster for the short ASCII strings that fill binary records.
func IsUTF8(s []byte) bool {
	const highBits = 0x8080808080808080
	var all uint64
	switch n := len(s); {
	case n >= 8:
		all = binary.LittleEndian.Uint64(s[n-8:])
		for rest := s; len(rest) > 8; rest = rest[8:] {
			all |= binary.LittleEndian.Uint64(rest)
		}
	case n >= 4:
		all = uint64(binary.LittleEndian.Uint32(s) | binary.LittleEndian.Uint32(s[n-4:]))
	case n > 0:
		all = uint64(s[0] | s[n/2] | s[n-1])
	}
	return all&highBits == 0 || utf8.Valid(s)
}
