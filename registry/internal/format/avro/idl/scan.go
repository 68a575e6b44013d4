package idl

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/schemahub/schemahub/registry/internal/text"
)

type tokenKind int

const (
	endOfFile tokenKind = iota
	// word is a name or a keyword.
	word
	// quotedWord has backticks, and so is never a keyword.
	quotedWord
	stringLiteral
	number
	punctuation
)

type token struct {
	kind tokenKind
	// text is without backticks, quotes and escapes.
	text   string
	offset int
	// doc is the documentation comment just before the token.
	doc string
}

func (t token) String() string {
	if t.kind == endOfFile {
		return "the end of the file"
	}
	return fmt.Sprintf("%.40q", t.text)
}

const namePart = "(?:`[\\pL_][\\pL\\pN_]*`|[\\pL_][\\pL\\pN_]*)"

var (
	punctuationSyntax = regexp.MustCompile(`^[{}\[\]()<>,;:=@?]`)
	wordSyntax        = regexp.MustCompile(`^` + namePart + `(?:[.-]` + namePart + `)*`)
	numberSyntax      = regexp.MustCompile(`^(?:[-+](?:Infinity|NaN)|[-+]?(?:0[xX][\da-fA-F]+[lL]?|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?[lLfFdD]?))`)
	stringSyntax      = regexp.MustCompile(`^"(?:[^"\\\r\n]|\\.)*"`)
	escapeSyntax      = regexp.MustCompile(`(?:\\u[\da-fA-F]{4})+|\\(?:[0-3][0-7]{2}|[0-7]{1,2}|.)`)
	docMargin         = regexp.MustCompile(`\r?\n[ \t]*(?:\*+ ?)?`)
)

// scanner splits a file into tokens. After an error it gives only the end of the file.
type scanner struct {
	source []byte
	at     int
	err    *text.Error
}

func (s *scanner) fail(offset int, fix, message string) {
	if s.err == nil {
		s.err = text.ErrorAt(s.source, offset, message, fix)
	}
	s.at = len(s.source)
}

func (s *scanner) scan() token {
	t := token{doc: s.skipSpace()}
	t.offset = s.at
	rest := s.source[s.at:]
	// Old editors end a file with Control-Z.
	if len(rest) == 0 || rest[0] == '\x1a' {
		return t
	}
	var written []byte
	// starts notes what a syntax matches at the start of the rest.
	starts := func(syntax *regexp.Regexp) bool {
		written = syntax.Find(rest)
		return written != nil
	}
	switch {
	case starts(punctuationSyntax):
		t.kind = punctuation
		t.text = string(written)
	case starts(stringSyntax):
		t.kind = stringLiteral
		t.text = s.unescape(string(written[1 : len(written)-1]))
	case starts(numberSyntax):
		t.kind = number
		t.text = string(written)
	case starts(wordSyntax):
		t.kind = word
		t.text = strings.ReplaceAll(string(written), "`", "")
		if len(t.text) < len(written) {
			t.kind = quotedWord
		}
	case rest[0] == '"':
		s.fail(s.at, `End it with " on the same line.`, "the string never ends")
	default:
		s.fail(s.at, "Remove it.", fmt.Sprintf("%.1q cannot stand here", rest))
	}
	if s.err != nil {
		return token{offset: s.at}
	}
	s.at += len(written)
	return t
}

// skipSpace returns the last documentation comment that it passes.
func (s *scanner) skipSpace() (doc string) {
	for {
		rest := bytes.TrimLeft(s.source[s.at:], " \t\r\n\f")
		s.at = len(s.source) - len(rest)
		switch {
		case bytes.HasPrefix(rest, []byte("//")):
			if end := bytes.IndexAny(rest, "\r\n"); end >= 0 {
				rest = rest[:end]
			}
			s.at += len(rest)
		case bytes.HasPrefix(rest, []byte("/*")):
			comment, _, closed := bytes.Cut(rest[len("/*"):], []byte("*/"))
			if !closed {
				s.fail(s.at, "End it with */.", "the comment never ends")
				return ""
			}
			s.at += len("/*") + len(comment) + len("*/")
			if content, isDoc := bytes.CutPrefix(comment, []byte("*")); isDoc {
				doc = strings.TrimSpace(docMargin.ReplaceAllString(string(content), "\n"))
			}
		default:
			return doc
		}
	}
}

var simpleEscapes = map[string]string{`\b`: "\b", `\t`: "\t", `\n`: "\n", `\f`: "\f", `\r`: "\r", `\\`: `\`, `\'`: "'", `\"`: `"`}

// unescape reads the escapes of Java.
func (s *scanner) unescape(content string) string {
	return escapeSyntax.ReplaceAllStringFunc(content, func(escape string) string {
		if plain, ok := simpleEscapes[escape]; ok {
			return plain
		}
		if code, err := strconv.ParseUint(escape[1:], 8, 8); err == nil {
			return string(rune(code))
		}
		var units []uint16
		for digits := range strings.SplitSeq(escape, `\u`) {
			if unit, err := strconv.ParseUint(digits, 16, 16); err == nil {
				units = append(units, uint16(unit))
			}
		}
		if len(units) == 0 {
			s.fail(s.at, `Write \\ for a backslash.`, escape+" is not an escape")
		}
		return string(utf16.Decode(units))
	})
}
