package xreg

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/mode"
)

// attribute holds its value as JSON.
type attribute struct {
	name  string
	value []byte
}

// attributes is an entity's, in order. Its methods leave out what is unset.
type attributes []attribute

func (list *attributes) add(name string, value []byte) { *list = append(*list, attribute{name, value}) }

func (list *attributes) text(name, value string) {
	// The specification bounds a scalar together with its name.
	if room := 4096 - len(name); len(value) > room {
		value = strings.ToValidUTF8(value[:room-len("…")], "") + "…"
	}
	if value != "" {
		list.add(name, quoted(value))
	}
}

func (list *attributes) flag(name string, value bool) { list.add(name, strconv.AppendBool(nil, value)) }
func (list *attributes) count(name string, value uint64) {
	list.add(name, strconv.AppendUint(nil, value, 10))
}

func (list *attributes) time(name string, value time.Time) {
	if !value.IsZero() {
		list.text(name, value.UTC().Format(time.RFC3339))
	}
}

func (list *attributes) get(name string) []byte {
	if i := slices.IndexFunc(*list, func(a attribute) bool { return a.name == name }); i >= 0 {
		return (*list)[i].value
	}
	return nil
}

func (list *attributes) object() []byte {
	encoded := []byte{'{'}
	for i, a := range *list {
		if i > 0 {
			encoded = append(encoded, ',')
		}
		encoded = append(append(append(encoded, quoted(a.name)...), ':'), a.value...)
	}
	return append(encoded, '}')
}

func (list *attributes) describe(m registry.Metadata) {
	list.count("epoch", m.Epoch)
	list.text("name", m.Name)
	list.text("description", m.Description)
	list.text("documentation", m.Documentation)
	if len(m.Labels) > 0 {
		list.add("labels", marshal(m.Labels))
	}
	list.time("createdat", m.CreatedAt)
	list.time("modifiedat", m.ModifiedAt)
}

func (list *attributes) extend(extensions map[string]json.RawMessage) {
	for _, name := range slices.Sorted(maps.Keys(extensions)) {
		list.add(name, marshal(extensions[name]))
	}
}

// membersOf takes one of this package's own objects apart, in order of name.
func membersOf(object []byte) (list attributes) {
	var members map[string]json.RawMessage
	_ = json.Unmarshal(object, &members) // An absent object has no members.
	list.extend(members)
	return list
}

// url gives the address of an xid: in document view, a pointer if it is in the response.
func (v *view) url(xid, suffix string, inResponse bool) string {
	if !v.doc || !inResponse {
		return v.BaseURL + xid + suffix
	}
	rest := strings.TrimPrefix(xid, strings.TrimSuffix(v.root, "/"))
	return "#" + cmp.Or(strings.ReplaceAll(rest, "~", "~0"), "/")
}

// attributesOf returns an entity's own attributes, without what can be inlined.
// defaultShown says whether a meta's default version is in the response.
func (v *view) attributesOf(e entity, defaultShown bool) attributes {
	list := make(attributes, 0, 24)
	switch e.level {
	case registryLevel:
		list.text("specversion", v.SpecVersion)
		list.text("registryid", v.snapshot.ID())
	case groupLevel:
		list.text(e.domain.singular()+"groupid", e.id())
	default:
		list.text(e.domain.singular()+"id", e.meta().id())
	}
	showsVersion := v.showsVersion(e)
	suffix := ""
	if showsVersion && e.domain == messageDomain {
		list.text("versionid", messageVersion)
	} else if showsVersion {
		list.text("versionid", e.version.ID())
		suffix = "$details"
	}
	xid := e.xid()
	list.text("self", v.url(xid, suffix, true))
	list.text("xid", xid)
	switch {
	case e.domain == messageDomain:
		v.describeInMessageDomain(&list, e, defaultShown)
	case showsVersion:
		v.describeVersion(&list, e.version)
	case e.level == registryLevel:
		list.describe(v.snapshot.Metadata())
	case e.level == groupLevel:
		metadata := e.group.Metadata()
		list.describe(metadata)
		v.deprecation(&list, metadata.Deprecated)
		list.extend(metadata.Attributes)
	case e.level == metaLevel:
		v.describeMeta(&list, e.schema, defaultShown)
	}
	return list
}

// showsVersion reports whether an entity has a version's attributes. A resource has its default version's, except in document view.
func (v *view) showsVersion(e entity) bool {
	return e.level == versionLevel || (e.level == resourceLevel && !v.doc)
}

func configuredMode(policy registry.Policy) string {
	if mode.Mode(policy.Compatibility) == mode.None {
		return ""
	}
	return policy.Compatibility
}

func (v *view) describeVersion(list *attributes, version *registry.Version) {
	schema := version.Schema()
	metadata := version.Metadata()
	commit := version.Commit()
	list.describe(metadata)
	list.flag("isdefault", schema.Listed() && schema.Default() == version)
	if !v.rc2() {
		list.text("ancestorid", version.Ancestor())
	}
	list.text("ancestor", version.Ancestor())
	list.text("contenttype", version.ContentType())
	list.text("format", version.Format())
	if !v.rc2() && !v.doc {
		validated, reason := version.FormatValidated()
		list.flag("formatvalidated", validated)
		list.text("formatvalidatedreason", reason)
		if configuredMode(schema.Policy()) != "" {
			proven, reason := version.CompatibilityValidated()
			if proven && !validated {
				proven = false
				reason = "the format was not validated"
			}
			list.flag("compatibilityvalidated", proven)
			list.text("compatibilityvalidatedreason", reason)
		}
	}
	list.text("digest", version.Digest())
	list.text("gitcommit", commit.ID)
	list.text("gitpath", version.Path())
	list.text("gitauthor", commit.Author)
	list.text("gitmessage", commit.Subject)
	list.extend(metadata.Attributes)
}

func (v *view) describeMeta(list *attributes, schema *registry.Schema, defaultShown bool) {
	metadata := schema.Metadata()
	policy := schema.Policy()
	list.describe(metadata)
	list.flag("readonly", true)
	if mode := configuredMode(policy); mode != "" {
		list.text("compatibility", mode)
		list.text("compatibilityauthority", policy.CompatibilityAuthority)
	} else if v.rc2() {
		list.text("compatibility", "none")
	}
	list.flag("validation", policy.Validation)
	v.deprecation(list, metadata.Deprecated)
	list.text("defaultversionid", schema.Default().ID())
	list.text("defaultversionurl", v.url(schema.Default().XID(), "$details", defaultShown))
	list.flag("defaultversionsticky", schema.Sticky())
}

func (v *view) documentationName() string { return v.bySpecVersion("documentation", "docs") }

func (v *view) deprecation(list *attributes, d *registry.Deprecation) {
	if d == nil {
		return
	}
	var fields attributes
	fields.time("effective", d.Effective)
	fields.time("removal", d.Removal)
	if strings.HasPrefix(d.Alternative, "/") && !v.doc {
		fields.text("alternative", v.BaseURL+d.Alternative)
	} else {
		fields.text("alternative", d.Alternative)
	}
	fields.text(v.documentationName(), d.Documentation)
	list.add("deprecated", fields.object())
}
