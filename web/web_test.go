package web_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	cloudevents "github.com/cloudevents/sdk-go/v2"
	"github.com/labstack/echo/v4"
	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/confluent"
	"github.com/schemahub/schemahub/web"
)

func TestValidateStatuses(t *testing.T) {
	repo := shop(t)
	repo.CommitFiles("loose/broken.schema.json", "{", "schemahub.yaml", strings.Replace(settings, "validation: true", "validation: false", 1))
	s := serve(t, repo.Dir, registry.Options{Limits: registry.Limits{DocumentSize: 100_000, Depth: 10, Batch: 2}}, web.Options{})
	const event = `{"specversion":"1.0","id":"1","source":"/","type":"com.shop.placed","data":{"total":1}}`
	for _, test := range []struct {
		query, body string
		status      int
		part        string
	}{
		{"schema=orders/placed", `{"total": 1}`, 200, `{"valid":true,"schema":"` + placed + `/versions/2","checked":["data"]}`},
		{"schema=orders/placed%23/properties/total", `-5`, 422, `"message":"must be at least 0, got -5"`},
		{"schema=orders/placed", `{"total": 1,}`, 400, `"stage":"syntax"`},
		{"schema=gone/old@1", `"a"`, 200, "/versions/1"},
		{"schema=orders/plased", `{}`, 404, "did you mean orders/placed"},
		{"schema=loose/broken", `{}`, 409, "loose/broken.schema.json:1"},
		{"schema=orders/placed", strings.Repeat(" ", 100_001), 413, "--max-document-size"},
		{"schema=orders/placed", strings.Repeat("[", 11), 413, "--max-depth"},
		{"scheme=orders/placed", `{}`, 400, "no parameter scheme"},
		{"", event, 200, `"checked":["envelope","data"]`},
		{"", "[" + event + ",{}]", 422, `"results":[{"valid":true`},
		{"", "[1,2,3]", 413, "--max-batch"},
		{"requireschema", strings.Replace(event, "placed", "other", 1), 422, `"stage":"schema"`},
		{"envelope=cne", `{"id":"1","type":"t"}`, 200, `"checked":["envelope"]`},
		{"attrschema=no/such", event, 404, "no/such"},
	} {
		s.do("POST", "/validate?"+test.query, test.body).want(t, test.status, test.part)
	}
	s.get("/status").want(t, 200, `"ref":"main","schemas":6`, `"file":"loose/broken.schema.json","line":1`)
	s.get("/diff?old=orders/placed@1&new=orders/placed").want(t, 200, `"verdict":"breaking"`, `"rule":"required-added"`, `"counterexample":{}`)
	s.get("/diff?old=orders/placed@1&new=orders/placed&mode=sideways").want(t, 400, "forward")
	s.get("/bundle?schema=orders/placed").want(t, 200, `"minimum": 0`, "!../common")
	s.get("/bundle?schema=orders/invoice").want(t, 409, "only JSON Schema and Avro")
	s.get("/metrics").want(t, 200, `schemahub_validations_total{outcome="malformed"} 1`, `code="413",route="/validate"`, "!orders")
}

func TestEventsFromTheRealSDK(t *testing.T) {
	s := serveShop(t)
	client := gittest.Must(cloudevents.NewClientHTTP(cloudevents.WithTarget(s.URL + "/validate?requireschema")))(t)
	for _, mode := range []func(context.Context) context.Context{cloudevents.WithEncodingBinary, cloudevents.WithEncodingStructured} {
		for total, want := range map[int]bool{1: true, -1: false} {
			event := cloudevents.NewEvent()
			event.SetID("1")
			event.SetSource("/shop")
			event.SetType("com.shop.other")
			event.SetDataSchema(s.URL + placed + "/versions/1")
			event.SetExtension("tries", 3)
			if err := event.SetData(cloudevents.ApplicationJSON, map[string]int{"total": total}); err != nil {
				t.Fatal(err)
			}
			if result := client.Send(mode(t.Context()), event); cloudevents.IsACK(result) != want {
				t.Errorf("total %d: %v", total, result)
			}
		}
	}
}

func TestAnOrdinaryValidatorFollowsFiles(t *testing.T) {
	repo := shop(t)
	if err := os.Symlink("../secret.txt", filepath.Join(repo.Dir, "orders", "link.schema.json")); err != nil {
		t.Fatal(err)
	}
	commit := repo.CommitFiles("orders/out.schema.json", `{"$ref": "../../outside.json"}`)
	s := serve(t, repo.Dir, registry.Options{}, web.Options{})
	address := regexp.MustCompile(`<([^>]+)>;rel=alternate`).FindStringSubmatch(s.get(placed).header.Get("Link"))[1]
	compiler := v5.NewCompiler()
	compiler.LoadURL = func(target string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader(s.get(target).want(t, 200, "sandbox").body)), nil
	}
	if schema := gittest.Must(compiler.Compile(address))(t); schema.Validate(map[string]any{"total": 1}) != nil || schema.Validate(map[string]any{"total": -1}) == nil {
		t.Error("the referenced file does not apply")
	}
	s.get("/files/"+commit+"/"+placedFile).want(t, 200, "required")
	for _, path := range []string{"secret.txt", "schemahub.yaml", "orders/link.schema.json", "orders/../secret.txt", "%2e%2e/outside.json", ".git/config", "orders"} {
		s.get("/files/"+commit+"/"+path).want(t, 404, "!not a schema")
	}
}

