package xreg

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// level is a kind of entity. Up to versionLevel, each holds a collection of the next.
type level int

const (
	registryLevel level = iota
	groupLevel
	schemaLevel
	versionLevel
	metaLevel
)

// plural names the collection that entities of the level are in.
func (l level) plural() string {
	return [...]string{"", "schemagroups", "schemas", "versions", "", ""}[l]
}

// entity is one thing in the registry. A schema and its meta have their default version.
type entity struct {
	level   level
	group   *registry.Group
	schema  *registry.Schema
	version *registry.Version
}

func (e entity) id() string {
	switch e.level {
	case registryLevel:
		return ""
	case groupLevel:
		return e.group.ID()
	case versionLevel:
		return e.version.ID()
	}
	return e.schema.ID()
}

func (e entity) xid() string {
	switch e.level {
	case registryLevel:
		return "/"
	case groupLevel:
		return e.group.XID()
	case schemaLevel:
		return e.schema.XID()
	case versionLevel:
		return e.version.XID()
	}
	return e.schema.XID() + "/meta"
}

func (e entity) meta() entity {
	e.level = metaLevel
	return e
}

func (v *view) children(parent entity) (children []entity) {
	switch parent.level {
	case registryLevel:
		for _, group := range v.snapshot.Groups() {
			children = append(children, entity{level: groupLevel, group: group})
		}
	case groupLevel:
		for _, schema := range parent.group.Schemas() {
			children = append(children, entity{level: schemaLevel, schema: schema, version: schema.Default()})
		}
	case schemaLevel:
		for _, version := range parent.schema.Versions() {
			children = append(children, entity{level: versionLevel, schema: parent.schema, version: version})
		}
	case versionLevel, metaLevel:
	}
	return children
}

// place is what a path names: an entity, or the collection of those of its level in parent.
type place struct {
	entity
	collection bool
	parent     entity
}

func (p place) parentXID() string { return strings.TrimSuffix(p.parent.xid(), "/") }

func (v *view) locate(path string) (place, *Problem) {
	segments := strings.Split(path, "/")[1:]
	if problem := checkShape(path, segments); problem != nil {
		return place{}, problem
	}
	var at entity
	if len(segments) >= 4 {
		schema := v.snapshot.Schema(segments[1], segments[3])
		if schema == nil || (!schema.Listed() && len(segments) < 6) {
			return place{}, notFound(path, v.whyMissing(strings.Join(segments[:4], "/")))
		}
		at = entity{level: schemaLevel, schema: schema, version: schema.Default()}
	} else if len(segments) >= 2 {
		at = (entity{level: groupLevel, group: v.snapshot.Group(segments[1])})
		if at.group == nil {
			return place{}, notFound(path, fmt.Sprintf("There is no schemagroup %q; /schemagroups lists them, and case matters.", segments[1]))
		}
	}
	switch {
	case len(segments) == 6:
		version, err := at.schema.Version(segments[5])
		if err != nil {
			return place{}, notFound(path, err.Error())
		}
		at.level = versionLevel
		at.version = version
	case len(segments) == 5 && segments[4] == "meta":
		at = at.meta()
	case len(segments)%2 == 1:
		return place{entity: entity{level: at.level + 1}, collection: true, parent: at}, nil
	}
	return place{entity: at}, nil
}

func checkShape(path string, segments []string) *Problem {
	switch count := len(segments); {
	case strings.Contains(path, "$details/"):
		return badDetails()
	case count > 0 && segments[0] != groupLevel.plural():
		return apiNotFound()
	case count > 2 && segments[2] != schemaLevel.plural():
		return &Problem{Status: 400, Name: "unknown_resource_type", Subject: "/schemagroups/" + segments[1], Args: map[string]string{"name": segments[2], "group": "schemagroups"},
			Title: fmt.Sprintf("There is no resource type %s in schemagroups.", segments[2]), Detail: "A schemagroup holds schemas."}
	case count > 6, count > 4 && segments[4] != versionLevel.plural() && (segments[4] != "meta" || count > 5):
		return apiNotFound()
	}
	return nil
}

func (v *view) whyMissing(schemaPath string) string {
	if _, err := v.snapshot.Resolve("/" + schemaPath); err != nil {
		return err.Error()
	}
	return "There is no such schema; a version is at …/versions/ID."
}
