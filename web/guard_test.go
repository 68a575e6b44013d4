package web_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

// anySchema is the path of the only schema of oneSchemaRegistry.
const anySchema = "/schemagroups/g/schemas/any"

func openUnwatched(t *testing.T, root string, options registry.Options) *registry.Registry {
	t.Helper()
	options.NoCache = true
	opened := gittest.Must(registry.Open(t.Context(), root, options))(t)
	t.Cleanup(func() { _ = opened.Close() })
	return opened
}

func oneSchemaRegistry(t *testing.T, limits registry.Limits) *registry.Registry {
	t.Helper()
	return openUnwatched(t, gittest.With(t, "g/any.schema.json", "{}").Dir, registry.Options{Ref: "main", Limits: limits})
}

// call is a request that is handed to a handler, so no name in it is ever looked up.
type call struct {
	method, target, body string
	header               map[string]string
}

func (c call) to(handler http.Handler) *httptest.ResponseRecorder {
	request := httptest.NewRequest(c.method, c.target, strings.NewReader(c.body))
	for name, value := range c.header {
		request.Header.Set(name, value)
	}
	if host, given := c.header["Host"]; given {
		request.Host = host
	}
	recorder := httptest.NewRecorder()
	handler.ServeHTTP(recorder, request)
	return recorder
}

func TestAnOriginMustMatchWhole(t *testing.T) {
	t.Parallel()
	reg := oneSchemaRegistry(t, registry.Limits{})
	listed := []string{"https://app.example", "http://tools.example:8080/"}
	for _, c := range []struct {
		name, origin string
		cors         []string
		allowed      bool
	}{
		{name: "a listed origin", cors: listed, origin: "https://app.example", allowed: true},
		{name: "one listed with a final slash", cors: listed, origin: "http://tools.example:8080", allowed: true},
		{name: "a longer host", cors: listed, origin: "https://app.example.other.example"},
		{name: "a shorter host", cors: listed, origin: "https://app.exam"},
		{name: "a subdomain", cors: listed, origin: "https://sub.app.example"},
		{name: "a host that ends alike", cors: listed, origin: "https://myapp.example"},
		{name: "an added port", cors: listed, origin: "https://app.example:8443"},
		{name: "a longer port", cors: listed, origin: "http://tools.example:80800"},
		{name: "no port", cors: listed, origin: "http://tools.example"},
		{name: "another scheme", cors: listed, origin: "http://app.example"},
		{name: "a longer scheme", cors: listed, origin: "web+https://app.example"},
		{name: "a sandboxed page", cors: listed, origin: "null"},
		{name: "a star as the origin", cors: listed, origin: "*"},
		{name: "a star allows any", cors: []string{"*"}, origin: "https://other.example", allowed: true},
		{name: "a star, and no origin", cors: []string{"*"}},
		{name: "off by default", origin: "https://app.example"},
	} {
		t.Run(c.name, func(t *testing.T) {
			handler := gittest.Must(web.New(reg, web.Options{CORS: c.cors}))(t)
			want := map[string]string{"Allow-Origin": "", "Allow-Headers": "", "Expose-Headers": "", "Allow-Credentials": ""}
			if c.allowed {
				want["Allow-Origin"] = c.origin
				want["Allow-Headers"] = "authorization"
				want["Expose-Headers"] = "Link, ETag, *"
			}
			header := map[string]string{"Origin": c.origin, "Access-Control-Request-Headers": "authorization"}
			for _, request := range []call{
				{method: http.MethodGet, target: anySchema, header: header},
				{method: http.MethodOptions, target: "/validate", header: header},
				{method: http.MethodGet, target: "/confluent/subjects", header: header},
			} {
				got := request.to(handler).Header()
				for name, value := range want {
					if got := got.Get("Access-Control-" + name); got != value {
						t.Errorf("%s: %s = %q, want %q", request.target, name, got, value)
					}
				}
				// A cache must not give one origin's answer to another.
				if varies := got.Get("Vary") == "Origin"; varies != (c.cors != nil) {
					t.Errorf("%s: Vary = %q", request.target, got.Values("Vary"))
				}
			}
		})
	}
}

