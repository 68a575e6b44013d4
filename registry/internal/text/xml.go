package text

import (
	"bytes"
	"encoding/xml"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*?(\sencoding\s*=\s*["']([\w.:-]+)["'])`)

// DecodeXML decodes what the XML declaration says, and blanks that out. The error is an *Error.
func DecodeXML(content []byte) ([]byte, error) {
	if span := declaredEncoding.FindSubmatchIndex(content); span != nil {
		name := string(content[span[4]:span[5]])
		content = bytes.Clone(content)
		Blank(content[span[2]:span[3]])
		if !strings.HasPrefix(strings.ToUpper(name), "UTF") {
			encoding, err := htmlindex.Get(name)
			if err != nil {
				return nil, ErrorAt(content, span[4], "the encoding "+name+" is not known", "Save the file as UTF-8.")
			}
			if content, err = encoding.NewDecoder().Bytes(content); err != nil {
				return nil, ErrorAt(content, span[4], "the file is not in its declared encoding, "+name, "Save the file as UTF-8.")
			}
		}
	}
	if !utf8.Valid(content) {
		return nil, CheckUTF8(content)
	}
	return content, nil
}

// DeclaredEncoding returns the encoding that an XML declaration names, or "".
func DeclaredEncoding(content []byte) string {
	if parts := declaredEncoding.FindSubmatch(content); parts != nil {
		return string(parts[2])
	}
	return ""
}

// DeclareUTF8 corrects the declaration of XML that has been decoded.
func DeclareUTF8(content []byte) []byte {
	span := declaredEncoding.FindSubmatchIndex(content)
	if span == nil || strings.EqualFold(DeclaredEncoding(content), "UTF-8") {
		return content
	}
	return slices.Concat(content[:span[4]], []byte("UTF-8"), content[span[5]:])
}

// Blank overwrites a text with spaces, and leaves every line in its place.
func Blank(part []byte) {
	for i, c := range part {
		if c != '\n' {
			part[i] = ' '
		}
	}
}

// MalformedXML places the error of a decoder that reads content.
func MalformedXML(content []byte, decoder *xml.Decoder, err error) *Error {
	message := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	return ErrorAt(content, int(decoder.InputOffset()), "malformed XML: "+message, "")
}

// XMLAttribute returns the value of the first attribute with a name.
func XMLAttribute(attributes []xml.Attr, name xml.Name) (value string, ok bool) {
	for _, attribute := range attributes {
		if attribute.Name == name {
			return attribute.Value, true
		}
	}
	return "", false
}
