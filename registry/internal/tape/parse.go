package tape

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
)

type openContainer struct {
	index uint32
	// closer is the bracket that will end it, and 0 outside all containers.
	closer byte
	// unsure is set when the keys must be compared at the end.
	unsure bool
	// keys has a bit for each key so far, by a cheap hash: most new keys are known at once to be no repeat.
	keys [4]uint64
}

// markKey sets the bit for a key, and reports whether it was set already. The
// hash is of the key's length and its first and last bytes, scattered by odd factors.
func (c *openContainer) markKey(length int, first, last byte) (seen bool) {
	hash := uint8(length)*37 + first*9 + last
	word := &c.keys[hash/64]
	bit := uint64(1) << (hash % 64)
	seen = *word&bit != 0
	*word |= bit
	return seen
}

// Parse reads one JSON value, which shares text's memory. The error is a
// *text.Error, or a *exceeded.Error.
func (t *Tape) Parse(text []byte, maxDepth int) error {
	if uint64(len(text)) > math.MaxUint32 {
		return tooLarge()
	}
	t.text = text
	t.unescaped = t.unescaped[:0]
	t.duplicate = 0
	t.tokens = t.tokens[:0]
	t.open = append(t.open[:0], openContainer{})
	inner := &t.open[0]
	var flags uint32
	var at, end int

	// The loop is one function with jumps, since calls per token cost a third of its speed.
value:
	if uint(at) >= uint(len(text)) {
		return t.unexpected(at, wantValue)
	}
	switch text[at] {
	case ' ', '\n', '\r', '\t':
		at++
		goto value
	case '"':
		for end = at + 1; end+8 <= len(text); end += 8 {
			if stops := stopsIn(text[end : end+8]); stops != 0 {
				end += bits.TrailingZeros64(stops) / 8
				break
			}
		}
		if uint(end) >= uint(len(text)) || text[end] != '"' {
			var err error
			if at, _, err = t.finishString(at, end); err != nil {
				return err
			}
			goto after
		}
		end++
		flags = uint32(String)
	case '{', '[':
		if len(t.open) > maxDepth {
			return exceeded.Depth(maxDepth)
		}
		t.open = append(t.open, openContainer{})
		inner = &t.open[len(t.open)-1]
		inner.index = uint32(len(t.tokens))
		inner.closer = text[at] + 2 // In ASCII, each closing bracket is two past its opening one.
		t.tokens = append(t.tokens, token{start: uint32(at)})
		at = skipSpace(text, at+1)
		if at < len(text) && text[at] == inner.closer {
			goto closing
		}
		if inner.closer == '}' {
			goto key
		}
		goto value
	case 't', 'n':
		end = at + 4
		flags = uint32(Bool)
		if end <= len(text) && string(text[at:end]) == "null" {
			flags = uint32(Null)
		} else if end > len(text) || string(text[at:end]) != "true" {
			return t.unexpected(at, wantValue)
		}
	case 'f':
		end = at + 5
		flags = uint32(Bool)
		if end > len(text) || string(text[at:end]) != "false" {
			return t.unexpected(at, wantValue)
		}
	default:
		end, flags = scanNumber(text, at)
		if end == at {
			return t.unexpected(at, wantValue)
		}
	}
	t.tokens = append(t.tokens, token{uint32(at), uint32(end), uint32(len(t.tokens)+1)<<nextShift | flags})
	at = end

after:
	if uint(at) >= uint(len(text)) || text[at] != ',' {
		at = skipSpace(text, at)
	}
	switch {
	case inner.closer == 0 && at < len(text):
		return t.unexpected(at, wantEnd)
	case inner.closer == 0 && len(t.tokens) >= mostTokens:
		return tooLarge()
	case inner.closer == 0:
		return nil
	case uint(at) >= uint(len(text)):
		return t.unexpected(at, wantComma)
	case text[at] == ',':
		at = skipSpace(text, at+1)
		if inner.closer == '}' {
			goto key
		}
		goto value
	case text[at] != inner.closer:
		return t.unexpected(at, wantComma)
	}

closing:
	at++
	flags = uint32(Array)
	if inner.closer == '}' {
		flags = uint32(Object)
	}
	t.tokens[inner.index].end = uint32(at)
	t.tokens[inner.index].meta = uint32(len(t.tokens))<<nextShift | flags
	if inner.unsure && len(t.tokens) < mostTokens {
		t.findDuplicate(Value{t, inner.index})
	}
	t.open = t.open[:len(t.open)-1]
	inner = &t.open[len(t.open)-1]
	goto after

key:
	if uint(at) >= uint(len(text)) || text[at] != '"' {
		return t.unexpected(at, wantKey)
	}
	for end = at + 1; end+8 <= len(text); end += 8 {
		if stops := stopsIn(text[end : end+8]); stops != 0 {
			end += bits.TrailingZeros64(stops) / 8
			break
		}
	}
	if uint(end) < uint(len(text)) && text[end] == '"' {
		end++
		flags = 0
		t.tokens = append(t.tokens, token{uint32(at), uint32(end), uint32(len(t.tokens)+1)<<nextShift | uint32(String)})
	} else {
		var err error
		if end, flags, err = t.finishString(at, end); err != nil {
			return err
		}
	}
	if flags&flagged != 0 {
		// An escaped key can equal one that is spelt otherwise.
		inner.unsure = true
	} else if inner.markKey(end-at, text[at+1], text[end-2]) && !inner.unsure {
		inner.unsure = mayRepeat(text, t.tokens, inner.index)
	}
	if end+2 <= len(text) && string(text[end:end+2]) == ": " {
		at = end + 2
		goto value
	}
	at = skipSpace(text, end)
	if at >= len(text) || text[at] != ':' {
		return t.unexpected(at, wantColon)
	}
	at++
	goto value
}

