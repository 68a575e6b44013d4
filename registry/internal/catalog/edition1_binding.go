package catalog

import (
	"path"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// resolve finds the file that a reference means, under the index's edition.
func (x *recordingIndex) resolve(from string, reference format.Reference) format.Target {
	if x.edition != rules.Edition1 {
		return x.language.Resolve(from, reference, x)
	}
	// Formats may improve their own rules in a new edition. These are frozen.
	switch x.language.Description().Family {
	case "JsonSchema", "OpenAPI", "AsyncAPI":
		return edition1URI(x, from, reference)
	case "Avro":
		return edition1Avro(x, from, reference)
	case "Protobuf":
		return edition1Import(x, from, reference.Text)
	case "XSD":
		return edition1Location(x, from, reference)
	}
	return x.language.Resolve(from, reference, x)
}

func edition1URI(x *recordingIndex, from string, reference format.Reference) format.Target {
	written := strings.TrimPrefix(reference.Text, "file://")
	if found, ok := format.Relative(from, text.PercentDecoded(written), x); ok {
		return format.Target{Path: found}
	}
	if found, ok := format.Nearest(from, x.Declaring(reference.Name)); ok {
		return format.Target{Path: found}
	}
	location := written
	if _, rest, isURI := strings.Cut(reference.Name, ":"); isURI {
		location = rest
	}
	location, _, _ = strings.Cut(location, "?")
	return format.GuessFreely(from, text.PercentDecoded(written), reference.Name, text.PercentDecoded(location), x)
}

func edition1Avro(x *recordingIndex, from string, reference format.Reference) format.Target {
	if isImport := reference.Name == ""; isImport {
		return x.language.Resolve(from, reference, x)
	}
	found, ok := format.Nearest(from, x.Declaring(reference.Name))
	if !ok {
		found, _ = format.Nearest(from, x.Declaring(reference.Text))
	}
	return format.Target{Path: found}
}

func edition1Import(x *recordingIndex, from, imported string) format.Target {
	if found, ok := format.Relative(from, imported, x); ok && found != from {
		return format.Target{Path: found}
	}
	if found, ok := format.NearestEnding(from, imported, x); ok {
		return format.Target{Path: found}
	}
	if guess := format.GuessFreely(from, imported, imported, imported, x); guess.Path != from {
		return guess
	}
	return format.Target{}
}

func edition1Location(x *recordingIndex, from string, reference format.Reference) format.Target {
	location := text.PercentDecoded(strings.ReplaceAll(reference.Text, `\`, "/"))
	if found, ok := format.Relative(from, location, x); ok {
		return format.Target{Path: found}
	}
	declaring := x.Declaring(reference.Name)
	if named := slices.DeleteFunc(slices.Clone(declaring), func(p string) bool { return path.Base(p) != path.Base(location) }); len(named) > 0 {
		declaring = named
	}
	if found, ok := format.Nearest(from, declaring); ok {
		return format.Target{Path: found}
	}
	return format.GuessFreely(from, location, location, location, x)
}

// knows reports whether the names that a file declares count. Edition 1 finds none in a newer kind of file.
func (x *recordingIndex) knows(f *file) bool {
	return x.edition != rules.Edition1 || !f.Role.ByNewerName
}
