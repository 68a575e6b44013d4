package catalog

import (
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// admit applies the policy to a committed version, and returns nil if there is
// no new version after all. Unchanged content is a new version only when it was
// withheld and no longer would be.
func (t *step) admit(schema *Schema, next *Version, policy config.Policy, unchanged bool) (*Version, error) {
	if unchanged && schema.Latest.Withheld == nil {
		return nil, nil
	}
	next.Unproven = "the registry does not enforce compatibility for this schema"
	if err := withholdInvalid(schema.ID, next, policy); err != nil {
		return nil, err
	}
	if unchanged && next.Withheld != nil {
		return nil, nil
	}
	return next, nil
}

func withholdInvalid(id config.ID, v *Version, policy config.Policy) error {
	if !policy.Validation.On() {
		return nil
	}
	sound, err := v.checkCompiles()
	if err == nil && !sound {
		v.Withheld = &format.Finding{
			Rule: "withheld", File: v.Path(),
			Message: fmt.Sprintf("%s@%s is withheld because validation is on and it is not a valid schema (%s)", id, v.ID, v.firstError()),
			Fix:     "Commit a correction; the last good version is served until then.",
		}
	}
	return err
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
	sound, err := schema.Latest.checkCompiles()
	if schema.ValidatedFrom = schema.Latest.Number; !sound {
		schema.ValidatedFrom++
	}
	return err
}
