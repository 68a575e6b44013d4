// Package config reads schemahub.yaml, and maps paths to ids by it.
package config

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// FileName is the configuration's name, at the root.
const FileName = "schemahub.yaml"

// The values of compatibilityauthority.
const (
	AuthorityExternal = "external"
	AuthorityServer   = "server"
)

// Config is one state of the configuration. It is not modified once parsed.
type Config struct {
	// File and Content are where it came from, for messages.
	File    string
	Content []byte

	ID       string
	About    About
	Layout   Layout
	Defaults Policy
	Groups   map[string]Entry
	Schemas  map[ID]Entry
	Events   []EventRule
	Waivers  []Waiver
}

// About is how an entity presents itself.
type About struct {
	Name, Description, Documentation string
	Labels                           map[string]string
	Attributes                       map[string]json.RawMessage
}

// Policy is the rules for schemas. Zero fields are inherited.
type Policy struct {
	Validation, Strict, AssertFormats format.Switch
	Compatibility, Authority, Profile string
}

// Entry is the settings of one group or schema.
type Entry struct {
	About          About
	Policy         Policy
	Deprecated     *Deprecation
	DefaultVersion string
	Line           int
}

// Deprecation is xRegistry's deprecated attribute.
type Deprecation struct {
	Effective, Removal time.Time
	Alternative        string
	Documentation      string
}

// EventRule names the schemas of events that do not name their own.
type EventRule struct {
	// Type may hold "*", which stands for any characters.
	Type               string
	Schema, Attrschema string
	Line               int
}

// Waiver approves one break. To is empty for a deletion.
type Waiver struct {
	Schema           ID
	From, To, Reason string
	Line             int
}

// Empty returns the configuration of a root that has none.
func Empty() *Config { return &Config{File: FileName} }

// PolicyFor returns the policy of a schema, with inheritance applied.
func (c *Config) PolicyFor(id ID) Policy {
	own, group := c.Schemas[id].Policy, c.Groups[id.Group].Policy
	return Policy{
		Validation:    cmp.Or(own.Validation, group.Validation, c.Defaults.Validation),
		Strict:        cmp.Or(own.Strict, group.Strict, c.Defaults.Strict),
		AssertFormats: cmp.Or(own.AssertFormats, group.AssertFormats, c.Defaults.AssertFormats),
		Compatibility: cmp.Or(own.Compatibility, group.Compatibility, c.Defaults.Compatibility),
		Authority:     cmp.Or(own.Authority, group.Authority, c.Defaults.Authority),
		Profile:       cmp.Or(own.Profile, group.Profile, c.Defaults.Profile),
	}
}

// WaiversFor returns the waivers of a schema.
func (c *Config) WaiversFor(id ID) (waivers []Waiver) {
	for _, waiver := range c.Waivers {
		if waiver.Schema == id {
			waivers = append(waivers, waiver)
		}
	}
	return waivers
}