func tooLarge() error {
	return &exceeded.Error{Limit: exceeded.MaxDocumentSize, Value: mostTokens, What: "the document has more values than can be read"}
}

// The lowest and the highest bit of each byte of a word.
const (
	ones  = 0x0101010101010101
	highs = 0x8080808080808080
)

func skipSpace(text []byte, at int) int {
	for uint(at) < uint(len(text)) && isSpace[text[at]] {
		at++
		// Indentation is usually an even number of spaces. This loop's branch is well predicted, which
		// makes it faster than computing how far to skip.
		for uint(at+1) < uint(len(text)) && string(text[at:at+2]) == "  " {
			at += 2
		}
	}
	return at
}

var isSpace = [256]bool{' ': true, '\n': true, '\r': true, '\t': true}

// stopsIn sets a high bit at the first of eight bytes that is a quote, a
// backslash, a control character or past ASCII.
func stopsIn(eight []byte) uint64 {
	word := binary.LittleEndian.Uint64(eight)
	// Subtracting n from a byte that is less than n sets its high bit. Flipping
	// bit 1 turns a quote into 0x20, and leaves the control characters below that.
	quoteOrControl := (word ^ 0x02*ones) - 0x21*ones
	backslash := (word ^ '\\'*ones) - ones
	return (quoteOrControl | backslash | word) & highs
}

// plainEnd returns the next byte that stopsIn would stop at.
func plainEnd(text []byte, at int) int {
	for ; at+8 <= len(text); at += 8 {
		if stops := stopsIn(text[at : at+8]); stops != 0 {
			return at + bits.TrailingZeros64(stops)/8
		}
	}
	for at < len(text) && text[at] != '"' && text[at] != '\\' && text[at]-' ' < 0x60 {
		at++
	}
	return at
}

// scanNumber returns start if there is no number there.
func scanNumber(text []byte, start int) (end int, flags uint32) {
	at := start
	if text[at] == '-' {
		at++
	}
	end = digitsEnd(text, at)
	flags = uint32(PlainInteger)
	if end == at || (text[at] == '0' && end > at+1) {
		return start, 0
	}
	if end < len(text) && text[end] == '.' {
		at = end + 1
		end = digitsEnd(text, end+1)
		flags = uint32(Number)
		if end == at {
			return start, 0
		}
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		at = end + 1
		if at < len(text) && (text[at] == '+' || text[at] == '-') {
			at++
		}
		end = digitsEnd(text, at)
		flags = uint32(Number)
		if end == at {
			return start, 0
		}
	}
	return end, flags
}

func digitsEnd(text []byte, at int) int {
	for at < len(text) && text[at]-'0' < 10 {
		at++
	}
	return at
}
