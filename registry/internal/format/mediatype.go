package format

import (
	"slices"
	"strings"
)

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
