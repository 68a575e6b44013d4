package tape

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// expectation is what the parser needed next, as a message says it.
type expectation string

const (
	wantValue expectation = "a value"
	wantKey   expectation = "a name in double quotes"
	wantColon expectation = "a colon"
	wantComma expectation = "a comma or a closing bracket"
	wantEnd   expectation = "the end of the text"
)

// unexpected names the usual ways in which people's JSON is not JSON.
func (t *Tape) unexpected(at int, wanted expectation) error {
	before := bytes.TrimRight(t.text[:at], " \t\r\n")
	rest := t.text[at:]
	fault := func(message, fix string) error { return text.ErrorAt(t.text, at, message, fix) }
	r, size := utf8.DecodeRune(rest)
	switch {
	case len(rest) == 0 && len(before) == 0:
		return text.ErrorAt(t.text, 0, "the text is empty", "Write a JSON value.")
	case len(rest) == 0:
		return text.ErrorAt(t.text, len(before), "the text ends where "+string(wanted)+" should be", "It may be truncated; close every bracket.")
	case r == utf8.RuneError && size == 1:
		return text.CheckUTF8(t.text)
	case bytes.HasPrefix(rest, []byte("//")), bytes.HasPrefix(rest, []byte("/*")), r == '#':
		return fault("JSON does not allow a comment", "Remove it.")
	case (r == '}' || r == ']') && bytes.HasSuffix(before, []byte(",")):
		return text.ErrorAt(t.text, len(before)-1, "JSON does not allow a trailing comma", "Remove it.")
	case bytes.HasPrefix(rest, []byte("<<<<<<<")), bytes.HasPrefix(rest, []byte("=======")):
		return fault("this is a marker of a merge conflict", "Resolve the conflict.")
	case bytes.HasPrefix(rest, []byte("```")):
		return fault("this is a Markdown code fence", "Remove the lines with ```.")
	case r == '\'' || r == '“' || r == '”' || r == '‘' || r == '’':
		return fault(fmt.Sprintf("JSON does not allow the quotation mark %c", r), `Use the straight double quote, ".`)
	case r == '\u00A0' || r == '\uFEFF' || r == '\u200B':
		return fault(fmt.Sprintf("JSON does not allow the invisible character %U (a no-break space or the like) here", r), "Replace it with a plain space.")
	case wanted == wantEnd:
		return fault("more text follows the JSON value", "Give one value, or one on each line of a JSON Lines file.")
	case wanted == wantValue && (r == '-' || (r >= '0' && r <= '9')):
		return fault("this is not a JSON number", "Write it with no leading zero, and with digits after a point or an exponent.")
	}
	word := rest[:min(len(rest), 20)]
	if end := bytes.IndexAny(word[size:], " \t\r\n,:]}"); end >= 0 {
		word = word[:size+end]
	}
	if !utf8.Valid(word) && !utf8.Valid(t.text) {
		return text.CheckUTF8(t.text)
	}
	return fault(fmt.Sprintf("expected %s, got %q", wanted, word), "Correct the JSON here.")
}
