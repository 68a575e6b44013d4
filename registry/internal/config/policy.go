package config

import (
	"cmp"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// The values of compatibilityauthority.
const (
	AuthorityExternal = "external"
	AuthorityServer   = "server"
)

// The policy keys that findings point at.
const (
	KeyValidation    = "validation"
	KeyCompatibility = "compatibility"
	KeyStrict        = "strict"
	KeyAssertFormats = "assertformats"
	KeyProfile       = "profile"
)

// Policy is the rules for schemas. Zero fields are inherited.
type Policy struct {
	Validation, Strict, AssertFormats format.Switch
	Compatibility                     mode.Mode
	Authority, Profile                string
}

// Enforced reports whether the server withholds a version that breaks compatibility.
func (p Policy) Enforced() bool { return p.Authority == AuthorityServer && p.Compatibility.Compares() }

// Withholds reports whether the server withholds any kind of version.
func (p Policy) Withholds() bool { return p.Validation.On() || p.Enforced() }

// inheriting fills in what the policy leaves unset.
func (p Policy) inheriting(from Policy) Policy {
	return Policy{
		Validation:    cmp.Or(p.Validation, from.Validation),
		Strict:        cmp.Or(p.Strict, from.Strict),
		AssertFormats: cmp.Or(p.AssertFormats, from.AssertFormats),
		Compatibility: cmp.Or(p.Compatibility, from.Compatibility),
		Authority:     cmp.Or(p.Authority, from.Authority),
		Profile:       cmp.Or(p.Profile, from.Profile),
	}
}

// Pattern gives policy to every group or schema whose id it matches.
type Pattern struct {
	// Text holds "*", which stands for any characters.
	Text string
	Entry
	parts []string
}

// Matches reports whether the pattern matches all of a group's id, or of GROUP/SCHEMA.
func (p Pattern) Matches(id string) bool { return text.Wildcard(p.parts, id) }

// visitEntries goes through the entries that apply to a schema, strongest first.
func (c *Config) visitEntries(id ID, visit func(Entry)) {
	visit(c.Schemas[id])
	for _, pattern := range c.SchemaPatterns {
		if pattern.Matches(id.String()) {
			visit(pattern.Entry)
		}
	}
	visit(c.Groups[id.Group])
	for _, pattern := range c.GroupPatterns {
		if pattern.Matches(id.Group) {
			visit(pattern.Entry)
		}
	}
	visit(c.Defaults)
}

// PolicyFor returns the policy of a schema, with inheritance applied.
func (c *Config) PolicyFor(id ID) (policy Policy) {
	c.visitEntries(id, func(entry Entry) { policy = policy.inheriting(entry.Policy) })
	return policy
}

// LineOf returns the line that gives a schema its value for a key, or 0 if none does.
func (c *Config) LineOf(id ID, key string) (line int) {
	c.visitEntries(id, func(entry Entry) { line = cmp.Or(line, entry.KeyLines[key]) })
	return line
}
