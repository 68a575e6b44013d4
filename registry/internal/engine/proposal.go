package engine

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// PolicyOf returns the policy of a Kafka subject.
func (s *Snapshot) PolicyOf(subject *subjects.Subject) config.Policy {
	if subject.Schema == nil {
		return s.Config().Defaults.Policy
	}
	return s.Config().PolicyFor(subject.Schema.ID)
}

// Obstacles lists what keeps a client's schema from following one version of a subject, or with nil all that its mode
// covers. Against is a number of the subject's. The error is a *subjects.InvalidError, or says why there is no verdict.
func (s *Snapshot) Obstacles(subject *subjects.Subject, only *subjects.Version, sent *subjects.Sent) (obstacles Changes, err error) {
	policy := s.PolicyOf(subject)
	var past *Schema
	if subject.Schema != nil {
		past = s.byID[subject.Schema.ID]
	}
	olds := subject.Live()
	if only != nil {
		olds = []subjects.Version{*only}
	}
	for i, old := range slices.Backward(olds) {
		content, err := sent.Like(old.Content())
		if err != nil || policy.Compatibility == mode.None {
			return nil, err
		}
		if gap := old.Content().Gap(); gap != nil && past != nil {
			return obstacles, past.OutOfReach(fmt.Sprintf("version %d is needed", old.Number), gap)
		} else if old.Content().Compile() == nil {
			return obstacles, fmt.Errorf("version %d is not a valid schema itself", old.Number)
		}
		isLast := only != nil || !policy.Compatibility.Transitive() || (old.Own != nil && past.Show(old.Own).Waived())
		p := pairing{
			olds: []*catalog.Version{old.Content()}, oldFragment: old.Part, toTheStart: i == 0 && !isLast,
			mode: policy.Compatibility.OrDefault().Direct(), strict: policy.Strict.On(),
		}
		changes, err := p.answer(past, s.proposed(content, subject))
		if err != nil {
			return obstacles, err
		}
		for _, change := range changes.Failures() {
			change.Against = strconv.Itoa(old.Number)
			obstacles = append(obstacles, change)
		}
		if isLast {
			break
		}
	}
	if len(obstacles) > 0 || past == nil {
		return obstacles, nil
	}
	return nil, past.doubtAboutNewest(policy)
}

// proposed shows content as the only version of a schema that has the id of a subject's.
func (s *Snapshot) proposed(content *unit.Unit, subject *subjects.Subject) *Version {
	record := &catalog.Schema{Latest: catalog.Detached(content, &catalog.Origin{})}
	if subject.Schema != nil {
		record.ID = subject.Schema.ID
	}
	return (&Schema{snapshot: s, record: record}).Latest()
}

// doubtAboutNewest is an error if a full clone might serve another version as the schema's newest.
func (s *Schema) doubtAboutNewest(policy config.Policy) error {
	gap := s.record.Overtaken()
	if gap == nil && policy.Enforced() {
		gap = s.snapshot.catalog.PastGap(s.record.ID)
	}
	if gap == nil {
		return nil
	}
	return s.OutOfReach("a full clone may withhold other versions", gap)
}
