package registry

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/formats"
)

// Metadata is what xRegistry says about any entity. Unset fields are zero.
type Metadata struct {
	// Epoch rises, from 1, with each change to the entity.
	Epoch                 uint64
	CreatedAt, ModifiedAt time.Time

	Name, Description, Documentation string
	Labels                           map[string]string
	// Attributes are the configured extension attributes, as JSON.
	Attributes map[string]json.RawMessage
	// Deprecated is set only on groups and schemas.
	Deprecated *Deprecation
}

// Deprecation announces that a group or schema is going away.
type Deprecation struct {
	Effective, Removal time.Time
	// Alternative is a URL, or the xid of what to use instead.
	Alternative   string
	Documentation string
}

// Policy is the rules in force for a schema.
type Policy struct {
	// Validation withholds versions that are not valid schemas.
	Validation bool
	// Compatibility is a mode such as "backward", or empty if none is configured.
	Compatibility string
	// CompatibilityAuthority is "external" or "server".
	CompatibilityAuthority string
	Strict                 bool
	// Profile is "taxonomy", "attrschema" or empty.
	Profile string
}

// Commit is the part of a Git commit that a registry shows.
type Commit struct {
	ID      string
	Author  string
	Subject string
	Time    time.Time
}

func exportMetadata(stamp catalog.Stamp, about config.About) Metadata {
	return Metadata{
		Epoch: stamp.Epoch, CreatedAt: stamp.Created, ModifiedAt: stamp.Modified,
		Name: about.Name, Description: about.Description, Documentation: about.Documentation,
		Labels: maps.Clone(about.Labels), Attributes: maps.Clone(about.Attributes),
	}
}

func exportDeprecation(deprecation *config.Deprecation) *Deprecation {
	if deprecation == nil {
		return nil
	}
	exported := Deprecation(*deprecation)
	return &exported
}

func exportCommit(origin *catalog.Origin) Commit {
	if origin.Commit.IsZero() {
		return Commit{Time: origin.Time}
	}
	return Commit{ID: origin.Commit.String(), Author: origin.Author, Subject: origin.Subject, Time: origin.Time}
}

func exportPolicy(policy config.Policy) Policy {
	return Policy{
		Validation:             policy.Validation.On(),
		Compatibility:          string(policy.Compatibility),
		CompatibilityAuthority: cmp.Or(policy.Authority, config.AuthorityExternal),
		Strict:                 policy.Strict.On(),
		Profile:                policy.Profile,
	}
}

// Metadata describes the schema's meta entity: its epoch, times and
// deprecation. Names and labels belong to versions.
func (s *Schema) Metadata() Metadata {
	metadata := exportMetadata(s.record().Stamp, config.About{})
	metadata.Deprecated = exportDeprecation(s.core().Entry().Deprecated)
	return metadata
}

// Policy returns the rules in force.
func (s *Schema) Policy() Policy {
	return exportPolicy(s.core().Snapshot().Config().PolicyFor(s.record().ID))
}

// Metadata describes the version.
func (v *Version) Metadata() Metadata {
	metadata := exportMetadata(v.Schema().record().VersionStamp(v.record()), v.Schema().core().Entry().About)
	facts := v.record().Facts()
	metadata.Name = cmp.Or(metadata.Name, facts.Title, v.Schema().ID())
	metadata.Description = cmp.Or(metadata.Description, facts.Description)
	return metadata
}

// Policy returns the rules that were in force when the version was made.
func (v *Version) Policy() Policy { return exportPolicy(v.record().Policy) }

// FormatValidated reports whether the validation policy vouches for the
// version. If not, reason says why it was not checked.
func (v *Version) FormatValidated() (validated bool, reason string) {
	switch from := v.Schema().record().ValidatedFrom; {
	case !v.record().Checkable():
		return false, fmt.Sprintf("the format %s is stored but not validated", v.Format())
	case from != 0 && v.record().DependsOnHost() && len(v.record().Findings()) > 0:
		return false, v.record().Findings()[0].Message
	case from == 0:
		return false, "validation is not turned on for this schema"
	case v.record().Number < from:
		return false, "this version was committed before validation was turned on"
	}
	return true, ""
}

