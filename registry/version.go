package registry

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// DraftID is the id of a version that is not committed yet.
const DraftID = catalog.DraftID

// Version is one version of a schema. Its content is read and compiled on first use.
type Version struct {
	schema *Schema
	record *catalog.Version
	xid    string
}

// Schema returns the schema that the version belongs to.
func (v *Version) Schema() *Schema { return v.schema }

// ID returns the versionid: a number, or DraftID.
func (v *Version) ID() string { return v.record.ID }

// Address returns GROUP/SCHEMA@VERSION, or id:N for an imported schema that no file has.
func (v *Version) Address() string {
	if v.schema.detached != nil {
		return v.schema.Address()
	}
	return v.schema.Address() + "@" + v.ID()
}

// XID returns the version's path from the registry's root.
func (v *Version) XID() string { return v.xid }

// Ancestor returns the id of the served version before this one, or its own if there is none.
func (v *Version) Ancestor() string {
	return cmp.Or(v.record.Previous.LastServed(), v.record).ID
}

// Commit returns the commit that made the version. Without one, only Time is set.
func (v *Version) Commit() Commit { return exportCommit(v.record.Origin) }

// Path returns the version's file, relative to the root.
func (v *Version) Path() string { return v.record.Path() }

// Files returns Path, then every file that it references, directly or not.
func (v *Version) Files() []string { return v.record.Paths() }

// Digest returns "sha256:" and a hash of all that decides the version's verdicts.
func (v *Version) Digest() string { return v.record.Digest }

// Format returns the xRegistry format name, like "JsonSchema/draft-07".
func (v *Version) Format() string { return v.record.FormatName() }

// Withheld reports whether policy keeps the version from being served. Findings says why.
func (v *Version) Withheld() bool { return v.record.Withheld != nil }

// Metadata describes the version.
func (v *Version) Metadata() Metadata {
	metadata := exportMetadata(v.schema.record.VersionStamp(v.record), v.schema.entry().About)
	facts := v.record.Facts()
	metadata.Name = cmp.Or(metadata.Name, facts.Title, v.schema.ID())
	metadata.Description = cmp.Or(metadata.Description, facts.Description)
	return metadata
}

// ContentType returns the media type of Document, without reading it.
func (v *Version) ContentType() string { return v.record.Facts().MediaType }

// Document returns the content as it is served, which must not be modified,
// and its media type.
func (v *Version) Document() (content []byte, mediaType string, err error) {
	content, mediaType, err = v.record.Document()
	if err != nil {
		return nil, "", &BrokenError{Subject: v.Address(), Findings: v.Findings()}
	}
	return content, mediaType, nil
}

// Bundle returns the version as one self-contained document. The error is a
// *BrokenError, also for a format other than JSON Schema and Avro.
func (v *Version) Bundle() ([]byte, error) {
	if err := v.Err(); err != nil {
		return nil, err
	}
	err := errors.New("only JSON Schema and Avro can be bundled; use the /files addresses")
	if bundler := v.record.Bundler(); bundler != nil {
		var bundle []byte
		if bundle, err = bundler.Bundle(); err == nil {
			return bundle, nil
		}
	}
	return nil, &BrokenError{Subject: "the bundle of " + v.Address(), Findings: v.export([]format.Finding{{Rule: rules.NotBundled, File: v.Path(), Message: err.Error()}})}
}

// Baseline returns what the next version would be compared with: this one, or
// the last before it that is served and compiles. It may be nil, and so may v.
func (v *Version) Baseline() *Version {
	if v == nil {
		return nil
	}
	if record := v.record.Baseline(); record != nil {
		return v.schema.history()[record.Number-1]
	}
	return nil
}

// Previous returns the version before this one in History, or nil.
func (v *Version) Previous() *Version {
	if v.record.Previous == nil {
		return nil
	}
	return v.schema.history()[v.record.Previous.Number-1]
}

// DeletedBefore returns the commit that had deleted the schema, if this version brought it back.
func (v *Version) DeletedBefore() (commit Commit, deleted bool) {
	if v.record.DeletedBefore == nil {
		return Commit{}, false
	}
	return exportCommit(v.record.DeletedBefore), true
}

// Policy returns the rules that were in force when the version was made.
func (v *Version) Policy() Policy { return exportPolicy(v.record.Policy) }

// Waived reports whether a waiver approved the step to this version, then or since.
func (v *Version) Waived() bool {
	baseline := v.record.Previous.Baseline()
	return v.record.Waived || (baseline != nil && v.schema.snapshot.Waived(v.schema.Address(), baseline.Digest, v.Digest()))
}

// Findings returns what is wrong with the version, warnings included.
func (v *Version) Findings() []Finding {
	findings := v.record.Findings()
	if v.Withheld() {
		findings = append(slices.Clip(findings), *v.record.Withheld)
	}
	return v.export(findings)
}

func (v *Version) export(findings []format.Finding) []Finding {
	exported := exportFindings(v.schema.Address(), findings, v.record.Source)
	for i, f := range findings {
		if f.Wanted != "" {
			exported[i].Fix = v.schema.snapshot.catalog.Remedy(f.Wanted, f.Fix)
		}
	}
	return exported
}

// Err returns a *BrokenError if the version does not compile.
func (v *Version) Err() error {
	if v.record.Compiles() {
		return nil
	}
	return &BrokenError{Subject: v.Address(), Findings: v.Findings()}
}

// FormatValidated reports whether the validation policy vouches for the
// version. If not, reason says why it was not checked.
func (v *Version) FormatValidated() (validated bool, reason string) {
	switch from := v.schema.record.ValidatedFrom; {
	case !v.record.Checkable():
		return false, fmt.Sprintf("the format %s is stored but not validated", v.Format())
	case from != 0 && v.record.DependsOnHost() && len(v.record.Findings()) > 0:
		return false, v.record.Findings()[0].Message
	case from == 0:
		return false, "validation is not turned on for this schema"
	case v.record.Number < from:
		return false, "this version was committed before validation was turned on"
	}
	return true, ""
}

// CompatibilityValidated reports whether the registry proved the version
// compatible, as its policy demands. If not, reason says why.
func (v *Version) CompatibilityValidated() (validated bool, reason string) {
	return v.record.Unproven == "", v.record.Unproven
}
