package registry

import (
	"errors"
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
)

// NotFoundError says that an address names nothing that is served.
type NotFoundError struct {
	Address string
	// Reason says why, and what may have been meant.
	Reason string
}

func (e *NotFoundError) Error() string { return fmt.Sprintf("%s: %s", e.Address, e.Reason) }

// BrokenError says that a schema, or the configuration, cannot be used as it is.
type BrokenError struct {
	// Subject is a schema's address with its version, or the configuration file.
	Subject string
	// Findings holds at least one error.
	Findings []Finding
}

func (e *BrokenError) Error() string {
	var message strings.Builder
	message.WriteString(e.Subject + " cannot be used:")
	for _, finding := range e.Findings {
		if finding.Severity == SeverityError {
			message.WriteString("\n" + finding.String())
		}
	}
	return message.String()
}

// LimitError refuses input that is past one of the [Limits].
type LimitError struct {
	// Limit is the name of the limit's flag, like "max-depth".
	Limit string
	Value int64
	// What is the clause that says what happened.
	What string
}

func (e *LimitError) Error() string { return (*exceeded.Error)(e).Error() }

// RewriteError refuses a tip that would change or withdraw a served version.
type RewriteError struct {
	// Commit is the tip that was refused.
	Commit string
	// Versions lists the addresses of the versions that would change, or else the Confluent ids and the versions of imported subjects.
	Versions []string
}

func (e *RewriteError) Error() string {
	named := e.Versions[0]
	if more := len(e.Versions) - 1; more > 0 {
		named += fmt.Sprintf(" and %d more", more)
	}
	return fmt.Sprintf("commit %.12s rewrites served versions (%s); restore the first-parent history, the files and exclude rules and any import records, or accept it with --allow-rewrite",
		e.Commit, named)
}

// exportError replaces an internal error type with its public twin.
func exportError(err error) error {
	if limit, ok := errors.AsType[*exceeded.Error](err); ok {
		return (*LimitError)(limit)
	}
	return err
}
