package xreg

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/engine"
)

// The events rules and the subjects are served as message definitions. Each is a resource with one version, and no document.

const (
	cloudEvents    = "CloudEvents/1.0"
	kafka          = "KAFKA"
	messageVersion = "1"
)

type messageGroup struct {
	id, description string
	// Either envelope or protocol is set, and all the group's messages have it too.
	envelope, protocol string
	messages           []*message
}

type message struct {
	registry.Message
	id    string
	group *messageGroup
}

// messageGroups lists those that have a message.
func (v *view) messageGroups() []*messageGroup {
	if v.definitions != nil {
		return v.definitions
	}
	events := &messageGroup{id: "events", description: "The types of CloudEvent that have a schema.", envelope: cloudEvents}
	topics := &messageGroup{id: "kafka", description: "The values of the Kafka subjects.", protocol: kafka}
	taken := map[string]bool{}
	for _, m := range v.snapshot.Messages() {
		group := topics
		if m.EventType != "" {
			group = events
		}
		// A definition has no place for the schema of a key, and an import is no message.
		if !m.Key && !strings.HasSuffix(m.Subject, ".proto") {
			group.add(m, taken)
		}
	}
	v.definitions = slices.DeleteFunc([]*messageGroup{events, topics}, func(g *messageGroup) bool { return len(g.messages) == 0 })
	return v.definitions
}

func (g *messageGroup) add(m registry.Message, taken map[string]bool) {
	base := cleanID(cmp.Or(m.EventType, m.Subject))
	id := base
	for n := 2; taken[strings.ToLower(g.id+"/"+id)] || id == indexName; n++ {
		id = base + "_" + strconv.Itoa(n)
	}
	taken[strings.ToLower(g.id+"/"+id)] = true
	g.messages = append(g.messages, &message{Message: m, id: id, group: g})
}

// locateMessage is like locateSchema.
func (v *view) locateMessage(path string, segments []string) (entity, *Problem) {
	var at entity
	for depth := 1; depth < len(segments); depth += 2 {
		children := v.children(at, kind{messageDomain, at.level + 1})
		i := slices.IndexFunc(children, func(child entity) bool { return child.id() == segments[depth] })
		if i < 0 {
			return entity{}, notFound(path, fmt.Sprintf("There is no %q in /%s; case matters.", segments[depth], strings.Join(segments[:depth], "/")))
		}
		at = children[i]
	}
	return at, nil
}

func (v *view) describeInMessageDomain(list *attributes, e entity, defaultShown bool) {
	stamp := (*engine.Snapshot)(v.snapshot).Catalog().MessageStamp()
	metadata := registry.Metadata{Epoch: stamp.Epoch, CreatedAt: stamp.Created, ModifiedAt: stamp.Modified}
	switch {
	case v.showsVersion(e):
		list.describe(metadata)
		v.describeMessage(list, e.message)
	case e.level == groupLevel:
		metadata.Description = e.messages.description
		list.describe(metadata)
		list.text("envelope", e.messages.envelope)
		list.text("protocol", e.messages.protocol)
	case e.level == metaLevel:
		list.describe(metadata)
		list.flag("readonly", true)
		if v.rc2() {
			list.text("compatibility", "none")
		}
		e.level = versionLevel
		list.text("defaultversionid", messageVersion)
		list.text("defaultversionurl", v.url(e.xid(), "", defaultShown))
		list.flag("defaultversionsticky", false)
	}
}

func (v *view) describeMessage(list *attributes, m *message) {
	list.flag("isdefault", true)
	list.text(v.bySpecVersion("ancestorid", "ancestor"), messageVersion)
	list.text("envelope", m.group.envelope)
	list.text("protocol", m.group.protocol)
	if m.EventType != "" {
		list.add("envelopemetadata", envelopeMetadata(m.EventType))
	} else if m.Topic != "" {
		list.add("protocoloptions", marshal(map[string]string{"topic": m.Topic}))
	}
	version := m.Schema.Version
	uri := url.URL{Path: version.Schema().XID(), Fragment: m.Schema.Fragment}
	if m.Pinned {
		uri.Path = version.XID()
	}
	list.text("dataschemaformat", version.Format())
	list.text("dataschemauri", uri.String())
}

// envelopeMetadata makes each * of a type a placeholder, which matches anything too.
func envelopeMetadata(eventType string) []byte {
	type declared struct {
		Type     string `json:"type"`
		Value    string `json:"value,omitempty"`
		Required bool   `json:"required"`
	}
	for n := 1; strings.Contains(eventType, "*"); n++ {
		eventType = strings.Replace(eventType, "*", fmt.Sprintf("{any%d}", n), 1)
	}
	return marshal(map[string]declared{
		"id":     {Type: "string", Required: true},
		"source": {Type: "uritemplate", Required: true},
		"type":   {Type: "string", Value: eventType, Required: true},
	})
}

const (
	messageGroupTable = identity + stamps + description + "messagegroupid:string:iq deprecated:deprecation "
	messageTable      = identity + stamps + description + "messageid:string:iq versionid:string:iq isdefault:boolean:rq:false contenttype:string "

	messageGroupExtensions = "envelope:string protocol:string "
	messageExtensions      = messageGroupExtensions + "envelopemetadata:object protocoloptions:object dataschemaformat:string dataschemauri:uri "
)

// messageModel returns the model of messagegroups, in full or only what it adds to the specification.
func (v *view) messageModel(full bool) []byte {
	group := messageGroupExtensions
	version := messageExtensions
	resource := v.resourceType(messageDomain)
	if v.rc2() {
		resource.flag("setdefaultversionsticky", false)
	}
	if full {
		group += messageGroupTable + collectionTable(kind{messageDomain, resourceLevel})
		version += messageTable + v.bySpecVersion(versionInRC4+"format:string", "ancestor:string:q")
		asMessage := strings.NewReplacer("schemaid:", "messageid:")
		resource.add("resourceattributes", marshal(v.define(asMessage.Replace(resourceTable)+collectionTable(kind{messageDomain, versionLevel}))))
		resource.add("metaattributes", marshal(v.define(asMessage.Replace(metaTable)+"compatibility:mode")))
	}
	resource.add("attributes", marshal(v.define(version)))
	groups := v.modelType("messagegroup", messageDomain)
	groups.add("attributes", marshal(v.define(group)))
	groups.add("resources", (&attributes{{"messages", resource.object()}}).object())
	return groups.object()
}
