package tape

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/schemahub/schemahub/registry/internal/format"
)

type openContainer struct {
	index  uint32
	object bool
	// unsure is set when the keys must be compared at the end.
	unsure bool
	// keys has a bit for each key so far, by a cheap hash: most new keys are known at once to be no repeat.
	keys uint64
}

// Parse reads one JSON value, which shares text's memory. The error is a
// *text.Error, or a *format.LimitError.
func (t *Tape) Parse(text []byte, maxDepth int) error {
	if uint64(len(text)) > math.MaxUint32 {
		return tooLarge()
	}
	t.text, t.unescaped, t.duplicate = text, t.unescaped[:0], 0
	tokens, open := t.tokens[:0], t.open[:0]
	var inner openContainer
	var flags uint32
	var at, end int
	isKey := false

	// The loop is one function with jumps, since calls per token cost a third of its speed.
value:
	if at = skipSpace(text, at); at >= len(text) {
		return t.unexpected(at, wantValue)
	}
	switch c := text[at]; {
	case c == '"':
		goto quoted
	case c == '{' || c == '[':
		if len(open) >= maxDepth {
			return &format.LimitError{Limit: format.LimitDepth, Value: int64(maxDepth), What: "the document nests too deeply"}
		}
		open, inner = append(open, inner), openContainer{index: uint32(len(tokens)), object: c == '{'}
		tokens = append(tokens, token{start: uint32(at)})
		if at = skipSpace(text, at+1); at < len(text) && text[at] == c+2 {
			goto closing
		}
		if inner.object {
			goto key
		}
		goto value
	case c == 't' && len(text)-at >= 4 && string(text[at:at+4]) == "true":
		end, flags = at+4, uint32(Bool)
	case c == 'f' && len(text)-at >= 5 && string(text[at:at+5]) == "false":
		end, flags = at+5, uint32(Bool)
	case c == 'n' && len(text)-at >= 4 && string(text[at:at+4]) == "null":
		end, flags = at+4, uint32(Null)
	default:
		if end, flags = scanNumber(text, at); end == at {
			return t.unexpected(at, wantValue)
		}
	}
	tokens = append(tokens, token{uint32(at), uint32(end), uint32(len(tokens)+1)<<nextShift | flags})
	at = end

after:
	if at = skipSpace(text, at); len(open) == 0 {
		t.tokens, t.open = tokens, open
		if at < len(text) {
			return t.unexpected(at, wantEnd)
		} else if len(tokens) >= mostTokens {
			return tooLarge()
		}
		return nil
	}
	switch {
	case at >= len(text):
		return t.unexpected(at, wantComma)
	case text[at] == ',':
		if at++; !inner.object {
			goto value
		}
		at = skipSpace(text, at)
		goto key
	case inner.object && text[at] != '}' || !inner.object && text[at] != ']':
		return t.unexpected(at, wantComma)
	}

closing:
	at++
	tokens[inner.index].end, tokens[inner.index].meta = uint32(at), uint32(len(tokens))<<nextShift|uint32(Array)
	if inner.object {
		tokens[inner.index].meta += uint32(Object - Array)
	}
	if inner.unsure && len(tokens) < mostTokens {
		t.tokens = tokens
		t.findDuplicate(Value{t, inner.index})
	}
	inner, open = open[len(open)-1], open[:len(open)-1]
	goto after

key:
	if at >= len(text) || text[at] != '"' {
		return t.unexpected(at, wantKey)
	}
	isKey = true

quoted:
	if end = plainEnd(text, at+1); end < len(text) && text[end] == '"' {
		end, flags = end+1, uint32(String)
		tokens = append(tokens, token{uint32(at), uint32(end), uint32(len(tokens)+1)<<nextShift | flags})
	} else {
		t.tokens = tokens
		var err error
		if end, flags, err = t.finishString(at, end); err != nil {
			return err
		}
		tokens = t.tokens
	}
	if !isKey {
		at = end
		goto after
	}
	if bit := uint64(1) << ((uint(end-at)*11 + uint(text[at+1])*5 + uint(text[end-2])) & 63); flags&flagged != 0 {
		inner.unsure = true
	} else if inner.keys&bit == 0 {
		inner.keys |= bit
	} else if !inner.unsure {
		inner.unsure = mayRepeat(text, tokens, inner.index)
	}
	if at = skipSpace(text, end); at >= len(text) || text[at] != ':' {
		return t.unexpected(at, wantColon)
	}
	at, isKey = at+1, false
	goto value
}

func tooLarge() error {
	return &format.LimitError{Limit: format.LimitDocumentSize, Value: mostTokens, What: "the document has more values than can be read"}
}

func skipSpace(text []byte, at int) int {
	const spaces = 1<<' ' | 1<<'\n' | 1<<'\r' | 1<<'\t'
	for uint(at) < uint(len(text)) && text[at] <= ' ' && uint64(spaces)>>text[at]&1 != 0 {
		at++
	}
	return at
}

// plainEnd returns the next quote, backslash, control character or byte past
// ASCII, looking at eight bytes at a time.
func plainEnd(text []byte, at int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		if stops := ((word ^ '"'*ones - ones) | (word ^ '\\'*ones - ones) | (word - ' '*ones) | word) & highs; stops != 0 {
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
	if end, flags = digitsEnd(text, at), uint32(PlainInteger); end == at || text[at] == '0' && end > at+1 {
		return start, 0
	}
	if end < len(text) && text[end] == '.' {
		if at, end, flags = end+1, digitsEnd(text, end+1), uint32(Number); end == at {
			return start, 0
		}
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		if at = end + 1; at < len(text) && (text[at] == '+' || text[at] == '-') {
			at++
		}
		if end, flags = digitsEnd(text, at), uint32(Number); end == at {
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
