package catalog

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// admit applies the policy to a committed version, and returns nil if there is
// no new version after all. Unchanged content is a new version only when it was
// withheld and no longer would be.
func (t *step) admit(schema *Schema, next *Version, policy config.Policy, unchanged bool) (*Version, error) {
	if unchanged && schema.Latest.Withheld == nil {
		return nil, nil
	}
	if err := withholdInvalid(schema.ID, next, policy, t.edition); err != nil {
		return nil, err
	}
	if err := t.withholdBreaking(schema.ID, next, policy); err != nil {
		return nil, err
	}
	if unchanged && next.Withheld != nil {
		return nil, nil
	}
	return next, nil
}

func withholdInvalid(id config.ID, v *Version, policy config.Policy, edition format.Edition) error {
	if !policy.Validation.On() {
		return nil
	}
	if sound, err := v.soundUnder(edition); sound || err != nil {
		return err
	}
	v.Withheld = &format.Finding{
		Rule: rules.Withheld, File: v.Path(),
		Message: fmt.Sprintf("%s@%s is withheld because validation is on and it is not a valid schema (%s)", id, v.ID, v.firstError(edition)),
		Fix:     "Commit a correction; the last good version is served until then.",
	}
	if tolerable, _ := v.soundUnder(format.Newest); tolerable {
		v.Withheld.Fix = fmt.Sprintf("Commit a correction, or set edition: %d in %s, which counts it as valid.", format.Newest, config.FileName)
	}
	return nil
}

// withholdingLimits are part of the stored format: with others, a clone could withhold other versions.
var withholdingLimits = format.Limits{Depth: 512, Errors: 100, Steps: 100_000_000}

// ruling is the outcome of the compatibility policy for one version.
type ruling struct{ Unproven, Break string }

func (t *step) withholdBreaking(id config.ID, v *Version, policy config.Policy) error {
	waivers := t.config.WaiversFor(id)
	v.Unproven = "the registry does not enforce compatibility for this schema"
	enforced := policy.Enforced()
	if v.Withheld != nil || (!enforced && len(waivers) == 0) {
		return nil
	}
	if err := v.Previous.unknownBaseline(t.edition, policy.Compatibility.Transitive()); err != nil {
		return err
	}
	sound, err := v.soundUnder(t.edition)
	baseline := v.Previous.baselineUnder(t.edition)
	v.Waived = baseline != nil && Waives(waivers, baseline.Digest, v.Digest)
	switch {
	case err != nil || !enforced:
		return err
	case !sound:
		v.Unproven = "it is not a valid schema"
	case baseline == nil:
		v.Unproven = ""
	case v.Waived:
		v.Unproven = "a waiver approves this change"
	case v.DependsOnHost():
		language := v.language.Description()
		v.Unproven = fmt.Sprintf("%s is compared only by schemahub check, since its verdicts depend on the machine's %s", language.Family, language.HostLibrary)
	default:
		found := v.store.rule(Comparison{
			Old: baseline, New: v, Mode: policy.Compatibility, Strict: policy.Strict.On(),
			Waivers: waivers, Limits: withholdingLimits, Edition: t.edition,
		})
		v.Unproven = found.Unproven
		if found.Break != "" {
			v.Withheld = &format.Finding{
				Rule: rules.Withheld, File: v.Path(),
				Message: fmt.Sprintf("%s@%s is withheld because it breaks %s compatibility: %s", id, v.ID, policy.Compatibility, found.Break),
				Fix:     "Publish the change under a new id, correct it, or add to waivers: " + config.Waiver{Schema: id, From: baseline.Digest, To: v.Digest}.String(),
			}
		}
	}
	return nil
}

// rule applies the compatibility policy to a version. Outcomes are cached under a key made of all
// their inputs.
func (s *store) rule(c Comparison) (found ruling) {
	hash := sha256.New()
	fmt.Fprint(hash, c.Edition, c.Mode, c.Strict, c.Waivers, c.New.unitKey(), c.Old.chainKey())
	key := unitKey(hash.Sum(nil))
	s.mutex.Lock()
	found, known := s.rulings[key]
	s.mutex.Unlock()
	if known {
		return found
	}
	differences, _ := c.Run() // There are no fragments.
	for _, d := range slices.Backward(differences) {
		switch d.Weight {
		case format.Breaking:
			found.Break = fmt.Sprintf("%s (%s)", d.Message, d.Rule.ID)
		case format.Unknown:
			found.Unproven = "it could not be decided: " + d.Message
		case format.Assumed, format.Warning:
		}
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.unsaved = true
	s.rulings[key] = found
	return found
}

// chainKey identifies a version together with the served ones before it. v may be nil.
func (v *Version) chainKey() unitKey {
	if v == nil {
		return unitKey{}
	}
	if known := v.chain.Load(); known != nil {
		return *known
	}
	earlier := v.Previous.LastServed().chainKey()
	key := unitKey(sha256.Sum256(fmt.Append(earlier[:], v.Digest, v.Waived)))
	v.chain.Store(&key)
	return key
}

// noteValidation records from which version the validation policy holds. What
// was served before it cannot be withdrawn, so it shows as not validated.
func (t *step) noteValidation(schema *Schema, policy config.Policy) error {
	if !policy.Validation.On() {
		schema.ValidatedFrom = 0
		return nil
	}
	if schema.ValidatedFrom != 0 {
		return nil
	}
	sound, err := schema.Latest.soundUnder(t.edition)
	schema.ValidatedFrom = schema.Latest.Number
	if !sound {
		schema.ValidatedFrom++
	}
	return err
}
