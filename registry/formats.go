package registry

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/formats"
)

// Format describes a schema language.
type Format struct {
	// Family is the first part of [Version.Format], like "JsonSchema".
	Family string
	// Extensions are the endings of the files that are its schemas, or may be. It is
	// empty for a format that is told only by its content.
	Extensions []string
	// Syntax is the language that a schema is written in, like "json", for highlighting.
	Syntax string
	// DocumentTypes are the media types in which a document can be typed, the usual one first.
	DocumentTypes []string
}

// Formats lists the schema languages that the registry understands.
func Formats() []Format {
	var all []Format
	for _, language := range formats.All {
		d := language.Description()
		all = append(all, Format{
			Family:        d.Family,
			Extensions:    slices.Concat(d.Extensions, d.NewerExtensions, d.PossibleExtensions),
			Syntax:        d.Syntax,
			DocumentTypes: slices.Clone(d.DocumentTypes),
		})
	}
	return all
}
