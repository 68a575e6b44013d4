package format

import (
	"regexp"
	"slices"
	"strings"
)

// Description is all that the rest of the program knows about a format without calling it.
type Description struct {
	// Family is the first part of the xRegistry format name, like "JsonSchema".
	Family string
	// Names lists the usual full names, to suggest for one that is misspelt. It is
	// empty for a format that a file has only by being recognized.
	Names []string
	// Extensions are the endings, in lower case, that make a file one of the
	// format's schemas. import gives the first.
	Extensions []string
	// PossibleExtensions make it one only if Scan finds that it plainly is.
	PossibleExtensions []string
	// NewerExtensions are like Extensions, for a kind of file that is newer than edition 1.
	NewerExtensions []string
	// Syntax is the language that a schema is highlighted as, by the name that Chroma has for it.
	Syntax string
	// DocumentTypes are the media types in which a document can be typed, the usual one first.
	DocumentTypes []string
	// ConfluentType is the format's name in the Confluent API, if it has one. RecordType is
	// then the media type of the data that Confluent's serializers write.
	ConfluentType, RecordType string
	// HostLibrary names the library of this machine that verdicts depend on, if
	// they do. Such a verdict never withholds a version, since machines differ.
	HostLibrary string
}

// Claim is how sure a format is, from the name alone, that a file is its own.
type Claim int

// The claims, weakest first.
const (
	NotMine Claim = iota
	ByContent
	ByNewerName
	ByName
)

// Claim says what a file's name alone tells about it.
func (d Description) Claim(path string) Claim {
	path = strings.ToLower(path)
	ends := func(extension string) bool { return strings.HasSuffix(path, extension) }
	switch {
	case slices.ContainsFunc(d.Extensions, ends):
		return ByName
	case slices.ContainsFunc(d.NewerExtensions, ends):
		return ByNewerName
	case slices.ContainsFunc(d.PossibleExtensions, ends):
		return ByContent
	}
	return NotMine
}

// Canonical is Format.Canonical for a family whose loose names match an expression that captures the version.
func (d Description) Canonical(loose *regexp.Regexp, name string) (canonical string, ok bool) {
	if parts := loose.FindStringSubmatch(name); parts != nil {
		return d.Family + "/" + parts[1], true
	}
	return "", false
}
