package event

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"mime"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/stringformat"
)

// ValueType is a type of the CloudEvents type system, named as cetype names it.
type ValueType string

// The types.
const (
	Boolean      ValueType = "boolean"
	Integer      ValueType = "integer"
	String       ValueType = "string"
	Binary       ValueType = "binary"
	URI          ValueType = "uri"
	URIReference ValueType = "uri-reference"
	Timestamp    ValueType = "timestamp"
)

// Misfit says what a canonical string must be to have the type, or "" if it is.
func (t ValueType) Misfit(value []byte) string {
	switch {
	case t == Boolean && string(value) != "true" && string(value) != "false":
		return "true or false"
	case t == Integer && !isInteger(value):
		return "a whole number from -2147483648 to 2147483647, with no fraction or exponent"
	case t == Binary && !isBase64(value):
		return "Base64"
	case t == URI && !stringformat.URI(value):
		return "an absolute URI, with a scheme such as https:"
	case t == URIReference && !stringformat.URIReference(value):
		return "a URI-reference, with spaces and other special characters percent-encoded"
	case t == Timestamp && !stringformat.DateTime(value):
		return "an RFC 3339 timestamp, such as 2026-04-05T17:31:00Z"
	}
	return ""
}

func isInteger(value []byte) bool {
	digits := bytes.TrimPrefix(value, []byte("-"))
	if len(digits) == 0 || digits[0] == '+' || (digits[0] == '0' && len(digits) > 1) {
		return false
	}
	_, err := strconv.ParseInt(string(value), 10, 32)
	return err == nil
}

func isBase64(value []byte) bool {
	_, err := decodeBase64(value)
	return err == nil
}

// decodeBase64 follows RFC 4648, which unlike Go's decoder allows no line breaks.
func decodeBase64(encoded []byte) ([]byte, error) {
	if at := bytes.IndexAny(encoded, "\r\n"); at >= 0 {
		return nil, base64.CorruptInputError(at)
	}
	return base64.StdEncoding.AppendDecode([]byte{}, encoded)
}

// forbiddenCharacter names the first thing in value that a String may not hold, or returns "".
func forbiddenCharacter(value []byte) string {
	i := 0
	for i+8 <= len(value) && isPrintable(binary.LittleEndian.Uint64(value[i:])) {
		i += 8
	}
	for i < len(value) {
		if value[i]-' ' < 0x7F-' ' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(value[i:])
		switch {
		case r == utf8.RuneError && size == 1:
			return fmt.Sprintf("the byte 0x%02X, which is not UTF-8", value[i])
		case unicode.IsControl(r):
			return fmt.Sprintf("the control character %U", r)
		case unicode.Is(unicode.Noncharacter_Code_Point, r):
			return fmt.Sprintf("the noncharacter %U", r)
		}
		i += size
	}
	return ""
}

// isPrintable reports whether eight bytes are all from space to tilde. Any other has its high bit set after one of the two sums.
func isPrintable(word uint64) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	return ((word-' '*ones)|(word+ones))&highBits == 0
}

const jsonMediaType = "application/json"

// essence returns an RFC 2046 content type's media type, in lower case.
func essence(contentType []byte) (mediaType string, ok bool) {
	if string(contentType) == jsonMediaType {
		return jsonMediaType, true
	}
	mediaType, _, err := mime.ParseMediaType(string(contentType))
	return mediaType, err == nil && strings.Contains(mediaType, "/")
}
