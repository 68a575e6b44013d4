package xreg

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/mode"
)

// definition is an attribute of the model.
type definition struct {
	Name       string          `json:"name,omitempty"`
	Type       string          `json:"type"`
	Enum       []string        `json:"enum,omitempty"`
	Strict     bool            `json:"strict,omitempty"`
	ReadOnly   bool            `json:"readonly,omitempty"`
	Immutable  bool            `json:"immutable,omitempty"`
	Required   bool            `json:"required,omitempty"`
	Default    json.RawMessage `json:"default,omitempty"`
	Attributes definitions     `json:"attributes,omitempty"`
	Item       *definition     `json:"item,omitempty"`
}

type definitions map[string]definition

// The tables list "name:type", then any of r (read-only), i (immutable) and q (required), then a default.
const (
	identity    = "self:url:riq shortself:url:ri xid:xid:riq "
	stamps      = "epoch:uinteger:rq createdat:timestamp:q modifiedat:timestamp:q labels:labels "
	description = "name:string description:string documentation:url icon:url "

	rootTable     = identity + stamps + description + "registryid:string:riq capabilities:object model:object:r modelsource:object "
	groupTable    = identity + stamps + description + "schemagroupid:string:iq deprecated:deprecation "
	resourceTable = identity + "schemaid:string:iq metaurl:url:riq meta:object "
	versionTable  = identity + stamps + description + "schemaid:string:iq versionid:string:iq isdefault:boolean:rq:false " +
		"contenttype:string schemaurl:url schema:any schemabase64:string "
	versionInRC4 = "ancestorid:string:q formatvalidated:boolean:r formatvalidatedreason:string:r " +
		"compatibilityvalidated:boolean:r compatibilityvalidatedreason:string:r "
	metaTable = identity + stamps + "schemaid:string:iq xref:url readonly:boolean:rq:false deprecated:deprecation " +
		"defaultversionid:string:q defaultversionurl:url:rq defaultversionsticky:boolean:q:false "

	anyExtension      = "*:any "
	versionExtensions = anyExtension + "format:string:q digest:string:r gitcommit:string:r gitpath:string:r gitauthor:string:r gitmessage:string:r "
	metaExtensions    = "validation:boolean:q:false "
)

var modes = slices.Sorted(slices.Values(mode.Names()))

func collectionTable(of kind) string {
	return strings.ReplaceAll("@url:url:riq @count:uinteger:rq @:collection ", "@", of.plural())
}

// declares reports whether entities of a level have an attribute.
func declares(at level, name string) bool {
	version := versionTable + versionInRC4 + versionExtensions
	table := [...]string{rootTable + "specversion:", groupTable, resourceTable + version, version, metaTable, ""}[at]
	return name != "*" && strings.Contains(" "+table+" "+collectionTable(kind{level: at + 1}), " "+name+":")
}

func (v *view) define(table string) definitions {
	defined := definitions{}
	for entry := range strings.FieldsSeq(table) {
		parts := strings.Split(entry+"::", ":")
		has := func(mark string) bool { return strings.Contains(parts[2], mark) }
		d := definition{Name: parts[0], Type: parts[1], ReadOnly: has("r"), Immutable: has("i"), Required: has("q"), Default: json.RawMessage(parts[3])}
		switch d.Type {
		case "object":
			d.Attributes = v.define(anyExtension)
		case "labels":
			d.Type = "map"
			d.Item = &definition{Type: "string"}
		case "collection":
			d.Type = "map"
			d.Item = &definition{Type: "object", Attributes: v.define(anyExtension)}
		case "deprecation":
			d.Type = "object"
			d.Attributes = v.define(anyExtension + "effective:timestamp removal:timestamp alternative:url " + v.documentationName() + ":url")
		case "mode":
			d.Type = "string"
			d.Enum = modes
			d.Strict = true
			if v.rc2() {
				d.Enum = slices.Concat([]string{"none"}, modes)
				d.Required = true
				d.Default = json.RawMessage(`"none"`)
			}
		case "authority":
			d.Type = "string"
			d.Enum = []string{"external", "server"}
			d.Strict = true
		}
		defined[d.Name] = d
	}
	return defined
}

// model returns the model in full, or only what it adds to the specification.
func (v *view) model(full bool) []byte {
	version := versionExtensions
	meta := metaExtensions
	group := anyExtension
	if full || !v.rc2() {
		version += "ancestor:string:r "
		meta += "compatibilityauthority:authority "
	}
	if full {
		version += versionTable
		meta += metaTable + "compatibility:mode"
		group += groupTable + collectionTable(kind{level: resourceLevel})
	}
	if full && !v.rc2() {
		version += versionInRC4
	}
	resource := v.resourceType(schemaDomain)
	if v.rc2() {
		resource.flag("setdefaultversionsticky", true)
	} else {
		resource.flag("validateformat", true)
		resource.flag("validatecompatibility", true)
		resource.flag("strictvalidation", false)
	}
	resource.add("typemap", marshal(map[string]string{"application/xml": "string", "application/yaml": "string", "text/x-protobuf": "string"}))
	resource.add("attributes", marshal(v.define(version)))
	if full {
		resource.add("resourceattributes", marshal(v.define(resourceTable+collectionTable(kind{level: versionLevel}))))
	}
	resource.add("metaattributes", marshal(v.define(meta)))

	groups := v.modelType("schemagroup", schemaDomain)
	groups.add("attributes", marshal(v.define(group)))
	groups.add("resources", (&attributes{{"schemas", resource.object()}}).object())
	types := attributes{{"schemagroups", groups.object()}}
	root := rootTable + collectionTable(kind{schemaDomain, groupLevel})
	if len(v.messageGroups()) > 0 {
		types.add("messagegroups", v.messageModel(full))
		root += collectionTable(kind{messageDomain, groupLevel})
	}
	var model attributes
	if full {
		model.add("attributes", marshal(v.define(root+`specversion:string:rq:"`+v.SpecVersion+`"`)))
	}
	model.add("groups", types.object())
	return model.object()
}

// resourceType starts the model of a domain's resources. A schema has a document and any number of versions; a message has none, and one.
func (v *view) resourceType(in domain) attributes {
	const unlimited = 0
	mostVersions := [...]uint64{schemaDomain: unlimited, messageDomain: 1}
	resource := v.modelType(in.singular(), in)
	resource.count("maxversions", mostVersions[in])
	resource.flag("setversionid", true)
	resource.flag("hasdocument", in == schemaDomain)
	resource.text("versionmode", "manual")
	resource.flag("singleversionroot", false)
	return resource
}

func (v *view) modelType(singular string, in domain) (list attributes) {
	list.text("plural", singular+"s")
	list.text("singular", singular)
	list.text("modelversion", v.SpecVersion)
	list.text(v.bySpecVersion("modelcompatiblewith", "compatiblewith"), "https://xregistry.io/xreg/domains/"+in.singular()+"/specs/model.json")
	return list
}
