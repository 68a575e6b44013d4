package registry

import (
	"cmp"
	"errors"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// DraftID is the id of a version that is not committed yet.
const DraftID = catalog.DraftID

// Version is one version of a schema. Its content is read and compiled on first use.
type Version engine.Version

func exportVersion(v *engine.Version) *Version { return (*Version)(v) }
func (v *Version) core() *engine.Version       { return (*engine.Version)(v) }
func (v *Version) record() *catalog.Version    { return v.core().Record() }

// Schema returns the schema that the version belongs to.
func (v *Version) Schema() *Schema { return (*Schema)(v.core().Schema()) }

// ID returns the versionid: a number, or DraftID.
func (v *Version) ID() string { return v.core().ID() }

// Address returns GROUP/SCHEMA@VERSION, or id:N for an imported schema that no file has.
func (v *Version) Address() string { return v.core().Address() }

// XID returns the version's path from the registry's root.
func (v *Version) XID() string { return v.core().XID() }

// Path returns the version's file, relative to the root.
func (v *Version) Path() string { return v.core().Path() }

// Digest returns "sha256:" and a hash of all that decides the version's verdicts.
func (v *Version) Digest() string { return v.core().Digest() }

// Format returns the xRegistry format name, like "JsonSchema/draft-07".
func (v *Version) Format() string { return v.core().Format() }

// Withheld reports whether policy keeps the version from being served. Findings says why.
func (v *Version) Withheld() bool { return v.core().Withheld() }

// Err returns a *BrokenError if the version does not compile.
func (v *Version) Err() error { return exportError(v.core().Err()) }

// Previous returns the version before this one in History, or nil.
func (v *Version) Previous() *Version { return (*Version)(v.core().Previous()) }

// Baseline returns what the next version would be compared with: this one, or
// the last before it that is served and compiles. It may be nil, and so may v.
func (v *Version) Baseline() *Version { return (*Version)(v.core().Baseline()) }

// Ancestor returns the id of the served version before this one, or its own if there is none.
func (v *Version) Ancestor() string {
	return cmp.Or(v.record().Previous.LastServed(), v.record()).ID
}

// Commit returns the commit that made the version. Without one, only Time is set.
func (v *Version) Commit() Commit { return exportCommit(v.record().Origin) }

// DeletedBefore returns the commit that had deleted the schema, if this version brought it back.
func (v *Version) DeletedBefore() (commit Commit, deleted bool) {
	if v.record().DeletedBefore == nil {
		return Commit{}, false
	}
	return exportCommit(v.record().DeletedBefore), true
}

// Files returns Path, then every file that it references, directly or not.
func (v *Version) Files() []string { return v.record().Paths() }

// ContentType returns the media type of Document, without reading it.
func (v *Version) ContentType() string { return v.record().Facts().MediaType }

// Document returns the content as it is served, which must not be modified,
// and its media type.
func (v *Version) Document() (content []byte, mediaType string, err error) {
	content, mediaType, err = v.record().Document()
	if err != nil {
		return nil, "", &BrokenError{Subject: v.Address(), Findings: v.Findings()}
	}
	return content, mediaType, nil
}

// Source returns one of Files as it is written, in UTF-8, or nil.
func (v *Version) Source(path string) []byte { return v.record().Source(path) }

// Bundle returns the version as one self-contained document. The error is a
// *BrokenError, also for a format other than JSON Schema and Avro.
func (v *Version) Bundle() ([]byte, error) {
	if err := v.Err(); err != nil {
		return nil, err
	}
	err := errors.New("only JSON Schema and Avro can be bundled; use the /files addresses")
	bundler, ok := v.record().Compile().(format.Bundler)
	if !ok {
		bundler, ok = v.record().AsStored().Compile().(format.Bundler)
	}
	if ok {
		var bundle []byte
		if bundle, err = bundler.Bundle(); err == nil {
			return bundle, nil
		}
	}
	why := v.core().Quoted([]format.Finding{{Rule: rules.NotBundled, File: v.Path(), Message: err.Error()}})
	return nil, &BrokenError{Subject: "the bundle of " + v.Address(), Findings: each(why, exportFinding)}
}

// File returns a file that a served version is made of, as it is served.
// commit is the one that made the version, or the tip for a newest version, or
// DraftID for a draft. No other file of the repository can be read.
func (s *Snapshot) File(commit, path string) (content []byte, mediaType string, err error) {
	content, mediaType, err = s.core().File(commit, path)
	return content, mediaType, exportError(err)
}

// Field describes a field, or a top-level definition, in words that suit every format.
type Field struct {
	// Name is in parentheses for a part that is no field, like "(each item)".
	Name, Type, Description string
	Required, Deprecated    bool
	// Constraints are short phrases, like "length ≥ 1".
	Constraints []string
	// Fragment tells a top-level definition from the others. It is empty for the schema as a whole.
	Fragment string
	// RefFile and RefFragment are the definition that the field refers to, if any.
	RefFile, RefFragment string
	Fields               []Field
}

// Fields describes what the version's own file defines. It is nil for a
// version that does not compile, or whose format is only stored.
func (v *Version) Fields() []Field {
	if described, ok := v.record().Compile().(format.Described); ok {
		return each(described.Describe(), exportField)
	}
	return nil
}

func exportField(f format.Field) Field {
	return Field{
		Name: f.Name, Type: f.Type, Description: f.Description, Required: f.Required, Deprecated: f.Deprecated, Constraints: f.Constraints,
		Fragment: f.Fragment, RefFile: f.RefFile, RefFragment: f.RefFragment, Fields: each(f.Fields, exportField),
	}
}

// FieldNames lists the names in Fields at any depth, for a search. It can be far quicker than Fields, and may repeat a name.
func (v *Version) FieldNames() []string {
	if naming, ok := v.record().Reader().(format.Naming); ok {
		return naming.FieldNames(format.File{Path: v.Path(), Content: v.Source(v.Path()), Declared: v.record().Members[0].Declared})
	}
	return namesOf(v.Fields())
}

func namesOf(fields []Field) (names []string) {
	for _, field := range fields {
		if !strings.HasPrefix(field.Name, "(") {
			names = append(names, field.Name)
		}
		names = append(names, namesOf(field.Fields)...)
	}
	return names
}
