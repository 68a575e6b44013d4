package web_test

import (
	"bufio"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

// crawler follows every URL, and holds each entity against the model and against its other views.
type crawler struct {
	*server
	declared map[string]object
	visited  map[string]bool
}

func (c *crawler) entity(address, kind string) object {
	if strings.Contains(address, "/messages/") && kind != "messages" {
		kind = "message " + kind
	}
	entity := objectOf(c.t, c.get(address).want(c.t, 200, "rel=xregistry-root", "etag: ").body)
	if c.visited[address] {
		return entity
	}
	c.visited[address] = true
	if entity.text("self") != address || c.URL+entity.text("xid") != strings.TrimSuffix(address, "$details") || entity.text("epoch") < "1" {
		c.t.Errorf("%s calls itself %s, %s", address, entity["self"], entity["xid"])
	}
	for name := range entity {
		if c.declared[kind][name] == nil && !slices.Contains([]string{"retention", "rank", "owners"}, name) {
			c.t.Errorf("the model does not declare %s of %s", name, address)
		}
		if plural, ok := strings.CutSuffix(name, "url"); ok && entity[plural+"count"] != nil {
			c.collection(entity, plural)
		}
	}
	if kind == "schemas" {
		meta := c.entity(entity.text("metaurl"), "meta")
		if version := c.entity(meta.text("defaultversionurl"), "versions"); version.text("isdefault") != "true" || version.text("digest") != entity.text("digest") || version.text("epoch") != entity.text("epoch") {
			c.t.Errorf("%s does not show its default version", address)
		}
	}
	if document, ok := strings.CutSuffix(address, "$details"); ok {
		header := c.get(document).want(c.t, 200, "content-security-policy: sandbox", "nosniff", "content-type: "+entity.text("contenttype")).header
		for name := range entity {
			if got := gittest.Must(url.PathUnescape(header.Get("xRegistry-" + name)))(c.t); name != "labels" && name != "contenttype" && got != strings.TrimSuffix(entity.text(name), "$details") {
				c.t.Errorf("%s: the header for %s is %q", document, name, got)
			}
		}
	}
	return entity
}

func (c *crawler) collection(parent object, plural string) {
	members := objectOf(c.t, c.get(parent.text(plural+"url")).body)
	if strconv.Itoa(len(members)) != parent.text(plural+"count") {
		c.t.Errorf("%s has %d entities", parent[plural+"url"], len(members))
	}
	for id, member := range members {
		listed := objectOf(c.t, string(member))
		own := c.entity(listed.text("self"), plural)
		if listed.text(strings.TrimSuffix(plural, "s")+"id") != id || own.text("epoch") != listed.text("epoch") || len(own) != len(listed) {
			c.t.Errorf("%s differs from its listing", own["self"])
		}
	}
}

func dig(t testing.TB, text string, path ...string) object {
	for _, name := range path {
		text = string(objectOf(t, text)[name])
	}
	return objectOf(t, text)
}

func TestCrawlBothSpecificationVersions(t *testing.T) {
	dir := shop(t).Dir
	for _, edition := range []string{"1.0-rc4", "1.0-rc2"} {
		s := serve(t, dir, registry.Options{}, web.Options{SpecVersion: edition})
		model := s.get("/model").body
		schemas := []string{"groups", "schemagroups", "resources", "schemas"}
		c := &crawler{s, map[string]object{
			"root": dig(t, model, "attributes"), "schemagroups": dig(t, model, "groups", "schemagroups", "attributes"), "meta": dig(t, model, append(schemas, "metaattributes")...),
			"versions": dig(t, model, append(schemas, "attributes")...), "schemas": dig(t, model, append(schemas, "resourceattributes")...),
		}, map[string]bool{}}
		maps.Copy(c.declared["schemas"], c.declared["versions"])
		messages := []string{"groups", "messagegroups", "resources", "messages"}
		c.declared["messagegroups"] = dig(t, model, "groups", "messagegroups", "attributes")
		c.declared["message versions"] = dig(t, model, append(messages, "attributes")...)
		c.declared["messages"] = dig(t, model, append(messages, "resourceattributes")...)
		maps.Copy(c.declared["messages"], c.declared["message versions"])
		const (
			ofSchemas  = 2 + 5 + 5 + 7 // groups, schemas, their metas, and versions
			ofMessages = 1 + 1 + 1
		)
		if root := c.entity(s.URL+"/", "root"); root.text("specversion") != edition || len(c.visited) != 1+ofSchemas+ofMessages {
			t.Errorf("%s: %d entities", root["specversion"], len(c.visited))
		}
	}
}

func TestAnswers(t *testing.T) {
	s := serveShop(t)
	const rc2 = "specversion=1.0-RC2"
	for target, want := range map[string][]string{
		placed + "/versions/1":                         {placedV1, "xregistry-labels.team: check%20out", "cache-control: no-cache", "/orders/placed.schema.json>;rel=alternate"},
		placed + "?" + rc2:                             {"xregistry-labels-team", "xregistry-ancestor: 1", "!ancestorid", "!formatvalidated"},
		placed + "%24details?inline=schema,meta":       {"12345678901234567890", `"validation": true`, `"compatibilityauthority": "external"`, `!"versions":`},
		placed + "$details?inline=schema&binary":       {"schemabase64"},
		placed + "?doc&inline=*":                       {`"self": "#/"`, `"defaultversionurl": "#/versions/2"`, "!formatvalidated"},
		placed + "?doc&inline=meta":                    {`"metaurl": "#/meta"`, "/versions/2$details", "!gitcommit"},
		"/schemagroups/common/schemas/money":           {`"type": "integer"`},
		"/schemagroups/common?" + rc2:                  {`"docs": "https://example.com/why"`},
		"/schemagroups/gone/schemas/old/versions/1":    {`{"type": "string"}`, "xregistry-isdefault: false"},
		"/schemagroups/orders/schemas/cancelled/meta":  {`"defaultversionid": "1"`, `"defaultversionsticky": true`, `"alternative": "` + s.URL + placed},
		"/schemagroups/orders?collections":             {`"schema": "syntax`, `"schema": "<xs:schema`, "!schemagroupid"},
		"/?inline=*":                                   {`"versions":`, "!capabilities"},
		"/export":                                      {`"self": "#/schemagroups/orders/schemas/a~0b"`, `"modelsource"`, "!" + `"self": "http`},
		"/export?" + rc2:                               {`"model":`, `"apis"`, "!\n  \"modelsource\":"},
		"/capabilities?offered&" + rc2:                 {`"enum"`},
		"/.well-known/xregistry":                       {s.URL},
		"/?filter=schemagroups.schemas.name=none":      {`/schemagroups?filter=excludeall"`, `"schemagroupscount": 0`},
		"/?filter=schemagroups.schemas.name=order%20*": {`/schemagroups?filter=schemas.name=order%20*"`, `"schemagroupscount": 1`},
	} {
		s.get(target).want(t, 200, want...)
	}
	for target, want := range map[string]string{
		"/schemagroups/Orders": "404 not_found", placed + "/versions/3": "404 not_found", "/nope": "404 api_not_found", placed + "/nope": "404 api_not_found",
		"/schemagroups/orders/things": "400 unknown_resource_type", "/schemagroups/orders$details": "400 bad_details", placed + "/meta$details": "400 bad_details",
		"/?inline=schemas": "400 bad_inline", "/?inline=*.meta": "400 bad_inline", "/?inline=epoch": "400 inline_noninlineable", "/?inline=x&" + rc2: "400 invalid_data",
		"/?filter=": "400 bad_filter", "/?filter=a<null": "400 bad_filter", "/?filter=a[": "400 bad_filter", "/?filter=excludeall,a": "400 bad_filter", "/?filter=%zz": "400 bad_request",
		"/?filter=name=x": "404 not_found", "/?sort=name": "400 sort_noncollection", "/schemagroups?sort=name=up": "400 bad_sort", "/schemagroups?sort=labels": "400 bad_sort",
		"/schemagroups?collections": "400 bad_flag", "/schemagroups?limit=0": "400 bad_request", "/schemagroups?limit=1&cursor=x": "400 bad_request", "/?specversion=2": "400 unsupported_specversion",
	} {
		status, name, _ := strings.Cut(want, " ")
		s.get(target).want(t, gittest.Must(strconv.Atoi(status))(t), ".md#"+name+`"`)
	}
	s.get("/schemagroups/gone/schemas/old").want(t, 404, "deleted in commit "+s.registry.Snapshot().Commit())
	s.do("PUT", placed, "{}").want(t, 405, "allow: GET, HEAD, OPTIONS", "pull request", "#action_not_supported")
	s.do("DELETE", "/?"+rc2, "").want(t, 405, "#method_not_allowed", `"instance"`)
	s.do("OPTIONS", "/validate", "").want(t, 200, "allow: POST, OPTIONS", "access-control-allow-methods: POST, OPTIONS")
	s.do("HEAD", placed, "").want(t, 200, "xregistry-versionid: 2", "!title")
	s.get("/", "Accept", "text/html,*/*").want(t, 302, "location: /ui/")
}

var idLine = regexp.MustCompile(`(?m)^  "([^"]+)": \{`)

func idsOf(a answer) (ids []string) {
	for _, match := range idLine.FindAllStringSubmatch(a.body, -1) {
		ids = append(ids, match[1])
	}
	return ids
}

func TestFilterAndSort(t *testing.T) {
	s := serveShop(t)
	const schemas = "/orders/schemas"
	for query, want := range map[string]string{
		"?filter=description=A+B;*": "orders", "?filter=description": "orders", "?filter=description=null": "common", "?filter=labels.tier!=base": "orders",
		"?filter=rank>9": "common", "?filter=rank<=9": "orders", "?filter=rank<>10": "orders", "?filter=owners[*]=BO": "common", "?filter=owners[0]=bo": "",
		"?filter=labels.*=base": "common", "?filter=rank=9&filter=rank=10": "common orders", "?filter=rank=9,labels.tier": "", "?filter=excludeall": "",
		`?filter=description=a\*`: "", "?filter=schemas.versions.versionid=2": "orders", "?filter=createdat>=2026-01-01T01:00:00+01:00": "common orders",
		"?sort=rank": "orders common", "?sort=labels.tier=desc": "common orders",
		schemas + "?filter=labels['a.b']=c": "placed", schemas + "?filter=meta.defaultversionsticky=true": "cancelled", schemas + "?filter=schema.type=record": "cancelled",
		schemas + "?sort=format=desc": "invoice a~b placed cancelled", schemas + "/placed/versions?filter=isdefault=false": "1",
	} {
		if got := strings.Join(idsOf(s.get("/schemagroups"+query).want(t, 200)), " "); got != want {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

var nextLink = regexp.MustCompile(`<([^>]+)>;rel=next;count=4`)

func TestCursorsLastOrExpire(t *testing.T) {
	repo := shop(t)
	s := serve(t, repo.Dir, registry.Options{}, web.Options{})
	first := s.get("/schemagroups/orders/schemas?limit=3&sort=schemaid=desc")
	next := nextLink.FindStringSubmatch(strings.Join(first.header["Link"], ","))[1]
	repo.CommitFiles(placedFile, placedV1)
	gittest.Must(s.registry.Reload(t.Context()))(t)
	if got := fmt.Sprint(idsOf(first), idsOf(s.get(next).want(t, 200, "rel=prev", "!rel=next"))); got != "[placed invoice cancelled] [a~b]" {
		t.Error(got)
	}
	repo.CommitFiles("orders/new.schema.json", "{}")
	gittest.Must(s.registry.Reload(t.Context()))(t)
	s.get(next).want(t, 400, "expired")
}

func TestCachingAndCompression(t *testing.T) {
	repo := shop(t)
	repo.CommitFiles("big/one.schema.json", `{"const": "`+strings.Repeat("x", 400_000)+`"}`)
	s := serve(t, repo.Dir, registry.Options{Ref: "main"}, web.Options{})
	s.get(placed+"/versions/1").want(t, 200, "immutable")
	tags := map[string]string{}
	for _, target := range []string{placed, "/export", "/model", "/status"} {
		plain := s.get(target, "Accept-Encoding", "identity").want(t, 200, "cache-control: no-cache", "!content-encoding")
		tags[target] = plain.header.Get("Etag")
		s.get(target, "If-None-Match", "W/"+tags[target]).want(t, 304)
		if s.get(target).body != plain.body {
			t.Errorf("%s differs under gzip", target)
		}
	}
	s.get("/export", "Accept-Encoding", "gzip").want(t, 200, "content-encoding: gzip", `-gzip"`)
	repo.CommitFiles(placedFile, placedV1)
	gittest.Must(s.registry.Reload(t.Context()))(t)
	for target, tag := range tags {
		s.get(target, "If-None-Match", tag).want(t, map[bool]int{true: 304, false: 200}[target == "/model"])
	}
}

func TestChangeEvents(t *testing.T) {
	repo := shop(t)
	s := serve(t, repo.Dir, registry.Options{Ref: "main"}, web.Options{})
	// This listener never reads.
	idle := gittest.Must(s.Client().Get(s.URL + "/events"))(t) //nolint:bodyclose // It is closed below.
	defer idle.Body.Close()
	response := gittest.Must(s.Client().Get(s.URL + "/events"))(t) //nolint:bodyclose // It is closed below.
	defer response.Body.Close()
	repo.Remove("orders/invoice.xsd")
	repo.CommitFiles("common/money.schema.yaml", "type: number", "new/one.schema.json", "{}", "schemahub.yaml", strings.Replace(settings, "why", "because", 1))
	var got []string
	for lines := bufio.NewScanner(response.Body); len(got) < 13 && lines.Scan(); {
		if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
			s.do("POST", "/validate", data).want(t, 200)
			event := objectOf(t, data)
			got = append(got, strings.TrimPrefix(event.text("type"), "io.xregistry.")+" "+strings.NewReplacer("/schemagroups/", "", "/schemas", "", "/versions", "").Replace(event.text("subject")))
		}
	}
	const want = "registry.updated /,group.updated common,group.deprecation common,resource.updated common/money,version.created common/money/2," +
		"group.created new,resource.created new/one,version.created new/one/1,group.updated orders,resource.updated orders/placed,version.created orders/placed/3," +
		"resource.deleted orders/invoice,version.deleted orders/invoice/1"
	if strings.Join(got, ",") != want {
		t.Errorf("got %s", strings.Join(got, ","))
	}
}
