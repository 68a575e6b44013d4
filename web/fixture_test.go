package web_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

const (
	placed     = "/schemagroups/orders/schemas/placed"
	placedFile = "orders/placed.schema.json"
	placedV1   = `{"title": "Order placed", "properties": {"total": {"$ref": "../common/money.schema.yaml"}}, "maximum": 12345678901234567890}`
	settings   = `
defaults: {validation: true, compatibility: backward}
groups:
  common: {labels: {tier: base}, deprecated: {documentation: "https://example.com/why"}, attributes: {owners: [ann, bo], rank: 10}}
  orders: {description: "a+b; 100% €", attributes: {rank: 9}}
schemas:
  orders/placed: {labels: {team: "check out", a.b: c}, attributes: {retention: 30d}}
  orders/cancelled: {defaultversion: "1", deprecated: {alternative: orders/placed}}
events: [{type: com.shop.placed, schema: orders/placed}]
`
)

// shop has every format, two versions, a pinned default and a deleted schema.
func shop(t testing.TB) *gittest.Repo {
	repo := gittest.With(t, "schemahub.yaml", settings, placedFile, placedV1, "common/money.schema.yaml", "type: integer\nminimum: 0\n", "secret.txt", "not a schema",
		"orders/cancelled.avsc", `{"type": "record", "name": "Cancelled", "fields": [{"name": "reason", "doc": "Why.", "type": "string"}]}`,
		"orders/a~b.proto", "syntax = \"proto3\";\n// A parcel.\nmessage Parcel { int32 grams = 1; }", "gone/old.schema.json", `{"type": "string"}`,
		"orders/invoice.xsd", `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="invoice" type="xs:date"/></xs:schema>`)
	repo.Remove("gone")
	repo.CommitFiles(placedFile, strings.Replace(placedV1, `"properties"`, `"required": ["total"], "properties"`, 1),
		"orders/cancelled.avsc", `{"type": "record", "name": "Cancelled", "fields": []}`)
	return repo
}

// server is a real server on loopback that follows its root.
type server struct {
	*httptest.Server
	t        testing.TB
	registry *registry.Registry
}

func serve(t testing.TB, dir string, options registry.Options, webOptions web.Options) *server {
	t.Helper()
	options.NoCache = true
	options.KeepLastGood = true
	reg := gittest.Must(registry.Open(t.Context(), dir, options))(t)
	s := &server{Server: httptest.NewUnstartedServer(nil), t: t, registry: reg}
	webOptions.BaseURL = strings.Replace(webOptions.BaseURL, "HOST", s.Listener.Addr().String(), 1)
	s.Config.Handler = gittest.Must(web.New(reg, webOptions))(t)
	s.Start()
	s.Client().Timeout = time.Minute
	ctx, stop := context.WithCancel(t.Context())
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		_ = reg.Watch(ctx, registry.WatchOptions{})
	}()
	t.Cleanup(func() {
		stop()
		select {
		case <-watched:
		case <-time.After(time.Minute):
			t.Fatal("gave up waiting for Watch to return")
		}
		s.CloseClientConnections()
		s.Close()
		_ = reg.Close()
	})
	return s
}

func serveShop(t testing.TB) *server { return serve(t, shop(t).Dir, registry.Options{}, web.Options{}) }

type answer struct {
	status int
	header http.Header
	body   string
}

// do takes headers as name and value in turn.
func (s *server) do(method, target, body string, headers ...string) answer {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), s.Client().Timeout)
	defer cancel()
	request := gittest.Must(http.NewRequestWithContext(ctx, method, s.URL+strings.TrimPrefix(target, s.URL), strings.NewReader(body)))(s.t)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
		if headers[i] == "Host" {
			request.Host = headers[i+1]
		}
	}
	response, err := s.Client().Transport.RoundTrip(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Header, string(gittest.Must(io.ReadAll(response.Body))(s.t))}
}

func (s *server) get(target string, headers ...string) answer {
	s.t.Helper()
	return s.do(http.MethodGet, target, "", headers...)
}

// object is a JSON object, read a level at a time.
type object map[string]json.RawMessage

func objectOf(t testing.TB, text string) (o object) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &o); err != nil {
		t.Fatalf("%.300s: %v", text, err)
	}
	return o
}

// text returns a string's content, or any other value as written.
func (o object) text(name string) string {
	var content string
	if json.Unmarshal(o[name], &content) != nil {
		return string(o[name])
	}
	return content
}

func (a answer) want(t testing.TB, status int, parts ...string) answer {
	t.Helper()
	all := a.body
	for name, values := range a.header {
		all += "\n" + strings.ToLower(name) + ": " + strings.Join(values, ", ")
	}
	for _, part := range append(parts, "") {
		if unwanted, negated := strings.CutPrefix(part, "!"); a.status != status || strings.Contains(all, unwanted) == negated {
			t.Errorf("want %d with %q, got %d: %.1500s", status, part, a.status, all)
			break
		}
	}
	return a
}
