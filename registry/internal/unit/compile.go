package unit

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// compiler is what a Unit remembers of compiling.
type compiler struct {
	compiling sync.Mutex
	// unkept saves compiling again, when a unit is used soon after it was only checked. compiling guards it.
	unkept   weak.Pointer[compiled]
	compiled atomic.Pointer[compiled]
	// sound outlasts the compiled form.
	sound atomic.Pointer[soundness]
}

// soundness says of each edition, and of Today, whether it counts a unit as a valid schema.
type soundness [rules.Newest + 1]bool

type compiled struct {
	schema   format.Schema
	findings []format.Finding
	// faults has, for each edition, the first thing that it counts against the unit, or "".
	faults [rules.Newest + 1]string
	size   int
	// failure is set when Git could not be read, which says nothing of the schema.
	failure error
}

// footprint estimates the memory of a compiled schema, with all that comparing and validating add to it.
func (c *compiled) footprint() int {
	// This is the most that Avro, Protobuf and XSD were measured to take for each byte of their text.
	const expansion = 40
	if sized, ok := c.schema.(format.Sized); ok {
		return sized.Footprint()
	}
	return expansion * c.size
}

// Compile returns the compiled schema, or nil if Findings has an error.
func (u *Unit) Compile() format.Schema { return u.compile(true).schema }

// Findings returns what compiling finds. It must not be modified.
func (u *Unit) Findings() []format.Finding { return u.compile(false).findings }

// compile compiles the version. The compiled schema stays in memory only with keep, since most
// units are compiled just to see whether they have errors.
func (u *Unit) compile(keep bool) *compiled {
	if known := u.compiled.Load(); known != nil {
		return known
	}
	u.compiling.Lock()
	defer u.compiling.Unlock()
	if known := u.compiled.Load(); known != nil {
		return known
	}
	result := u.unkept.Value()
	if result == nil || result.failure != nil {
		result = u.compileAfresh()
		u.unkept = weak.Make(result)
	}
	if result.failure == nil && (keep || result.schema == nil) {
		u.compiled.Store(result)
		u.store.retained.add(u, result.footprint())
	}
	return result
}

// sources reads the unit's files. The result has their size, and a finding for each that cannot be read.
func (u *Unit) sources() (format.Unit, *compiled) {
	result := &compiled{}
	unit := format.Unit{Settings: u.Settings}
	for _, m := range u.Members {
		source, err := u.read(m)
		if err != nil {
			if !IsUnreadable(err) {
				result.failure = err
			}
			result.findings = append(result.findings, u.store.UnreadableFinding(m.File.Path, err))
		}
		links := make(map[format.Reference]int, len(m.Links))
		for i, target := range m.Links {
			if target >= 0 {
				links[m.Scan.Facts.References[i]] = target
			}
		}
		unit.Files = append(unit.Files, format.Linked{File: source, Links: links})
		result.size += len(source.Content)
	}
	return unit, result
}

func (u *Unit) compileAfresh() *compiled {
	unit, result := u.sources()
	if len(result.findings) == 0 {
		result.schema, result.findings = u.language.Compile(unit)
		u.nameTheRoot(unit, result.findings)
	}
	for edition := range rules.Newest + 1 {
		if i := slices.IndexFunc(result.findings, func(f format.Finding) bool { return f.Withholds(edition) }); i >= 0 {
			f := result.findings[i]
			result.faults[edition] = fmt.Sprintf("%s:%d: %s", f.File, max(f.Line, 1), f.Message)
			if !f.IsUnshown() && !f.IsError() {
				result.faults[edition] += fmt.Sprintf("; edition %d counts that as an error", edition)
			}
		}
	}
	result.findings = slices.DeleteFunc(result.findings, format.Finding.IsUnshown)
	return u.orAsFormerly(result)
}

// Compiles reports whether the unit compiles, from the cache if it can.
func (u *Unit) Compiles() bool {
	sound, _ := u.SoundUnder(rules.Today)
	return sound && (!u.DependsOnHost() || u.Compile() != nil)
}

// SoundUnder reports whether an edition counts the unit as a valid schema. It ignores errors
// that only a library of this machine finds, so that every clone withholds the same versions.
func (u *Unit) SoundUnder(edition rules.Edition) (bool, error) {
	u = u.Under(edition)
	if known := u.sound.Load(); known != nil {
		return known[edition], nil
	}
	key := u.Key()
	sound, known := recall(u.store, u.store.Soundness, key)
	if !known {
		result := u.compile(false)
		if result.failure != nil {
			return false, result.failure
		}
		if i := slices.IndexFunc(result.findings, func(f format.Finding) bool { return f.LeftOut }); i >= 0 {
			return false, u.doubtAbout(result.findings[i], edition)
		}
		for i, fault := range result.faults {
			sound[i] = fault == ""
		}
		if !slices.ContainsFunc(u.Members, func(m Member) bool { return m.File.Edit != nil }) {
			learn(u.store, u.store.Soundness, key, sound)
		}
	}
	u.sound.Store(&sound)
	return sound[edition], nil
}

// doubtAbout is nil under an edition that would not count the unit as valid even with the import that this program lacks.
func (u *Unit) doubtAbout(leftOut format.Finding, edition rules.Edition) error {
	if rules.BuiltInImport.Withholds(edition, false) {
		return nil
	}
	return fmt.Errorf("cannot judge %s: %s:%d: %s; build without the tag, or exclude the schema", u.Path(), leftOut.File, leftOut.Line, leftOut.Message)
}

// FaultUnder says why an edition does not count the unit as a valid schema.
func (u *Unit) FaultUnder(edition rules.Edition) string {
	return u.Under(edition).compile(false).faults[edition]
}

// LintFindings returns the warnings that only lint looks for.
func (u *Unit) LintFindings() []format.Finding {
	if linter, ok := u.compile(false).schema.(format.Linter); ok {
		return linter.Lint()
	}
	return nil
}
