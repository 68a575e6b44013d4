// Package libxml validates XML with the system's libxml2, loaded at run time and without cgo.
package libxml

// Fault is an error that libxml2 reports.
type Fault struct {
	// File is a location given to Compile, and Path an XPath into a document.
	File, Path   string
	Line, Column int
	Message      string
}
