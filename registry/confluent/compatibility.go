package confluent

import (
	"errors"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// compatibility compares with the version that the path names, or else with those that the subject's mode covers.
// What cannot be decided is not compatible, as in the gate.
func (c *call) compatibility() (*Response, error) {
	subject, only, err := c.versionToCompare()
	if err != nil {
		return nil, err
	}
	sent, err := c.sent()
	if err != nil {
		return nil, err
	}
	messages, err := c.obstacles(subject, only, sent)
	if err != nil {
		return nil, err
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

// versionToCompare returns no version if the path names none.
func (c *call) versionToCompare() (*subjects.Subject, *subjects.Version, error) {
	if _, named := c.parameters["version"]; named {
		subject, version, err := c.version()
		return subject, &version, err
	}
	subject, err := c.subject()
	return subject, nil, err
}

// obstacles words each break, and each thing that is undecided. The error is for a schema that is not valid.
func (c *call) obstacles(subject *subjects.Subject, only *subjects.Version, sent *subjects.Sent) ([]string, error) {
	changes, err := c.snapshot.Obstacles(subject, only, sent)
	if _, invalid := errors.AsType[*subjects.InvalidError](err); invalid {
		return nil, err
	}
	messages := []string{}
	for _, change := range changes {
		message := fmt.Sprintf("%s (%s, against version %s): %s (%s)", change.Verdict, change.Direction, change.Against, change.Message, change.Rule.ID)
		if change.Counterexample != "" {
			message += "; counterexample: " + change.Counterexample
		}
		messages = append(messages, message)
	}
	if why, lacking := engine.Lacking(err); lacking {
		messages = append(messages, fmt.Sprintf("unknown: %s. %s", why.Message, why.Fix))
	} else if err != nil {
		messages = append(messages, "unknown: "+err.Error())
	}
	return messages, nil
}
