// Package rules is the catalogue of all that a finding can be about. Findings
// take their id and severity from it, and docs/rules.md is generated from it.
package rules

import "slices"

// Severity says whether a finding fails a check.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	// Unshown is for what matters only to an old edition.
	Unshown Severity = "unshown"
)

// Rule is one entry. It is never modified.
type Rule struct {
	// ID is stable: users' scripts match it.
	ID string
	// Severity is the usual one. Reason names any exception.
	Severity Severity
	// Topic is the heading that the rule is listed under.
	Topic string
	// Reason says what the finding means, and why it matters.
	Reason  string
	example example
}

// Example returns shell commands that produce the finding, in a new Git repository whose branch is main.
func (r *Rule) Example() string { return r.example.script() }

// Pair is an edit that breaks backward compatibility, and the opposite edit, which breaks forward compatibility.
type Pair struct{ Backward, Forward *Rule }

// topic is a heading, with its rules in the order of their definition.
type topic struct {
	title string
	rules []*Rule
}

func (t *topic) define(id string, severity Severity, reason string, shown example) *Rule {
	r := &Rule{ID: id, Severity: severity, Topic: t.title, Reason: reason, example: shown}
	t.rules = append(t.rules, r)
	return r
}

// pair defines a break and its opposite, whose example is the same edit made the other way.
func (t *topic) pair(backward, forward, backwardReason, forwardReason string, shown example) Pair {
	return Pair{
		Backward: t.define(backward, Error, backwardReason, shown),
		Forward:  t.define(forward, Error, forwardReason, shown.reversed()),
	}
}

// All lists every rule, topic by topic.
func All() []*Rule {
	return slices.Concat(
		schemaFiles.rules, configuration.rules, examples.rules, profiles.rules,
		anyFormat.rules, jsonSchema.rules, avro.rules, protobuf.rules, xsd.rules,
		gate.rules, history.rules,
	)
}
