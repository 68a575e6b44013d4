package tape

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// finishString adds a string that is plain ASCII up to at.
func (t *Tape) finishString(start, at int) (end int, flags uint32, err error) {
	source := t.text
	begin := len(t.unescaped)
	copied := start + 1
	flags = uint32(String)
	for at = plainEnd(source, at); at < len(source) && source[at] != '"'; at = plainEnd(source, at) {
		switch c := source[at]; {
		case c == '\\':
			r, size := Unescape(source[at:])
			if size == 0 {
				return 0, 0, text.ErrorAt(source, at, "this backslash starts no JSON escape", `Write \\ for a backslash.`)
			}
			t.unescaped = utf8.AppendRune(append(t.unescaped, source[copied:at]...), r)
			flags |= flagged
			copied = at + size
			at += size
		case c == '\n' || c == '\r':
			return 0, 0, text.ErrorAt(source, start, "the string is not closed on its line", `Add the closing quote, or write \n for a line break.`)
		case c < ' ':
			return 0, 0, text.ErrorAt(source, at, fmt.Sprintf("a string cannot hold the control character U+%04X", c), fmt.Sprintf(`Write \u%04x.`, c))
		default:
			_, size := utf8.DecodeRune(source[at:])
			if size == 1 {
				return 0, 0, text.CheckUTF8(source)
			}
			at += size
			flags |= wide
		}
	}
	if at >= len(source) {
		return 0, 0, text.ErrorAt(source, start, "the string is not closed", "The text may be truncated.")
	}
	t.tokens = append(t.tokens, token{uint32(start), uint32(at + 1), uint32(len(t.tokens)+1)<<nextShift | flags})
	if flags&flagged != 0 {
		t.unescaped = append(t.unescaped, source[copied:at]...)
		t.tokens[len(t.tokens)-1].meta += 1 << nextShift
		t.tokens = append(t.tokens, token{start: uint32(begin), end: uint32(len(t.unescaped))})
	}
	return at + 1, flags, nil
}

// Unescape reads the escape that source starts with; size is 0 if it is none.
// A lone surrogate becomes U+FFFD when it is encoded.
func Unescape(source []byte) (r rune, size int) {
	if len(source) < 2 {
		return 0, 0
	}
	if i := strings.IndexByte(`"\/bfnrt`, source[1]); i >= 0 {
		return rune("\"\\/\b\f\n\r\t"[i]), 2
	}
	first := codeUnit(source)
	if first < 0 {
		return 0, 0
	}
	if pair := utf16.DecodeRune(first, codeUnit(source[6:])); pair != utf8.RuneError {
		return pair, 12
	}
	return first, 6
}

func codeUnit(source []byte) rune {
	if len(source) >= 6 && source[0] == '\\' && source[1] == 'u' {
		if unit, err := strconv.ParseUint(string(source[2:6]), 16, 16); err == nil {
			return rune(unit)
		}
	}
	return -1
}

// mayRepeat compares the newest key with the earlier ones of a small object.
func mayRepeat(source []byte, tokens []token, object uint32) bool {
	const mostCompared = 48
	last := uint32(len(tokens) - 1)
	newest := source[tokens[last].start:tokens[last].end]
	key := object + 1
	for compared := 0; key < last; compared++ {
		if compared == mostCompared || string(source[tokens[key].start:tokens[key].end]) == string(newest) {
			return true
		}
		value := tokens[key+1]
		key = value.meta >> nextShift
	}
	return false
}

var seed = maphash.MakeSeed()

func (t *Tape) findDuplicate(object Value) {
	if t.duplicate != 0 {
		return
	}
	const indexBits = 32 - nextShift
	t.hashes = t.hashes[:0]
	for key := range object.Members() {
		t.hashes = append(t.hashes, maphash.Bytes(seed, key.Bytes())<<indexBits|uint64(key.index))
	}
	slices.Sort(t.hashes)
	for i := 1; i < len(t.hashes); i++ {
		a := Value{t, uint32(t.hashes[i-1] % mostTokens)}
		b := Value{t, uint32(t.hashes[i] % mostTokens)}
		if t.hashes[i-1]>>indexBits == t.hashes[i]>>indexBits && bytes.Equal(a.Bytes(), b.Bytes()) && (t.duplicate == 0 || b.index < t.duplicate) {
			t.duplicate = b.index
		}
	}
}

// AppendString appends s as a JSON string. Bytes that are not UTF-8 become U+FFFD.
func AppendString(buffer []byte, s string) []byte {
	buffer = append(buffer, '"')
	plain := 0
	for plain < len(s) && s[plain] >= ' ' && s[plain] < 0x7F && s[plain] != '"' && s[plain] != '\\' {
		plain++
	}
	buffer = append(buffer, s[:plain]...)
	for _, r := range s[plain:] {
		switch i := strings.IndexRune("\"\\\n\r\t", r); {
		case i >= 0:
			buffer = append(buffer, '\\', `"\nrt`[i])
		case r < ' ' || (r >= 0x7F && r < 0xA0):
			buffer = fmt.Appendf(buffer, `\u%04x`, r)
		default:
			buffer = utf8.AppendRune(buffer, r)
		}
	}
	return append(buffer, '"')
}
