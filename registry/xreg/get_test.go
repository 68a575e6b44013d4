package xreg_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
)

const (
	hubURL    = "https://hub.example"
	orderPath = "/schemagroups/shop/schemas/order"
)

// catalogue has three groups with attributes to filter by, two versions, a deleted schema and messages.
func catalogue(t *testing.T) *gittest.Repo {
	t.Helper()
	repo := gittest.With(t, "schemahub.yaml", `
files: [{path: "crm/*.sql", format: SQL/1}]
groups:
  Bank: {attributes: {rank: 10, open: true, since: "2026-01-01T12:00:00+05:00", owners: [ann, bo]}, labels: {a.b: "x*y"}}
  crm: {attributes: {rank: 9, open: false, since: "2026-01-01T08:00:00Z", owners: [bo]}, labels: {a.b: xzy}}
schemas:
  shop/order:
    labels: {team: "a \"b\" 1%~"}
    deprecated: {alternative: crm/user, documentation: "https://docs.example"}
events: [{type: "com.shop.*", schema: shop/order}, {type: "com.Shop.*", schema: shop/order@1}]
subjects: {orders-value: shop/order, orders-key: Bank/id}
`, "shop/order.schema.json", `{"title": "Order"}`, "shop/gone.schema.json", "{}", "crm/user.sql", "CREATE", "Bank/id.avsc", `"int"`)
	repo.Remove("shop/gone.schema.json")
	repo.CommitFiles("shop/order.schema.json", `{"title": "Order", "type": "object"}`)
	return repo
}

func ask(s *registry.Snapshot, target string) (*xreg.Response, error) {
	path, query, _ := strings.Cut(strings.TrimPrefix(target, hubURL), "?")
	return xreg.Get(s, xreg.Request{Path: path, RawQuery: query, BaseURL: hubURL})
}

func bodyOf(t *testing.T, s *registry.Snapshot, target string) []byte {
	t.Helper()
	var body bytes.Buffer
	if err := gittest.Must(ask(s, target))(t).WriteBody(&body); err != nil {
		t.Fatal(err)
	}
	return body.Bytes()
}

// memberAt follows names with spaces between them. It gives a string's content, other JSON compacted, or "".
func memberAt(t *testing.T, body []byte, names string) string {
	t.Helper()
	for name := range strings.FieldsSeq(names) {
		var members map[string]json.RawMessage
		if err := json.Unmarshal(body, &members); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		body = members[name]
	}
	var text string
	if body == nil || json.Unmarshal(body, &text) == nil {
		return text
	}
	return string(gittest.Must(json.Marshal(json.RawMessage(body)))(t))
}

