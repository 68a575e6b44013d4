package rules

import "fmt"

// Edition is a set of the rules that give ids, numbers and digests, and that decide what is withheld. Those are stored
// in other people's data, so an edition never changes once it is released. docs/versions.md defines them.
//
// Formats know no editions. They report all that they see, and this file says what of it withholds a version.
// How edition 1 finds files and binds references is in the catalogue's edition1 files.
type Edition int

// The editions.
const (
	// Today is no edition. It asks for the best rules that this program has, which is right for everything but withholding.
	Today Edition = iota
	Edition1
	Edition2
	Edition3
	Newest = Edition3
)

// What is sound, and edition 1 could not read. These are in no topic, since no user sees them as findings.
var (
	SlashEscape        = &Rule{ID: "slash-escape", Severity: Unshown}
	RareProperty       = &Rule{ID: "rare-property", Severity: Unshown}
	BuiltInImport      = &Rule{ID: "built-in-import", Severity: Unshown}
	DeclaredIDL        = &Rule{ID: "declared-idl", Severity: Unshown}
	RefusedLogicalType = &Rule{ID: "refused-logical-type", Severity: Unshown}
)

// withholding lists each rule that does not withhold alike in all editions. Any other withholds where it is an error.
// A rule withholds up to the edition until, although it is no error today. An error withholds only from the edition since.
var withholding = map[*Rule]struct{ until, since Edition }{
	AnnotationIgnored:  {until: Edition1},
	ImportMissing:      {until: Edition1},
	EntityExpanded:     {until: Edition1},
	SlashEscape:        {until: Edition1},
	RareProperty:       {until: Edition1},
	BuiltInImport:      {until: Edition1},
	DeclaredIDL:        {until: Edition1},
	RefusedLogicalType: {until: Edition1},

	ServiceRemoved: {since: Edition2},
	MethodRemoved:  {since: Edition2},
	MethodChanged:  {since: Edition2},
	AliasInDefault: {since: Edition2},

	NumberReused: {since: Edition3},
}

// Withholds reports whether a fault or a break of this rule counts against a version, under an edition.
func (r *Rule) Withholds(edition Edition, isError bool) bool {
	if edition == Today {
		return isError
	}
	return edition <= withholding[r].until || (isError && edition >= withholding[r].since)
}

// WithheldOnce reports whether some edition withholds for the rule even where it is no error. Such a finding may never be dropped.
func (r *Rule) WithheldOnce() bool { return withholding[r].until != Today }

// Explanation is Reason, with the editions under which the rule withholds if that is not all of them.
func (r *Rule) Explanation() string {
	switch editions := withholding[r]; {
	case editions.until != Today:
		return fmt.Sprintf("%s Up to edition %d, `validation: true` withholds such a version.", r.Reason, editions.until)
	case editions.since != Today:
		return fmt.Sprintf("%s A server withholds for it only from edition %d.", r.Reason, editions.since)
	}
	return r.Reason
}

// ComparesByTheLetter reports whether a comparison leaves out what real readers do beyond their specifications.
func (e Edition) ComparesByTheLetter() bool { return e == Edition1 }

// IgnoresClock reports whether a comparison must give up on a pattern that is limited by time, so that machines of any speed agree.
func (e Edition) IgnoresClock() bool { return e >= Edition2 }
