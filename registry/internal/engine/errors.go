package engine

import (
	"errors"
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// NotFoundError is registry.NotFoundError.
type NotFoundError struct{ Address, Reason string }

func (e *NotFoundError) Error() string { return fmt.Sprintf("%s: %s", e.Address, e.Reason) }

// BrokenError says that a schema, or the configuration, cannot be used as it is.
type BrokenError struct {
	Subject string
	// Findings holds at least one error.
	Findings []format.Finding
}

func (e *BrokenError) Error() string {
	var message strings.Builder
	message.WriteString(e.Subject + " cannot be used:")
	for _, finding := range e.Findings {
		if finding.IsError() {
			message.WriteString("\n" + finding.String())
		}
	}
	return message.String()
}

// OutOfReach is the error for an answer about a schema that needs what the clone lacks.
func (s *Schema) OutOfReach(need string, gap *unit.Gap) *BrokenError {
	finding := gap.Finding(need)
	finding.File = s.Path()
	return &BrokenError{Subject: "the history of " + s.Address(), Findings: s.Latest().Quoted([]format.Finding{finding})}
}

// Lacking finds, in an error of OutOfReach, what is lacking and how to mend the clone.
func Lacking(err error) (why format.Finding, ok bool) {
	if broken, ok := errors.AsType[*BrokenError](err); ok && broken.Findings[0].Rule == rules.OutOfReach {
		return broken.Findings[0], true
	}
	return format.Finding{}, false
}
