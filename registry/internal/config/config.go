// Package config reads schemahub.yaml, and maps paths to ids by it.
package config

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/series"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// FileName is the configuration's name, at the root.
const FileName = "schemahub.yaml"

// Config is one state of the configuration. It is not modified once parsed.
type Config struct {
	// File and Content are where it came from, for messages.
	File    string
	Content []byte

	// EditionLine is 0 if the edition is not stated.
	Edition     rules.Edition
	EditionLine int

	ID       string
	About    About
	Layout   Layout
	Series   []series.Rule
	Defaults Entry
	Groups   map[string]Entry
	Schemas  map[ID]Entry
	// GroupPatterns and SchemaPatterns are in the order written.
	GroupPatterns, SchemaPatterns []Pattern
	Events                        []EventRule
	Subjects                      map[string]Subject
	Waivers                       []Waiver
}

// About is how an entity presents itself.
type About struct {
	Name, Description, Documentation string
	Labels                           map[string]string
	Attributes                       map[string]json.RawMessage
}

// Entry is the settings of one group or schema, or the policy of a pattern or of the defaults.
type Entry struct {
	About          About
	Policy         Policy
	Deprecated     *Deprecation
	DefaultVersion string
	Line           int
	// KeyLines gives the line of each key that the entry sets.
	KeyLines map[string]int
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

// Matches reports whether the rule applies to a type of event.
func (r EventRule) Matches(eventType string) bool {
	return r.Type == eventType || (strings.Contains(r.Type, "*") && text.Wildcard(strings.Split(r.Type, "*"), eventType))
}

// Subject gives a Kafka subject its schema. Part is a message or a type in it, and may be empty.
type Subject struct {
	Schema ID
	Part   string
	Line   int
}

// SameAs ignores where the two are written.
func (s Subject) SameAs(other Subject) bool { return s.Schema == other.Schema && s.Part == other.Part }

// Empty returns the configuration of a root that has none.
func Empty() *Config { return &Config{File: FileName, Edition: rules.Edition1} }

// Quoted gives findings about the configuration the text of their lines.
func (c *Config) Quoted(findings ...format.Finding) []format.Finding {
	return format.Quoted("", findings, func(string) []byte { return c.Content })
}

// SameMessages reports whether two configurations give the same schemas to event types and subjects.
func (c *Config) SameMessages(other *Config) bool {
	sameRule := func(a, b EventRule) bool { return a.Type == b.Type && a.Schema == b.Schema }
	return slices.EqualFunc(c.Events, other.Events, sameRule) && maps.EqualFunc(c.Subjects, other.Subjects, Subject.SameAs)
}
