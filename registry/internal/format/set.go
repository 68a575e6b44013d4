package format

import "strings"

// Set is the formats that a registry understands.
type Set []Format

// ForPath returns the format with the strongest claim on a file name, or nil.
func (s Set) ForPath(path string) (Format, Claim) {
	var best Format
	strongest := NotMine
	for _, candidate := range s {
		if claim := candidate.Description().Claim(path); claim > strongest {
			best = candidate
			strongest = claim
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
		if strings.EqualFold(candidate.Description().Family, family) {
			return candidate, name, false
		}
	}
	return Opaque{}, name, true
}
