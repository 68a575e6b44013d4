package xreg

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// level is how deep an entity is. Up to versionLevel, each holds a collection of the next.
type level int

const (
	registryLevel level = iota
	groupLevel
	resourceLevel
	versionLevel
	metaLevel
)

// domain is a type of group. The registry holds a collection of each, and all that is below a group is in its domain.
type domain int

const (
	schemaDomain domain = iota
	messageDomain
)

// singular names the domain's resources.
func (d domain) singular() string { return [...]string{"schema", "message"}[d] }

// kind is a type of entity.
type kind struct {
	domain domain
	level  level
}

// plural names the collection that entities of the kind are in, if they are in one.
func (k kind) plural() string {
	switch k.level {
	case groupLevel:
		return k.domain.singular() + "groups"
	case resourceLevel:
		return k.domain.singular() + "s"
	case versionLevel:
		return "versions"
	}
	return ""
}

// kindsIn lists the collections that an entity of a kind holds. A registry that defines no message has no messagegroups.
func (v *view) kindsIn(parent kind) []kind {
	switch {
	case parent.level >= versionLevel:
		return nil
	case parent.level == registryLevel && len(v.messageGroups()) > 0:
		return []kind{{schemaDomain, groupLevel}, {messageDomain, groupLevel}}
	}
	return []kind{{parent.domain, parent.level + 1}}
}

// kindNamed finds one of kindsIn by its plural.
func (v *view) kindNamed(parent kind, plural string) (found kind, ok bool) {
	for _, k := range v.kindsIn(parent) {
		if k.plural() == plural {
			return k, true
		}
	}
	return kind{}, false
}

// entity is one thing in the registry. A schema and its meta have their default version.
type entity struct {
	kind
	group   *registry.Group
	schema  *registry.Schema
	version *registry.Version
	// These are set in place of those, in the message domain.
	messages *messageGroup
	message  *message
}

func (e entity) id() string {
	switch e.kind {
	case kind{schemaDomain, groupLevel}:
		return e.group.ID()
	case kind{schemaDomain, resourceLevel}, kind{schemaDomain, metaLevel}:
		return e.schema.ID()
	case kind{schemaDomain, versionLevel}:
		return e.version.ID()
	case kind{messageDomain, groupLevel}:
		return e.messages.id
	case kind{messageDomain, resourceLevel}, kind{messageDomain, metaLevel}:
		return e.message.id
	case kind{messageDomain, versionLevel}:
		return messageVersion
	}
	return ""
}

func (e entity) xid() string {
	switch e.level {
	case registryLevel:
		return "/"
	case groupLevel:
		return "/" + e.plural() + "/" + e.id()
	case versionLevel:
		return e.resourceXID() + "/versions/" + e.id()
	case metaLevel:
		return e.resourceXID() + "/meta"
	}
	return e.resourceXID()
}

func (e entity) resourceXID() string {
	if e.domain == messageDomain {
		return "/messagegroups/" + e.message.group.id + "/messages/" + e.message.id
	}
	return e.schema.XID()
}

func (e entity) collectionXID(of kind) string {
	return strings.TrimSuffix(e.xid(), "/") + "/" + of.plural()
}

func (e entity) meta() entity {
	e.level = metaLevel
	return e
}

// children lists the members of one of the parent's collections.
func (v *view) children(parent entity, of kind) (children []entity) {
	switch of {
	case kind{schemaDomain, groupLevel}:
		for _, group := range v.snapshot.Groups() {
			children = append(children, entity{kind: of, group: group})
		}
	case kind{schemaDomain, resourceLevel}:
		for _, schema := range parent.group.Schemas() {
			children = append(children, entity{kind: of, schema: schema, version: schema.Default()})
		}
	case kind{schemaDomain, versionLevel}:
		for _, version := range parent.schema.Versions() {
			children = append(children, entity{kind: of, schema: parent.schema, version: version})
		}
	case kind{messageDomain, groupLevel}:
		for _, group := range v.messageGroups() {
			children = append(children, entity{kind: of, messages: group})
		}
	case kind{messageDomain, resourceLevel}:
		for _, m := range parent.messages.messages {
			children = append(children, entity{kind: of, message: m})
		}
	case kind{messageDomain, versionLevel}:
		children = []entity{{kind: of, message: parent.message}}
	}
	return children
}

// place is what a path names: an entity, or the collection of those of its kind in parent.
type place struct {
	entity
	collection bool
	parent     entity
}

func (v *view) locate(path string) (place, *Problem) {
	segments := strings.Split(path, "/")[1:]
	in, problem := v.domainOf(path, segments)
	if problem != nil {
		return place{}, problem
	}
	locate := v.locateSchema
	if in == messageDomain {
		locate = v.locateMessage
	}
	at, problem := locate(path, segments)
	switch {
	case problem != nil:
		return place{}, problem
	case len(segments) == 5 && segments[4] == "meta":
		at = at.meta()
	case len(segments)%2 == 1:
		return place{entity: entity{kind: kind{in, at.level + 1}}, collection: true, parent: at}, nil
	}
	return place{entity: at}, nil
}

// locateSchema finds the deepest entity that a path has an id for.
func (v *view) locateSchema(path string, segments []string) (entity, *Problem) {
	if len(segments) < 2 {
		return entity{}, nil
	}
	if len(segments) < 4 {
		group := v.snapshot.Group(segments[1])
		if group == nil {
			return entity{}, notFound(path, fmt.Sprintf("There is no schemagroup %q; /schemagroups lists them, and case matters.", segments[1]))
		}
		return entity{kind: kind{level: groupLevel}, group: group}, nil
	}
	schema := v.snapshot.Schema(segments[1], segments[3])
	if schema == nil || (!schema.Listed() && len(segments) < 6) {
		return entity{}, notFound(path, v.whyMissing(strings.Join(segments[:4], "/")))
	} else if len(segments) < 6 {
		return entity{kind: kind{level: resourceLevel}, schema: schema, version: schema.Default()}, nil
	}
	version, err := schema.Version(segments[5])
	if err != nil {
		return entity{}, notFound(path, err.Error())
	}
	return entity{kind: kind{level: versionLevel}, schema: schema, version: version}, nil
}

// domainOf also checks the shape of the path.
func (v *view) domainOf(path string, segments []string) (domain, *Problem) {
	count := len(segments)
	if count == 0 {
		return schemaDomain, nil
	}
	groups := kind{schemaDomain, groupLevel}
	known := segments[0] == groups.plural()
	if !known {
		groups, known = v.kindNamed(kind{}, segments[0])
	}
	switch resources := (kind{groups.domain, resourceLevel}).plural(); {
	case strings.Contains(path, "$details/"):
		return 0, badDetails()
	case !known:
		return 0, apiNotFound()
	case count > 2 && segments[2] != resources:
		return 0, &Problem{
			Status: 400, Name: "unknown_resource_type", Subject: "/" + segments[0] + "/" + segments[1],
			Args:   map[string]string{"name": segments[2], "group": segments[0]},
			Title:  fmt.Sprintf("There is no resource type %s in %s.", segments[2], segments[0]),
			Detail: fmt.Sprintf("A %sgroup holds %s.", groups.domain.singular(), resources),
		}
	case count > 6, count > 4 && segments[4] != "versions" && (segments[4] != "meta" || count > 5):
		return 0, apiNotFound()
	}
	return groups.domain, nil
}

func (v *view) whyMissing(schemaPath string) string {
	if _, err := v.snapshot.Resolve("/" + schemaPath); err != nil {
		return err.Error()
	}
	return "There is no such schema; a version is at …/versions/ID."
}
