package format

import "strings"

// Set is the formats that a registry understands.
type Set []Format

// ForPath returns the format with the strongest claim on a file name, or nil.
func (s Set) ForPath(path string) (Format, Claim) {
	var best Format
	strongest := NotMine
	for _, candidate := range s {
		if claim := candidate.Claim(path); claim > strongest {
			best, strongest = candidate, claim
		}
	}
	return best, strongest
}

// ForName returns the format that a name like "JsonSchema/draft-07" belongs
// to, with the name's proper spelling. A name of another family gets Opaque.
// ok is false for an unknown version of a known family.
func (s Set) ForName(name string) (language Format, canonical string, ok bool) {
	family, _, _ := strings.Cut(name, "/")
	for _, candidate := range s {
		if canonical, ok := candidate.Canonical(name); ok {
			return candidate, canonical, true
		}
		if strings.EqualFold(candidate.Family(), family) {
			return candidate, name, false
		}
	}
	return Opaque{}, name, true
}

// specifiedNames are the format names to suggest for one that is misspelt.
var specifiedNames = []string{
	"JsonSchema/draft-04", "JsonSchema/draft-06", "JsonSchema/draft-07", "JsonSchema/draft/2019-09", "JsonSchema/draft/2020-12",
	"Avro/1.11.0", "Protobuf/2", "Protobuf/3", "Protobuf/2023", "XSD/1.0", "XSD/1.1",
}

// Names lists the usual names of a format's versions.
func Names(language Format) []string {
	var names []string
	for _, name := range specifiedNames {
		if strings.HasPrefix(name, language.Family()+"/") {
			names = append(names, name)
		}
	}
	return names
}
