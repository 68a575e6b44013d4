package pages

import (
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

const (
	jsonType = "application/json"
	xmlType  = "application/xml"
)

var formats = registry.Formats()

// positionOf returns the place in formats of a full format name, or -1 for a format that is only stored.
func positionOf(formatName string) int {
	family, _, _ := strings.Cut(formatName, "/")
	return slices.IndexFunc(formats, func(f registry.Format) bool { return f.Family == family })
}

func formatOf(formatName string) registry.Format {
	if position := positionOf(formatName); position >= 0 {
		return formats[position]
	}
	return registry.Format{DocumentTypes: []string{jsonType}}
}

// toneOf returns the CSS class that colours a format's badge. The formats take the colours in turn.
func toneOf(formatName string) string {
	tones := []string{"accent", "good", "word", "warn"}
	if position := positionOf(formatName); position >= 0 {
		return tones[position%len(tones)]
	}
	return ""
}

// extensions lists the usual extension of each format.
func extensions() (usual []string) {
	for _, f := range formats {
		if len(f.Extensions) > 0 {
			usual = append(usual, f.Extensions[0])
		}
	}
	return usual
}

// documentType returns the media type in which a version's documents are usually typed.
func documentType(version *registry.Version) string {
	return formatOf(version.Format()).DocumentTypes[0]
}

// subtype returns "json" for "application/json".
func subtype(mediaType string) string {
	_, name, _ := strings.Cut(mediaType, "/")
	return name
}
