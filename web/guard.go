package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry/xreg"
)

var noSniff = []string{"nosniff"}

// guard is what happens around every request.
func (s *server) guard(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		start := time.Now()
		r := c.Request()
		header := c.Response().Header()
		defer func() {
			if cause := recover(); cause == http.ErrAbortHandler { //nolint:errorlint // It is a sentinel for panic.
				panic(cause)
			} else if cause != nil {
				c.Error(fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
			s.record(c, time.Since(start))
		}()
		if rest, ok := strings.CutPrefix(r.URL.Path, s.base.Path); ok && s.base.Path != "" && (rest == "" || rest[0] == '/') {
			r.URL.Path = "/" + strings.TrimPrefix(rest, "/")
			r.URL.RawPath = strings.TrimPrefix(r.URL.RawPath, s.base.EscapedPath())
		}
		header["X-Content-Type-Options"] = noSniff
		// Only a subject's name can hold a slash that is not a separator.
		if !isConfluent(r.URL.Path) {
			r.URL.RawPath = ""
			header["Link"] = []string{"<" + s.baseURL(r) + ">;rel=xregistry-root"}
		}
		s.allowOrigin(r, header)
		err := s.authorize(r, header)
		if err == nil {
			err = next(c)
		}
		if err != nil {
			c.Error(err)
		}
		return nil
	}
}

func (s *server) record(c echo.Context, elapsed time.Duration) {
	r := c.Request()
	status := c.Response().Status
	s.metrics.observe(c.Path(), status, elapsed)
	if s.options.Logger.Enabled(r.Context(), slog.LevelDebug) {
		s.options.Logger.Debug("request", "method", r.Method, "path", r.URL.Path, "status", status, "bytes", c.Response().Size, "seconds", elapsed.Seconds())
	}
}

func (s *server) allowOrigin(r *http.Request, header http.Header) {
	if len(s.options.CORS) == 0 {
		return
	}
	header.Add("Vary", "Origin")
	origin := r.Header.Get("Origin")
	if origin == "" || !slices.ContainsFunc(s.options.CORS, func(allowed string) bool { return allowed == "*" || strings.TrimSuffix(allowed, "/") == origin }) {
		return
	}
	header.Set("Access-Control-Allow-Origin", origin)
	header.Set("Access-Control-Expose-Headers", "Link, ETag, *")
	if asked := r.Header.Get("Access-Control-Request-Headers"); asked != "" {
		header.Set("Access-Control-Allow-Headers", asked)
	}
}

// needsNoToken lists what probes and webhooks call, which cannot send one.
var needsNoToken = []string{"/healthz", "/readyz", "/sync"}

func (s *server) authorize(r *http.Request, header http.Header) error {
	if s.options.LoopbackOnly && !s.knowsHost(r.Host) {
		return &xreg.Problem{Status: http.StatusForbidden, Title: "This server listens on loopback, and does not answer to the host name " + r.Host + ".",
			Detail: "Use localhost, or start it with --base-url."}
	}
	if len(s.options.Tokens) == 0 || r.Method == http.MethodOptions || slices.Contains(needsNoToken, r.URL.Path) {
		return nil
	}
	for _, given := range offeredSecrets(r) {
		if given != "" && slices.ContainsFunc(s.options.Tokens, func(token string) bool { return sameSecret(token, given) }) {
			return nil
		}
	}
	header["Www-Authenticate"] = []string{`Bearer realm="schemahub"`, `Basic realm="schemahub"`}
	return &xreg.Problem{Status: http.StatusUnauthorized, Title: "A token is needed.",
		Detail: "Send it as Authorization: Bearer TOKEN, or as the password of basic authentication."}
}

// offeredSecrets lists what may be a token. Browsers and Kafka's serializers send a user and a password, and
// a token can be the password, both as KEY:SECRET, or the user alone.
func offeredSecrets(r *http.Request) []string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return []string{token}
	}
	user, password, _ := r.BasicAuth()
	if password == "" {
		return []string{user}
	}
	return []string{password, user + ":" + password}
}

func sameSecret(a, b string) bool {
	first := sha256.Sum256([]byte(a))
	second := sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(first[:], second[:]) == 1
}

// knowsHost reports whether the Host header is one of this server's names. This stops DNS
// rebinding, where a foreign page points its own name at loopback.
func (s *server) knowsHost(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	if address, err := netip.ParseAddr(name); err == nil && address.IsLoopback() {
		return true
	}
	return strings.EqualFold(name, "localhost") || (name != "" && strings.EqualFold(name, s.base.Hostname()))
}
