package stringformat

import "bytes"

// These checks are in nearly every event, and take a third of the time of their grammars. A test holds each to its grammar.

// either tries a quick check, which passes only some of a format, before the whole one.
func either(quick, whole Check) Check { return func(s []byte) bool { return quick(s) || whole(s) } }

// outside returns a table that has 1 for each byte but some.
func outside(allowed string) (table [256]byte) {
	for i := range table {
		table[i] = 1
	}
	for i := range len(allowed) {
		table[allowed[i]] = 0
	}
	return table
}

var (
	notHex   = outside("0123456789abcdefABCDEF")
	notPlain = outside("0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-._~/")
)

// hasNone takes no branch for each byte, which is why it is quick.
func hasNone(s []byte, table *[256]byte) bool {
	var found byte
	for ; len(s) >= 4; s = s[4:] {
		found |= table[s[0]] | table[s[1]] | table[s[2]] | table[s[3]]
	}
	for _, c := range s {
		found |= table[c]
	}
	return found == 0
}

func isUUID(s []byte) bool {
	if len(s) != len("123e4567-e89b-42d3-a456-426614174000") || s[8] != '-' || s[13] != '-' || s[18] != '-' || s[23] != '-' {
		return false
	}
	return hasNone(s[:8], &notHex) && hasNone(s[9:13], &notHex) && hasNone(s[14:18], &notHex) && hasNone(s[19:23], &notHex) && hasNone(s[24:], &notHex)
}

func isPlainURL(s []byte) bool {
	rest, isSecure := bytes.CutPrefix(s, []byte("https://"))
	return isSecure && hasNone(rest, &notPlain)
}

func isPlainPathOrURL(s []byte) bool { return isPlainURL(s) || hasNone(s, &notPlain) }