func TestHostNamesOnLoopback(t *testing.T) {
	t.Parallel()
	reg := oneSchemaRegistry(t, registry.Limits{})
	local := web.Options{LoopbackOnly: true}
	proxied := web.Options{LoopbackOnly: true, BaseURL: "https://hub.example:8443"}
	for _, c := range []struct {
		name, host string
		options    web.Options
		refused    bool
	}{
		{name: "localhost", options: local, host: "localhost"},
		{name: "localhost in capitals, with a port", options: local, host: "LOCALHOST:8080"},
		{name: "IPv4 loopback", options: local, host: "127.0.0.1:8080"},
		{name: "the end of IPv4 loopback", options: local, host: "127.255.255.254"},
		{name: "IPv6 loopback", options: local, host: "[::1]:8080"},
		{name: "another address", options: local, host: "192.0.2.1", refused: true},
		{name: "the unspecified address", options: local, host: "0.0.0.0", refused: true},
		{name: "a name that starts with localhost", options: local, host: "localhost.other.example", refused: true},
		{name: "a name that ends with localhost", options: local, host: "notlocalhost", refused: true},
		{name: "a name that starts like loopback", options: local, host: "127.0.0.1.other.example", refused: true},
		{name: "no name", options: local, host: "", refused: true},
		{name: "the base URL's, on any port", options: proxied, host: "Hub.Example"},
		{name: "localhost beside a base URL", options: proxied, host: "localhost"},
		{name: "longer than the base URL's", options: proxied, host: "hub.example.other.example", refused: true},
		{name: "a subdomain of the base URL's", options: proxied, host: "sub.hub.example", refused: true},
		{name: "any name on a public server", host: "other.example"},
	} {
		t.Run(c.name, func(t *testing.T) {
			handler := gittest.Must(web.New(reg, c.options))(t)
			want := http.StatusOK
			if c.refused {
				want = http.StatusForbidden
			}
			// What needs no token still needs a known name.
			for _, target := range []string{anySchema, "/healthz", "/confluent/subjects"} {
				got := call{target: target, header: map[string]string{"Host": c.host}}.to(handler)
				if got.Code != want {
					t.Errorf("%s: status %d, want %d", target, got.Code, want)
				}
			}
		})
	}
}

func TestWhatCountsAsAToken(t *testing.T) {
	t.Parallel()
	// An empty token in the list must not let in those who send none.
	options := web.Options{Tokens: []string{"first", "", "key:secret"}}
	handler := gittest.Must(web.New(oneSchemaRegistry(t, registry.Limits{}), options))(t)
	basic := func(pair string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)) }
	for _, c := range []struct {
		name, authorization string
		accepted            bool
	}{
		{name: "a bearer token", authorization: "Bearer first", accepted: true},
		{name: "the scheme in any case", authorization: "bEARER key:secret", accepted: true},
		{name: "the password", authorization: basic("anyone:first"), accepted: true},
		{name: "the user alone", authorization: basic("first:"), accepted: true},
		{name: "the user and the password", authorization: basic("key:secret"), accepted: true},
		{name: "nothing"},
		{name: "an empty token", authorization: "Bearer "},
		{name: "an empty pair", authorization: basic(":")},
		{name: "the start of a token", authorization: "Bearer firs"},
		{name: "more than a token", authorization: "Bearer first1"},
		{name: "a token in capitals", authorization: "Bearer FIRST"},
		{name: "another scheme", authorization: "Token first"},
		{name: "the user, with a wrong password", authorization: basic("first:wrong")},
		{name: "half of a pair", authorization: basic("other:secret")},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := call{target: anySchema, header: map[string]string{"Authorization": c.authorization}}.to(handler)
			want := http.StatusUnauthorized
			if c.accepted {
				want = http.StatusOK
			}
			challenged := got.Header().Get("Www-Authenticate") != ""
			if got.Code != want || challenged == c.accepted {
				t.Errorf("status %d, want %d; challenged: %t", got.Code, want, challenged)
			}
		})
	}
}

