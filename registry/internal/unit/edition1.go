package unit

import (
	"cmp"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Edition 1 read some files in the wrong language, such as an API description as JSON Schema. Their units keep that
// former language for all that is stored: files, digests, served bytes and withholding.

// MoveEdition is the fix for what only edition 1 gets wrong.
var MoveEdition = fmt.Sprintf("Set edition: %d in %s; `schemahub check` then shows what that changes.", rules.Newest, config.FileName)

// ReadAs returns the unit in the language that its file really has, given what that makes of the file.
func (u *Unit) ReadAs(language format.Format, facts format.Facts) *Unit {
	facts.MediaType = u.Facts().MediaType
	facts.Declares = u.Facts().Declares
	return &Unit{Digest: u.Digest, Members: u.Members, Settings: u.Settings, store: u.store, language: language, former: u, ownFacts: &facts}
}

// AsStored returns the unit in the language that gave it its files and its digest.
func (u *Unit) AsStored() *Unit { return cmp.Or(u.former, u) }

// Language returns that of AsStored.
func (u *Unit) Language() format.Format { return u.AsStored().language }

// Under returns the unit as an edition reads it.
func (u *Unit) Under(edition rules.Edition) *Unit {
	if edition == rules.Edition1 {
		return u.AsStored()
	}
	return u
}

// Under returns the scan as an edition sees it. s may be nil.
func (s *Scan) Under(edition rules.Edition) *Scan {
	if s == nil || s.Facts.Unread == nil || edition != rules.Edition1 {
		return s
	}
	seen := *s
	seen.Facts = *s.Facts.Unread
	seen.Facts.MediaType = s.Facts.MediaType
	seen.Whole = s
	return &seen
}

// incomparable is a schema that can validate, and do no more.
type incomparable struct{ format.Schema }

// orAsFormerly keeps a unit usable that only its former language can compile. Its errors become warnings, and it cannot be compared.
func (u *Unit) orAsFormerly(failed *compiled) *compiled {
	if failed.schema != nil || u.former == nil {
		return failed
	}
	result := u.former.compileAfresh()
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
			f.Fix = MoveEdition
			f.Wanted = ""
		}
		f.Message += "; until that is mended, no change to the file can be compared"
	}
	return result
}
