//go:build !noxsd && (linux || darwin) && (amd64 || arm64)

package libxml

import "strings"

// cType is the start of xmlSchemaType, which libxml2's public headers define.
type cType struct {
	kind  int32
	_     uintptr
	name  *byte
	_     [7]uintptr
	_, _  int32
	flags int32
}

const (
	// builtInKind is XML_SCHEMA_TYPE_BASIC.
	builtInKind = 1
	// These flags make libxml2 normalise a value before it checks it, and pass that on to derived types.
	hasFacets       = 1 << 27
	needsNormalised = 1 << 28
)

// collapsing lists the types for which some versions of libxml2 refuse white space around a value.
var collapsing = strings.Fields(`long int short byte unsignedLong unsignedInt unsignedShort unsignedByte
	duration dateTime time date gYearMonth gYear gMonthDay gDay gMonth QName float double decimal integer
	nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger boolean hexBinary`)

// collapseWhiteSpace has libxml2 do for those types what it does for one with a
// pattern. XSD requires it of them all, so it changes no verdict that was right.
func (lib *library) collapseWhiteSpace() {
	for _, name := range collapsing {
		t := lib.builtInType(name, "http://www.w3.org/2001/XMLSchema")
		// The kind and the name show that the structure is laid out as expected.
		if t != nil && t.kind == builtInKind && goString(t.name) == name {
			t.flags |= hasFacets | needsNormalised
		}
	}
}
