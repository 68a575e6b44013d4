package catalog

import (
	"cmp"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Some kinds of file are newer than edition 1, whose ids, numbers and digests they may not change. That gives two cases:
//
//   - A newcomer is a file that edition 1 did not count as a schema. It has an id only while no older kind wants it.
//   - A file that edition 1 did count, in the wrong language, keeps that former language for all that is stored.

// classify decides whether a changed file is a schema, and of which kind. before is nil unless it held or wanted an id.
func (t *step) classify(before, after *file) (isSchema bool) {
	if after == nil || after.scan == nil || after.role.barred != "" {
		return false
	}
	wasNewcomer := before != nil && before.newcomer
	after.newcomer = after.role.newcomer || !t.isOlderSchema(after, before != nil && !wasNewcomer, wasNewcomer)
	after.newerKind = t.store.formats.Family(after.scan.NewerKind)
	saysNothing := after.scan.Facts.Malformed || after.scan.Unreadable != ""
	if after.newerKind == nil && before != nil && (after.newcomer || saysNothing) {
		after.newerKind = before.newerKind
	}
	return !after.newcomer || after.role.newcomer || after.newerKind != nil
}

// isOlderSchema reports whether f counts as a schema of an older kind. An existing one always does, and so
// does a file restored at a former schema's path, even if it cannot be parsed.
func (t *step) isOlderSchema(f *file, was, wasNewcomer bool) bool {
	facts := &f.scan.Facts
	return was || f.role.certain || (facts.NotSchema == "" && f.scan.Unreadable == "") ||
		(facts.Malformed && (t.onceSchemas[f.path] || (!wasNewcomer && t.drafting.wasServed(f.path))))
}

// displaces reports whether a file takes an id from a schema, whose versions are then forgotten.
func (s *state) displaces(f *file, holder *Schema) bool {
	return holder != nil && holder.newcomer && !f.newcomer && !s.edition.KnowsNewerKinds()
}

// yields reports whether a file has to leave to the older kinds whatever they use.
func (s *state) yields(f *file) bool { return f.newcomer && !s.edition.KnowsNewerKinds() }

// languagesOf returns the language of a schema's file, and the former one if the edition in force keeps that.
func (s *state) languagesOf(f *file) (language, former format.Format) {
	switch {
	case f.newerKind == nil:
		return f.role.language, nil
	case f.newcomer || s.edition.KnowsNewerKinds():
		return f.newerKind, nil
	}
	return f.newerKind, f.role.language
}

// factsAs reads a file in its own language, but for what its former language has promised.
func (s *state) factsAs(f *file, language format.Format) (*format.Facts, error) {
	scanned, err := s.scanAs(f, language)
	if err != nil {
		return nil, err
	}
	facts := scanned.Facts
	facts.MediaType = f.scan.Facts.MediaType
	facts.Declares = f.scan.Facts.Declares
	return &facts, nil
}

// storedAs returns the language that gave the version its files, its digest and its document.
func (v *Version) storedAs() format.Format { return cmp.Or(v.former, v.language) }

// languageUnder returns the language in which an edition reads the version.
func (v *Version) languageUnder(edition format.Edition) format.Format {
	if edition.KnowsNewerKinds() {
		return v.language
	}
	return v.storedAs()
}

// compiledFor returns the version as an edition compares it, or nil.
func (v *Version) compiledFor(edition format.Edition) format.Schema {
	if v.languageUnder(edition) == v.language {
		return v.Compile()
	}
	return v.compileAs(v.former, format.Today).schema
}

// incomparable is a schema that can validate, and do no more.
type incomparable struct{ format.Schema }

// orAsFormerly keeps a version usable that only its former language can compile. Its errors become warnings, and it cannot be compared.
func (v *Version) orAsFormerly(failed *compiled) *compiled {
	result := v.compileAs(v.former, format.Today)
	if result.schema == nil {
		return failed
	}
	result.schema = incomparable{result.schema}
	result.findings = failed.findings
	for i := range result.findings {
		f := &result.findings[i]
		f.Exception = rules.Warning
		if f.Wanted != "" {
			f.Rule = rules.EditionDiffers
			f.Message = fmt.Sprintf("edition 1 does not follow %q from this file", f.Wanted)
			f.Fix = moveEdition
			f.Wanted = ""
		}
		f.Message += "; until that is mended, no change to the file can be compared"
	}
	return result
}

// Bundler returns what can bundle the version, or nil.
func (v *Version) Bundler() format.Bundler {
	bundler, ok := v.Compile().(format.Bundler)
	if !ok && v.former != nil {
		bundler, _ = v.compiledFor(format.Edition1).(format.Bundler)
	}
	return bundler
}

// yieldedID words the clash of a newcomer with an older kind. It is only a warning, since upgrading alone brings it about.
func yieldedID(f *file, holder *Schema) *format.Finding {
	return &format.Finding{
		Rule: rules.IDClash, Exception: rules.Warning, File: f.path,
		Message: fmt.Sprintf("this file is not served or gated: under edition 1 the id %s is kept for %s", holder.ID, holder.path),
		Fix:     fmt.Sprintf("That does no harm if the one is generated from the other. If not, rename this file, or set edition: %d in %s and give it an id.", format.Newest, config.FileName),
	}
}