func TestEachRequestSeesOneSnapshot(t *testing.T) {
	bound := func(n int) string { return fmt.Sprintf(`{"const": %d}`, n) }
	repo := gittest.With(t, "g/a.schema.json", bound(1), "g/b.schema.json", bound(1))
	s := serve(t, repo.Dir, registry.Options{Ref: "main"}, web.Options{})
	const commits = 25
	var gaveUp atomic.Bool
	var clients sync.WaitGroup
	for range 4 {
		clients.Go(func() {
			for last := ""; last != fmt.Sprint(commits) && t.Context().Err() == nil && !t.Failed(); {
				if gaveUp.Load() {
					t.Errorf("gave up waiting for version %d, at version %s", commits, last)
					return
				}
				both := s.get("/schemagroups/g/schemas?inline=schema").want(t, 200).body
				last = dig(t, both, "a").text("versionid")
				if dig(t, both, "b", "schema").text("const") != last {
					t.Errorf("two Snapshots in one answer: %s", both)
				}
				s.do("POST", "/validate?schema=g/b@"+last, last).want(t, 200)
			}
		})
	}
	for n := 2; n <= commits; n++ {
		repo.CommitFiles("g/a.schema.json", bound(n), "g/b.schema.json", bound(n))
		if n%10 == 0 {
			repo.Git("gc", "--quiet", "--prune=now")
		}
	}
	defer time.AfterFunc(time.Minute, func() { gaveUp.Store(true) }).Stop()
	clients.Wait()
}

func TestChangesReachTheRunningServer(t *testing.T) {
	repo := shop(t)
	s := serve(t, repo.Dir, registry.Options{}, web.Options{})
	await := func(target, part string) {
		t.Helper()
		gittest.Eventually(t, part, func() bool { return strings.Contains(s.get(target).body, part) })
	}
	repo.Write("new/deep/one.tmp", `{"title": "saved"}`)
	if err := os.Rename(filepath.Join(repo.Dir, "new/deep/one.tmp"), filepath.Join(repo.Dir, "new/deep/one.schema.json")); err != nil {
		t.Fatal(err)
	}
	await("/schemagroups/new.deep/schemas/one$details", `"versionid": "draft"`)
	repo.Write("new/deep/one.schema.json", `{"title": "hal`)
	await("/status", "one.schema.json")
	s.get("/schemagroups/new.deep/schemas/one").want(t, 200, "saved")
	repo.Git("checkout", "-b", "topic", "HEAD~")
	repo.CommitFiles("new/deep/one.schema.json", "{}")
	await("/status", `"ref":"topic"`)
	await(placed+"$details", `"versionscount": 1`)
	repo.Git("rebase", "main")
	await(placed+"$details", `"versionid": "2"`)
}

func TestGuards(t *testing.T) {
	dir := shop(t).Dir
	s := serve(t, dir, registry.Options{}, web.Options{LoopbackOnly: true})
	s.get("/", "Host", "rebound.example").want(t, 403, "--base-url")
	s.get("/", "Host", "localhost:1", "Origin", "https://a.example").want(t, 200, "!access-control")
	s.do("POST", "/sync", "").want(t, 403, "--webhook-secret-file")

	s = serve(t, dir, registry.Options{}, web.Options{LoopbackOnly: true, BaseURL: "https://hub.example/at", CORS: []string{"https://a.example"}, Tokens: []string{"one", "two"}, WebhookSecret: "hook"})
	for _, target := range []string{"/", "/at/ui/", "/files/x/y", "/metrics", "/events", "/healthz/../status"} {
		s.get(target, "Authorization", "Bearer three").want(t, 401, "www-authenticate: Bearer")
	}
	s.get("/healthz").want(t, 200)
	for _, prefix := range []string{"", "/at"} {
		s.get(prefix+"/schemagroups", "Host", "hub.example", "Authorization", "bearer two", "Origin", "https://a.example").
			want(t, 200, `"https://hub.example/at/schemagroups/orders"`, "access-control-allow-origin: https://a.example", "access-control-expose-headers: Link")
	}
	s.get("/ui/", "Authorization", "Basic eDpvbmU=", "Origin", "https://b.example").want(t, 200, "!access-control")
	s.do("OPTIONS", "/validate", "", "Origin", "https://a.example", "Access-Control-Request-Headers", "authorization").want(t, 200, "access-control-allow-headers: authorization")
	signature := hmac.New(sha256.New, []byte("hook"))
	signature.Write([]byte("{}"))
	signed := fmt.Sprintf("sha256=%x", signature.Sum(nil))
	s.do("POST", "/sync", "{}", "X-Hub-Signature-256", signed).want(t, 200, "commit")
	s.do("POST", "/sync", "{ }", "X-Hub-Signature-256", signed).want(t, 401)
	s.do("POST", "/sync", "", "X-Gitlab-Token", "hook").want(t, 200)
	s.do("POST", "/sync", "", "X-Gitlab-Token", "one").want(t, 401)
}