func TestWhatNeedsAToken(t *testing.T) {
	t.Parallel()
	reg := oneSchemaRegistry(t, registry.Limits{})
	handler := gittest.Must(web.New(reg, web.Options{Tokens: []string{"token"}, BaseURL: "https://hub.example/at"}))(t)
	for _, c := range []struct {
		name, method, target string
		open                 bool
	}{
		{name: "liveness", target: "/healthz", open: true},
		{name: "readiness, under the base path", target: "/at/readyz", open: true},
		{name: "a preflight", method: http.MethodOptions, target: "/validate", open: true},
		{name: "a webhook, which has its own secret", method: http.MethodPost, target: "/sync", open: true},
		{name: "a path that starts like a probe's", target: "/healthz/more"},
		{name: "a path that ends like a probe's", target: "/schemagroups/healthz"},
		{name: "a path that starts like the base path", target: "/athealthz"},
		{name: "the root", target: "/"},
		{name: "only the headers", method: http.MethodHead, target: anySchema},
		{name: "validation", method: http.MethodPost, target: "/validate?schema=g/any"},
		{name: "a file", target: "/files/" + reg.Snapshot().Commit() + "/g/any.schema.json"},
		{name: "changes", method: http.MethodHead, target: "/events"},
		{name: "the status", target: "/status"},
		{name: "metrics", target: "/metrics"},
		{name: "a page", target: "/ui/"},
		{name: "Confluent's API", target: "/confluent/subjects"},
	} {
		t.Run(c.name, func(t *testing.T) {
			request := call{method: c.method, target: c.target}
			if got := request.to(handler).Code; (got != http.StatusUnauthorized) != c.open {
				t.Errorf("without a token: status %d", got)
			}
			request.header = map[string]string{"Authorization": "Bearer token"}
			if got := request.to(handler).Code; got == http.StatusUnauthorized {
				t.Errorf("with a token: status %d", got)
			}
		})
	}
}

func TestTheWebhooksSecret(t *testing.T) {
	t.Parallel()
	reg := oneSchemaRegistry(t, registry.Limits{})
	const payload = `{"ref": "main"}`
	sign := func(secret, body string) string {
		signature := hmac.New(sha256.New, []byte(secret))
		signature.Write([]byte(body))
		return fmt.Sprintf("sha256=%x", signature.Sum(nil))
	}
	signed := sign("hook", payload)
	for _, c := range []struct {
		name, github, gitlab string
		off                  bool
		want                 int
	}{
		{name: "GitHub's signature", github: signed, want: http.StatusOK},
		{name: "GitLab's token", gitlab: "hook", want: http.StatusOK},
		{name: "nothing", want: http.StatusUnauthorized},
		{name: "signed with another secret", github: sign("other", payload), want: http.StatusUnauthorized},
		{name: "signed for another body", github: sign("hook", payload[1:]), want: http.StatusUnauthorized},
		{name: "the start of the signature", github: signed[:len(signed)-1], want: http.StatusUnauthorized},
		{name: "more than the signature", github: signed + "0", want: http.StatusUnauthorized},
		{name: "the start of the secret", gitlab: "hoo", want: http.StatusUnauthorized},
		{name: "more than the secret", gitlab: "hooks", want: http.StatusUnauthorized},
		{name: "a reader's token", gitlab: "reader", want: http.StatusUnauthorized},
		{name: "off, and signed with no secret", off: true, github: sign("", payload), want: http.StatusForbidden},
	} {
		t.Run(c.name, func(t *testing.T) {
			options := web.Options{Tokens: []string{"reader"}}
			if !c.off {
				options.WebhookSecret = "hook"
			}
			header := map[string]string{"X-Hub-Signature-256": c.github, "X-Gitlab-Token": c.gitlab, "Authorization": "Bearer reader"}
			got := call{method: http.MethodPost, target: "/sync", body: payload, header: header}.to(gittest.Must(web.New(reg, options))(t))
			if got.Code != c.want {
				t.Errorf("status %d, want %d", got.Code, c.want)
			}
		})
	}
}

func TestOnlyAPlainBaseURLIsTaken(t *testing.T) {
	t.Parallel()
	reg := oneSchemaRegistry(t, registry.Limits{})
	for _, c := range []struct {
		name, baseURL string
		refused       bool
	}{
		{name: "HTTP", baseURL: "http://hub.example"},
		{name: "HTTPS with a path", baseURL: "https://hub.example/at/"},
		{name: "another scheme", baseURL: "ftp://hub.example", refused: true},
		{name: "no host", baseURL: "https:///at", refused: true},
		{name: "credentials", baseURL: "https://me:secret@hub.example", refused: true},
		{name: "a query", baseURL: "https://hub.example/?a", refused: true},
		{name: "a fragment", baseURL: "https://hub.example/#a", refused: true},
		{name: "a broken escape", baseURL: "https://hub.example/%", refused: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if _, err := web.New(reg, web.Options{BaseURL: c.baseURL}); (err != nil) != c.refused {
				t.Errorf("the error is %v", err)
			}
		})
	}
}
