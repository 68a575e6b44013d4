package catalog

import (
	"crypto/sha256"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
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

func withholdInvalid(id config.ID, v *Version, policy config.Policy, edition rules.Edition) error {
	if !policy.Validation.On() {
		return nil
	}
	if sound, err := v.SoundUnder(edition); sound || err != nil {
		return err
	}
	v.Withheld = &format.Finding{
		Rule: rules.Withheld, File: v.Path(),
		Message: fmt.Sprintf("%s@%s is withheld because validation is on and it is not a valid schema (%s)", id, v.ID, v.FaultUnder(edition)),
		Fix:     "Commit a correction; the last good version is served until then.",
	}
	if tolerable, _ := v.SoundUnder(rules.Newest); tolerable {
		v.Withheld.Fix = fmt.Sprintf("Commit a correction, or set edition: %d in %s, which counts it as valid.", rules.Newest, config.FileName)
	}
	return nil
}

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
	sound, err := v.SoundUnder(t.edition)
	baseline := v.Previous.BaselineUnder(t.edition)
	v.Waived = baseline != nil && t.config.Waives(id, baseline.Digest, v.Digest)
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
		language := v.Reader().Description()
		v.Unproven = fmt.Sprintf("%s is compared only by schemahub check, since its verdicts depend on the machine's %s", language.Family, language.HostLibrary)
	default:
		found := t.rule(baseline, v, waivers)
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

// Judge compares a new version, under its Policy, with the one before it, as an edition does.
type Judge func(old, updated *Version, waivers []config.Waiver, edition rules.Edition) unit.Ruling

// rule asks the Judge, unless the outcome is cached under a key made of all its inputs.
func (t *step) rule(old, updated *Version, waivers []config.Waiver) unit.Ruling {
	policy := updated.Policy
	key := sha256.Sum256(fmt.Append(nil, t.edition, policy.Compatibility, policy.Strict.On(), waivers, updated.Key(), old.chainKey()))
	return t.store.Rule(key, func() unit.Ruling { return t.judge(old, updated, waivers, t.edition) })
}

// chainKey identifies a version together with the served ones before it. v may be nil.
func (v *Version) chainKey() unit.Key {
	if v == nil {
		return unit.Key{}
	}
	if known := v.chain.Load(); known != nil {
		return *known
	}
	earlier := v.Previous.LastServed().chainKey()
	key := unit.Key(sha256.Sum256(fmt.Append(earlier[:], v.Digest, v.Waived)))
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
	sound, err := schema.Latest.SoundUnder(t.edition)
	schema.ValidatedFrom = schema.Latest.Number
	if !sound {
		schema.ValidatedFrom++
	}
	return err
}

// unknownBaseline returns why a version that the next one after v would be compared with cannot be judged, or nil. v may be nil.
func (v *Version) unknownBaseline(edition rules.Edition, transitive bool) error {
	for v = v.BaselineUnder(edition); v != nil; v = v.Previous.BaselineUnder(edition) {
		if _, err := v.SoundUnder(edition); err != nil || !transitive {
			return err
		}
	}
	return nil
}
