package confluent

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// compatibility compares with the version that the path names, or else with those that the subject's mode covers.
// What cannot be decided is not compatible, as in the gate.
func (c *call) compatibility() (*Response, error) {
	subject, olds, err := c.versionsToCompare()
	if err != nil {
		return nil, err
	}
	sent, err := c.sent()
	if err != nil {
		return nil, err
	}
	messages := []string{}
	for _, old := range olds {
		obstacles, err := c.obstacles(subject, old, sent)
		if err != nil {
			return nil, err
		}
		messages = append(messages, obstacles...)
	}
	result := struct {
		IsCompatible bool     `json:"is_compatible"`
		Messages     []string `json:"messages,omitzero"`
	}{IsCompatible: len(messages) == 0}
	if c.flag("verbose") {
		result.Messages = messages
	}
	return answer(result)
}

func (c *call) versionsToCompare() (*subjects.Subject, []subjects.Version, error) {
	if _, named := c.parameters["version"]; named {
		subject, version, err := c.version()
		return subject, []subjects.Version{version}, err
	}
	subject, err := c.subject()
	if err != nil {
		return nil, nil, err
	}
	var olds []subjects.Version
	for _, v := range slices.Backward(subject.Live()) {
		olds = append(olds, v)
		if !c.policyOf(subject).Compatibility.Transitive() || (v.Own != nil && v.Own.Waived) {
			break
		}
	}
	return subject, olds, nil
}

// obstacles words each break, and each thing that is undecided.
func (c *call) obstacles(subject *subjects.Subject, old subjects.Version, sent *subjects.Sent) (messages []string, err error) {
	was := old.Content()
	updated, err := sent.Like(was)
	policy := c.policyOf(subject)
	switch {
	case err != nil || policy.Compatibility == mode.None:
		return nil, err
	case was.Compile() == nil:
		return []string{fmt.Sprintf("unknown: version %d is not a valid schema itself", old.Number)}, nil
	}
	limits := c.snapshot.Limits()
	differences, err := catalog.Comparison{
		Old: was, New: updated, OldFragment: old.Part, Mode: policy.Compatibility.OrDefault().Direct(), Strict: policy.Strict.On(),
		Limits: format.Limits{Size: limits.DocumentSize, Depth: limits.Depth, Errors: limits.Errors, Steps: limits.Steps},
	}.Run()
	if err != nil {
		return []string{"unknown: " + err.Error()}, nil
	}
	verdicts := map[format.Weight]string{format.Breaking: "breaking", format.Unknown: "unknown"}
	for _, d := range differences {
		if verdicts[d.Weight] == "" {
			continue
		}
		message := fmt.Sprintf("%s (%s, against version %d): %s (%s)", verdicts[d.Weight], d.Direction, old.Number, d.Message, d.Rule.ID)
		if d.Example != nil {
			message += "; counterexample: " + string(d.Example)
		}
		messages = append(messages, message)
	}
	return messages, nil
}
