package format

import (
	"bytes"
	"fmt"
	"mime"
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
