// Package validation holds documents and events to schemas, stage by stage. It
// is given its schemas through a Resolver, and knows nothing of where they come from.
package validation

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// The stages, in the order in which they run.
const (
	Syntax     format.Stage = "syntax"
	Envelope   format.Stage = "envelope"
	Schema     format.Stage = "schema"
	Attributes format.Stage = "attributes"
	Data       format.Stage = "data"
)

// Checked is the set of stages that were really looked at.
type Checked uint8

// The members of a Checked.
const (
	CheckedSyntax Checked = 1 << iota
	CheckedEnvelope
	CheckedAttributes
	CheckedData

	// CheckedSets is the number of sets that there are.
	CheckedSets = 2 * CheckedData
)

// Stages lists the members, in order.
func (c Checked) Stages() (stages []format.Stage) {
	for i, stage := range []format.Stage{Syntax, Envelope, Attributes, Data} {
		if c&(CheckedSyntax<<i) != 0 {
			stages = append(stages, stage)
		}
	}
	return stages
}

// Outcome is the answer about one document or event. It is valid if it has no errors.
type Outcome struct {
	// Schema is the xid of the version that the data was held to.
	Schema           string
	Checked          Checked
	Errors, Warnings []format.Fault
	Truncated        bool
}

// staged copies them, since a format may share its faults between results.
func staged(stage format.Stage, found []format.Fault) []format.Fault {
	faults := slices.Clone(found)
	for i := range faults {
		faults[i].Stage = stage
	}
	return faults
}

// Malformed turns a parser's error into an Outcome. It passes on any other error, such as a limit.
func Malformed(err error) (Outcome, error) {
	result, err := format.Malformed(err)
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{Checked: CheckedSyntax, Errors: staged(Syntax, result.Faults)}, nil
}
