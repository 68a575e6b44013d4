package format

import (
	"bytes"
	"fmt"
	"mime"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// UTF8 is the Charset of text that has been decoded already.
const UTF8 = "utf-8"

// CharsetOf returns a content type's charset parameter, in lower case, or "".
func CharsetOf(contentType string) string {
	if !strings.Contains(contentType, ";") {
		return ""
	}
	_, parameters, _ := mime.ParseMediaType(contentType)
	return strings.ToLower(parameters["charset"])
}

// Text returns the content as UTF-8 without a byte-order mark. A mark says
// the encoding, or else Charset does. With neither, stated is false, and the
// content comes back as it is. The error is a *text.Error.
func (d Document) Text() (content []byte, stated bool, err error) {
	content = text.Plain(d.Content)
	hadMark := len(content) != len(d.Content) || !bytes.Equal(content[:min(len(content), 4)], d.Content[:min(len(content), 4)])
	if hadMark || d.Charset == "" || d.Charset == UTF8 {
		return content, hadMark || d.Charset != "", nil
	}
	encoding, err := htmlindex.Get(d.Charset)
	if err != nil {
		return nil, true, &text.Error{Line: 1, Column: 1, Message: fmt.Sprintf("the charset %.40q is not known", d.Charset), Fix: "Send UTF-8."}
	}
	if content, err = encoding.NewDecoder().Bytes(content); err != nil {
		return nil, true, &text.Error{Line: 1, Column: 1, Message: "the text is not in its charset, " + d.Charset, Fix: "Send UTF-8."}
	}
	return content, true, nil
}

// XML is like Text, but falls back on the encoding that the XML declares.
func (d Document) XML() ([]byte, error) {
	content, stated, err := d.Text()
	if err != nil {
		return nil, err
	}
	if stated {
		content = text.DeclareUTF8(content)
	}
	return text.DecodeXML(content)
}

// ParseJSON reads the document's Text into a tape.
func (d Document) ParseJSON(t *tape.Tape, depth int) error {
	content, _, err := d.Text()
	if err != nil {
		return err
	}
	return t.Parse(content, depth)
}

// IsJSON reports whether a media type is */json or */*+json.
func IsJSON(mediaType string) bool { return hasSyntax(mediaType, "json") }

// IsXML reports whether a media type is */xml or */*+xml.
func IsXML(mediaType string) bool { return hasSyntax(mediaType, "xml") }

// IsYAML reports whether a media type is */yaml, */x-yaml or */*+yaml.
func IsYAML(mediaType string) bool {
	return hasSyntax(mediaType, "yaml") || strings.HasSuffix(mediaType, "/x-yaml")
}

func hasSyntax(mediaType, syntax string) bool {
	rest, ok := strings.CutSuffix(mediaType, syntax)
	return ok && (strings.HasSuffix(rest, "/") || strings.HasSuffix(rest, "+"))
}

// IsBinary reports whether a media type says a binary encoding: bytes as
// such, or one whose name holds any of the words.
func IsBinary(mediaType string, words ...string) bool {
	return mediaType == "application/octet-stream" || (!IsJSON(mediaType) &&
		slices.ContainsFunc(words, func(word string) bool { return strings.Contains(mediaType, word) }))
}

// Essence returns a content type's media type, in lower case and without parameters.
func Essence(contentType string) string {
	if contentType == "" || contentType == "application/json" {
		return contentType
	}
	essence, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(essence))
}