// CompatibilityValidated reports whether the registry proved the version
// compatible, as its policy demands. If not, reason says why.
func (v *Version) CompatibilityValidated() (validated bool, reason string) {
	return v.record().Unproven == "", v.record().Unproven
}

// Release is a schema's place in a series: files that the configuration orders as releases of one thing.
type Release struct {
	// Series is the path of every member, with {version} in place of its Name.
	Series string
	// Name is the release as the path writes it, like "1.10.0".
	Name string
	// Previous and Next are nil at the ends.
	Previous, Next *Schema
	// MayBreak is set if the series allows this release to break the previous one.
	MayBreak bool
}

// Release returns the schema's place in its series, if it is listed and a series rule matches it.
func (s *Schema) Release() (release Release, ok bool) {
	r, ok := s.core().Release()
	return Release{Series: r.Series, Name: string(r.Name), Previous: (*Schema)(r.Previous), Next: (*Schema)(r.Next), MayBreak: r.MayBreak}, ok
}

// Format describes a schema language.
type Format struct {
	// Family is the first part of [Version.Format], like "JsonSchema".
	Family string
	// Extensions are the endings of the files that are its schemas, or may be. It is
	// empty for a format that is told only by its content.
	Extensions []string
	// Syntax is the language that a schema is written in, like "json", for highlighting.
	Syntax string
	// DocumentTypes are the media types in which a document can be typed, the usual one first.
	DocumentTypes []string
}

// Formats lists the schema languages that the registry understands.
func Formats() []Format {
	var all []Format
	for _, language := range formats.All {
		d := language.Description()
		all = append(all, Format{
			Family:        d.Family,
			Extensions:    slices.Concat(d.Extensions, d.NewerExtensions, d.PossibleExtensions),
			Syntax:        d.Syntax,
			DocumentTypes: slices.Clone(d.DocumentTypes),
		})
	}
	return all
}

// Message says that a type of event, or a Kafka subject, has a schema. Exactly one of EventType and Subject is set.
type Message struct {
	// EventType may hold "*", which stands for any characters.
	EventType string
	Subject   string
	// Topic is set if the subject's name tells it. Key is then set if the schema is that of its records' keys.
	Topic string
	Key   bool
	// Schema is the version that new data is held to. Pinned is set if a newer version would not take its place.
	Schema Target
	Pinned bool
}

// Messages lists the events rules that give data a schema, in order, and then the configured and imported subjects, by name.
// It leaves out those that name nothing, and a rule that an earlier one overrides.
func (s *Snapshot) Messages() []Message {
	return each(s.core().Messages(), func(m engine.Message) Message {
		return Message{EventType: m.EventType, Subject: m.Subject, Topic: m.Topic, Key: m.Key, Schema: exportTarget(m.Schema), Pinned: m.Pinned}
	})
}

// Messages lists those of the Snapshot's whose schema this is.
func (s *Schema) Messages() []Message {
	return slices.DeleteFunc(s.Snapshot().Messages(), func(m Message) bool { return m.Schema.Version.Schema() != s })
}

// Subjects lists the Kafka subjects that are the schema's: those configured or imported, its address, and then the automatic ones.
func (s *Schema) Subjects() []string { return s.core().Subjects() }

// ConfluentID is how Kafka's serializers name a version in each record.
type ConfluentID struct {
	// ID and GUID come from the version's content.
	ID   int
	GUID string
	// Imported is the id that the same schema had in the registry that it was imported from, or 0.
	Imported int
}

// ConfluentID reports false for a version that is withheld, or of a format that the Confluent API lacks.
func (v *Version) ConfluentID() (ConfluentID, bool) {
	entry := v.core().Entry()
	if entry == nil {
		return ConfluentID{}, false
	}
	imported := v.core().Schema().Snapshot().Directory().ImportedID(v.record())
	return ConfluentID{ID: int(entry.ID), GUID: entry.GUID.String(), Imported: int(imported)}, true
}
