//go:build noxsd || !((linux || darwin) && (amd64 || arm64))

package libxml

import "errors"

// Schema is never made in this build.
type Schema struct{}

// Compile always fails in this build.
func Compile(string, map[string][]byte) (*Schema, []Fault, error) {
	return nil, nil, errors.New("this build has no XSD validation; use one for Linux or macOS, made without the noxsd tag, and install libxml2")
}

// PassesStreamed is always false in this build.
func (*Schema) PassesStreamed([]byte) bool { return false }

// Validate never passes in this build.
func (*Schema) Validate([]byte, int) (faults []Fault, wellFormed bool) {
	return []Fault{{Message: "this build has no XSD validation"}}, false
}
