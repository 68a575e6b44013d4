package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Outcome is what the gate concludes about one schema.
type Outcome string

// The outcomes, in the order in which reports count them.
const (
	Compatible Outcome = "compatible"
	New        Outcome = "new"
	Waived     Outcome = "waived"
	// Exempt is a schema whose mode is none.
	Exempt   Outcome = "exempt"
	Breaking Outcome = "breaking"
	Unknown  Outcome = "unknown"
	// Deleted passes only if the schema is past its removal, or the deletion is waived.
	Deleted Outcome = "deleted"
	// Uncompared passes if the base's version is broken, and not if something is out of reach.
	Uncompared Outcome = "uncompared"
)

// unaffected is for a schema that stays as it is, and meets whatever policy the change switches on.
const unaffected Outcome = "unaffected"

// SchemaOutcome is one schema's line in a Report.
type SchemaOutcome struct {
	// Schema is GROUP/SCHEMA.
	Schema  string  `json:"schema"`
	Outcome Outcome `json:"outcome"`
	Reason  string  `json:"reason"`
	File    string  `json:"file,omitempty"`
	// Edits and Order are as in a [registry.Comparison]. A new member of a series has those since the release before it.
	Edits registry.EditList `json:"edits"`
	Order registry.Order    `json:"order"`
}

// ruling is an outcome with the remarks that go with it. Each way of judging
// a schema returns one, so that none can end without an outcome.
type ruling struct {
	outcome Outcome
	reason  string
	remarks []remark
	// outOfReach is set if the clone lacks something that the verdict needs.
	outOfReach bool
	// summary is set if two versions were compared.
	summary *engine.Summary
}

func ruled(outcome Outcome, reason string, remarks ...remark) ruling {
	return ruling{outcome: outcome, reason: reason, remarks: remarks}
}

// gravity orders outcomes by which of two speaks for a schema.
var gravity = []Outcome{unaffected, New, Exempt, Compatible, Uncompared, Waived, Unknown, Breaking, Deleted}

// joined returns the graver of two rulings on one schema, with the remarks of both.
func (r ruling) joined(other ruling) ruling {
	remarks := slices.Concat(r.remarks, other.remarks)
	summary := cmp.Or(r.summary, other.summary)
	if other.outOfReach || (!r.outOfReach && slices.Index(gravity, other.outcome) > slices.Index(gravity, r.outcome)) {
		r = other
	}
	r.remarks = remarks
	r.summary = summary
	return r
}

// outOfReach rules on a schema whose verdict needs what the clone lacks. need says why it does, if that is not plain.
func outOfReach(c *candidate, need string, gap *unit.Gap) ruling {
	why := gap.Finding(need)
	return unreachable(c, why.Message, why.Fix, gap)
}

func unreachable(c *candidate, reason, fix string, gap *unit.Gap) ruling {
	finding := format.Finding{
		Rule: rules.OutOfReach, Schema: c.id.String(), File: c.path(), Line: 1,
		Message: fmt.Sprintf("%s was not compared: %s", c.id, reason), Fix: fix,
	}
	// One command mends all that a clone lacks, but each file in LFS is a cause of its own.
	cause := fix
	if gap != nil && finding.File == "" {
		finding.File = gap.File
	}
	if gap != nil && gap.LFS {
		finding.File = gap.File
		cause = gap.File
	}
	result := ruled(Uncompared, reason, remark{Finding: finding, cause: cause})
	result.outOfReach = true
	return result
}

// uncompared rules on a schema that has no sound version to be compared with.
func uncompared(c *candidate, reason string) ruling {
	return ruled(Uncompared, reason, notCompared(c, fmt.Sprintf("%s was not compared: %s", c.id, reason)))
}

func notCompared(c *candidate, message string) remark {
	return remark{Finding: format.Finding{
		Rule: rules.Uncompared, Schema: c.id.String(), File: c.path(), Line: 1,
		Message: message, Fix: "Review this change by hand.",
	}}
}
