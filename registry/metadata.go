package registry

import (
	"cmp"
	"encoding/json"
	"maps"
	"time"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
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
