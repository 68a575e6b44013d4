package catalog

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// soundnessKey identifies the question whether a unit is a valid schema.
type soundnessKey struct {
	Unit     unitKey
	Tolerant bool
}

// Compiles reports whether the version compiles, from the cache if it can.
func (v *Version) Compiles() bool {
	sound, _ := v.soundUnder(format.Today)
	return sound && (!v.DependsOnHost() || v.Compile() != nil)
}

// soundUnder reports whether an edition counts the version as a valid schema. It ignores errors
// that only a library of this machine finds, so that every clone withholds the same versions.
func (v *Version) soundUnder(edition format.Edition) (bool, error) {
	remembered := &v.soundIfStrict
	if edition.Tolerates() {
		remembered = &v.soundIfTolerant
	}
	if known := remembered.Load(); known != nil {
		return *known, nil
	}
	key := soundnessKey{Unit: v.unitKey(), Tolerant: edition.Tolerates()}
	sound, known := v.store.knownSoundness(key)
	if !known {
		result := v.compileUnder(edition)
		if result.failure != nil {
			return false, result.failure
		}
		if i := slices.IndexFunc(result.findings, func(f format.Finding) bool { return f.LeftOut }); i >= 0 {
			return false, v.leftOut(result.findings[i])
		}
		sound = !slices.ContainsFunc(result.findings, isErrorEverywhere)
		if !v.Origin.Commit.IsZero() {
			v.store.learnSoundness(key, sound)
		}
	}
	remembered.Store(&sound)
	if sound {
		v.soundIfTolerant.Store(&sound)
	}
	return sound, nil
}

func (v *Version) leftOut(f format.Finding) error {
	return fmt.Errorf("cannot judge version %s of %s: %s:%d: %s; build without the tag, or exclude the schema", v.ID, v.Path(), f.File, f.Line, f.Message)
}

// unknownBaseline returns why a version that the next one after v would be compared with cannot be judged, or nil. v may be nil.
func (v *Version) unknownBaseline(edition format.Edition, transitive bool) error {
	for v = v.baselineUnder(edition); v != nil; v = v.Previous.baselineUnder(edition) {
		if _, err := v.soundUnder(edition); err != nil || !transitive {
			return err
		}
	}
	return nil
}

func isErrorEverywhere(f format.Finding) bool { return f.IsError() && !f.FromHost }

func (v *Version) compileUnder(edition format.Edition) *compiled {
	if edition.Tolerates() {
		return v.compile(false)
	}
	return v.compileAfresh(edition)
}

func (s *store) knownSoundness(key soundnessKey) (sound, known bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	sound, known = s.compiles[key]
	return sound, known
}

func (s *store) learnSoundness(key soundnessKey, sound bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.compiles[key] = sound
	s.unsaved = true
}

func (v *Version) firstError(edition format.Edition) string {
	for _, finding := range v.compileUnder(edition).findings {
		if finding.IsError() {
			return fmt.Sprintf("%s:%d: %s", finding.File, max(finding.Line, 1), finding.Message)
		}
	}
	return ""
}
