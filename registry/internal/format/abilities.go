package format

import (
	"bufio"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// This file and compare.go hold what a Format, a Schema or a Validator may be able to do, and need not.

// Configurable is a Format whose verdicts depend on Settings. For any other, they are left out of the digest.
type Configurable interface {
	// NameUnder returns the full format name of a file under some settings.
	NameUnder(facts *Facts, settings Settings) string
}

// Container is a Format that has a kind of file which holds many records, with the schema that wrote them.
type Container interface {
	// IsContainer tells such a file by its first bytes.
	IsContainer(head []byte) bool
	// Split yields each record, still encoded. No block of records may be larger than limits.Size.
	Split(source *bufio.Reader, limits Limits, yield func(record, writerSchema []byte) bool) error
}

// Profiled is a Schema that a profile can hold to more rules. Breaking them
// leaves it usable.
type Profiled interface {
	ProfileFindings() []Finding
}

// Linter is a Schema that can look for what is allowed but does not do what it seems to. All that it finds is a warning.
type Linter interface {
	Lint() []Finding
}

// Sized is a Schema whose memory does not follow from the length of its text.
type Sized interface {
	// Footprint estimates the bytes that it keeps alive.
	Footprint() int
}

// Bundler is a Schema that can be written as one self-contained document.
type Bundler interface {
	Bundle() ([]byte, error)
}

// ValueValidator is a Validator that can check JSON which is already parsed, such as an event's data.
type ValueValidator interface {
	ValidateValue(value tape.Value, limits Limits) (Result, error)
}

// AttributeValidator is a Validator that can be an attrschema.
type AttributeValidator interface {
	ValueValidator
	// AttributeType returns the cetype that the schema gives an attribute, or "".
	AttributeType(name []byte) string
}

// QuickValidator is a Validator that can tell, without building a Result, that plain JSON would give an empty one.
type QuickValidator interface {
	Passes(content []byte, depth int, steps int64) bool
}

// Neighbours finds the one schema of the same repository, and of a family of formats, that defines a name at its top level. It may return nil.
type Neighbours func(family, name string) Schema

// Neighbourly is a Validator of data that can name a type which its schema does not refer to.
type Neighbourly interface {
	Among(neighbours Neighbours) Validator
}

// Sampler is a Validator that can make up a small document which it accepts.
type Sampler interface {
	Sample() (document string, ok bool)
}

// RepeatWarning is the warning about a key that an object inside root has twice.
func RepeatWarning(root, key tape.Value) Fault {
	line, column := text.Position(root.Source(), key.Offset())
	message := fmt.Sprintf("%.200s appears twice in one object; readers differ on which counts", key.Raw())
	return Fault{InstanceLocation: root.PointerTo(key), Line: line, Column: column, Message: message}
}

// Stating is a Format whose files can state which release they are.
type Stating interface {
	// Statements lists all that might. content means the same as the file's, and is what their offsets count in.
	Statements(file File) (content []byte, statements []Statement)
}

// Statement is a value that a file fixes, or the name of its package.
type Statement struct {
	// Key is the same for a statement and its counterpart in another release.
	Key, Text string
	// Offset is where Text stands, or Everywhere.
	Offset int
}

// Everywhere is the Offset of a name, which all mentions of it share.
const Everywhere = -1

// Locating is a Format whose references can be URLs.
type Locating interface {
	// Locations lists where a reference says that its file is, the likeliest first. Each is a URL, or relative to the referring file.
	Locations(reference Reference) []string
}

// Recognizing is a Format with a kind of file that is newer than edition 1, and that may have been taken for JSON Schema there.
type Recognizing interface {
	// Recognizes reports whether a file is plainly of that kind. Like Scan, it runs on every blob.
	Recognizes(file File) bool
}

// Described is a Schema that can say what it holds, for documentation.
type Described interface {
	// Describe lists the top-level things that the schema's own file defines.
	Describe() []Field
}

// Naming is a Format that can list the names that Describe would give, at a small part of the cost of compiling.
type Naming interface {
	FieldNames(file File) []string
}

// Field is a field, or a top-level definition.
type Field struct {
	Name, Type, Description string
	Required, Deprecated    bool
	Constraints             []string
	// Fragment addresses a top-level definition. It is empty for the schema as a whole.
	Fragment string
	// RefFile and RefFragment are where the type is defined, if that is elsewhere.
	RefFile, RefFragment string
	Fields               []Field
}
