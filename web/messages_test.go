package web_test

import (
	"slices"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
	"github.com/schemahub/schemahub/web"
)

const messageSettings = `
events:
  - {type: "com.a.*.gone", schema: "g/order@1#/$defs/id"}
  - {type: com.a.old.gone, schema: g/order}
  - {type: com.a.placed, schema: g/order}
  - {type: "*", attrschema: g/order}
subjects: {orders-value: g/order, orders-key: g/order, moves-value: g/moves, all-p.Second: g/moves}`

func withMessages(t *testing.T) *gittest.Repo {
	return gittest.With(t, "schemahub.yaml", messageSettings, "g/order.schema.json", `{"$defs": {"id": {}}}`, "g/moves.proto", "package p; message First {} message Second {}")
}

func TestMessageDefinitions(t *testing.T) {
	s := serve(t, withMessages(t).Dir, registry.Options{}, web.Options{})
	const placed = "/messagegroups/events/messages/com.a.placed"
	for path, shows := range map[string][]string{
		"/":                              {`"messagegroupscount": 2`, `"schemagroupscount": 1`},
		"/messagegroups/events/messages": {`"value": "com.a.{any1}.gone"`, `"/schemagroups/g/schemas/order/versions/1#/$defs/id"`, "!com.a.old.gone"},
		placed:                           {`"envelope": "CloudEvents/1.0"`, `"dataschemauri": "/schemagroups/g/schemas/order"`, `"dataschemaformat": "JsonSchema/`},
		placed + "$details":              {`"self": "` + s.URL + placed + `"`},
		placed + "/meta":                 {`"defaultversionid": "1"`},
		placed + "/versions/1":           {`"isdefault": true`},
		"/messagegroups/kafka?inline=*":  {`"topic": "orders"`, "moves#p.First", "moves#p.Second", `"topic": "all"`, "!orders-key"},
		"/export":                        {`"self": "#` + placed + `"`, `"hasdocument": false`},
		"/model?specversion=1.0-rc2":     {`"messagegroupsurl"`, `"dataschemauri"`},
		"/?inline=*&filter=messagegroups.messages.protocoloptions.topic=moves": {"moves-value", "!orders-value", `"schemagroupscount": 0`},
		"/?inline=*&filter=schemagroups.schemas.schemaid=order":                {`"messagegroupscount": 0`, `"schemagroupscount": 1`},
		"/?inline=messagegroups.messages":                                      {"com.a.placed", `!"schemagroups": {`},
		"/ui/messages":                                                         {"com.a.placed", "/ui/schemas/g/moves", "keys"},
		"/ui/schemas/g/order":                                                  {"com.a.placed", "<code>orders</code>", "!<code>moves</code>"},
	} {
		s.get(path).want(t, 200, shows...)
	}
	s.get(placed+"/versions/2").want(t, 404)
	s.get("/messagegroups/events/schemas").want(t, 400, "unknown_resource_type")
	s.do("PUT", placed, "{}").want(t, 405)
}

func TestARegistryWithNoRulesHasNoMessages(t *testing.T) {
	s := serve(t, gittest.With(t, "g/a.schema.json", "{}").Dir, registry.Options{}, web.Options{})
	for _, path := range []string{"/", "/export", "/model", "/ui/"} {
		s.get(path).want(t, 200, "!messagegroup", "!/ui/messages")
	}
	s.get("/messagegroups").want(t, 404, "api_not_found")
	s.get("/?inline=messagegroups").want(t, 400)
}

func TestAChangedRuleIsAnnounced(t *testing.T) {
	repo := withMessages(t)
	opened := gittest.Must(registry.Open(t.Context(), repo.Dir, registry.Options{NoCache: true}))(t)
	defer opened.Close()
	before := opened.Snapshot()
	repo.CommitFiles("schemahub.yaml", "subjects: {orders-value: g/moves}")
	var events []string
	for _, event := range xreg.Changes(before, gittest.Must(opened.Reload(t.Context()))(t), "", time.Now()) {
		events = append(events, event.Type+" "+event.Subject)
	}
	for _, want := range []string{"io.xregistry.group.deleted /messagegroups/events", "io.xregistry.resource.updated /messagegroups/kafka/messages/orders-value"} {
		if !slices.Contains(events, want) {
			t.Errorf("%q is not among %q", want, events)
		}
	}
}
