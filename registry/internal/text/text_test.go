package text_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/text"
)

func TestPlain(t *testing.T) {
	for _, c := range []struct{ name, raw, want string }{
		{name: "nothing"},
		{name: "UTF-8", raw: "é{}", want: "é{}"},
		{name: "UTF-8 with a mark", raw: "\xEF\xBB\xBF{}", want: "{}"},
		{name: "little-endian with a mark", raw: "\xFF\xFE\xAC\x20", want: "€"},
		{name: "big-endian with a mark", raw: "\xFE\xFF\x20\xAC", want: "€"},
		{name: "little-endian with none", raw: "{\x00}\x00", want: "{}"},
		{name: "big-endian with none", raw: "\x00{\x00}", want: "{}"},
		{name: "one character of UTF-16", raw: "1\x00", want: "1"},
		{name: "one byte", raw: "\x00", want: "\x00"},
		{name: "an odd number of bytes", raw: "{\x00}", want: "{\x00}"},
		{name: "UTF-32", raw: "1\x00\x00\x00", want: "1\x00\x00\x00"},
		{name: "zeros", raw: "\x00\x00", want: "\x00\x00"},
		{name: "half of a little-endian mark", raw: "\xFFa", want: "\xFFa"},
		{name: "half of a big-endian mark", raw: "\xFEa", want: "\xFEa"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := string(text.Plain([]byte(c.raw))); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestTheFirstByteThatIsNotUTF8IsNamed(t *testing.T) {
	// The replacement character is itself valid.
	const valid = "a\né\uFFFD"
	if fault := text.CheckUTF8([]byte(valid)); fault != nil {
		t.Errorf("valid text: %v", fault)
	}
	fault := text.CheckUTF8([]byte(valid + "\xE9 \xFF"))
	if fault == nil || fault.Line != 2 || fault.Column != 3 || !strings.Contains(fault.Message, "0xE9") {
		t.Errorf("the fault is %v", fault)
	}
}

// The shortcut reads words that overlap, so each place of each length is tried.
func TestIsUTF8SeesEveryByte(t *testing.T) {
	for length := range 26 {
		ascii := bytes.Repeat([]byte{0x7F}, length)
		if !text.IsUTF8(ascii) || !text.IsUTF8(append([]byte("é"), ascii...)) {
			t.Errorf("valid text with %d ASCII bytes is refused", length)
		}
		for at := range length {
			damaged := bytes.Clone(ascii)
			damaged[at] = 0x80
			if text.IsUTF8(damaged) {
				t.Errorf("byte %d of %d is not seen", at, length)
			}
		}
	}
}

func TestAnErrorInWords(t *testing.T) {
	fault := text.ErrorAt([]byte("a\nbcd"), 4, "it is wrong", "Mend it.")
	if got := fault.Error(); got != "line 2, column 3: it is wrong" {
		t.Errorf("Error = %q", got)
	}
	if got := fault.Sentence(); got != "it is wrong. Mend it." {
		t.Errorf("Sentence = %q", got)
	}
	fault.Fix = ""
	if got := fault.Sentence(); got != "it is wrong" {
		t.Errorf("with no fix, Sentence = %q", got)
	}
}

func TestWildcard(t *testing.T) {
	for _, c := range []struct {
		name, pattern, text string
		matches             bool
	}{
		{name: "the same", pattern: "ab", text: "ab", matches: true},
		{name: "longer", pattern: "ab", text: "abc"},
		{name: "a star may be nothing", pattern: "a*b", text: "ab", matches: true},
		{name: "several stars", pattern: "a*b*c*d", text: "a-b-c-d", matches: true},
		{name: "another start", pattern: "a*b", text: "-ab"},
		{name: "another end", pattern: "a*b", text: "ab-"},
		{name: "out of order", pattern: "*b*c*", text: "cb"},
		{name: "the ends may not overlap", pattern: "ab*bc", text: "abc"},
		{name: "nor the middle and the end", pattern: "*b*b", text: "ab"},
	} {
		if got := text.Wildcard(strings.Split(c.pattern, "*"), c.text); got != c.matches {
			t.Errorf("%s: matches = %t", c.name, got)
		}
	}
}

func TestPercentDecoded(t *testing.T) {
	for _, c := range []struct{ name, written, want string }{
		{name: "escapes", written: "a%20%C3%A9", want: "a é"},
		{name: "a plus stays", written: "a+b", want: "a+b"},
		{name: "a stray percent sign", written: "%20 100%", want: "%20 100%"},
	} {
		if got := text.PercentDecoded(c.written); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