func TestAttributes(t *testing.T) {
	t.Parallel()
	s := snapshotOf(t, catalogue(t).Dir)
	const event = "/messagegroups/events/messages/com.shop._"
	const rc2 = "?specversion=1.0-rc2"
	for _, c := range []struct{ name, target, member, want string }{
		{name: "the default specification", target: "/", member: "specversion", want: xreg.RC4},
		{name: "one with a patch number", target: "/?specversion=1.0.3-RC2", member: "specversion", want: xreg.RC2},
		{name: "a deleted schema is not counted", target: "/schemagroups/shop", member: "schemascount", want: "1"},
		{name: "its version stays", target: "/schemagroups/shop/schemas/gone/versions/1$details", member: "isdefault", want: "false"},
		{name: "a schema shows its default version", target: orderPath + "$details", member: "versionid", want: "2"},
		{name: "but not as a document", target: orderPath + "?doc", member: "versionid"},
		{name: "a flag that is off", target: orderPath + "$details?doc=false", member: "self", want: hubURL + orderPath + "$details"},
		{name: "the default version", target: orderPath + "/versions/2$details", member: "isdefault", want: "true"},
		{name: "an older one", target: orderPath + "/versions/1$details", member: "isdefault", want: "false"},
		{name: "an ancestor", target: orderPath + "/versions/2$details", member: "ancestorid", want: "1"},
		{name: "which rc2 names otherwise", target: orderPath + "/versions/2$details" + rc2, member: "ancestorid"},
		{name: "no compatibility", target: orderPath + "/meta", member: "compatibility"},
		{name: "which rc2 spells out", target: orderPath + "/meta" + rc2, member: "compatibility", want: "none"},
		{
			name: "an alternative", target: orderPath + "/meta", member: "deprecated alternative",
			want: hubURL + "/schemagroups/crm/schemas/user",
		},
		{
			name: "a deprecation's documentation in rc2", target: orderPath + "/meta" + rc2, member: "deprecated docs",
			want: "https://docs.example",
		},

		{name: "nothing is inlined unasked", target: "/", member: "schemagroups"},
		{name: "only what is asked for", target: "/?inline=schemagroups", member: "schemagroups shop schemas"},
		{
			name: "a path to inline", target: "/?inline=schemagroups.schemas.meta",
			member: "schemagroups shop schemas order meta readonly", want: "true",
		},
		{name: "JSON is inlined as JSON", target: orderPath + "/versions/1$details?inline=schema", member: "schema", want: `{"title":"Order"}`},
		{name: "other text as a string", target: "/schemagroups/crm/schemas/user$details?inline", member: "schema", want: "CREATE"},
		{name: "or as Base64", target: "/schemagroups/crm/schemas/user$details?inline&binary", member: "schemabase64", want: "Q1JFQVRF"},
		{name: "a star leaves out the model", target: "/?inline=*", member: "model"},
		{name: "only the collections", target: "/schemagroups/shop?collections", member: "schemagroupid"},
		{name: "a pointer in a document", target: "/schemagroups/shop?doc&inline", member: "schemas order self", want: "#/schemas/order"},
		{
			name: "a URL for what is not in it", target: orderPath + "/meta?doc", member: "defaultversionurl",
			want: hubURL + orderPath + "/versions/2$details",
		},

		{name: "an event's type", target: event, member: "envelopemetadata type value", want: "com.shop.{any1}"},
		{name: "its schema", target: event, member: "dataschemauri", want: orderPath},
		{
			name: "one that differs only in case", target: "/messagegroups/events/messages/com.Shop.__2",
			member: "dataschemauri", want: orderPath + "/versions/1",
		},
		{name: "its only version", target: event + "/versions/1", member: "versionid", want: "1"},
		{name: "its meta", target: event + "/meta", member: "defaultversionurl", want: hubURL + event + "/versions/1"},
		{name: "a topic", target: "/messagegroups/kafka/messages/orders-value", member: "protocoloptions topic", want: "orders"},
		{name: "a key is no message", target: "/messagegroups/kafka", member: "messagescount", want: "1"},
		{name: "a group's envelope", target: "/messagegroups/events", member: "envelope", want: "CloudEvents/1.0"},
		{name: "the model has messages", target: "/model", member: "groups messagegroups resources messages singular", want: "message"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := memberAt(t, bodyOf(t, s, c.target), c.member); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestADocumentsAttributesAreHeaders(t *testing.T) {
	t.Parallel()
	s := snapshotOf(t, catalogue(t).Dir)
	const label = "a%20%22b%22%201%25~"
	for _, c := range []struct{ name, query, header, want string }{
		{name: "the version", header: "Content-Location", want: hubURL + orderPath + "/versions/2"},
		{name: "the file", header: "Link", want: "<" + hubURL + "/files/" + s.Commit() + "/shop/order.schema.json>;rel=alternate"},
		{name: "its own URL", header: "xRegistry-self", want: hubURL + orderPath},
		{name: "a number", header: "xRegistry-versionscount", want: "2"},
		{name: "a flag", header: "xRegistry-isdefault", want: "true"},
		{name: "a label", header: "xRegistry-labels.team", want: label},
		{name: "a label in rc2", query: "?specversion=1.0-rc2", header: "xRegistry-labels-team", want: label},
		{name: "the content type only once", header: "xRegistry-contenttype"},
	} {
		response := gittest.Must(ask(s, orderPath+c.query))(t)
		if got := strings.Join(response.Header[c.header], ", "); got != c.want {
			t.Errorf("%s: got %q, want %q, among %q", c.name, got, c.want, slices.Sorted(maps.Keys(response.Header)))
		}
	}
}

func TestProblems(t *testing.T) {
	t.Parallel()
	s := snapshotOf(t, catalogue(t).Dir)
	const rc2 = "specversion=1.0-rc2"
	for _, c := range []struct {
		name, target, problem string
		status                int
	}{
		{name: "an unknown API", target: "/other", status: 404, problem: "http.md#api_not_found"},
		{name: "below a version", target: orderPath + "/versions/1/a", status: 404, problem: "http.md#api_not_found"},
		{name: "below meta", target: orderPath + "/meta/a", status: 404, problem: "http.md#api_not_found"},
		{name: "beside the versions", target: orderPath + "/other", status: 404, problem: "http.md#api_not_found"},
		{name: "an unknown resource type", target: "/schemagroups/shop/other", status: 400, problem: "spec.md#unknown_resource_type"},
		{name: "the same in rc2", target: "/schemagroups/shop/other?" + rc2, status: 404, problem: "spec.md#api_not_found"},
		{name: "a group in another case", target: "/schemagroups/bank", status: 404, problem: "spec.md#not_found"},
		{name: "a deleted schema", target: "/schemagroups/shop/schemas/gone/versions", status: 404, problem: "spec.md#not_found"},
		{name: "an unknown version", target: orderPath + "/versions/3", status: 404, problem: "spec.md#not_found"},
		{name: "an unknown message", target: "/messagegroups/events/messages/a", status: 404, problem: "spec.md#not_found"},
		{name: "an entity that is filtered out", target: "/schemagroups/crm?filter=rank=1", status: 404, problem: "spec.md#not_found"},
		{name: "details of a group", target: "/schemagroups/shop$details", status: 400, problem: "spec.md#bad_details"},
		{name: "details of a collection", target: orderPath + "/versions$details", status: 400, problem: "spec.md#bad_details"},
		{name: "details of the model", target: "/model$details", status: 400, problem: "spec.md#bad_details"},
		{name: "details of the export", target: "/export$details", status: 400, problem: "spec.md#bad_details"},
		{name: "details in the middle", target: orderPath + "$details/meta", status: 400, problem: "spec.md#bad_details"},
		{name: "an unknown specification", target: "/?specversion=2", status: 400, problem: "spec.md#unsupported_specversion"},
		{name: "a broken escape", target: "/?filter=%", status: 400, problem: "spec.md#bad_request"},
		{name: "a switch with a value", target: "/?doc=1", status: 400, problem: "spec.md#bad_flag"},
		{name: "a flag twice", target: "/schemagroups?limit=1&limit=1", status: 400, problem: "spec.md#bad_flag"},
		{name: "collections of a collection", target: "/schemagroups?collections", status: 400, problem: "spec.md#bad_flag"},
		{name: "collections of a schema", target: orderPath + "?collections", status: 400, problem: "spec.md#bad_flag"},
		{name: "a limit on an entity", target: "/?limit=1", status: 400, problem: "spec.md#bad_flag"},
		{name: "a limit of none", target: "/schemagroups?limit=0", status: 400, problem: "spec.md#bad_request"},
		{name: "a cursor with no place", target: "/schemagroups?limit=1&cursor=a", status: 400, problem: "spec.md#bad_request"},
		{name: "a cursor of another listing", target: "/schemagroups?limit=1&cursor=a.1", status: 400, problem: "spec.md#bad_request"},
		{name: "sorting an entity", target: "/?sort=name", status: 400, problem: "spec.md#sort_noncollection"},
		{name: "sorting by nothing", target: "/schemagroups?sort=", status: 400, problem: "spec.md#bad_sort"},
		{name: "sorting sideways", target: "/schemagroups?sort=rank=up", status: 400, problem: "spec.md#bad_sort"},
		{name: "sorting by children", target: "/schemagroups?sort=schemas.name", status: 400, problem: "spec.md#bad_sort"},
		{name: "sorting by a wildcard", target: "/schemagroups?sort=owners[*]", status: 400, problem: "spec.md#bad_sort"},
		{name: "sorting by a list", target: "/schemagroups?sort=owners", status: 400, problem: "spec.md#bad_sort"},
		{name: "inlining an attribute", target: "/?inline=epoch", status: 400, problem: "spec.md#inline_noninlineable"},
		{name: "inlining at the wrong level", target: "/schemagroups/shop?inline=meta", status: 400, problem: "spec.md#bad_inline"},
		{name: "inlining below a star", target: "/?inline=*.schemas", status: 400, problem: "spec.md#bad_inline"},
		{name: "the same in rc2", target: "/?inline=*.schemas&" + rc2, status: 400, problem: "spec.md#invalid_data"},
		{name: "filtering by a collection", target: "/?filter=schemagroups", status: 400, problem: "spec.md#bad_filter"},
		{name: "an unknown operator", target: "/?filter=a!b", status: 400, problem: "spec.md#bad_filter"},
		{name: "less than null", target: "/?filter=a<null", status: 400, problem: "spec.md#bad_filter"},
		{name: "less than a wildcard", target: "/?filter=a<b*", status: 400, problem: "spec.md#bad_filter"},
		{name: "excludeall among others", target: "/?filter=excludeall,a", status: 400, problem: "spec.md#bad_filter"},
		{name: "101 expressions", target: "/?filter=a" + strings.Repeat(",a", 99) + "&filter=a", status: 400, problem: "spec.md#bad_filter"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := ask(s, c.target)
			problem, ok := errors.AsType[*xreg.Problem](err)
			if !ok || problem.Status != c.status || !strings.HasSuffix(problem.Type, "/"+c.problem) {
				t.Fatalf("got %#v", err)
			}
			// Each specification has its own way to say what a problem is about.
			if inRC2 := strings.Contains(c.target, rc2); (problem.Instance != "") != inRC2 || (problem.Subject == "") != inRC2 {
				t.Errorf("got %#v", problem)
			}
		})
	}
}
