// Package format is the seam between the catalogue, which knows files and
// history, and the schema languages, which know meaning. Each language is one
// package below this one.
package format

// Format is one schema language. Its methods are pure functions of their
// arguments and safe for concurrent use: version numbers depend on them.
type Format interface {
	Description() Description
	// Canonical returns the specification's spelling of a loosely spelt name
	// of this family, like "JsonSchema/draft-07" for "JSONSchema/Draft-07".
	Canonical(name string) (canonical string, ok bool)
	// Scan reads one file on its own. It runs on every blob in history, so it
	// must be fast. It may use the path's extension, and no other part of it.
	Scan(file File) Facts
	// Resolve finds the file that a reference in the file at from stands for.
	Resolve(from string, reference Reference, index Index) Target
	// Document returns a file as it is served, with its media type.
	Document(file File) (content []byte, mediaType string)
	// Compile returns a nil Schema if, and only if, a finding is an error.
	Compile(unit Unit) (Schema, []Finding)
}

// File is the content of one file, as UTF-8 without a byte-order mark.
type File struct {
	// Path is relative to the root, with forward slashes.
	Path    string
	Content []byte
	// Declared is the canonical format name that a files rule gives, if any.
	Declared string
}

// Facts is what Scan learns. It is cached by blob.
type Facts struct {
	// NotSchema is why the content is not plainly a schema, or empty if it is.
	NotSchema string
	// Resembles is set when the content could well be a schema's, though not plainly so.
	Resembles bool
	// Malformed is set when the content cannot be parsed at all.
	Malformed bool
	// Format is the full xRegistry format name.
	Format string
	// MediaType is that of the file as it is served. If Scan leaves it empty, Document is asked.
	MediaType string
	// Guessed is set when neither the file nor a rule states the format's version.
	Guessed            bool
	Title, Description string
	// Declares lists the names by which other files can refer to this one. The
	// first is the file's own, if it has one.
	Declares []string
	// Nameless is set if none of those is the file's own, since it is a collection.
	Nameless bool
	// References lists, once each and in order of appearance, what the file
	// does not define itself.
	References []Reference
	// Metaschema is the one among them that says what language the file is in, if there is one.
	Metaschema Reference
	// Definitions lists the types that the file defines under a name that holds across files.
	Definitions []Definition
	// Roots is set for a build tool's configuration. It lists the directories, relative to that file, from which references start.
	Roots []string
	// Unread is what edition 1 learns of the file, if it could not read it.
	Unread *Facts
}

// Definition is a named type.
type Definition struct {
	Name string
	// TopLevel is set if the type is not written inside another.
	TopLevel bool
	// Sum is the same for definitions that mean the same.
	Sum          uint64
	Line, Column int
}

// Definition finds one of Definitions.
func (f *Facts) Definition(name string) (Definition, bool) {
	for _, definition := range f.Definitions {
		if definition.Name == name {
			return definition, true
		}
	}
	return Definition{}, false
}

// Target is the file that a reference means. Path is empty if there is none.
type Target struct {
	Path string
	// Guessed is set if the file only has a path that ends like the reference.
	Guessed bool
}

// Reference is a mention of another file.
type Reference struct {
	// Text is the reference as written, without a fragment.
	Text string
	// Name is what another file would have to declare to be meant.
	Name string
}

// Index answers questions about the files of one commit. Lists are sorted.
type Index interface {
	Has(path string) bool
	// Declaring lists the files whose Facts.Declares holds name.
	Declaring(name string) []string
	// Named lists the files whose last path segment is base.
	Named(base string) []string
	// FactsOf scans any file as one of the format's. They are empty if there is no such file.
	FactsOf(path string) *Facts
	// UsesHost reports whether some file, of any format, declares a URL of a host.
	UsesHost(host string) bool
}

// Unit is a schema with every file that it references, directly or not.
type Unit struct {
	// Files starts with the schema's own.
	Files    []Linked
	Settings Settings
	// Untimed is as in Comparison.
	Untimed bool
}

// Linked is a file whose references are resolved.
type Linked struct {
	File
	// Links gives the position in Unit.Files of each reference's target. An
	// unresolved reference is absent.
	Links map[Reference]int
}

// Reachable lists start and all that next leads to from it, once each and nearest first. A zero value leads nowhere, and is left out.
func Reachable[T comparable](start T, next func(T) []T) []T {
	var zero T
	found := []T{start}
	seen := map[T]bool{zero: true, start: true}
	for i := 0; i < len(found); i++ {
		for _, other := range next(found[i]) {
			if !seen[other] {
				seen[other] = true
				found = append(found, other)
			}
		}
	}
	return found
}

// Settings are the parts of the configuration that change verdicts.
type Settings struct {
	AssertFormats Switch
	Profile       string
}

// Switch is a setting that can also be left alone.
type Switch int

// The positions of a Switch.
const (
	Unset Switch = iota
	On
	Off
)

// On reports whether the switch is set, and on.
func (s Switch) On() bool { return s == On }

// The profiles that Settings.Profile can name.
const (
	ProfileTaxonomy   = "taxonomy"
	ProfileAttrschema = "attrschema"
)

// Schema is a compiled Unit. It is immutable and safe for concurrent use.
type Schema interface {
	// Select picks the part that an address's fragment names. The fragment is
	// percent-decoded and has no "#"; empty means the schema as a whole.
	Select(fragment string) (Validator, error)
}

// Validator checks documents. It is safe for concurrent use.
type Validator interface {
	// Reads reports whether a media type is an encoding that Validate understands.
	Reads(mediaType string) bool
	// Validate returns an error only when it could not reach a verdict, such
	// as a *exceeded.Error.
	Validate(document Document, limits Limits) (Result, error)
}

// Document is one piece of data to validate.
type Document struct {
	Content []byte
	// MediaType is lower case and has no parameters. It may be empty.
	MediaType string
	// Charset is the encoding of a text, in lower case, if something outside the text says it.
	Charset string
	// BareUnions reads Avro JSON in which a union's value is not wrapped in its branch's name.
	BareUnions bool
	// WriterSchema is set for a record of an Avro container, which names the schema that wrote it.
	WriterSchema []byte
	// Writer is set if the data is known to be written under another version, which a reader would then have too.
	Writer Validator
	// Framed is set for what a Confluent serializer wrote after the schema's id.
	Framed bool
}