func TestSlowClientsStarveNobodyAndWorkIsCapped(t *testing.T) {
	repo := shop(t)
	repo.CommitFiles("slow/pattern.schema.json", `{"pattern": "^(?=a)(a+)+$"}`)
	s := serve(t, repo.Dir, registry.Options{}, web.Options{MaxValidations: 1})
	for range 20 {
		stalled := gittest.Must(net.Dial("tcp", s.Listener.Addr().String()))(t)
		defer stalled.Close()
		fmt.Fprint(stalled, "POST /validate?schema=orders/placed HTTP/1.1\r\nHost: x\r\nContent-Length: 16000000\r\n\r\n{")
	}
	s.do("POST", "/validate?schema=orders/placed", `{"total": 1}`).want(t, 200)

	answers := make([]answer, 4)
	var clients sync.WaitGroup
	for i := range answers {
		clients.Go(func() { answers[i] = s.do("POST", "/validate?schema=slow/pattern", `"`+strings.Repeat("a", 100)+`!"`) })
	}
	clients.Wait()
	slices.SortFunc(answers, func(a, b answer) int { return a.status - b.status })
	answers[0].want(t, 413, "--max-steps")
	answers[3].want(t, 503, "retry-after: 1", "--max-validations")
}

func TestOpenAPIDescribesEveryRoute(t *testing.T) {
	s := serveShop(t)
	var routed, described []string
	for _, route := range confluent.Routes() {
		routed = append(routed, strings.Replace(route, " ", " /confluent", 1))
	}
	for _, route := range s.Config.Handler.(*echo.Echo).Routes() {
		if route.Method != http.MethodHead && route.Method != echo.RouteNotFound && !strings.HasPrefix(route.Path, "/confluent") {
			routed = append(routed, route.Method+" "+strings.Replace(regexp.MustCompile(`:(\w+)`).ReplaceAllString(route.Path, "{$1}"), "*", "{path}", 1))
		}
	}
	for path, operations := range dig(t, s.get("/openapi.json").want(t, 200, s.URL).body, "paths") {
		for method := range objectOf(t, string(operations)) {
			described = append(described, strings.ToUpper(method)+" "+path)
		}
	}
	slices.Sort(routed)
	slices.Sort(described)
	if !slices.Equal(routed, described) {
		t.Errorf("routed: %v\ndescribed: %v", routed, described)
	}
}

func TestEncodingsOfData(t *testing.T) {
	repo := gittest.With(t,
		"g/note.avsc", `["null", "string"]`, "g/city.schema.json", `{"const": "Zürich"}`,
		"g/box.proto", `syntax = "proto2"; import "google/protobuf/any.proto"; message Box { required google.protobuf.Any item = 1; }`,
		"h/item.proto", `syntax = "proto3"; package h; message Item { message Part { int32 n = 1; } }`)
	s := serve(t, repo.Dir, registry.Options{}, web.Options{})
	s.do("POST", "/validate?schema=g/note", `"a"`).want(t, 422, "avrojson=plain")
	s.do("POST", "/validate?schema=g/note&avrojson=plain", `"a"`).want(t, 200)
	s.do("POST", "/validate?schema=g/note&avrojson=bare", `"a"`).want(t, 400, "wrapped or plain")
	s.do("POST", "/validate?schema=g/city", "\"Z\xfcrich\"", "Content-Type", "application/json; charset=ISO-8859-1").want(t, 200)
	s.do("POST", "/validate?schema=g/box", `{"item": {"@type": "t/h.Item.Part", "n": 1}}`).want(t, 200, "!warnings")
	s.do("POST", "/validate?schema=g/box", `{"item": {"@type": "t/h.Item.Part", "n": "x"}}`).want(t, 422, "/item/n")

	event := func(schema, contentType string) []string {
		return []string{"ce-specversion", "1.0", "ce-id", "1", "ce-source", "/", "ce-type", "a.b", "ce-dataschema", s.URL + "/schemagroups/g/schemas/" + schema, "Content-Type", contentType}
	}
	s.do("POST", "/validate?avrojson=plain", `"a"`, event("note", "application/json")...).want(t, 200, `"checked":["envelope","data"]`)
	s.do("POST", "/validate", "", event("box", "application/protobuf")...).want(t, 422, "required field")
	s.do("POST", "/validate", "", event("box", "application/json")...).want(t, 200, "has no data")
}
